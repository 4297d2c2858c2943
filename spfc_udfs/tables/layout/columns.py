"""The columns under a header: which holds what, and the rows that the planner asked for."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import Reading, is_none
from spfc_udfs.tables.phrases import clipped, counted, listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.words import folded, header_words, role

_ONE_COLUMN = ("part-column", "date-column", "quantity-column", "--by")


@dataclass
class Columns:
    grid: Grid
    headers: list[Cell]
    used: set[int] = field(default_factory=set)
    shown: dict[int, str] = field(default_factory=dict)  # roles that values have shown, whatever the header says

    def free(self) -> list[int]:
        return [column for column in range(len(self.headers)) if column not in self.used]

    def take(self, column: int) -> int:
        self.used.add(column)
        return column

    def role(self, column: int) -> str:
        return role(self.headers[column])[0]

    def words(self, column: int) -> str:
        return header_words(as_text(self.headers[column]))

    def with_role(self, name: str) -> list[int]:
        """The free columns whose header says so, the likeliest first."""
        found = [column for column in self.free() if self.shown.get(column, self.role(column)) == name]
        return sorted(found, key=lambda column: role(self.headers[column])[1])

    def find(self, wanted: str) -> int | None:
        """By header, else by letter."""
        headers = [as_text(header) for header in self.headers]
        for names, name in (
            (headers, wanted.strip()),
            (list(map(folded, headers)), folded(wanted)),
            (list(map(self.grid.column_name, range(len(headers)))), wanted.strip().upper()),
        ):
            if name and name in names:
                return names.index(name)
        return None

    def named(self, wanted: str, option: str) -> int:
        if (column := self.find(wanted)) is None:
            raise ReadError(
                f"{self.grid.name} has no {self.grid.column_word} '{wanted}'. "
                f"Give {option} one of: {self.titles(range(len(self.headers)), 12)}.",
                self.which(option[2:].replace("-", "_"), self.free()) if option.endswith(_ONE_COLUMN) else None,
            )
        return column

    def ignore(self, reading: Reading) -> None:
        for name in reading.options.ignore_column:
            reading.note(f"Left out, as asked: {self.title(self.take(self.named(name, '--ignore-column')))}.")

    def title(self, column: int) -> str:
        header, name = clipped(as_text(self.headers[column])), self.grid.column_name(column)
        if self.grid.arguments:
            return header
        if not name:
            return f"'{header}'"
        return f"'{header}' ({name})" if header else f"{self.grid.column_word} {name}"

    def titles(self, columns: Iterable[int], most: int = 8) -> str:
        return listed([self.title(column) for column in columns], most)

    def handle(self, column: int) -> str:
        """How an option names the column: by its header, where that finds it."""
        header = as_text(self.headers[column])
        finds = "=" not in header and "\n" not in header and not is_none(header) and self.find(header) == column
        return header if finds else self.grid.column_name(column)

    def which(self, field: str, columns: Iterable[int]) -> Question:
        return Question(field, list(map(self.choice, list(columns)[:100])))

    def below(self, column: int, most: int = 300) -> list[Cell]:
        """The first filled cells under the header."""
        cells, header = self.grid.sample(column, most=most + 60), self.headers[column]
        return cells[cells.index(header) + 1 if header in cells[:60] else 0 :][:most]

    def choice(self, column: int) -> Choice:
        samples = list(dict.fromkeys(clipped(as_text(cell)) for cell in self.below(column)))
        return Choice(self.title(column), self.handle(column), samples=tuple(samples[:4]))

    def trusted(self, reading: Reading) -> set[int | None]:
        return set(map(self.find, reading.options.trust))

    def leave_out(self, *columns: int) -> Question:
        label, handles = f"Leave out {self.titles(columns)}", tuple(map(self.handle, columns))
        return Question("ignore_column", [Choice(label, handles, samples=self.choice(columns[0]).samples)])

    def which_rows(self, column: int, cells: list[Cell]) -> Question:
        """Which of the column's values count."""
        top, choices = self.grid.take(slice(20_000)), []
        values = top.mapped(column, as_text, object)
        for text in map(as_text, cells):
            rows = [top.row(row)[:8] for row in np.flatnonzero(values == text)[-2:]]
            samples = tuple(" ".join(clipped(as_text(cell)) for cell in row if cell is not None) for row in rows)
            choices.append(Choice(text or "blank", (f"{self.handle(column)}={text}",), samples=samples))
        return Question("only", choices, several=True)

    def unknown_kinds(self, column: int, cells: list[Cell], why: str, more: str = "") -> ReadError:
        names = listed([as_text(cell) or "blank" for cell in cells], 15)
        return ReadError(
            f"{self.grid.name} has {names} in {self.title(column)}, and {why}. Name those that are demand or "
            f'returns, as in --only "{self.handle(column)}=VALUE,VALUE".{more}',
            self.which_rows(column, cells[:200]),
        )

    def all_demand(self, column: int, cells: list[Cell]) -> Question:
        """A doubt, where rows of several kinds were counted alike."""
        choices = [replace(each, label=f"Only {each.label}") for each in self.which_rows(column, cells).choices]
        choices.append(Choice("All are demand", (), (("trust", (self.handle(column),)),)))
        names = listed([as_text(cell) or "blank" for cell in cells])
        return Question("only", choices, text=f"{names} in {self.title(column)} all count as demand. Is that right?")

    def chosen(self, reading: Reading) -> set[int | None]:
        """The columns on which --only has chosen the rows."""
        return {self.find(split_pair(rule, "--only", "Type=Issue")[0]) for rule in reading.options.only}

    def note_unused(self, reading: Reading) -> None:
        if unused := self.free():
            reading.note(f"Not used from {self.grid.name}: {self.titles(unused, 12)}.")


