"""Lead times, and other times and rates, from their own unit to the table's periods."""

import re
from dataclasses import dataclass

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.tables.layout.columns import Columns, split_pair
from spfc_udfs.tables.model import BLANK_BAD_CELLS, PERIOD_DAYS, Choice, Question, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import BeyondLimit, Cell, Grid, as_text
from spfc_udfs.tables.values.part_columns import RATES, TIMED
from spfc_udfs.tables.values.systems import headers_of
from spfc_udfs.tables.values.timeline import Timeline
from spfc_udfs.tables.values.words import folded, header_words, squeezed

_DAYS = PERIOD_DAYS | {"workday": 7 / 5, "hour": 1 / 24}
_UNITS = {
    "workday": r"(work(ing)?|business) ?days?|wd|(arbeits|werk)tagen?|(arbeits|werk)tage?|jours ouvr\w+|werkdagen",
    "day": r"days?|daily|d(?! arret)|tagen?|tag|kalendertagen?|jours?|j|dias?|giorn[oi]|gg|dag(en|ar|er|e)?|dni|plifz",
    "week": r"weeks?|weekly|wks?|w|wochen?|wo|semaines?|sem|semanas?|settiman[ae]|weken|veck(a|or)|uge?r|tygodni\w*",
    "month": r"months?|monthly|mths?|mos?|m|mon|monat(en?)?|mois|mes(es|e|i)?|maand(en)?|manad(er)?|miesi\w+",
    "quarter": r"quarters?|qtrs?|quartale?|trimestr\w+",
    "year": r"years?|yrs?|y|yearly|annual\w*|annum|p a|afr|jahre?n?|ans?|anos?|ann[oi]",
    "hour": r"hours?|hrs?|h|hourly|stunden?|std|heures?|horas?|fit|fpmh",
    "period": r"periods?|perioden|periodes|periodos",
}
_NUMBER_WITH_UNIT = re.compile(r"(?:[$€£] ?)?([-+0-9.,]+) ?((?:[%/$€£] ?)*[^\W\d][^\d]*)")
_MULTIPLES = {r"fit|billion|10 9": 1e9, r"fpmh|million|mio|10 6|1e6": 1e6, "thousand": 1e3}


@dataclass(frozen=True)
class Scale:
    """The periods that lead times and start dates are turned into."""

    timeline: Timeline
    count: int
    file_unit: str  # differs from the timeline's where --period joins periods

    def known(self, unit: str) -> str:
        """Numbered periods are months, unless that would make the history over ten years long."""
        return unit if unit != "period" else "month" if self.count <= 120 else "week"


def unit_in(cell: Cell) -> str:
    words = header_words(as_text(cell))
    return next((unit for unit, pattern in _UNITS.items() if re.search(rf"\b({pattern})\b", words)), "")


def without_unit(text: str) -> str:
    """6 of "6 weeks"."""
    found = _NUMBER_WITH_UNIT.fullmatch(text[:60])
    return found[1] if found and unit_in(found[2]) else text


def _own_unit(cell: Cell) -> str:
    found = _NUMBER_WITH_UNIT.fullmatch(cell[:60]) if isinstance(cell, str) else None
    return unit_in(found[2]) if found else ""


def asked_units(reading: Reading) -> dict[str, str]:
    """By detail: the unit that an option gives it."""
    asked = {}
    for rule in reading.options.time_unit:
        detail, unit = split_pair(rule, "--time-unit", "mtbf=hours")
        detail = folded(detail).replace(" ", "_")
        if detail not in TIMED or not unit_in(unit):
            raise ReadError(
                f"--time-unit is '{rule}'. Give one of {', '.join(TIMED)}, then =, then hours, days, weeks, months "
                "or years."
            )
        asked[detail] = unit_in(unit)
    if reading.options.lead_time_unit:
        asked["lead_time"] = reading.options.lead_time_unit.removesuffix("s")
    return asked


