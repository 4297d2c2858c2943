"""The one look of every workbook, and the one way to create one.

with new_workbook(path, "plan") as book:
    sheet = book.sheet("Summary", "Stock plan", "A sentence under the title.")
    sheet.write(FIRST_ROW, 0, "Stock value", book.format("label"))
    sheet.write(FIRST_ROW, 1, 12500, book.format("figure", num_format=WHOLE))
    chart = book.chart("column", "Stock value by class", y_title="Value")
    chart.add_series({"categories": ..., "values": ..., **series_look("column", 0)})
"""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import xlsxwriter.workbook
from xlsxwriter import Workbook
from xlsxwriter.chart import Chart
from xlsxwriter.exceptions import FileCreateError, InvalidWorksheetName
from xlsxwriter.format import Format

import spfc_udfs
from spfc_udfs.tables.model import PLAN_FORMAT_VERSION
from spfc_udfs.tables.writing import written_whole
from workbook_templates.bulk_rows import BulkSheet

FORMAT_VERSION = 1
FORMAT_PROPERTY, KIND_PROPERTY = "spfc format", "spfc kind"

NAVY, BLUE, ORANGE, TEAL, GREY, PLUM, GOLD = "#1F3A5F", "#2F6DA8", "#D9772B", "#2A9187", "#8793A1", "#85558F", "#C2A032"
INK, MUTED, RULE, PALE, WHITE = "#1E2630", "#5B6673", "#D9DEE4", "#EEF2F6", "#FFFFFF"
RED, PALE_RED, GREEN, PALE_GREEN = "#A82A22", "#FBE4E1", "#22693F", "#E2F1E6"
AMBER, PALE_AMBER, INPUT_FILL, INPUT_INK = "#855700", "#FDEFD0", "#FFFBE6", "#1746A2"
SERIES = (BLUE, ORANGE, TEAL, GREY, PLUM, GOLD, NAVY, RED)

FONT = "Arial"  # LibreOffice has a font of the same widths everywhere, so columns fit in both hosts
WHOLE, DECIMAL, PRECISE, PERCENT, MONEY, TEXT = "#,##0", "#,##0.00", "0.0000", "0.0%", "#,##0.00", "@"
DAY, MONTH = "yyyy-mm-dd", "mmm yy"
FIRST_ROW = 3  # the first free row (from 0) under a sheet's title and explanation
CHART_SIZE = (620, 320)
ROW_HEIGHT, LINE_HEIGHT = 15, 13  # points

ROLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 16, "bold": True, "font_color": NAVY},
    "heading": {"font_size": 11, "bold": True, "font_color": NAVY},
    "note": {"font_color": MUTED},
    "wrap": {"text_wrap": True, "valign": "top"},
    "header": {"bold": True, "font_color": WHITE, "bg_color": NAVY, "text_wrap": True},
    "cell": {"bottom": 1, "bottom_color": RULE},
    "label": {"bottom": 1, "bottom_color": RULE, "font_color": MUTED},
    "total": {"bold": True, "bg_color": PALE},
    "figure": {"font_size": 14, "bold": True, "font_color": NAVY, "bg_color": PALE},
    "input": {"bg_color": INPUT_FILL, "font_color": INPUT_INK, "border": 1, "border_color": RULE, "locked": False},
    "link": {"font_color": BLUE, "underline": 1},
    "good": {"font_color": GREEN, "bg_color": PALE_GREEN},
    "warning": {"font_color": AMBER, "bg_color": PALE_AMBER},
    "bad": {"font_color": RED, "bg_color": PALE_RED},
}
_BASE = {"font_name": FONT, "font_size": 10, "font_color": INK, "valign": "vcenter"}


# XlsxWriter has no setting for this. Its usual level takes a tenth of a large plan's time, to save a sixth of the file.
xlsxwriter.workbook.ZipFile = partial(ZipFile, compresslevel=2)


