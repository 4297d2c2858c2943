"""Hua's workflow: stock that allows for the overhaul calendar, and whether the calendar helps on this data."""

from typing import Any

import numpy as np

from spfc_udfs.engine.accuracy import lead_time_trial as trial
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.lead_time import ifm, markov
from spfc_udfs.engine.lead_time.compound import over_lead_times
from spfc_udfs.engine.lead_time.distribution import lead_times
from spfc_udfs.planning.inputs.catalogue import numbers
from spfc_udfs.planning.report import Report, ReportSheet
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.workflows.declare import WorkflowInput, workflow
from spfc_udfs.tables.model import DemandTable, OverhaulCalendar
from spfc_udfs.tables.phrases import counted, percent

LEAD_TIME = 4  # the paper's example


@workflow("overhaul-forecast", "Overhaul forecast", needs_calendar=True)
def overhaul_forecast(given: WorkflowInput) -> Report:
    """Finds the demands that overhauls explain and the stock that covers the lead time, and tests whether the calendar
    helps."""
    table, calendar = given.table, given.calendar
    if calendar is None:
        raise SpfcError("The overhaul forecast needs a calendar of past and planned overhauls. Give one.")
    PlanSettings(given.service, given.lead_time)  # refuses what is out of range
    notes = [f"The stock covers all demand in the lead time with a chance of {percent(given.service)}."]
    lead_time = _lead_times(given, notes)
    if beyond := int((len(table.periods) + lead_time > len(calendar.overhauls)).sum()):
        notes.append(
            f"For {counted(beyond, 'part')} the lead time runs past the calendar, where no overhaul is assumed."
        )

    given.progress("Fitting the overhauls", 0)
    fit = ifm.fit(table.demand, calendar.overhauls, np.ceil(lead_time))
    sheets = [_stock(table, fit, lead_time, given.service), _explained(table, calendar, fit)]

    given.progress("Comparing the methods", 0.2)
    longest = min(trial.LONGEST, len(table.periods) - trial.LEAST_HISTORY)
    if longest >= 1:
        sheets += _comparison(trial.run(table.demand, calendar.overhauls, longest))
    else:
        notes.append("The history is too short to compare the methods.")
    given.progress("Comparing the methods", 1)
    notes.append(f"As in the paper, r* is {ifm.R_STAR}, r-bar is {ifm.R_BAR} and the smoothing constant {trial.ALPHA}.")
    return Report("Overhaul forecast", sheets, [*notes, *table.notes, *calendar.notes])


def _lead_times(given: WorkflowInput, notes: list[str]) -> Floats:
    if given.lead_time is not None:
        notes.append(f"The lead time is {counted(given.lead_time, given.table.unit)} for every part.")
        return np.full(len(given.table.parts), float(given.lead_time))
    own = numbers(given.table, "lead_time")
    if missing := int(np.isnan(own).sum()):
        usual = counted(LEAD_TIME, given.table.unit)
        notes.append(f"With no lead time given, it is {usual} for {counted(missing, 'part')}.")
    return np.nan_to_num(own, nan=LEAD_TIME)


def _sheet(name: str, explanation: str, columns: dict[str, Any], formats: dict[str, str]) -> ReportSheet:
    import pandas as pd

    return ReportSheet(name, explanation, pd.DataFrame(columns), formats)


def _stock(table: DemandTable, fit: ifm.IfmFit, lead_time: Floats, service: float) -> ReportSheet:
    demand, level = table.demand, np.array([service])
    chances = fit.chances, markov.chances(demand, np.ceil(lead_time))
    aware, plain = (over_lead_times(demand, each, lead_times(lead_time, len(demand))) for each in chances)
    reasons = (fit.uses_overhauls, ~demand.any(axis=1), np.abs(fit.autocorrelation) >= ifm.R_STAR)
    columns = {
        "Part": table.parts,
        **({"Description": table.details["description"].tolist()} if "description" in table.details else {}),
        "Lead time": lead_time,
        "Periods with demand": (demand > 0).sum(axis=1),
        "Put down to overhauls": fit.attributed.sum(axis=1),
        "Expected demand": aware.mean,
        "Stock": aware.quantile(level)[:, 0],
        "Expected without the calendar": plain.mean,
        "Stock without the calendar": plain.quantile(level)[:, 0],
        "Stock by the Markov bootstrap": markov.lead_time_demand(demand, lead_time).quantile(level)[:, 0],
        "Autocorrelation": fit.autocorrelation,
        "Calendar used": np.select(
            reasons, ("Yes", "No: no demand", "No: demand comes in runs"), "No: it never varies"
        ),
    }
    return _sheet(
        "Stock",
        "The stock that covers the next lead time, by IFM with the overhaul calendar and without it. The Markov "
        "bootstrap uses no calendar either, but allows for demand that comes in runs. "
        "IFM is for rare demand: where a part is used in most periods, it puts ordinary demand down too.",
        columns,
        {"Autocorrelation": "0.000"},
    )


def _explained(table: DemandTable, calendar: OverhaulCalendar, fit: ifm.IfmFit) -> ReportSheet:
    kinds = np.array([", ".join(np.compress(row != 0, calendar.drivers)) for row in calendar.overhauls])
    part, period = (fit.attributed & (kinds[: len(table.periods)] != "")).nonzero()
    columns = {
        "Part": np.array(table.parts, object)[part],
        "Period": np.array(table.periods, object)[period],
        "Quantity": table.demand[part, period],
        "Overhaul": kinds[period],
    }
    return _sheet("Explained", "Each demand during an overhaul that is put down to it.", columns, {})


def _comparison(done: trial.Trial) -> list[ReportSheet]:
    means = [[measure, *row] for measure in trial.MEASURES for row in done.summary(measure)]
    tests = [[measure, *test, test.verdict] for measure in trial.MEASURES for test in done.paired_tests(measure)]
    return [
        _sheet(
            "Comparison",
            "Each method forecasts the last periods from those before; lower is better. AERNJ is the share of periods "
            "judged wrongly. MAPELTD is the error of a draw, and MAPELTD_MEAN that of the mean, as a share of the "
            "demand. FALSE_DEMAND is the forecast where there was no demand. Zero forecasts nothing.",
            dict(zip(("Measure", "Lead time", "Cases", *trial.METHODS), zip(*means, strict=True), strict=True)),
            dict.fromkeys(trial.METHODS, "0.000"),
        ),
        _sheet(
            "t-tests",
            "Paired two-tailed t-tests. p takes each part and lead time as a case, as the paper does. A part's lead "
            "times overlap, so the verdict counts each part once: p by part below 0.01.",
            dict(zip(("Measure", *trial.TEST_HEADERS), zip(*tests, strict=True), strict=True)),
            dict.fromkeys(("Mean difference", "p", "p by part"), "0.0000"),
        ),
    ]
