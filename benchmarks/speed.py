"""Speed at catalogue size, with statsforecast measured beside us in the same run. Needs the `bench` extra."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import spfc_udfs as f
from benchmarks.data import large_catalogue, load_frame, parser, print_table
from spfc_udfs.engine.arrays import Floats

SAMPLE = 1_000  # parts given to statsforecast's slow methods; its time is linear in them

_Row = tuple[str, str, str, str]


def seconds(call: Callable[[], object], number: int = 1, repeat: int = 5) -> float:
    return min(timeit.repeat(call, number=number, repeat=repeat)) / number


def row(what: str, measured: str, mark: str, met: bool) -> _Row:
    return what, measured, mark, "met" if met else "MISSED"


def faster(what: str, ours: float, peer: float, least: int) -> _Row:
    measured = f"{ours * 1000:,.0f} ms against {peer * 1000:,.0f} ms: {peer / ours:.0f} times as fast"
    return row(what, measured, f"{least} times", peer / ours >= least)


def beside_statsforecast(demand: Floats) -> Iterator[_Row]:
    from statsforecast import StatsForecast, models

    def peer(model: object, parts: int) -> float:
        part, period = np.indices(demand[:parts].shape)
        long = pd.DataFrame({"unique_id": part.ravel(), "ds": period.ravel(), "y": demand[:parts].ravel()})
        runs = (StatsForecast([model], freq=1, n_jobs=jobs) for jobs in (1, 2))
        return min(seconds(lambda run=run: run.forecast(df=long, h=1), repeat=2) for run in runs) * len(demand) / parts

    cells = demand.tolist()
    for ours, model in ((f.CROSTON, models.CrostonClassic()), (f.TSB, models.TSB(0.1, 0.1))):
        theirs = peer(model, len(demand))
        yield faster(f"{ours.name} from an array", seconds(lambda ours=ours: ours(demand)), theirs, 25)
        yield faster(f"{ours.name} from cell values", seconds(lambda ours=ours: ours(cells)), theirs, 4)
    for ours, model in ((f.ADIDA, models.ADIDA()), (f.IMAPA, models.IMAPA())):
        yield faster(ours.name, seconds(lambda ours=ours: ours(demand), repeat=2), peer(model, SAMPLE), 10)

    ours = seconds(lambda: f.CROSTON(cells[:1]), 1000)
    theirs = seconds(lambda: models.CrostonClassic().forecast(np.array(cells[0]), 1), 1000)
    measured = f"{ours * 1e6:.0f} against {theirs * 1e6:.0f} microseconds: {ours / theirs:.1f} times as long"
    yield row("One CROSTON formula", measured, "3 times", ours <= 3 * theirs)


def start_up() -> _Row:
    ours, theirs = (
        seconds(lambda module=module: subprocess.run([sys.executable, "-c", f"import {module}"], check=True))
        for module in ("spfc_udfs", "xlwings")
    )
    measured = f"{ours:.2f} s against xlwings' {theirs:.2f} s: {ours / theirs:.1f} times as long"
    return row("Start-up", measured, "1.3 times", ours <= 1.3 * theirs)


def lead_time_demand(demand: Floats) -> Iterator[_Row]:
    calendar = [[month % 12 == 4, month % 9 == 0] for month in range(70)]
    for name, call, most in (
        ("MARKOV_LTD", lambda: f.MARKOV_LTD(demand, 9, 0.95), 5),
        ("IFM_LTD", lambda: f.IFM_LTD(demand, calendar, 9, 0.95), 30),
    ):
        taken = seconds(call, repeat=1)
        yield row(f"{name} at 95% over 9 months", f"{taken:.1f} s", f"{most} s", taken < most)


def plan(demand: Path, parts: Path, out: Path) -> tuple[float, float]:
    """The seconds and the peak gigabytes (NaN on Windows) of one `spfc plan`, start-up included."""
    command = [sys.executable, "-m", "xlwings_addin.cli", "plan", demand, "--parts", parts, "--out", out, "--force"]
    start, peak = time.perf_counter(), np.nan
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if sys.platform == "win32":
        failed = process.wait()
    else:
        _, failed, used = os.wait4(process.pid, 0)
        peak = used.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    if failed:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, peak


def plans(data: Path, folder: Path) -> Iterator[_Row]:
    def copies(times: int) -> list[Path]:
        for name, frame in (
            ("demand", load_frame(data, "raf").iloc[:, -60:]),
            ("parts", load_frame(data, "raf_parts")),
        ):
            pd.concat([frame] * times, ignore_index=True).rename("P{}".format).to_csv(folder / name, index_label="part")
        return [(folder / name).replace(folder / f"{name}.csv") for name in ("demand", "parts")]

    def within(what: str, used: tuple[float, float], most: float, memory: float) -> _Row:
        met = used[0] < most and not used[1] >= memory
        return row(what, f"{used[0]:.0f} s, {used[1]:.1f} GB", f"{most:.0f} s, {memory:g} GB", met)

    yield within(
        "Plan, 5,000 parts to a workbook", plan(data / "raf.csv", data / "raf_parts.csv", folder / "p.xlsx"), 15, 1
    )
    files = copies(7)
    yield within("Plan, 35,000 parts to a workbook", plan(*files, folder / "p.xlsx"), 60, 2)
    to_csv = plan(*files, folder / "p.csv")
    yield within("Plan, 35,000 parts to CSV", to_csv, 60, 2)
    yield within("Plan, 350,000 parts to CSV", plan(*copies(70), folder / "p.csv"), 12 * to_csv[0], 2)


def main() -> None:
    data = parser(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as folder:
        # First, while this process is small: a child's peak memory starts from its parent's.
        planned = list(plans(data, Path(folder)))
    demand = large_catalogue(data)
    rows = [*beside_statsforecast(demand), start_up(), *lead_time_demand(demand), *planned]
    print_table(["Job", "Measured", "Mark", "Result"], rows, "Speed on 35,000 parts x 60 months")


if __name__ == "__main__":
    main()