class Book(Workbook):
    """An XlsxWriter workbook that hands out formats, sheets and charts in our look."""

    worksheet_class = BulkSheet

    def __init__(self, target: io.BytesIO, options: dict[str, Any]) -> None:
        super().__init__(target, options)
        self._looks: dict[Any, Format] = {}

    def _check_sheetname(self, sheetname: str | None, is_chartsheet: bool = False) -> str:
        """XlsxWriter checks the length, the characters and that it is new, but not the one name that Excel keeps."""
        if (sheetname or "").strip().casefold() == "history":
            raise InvalidWorksheetName("Excel reserves the sheet name History.")
        return str(super()._check_sheetname(sheetname, is_chartsheet))

    def format(self, *roles: str, **properties: Any) -> Format:
        """The ROLES laid over each other, then any XlsxWriter format properties. Made once, so ask freely."""
        key = (roles, tuple(properties.items()))
        if key not in self._looks:
            self._looks[key] = self.add_format(_BASE | _merged(roles) | properties)
        return self._looks[key]

    def highlight(self, *roles: str, **properties: Any) -> Format:
        """As `format`, for a conditional format, which may set only colours, borders and a number format."""
        look = Format(_merged(roles) | properties, self.xf_format_indices, self.dxf_format_indices)
        self.formats.append(look)
        return look

    def sheet(self, name: str, title: str = "", explanation: str = "", landscape: bool = True) -> BulkSheet:
        """A sheet that prints one page wide, with its title in A1 and one line of explanation in A2."""
        sheet = self.add_worksheet(name)
        # write() would still take "{=A1}" for a formula.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_paper(9)  # A4
        sheet.set_margins(left=0.5, right=0.5, top=0.55, bottom=0.7)
        sheet.set_footer(f'&L&"{FONT}"&8&A&R&"{FONT}"&8Page &P of &N')
        sheet.fit_to_pages(1, 0)
        if landscape:
            sheet.set_landscape()
        if title:
            sheet.set_row(0, 28)
            sheet.write_string(0, 0, title, self.format("title"))
        if explanation:
            sheet.write_string(1, 0, explanation, self.format("note"))
        return sheet

    def chart(
        self,
        kind: str,
        title: str,
        x_title: str = "",
        y_title: str = "",
        *,
        subtype: str | None = None,
        legend: bool = True,
        size: tuple[int, int] = CHART_SIZE,
        x_axis: dict[str, Any] | None = None,
        y_axis: dict[str, Any] | None = None,
    ) -> Chart:
        """An empty chart. `x_axis` (the categories) and `y_axis` take any XlsxWriter axis option."""
        chart = self.add_chart({"type": kind} | ({"subtype": subtype} if subtype else {}))
        chart.set_title({"name": title, "name_font": _font(11, NAVY, bold=True), "overlay": False})
        categories = axis_look(x_title) | {"line": {"color": GREY}, "label_position": "low"} | (x_axis or {})
        grid = {"line": {"none": True}, "major_gridlines": {"visible": True, "line": {"color": RULE, "width": 0.5}}}
        values = axis_look(y_title) | grid | (y_axis or {})
        # XlsxWriter names a bar chart's axes by where they lie.
        chart.set_x_axis(values if kind == "bar" else categories)
        chart.set_y_axis(categories if kind == "bar" else values)
        chart.set_legend({"position": "bottom", "font": _font(9)} if legend else {"none": True})
        chart.set_chartarea({"border": {"color": RULE}})
        chart.set_size({"width": size[0], "height": size[1]})
        chart.show_hidden_data()
        return chart


def axis_look(title: str = "") -> dict[str, Any]:
    """XlsxWriter options for an axis, such as a second one."""
    look = {"num_font": _font(9), "major_gridlines": {"visible": False}, "major_tick_mark": "none"}
    return look | ({"name": title, "name_font": _font(9)} if title else {})


def series_look(kind: str, colour: int | str = 0, dashed: bool = False) -> dict[str, Any]:
    """XlsxWriter options for a series of columns, bars, an area, a "line" or "points". A number picks from SERIES."""
    colour = SERIES[colour % len(SERIES)] if isinstance(colour, int) else colour
    if kind == "points":
        marker = {"type": "circle", "size": 6, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    if kind == "line":
        line = {"color": colour, "width": 1.25 if dashed else 2, "dash_type": "dash" if dashed else "solid"}
        return {"line": line, "marker": {"type": "none"}}
    return {"fill": {"color": colour}, "border": {"none": True}, "gap": 60}


@contextmanager
def new_workbook(path: Path, kind: str, **options: Any) -> Iterator[Book]:
    """A workbook that reaches `path` whole or not at all. `options` are XlsxWriter's, such as in_memory."""
    with written_whole(path) as unfinished, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        packed = io.BytesIO()
        defaults = {
            "strings_to_formulas": False,
            "strings_to_urls": False,
            "nan_inf_to_errors": True,
            "default_date_format": DAY,
            "default_format_properties": {"font_name": FONT, "font_size": 10},
            "in_memory": not options.get("constant_memory"),
            "tmpdir": scratch,
        }
        book = Book(packed, defaults | options)
        # Excel also recalculates on load what an older Excel calculated, which would cost a reader without the
        # add-in every cached value. This is the number that current Excel writes.
        book.calc_on_load, book.calc_id = False, 191029
        book.set_size(1500, 850)
        book.set_properties({"comments": f"Written by spfc {spfc_udfs.__version__}"})
        book.set_custom_property(FORMAT_PROPERTY, PLAN_FORMAT_VERSION if kind == "plan" else FORMAT_VERSION)
        book.set_custom_property(KIND_PROPERTY, kind)
        try:
            yield book
            book.close()
        except FileCreateError as failure:
            raise failure.args[0] from None
        finally:
            for sheet in book.worksheets():
                if sheet.row_data_fh:  # Windows cannot remove an open file
                    with suppress(OSError):
                        sheet.row_data_fh.close()
        unfinished.write_bytes(packed.getvalue())


def _merged(roles: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for role in roles for name, value in ROLES[role].items()}


def _font(size: int, colour: str = MUTED, bold: bool = False) -> dict[str, Any]:
    return {"name": FONT, "size": size, "color": colour, "bold": bold}
