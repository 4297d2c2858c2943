"""Which column of a list holds its quantities, if any does. Headers propose, values test, and doubt is asked about."""

from dataclasses import replace

import numpy as np

from spfc_udfs.tables.demand.evidence import Evidence
from spfc_udfs.tables.demand.units import in_own_unit
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import NONE, Reading, is_none
from spfc_udfs.tables.source.grid import as_text
from spfc_udfs.tables.values.figures import is_number, mostly_numbers, plain_numbers
from spfc_udfs.tables.values.words import COUNTS, NO_COUNT, NOT_DEMAND, OF_MACHINES, SAYS_DEMAND

EACH_IS_ONE = Choice("Each line is one", NONE)
_VAGUE = ("amount", "value", "number", "n", "count", "total", "nos", "taken", "drawn", "volume", "y")
_SUMS = ("amount", "total")


def quantity_column(columns: Columns, seen: Evidence, part: int | None, reading: Reading) -> int | None:
    """None where each line is one."""
    grid, asked = columns.grid, reading.options.quantity_column
    if is_none(asked):
        return None
    numeric = [at for at in columns.free() if mostly_numbers(seen.top.sample(at))]
    candidates = [columns.named(asked, "--quantity-column")] if asked else _by_headers(columns, seen, numeric)
    counts = [at for at in {*numeric, *candidates} if not NO_COUNT.match(columns.words(at))]
    card = seen.in_and_out(sorted(counts), part) if asked or not columns.with_role("received") else None
    # A running total of issues less returns also rises with one column and falls with another.
    if card and not SAYS_DEMAND.match(columns.words(card[0])):
        if not asked:
            reading.note(
                f"By the balance, {columns.title(card[0])} is what came in, and {columns.title(card[1])} what went out."
            )
            columns.shown[card[0]] = "received"
            return columns.take(card[1])
        if candidates[0] == card[0] and card[0] not in columns.trusted(reading):
            raise _doubt(columns, card[0], "the balance rises with it", [columns.choice(card[1])])
    if not candidates:
        raise ReadError(
            f"{grid.name} has dates, but no column of quantities was found. Give --quantity-column, or "
            f"--quantity-column {NONE} if each line is one.",
            Question("quantity_column", [EACH_IS_ONE, *map(columns.choice, numeric[:30])]),
        )
    chosen = candidates[0]
    if any((seen.lines.codes[:, at] != seen.lines.codes[:, chosen]).any() for at in candidates[1:]):
        candidates.sort(key=lambda at: bool(_flaw(columns, seen, at, part, asked=False)))
        choices, cure = [*map(columns.choice, candidates[:100]), EACH_IS_ONE], "Name one with --quantity-column."
        if part is None and len(candidates) == len(columns.free()) and not reading.options.part_column:
            choices[-1] = Choice("Each is a part", None, (("layout", "columns"),))
            cure += " If each is a part, give --layout columns."
        raise ReadError(
            f"{grid.name} has several columns that could be the demand: {columns.titles(candidates)}. {cure}",
            Question("quantity_column", choices),
        )
    others = [columns.choice(at) for at in numeric[:30] if at not in candidates]
    if chosen not in columns.trusted(reading) and (flaw := _flaw(columns, seen, chosen, part, bool(asked))):
        raise _doubt(columns, chosen, flaw, [EACH_IS_ONE, *others])
    # A small Amount counts things. A large one may be money.
    sizes = np.abs(np.nan_to_num(plain_numbers(seen.top, chosen)))
    is_vague = columns.words(chosen) in _VAGUE and (columns.words(chosen) not in _SUMS or np.median(sizes) < 100)
    if not asked and part is not None and not _is_titled(columns, chosen) and not is_vague:
        text = (
            f"{columns.title(chosen)} in {grid.name} was taken for the quantities, by its values alone. Is that right?"
        )
        reading.doubts.append(Question("quantity_column", [EACH_IS_ONE, *others, columns.choice(chosen)], text=text))
    return columns.take(chosen)


