"""Bhosale's workflow: take the spikes out of often-used parts, and show what that saves and what it costs."""

from typing import Any

import numpy as np

from spfc_udfs.engine.accuracy.first_fill import first_fill, stock_for
from spfc_udfs.engine.accuracy.spike_trial import MIN_HISTORY, TEST_PERIODS, Treatment, outcome, squared_error, treat
from spfc_udfs.engine.arrays import Floats, ratio
from spfc_udfs.engine.classify.movers import CLASSES, FAST, MEDIUM
from spfc_udfs.engine.clean import spikes
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.forecast.weighted_average import RECENT, WEIGHT
from spfc_udfs.engine.phrases import counted
from spfc_udfs.planning.inputs.catalogue import numbers
from spfc_udfs.planning.report import Report, ReportSheet
from spfc_udfs.planning.workflows.declare import WorkflowInput, workflow
from spfc_udfs.tables.model import DemandTable


@workflow("spike-normalization", "Spike normalization")
def spike_normalization(given: WorkflowInput) -> Report:
    """Replaces spikes in fast and medium movers by their mean, and compares forecast error, inventory value and
    availability before and after."""
    table, demand = given.table, given.table.demand
    if demand.shape[1] < MIN_HISTORY + TEST_PERIODS:
        raise SpfcError(
            f"The history has {counted(demand.shape[1], 'period')}, but this needs {MIN_HISTORY} to learn from and "
            f"{TEST_PERIODS} to test on. Give a longer history; 27 months is best."
        )
    order_lines, prices = numbers(table, "order_lines"), numbers(table, "price")
    priced = not np.isnan(prices).all()

    given.progress("Testing on the last periods", 0)
    tested, actual = treat(demand[:, :-TEST_PERIODS], order_lines), demand[:, -TEST_PERIODS:]
    given.progress("Normalizing the latest history", 0.5)
    latest = treat(demand, order_lines)
    sheets = [
        _before_and_after(tested, actual, np.nan_to_num(prices) if priced else None),
        _test(table, tested, actual),
        _forecasts(table, latest),
        _passes(table, latest),
        _movers(latest),
    ]
    given.progress("Normalizing the latest history", 1)
    notes = _notes(tested, order_lines, prices)
    if given.lead_time is not None:
        notes.append("The lead time is not used: this method stocks one period's forecast.")
    return Report("Spike normalization", sheets, notes + table.notes)


def _sheet(name: str, explanation: str, columns: Any, formats: dict[str, str]) -> ReportSheet:
    import pandas as pd

    return ReportSheet(name, explanation, pd.DataFrame(columns), formats)


def _before_and_after(tested: Treatment, actual: Floats, prices: Floats | None) -> ReportSheet:
    forecasts = {
        "Before normalizing": tested.before,
        "After normalizing": tested.after,
        "Baseline: plain average": tested.history.mean(axis=1),
        "Baseline: zero": np.zeros(len(actual)),
    }
    value = "Inventory (units)" if prices is None else "Inventory value"
    prices = np.ones(len(actual)) if prices is None else prices
    rows = []
    for group, chosen in (("Normalized parts", tested.treated), ("All parts", np.ones(len(actual), bool))):
        before = outcome(actual[chosen], tested.before[chosen], prices[chosen])
        for name, forecast in forecasts.items():
            score = outcome(actual[chosen], forecast[chosen], prices[chosen])
            changes = ratio(np.array([score.mse, score.stock_value]), np.array([before.mse, before.stock_value])) - 1
            rows.append(
                {
                    "Group": group,
                    "Parts": int(chosen.sum()),
                    "Forecast": name,
                    "MSE": score.mse,
                    value: score.stock_value,
                    "Availability": score.availability,
                    "Change in MSE": changes[0],
                    "Change in inventory": changes[1],
                    "Change in availability (points)": 100 * (score.availability - before.availability),
                }
            )
    return _sheet(
        "Before and after",
        f"How each forecast did in the last {TEST_PERIODS} periods, which it had not seen. Normalizing lowers the "
        "stock, and with it the availability: the share of demands met at once and in full.",
        rows,
        {"MSE": "#,##0.00", value: "#,##0", "Availability": "0.0%"}
        | dict.fromkeys(["Change in MSE", "Change in inventory"], "+0.0%;-0.0%;0.0%")
        | {"Change in availability (points)": "+0.0;-0.0;0.0"},
    )


