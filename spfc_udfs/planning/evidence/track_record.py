"""Was the last plan right? Its levels, replayed on every demand that has come since.

A period is judged by the plan that stood when it began. One that is not over yet gets a row for the time being, and is
judged again once it is whole.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.stock.simulation import Replay
from spfc_udfs.planning.inputs.by_day import first_days
from spfc_udfs.planning.inputs.catalogue import Catalogue, identity, period_labels
from spfc_udfs.planning.inputs.previous import PreviousPlan, aligned
from spfc_udfs.planning.policy.outcome import replay_settled, replayed, served
from spfc_udfs.tables.model import DemandTable

if TYPE_CHECKING:
    import pandas as pd

RECORD = (
    *("first_period", "last_period", "demands", "availability_promised", "availability", "value_filled"),
    *("average_value", "orders", "from_your_stock", "overrides", "demands_saved", "override_value"),
    *("first_demands", "first_availability", "judged_to"),
)
_LEVELS = ("min", "max", "reorder_point", "order_up_to")
JUDGING = ("part", "store", *_LEVELS)
_LISTED = ("part", "store", "description", "min", "max")
RAN_SHORT = (*_LISTED, "opening_stock", "used", "times_short", "used_value", "reason")
OVERRIDES = (*_LISTED, *_LEVELS[2:], "used", "demands_saved", "override_value", "verdict")


@dataclass(frozen=True)
class TrackRecord:
    plans: "pd.DataFrame"  # RECORD, a row for each plan that has been judged, oldest first
    ran_short: "pd.DataFrame | None" = None  # these two are of the last plan, if there has been demand since
    overrides: "pd.DataFrame | None" = None
    judging: "pd.DataFrame | None" = None  # JUDGING: the levels by which the unfinished period is judged
    newest: int = -1  # the first of the rows that this plan has judged


class _Stretch(NamedTuple):
    periods: range
    levels: Floats  # _LEVELS x parts
    promised: float


def periods_since(table: DemandTable, previous: PreviousPlan, notes: list[str]) -> int:
    """The periods after the last plan's last one."""
    labels = period_labels(table)
    if previous.last_period in labels[:-1]:
        return len(labels) - 1 - labels.index(previous.last_period)
    if previous.last_period == labels[-1]:
        notes.append(f"The history has no {table.unit} that is new since the last plan, so Track record has none.")
        return 0
    if previous.last_period is None:
        cause = "it does not say where its history ended; a plan workbook does"
    else:
        cause = f"its history ended with {previous.last_period}, which this history does not have"
    notes.append(f"The last plan cannot be judged yet: {cause}.")
    return 0


def track_record(catalogue: Catalogue, previous: PreviousPlan, old: "pd.DataFrame", new_periods: int) -> TrackRecord:
    """`old` is the last plan, row for row."""
    import pandas as pd

    table, labels, record = catalogue.table, period_labels(catalogue.table), previous.record
    if previous.last_period not in labels or old["min"].isna().all():
        return TrackRecord(record)
    first, whole = len(labels) - new_periods, min(int(catalogue.today), len(labels))
    opening = _opening(catalogue, old)
    levels, stretches = _levels(catalogue, old, opening), []
    if previous.judging is not None:
        promised = record.availability_promised[record.judged_to != ""]
        earlier = _levels(catalogue, aligned(previous.judging, table)[0])
        stretches.append(_Stretch(range(first - 1, first), earlier, promised.iloc[-1] if len(promised) else np.nan))
    spans = range(first, whole), range(max(first, whole), len(labels))
    stretches += [_Stretch(periods, levels, previous.promised) for periods in spans if periods]

    judged = [_judged(catalogue, *stretch[:2]) for stretch in stretches]
    rows = [_row(catalogue, stretch, *each) for stretch, each in zip(stretches, judged, strict=True)]
    ran_short, overrides, judging = previous.ran_short, previous.overrides, None  # Planned again, they stand.
    since, periods = _since(catalogue, previous, first)
    if previous.judging is None and periods.start < first <= whole and periods:
        # No plan stood when that period began, so the last one is judged on the rest of it.
        rest = _Stretch(range(first - 1, first), levels, previous.promised)
        if (row := _row(since, rest, *_judged(since, rest.periods, levels)))["demands"]:
            rows.insert(0, row)
    if periods:
        is_same = [stretch.periods for stretch in stretches] == [periods] and stretches[0].levels is levels
        is_same &= since is catalogue
        done, overrides = judged[0] if is_same else _judged(since, periods, levels)
        ran_short, from_stock = _ran_short(since, periods, old, levels, opening, done)
        for row in rows[:1]:
            row["from_your_stock"] = from_stock
    if stretches and whole < len(labels):
        everyone = identity(table, np.arange(len(table.parts)))
        judging = pd.DataFrame(everyone | dict(zip(_LEVELS, stretches[-1].levels, strict=True))).filter(JUDGING)
    again = {labels[period] for stretch in stretches for period in stretch.periods}
    kept = record[(record.judged_to == "") | ~record.first_period.isin(again)]
    plans = pd.DataFrame([*kept.to_dict("records"), *rows], columns=RECORD)
    return TrackRecord(plans, ran_short, overrides, judging, len(kept) if rows else -1)


def _opening(catalogue: Catalogue, old: "pd.DataFrame") -> Floats:
    """The stock that the last plan knew of, with what was on its way or ordered for a job taken as delivered."""
    coming = old[["on_order", "in_repair", "transfer_in", "taken_over"]].sum(axis=1)
    stock = np.maximum(old.on_hand + coming - old[["due_later", "transfer_out"]].sum(axis=1), old.planned.fillna(0))
    stock = np.asarray(stock, float)
    is_known = np.bincount(catalogue.current, ~np.isnan(stock), len(stock)) > 0
    return np.where(is_known, np.bincount(catalogue.current, np.nan_to_num(stock), len(stock)), np.nan)