def split_pair(text: str, option: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ReadError(f"{option} is '{text}'. Write it like {option} \"{example}\".")
    return name.strip(), value.strip()


def chosen_rows(body: Grid, columns: Columns, reading: Reading) -> Grid:
    """The rows that pass every --only."""
    for rule in reading.options.only:
        name, values = split_pair(rule, "--only", "Type=Issue,Return")
        column = columns.named(name, "--only")
        wanted = _between_commas(values)
        cells, positions = body.distinct(body.codes[:, column])
        keep = np.array([_between_commas(as_text(cell)) in wanted for cell in cells], dtype=bool)[positions]
        if not keep.any():
            present = listed([as_text(cell) for cell in cells if cell is not None], 12)
            raise ReadError(f"{body.name} has no '{values}' in {columns.title(column)}. Give --only one of: {present}.")
        reading.note(f"Left out, as asked: {counted(int((~keep).sum()), body.row_word)} where {name} is not {values}.")
        body = body.take(keep)
    return body


def _between_commas(text: str) -> str:
    """So that a value with a comma in it is still found in a list."""
    return f",{','.join(value.strip() for value in text.casefold().split(','))},"


def check_overflow(body: Grid, columns: Columns) -> None:
    """In a text file, a delimiter inside a cell pushes the rest of that row one column to the right."""
    last = max((column for column, header in enumerate(columns.headers) if header is not None), default=body.width)
    if not body.delimiter or body.turned or last + 1 >= body.width or last + 1 in columns.used:
        return
    beyond = body.codes[:, last + 1] != 0
    if beyond.any() and beyond.mean() < 0.9:
        raise ReadError(
            f"{body.holds(int(beyond.argmax()), last + 1)}, beyond the last header, so that row's cells may have "
            f"shifted. Put quotation marks around cells that contain {body.delimiter!r}. "
            f"If it is only a remark, give --ignore-column {body.column_name(last + 1)}.",
            columns.leave_out(last + 1),
        )
