"""Was the last plan right? Its levels, replayed on the demand that has come since."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.stock import simulation
from spfc_udfs.planning.inputs.catalogue import Catalogue, identity, period_labels
from spfc_udfs.planning.inputs.previous import PreviousPlan
from spfc_udfs.planning.policy.outcome import replay_settled, replayed
from spfc_udfs.tables.model import DemandTable

if TYPE_CHECKING:
    import pandas as pd

RECORD = (
    *("first_period", "last_period", "demands", "availability_promised", "availability", "value_filled"),
    *("average_value", "orders", "from_your_stock", "overrides", "demands_saved", "override_value"),
)


@dataclass(frozen=True)
class TrackRecord:
    plans: "pd.DataFrame"  # RECORD, a row for each plan that has been judged, oldest first
    ran_short: "pd.DataFrame | None" = None  # these two are of the last plan, if periods have passed since
    overrides: "pd.DataFrame | None" = None


def periods_since(table: DemandTable, previous: PreviousPlan, notes: list[str]) -> int:
    labels = period_labels(table)
    if previous.last_period in labels[:-1]:
        return len(labels) - 1 - labels.index(previous.last_period)
    if previous.last_period is None:
        cause = "it does not say where its history ended; a plan workbook does"
    elif previous.last_period == labels[-1]:
        cause = f"the history has no {table.unit} that is new"
    else:
        cause = f"its history ended with {previous.last_period}, which this history does not have"
    notes.append(f"The last plan cannot be judged yet: {cause}.")
    return 0


def track_record(
    catalogue: Catalogue, previous: PreviousPlan, old: "pd.DataFrame", new_periods: int, review: float
) -> TrackRecord:
    """`old` is the last plan, row for row."""
    import pandas as pd

    table, parts = catalogue.table, (old["min"].notna() & old["max"].notna()).to_numpy() & catalogue.in_use
    if not new_periods or not parts.any():
        return TrackRecord(previous.record)
    periods = range(len(table.periods) - new_periods, len(table.periods))
    low, high, model_low, model_high = (
        old[name].to_numpy(float) for name in ("min", "max", "reorder_point", "order_up_to")
    )
    model_high = np.where(np.isnan(model_high), model_low + (high - low) * (model_low > 0), model_high)
    done, without = (
        replay_settled(catalogue, parts, *rule, periods, review) for rule in ((low, high), (model_low, model_high))
    )
    rows, demand = np.flatnonzero(parts), catalogue.demand[parts, periods.start :]
    demands, opening = np.count_nonzero(demand, axis=1), (old.on_hand + old.on_order.fillna(0)).to_numpy(float)[parts]
    short_of_stock = _short_from(catalogue, parts, demand, low, high, opening)
    counted = ~np.isnan(opening)

    def listing(chosen: Flags, **columns: np.ndarray) -> "pd.DataFrame":
        levels = {"min": low[rows[chosen]], "max": high[rows[chosen]]}
        return pd.DataFrame(
            identity(table, rows[chosen]) | levels | {name: each[chosen] for name, each in columns.items()}
        )

    causes = ["Used more than its levels cover", "None is held"]
    cause = np.where(done.stock_outs > 0, np.where(high[parts] > 0, *causes), "The stock was still below its levels")
    ran_short = listing(
        (done.stock_outs > 0) | (short_of_stock > 0),
        opening_stock=opening,
        used=done.demanded,
        times_short=np.maximum(done.stock_outs, short_of_stock),
        used_value=done.demanded * catalogue.price[parts],
        reason=cause,
    ).sort_values(["used_value", "used"], ascending=False, ignore_index=True)

    overridden = ((low != model_low) | (high != model_high))[parts]
    saved, extra = without.stock_outs - done.stock_outs, done.average_stock - without.average_stock
    verdict = np.select(
        [saved > 0, saved < 0, extra > 0, extra < 0],
        [
            "Helped: it served demands that would have waited",
            "Hurt: demands waited",
            "Not needed so far",
            "Saved stock",
        ],
        "No difference",
    )
    overrides = listing(
        overridden,
        reorder_point=model_low[parts],
        order_up_to=model_high[parts],
        used=done.demanded,
        demands_saved=saved,
        override_value=extra * catalogue.worth[parts],
        verdict=verdict,
    ).sort_values("override_value", key=abs, ascending=False, ignore_index=True)

    labels, asked = period_labels(table), demands[counted].sum()
    figures = (
        *(
            labels[periods.start],
            labels[-1],
            int(demands.sum()),
            previous.promised,
            *replayed(catalogue, parts, done, periods),
        ),
        1 - short_of_stock[counted].sum() / asked if asked else np.nan,
        *(len(overrides), int(overrides.demands_saved.sum()), float(overrides.override_value.sum())),
    )
    plans = pd.DataFrame([*previous.record.itertuples(index=False), figures], columns=RECORD)
    return TrackRecord(plans, ran_short, overrides)


def _short_from(
    catalogue: Catalogue, parts: Flags, demand: Floats, low: Floats, high: Floats, opening: Floats
) -> np.ndarray:
    """From the stock that the plan knew of, with open orders taken as delivered. An empty period places its orders."""
    terms = (term[parts] for term in (catalogue.lead_time, low, high, catalogue.min_order, catalogue.pack))
    lead_time, minimum, maximum, min_order, pack = terms
    padded = np.pad(demand, ((0, 0), (1, 0)))
    done = simulation.replay(padded, lead_time, minimum, maximum, min_order, pack, np.nan_to_num(opening))
    return done.stock_outs * ~np.isnan(opening)
