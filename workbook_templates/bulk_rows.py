"""The rows of a large table, written as XML a column at a time. XlsxWriter's cell by cell takes ten times as long."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

import numpy as np
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name

from spfc_udfs.tables.values.labels import SERIAL_ZERO
from workbook_templates.saved_results import ResultSheet

LONGEST_TEXT = 32_767
_AWKWARD = re.compile(r"[&<>_\x00-\x08\x0b-\x1f\ufffe\uffff]")  # one class of characters, which is quick to search


class BulkSheet(ResultSheet):
    dim_rowmax: int
    dim_colmax: int

    def __init__(self) -> None:
        super().__init__()
        self._bulk: tuple[range, int, Callable[[], Iterable[str]]] | None = None

    def end_with(self, rows: range, last_column: int, cells: Callable[[], Iterable[str]]) -> None:
        """The sheet's last rows (from 0). `cells` is called on saving, and gives each row's cells as XML."""
        self._bulk = (rows, last_column, cells) if rows else None

    def column_cells(
        self, column: int, rows: range, values: list[Any], look: Format | None, formula: str = ""
    ) -> list[str]:
        """None is a blank. With a `formula`, the values are its results; # is the row's number, ^ the one above."""
        start, style = f'<c r="{xl_col_to_name(column)}', f'" s="{look._get_xf_index()}"' if look else '"'
        numbers = list(map(str, range(rows.start + 1, rows.stop + 1)))
        if not formula:
            ends = {value: f"{style}{self._content(value)}" for value in set(values)}
            return [f"{start}{row}{ends[value]}" for row, value in zip(numbers, values, strict=True)]
        results = {value: self._result(value) for value in set(values)}
        pieces = self._escape_data(formula).split("#")
        written = [row.join(pieces) for row in numbers]
        if "^" in formula:
            written = [each.replace("^", str(above)) for each, above in zip(written, rows, strict=True)]
        return [
            f"{start}{row}{style}{kind}><f>{each}</f><v>{result}</v></c>"
            for row, each, (kind, result) in zip(numbers, written, map(results.__getitem__, values), strict=True)
        ]

    def _content(self, value: Any) -> str:
        if value is None:
            return "/>"
        if type(value) is float and math.isfinite(value):
            return f"><v>{value:.16G}</v></c>"
        kind, saved = self._result(value)
        return f' t="inlineStr"><is><t xml:space="preserve">{saved}</t></is></c>' if kind else f"><v>{saved}</v></c>"

    def _result(self, value: Any) -> tuple[str, str]:
        if type(value) is float and math.isfinite(value):
            return "", f"{value:.16G}"
        if type(value) is str and len(value) <= LONGEST_TEXT and not _AWKWARD.search(value):
            return ' t="str"', value
        if isinstance(value, (bool, np.bool_)):
            value = "Yes" if value else "No"
        if isinstance(value, (float, int, np.number)) and math.isfinite(value):
            return "", f"{value:.16G}"
        if isinstance(value, date):
            return "", str(value.toordinal() - SERIAL_ZERO)
        text = "" if value is None else str(value)[:LONGEST_TEXT]
        return ' t="str"', self._escape_data(self._escape_control_characters(text)) if _AWKWARD.search(text) else text

    def _write_dimension(self) -> None:
        written = self.dim_rowmax, self.dim_colmax
        if self._bulk:
            self.dim_rowmax, self.dim_colmax = self._bulk[0][-1], max(self._bulk[1], written[1])
        super()._write_dimension()
        self.dim_rowmax, self.dim_colmax = written

    def _write_rows(self) -> None:
        super()._write_rows()
        if self._bulk:
            rows, _, cells = self._bulk
            self.fh.writelines(f'<row r="{row + 1}">{each}</row>' for row, each in zip(rows, cells(), strict=True))


def batches(rows: range, size: int = 5000) -> Iterator[tuple[slice, range]]:
    """Positions in a table, with their rows on the sheet."""
    for start in range(0, len(rows), size):
        yield slice(start, start + size), rows[start : start + size]
