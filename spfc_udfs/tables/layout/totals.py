"""Total rows, known by their words or by adding up."""

import re

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import Grid, as_text
from spfc_udfs.tables.values.figures import mostly_numbers
from spfc_udfs.tables.values.words import folded, is_total, mentions_total

Prints = NDArray[np.int64]  # one number a row, which adds as the rows do


def find_totals(
    body: Grid, part: int, others: list[int], numbers: Floats, dated: Flags | None, reading: Reading
) -> Flags:
    """`others` are the columns that may hold the word Total in place of the part's."""
    codes = body.codes[:, part]
    blank, undated = codes == 0, np.ones(body.height, dtype=bool) if dated is None else ~dated
    repeated = np.bincount(codes)[codes] > 1
    worded = body.mapped(part, mentions_total)
    totals = worded.copy()
    totals[worded] = body.take(worded).mapped(part, is_total)
    bare, thinner = blank.copy(), np.zeros(body.height, dtype=bool)
    for at in others:
        filled = body.codes[:, at] != 0
        if (rows := filled & (blank | (repeated & undated))).any():
            beside = body.take(rows)
            totals[rows] |= np.where(blank[rows], beside.mapped(at, mentions_total), beside.mapped(at, is_total))
        if not mostly_numbers(body.sample(at)):
            bare &= ~filled
        thinner[1:] |= filled[:-1] & ~filled[1:]
    # SAP repeats the part on its subtotal, and leaves the plant or the date blank.
    thinner[1:] &= codes[1:] == codes[:-1]
    suspects = undated & (worded | bare | (thinner if dated is None else True))
    prints = _fingerprints(numbers)
    totals = _adding_up(prints, totals, suspects, closing=worded | bare, single=dated is not None)
    totals |= _split_totals(prints, totals, (blank | worded) & undated & ~totals, dated is not None)
    totals |= _closing(body, part, prints, totals, numbers, worded if dated is not None else None)
    if dated is None:
        totals |= _unmarked(body, part, np.where(totals, 0, prints), numbers)

    if totals.any():
        reading.note(f"Left out as totals: {body.name_rows(totals)}.")
        _check_last_total(body, part, numbers, totals, reading)
    if (kept := worded & ~totals).any():
        example = as_text(body.cell(int(kept.argmax()), part))
        reading.note(f"Kept as parts, since they are not sums of other parts: {body.name_rows(kept)} ('{example}').")
    return totals


