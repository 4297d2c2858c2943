"""The comparison of Hemeimat et al. (2016) on real histories, every method on a holdout, and the time they take.

With statsforecast installed, ADIDA and IMAPA are also compared with it.
"""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.data import cpu_seconds, data_folder, large_catalogue, load_sets, print_table
from spfc_udfs.engine.accuracy import comparison
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.classify import fsn
from spfc_udfs.engine.forecast.choice import best_methods
from spfc_udfs.engine.forecast.methods import METHODS
from spfc_udfs.engine.forecast.search import SEARCHED, TRACKING
from spfc_udfs.engine.forecast.tuning import Tuned, tune
from spfc_udfs.engine.scores import measures
from spfc_udfs.planning.workflows import WORKFLOWS
from spfc_udfs.planning.workflows.declare import WorkflowInput
from spfc_udfs.tables.model import DemandTable

STUDIED, HELD_BACK = 16, 12  # months: the paper's length, and the year after
FEWEST_PARTS = 20


def classes(sets: dict[str, Floats]) -> Iterator[tuple[str, Floats]]:
    """Each class of each set over both stretches. As in the paper, every part has demand in the studied months."""
    for title, demand in sets.items():
        window = demand[:, -STUDIED - HELD_BACK :]
        window = window[window[:, :STUDIED].any(axis=1)]
        found = fsn.fsn_class(window[:, :STUDIED])
        for name in fsn.CLASSES:
            if (found == name).sum() >= FEWEST_PARTS:
                yield f"{title}, {name.lower()}", window[found == name]


def paper_comparison(sets: dict[str, Floats]) -> None:
    errors, signals, later = [], [], []
    for name, demand in classes(sets):
        tuning = tune(demand[:, :STUDIED], np.ones((len(demand), 1), bool))
        by_rmse, by_mad, by_signals = (tuning.winner(criterion, 0) for criterion in ("MSE", "MAD", TRACKING))
        least = [tuning.best(method, "MSE", 0).rmse for method in SEARCHED]
        errors.append([name, len(demand), *least, tuning.zero(0).rmse, by_rmse.method, by_mad.method])
        signals.append([name, *(tuning.best(method, TRACKING, 0).signals for method in SEARCHED), label(by_signals)])
        scores = [later_rmse(demand, choice) for choice in (by_rmse, by_signals)]
        zeros = float((demand[:, STUDIED:] ** 2).mean() ** 0.5)
        later.append([name, label(by_rmse), *scores, f"{scores[1] / scores[0] - 1:+.0%}", zeros])
    print_table(["Class", "Parts", *SEARCHED, "All zeros", "Best by RMSE", "Best by MAD"], errors, "Least RMSE", 2)
    print_table(["Class", *SEARCHED, "Best"], signals, "Fewest periods out of control, per part", 2)
    headers = ["Class", "Choice by RMSE", "Its RMSE", "RMSE of the choice by signals", "Change", "All zeros"]
    print_table(headers, later, f"The next {HELD_BACK} months", 2)


def label(choice: Tuned) -> str:
    return f"{choice.method} {', '.join(f'{setting:g}' for setting in choice.settings)}"


def later_rmse(demand: Floats, choice: Tuned) -> float:
    fitted = METHODS[choice.method].fitted(demand, *choice.settings)
    return float(measures.mse(demand[:, STUDIED:], fitted[:, STUDIED:]).mean() ** 0.5)


def every_method(sets: dict[str, Floats]) -> None:
    rows: dict[str, list[float]] = {}
    for demand in sets.values():
        known, actual = demand[:, :-HELD_BACK], demand[:, -HELD_BACK:]
        scores = {entry.method: entry.scores for entry in comparison.compare(demand, None, HELD_BACK).entries}
        chosen, forecast = best_methods(known), np.zeros(actual.shape)
        for name in np.unique(chosen):
            forecast[chosen == name] = METHODS[name].forecast(known[chosen == name])[:, None]
        scores["Automatic choice"] = comparison.table_scores(actual, forecast, known)
        for name, score in scores.items():
            if score:
                rows.setdefault(name, []).extend((score["RMSSE"], score["MASE"]))
    headers = [f"{title} {measure}" for title in sets for measure in ("RMSSE", "MASE")]
    print_table(["Method", *headers], ([name, *row] for name, row in rows.items()), "COMPARE_METHODS, last 12 months")


def timing(large: Floats) -> None:
    jobs = [WorkflowInput(as_table(demand)) for demand in (large[:1223, -STUDIED:], large)]
    names = ["method-selection", *(f"search-{method.lower().replace('_', '-')}" for method in SEARCHED)]
    rows = ([name, *(cpu_seconds(partial(WORKFLOWS[name].run, job), 1) for job in jobs)] for name in names)
    print_table(["Workflow", "1,223 parts x 16 months", "35,000 parts x 60 months"], rows, "CPU seconds", 2)


def as_table(demand: Floats) -> DemandTable:
    parts, periods = map(range, demand.shape)
    return DemandTable(list(map(str, parts)), list(periods), "period", demand, pd.DataFrame(index=parts))


def beside_statsforecast(sets: dict[str, Floats]) -> None:
    from statsforecast import models

    rows: list[list[Any]] = []
    for name in ("ADIDA", "IMAPA"):
        model, ours = getattr(models, name)(), METHODS[name].forecast
        theirs = np.array([model.forecast(history, 1)["mean"][0] for demand in sets.values() for history in demand])
        same = np.isclose(np.concatenate([ours(demand) for demand in sets.values()]), theirs, rtol=1e-5, atol=1e-12)
        rows.append([name, f"{same.sum():,} of {len(same):,}"])
    print_table(["Method", "Real parts that agree to 5 digits"], rows, "Beside statsforecast")


def main() -> None:
    folder = data_folder(__doc__)
    sets = load_sets(folder)
    paper_comparison(sets)
    every_method(sets)
    timing(large_catalogue(folder))
    if find_spec("statsforecast"):
        beside_statsforecast(sets)


if __name__ == "__main__":
    main()