def _doubt(columns: Columns, at: int, flaw: str, others: list[Choice]) -> ReadError:
    own, letter = replace(columns.choice(at), also=(("trust", (columns.handle(at),)),)), columns.grid.column_name(at)
    return ReadError(
        f"{columns.title(at)} in {columns.grid.name} may not hold the quantities, as {flaw}. Name their column with "
        f"--quantity-column, or give --quantity-column {NONE} if each line is one. "
        f"If {letter} is right, give --quantity-column {letter} --trust {letter}.",
        Question("quantity_column", [*others, own]),
    )


def _by_headers(columns: Columns, seen: Evidence, numeric: list[int]) -> list[int]:
    named = [at for at in columns.with_role("quantity") if len(x := seen.top.sample(at)) < 4 or any(map(is_number, x))]
    named = [at for at in named if not OF_MACHINES.match(columns.words(at))] or named
    words = {at: columns.words(at) for at in numeric if not columns.role(at)}
    # An amount is a quantity only where nothing else is.
    plain = [at for at in words if not NOT_DEMAND.match(words[at])] or [at for at in words if words[at] in _VAGUE]
    return in_own_unit(columns, [at for at in named if at in numeric]) or named[:1] or plain


def _is_titled(columns: Columns, at: int) -> bool:
    return columns.role(at) == "quantity" or bool(COUNTS.match(columns.words(at)))


def _flaw(columns: Columns, seen: Evidence, at: int, part: int | None, asked: bool) -> str:
    """A header that says Quantity, or the planner's own word, gives way only to strong evidence."""
    numbers = plain_numbers(seen.top, at)
    if len(numbers := numbers[~np.isnan(numbers)]) == 0:
        return ""
    large = part is not None and np.median(numbers) >= 1000 and len(np.unique(numbers)) > 0.9 * len(numbers) > 5
    believed = asked or _is_titled(columns, at)
    fewest, falls = (5, 0.25) if large else (15, 0.1) if believed else (8, 0.15)
    owners = [] if part is None else [part]
    owners += [other for other in columns.free()[:30] if large and 4 * seen.kinds(other) < len(numbers)]  # a vehicle
    if (owners or not believed) and (seen.climbs(at, owners, fewest, falls) or (large and seen.drifts(at))):
        return "its values climb like a meter's or a running total's"
    if asked or part is None:
        return ""
    words = columns.words(at)
    if OF_MACHINES.match(words) or (NO_COUNT.match(words) and not believed and words not in _VAGUE):
        return "its header says otherwise"
    if (words in _VAGUE or (SAYS_DEMAND.match(words) and " " not in words)) and _like_amounts(seen, at, part):
        return "its values look like money"
    if believed or (numbers < 0).mean() > 0.5:
        return ""
    if large or (numbers.min() >= 1000 and len({len(as_text(cell)) for cell in seen.top.sample(at)}) == 1):
        return "its values look like readings or codes"
    if len(numbers) > 3 and (np.abs(numbers * 4 - np.round(numbers * 4)) > 1e-6).mean() > 0.5:
        return "its values look like money or measurements"
    parts, counts = seen.kinds(part), np.unique(numbers, return_counts=True)[1]
    if 2 < parts <= len(numbers) / 2 and len(counts) > 2 and counts.max() < len(numbers) / 2 and seen.follows(at, part):
        return "it is always the same for a part"
    return "it seems to number the lines" if len(numbers) > 7 and _in_turn(numbers) else ""


def _like_amounts(seen: Evidence, at: int, part: int) -> bool:
    """Each part's are whole multiples of a price with cents."""
    numbers = np.abs(plain_numbers(seen.top, at))
    numbers, owners = numbers[numbers > 0], np.unique(seen.top.codes[numbers > 0, part], return_inverse=True)[1]
    if len(numbers) < 6 + owners.max(initial=0):
        return False
    least = np.full(owners.max() + 1, np.inf)
    np.minimum.at(least, owners, numbers)
    times = numbers / least[owners]
    return bool(np.isclose(6 * times, np.round(6 * times), atol=0.02).mean() > 0.9 and (least * 4 % 1 > 0).mean() > 0.6)


def _in_turn(numbers: np.ndarray) -> bool:
    later = numbers[1:] > numbers.min()
    return bool(later.sum() > 3 and (np.diff(numbers)[later] == numbers.min()).all())
