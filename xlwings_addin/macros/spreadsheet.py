"""What a button may ask of its spreadsheet program. Excel's VBA and Calc's menu each carry out these, and no more.

A button's work is a generator that yields a request, as a tuple, and is sent the reply. A request that fails comes back
as an SpfcError. A `book` is a workbook's full name, and a place is (book, sheet, address, address of the table around).

| Request | Does | Reply |
| --- | --- | --- |
| books | | (book, kind in its stamp, sheet names) for each open one; the active one first |
| selection | | its place, one cell standing for its table; or None |
| find, book, text | looks for a sheet, table, name or address | its place, or None |
| cells, book, sheet, address | | (sheet, first row, first column, rows) |
| copy, book, folder | saves it there as it is on the screen | the copy's path |
| open, path | opens or activates it; "" is a new workbook | book |
| tell, text, is a problem | | |
| ask, text | | what was typed; "" if cancelled |
| `Choose` | | the chosen positions |
| point, text | | a place, or None |
| browse, text | | a path, or "" |
| sheet, book, show | adds the settings sheet, or prepares it | |
| insert, book, row, count | on the settings sheet, as are the next three | |
| move, book, address, address | the second is "" to clear the first | |
| set, book, address, value, as if typed | text stays text, unless it is set as if typed | |
| row, book, row, *`settings_layout.Row` | labels, formats and validates a row, but leaves its value | |
"""

import re
from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.report import Progress
from xlwings_addin.common.questions import Choose

Result = TypeVar("Result")
Talk = Generator[Any, Any, Result]


class Dismissed(Exception):
    """The planner has cancelled a dialog, and needs no word about it."""


@dataclass(frozen=True)
class Host:
    progress: Progress
    stoppable: Callable[[], AbstractContextManager[None]]  # in which the planner can raise Cancelled


class Book(NamedTuple):
    full_name: str  # a path; but a bare name before it is saved, and a URL on OneDrive
    kind: str
    sheets: Sequence[str]

    @property
    def name(self) -> str:
        return file_name(self.full_name)


class Place(NamedTuple):
    book: str
    sheet: str
    address: str
    around: str

    @property
    def is_table(self) -> bool:
        return ":" in self.address

    @property
    def reference(self) -> str:
        """A whole table goes by its first cell, so that it may grow."""
        sheet = self.sheet if re.fullmatch(r"[^\W\d]{3,}", self.sheet) else "'" + self.sheet.replace("'", "''") + "'"
        return f"{sheet}!{self.address.partition(':')[0] if self.address == self.around else self.address}"

    @property
    def rows_below(self) -> int:
        """Those of the table around that the address leaves out."""
        ends = [int(found[0]) for each in (self.address, self.around) if (found := re.search(r"\d+$", each))]
        return max(ends[1] - ends[0], 0) if len(ends) == 2 else 0


def file_name(full_name: str) -> str:
    return re.split(r"[\\/]", full_name)[-1]


def open_books() -> Talk[list[Book]]:
    return [Book(*each) for each in (yield ("books",)) or ()]


def active_book() -> Talk[Book]:
    if not (books := (yield from open_books())):
        raise SpfcError("Open a workbook first, and enable editing if you are asked.")
    return books[0]


def among_open(path: str | Path) -> Talk[Book | None]:
    """A file in a OneDrive folder is open under its URL, so there only the name can be compared."""
    books = yield from open_books()
    online = [book for book in books if "://" in book.full_name and book.name == file_name(str(path))]
    return next(iter([book for book in books if Path(book.full_name) == Path(path)] + online), None)


def opened(path: str | Path) -> Talk[Book]:
    book = (yield from among_open(path)) if path else None
    full_name = yield ("open", book.full_name if book else str(path))
    return next(book for book in (yield from open_books()) if book.full_name == full_name)


def place(*request: str) -> Talk[Place | None]:
    found = yield request
    return Place(*found) if found else None


def pick(text: str, *labels: str) -> Talk[int]:
    if not (chosen := (yield Choose(text, labels))):
        raise Dismissed
    return chosen[0]


def given_or_dismissed(*request: str) -> Talk[Any]:
    if not (reply := (yield request)):
        raise Dismissed
    return reply