def _test(table: DemandTable, tested: Treatment, actual: Floats) -> ReportSheet:
    chosen = tested.treated
    actual, both = actual[chosen], {"before": tested.before[chosen], "after": tested.after[chosen]}
    decimals = {f"Forecast {when}": forecast for when, forecast in both.items()}
    decimals |= {f"MSE {when}": squared_error(actual, forecast) for when, forecast in both.items()}
    columns = {"Part": np.array(table.parts, object)[chosen], "Mover": tested.movers[chosen]} | decimals
    columns |= {f"Stock {when}": stock_for(forecast) for when, forecast in both.items()}
    columns["Periods with demand"] = (actual > 0).sum(axis=1)
    columns |= {f"Met {when}": first_fill(actual, stock_for(forecast))[1] for when, forecast in both.items()}
    return _sheet("Test", "The parts that were normalized for the test.", columns, dict.fromkeys(decimals, "#,##0.00"))


def _forecasts(table: DemandTable, latest: Treatment) -> ReportSheet:
    described = {"Description": table.details["description"].tolist()} if "description" in table.details else {}
    return _sheet(
        "Forecasts",
        "Demand per period from the next period on, from the latest history. Use the forecast after normalizing only "
        "where you know that the spike will not come again.",
        {"Part": table.parts}
        | described
        | {
            "Order lines": latest.order_lines,
            "Mover": latest.movers,
            "SD / mean": spikes.spike_ratio(latest.history),
            "Normalized": np.where(latest.treated, "Yes", ""),
            "Forecast before": latest.before,
            "Forecast after": latest.after,
        },
        dict.fromkeys(["SD / mean", "Forecast before", "Forecast after"], "#,##0.00"),
    )


def _passes(table: DemandTable, latest: Treatment) -> ReportSheet:
    chosen = latest.treated.nonzero()[0]
    history, periods = latest.history[chosen], table.periods[-latest.history.shape[1] :]
    rows: list[tuple[Any, ...]] = []
    for number, (parts, at, means) in enumerate(spikes.replacements(history), start=1):
        was, ratio_before = history[parts, at], spikes.spike_ratio(history[parts])
        history[parts, at] = means
        ratio_after = spikes.spike_ratio(history[parts])
        rows += zip(chosen[parts], [number] * len(at), at, was, means, ratio_before, ratio_after, strict=True)
    decimals = ["Demand", "Replaced by", "SD / mean before", "SD / mean after"]
    cells = [(table.parts[part], number, periods[at], *figures) for part, number, at, *figures in sorted(rows)]
    return _sheet(
        "Passes",
        "Every demand that was replaced in the latest history. Your own table is not changed.",
        {name: [row[column] for row in cells] for column, name in enumerate(["Part", "Pass", "Period", *decimals])},
        dict.fromkeys(decimals, "#,##0.00"),
    )


def _movers(latest: Treatment) -> ReportSheet:
    members = latest.movers == np.array(CLASSES)[:, None]
    return _sheet(
        "Movers",
        "The mover classes in the latest history. Slow movers are left alone: their rare demands are not spikes.",
        {
            "Mover": CLASSES,
            "Parts": members.sum(axis=1),
            "Share of order lines": ratio(members @ latest.order_lines, np.array(latest.order_lines.sum())),
            "Normalized": (members & latest.treated).sum(axis=1),
        },
        {"Share of order lines": "0.0%"},
    )


def _notes(tested: Treatment, order_lines: Floats, prices: Floats) -> list[str]:
    notes = [
        f"The test learns from {tested.history.shape[1]} periods and is scored on the {TEST_PERIODS} after them. The "
        "stock is one period's forecast, raised to whole units and topped up every period.",
        f"Fast movers make up the first {FAST:.0%} of all order lines, and medium movers take that to {MEDIUM:.0%}.",
        f"While standard deviation / mean is above {spikes.THRESHOLD}, a fast or medium mover's largest demand is "
        f"replaced by its mean, {spikes.PASSES} times at most.",
        f"The forecast is {WEIGHT:.0%} of the mean of the last {RECENT} periods plus {1 - WEIGHT:.0%} of the mean of "
        "those before.",
    ]
    if uncounted := np.isnan(order_lines).sum():
        notes.append(f"For {counted(uncounted, 'part')} with no order lines, each period with demand counts as one.")
    if uncounted < len(order_lines):
        notes.append("The order lines are those of the whole table, test periods included. They only set the classes.")
    if np.isnan(prices).all():
        notes.append("There are no prices, so inventory is counted in units.")
    elif unpriced := np.isnan(prices).sum():
        notes.append(f"The inventory value leaves out {counted(unpriced, 'part')} with no price.")
    if (rare := ((tested.history > 0).mean(axis=1) < 0.5)[tested.treated].sum()) > 0:
        notes.append(
            f"{rare:,} of the {tested.treated.sum():,} parts normalized for the test have demand in under half of "
            "their periods. On such parts the rule mostly erases real demand."
        )
    return notes