def _levels(catalogue: Catalogue, old: "pd.DataFrame", opening: Floats | None = None) -> Floats:
    """A part that was not in the plan had none. One that has been replaced since counts with its successor."""
    low, high, model_low, model_high = (old[name].to_numpy(float) for name in _LEVELS)
    model_high = np.where(np.isnan(model_high), model_low + (high - low) * (model_low > 0), model_high)
    levels = np.nan_to_num([low, high, model_low, model_high])
    levels = np.array([np.bincount(catalogue.current, each, len(low)) for each in levels])
    if opening is None:
        return levels
    # A part that is no longer bought is served from what was left of it.
    return np.where((old.closed.fillna("") != "").to_numpy() & (opening > 0), opening, levels)


def _since(catalogue: Catalogue, previous: PreviousPlan, first: int) -> tuple[Catalogue, range]:
    """The periods since the last plan was made, without the demand that it had seen in the first of them."""
    table, requests = catalogue.table, catalogue.requests
    if requests is None or not isinstance(previous.today, date):
        return catalogue, range(first, len(table.periods))
    first -= previous.is_unfinished
    seen = (requests.days >= first_days(table)[first]) & (requests.days < previous.today.toordinal())
    has_news = not previous.is_unfinished or (requests.days >= previous.today.toordinal()).any()
    since = replace(catalogue, requests=requests.take(~seen)) if seen.any() else catalogue
    return since, range(first, len(table.periods) * int(has_news))


def _listing(catalogue: Catalogue, parts: Flags, levels: Floats, **columns: np.ndarray) -> "pd.DataFrame":
    """`columns` have a value for each of these parts."""
    import pandas as pd

    rows = np.flatnonzero(parts)
    return pd.DataFrame(identity(catalogue.table, rows) | {"min": levels[0, rows], "max": levels[1, rows]} | columns)


def _judged(catalogue: Catalogue, periods: range, levels: Floats) -> tuple[Replay, "pd.DataFrame"]:
    """The replay of all parts, and what each override did."""
    low, high, model_low, model_high = levels
    done = replay_settled(catalogue, np.ones(len(low), bool), low, high, periods, catalogue.review)
    parts, saved, extra = (low != model_low) | (high != model_high), np.zeros(0, int), np.zeros(0)
    if parts.any():
        own = replay_settled(catalogue, parts, low, high, periods, catalogue.review)
        model = replay_settled(catalogue, parts, model_low, model_high, periods, catalogue.review)
        saved, extra = model.stock_outs - own.stock_outs, own.average_stock - model.average_stock
    verdicts = [
        "Helped: it served demands that would have waited",
        "Hurt: demands waited",
        "Not needed so far",
        "Saved stock",
    ]
    overrides = _listing(
        catalogue,
        parts,
        levels,
        reorder_point=model_low[parts],
        order_up_to=model_high[parts],
        used=done.demanded[parts],
        demands_saved=saved,
        override_value=extra * catalogue.worth[parts],
        verdict=np.select([saved > 0, saved < 0, extra > 0, extra < 0], verdicts, "No difference"),
    )
    return done, overrides.sort_values("override_value", key=abs, ascending=False, ignore_index=True)


def _row(catalogue: Catalogue, stretch: _Stretch, done: Replay, overrides: "pd.DataFrame") -> dict[str, Any]:
    labels, periods = period_labels(catalogue.table), stretch.periods
    is_first = catalogue.demand[:, : periods.start].sum(axis=1) == 0
    return {
        "first_period": labels[periods[0]],
        "last_period": labels[periods[-1]],
        "demands": int(done.demands.sum()),
        "availability_promised": stretch.promised,
        **replayed(catalogue, np.ones(len(is_first), bool), done, periods)._asdict(),
        "overrides": len(overrides),
        "demands_saved": int(overrides.demands_saved.sum()),
        "override_value": float(overrides.override_value.sum()),
        "first_demands": int(done.demands[is_first].sum()),
        "first_availability": served(done, is_first),
        "judged_to": str(catalogue.table.last_day) if periods.stop > catalogue.today else "",
    }


def _ran_short(
    catalogue: Catalogue, periods: range, old: "pd.DataFrame", levels: Floats, opening: Floats, settled: Replay
) -> tuple["pd.DataFrame", float]:
    """By the stock that the plan knew of, and by the levels alone where it knew none. Also the availability from it."""
    is_known, short, availability = ~np.isnan(opening), settled.stock_outs * old["min"].notna().to_numpy(), np.nan
    if is_known.any():
        done = replay_settled(catalogue, is_known, levels[0], levels[1], periods, catalogue.review, opening)
        short[is_known], availability = done.stock_outs, served(done)
    causes = ["The stock was still below its levels", "Used more than its levels cover"]
    cause = np.select([settled.stock_outs == 0, levels[1] > 0], causes, "None is held")
    parts = short > 0
    listing = _listing(
        catalogue,
        parts,
        levels,
        opening_stock=opening[parts],
        used=settled.demanded[parts],
        times_short=short[parts],
        used_value=(settled.demanded * catalogue.price)[parts],
        reason=np.char.add(cause, np.where(is_known, "", "; its stock was not given"))[parts],
    )
    return listing.sort_values(["used_value", "used"], ascending=False, ignore_index=True), availability
