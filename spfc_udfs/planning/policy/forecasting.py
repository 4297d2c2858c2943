"""What a plan's method expects of each part."""

from collections import Counter
from dataclasses import replace

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints, ratio
from spfc_udfs.engine.errors import OutOfRange
from spfc_udfs.engine.lead_time.borrowing import Borrowed, borrow
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.lead_time.failure_rates import Rates
from spfc_udfs.engine.limits import MAX_FAILURE_RATE, MAX_INSTALLED
from spfc_udfs.engine.outlook import Outlook, outlook
from spfc_udfs.engine.pooled.facts import Facts, log_price
from spfc_udfs.engine.pooled.season import Season
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.planning.inputs.catalogue import Catalogue, names, numbers, periods_in, texts
from spfc_udfs.planning.inputs.suppliers import as_quoted
from spfc_udfs.tables.phrases import counted, listed

NEW_FOR_MONTHS = 18
CRITICALITIES = 6  # the model is told of the most common ones


def expected_demand(
    catalogue: Catalogue, method: str, overhauls: Floats | None, horizon: Floats, known: int
) -> Outlook:
    """Replaced parts have no demand ahead, and are kept out of what the model learns from."""
    rows, facts, notes = np.flatnonzero(catalogue.in_use), _facts(catalogue), list[str]()
    history = _with_borrowed_pasts(catalogue, facts, known, notes)
    is_today = known == catalogue.demand.shape[1] and overhauls is not None
    listed = catalogue.listed[rows] if is_today and catalogue.listed is not None else None
    demand = history.demand if len(rows) == len(horizon) else history.demand[rows]
    found = outlook(method, demand, horizon[rows], overhauls, history.start[rows], facts.of(rows), listed)
    methods = np.full(len(horizon), "REPLACED", dtype=np.result_type(found.methods, "U8"))
    methods[rows] = found.methods

    def for_all(values: Floats, otherwise: float) -> Floats:
        result = np.full((len(horizon), *values.shape[1:]), otherwise)
        result[rows] = values
        return result

    def typical(periods: int) -> tuple[LeadTimeDemand, Floats]:
        assert found.typical is not None
        one_period, pace = found.typical(periods)
        return LeadTimeDemand.joined(len(horizon), [(rows, one_period)]), for_all(pace, 0.0)

    result = Outlook(
        LeadTimeDemand.joined(len(horizon), [(rows, found.demand)]),
        methods,
        " ".join(filter(None, (found.note, *notes))),
        typical,
        None if found.season is None else Season(*(for_all(values, 1.0) for values in found.season)),
        None if found.trend is None else for_all(found.trend, 0.0),
        history.source,
        None if found.overhaul_due is None else for_all(found.overhaul_due.astype(float), 0.0) > 0,
    )
    return _from_failure_rates(catalogue, result, horizon, known)


def foreseen(found: Outlook) -> Flags:
    """The parts with a forecast from more than their own history and their peers'."""
    return np.asarray(found.borrowed != "") | (found.rates.weight > 0 if found.rates else False)


def lent_sizes(catalogue: Catalogue, requests: Requests, unit: Floats) -> Floats:
    """The size of a request for a part that has had none: that of its like part, or its family's, or one."""
    parts, details = len(unit), catalogue.table.details
    usual = ratio(np.bincount(requests.rows, np.log(requests.quantities), parts), requests.counts(parts))
    lent, used = np.full(parts, np.nan), ~np.isnan(usual)
    if (family := _facts(catalogue).family) is not None:
        total, count = (np.bincount(family + 1, np.where(used & (family >= 0), each, 0)) for each in (usual, 1))
        lent = ratio(total, count)[family + 1]
    if "like" in details:
        like = _like_rows(catalogue, [])
        lent = np.where((like >= 0) & used[like], usual[like], lent)
    return np.maximum(np.round(np.exp(np.nan_to_num(lent)) / unit), 1) * unit


