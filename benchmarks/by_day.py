"""Plans from dated issues, run request by request on later days; and lead times learned from real deliveries."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import spfc
from benchmarks.data import data_folder, print_table
from spfc_udfs import LEAD_TIME
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.requests.lines import Requests
from spfc_udfs.engine.stock.by_day import Days, replay

EPOCH = pd.Timestamp("2000-01-01")
PLANS = {"By the day": {}, "Monthly totals": {"period": "month"}}


def dates(days: Any) -> Any:
    return EPOCH + pd.to_timedelta(days, "D")


def run(parts: pd.DataFrame, lines: pd.DataFrame, days: Days, real: Deliveries, **options: Any) -> list[str]:
    """Planned from the lines before `days`. `parts` has Part, Price and Lead time (days); `lines` row, day and size."""
    past = lines[lines.day < days.first]
    issues = pd.DataFrame({"Part": parts.Part[past.row].to_numpy(), "Date": dates(past.day), "Quantity": past["size"]})
    made = spfc.plan(issues, parts, as_of=dates(days.first - 1).date(), **options)
    plan = made.parts.set_index("part").reindex(parts.Part)
    # A part that the lines do not show is not in the plan, and none is held.
    low, high, ones = plan["min"].fillna(0).to_numpy(), plan["max"].fillna(0).to_numpy(), np.ones(len(parts))
    asked = Requests(lines.row.to_numpy(), lines.day.to_numpy(), lines["size"].to_numpy(float)).in_order()
    done = replay(asked, days, real, (low, high, 0 * ones, ones), np.ceil((low + high + 1) / 2).clip(max=high))
    busy = np.bincount(past.row, minlength=len(parts)) >= 12 * (days.first - past.day.min()) / 365
    served = (1 - done.stock_outs[group].sum() / done.demands[group].sum() for group in (ones > 0, busy, ~busy))
    stock = done.average_stock @ parts.Price, plan.average_value.sum()
    return [*(f"{share:.1%}" for share in served), *(f"{value:,.0f}" for value in stock)]


def simulated() -> Iterator[list[str]]:
    """500 parts at steady rates: three years known, two to settle, and ten scored."""
    rng, count, days = np.random.default_rng(7), 500, Days(1096, 1826, 5476)
    rate, supplier = rng.lognormal(1.1, 1.7, count).clip(0.2, 1200), rng.integers(12, size=count)
    quoted = rng.choice([3.0, 7, 14, 30, 60, 90], count)
    parts = pd.DataFrame({"Part": [f"P{row}" for row in range(count)], "Lead time (days)": quoted})
    parts = parts.assign(
        Price=(rng.lognormal(4.8, 1.1, count) / rate**0.4).round(2), Supplier=[f"S{n}" for n in supplier]
    )
    rows = np.repeat(np.arange(count), rng.poisson(rate * days.end / 365))
    sizes = rng.geometric(1 / np.where(rng.random(count) < 0.6, 1, rng.uniform(2, 10, count))[rows])
    lines = pd.DataFrame({"row": rows, "day": rng.integers(days.end, size=len(rows)), "size": sizes})
    for name, options in PLANS.items():
        yield ["Simulated, on time", name, *run(parts, lines, days, Deliveries.about(quoted), **options)]

    late = Deliveries(quoted * np.linspace(0.9, 2.2, 12)[supplier], rng.uniform(0.15, 0.5, 12)[supplier])
    bought = np.repeat(np.arange(count), np.minimum(rate.round().astype(int), 12))
    ordered = rng.integers(days.first, size=len(bought))
    came = ordered + np.ceil(late.of(bought).within(rng.random(len(bought))))
    receipts = pd.DataFrame({"Part": parts.Part[bought].to_numpy(), "Order date": dates(ordered)})
    receipts["Receipt date"] = dates(np.where(came < days.first, came, np.nan))
    for name, options in (("By the day, as quoted", {}), ("By the day, with receipts", {"receipts": receipts})):
        yield ["Simulated, late suppliers", name, *run(parts, lines, days, late, **options)]


def retail(folder: Path) -> Iterator[list[str]]:
    """Seven months known and three scored, for the items sold by then. The lead times are made up."""
    sold = pd.read_csv(folder / "order_lines.csv", parse_dates=["date"], dtype={"part": str}).query("quantity > 0")
    first, end = ((pd.Timestamp(day) - EPOCH).days for day in ("2011-07-01", "2011-10-01"))
    sold["day"] = (sold.date - EPOCH).dt.days
    prices = sold[sold.day < first].groupby("part").price.median().loc[lambda price: price > 0]
    quoted = np.random.default_rng(1).choice([3.0, 7, 14, 30], len(prices))
    parts = pd.DataFrame({"Part": prices.index, "Price": prices.to_numpy(), "Lead time (days)": quoted})
    lines = sold.assign(row=prices.index.get_indexer(sold.part), size=sold.quantity).query("row >= 0")
    for name, options in PLANS.items():
        yield ["Retail", name, *run(parts, lines, Days(first, first, end), Deliveries.about(quoted), **options)]


def deliveries(folder: Path) -> list[list[str]]:
    """Each year's orders are foretold on its first day, for the parts with a delivery before it."""
    orders = pd.read_csv(folder / "deliveries.csv", parse_dates=["ordered", "received"])
    orders = orders.assign(took=(orders.received - orders.ordered).dt.days).query("took > 0")
    levels, took, ours, average = np.array([0.5, 0.75, 0.9]), [], [], []
    for year in range(2011, 2015):
        known, done = orders[orders.ordered.dt.year < year], orders[orders.received.dt.year < year]
        coming = orders[(orders.ordered.dt.year == year) & orders.part.isin(done.part)]
        cells = [known[[name]].astype(str).to_numpy().tolist() for name in ("part", "ordered", "received", "supplier")]
        said = (dict(LEAD_TIME(*cells[:3], level, cells[3], f"{year - 1}-12-31")) for level in levels)
        ours.append(np.column_stack([coming.part.map(each) for each in said]))
        average.append(np.outer(coming.part.map(done.groupby("part").took.mean()), np.ones(len(levels))))
        took.append(coming.took.to_numpy()[:, None])
    misses = {
        "LEAD_TIME": np.vstack(took) - np.vstack(ours),
        "The part's average": np.vstack(took) - np.vstack(average),
    }
    return [
        [name, *(f"{share:.1%}" for share in (miss <= 0).mean(axis=0)), f"{(miss * (levels - (miss < 0))).mean():.1f}"]
        for name, miss in misses.items()
    ]


def main() -> None:
    folder = data_folder(__doc__)
    headers = ["Store", "Plan", "Requests served", "Busy parts", "Slow parts", "Average stock", "The plan said"]
    print_table(headers, [*simulated(), *retail(folder)], "Run by the day")
    print_table(["Lead time from", "Within 50%", "Within 75%", "Within 90%", "Loss, days"], deliveries(folder))


if __name__ == "__main__":
    main()
