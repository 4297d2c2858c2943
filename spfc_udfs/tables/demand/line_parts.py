"""Which column of a list names its parts, if any does. Headers propose, values test, and doubt is asked about."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spfc_udfs.tables.demand import movements
from spfc_udfs.tables.demand.evidence import Evidence
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import NONE, Reading, is_none
from spfc_udfs.tables.parts.part_numbers import find_part_column
from spfc_udfs.tables.source.grid import Cell, as_text
from spfc_udfs.tables.values.figures import is_number, mostly_numbers
from spfc_udfs.tables.values.labels import any_label, label, without_time
from spfc_udfs.tables.values.timeline import spaced_as
from spfc_udfs.tables.values.words import MEASURE, NAMES_PARTS, header_words, role

_NUMBERS_LINES = "it seems to number the lines"
_LOOSE = re.compile("item|product|code|codigo|id")
_SPARES = re.compile(r"\b(parts?|spares?|replaced|fitted)\b")


def line_part_column(columns: Columns, start: int, seen: Evidence, reading: Reading) -> int | None:
    asked = reading.options.part_column
    if is_none(asked):
        return None
    # A Reference or an ID may as well be the line's own.
    titled = [at for at in columns.with_role("part") if role(columns.headers[at]) != role("Reference")]
    worded = [at for at in columns.with_role("quantity") if not any(map(is_number, seen.top.sample(at)))]
    titled += [at for at in worded if _says_part(columns, at) and seen.kinds(at)]  # Spares used
    if asked:
        return _tested(columns, columns.named(asked, "--part-column"), seen, reading)
    if not titled:
        return _not_a_machine(columns, _by_values(columns, start, seen, reading), seen)
    filled = [at for at in titled if seen.top.codes[:, at].any()] or titled
    # In Odoo, a product with no reference still has its name.
    whole = [at for at in filled if as_text(next(iter(seen.top.sample(at)), "")).startswith("[")]
    gaps = whole and ((seen.lines.codes[:, filled[0]] == 0) & (seen.lines.codes[:, whole[0]] != 0)).any()
    return _not_a_machine(columns, _tested(columns, whole[0] if gaps else filled[0], seen, reading), seen)


def _flaw(seen: Evidence, at: int, fewest: int = 8) -> str:
    if seen.numbers_lines(at):
        return _NUMBERS_LINES
    if seen.is_unique(at, fewest):
        return "it has another value on nearly every line"
    return "its values do not come back in later periods, as parts do" if seen.is_short_lived(at) else ""


def _says_part(columns: Columns, at: int) -> bool:
    return bool(NAMES_PARTS.match(columns.words(at))) or columns.role(at) == "part"


def _not_a_machine(columns: Columns, part: int | None, seen: Evidence) -> int | None:
    """An Item or a Code gives way to a question, where a column such as Parts replaced does not go with it."""
    words = [header_words(as_text(header)) for header in columns.headers]
    if part is not None and _LOOSE.fullmatch(words[part]):
        spares = [at for at in _others(columns, seen, part) if _SPARES.search(words[at]) and seen.kinds(at) > 2]
        if spares := [at for at in spares if not seen.follows(at, part) and not _flaw(seen, at)]:
            raise _doubt(columns, part, "its header may also mean a machine or a fault", spares)
    return part


def _others(columns: Columns, seen: Evidence, chosen: int) -> list[int]:
    """The columns that could name parts, those whose header says so first."""
    found = []
    for at in columns.free():
        meaning, cells = columns.role(at), seen.top.sample(at)
        if at == chosen or meaning not in ("", "part", "description") or len(set(cells)) < 2:
            continue
        dates = any((found_label := any_label(cell)) and found_label.sure and found_label.year for cell in cells[:3])
        counts = mostly_numbers(cells) and not (seen.is_code(at) and all(as_text(cell).isalnum() for cell in cells))
        if meaning or not (dates or counts or _are_movements(cells)):
            found.append(at)
    return sorted(found, key=lambda at: not _says_part(columns, at))


def _are_movements(cells: Sequence[Cell]) -> bool:
    return len(set(cells)) < 9 and movements.UNKNOWN not in map(movements.kind_of, set(cells))


def _tested(columns: Columns, part: int, seen: Evidence, reading: Reading) -> int:
    """A header that says Part, or the planner's own word, stands unless its values fail and another's pass."""
    rivals = [at for at in _others(columns, seen, part) if columns.role(at) or seen.is_code(at)]
    if part in columns.trusted(reading) or not rivals:
        return columns.take(part)
    asked, flaw = reading.options.part_column, _flaw(seen, part, fewest=20)
    titled = [at for at in rivals if columns.role(at) == "part"]
    if not flaw:
        # Material may be steel or brass.
        wordy = not asked and not re.search("[0-9]", "".join(map(as_text, seen.top.sample(part))))
        rivals = [at for at in titled if wordy and seen.follows(part, at) and seen.kinds(at) > 1.5 * seen.kinds(part)]
        flaw = "several parts seem to share each of its values"
    elif not seen.is_unique(part, 1):
        # A name that goes with it confirms it.
        named = any(seen.follows(at, part) for at in columns.with_role("description"))
        rivals = [] if named else [at for at in rivals if not seen.follows(at, part)]
    elif flaw != _NUMBERS_LINES:
        rivals = [at for at in rivals if 2 * seen.kinds(at) < seen.kinds(part)]
    if flaw != _NUMBERS_LINES and columns.role(part) == "part":  # slow parts may well not come back
        rivals = [at for at in rivals if _says_part(columns, at)]
    if not (rivals := [at for at in rivals if not _flaw(seen, at)]):
        return columns.take(part)
    if flaw == _NUMBERS_LINES and not asked and len(better := set(rivals) & set(titled)) == 1:
        reading.note(f"{columns.title(part)} was not taken for the parts, as {flaw}.")
        return columns.take(better.pop())
    raise _doubt(columns, part, flaw, rivals)


def _same_things(seen: Evidence, first: int, second: int) -> bool:
    return seen.follows(first, second) and seen.follows(second, first) and not seen.is_unique(first, 1)


def _by_values(columns: Columns, start: int, seen: Evidence, reading: Reading) -> int | None:
    """With one line for each period, the other columns measure something about one part, and name none."""
    grid = columns.grid
    unknown = [at for at in columns.free() if not columns.role(at)]
    numeric = [at for at in unknown if mostly_numbers(grid.sample(at, start))]
    counted_elsewhere = columns.with_role("quantity") or reading.options.quantity_column
    set_aside = set(numeric) if len(numeric) == 1 and not counted_elsewhere else set()
    series = _is_series(seen)
    for at in unknown:
        texts = [as_text(cell) for cell in grid.sample(at, start, 2000)]
        coded = len(set(map(len, texts))) == 1 and len(texts[0]) > 3 + (2 * len(set(texts)) > len(texts))
        measured = MEASURE.match(columns.words(at))
        if (at in numeric and (measured or (series and not coded))) or _are_movements(texts):
            set_aside.add(at)
    rest = replace(columns, used=columns.used | set_aside)
    if (part := find_part_column(rest, start, Reading())) is None:
        return None
    meaning, others = columns.role(part), _others(rest, seen, part)
    sound = [at for at in others if not _flaw(seen, at)]
    texts = [as_text(cell) for cell in grid.sample(part, start, 2000)]
    if meaning in ("other", "supplier"):
        raise _doubt(columns, part, "its header says otherwise", sound)
    if part in unknown and series and len(texts) > 7 and not re.search("[0-9]", "".join(texts)):
        raise _doubt(columns, part, "there is one line for each period", sound)
    flaw = _flaw(seen, part, 20 if meaning == "description" else 8)
    described = columns.with_role("description")
    twins = [at for at in others if _same_things(seen, part, at)]  # its name, or its code
    is_named = any(_says_part(columns, at) for at in [part, *twins])
    if flaw and not seen.is_unique(part) and (twins or (not sound and (is_named or flaw == _NUMBERS_LINES))):
        flaw = ""
    # What goes with the part, such as its name or its group, is no rival.
    rivals = sound if flaw else [at for at in sound if not seen.follows(at, part)]
    if meaning == "part" and not flaw:  # a name that does not go with a Reference shows that it is no part's
        rivals += [at for at in described if at not in sound and not (seen.follows(at, part) or seen.is_unique(at))]
    named = [at for at in rivals if _says_part(columns, at)]
    # A few words beside many codes are clerks or kinds of job.
    share = {at: 1 / 2 if seen.is_code(part) and not seen.is_code(at) else 1 / 3 for at in rivals}
    close = [at for at in rivals if seen.kinds(at) >= max(3, seen.kinds(part) * share[at])]
    if len(named) == 1 and (flaw or not is_named):
        coded_too = [at for at in sound if seen.is_code(at) and _same_things(seen, named[0], at)]
        part = named[0] if seen.is_code(named[0]) or not coded_too else coded_too[0]
    elif flaw:
        raise _doubt(columns, part, flaw, rivals)
    elif close and not twins and (not is_named or (meaning == "part" and set(close) & set(described))):
        close.sort(key=lambda at: at not in described)
        likeliest = meaning != "part" or close[0] not in described
        raise _doubt(columns, part, f"{columns.titles(close)} could as well", close, likeliest)
    if others:
        reading.note(f"{columns.title(part)} was taken for the part numbers. If that is wrong, give --part-column.")
    return columns.take(part)


def _doubt(columns: Columns, part: int, flaw: str, rivals: list[int], likeliest: bool = False) -> ReadError:
    own = replace(columns.choice(part), also=(("trust", (columns.handle(part),)),))
    choices = list(map(columns.choice, rivals))
    choices.insert(0 if likeliest else len(choices), own)
    letter = columns.grid.column_name(part)
    others = f"The parts could be in {columns.titles(rivals)}. " * (bool(rivals) and not likeliest)
    return ReadError(
        f"{columns.title(part)} in {columns.grid.name} may not name the parts, as {flaw}. {others}Name their column "
        f"with --part-column, or give --part-column {NONE} if all lines are one part's. "
        f"If {letter} is right, give --part-column {letter} --trust {letter}.",
        Question("part_column", [*choices, Choice("The file names no parts: all lines are one part's", NONE)]),
    )


def _is_series(seen: Evidence) -> bool:
    dates = seen.lines.codes[:20_000, seen.when]
    if len(dates) < 5 or len(np.unique(dates, axis=0)) < len(dates):
        return False
    cells = seen.top.sample(seen.when[0])
    labels = [any_label(cell) for cell in cells]
    if len(seen.when) > 1 or not all(x and x.unit == "day" for x in labels):
        return True
    for order in ("dmy", "mdy"):
        days = np.array([x.number for cell in cells if (x := label(without_time(cell), order))])
        if len(days) == len(labels) and np.median(np.abs(np.diff(spaced_as(days).periods(days)))) == 1:
            return True
    return False
