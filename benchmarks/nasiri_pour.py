"""Nasiri Pour's comparison on a seeded sample of each real set's lumpy parts, and how long the networks take."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import wilcoxon

import spfc_udfs
from benchmarks.data import cpu_seconds, load_demand, load_sets, parser, print_table
from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.forecast.networks.comparison import ALL_ZERO, Comparison, compare, lumpy_parts, sample
from spfc_udfs.engine.forecast.networks.holdout import Blocks
from spfc_udfs.engine.forecast.networks.training import forget_fits
from spfc_udfs.engine.scores.across import percent_best
from spfc_udfs.planning.workflows import WORKFLOWS
from spfc_udfs.planning.workflows.declare import WorkflowInput
from spfc_udfs.tables.read import read_demand

FORMULAS = ("HYBRID_NN", "MLP_FORECAST", "GRNN_FORECAST", "ELMAN_FORECAST")
PAPER_PERIODS = 67


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--parts", type=int, default=200, help="lumpy parts to draw from each set")
    options.add_argument("--workflow", action="store_true", help="also time the workflow on the air force's parts")
    given = options.parse_args()

    hybrid_rows = []
    for name, demand in load_sets(given.data).items():
        blocks = Blocks.of(demand.shape[1])
        lumpy = lumpy_parts(demand, blocks)
        comparison = compare(demand[sample(lumpy, given.parts)], blocks)
        summary = comparison.summary()
        print_table(
            ["Method", *summary[ALL_ZERO]],
            [[method, *scores.values()] for method, scores in summary.items()],
            f"{name}: {len(comparison.actual)} of {len(lumpy):,} lumpy parts, {comparison.has_demand.sum()} with "
            f"demand in the test block; blocks {'-'.join(map(str, blocks))}",
        )
        hybrid_rows.append([name, *hybrid_in_detail(comparison)])
    headers = ["Set", "Percent best of the paper's three", "Periods with demand", "Periods called", "Calls right"]
    print_table(
        [*headers, "MASE below all zero", "MASE above all zero", "p", "Worst A-MAPE"], hybrid_rows, "The hybrid"
    )

    history = load_demand(given.data, "raf")[:, -PAPER_PERIODS:]
    time_formulas(history[lumpy_parts(history, Blocks.of(PAPER_PERIODS))[0]].tolist())
    if given.workflow:
        time_workflow(given.data)


def hybrid_in_detail(comparison: Comparison) -> list[object]:
    """Table IV's contest, how good the calls of demand are, and a paired test against forecasting nothing."""
    forecasts = comparison.forecasts
    share = percent_best(comparison.actual, np.array([forecasts[name] for name in ("Hybrid", "SBA", "Elman")]))[0]
    called, occurred = forecasts["Hybrid"] > 0, comparison.actual > 0
    gaps: Floats = comparison.scores("Hybrid")["MASE"] - comparison.scores(ALL_ZERO)["MASE"]
    gaps = gaps[np.abs(gaps) > 1e-12]
    return [
        *(f"{value:.1%}" for value in (share, occurred.mean(), called.mean())),
        f"{(called & occurred).sum()} of {called.sum()}",
        int((gaps < 0).sum()),
        int((gaps > 0).sum()),
        f"{wilcoxon(gaps).pvalue:.1g}" if len(gaps) else "-",
        f"{np.nanmax(comparison.scores('Hybrid')['A-MAPE']):,.0f}",
    ]


def time_formulas(history: list[float]) -> None:
    def untrained(name: str, *arguments: object) -> None:
        forget_fits()
        spfc_udfs.FUNCTIONS[name](history, *arguments)

    rows = [
        [
            name,
            min(first_call_seconds(name, history) for _ in range(3)),
            cpu_seconds(partial(untrained, name)),
            cpu_seconds(partial(spfc_udfs.FUNCTIONS[name], history)),
            cpu_seconds(partial(untrained, "DEMAND_FITTED", name)),
        ]
        for name in FORMULAS
    ]
    headers = ["Formula", "First, with Python's start", "Another part", "Again", "DEMAND_FITTED"]
    print_table(headers, rows, f"CPU seconds for one part of {PAPER_PERIODS} periods")


def first_call_seconds(name: str, history: list[float]) -> float:
    script = f"import time, spfc_udfs; spfc_udfs.{name}({history}); print(time.process_time())"
    return float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)


def time_workflow(folder: Path) -> None:
    table = read_demand(folder / "raf.csv")
    forget_fits()
    seconds = cpu_seconds(lambda: WORKFLOWS["lumpy-demand"].run(WorkflowInput(table)), repeat=1)
    print(f"The workflow on {len(table.parts):,} parts x {len(table.periods)} months: {seconds:.0f} CPU seconds")


if __name__ == "__main__":
    main()
