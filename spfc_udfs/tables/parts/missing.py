"""Tests of the joined table: details that are missing though an unused column may hold them, and parts that differ."""

import re
from typing import Literal

import numpy as np

from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import NONE, Reading, Spare
from spfc_udfs.tables.parts.ledger import Details, known
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.figures import both_ways
from spfc_udfs.tables.values.words import folded, header_words, role

# What every plan needs, with words that make a column the likelier one.
_NEEDED = {
    "price": ("price", r"pr[ei]|cost|kost|val|wert|rate|amount|eur|usd"),
    "lead_time": ("lead time", r"day|week|time|deliv|lead|tag|zeit|jour|dia"),
    "on_hand": ("stock on hand", r"stock|qty|quant|bal|hand|inv|menge|best"),
    "current_min": ("current min", r"min|point|level|rop"),
    "current_max": ("current max", r"max|level"),
}
_NO_DETAIL = re.compile(r"\b(no|nr|id|code|number|year|weight|total|sum|average|avg|mean|rank|line|row|index)\b")


def keep_spare(
    body: Grid, columns: Columns, part: int, reading: Reading, kind: Literal["lines", "rows", "parts"]
) -> None:
    """Remembers the columns that were not used, of the demand's lines or rows or of a parts table."""
    top = body.take(slice(3000))
    for at in columns.free()[:60]:
        if cells := top.sample(at, most=3000):
            pairs = np.unique(top.codes[:, [part, at]], axis=0)
            steady = kind != "lines" or len(pairs) <= 1.1 * len(np.unique(pairs[:, 0])) < top.height
            reading.spare.append(
                Spare(columns.choice(at), as_text(columns.headers[at]), cells, steady, kind != "parts")
            )


def doubt_missing(details: Details, reading: Reading) -> None:
    settled = {folded(rule.partition("=")[0]).replace(" ", "_") for rule in reading.options.column}
    for name, (words, hints) in _NEEDED.items():
        if name in settled or (name in details and known(details[name]).any()):
            continue
        spare = [each for each in reading.spare if _could_be(name, each)]
        spare.sort(key=lambda each: not re.search(hints, folded(each.header)))
        if name == "current_max" and "current_min" not in details:  # one question is enough until there is a min
            continue
        if spare := spare[:8]:
            choices = [
                Choice(each.choice.label, (f"{name}={each.choice.value}",), samples=each.choice.samples)
                for each in spare
            ]
            text = f"No {words} was found. Is it in {listed([each.choice.label for each in spare], 8)}?"
            reading.doubts.append(
                Question("column", [*choices, Choice("None of these", (f"{name}={NONE}",))], text=text)
            )


def _number(cell: Cell) -> float:
    """Also of "12 days" and "R$ 5"."""
    bare = re.sub(r"^[^\w-]*[A-Za-z]{0,3}[$€£ ] ?| [^\d]+$", "", cell) if isinstance(cell, str) else cell
    return min(both_ways(bare or "?"), key=abs)


def _could_be(name: str, column: Spare) -> bool:
    meaning, words = role(column.header)[0], header_words(column.header)
    if meaning not in ("", "quantity", name) or (_NO_DETAIL.search(words) and not re.search(_NEEDED[name][1], words)):
        return False
    numbers = np.array([_number(cell) for cell in column.cells[:300]])
    if np.isfinite(numbers).mean() < 0.7:
        return False
    numbers = numbers[np.isfinite(numbers)]
    fractions = (numbers % 1 != 0).mean()
    is_code = not fractions and numbers.min() >= 1000 and len({len(as_text(cell)) for cell in column.cells}) == 1
    counts_rows = len(numbers) > 3 and (np.diff(numbers) == 1).all()
    if is_code or counts_rows or (numbers < 0).mean() > 0.2 or not numbers.any():
        return False
    if name == "price":
        return bool((column.of_parts or fractions > 0.3) and (numbers > 0).mean() > 0.5 and numbers.max() > 1)
    if name == "lead_time":
        cents = (np.abs(numbers * 10 - np.round(numbers * 10)) > 1e-6).mean() > 0.5 and np.median(numbers) > 6
        return bool(
            column.of_parts and not cents and meaning != "quantity" and np.median(numbers) > 0 and numbers.max() <= 1100
        )
    return bool(column.of_parts and fractions < 0.5)


def check_same_parts(parts: list[str], names: list[str], matched: int, table: str, reading: Reading) -> None:
    """`names` are the parts table's, of which `matched` are in the demand."""
    if 2 * matched >= min(len(set(parts)), len(set(names))):
        return
    known_there, demand = list(dict.fromkeys(names)), reading.demand
    for column in (each for each in reading.spare if each.of_demand):
        values = list({as_text(cell) for cell in column.cells})
        found = len(match_parts(values, known_there))
        wordy = not all(value.isdigit() and len(value) < 3 for value in values)
        if wordy and found > max(2 * matched, len(values) / 2, 1):
            raise ReadError(
                f"Few or none of the parts in {demand} ({listed(parts, 3)}) are in {table}, but those in its column "
                f"{column.choice.label} are. If that column names the parts, give "
                f'--part-column "{column.choice.value}".',
                Question("part_column", [column.choice]),
            )
    if matched:
        reading.note(
            f"Only {matched:,} of the {len(set(parts)):,} parts in {demand} are in {table}. Check that the files "
            "belong together, or name its column with --column part=HEADER."
        )