def in_periods(
    times: Floats, body: Grid, columns: Columns, column: int, scale: Scale, reading: Reading, name: str = "lead_time"
) -> Floats:
    """The unit is the cell's own, else that of a column of units, else the option's, else the header's."""
    period, file_unit, header = scale.timeline.unit, scale.file_unit, columns.headers[column]
    words = "MTBFs" if name == "mtbf" else name.replace("_", " ") + "s"
    units = body.mapped(column, _own_unit, object)
    for at in columns.with_role(f"{name}_unit")[:1]:
        units = np.where(units == "", body.mapped(columns.take(at), unit_in, object), units)
    plain = (units == "") & ~np.isnan(times)
    unit = asked_units(reading).get(name) or unit_in(header) or _systems_unit(header)
    how = "per {}" if name in RATES else "in {}s"
    if not unit and plain.any():
        option = "--lead-time-unit" if name == "lead_time" else f"--time-unit {name}=UNIT"
        if not (unit := _likely_unit(name, times[plain], scale)):
            raise ReadError(
                f"{body.holds(int(np.where(plain, times, -1).argmax()), column)} under {columns.title(column)}, which "
                f"does not say {how.format('which unit').removesuffix('s')} of time. Add the unit to the header, or "
                f"give {option}.",
                _which_unit(name, how),
            )
        reading.note(
            f"{columns.title(column)} in {body.name} has no unit, and was taken to be {how.format(unit)}. "
            f"If that is wrong, add the unit to the header or give {option}."
        )
    units[units == ""] = unit or "period"

    periods, length = times / (_multiple(header) if name == "failure_rate" else 1), PERIOD_DAYS[scale.known(period)]
    for unit in sorted(set(units[~np.isnan(times)].tolist())):
        if unit == "period" and file_unit == period:
            continue
        if period == "period":
            reading.note(f"For {words}, the periods were taken to be {scale.known(period)}s. Otherwise give --period.")
        if (days := _DAYS.get(unit, PERIOD_DAYS.get(file_unit, length))) != length:
            periods[units == unit] *= length / days if name in RATES else days / length
            reading.note(
                f"{words[0].upper()}{words[1:]} {how.format(unit)} were turned into {period}s of {length:.4g} calendar "
                f"days{', at 24 hours a day' * (unit == 'hour')}."
            )
    if (too_long := (periods > MAX_LEAD_TIME) & name.endswith("_time")).any():
        if reading.options.bad_cells == "refuse":
            raise BeyondLimit(
                f"{body.holds(int(too_long.argmax()), column)}, a {words[:-1]} of more than {MAX_LEAD_TIME:,} "
                f"{period}s. Correct it, or check its unit. To take such cells as blank, give --bad-cells blank.",
                BLANK_BAD_CELLS,
            )
        reading.note(f"Too long for a {words[:-1]}, and taken as blank: {body.name}, {body.name_rows(too_long)}.")
    return np.where(too_long, np.nan, periods)


def _systems_unit(header: Cell) -> str:
    of_vendors = squeezed(as_text(header).partition("/")[0]) in headers_of("within", "vendors")
    return "day" if of_vendors or squeezed(as_text(header)) in headers_of("in_days") else ""


def _multiple(header: Cell) -> float:
    """The 1,000 of "Failures per 1,000 hours"."""
    words = header_words(as_text(header))
    named = [times for pattern, times in _MULTIPLES.items() if re.search(rf"\b({pattern})\b", words)]
    written = re.search(r"\b1( ?0)+(?![0-9])", words)
    return named[0] if named else float(written[0].replace(" ", "")) if written else 1.0


def _which_unit(name: str, how: str) -> Question:
    if name == "lead_time":
        return Question("lead_time_unit", [Choice(unit, unit) for unit in ("days", "workdays", "weeks", "months")])
    units = ("hour", "day", "week", "month", "year")
    return Question("time_unit", [Choice(how.format(unit), (f"{name}={unit}s",)) for unit in units])


def _likely_unit(name: str, values: Floats, scale: Scale) -> str:
    """Nothing where the numbers would be usual in more than one unit."""
    values, own = values[values > 0], scale.file_unit
    if not len(values) or name == "downtime_cost":
        return own
    if name == "mtbf" and np.median(values) >= 5000:
        return "hour"
    if name in ("mtbf", "failure_rate"):
        return own if own == "period" else ""
    days = values * PERIOD_DAYS[scale.known(own)]
    if np.median(days) > 366 or np.quantile(days, 0.9) > 731:
        return "day"
    if own == "week" and len(set(values)) > 1 and not (values % 7).any():
        return "day"
    # Months come as a few, in fractions or in quarters of a year; days come in fives and sevens.
    if own != "month" or np.median(values) < 5 or (values % 1).any() or not (values[values > 4] % 3).any():
        return own
    return "day" if len(set(values)) > 1 and ((values % 5 == 0) | (values % 7 == 0)).all() else ""
