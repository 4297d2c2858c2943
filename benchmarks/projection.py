"""On held-back refinery months: do the projected purchases come true, and what does half the money buy?

The refinery gives one stock figure, which serves as the opening stock of every window.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import spfc
from benchmarks.data import data_folder, load_frame, print_table
from spfc_udfs.engine.arrays import Floats

YEAR = 12


def followed(parts: pd.DataFrame, order: Floats, future: Floats, pause: int = 1) -> tuple[float, int]:
    """The value bought in twelve months and the demands served in full. After `order`, none goes out for `pause`."""
    low, high, price = (parts[name].to_numpy(float) for name in ("min", "max", "price"))
    stock, lead = parts.on_hand.to_numpy(float, copy=True), parts.lead_time.to_numpy().round().astype(int)
    position, due, bought, served = stock.copy(), np.zeros((YEAR + lead.max(), len(low))), 0.0, 0
    for month, demand in enumerate(future.T):
        if month:
            order = np.where((position <= low) & (month >= pause), high - position, 0)
        due[month + lead, np.arange(len(low))] += order
        bought += order @ price
        stock += due[month]
        served += int(((demand > 0) & (demand <= stock)).sum())
        stock, position = stock - demand, position + order - demand
    return bought, served


def halved(parts: pd.DataFrame) -> Floats:
    """Odd orders are rounded up and down in turn, dearest first, so that the money is halved too."""
    order = parts.order_now.to_numpy(float)
    odd = np.flatnonzero(order % 2)
    half = order // 2
    half[odd[np.argsort(-parts.price.to_numpy()[odd])][::2]] += 1
    return half


def refinery(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The parts with a price, a stock figure, a lead time and today's levels. Lead times are in whole months."""
    demand, parts = load_frame(folder, "oil").fillna(0).clip(lower=0), load_frame(folder, "oil_parts")
    columns = ["price", "on_hand", "current_min", "current_max", "lead_time_days"]
    parts = parts.loc[parts[columns].notna().all(axis=1) & (parts.price > 0) & (parts.price_suspect == 0), columns]
    parts["lead time (months)"] = np.ceil(parts.pop("lead_time_days") / 30.4 - 0.25).clip(lower=1)
    return demand.loc[parts.index].rename_axis("part"), parts.rename_axis("part")


def main() -> None:
    demand, table = refinery(data_folder(__doc__))
    projected, spent = [], []
    for back in (24, 12):
        known, future = demand.iloc[:, :-back], demand.to_numpy(float)[:, -back:][:, :YEAR]
        plan, window = spfc.plan(known, table), f"{back} to {back - YEAR + 1} months back"
        parts, months = plan.parts, plan.months[:YEAR]
        today = parts.assign(min=parts.current_min, max=np.maximum(parts.current_max, parts.current_min))
        own = np.where(today.on_hand <= today["min"], today["max"] - today.on_hand, 0)
        for name, levels, order, expected in (
            ("This plan", parts, parts.order_now.to_numpy(), months.purchase_value.sum()),
            ("Today's levels", today, own, months.today_purchase_value.sum()),
        ):
            bought, now = followed(levels, order, future)[0], order @ parts.price
            later = f"{(expected - now) / (bought - now) - 1:+.1%}"
            projected.append([window, name, round(expected), round(bought), f"{expected / bought - 1:+.1%}", later])
        used = known.to_numpy().any(axis=1)
        some, now = parts[used], parts.order_value[used].sum()
        expected, bought = some.purchase_value.sum(), followed(some, some.order_now.to_numpy(), future[used])[0]
        errors = (f"{(expected - less) / (bought - less) - 1:+.1%}" for less in (0, now))
        projected.append([window, "This plan, parts used before", round(expected), round(bought), *errors])

        orders = {"Nothing": np.zeros(len(parts)), "Every order halved": halved(parts)}
        orders["--spend, the same money"] = spfc.plan(
            known, table, spend=float(halved(parts) @ parts.price)
        ).parts.order_now.to_numpy()
        orders["All orders"] = parts.order_now.to_numpy()
        served = np.array([[followed(parts, order, future, pause)[1] for pause in (1, 6)] for order in orders.values()])
        for (name, order), gained in zip(orders.items(), served - served[0], strict=True):
            shown = (f"{gain:,} ({gain / most:.0%})" for gain, most in zip(gained, served[-1] - served[0], strict=True))
            spent.append([window, name, round(order @ parts.price), *shown])
    headers = ["Window", "Levels", "Projected", "Bought", "Off by", "Without the first order"]
    print_table(headers, projected, f"The first year's purchases of {len(table):,} parts")
    headers = ["Window", "Ordered now", "Money", "Next order in a month", "In six months"]
    print_table(headers, spent, "More demands served in the year than with no order now")


if __name__ == "__main__":
    main()