def _from_failure_rates(catalogue: Catalogue, found: Outlook, horizon: Floats, known: int) -> Outlook:
    table, installed = catalogue.table, numbers(catalogue.table, "installed")
    each, mtbf = numbers(table, "failure_rate"), numbers(table, "mtbf")
    each = np.where(np.isnan(each), 1 / np.where(mtbf > 0, mtbf, np.nan), each) * np.where(catalogue.in_use, 1, np.nan)
    if (absurd := (each > MAX_FAILURE_RATE) | ((installed > MAX_INSTALLED) & (each > 0))).any():
        raise OutOfRange(
            f"Part {names(table, absurd)[0]} would fail {each[absurd][0]:g} times a {table.unit}, in each of "
            f"{installed[absurd][0]:g} installed units. Check its failure rate or MTBF, their unit, and the number."
        )
    notes = [found.note]
    if (uncounted := (each > 0) & np.isnan(installed)).any():
        notes.append(
            f"A failure rate needs the number installed, which is missing for: {listed(names(table, uncounted))}."
        )
    rates = Rates.of(installed * each, catalogue.demand[:, :known], numbers(table, "start"))
    if not rates.weight.any():
        return replace(found, note=" ".join(filter(None, notes)))
    notes.append(
        f"The stated failure rate counts for {counted((rates.weight > 0).sum(), 'part')} with few demands so far. One "
        "that has none is taken for new, unless it has a start date."
    )

    def typical(periods: int) -> tuple[LeadTimeDemand, Floats]:
        assert found.typical is not None
        one_period, pace = found.typical(periods)
        return rates.mixed(one_period, np.ones(len(pace))), pace + rates.weight * (rates.rate - pace)

    note = " ".join(filter(None, notes))
    return replace(found, demand=rates.mixed(found.demand, horizon), note=note, typical=typical, rates=rates)


def _facts(catalogue: Catalogue) -> Facts:
    table, family = catalogue.table, None
    traits = [log_price(catalogue.price), np.log1p(as_quoted(catalogue)), np.log1p(numbers(table, "installed").clip(0))]
    traits += catalogue.stated.traits if catalogue.stated else []
    if "criticality" in table.details:
        labels = _labels(catalogue, "criticality")
        common = Counter(np.sort(labels[labels != ""])).most_common(CRITICALITIES)
        traits += [(labels == label) * 1.0 for label, _ in common]
    if "family" in table.details and (labels := _labels(catalogue, "family")).astype(bool).any():
        family = np.where((labels != "") & catalogue.in_use, np.unique(labels, return_inverse=True)[1], -1)
    return Facts(table.unit, np.column_stack(traits) if catalogue.tells_traits else None, family)


def _labels(catalogue: Catalogue, detail: str) -> np.ndarray:
    return np.array([label.strip().casefold() for label in texts(catalogue.table, detail)], object)


def _with_borrowed_pasts(catalogue: Catalogue, facts: Facts, known: int, notes: list[str]) -> Borrowed:
    table, demand = catalogue.table, catalogue.demand[:, :known]
    if facts.family is None and "like" not in table.details:
        return Borrowed(demand, np.minimum(catalogue.start, known - 1), np.full(len(demand), ""))
    like = _like_rows(catalogue, notes)
    family = np.full(len(demand), -1) if facts.family is None else facts.family
    # The catalogue's start allows for a predecessor's history, but stops at the last period.
    given = numbers(table, "start")
    start = np.where(np.isnan(given) | (catalogue.start == len(table.periods) - 1), given, catalogue.start)
    found = borrow(demand, start, like, family, periods_in(table, NEW_FOR_MONTHS))
    for source, lender in (("like", "the part named under Like"), ("family", "the family")):
        if new := [table.parts[row] for row in np.flatnonzero(found.source == source)]:
            notes.append(f"Pace and size come from {lender} for {counted(len(new), 'new part')}: {listed(new)}.")
    if ((found.source == "family") & np.isnan(given)).any():
        notes.append("A part that is idle and not new needs its start date, so that it borrows nothing.")
    return found


def _like_rows(catalogue: Catalogue, notes: list[str]) -> Ints:
    """The row that holds the history of each part's like part, in the same store if it is there; -1 for none."""
    table, like = catalogue.table, np.full(len(catalogue.demand), -1)
    stores, named = texts(table, "store"), texts(table, "like")
    in_store = {key: row for row, key in enumerate(zip(table.parts, stores, strict=True))}
    busiest = {table.parts[row]: row for row in catalogue.demand.sum(axis=1).argsort(kind="stable")}
    missing = []
    for row in np.flatnonzero(np.array(named, object).astype(bool) & catalogue.in_use):
        other = in_store.get((named[row], stores[row]), busiest.get(named[row]))
        if other is None:
            missing.append(f"{named[row]} (for {table.parts[row]})")
        else:
            like[row] = catalogue.current[other]
    if missing:
        notes.append(f"Like names a part that is not in the table, so nothing is borrowed from: {listed(missing)}.")
    return like