def _fingerprints(numbers: Floats) -> Prints:
    """Whole thousandths times random weights; overflow wraps around, which keeps sums exact."""
    weights = np.random.default_rng(0).integers(1, 2**62, numbers.shape[1]) | 1
    blocks = np.array_split(numbers, 1 + numbers.size // 1_000_000)
    return np.concatenate(
        [np.rint(np.clip(np.nan_to_num(block), -1e15, 1e15) * 1000).astype(np.int64) @ weights for block in blocks]
    )


def _adding_up(prints: Prints, totals: Flags, suspects: Flags, closing: Flags, single: bool) -> Flags:
    """Adds the suspects that sum the rows since an earlier total or, if `closing`, the rows that follow."""
    marked = np.flatnonzero(totals | suspects).tolist()
    running = np.cumsum(np.where(totals | suspects, 0, prints))
    totals, starts, extra, last = totals.copy(), {0}, 0, -1
    for at, following in zip(marked, [*marked[1:], len(prints) - 1][: len(marked)], strict=True):
        own, so_far = int(prints[at]), int(running[at]) + extra
        above = (so_far - own) % 2**64 in starts and (closing[at] or single or at - last > 2)
        below = (int(running[end]) - int(running[at]) - own for end in (following, -1))
        if totals[at] or (own and (above or (closing[at] and any(rest % 2**64 == 0 for rest in below)))):
            totals[at], last = True, at
            starts.add(so_far % 2**64)
        elif own == 0 and closing[at]:
            totals[at] = so_far % 2**64 in starts and at > last + 1
        else:
            extra += own
    return totals


def _split_totals(prints: Prints, totals: Flags, bare: Flags, of_lines: bool) -> Flags:
    """A total for each unit or currency: rows that together sum those above, or that end a list of lines."""
    found = np.zeros(len(bare), dtype=bool)
    edges = np.flatnonzero(np.diff(bare, prepend=False, append=False)).reshape(-1, 2).tolist()
    running, since = np.append(0, np.cumsum(np.where(totals | bare, 0, prints))) if edges else prints, 0
    for first, end in edges:
        own, above = int(prints[first:end].sum()), int(running[first])
        adds_up = end - first > 1 and own and any((above - start - own) % 2**64 == 0 for start in (0, since))
        if adds_up or (of_lines and own and first and totals[end:].all() and end - first < first):
            found[first:end], since = True, above
    return found


def _closing(body: Grid, part: int, prints: Prints, totals: Flags, numbers: Floats, worded: Flags | None) -> Flags:
    """The last few rows, where they sum all the others, whatever they are called. A dated line must say Total."""
    rows, found = np.flatnonzero(~totals), np.zeros(body.height, dtype=bool)
    whole = int(prints[rows].sum())
    for count in range(1 if worded is not None else 2, min(8, len(rows) // 2)):
        last = rows[-count:]
        own, names = int(prints[last].sum()), "".join(as_text(body.cell(row, part)) for row in last)
        sure = np.count_nonzero(np.nan_to_num(numbers[last])) > 5 and not re.search("[0-9]", names)
        if own and (whole - 2 * own) % 2**64 == 0 and (sure if worded is None else worded[last].all()):
            found[last] = True
            break
    return found


def _unmarked(body: Grid, part: int, prints: Prints, numbers: Floats) -> Flags:
    """Totals with no such word, as a compact pivot table puts them above each group."""
    found = np.zeros(body.height, dtype=bool)
    for step in (1, -1, 1, 1):
        rows = np.flatnonzero((prints != 0) & ~found)[::step]
        heads = rows[_group_heads(prints[rows])]
        members = np.setdiff1d(rows, heads)
        if not len(heads) or len(members) == len(heads):
            continue
        named, numbered = (
            body.take(which).mapped(part, lambda cell: bool(re.search("[0-9]", as_text(cell))))
            for which in (heads, members)
        )
        # In a small, sparse table one part can be the sum of two others by chance.
        convincing = np.count_nonzero(np.nan_to_num(numbers[heads[:100]])) > 3 and len(members) > 3
        if (numbered.all() and not named.any()) or (len(heads) == 1 and convincing):
            found[heads] = True
        elif convincing:
            raise ReadError(
                f"{body.holds(int(heads.min()), part)}, which is the sum of the {body.row_word}s next to it: the table "
                "mixes groups and their members. Show the pivot table in tabular form, or without subtotals."
            )
    return found


def _group_heads(prints: Prints) -> list[int]:
    """Where every row either sums the next few or is one of them: the rows that sum."""
    if len(prints) < 3:
        return []
    running = np.cumsum(prints)
    targets = running + prints
    if targets[0] not in running[1:]:
        return []
    ends = {total: at for at, total in enumerate(running.tolist())}
    heads, at = [], 0
    while at < len(prints):
        if (end := ends.get(int(targets[at]), -1)) <= at:
            return []
        heads.append(at)
        at = end + 1
    return heads


def _check_last_total(body: Grid, part: int, numbers: Floats, totals: Flags, reading: Reading) -> None:
    last = int(np.flatnonzero(totals)[-1])
    words = folded(as_text(body.cell(last, part)))
    is_grand = re.search("grand|gesamt|general", words) or (totals.sum() == 1 and re.match("total|sum", words))
    stated = np.nansum(numbers[last])
    if is_grand and stated and not reading.options.only:
        found = np.nansum(numbers) - np.nansum(numbers[totals])
        if abs(found - stated) > 0.005 * abs(stated):
            reading.note(
                f"The total in {body.row_word} {body.row_name(last)} is {stated:,.10g}, but the parts add up to "
                f"{found:,.10g}. Check whether some are missing or counted twice."
            )
