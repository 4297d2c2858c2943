"""The six routines of Hemeimat et al. (2016): the choice of a method, and a parameter search for each of five."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc_udfs.engine.arrays import Floats, Labels
from spfc_udfs.engine.classify import fsn
from spfc_udfs.engine.forecast import search
from spfc_udfs.engine.forecast.methods import METHODS
from spfc_udfs.engine.forecast.tuning import HEADERS, Tuned, Tuning, tune
from spfc_udfs.engine.scores import measures, tracking
from spfc_udfs.planning.report import Report, ReportSheet
from spfc_udfs.planning.workflows.declare import WorkflowInput, workflow

if TYPE_CHECKING:
    import pandas as pd

CRITERIA = {"MSE": "Least RMSE", search.TRACKING: "Fewest signals", "MAD": "Least MAD", "ME": "Least bias"}
CHOOSING = ("MSE", search.TRACKING)
FORMATS = dict.fromkeys(("ME", "MAD", "RMSE", "Forecast"), "#,##0.000") | {"Alpha or periods": "General"}
FORMATS |= dict.fromkeys(("Alpha", "Beta", "Tracking signal"), "0.0")
SCORES = (
    "Scores are means over a class's parts. Out of control is the number of periods with a signal beyond the limit."
)


@dataclass(frozen=True)
class Study:
    job: WorkflowInput
    classes: Labels
    tuning: Tuning

    @classmethod
    def of(cls, job: WorkflowInput, methods: tuple[str, ...]) -> "Study":
        def starting(method: str) -> None:
            job.progress(f"Trying every setting of {method}", methods.index(method) / (len(methods) + 1))

        classes = fsn.fsn_class(job.table.demand)
        groups = classes[:, None] == np.array(fsn.CLASSES)
        return cls(job, classes, tune(job.table.demand, groups, methods, starting=starting))

    def groups(self) -> list[tuple[int, str]]:
        """The classes that have parts."""
        return [(group, name) for group, name in enumerate(fsn.CLASSES) if (self.classes == name).any()]

    def best_settings(self) -> "pd.DataFrame":
        rows: list[list[Any]] = []
        for group, name in self.groups():
            for criterion, words in CRITERIA.items():
                rows += [[name, words, *self.tuning.best(m, criterion, group).cells()] for m in self.tuning.scores]
            rows.append([name, "Baseline", *self.tuning.zero(group).cells()])
        return _frame(rows, ["Class", "Chosen by", *HEADERS])

    def parts(self, method: Labels, settings: Floats) -> "pd.DataFrame":
        """Each part's next forecast and past errors with its method and its row of `settings` (NaN for none)."""
        table, results = self.job.table, np.zeros((len(method), 6))
        for name in np.unique(method):
            own = settings[:, : len(METHODS[name].settings)]
            for setting in np.unique(own[method == name], axis=0):
                rows = (method == name) & (own == setting).all(axis=1)
                results[rows] = _record(table.demand[rows], name, setting)
        frame = _frame(results, ["Forecast", "ME", "MAD", "RMSE", "Tracking signal", "Out of control"])
        described = {"Description": table.details["description"].to_numpy()} if "description" in table.details else {}
        front = {"Part": table.parts, **described, "Class": self.classes, "Method": method}
        front |= dict(zip(HEADERS[1:3], settings.T, strict=True))
        return frame.assign(**front)[[*front, *frame.columns]]

    def notes(self) -> list[str]:
        table = self.job.table
        return [
            f"{len(table.parts):,} parts over {len(table.periods):,} {table.unit}s, from {table.source or 'a table'}.",
            f"A part is fast with demand in at least {fsn.FAST:.0%} of the periods, and non-moving below "
            f"{fsn.SLOW:.0%}.",
            "The search tries constants from 0.1 to 0.9 in steps of 0.1, and averages of 1 to 10 periods.",
            "Each period from the second on is forecast from the earlier ones. The settings are chosen on those same "
            "periods, so the scores flatter them a little; the formula COMPARE_METHODS holds periods back.",
            "Error is actual minus forecast: ME above 0 means that the forecast runs low. The tracking signal is the "
            f"cumulative error over the mean absolute error, and is out of control beyond {tracking.LIMIT:g}.",
            "Fewest signals favours forecasts that chase the last value, and least MAD those near zero. For stock "
            "levels, go by least RMSE.",
            "The method is that of Hemeimat, Al-Qatawneh, Arafeh and Masoud (2016).",
            *table.notes,
        ]


