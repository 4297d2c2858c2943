"""Any source as its sheets. A file's kind is told by its content, since exports often lie in their suffix."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from spfc_udfs.tables.model import CellRange, Choice, Question, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import clipped, listed
from spfc_udfs.tables.source.files.markup import is_markup, markup_tables, web_archive
from spfc_udfs.tables.source.files.text import decoded, text_grid
from spfc_udfs.tables.source.files.workbook import OLE, ZIP, Workbook
from spfc_udfs.tables.source.grid import BeyondLimit, Grid, as_text, build_grid

MAX_FILE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Sheet:
    name: str  # "" where the source has no sheets
    load: Callable[[], Grid]
    hidden: bool = False
    stamp: tuple[str, int] = ("", 0)  # the kind and format of a workbook that spfc wrote


def source_name(source: Path | CellRange) -> str:
    return source.name if isinstance(source, CellRange) else Path(source).name


def open_sheets(
    source: Path | CellRange, reading: Reading, wanted: str | None = None, option: str = "sheet"
) -> list[Sheet]:
    """All the sheets, or those that `wanted` names."""
    name = source_name(source)
    if isinstance(source, CellRange):
        return [Sheet("", partial(build_grid, source.rows, name, source.first_row, source.first_column))]
    content = _content(Path(source))
    if content.startswith((ZIP, OLE)):
        book = Workbook(content, name)
        sheets = [Sheet(tab, partial(book.grid, tab), hidden, book.stamp) for tab, hidden in book.tabs.items()]
    elif is_markup(text := decoded(web_archive(content), name, reading)):
        tables = markup_tables(text, name).items()
        sheets = [Sheet(tab, partial(build_grid, rows, f"{name}, sheet {tab}")) for tab, rows in tables]
    else:
        return [Sheet("", partial(text_grid, text, name, reading))]
    return sheets if wanted is None else _named(sheets, wanted, name, option)


def which_sheet(option: str, sheets: list[Sheet]) -> Question:
    return Question(option, [Choice(sheet.name, sheet.name, samples=_first_cells(sheet)) for sheet in sheets])


def _first_cells(sheet: Sheet) -> tuple[str, ...]:
    try:
        top = sheet.load().take(slice(10))
    except ReadError:
        return ()
    cells = top.row(int((top.codes != 0).sum(axis=1).argmax())) if top.height else []
    return tuple(clipped(as_text(cell)) for cell in cells if cell is not None)[:4]


def _named(sheets: list[Sheet], wanted: str, file: str, option: str) -> list[Sheet]:
    by_name = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    by_name |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
    whole = wanted.strip().casefold()
    names = [whole] if whole in by_name else [name.strip() for name in whole.split(",")]
    if not set(names) <= set(by_name):
        raise ReadError(
            f"{file} has no sheet '{wanted}'. Choose from: {listed([s.name for s in sheets], 20)}.",
            which_sheet(option, sheets),
        )
    return list(dict.fromkeys(by_name[name] for name in names))


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise ReadError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            content = b"" if too_large else _up_to_limit(file)
    except FileNotFoundError:
        raise ReadError(f"{path} does not exist. Check the name and the folder.") from None
    except PermissionError:
        raise ReadError(
            f"{path} cannot be opened: it is locked by Excel or another program, or you may not read it. "
            "Close it, or use a copy."
        ) from None
    except OSError as problem:
        raise ReadError(f"{path} cannot be opened: {problem.strerror or problem}.") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise BeyondLimit(f"{path.name} is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB. Split it.")
    if not content:
        raise ReadError(f"{path.name} is empty. Export it again.")
    return content


def _up_to_limit(file: BinaryIO) -> bytes:
    """In blocks: a pipe does not state its size, and one read would reserve memory for the whole limit."""
    blocks, size = [], 0
    while size <= MAX_FILE_BYTES and (block := file.read(1 << 22)):
        blocks.append(block)
        size += len(block)
    return b"".join(blocks)
