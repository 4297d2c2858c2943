"""What a planner can tell the reader where a file leaves room for doubt. None means: find it out, or refuse."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated, Any, Literal

from spfc_udfs.option import COLUMN, DAY, MONTHLY, NAME, ROW, Kind, Option, options_of, values_of
from spfc_udfs.option import spelled as spelled
from spfc_udfs.tables.model import Choice, Question


@dataclass(frozen=True)
class ReadOptions:
    """Columns are named by header or by letter."""

    sheet: Annotated[str | None, Option("Demand sheet", "The sheet with the demand; 2024,2025 joins two.", NAME)] = None
    parts_sheet: Annotated[str | None, Option("Parts sheet", "The sheet with the parts table.", NAME)] = None
    overhauls_sheet: Annotated[str | None, Option("Overhauls sheet", "The sheet with the overhaul calendar.", NAME)] = (
        None
    )
    layout: Annotated[
        Literal["rows", "columns", "lines"] | None,
        Option("Layout", "A part per row, a part per column, or order lines."),
    ] = None
    header_row: Annotated[int | None, Option("Header row", "The row with the headers; 0 if there is none.", ROW)] = None
    part_column: Annotated[
        str | None, Option("Part column", "The column with the parts, by header or letter; none for one part.", COLUMN)
    ] = None
    date_column: Annotated[
        str | None, Option("Date column", "The column with the dates, or with each row's year.", COLUMN)
    ] = None
    quantity_column: Annotated[
        str | None, Option("Quantity column", "The column with the demand; none if each line is one.", COLUMN)
    ] = None
    column: Annotated[
        tuple[str, ...],
        Option(
            "Detail columns",
            "Where a detail of the parts is, such as price=Cost, or price=none.",
            Kind("DETAIL=COLUMN"),
        ),
    ] = ()
    ignore_column: Annotated[tuple[str, ...], Option("Columns to ignore", "A column to leave out.", COLUMN)] = ()
    only: Annotated[
        tuple[str, ...],
        Option("Rows that count", "The rows that count, such as Type=Issue,Return.", Kind("COLUMN=VALUES")),
    ] = ()
    period: Annotated[
        Literal["day", "week", "month", "quarter", "year"] | None,
        Option("Period", "The period to plan in. Order lines are summed per month unless you choose another."),
    ] = None
    since: Annotated[date | None, Option("First day", "Leave out what comes before this day.", DAY)] = None
    as_of: Annotated[
        date | None,
        Option(
            "Last day of the data",
            "The last day that the data covers. An unfinished period is left out.",
            DAY,
            common=True,
            once=True,
        ),
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        Option("Date order", "How to read 03/04/25: day, month or year first.", common=True),
    ] = None
    period_order: Annotated[
        Literal["oldest-first", "newest-first", "newest-year-first"] | None,
        Option("Period order", "The order of periods whose labels do not show it."),
    ] = None
    issues: Annotated[
        Literal["positive", "negative"] | None, Option("Sign of issues", "The sign of demand in the file.")
    ] = None
    returns: Annotated[
        Literal["net", "ignore"] | None,
        Option("Returns", "Net quantities of the other sign off earlier demand (the default), or ignore them."),
    ] = None
    bad_cells: Annotated[
        Literal["refuse", "blank"],
        Option("Bad cells", "Refuse text and errors among the numbers (the default), or take them as blank."),
    ] = "refuse"
    blank_parts: Annotated[
        Literal["above", "skip"] | None,
        Option("Blank part numbers", "Rows with no part number belong to the part above, or are skipped."),
    ] = None
    lead_time_unit: Annotated[
        Literal["days", "workdays", "weeks", "months", "periods"] | None,
        Option("Lead time unit", "The unit of the lead time column.", common=True),
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, Option("Decimal mark", "The decimal mark of numbers written as text.")
    ] = None
    delimiter: Annotated[
        str | None, Option("Delimiter", "What separates the columns of a text file; tab for a tab.", Kind("CHARACTER"))
    ] = None
    encoding: Annotated[
        str | None, Option("Character set", "The character set of a text file, such as cp1250.", NAME)
    ] = None
    time_unit: Annotated[
        tuple[str, ...],
        Option("Other time units", "The unit of another time or rate, such as mtbf=hours.", Kind("DETAIL=UNIT")),
    ] = ()
    by: Annotated[
        str | None,
        Option(
            "Store column",
            "The column with the stores, to plan each apart; none to sum them.",
            COLUMN,
            MONTHLY,
            common=True,
        ),
    ] = None
    trust: Annotated[
        tuple[str, ...], Option("Columns to trust", "A column that is right, though its values look wrong.", COLUMN)
    ] = ()
    unit_size: Annotated[
        tuple[str, ...],
        Option("Unit sizes", "How many of a part another unit holds, such as Box=10.", Kind("UNIT=NUMBER")),
    ] = ()
    file_option: Annotated[
        tuple[str, ...],
        Option(
            "Options for other files",
            "An option for parts, parts2, overhauls, planned, orders or receipts only, such as orders.sheet=Open.",
            Kind("FILE.OPTION=VALUE"),
        ),
    ] = ()


NONE = "none"  # in place of a column: the table has no such column
NO_OPTIONS = ReadOptions()
READ_OPTIONS = options_of(ReadOptions)


def choices_of(name: str) -> list[str]:
    return list(READ_OPTIONS[name].choices)


REPEATED = [name for name, option in READ_OPTIONS.items() if option.repeated]


def asked_options(**typed: Any) -> ReadOptions:
    """From options as a person gives them, where None is not given."""
    return ReadOptions(**values_of(READ_OPTIONS, typed))


def answered(options: ReadOptions, question: Question, *chosen: Choice) -> ReadOptions:
    """The options with the answer in them. Fields that may be repeated keep what they held."""
    values = [choice.value for choice in chosen]
    if question.several and len(rules := [rule for value in values for rule in value]) > 1:
        signs = 1 + (question.field == "file_option")  # orders.only=Type=Issue
        values = [(",".join([rules[0], *(rule.split("=", signs)[-1] for rule in rules[1:])]),)]
    settings = [(question.field, value) for value in values] + [pair for choice in chosen for pair in choice.also]
    for name, value in settings:
        options = replace(options, **{name: getattr(options, name) + value if isinstance(value, tuple) else value})
    return options


def is_none(column: str | None) -> bool:
    return column is not None and column.strip().casefold() == NONE


@dataclass(frozen=True)
class Spare:
    """A column that was not used, in case it holds something that turns out to be missing."""

    choice: Choice  # its value names the column
    header: str
    cells: list[Any]  # some of the filled ones
    of_parts: bool  # it has one value for each part
    of_demand: bool  # it stands in the demand's table


@dataclass(frozen=True)
class Reading:
    """One reading under way: what the planner said, and what has been assumed so far."""

    options: ReadOptions = NO_OPTIONS
    notes: list[str] = field(default_factory=list)
    columns_found: set[str] = field(default_factory=set)  # those of `options.column` that some table had
    own_plan: bool = False  # the table is a sheet of a plan that spfc wrote
    wanted: frozenset[str] = frozenset()  # parts to keep from the parts table, though they have no history
    stores_chosen: tuple[str, ...] = ()  # in another file: the demand's `only`, whose choice of stores holds here too
    demand: str = ""  # the name of the demand's file
    doubts: list[Question] = field(default_factory=list)
    spare: list[Spare] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)