@workflow("method-selection", "Method selection")
def method_selection(job: WorkflowInput) -> Report:
    """Sorts parts into fast, slow and non-moving, tunes five methods for each class, and chooses by tracking signal
    and by RMSE."""
    study = Study.of(job, search.SEARCHED)
    job.progress("Forecasting each part", 5 / 6)
    choices: list[list[Any]] = []
    for group, name in study.groups():
        rows = [(CRITERIA[criterion], study.tuning.winner(criterion, group)) for criterion in CHOOSING]
        count = int((study.classes == name).sum())
        choices += [[name, count, by, *row.cells()] for by, row in (*rows, ("Baseline", study.tuning.zero(group)))]
    sheets = [
        ReportSheet(
            "Choice",
            f"Each class's best method by least RMSE and by fewest signals, beside forecasting nothing. {SCORES}",
            _frame(choices, ["Class", "Parts", "Chosen by", *HEADERS]),
            FORMATS,
        ),
        ReportSheet(
            "Best settings", f"Each method at its best for each class. {SCORES}", study.best_settings(), FORMATS
        ),
    ]
    for criterion in CHOOSING:
        by = CRITERIA[criterion][0].lower() + CRITERIA[criterion][1:]
        parts = _parts_with(study, {name: study.tuning.winner(criterion, group) for group, name in study.groups()})
        explanation = f"Each part's forecast per {job.table.unit}, and its record, with its class's choice by {by}."
        sheets.append(ReportSheet(f"Parts by {by}", explanation, parts, FORMATS))
    return Report("Method selection", sheets, study.notes())


def _search(job: WorkflowInput, method: str, title: str) -> Report:
    study, settings = Study.of(job, (method,)), search.grid(method)
    tried = [
        [name, *study.tuning.candidate(method, row, group).cells()]
        for group, name in study.groups()
        for row in range(len(settings))
    ]
    job.progress("Finding each part's own best setting", 1 / 2)
    own = np.full((len(study.classes), 2), np.nan)
    own[:, : settings.shape[1]] = search.best_per_part(job.table.demand, method)
    named = partial(_own_headers, method=method)
    parts = study.parts(np.full(len(own), method), own)
    sheets = [
        ("Best settings", f"The best setting for each class, by each criterion. {SCORES}", study.best_settings()),
        ("Every setting", f"Every setting that was tried. {SCORES}", _frame(tried, ["Class", *HEADERS])),
        (
            "Parts",
            "Each part's own setting with the least RMSE. With few demands, the class's setting is safer.",
            parts,
        ),
    ]
    return Report(title, [ReportSheet(name, why, named(rows), FORMATS) for name, why, rows in sheets], study.notes())


@workflow("search-moving-avg", "Search moving average")
def search_moving_avg(job: WorkflowInput) -> Report:
    """Tries moving averages of 1 to 10 periods, and finds the best for each class and each part."""
    return _search(job, "MOVING_AVG", "Moving average search")


@workflow("search-ses", "Search SES")
def search_ses(job: WorkflowInput) -> Report:
    """Tries exponential smoothing with alpha from 0.1 to 0.9, and finds the best for each class and each part."""
    return _search(job, "SES", "SES search")


@workflow("search-croston", "Search Croston")
def search_croston(job: WorkflowInput) -> Report:
    """Tries Croston's method with 81 pairs of constants, and finds the best for each class and each part."""
    return _search(job, "CROSTON", "Croston search")


@workflow("search-sba", "Search SBA")
def search_sba(job: WorkflowInput) -> Report:
    """Tries SBA with 81 pairs of constants, and finds the best for each class and each part."""
    return _search(job, "SBA", "SBA search")


@workflow("search-tsb", "Search TSB")
def search_tsb(job: WorkflowInput) -> Report:
    """Tries TSB with 81 pairs of constants, and finds the best for each class and each part."""
    return _search(job, "TSB", "TSB search")


def _parts_with(study: Study, choices: dict[str, Tuned]) -> "pd.DataFrame":
    cells = {name: choice.cells() for name, choice in choices.items()}
    chosen = [cells[name] for name in study.classes.tolist()]
    return study.parts(np.array([row[0] for row in chosen]), np.array([row[1:3] for row in chosen], float))


def _record(demand: Floats, method: str, settings: Floats) -> Floats:
    fitted = METHODS[method].fitted(demand, *settings)
    scores = (measures.me, measures.mad, measures.rmse, tracking.signal, tracking.out_of_control)
    return np.column_stack((METHODS[method].forecast(demand, *settings), *(score(demand, fitted) for score in scores)))


def _own_headers(frame: "pd.DataFrame", method: str) -> "pd.DataFrame":
    """With one method on a sheet, its settings go by their own names."""
    first, *second = METHODS[method].settings
    return frame.drop(columns=[] if second else ["Beta"]).rename(columns={HEADERS[1]: first.capitalize()})


def _frame(rows: Any, headers: list[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=headers)
