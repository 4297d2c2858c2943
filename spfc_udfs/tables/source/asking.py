"""All of a file's questions at once, and answers that hold for one file only."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from spfc_udfs.tables.model import CellRange, Choice, Question, ReadError, without_flags
from spfc_udfs.tables.options import READ_OPTIONS, Reading, ReadOptions, answered
from spfc_udfs.tables.source.files.sheets import Sheet, open_sheets

T = TypeVar("T")
MOST_QUESTIONS = 8
SHARED = ("date_order", "delimiter", "encoding", "decimal", "bad_cells", "by", "unit_size")  # by all the files
_FILE_OPTION = re.compile(r"(parts\d*|overhauls|planned|orders|receipts)\.([\w-]+)=(.*)", re.DOTALL)
# Nothing more can be asked until it is known which table is meant.
_FIRST = ("sheet", "parts_sheet", "overhauls_sheet", "layout", "header_row", "delimiter", "encoding")
# These are about the cells of columns and rows that an earlier answer may yet change.
_LAST = ("bad_cells", "blank_parts", "issues", "since", "as_of", "period", "decimal", "trust", "unit_size")
_CHOOSING = ("part_column", "date_column", "quantity_column", "only", "ignore_column", "column")


class Files:
    """Opens each file once, however often it is read to find its further questions."""

    def __init__(self) -> None:
        self._opened: dict[tuple[Any, ...], list[Sheet]] = {}

    def sheets(self, source: Path | CellRange, reading: Reading, option: str = "sheet") -> list[Sheet]:
        wanted = getattr(reading.options, option)
        if (key := (id(source), wanted)) not in self._opened:
            sheets = open_sheets(source, reading, wanted, option)
            self._opened[key] = [replace(sheet, load=cache(sheet.load)) for sheet in sheets]
        return self._opened[key]


def asking_all(read: Callable[[ReadOptions], T], options: ReadOptions) -> T:
    """On a question, reads on with its likeliest answer, only to learn what else must be asked."""
    try:
        return read(options)
    except ReadError as problem:
        first = problem
    found, seen, last = [first], [str(first)], first
    while last.question and last.question.choices and _field(last.question) not in _FIRST:
        for question in last.questions:
            options = answered(options, question, *question.choices[: None if question.several else 1])
        try:
            read(options)
            break
        except ReadError as problem:
            last = problem
        if not last.question or str(last) in seen or len(seen) == MOST_QUESTIONS:
            break
        seen.append(str(last))
        fields = [_field(each.questions[0]) for each in found]
        again = _field(last.question) in fields and _field(last.question) not in (
            "only",
            "column",
            "time_unit",
            "unit_size",
        )
        if not again and not (_field(last.question) in _LAST and set(fields) & set(_CHOOSING)):
            found.append(last)
    if len(found) == 1:
        raise first
    raise type(first)("\n".join(map(str, found)), *(one for each in found for one in each.questions)) from None


def _field(question: Question) -> str:
    scoped = question.field == "file_option" and _FILE_OPTION.fullmatch(question.choices[0].value[0])
    return scoped[2] if scoped else question.field


def for_file(options: ReadOptions, file: str, everything: bool = False) -> ReadOptions:
    """What holds for another file than the demand. Unless `everything`, the demand's sheets and columns do not."""
    own = options if everything else ReadOptions(**{name: getattr(options, name) for name in SHARED})
    for rule in options.file_option:
        if not (found := _FILE_OPTION.fullmatch(rule.strip())) or found[2].replace("-", "_") not in READ_OPTIONS:
            raise ReadError(
                f"--file-option is '{rule}'. Give parts, parts2, overhauls, planned, orders or receipts, a point, and "
                "a reading option with its value, as in orders.date_column=Due."
            )
        if found[1] == file:
            option = READ_OPTIONS[found[2].replace("-", "_")]
            value = option.value(found[3])
            own = replace(own, **{option.name: getattr(own, option.name) + value if option.repeated else value})
    return own


@contextmanager
def about_file(file: str, fields: tuple[str, ...] = ()) -> Iterator[None]:
    """Turns a question into one whose answer holds for that file only; with `fields`, only a question on those."""
    try:
        yield
    except ReadError as problem:
        if not (question := problem.question) or not question.choices or (fields and question.field not in fields):
            raise
        questions = [
            replace(each, field="file_option", choices=[_for_one(choice, each.field, file) for choice in each.choices])
            for each in problem.questions
        ]
        message = str(problem)
        if question.field not in SHARED:
            answers = ", ".join(f'"{choice.value[0]}"' for choice in questions[0].choices[:6])
            message = f"{without_flags(message)} Give --file-option one of: {answers}."
        raise type(problem)(message, *questions) from None


def _for_one(choice: Choice, field: str, file: str) -> Choice:
    rules = [
        f"{file}.{name}={each}"
        for name, value in ((field, choice.value), *choice.also)
        for each in (value if isinstance(value, tuple) else [value])
        if each is not None
    ]
    return Choice(choice.label, tuple(rules), samples=choice.samples)
