"""What the values of a list's columns show, whatever their headers say."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.day_codes import code_readings
from spfc_udfs.tables.values.figures import plain_numbers
from spfc_udfs.tables.values.labels import any_label

SAMPLE = 3000  # lines; enough to judge a column by


def rises_and_falls(numbers: Floats, groups: Ints) -> tuple[Floats, int]:
    """From each number to the next of its group: the size of each rise, and the number of falls."""
    order = np.argsort(groups, kind="stable")
    steps = np.diff(numbers[order])[np.diff(groups[order]) == 0]
    return steps[steps > 0], int((steps < 0).sum())


@dataclass(frozen=True)
class Evidence:
    lines: Grid  # below the header
    when: list[int]

    @cached_property
    def top(self) -> Grid:
        return self.lines.take(slice(SAMPLE))

    def days(self, lines: Grid) -> Floats:
        """Roughly, since it is not yet settled how the dates are written."""
        coded = next(iter(code_readings(self.top.sample(self.when[0], most=50)).values()), None)
        if coded:
            coded = next(iter(code_readings(lines.distinct(lines.codes[:, self.when[0]])[0]).values()), None)

        def day(cell: Cell) -> float:
            found = any_label(coded.get(cell) if coded else cell)
            return found.first_day() if found else np.nan

        days = lines.mapped(self.when[0], day, float)
        return days + (np.nan_to_num(plain_numbers(lines, self.when[1])) if len(self.when) > 1 else 0)

    def counts(self, column: int) -> Ints:
        """How often each value occurs, by its code."""
        counts = np.bincount(self.lines.codes[:, column], minlength=1)
        counts[0] = 0
        return counts

    def kinds(self, column: int) -> int:
        return int(np.count_nonzero(self.counts(column)))

    def follows(self, column: int, leader: int) -> bool:
        """Whether each of the leader's values nearly always has the same value in the column."""
        pairs = self.lines.codes[: 10 * SAMPLE, [leader, column]]
        pairs = pairs[pairs.all(axis=1)]
        keys, counts = np.unique(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1], return_counts=True)
        starts = np.flatnonzero(np.diff(keys >> 32, prepend=-1))
        usual = np.maximum.reduceat(counts, starts).sum() if len(keys) else 0
        # A few odd spellings may each stand on many lines.
        few = len(keys) - len(starts) <= 0.1 * min(len(pairs) - len(starts), 5 * len(starts))
        return bool(few or len(pairs) - usual <= 0.1 * (len(pairs) - len(starts)))

    def is_unique(self, column: int, fewest: int = 8) -> bool:
        counts = self.counts(column)
        return bool(counts.sum() >= fewest and np.count_nonzero(counts) > 0.9 * counts.sum())

    def numbers_lines(self, column: int) -> bool:
        """1, 2, 1, 2, 3 or 10, 20, 10, as within documents; or 1, 2, 3 all the way down."""
        numbers = plain_numbers(self.top, column)
        if len(numbers) < 4 or np.isnan(numbers).mean() > 0.2:
            return False
        numbers = numbers[~np.isnan(numbers)]
        first, values = numbers.min(), np.unique(numbers)
        if first not in (1, 10, 10_000) or (values % first).any():
            return False
        in_turn = (np.diff(numbers) == first) | (numbers[1:] == first)
        # Sorted by something else, or with lines left out, the first position is still the commonest.
        return bool(
            in_turn.mean() >= 0.8 or ((numbers == first).mean() > 0.3 and values[-1] <= 3 * first * len(values))
        )

    def is_short_lived(self, column: int) -> bool:
        """A document's lines lie close together in time. A part comes back."""
        counts = self.counts(column)
        counts[np.flatnonzero(counts > 1)[300:]] = 0
        rows = np.flatnonzero(counts[self.lines.codes[:, column]] > 1)
        lines = self.lines.take(rows[:: 1 + len(rows) // SAMPLE])
        days = self.days(lines)
        values, groups = np.unique(lines.codes[~np.isnan(days), column], return_inverse=True)
        if len(values) < 4:
            return False
        days, first, last = days[~np.isnan(days)], np.full(len(values), np.inf), np.zeros(len(values))
        np.minimum.at(first, groups, days)
        np.maximum.at(last, groups, days)
        return bool(np.median(last - first) < 0.1 * np.ptp(days))

    def is_code(self, column: int) -> bool:
        texts = [as_text(cell) for cell in self.top.sample(column)]
        coded = [len(text) > 3 and any(map(str.isdigit, text)) and text.count(" ") < 2 for text in texts]
        return sum(coded) > 0.8 * len(texts)

    def in_and_out(self, numeric: list[int], part: int | None) -> tuple[int, int] | None:
        """On a stock card: the columns with which a third, the balance, rises and falls."""
        if not 2 < len(numeric) < 15:
            return None
        days = np.nan_to_num(self.days(self.top))
        parts = np.zeros(len(days)) if part is None else self.top.codes[:, part]
        newest_first = np.sign(np.diff(days))[np.diff(parts) == 0].sum() < 0 or np.sign(np.diff(days)).sum() < 0
        order = np.lexsort((np.arange(len(days)) * (-1 if newest_first else 1), days, parts))
        numbers = {at: plain_numbers(self.top, at)[order] for at in numeric}
        sizes = {at: np.abs(np.nan_to_num(values)) for at, values in numbers.items()}
        for balance in numeric:
            steps = np.append(np.nan, np.where(np.diff(parts[order]) == 0, np.diff(numbers[balance]), np.nan))
            for came, went in permutations(set(numeric) - {balance}, 2):
                tried = ~np.isnan(steps) & (sizes[came] + sizes[went] > 0)
                if (sizes[went][tried] > 0).sum() < 2 or not sizes[came].any() or (sizes[came] * sizes[went]).any():
                    continue
                if np.isclose(steps, sizes[came] - sizes[went])[tried].mean() > 0.9:
                    return came, went
        return None

    def drifts(self, column: int) -> bool:
        """Whether later lines have higher numbers, as where the readings of several meters are mixed."""
        pairs = np.column_stack([self.days(self.top), plain_numbers(self.top, column)])
        ranks = pairs[~np.isnan(pairs).any(axis=1)].argsort(axis=0).argsort(axis=0)
        return len(ranks) > 20 and bool(np.min(np.corrcoef(ranks.T)) > 0.6)

    def climbs(self, column: int, owners: list[int], fewest: int, falls: float) -> bool:
        """Like a meter or a running total: with the date, in all lines or in those of each value of an `owner`."""
        order = np.argsort(self.days(self.top), kind="stable")
        numbers = plain_numbers(self.top, column)[order]
        together = np.zeros(len(order), dtype=np.intp)
        for groups in [together, *self.top.codes[order][:, owners].T.astype(np.intp)]:
            ups, downs = rises_and_falls(numbers[numbers > 0], groups[numbers > 0])
            if len(ups) >= fewest and downs <= falls * len(ups) and (ups.min() < ups.max() or ups.min() > 50):
                return True
        return False
