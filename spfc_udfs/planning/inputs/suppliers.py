"""Lead times as suppliers really deliver: learned from receipts, or the quotes with a spread that was entered."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.requests.deliveries import Deliveries
from spfc_udfs.engine.requests.receipts import Orders, faults, learn
from spfc_udfs.engine.stock.lifecycle import turnaround
from spfc_udfs.planning.inputs.by_day import day_after, period_days
from spfc_udfs.planning.inputs.catalogue import ASSUMED, Catalogue, numbers, texts
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.model import Receipts
from spfc_udfs.tables.phrases import counted, listed, percent

NOT_GIVEN, FROM_RECEIPTS = "Not given", "Lead time from receipts"


class Record(NamedTuple):
    """What the receipts say. Parts are the table's rows, and then those that only the receipts have."""

    orders: Orders  # those that count
    names: list[str]  # of the suppliers
    supplier: Ints  # of each row; -1 for none
    quotes: Floats  # in days, for every part; NaN where there is none
    left_out: list[tuple[str, str, date, date | None, str]]  # place, part, order date, receipt date and cause


@dataclass(frozen=True)
class Learned(Deliveries):
    as_quoted: Floats  # the catalogue's lead times before
    record: Record


def as_quoted(catalogue: Catalogue) -> Floats:
    return catalogue.deliveries.as_quoted if isinstance(catalogue.deliveries, Learned) else catalogue.lead_time


def with_suppliers(
    catalogue: Catalogue, settings: PlanSettings, receipts: Receipts | None, notes: list[str]
) -> Catalogue:
    table, own = catalogue.table, numbers(catalogue.table, "lead_time_spread")
    bought_in = catalogue.lead_time if catalogue.bought_in is None else catalogue.bought_in
    repair = numbers(table, "repair_time")
    is_bought = np.isnan(repair)
    if receipts is None:
        varies = np.where(np.isnan(own), settings.lead_time_spread or 0, own) * is_bought
        if not varies.any():
            return catalogue
        said = [f"by {percent(settings.lead_time_spread)}"] if settings.lead_time_spread else []
        said += [f"by their own figure for {counted((own > 0).sum(), 'part')}"] * bool((own > 0).any())
        notes.append(f"Deliveries are taken to stray from the lead time {', and '.join(said)}: a standard deviation.")
        return replace(catalogue, deliveries=Deliveries.about(catalogue.lead_time, varies))

    days = period_days(table)
    quoted = (catalogue.lead_time_flag == "") | (np.isnan(numbers(table, "lead_time")) & bool(settings.lead_time))
    record, same = _record(catalogue, receipts, np.where(quoted, bought_in * days, np.nan), notes)
    if not len(record.orders.days):
        return with_suppliers(catalogue, settings, None, notes)
    others, quotes = np.full(len(record.quotes) - len(same), -1), record.quotes.copy()
    has_orders = np.isin(same, record.orders.part)
    if quoted.sum() > has_orders.sum():  # The quotes then say more than the receipts of a part that has neither.
        quotes[: len(own)] = np.where(has_orders, quotes[: len(own)], bought_in * days)
    same, suppliers = np.append(same, np.arange(len(same), len(record.quotes))), np.append(record.supplier, others)
    found = learn(record.orders, quotes, suppliers, same).of(np.arange(len(own))).times(1 / days)
    if settings.lead_time_spread is not None:
        notes.append("The lead-time spread that you set is not used, since the receipts show it.")

    longest = MAX_LEAD_TIME - settings.review
    bought_in = np.where(np.isnan(found.mean), bought_in, found.mean).clip(max=longest)
    away = turnaround(repair, np.nan_to_num(numbers(table, "scrap_share")), bought_in)
    lead_time = np.where(is_bought, bought_in, away.clip(0.01, longest))
    found = Deliveries.about(lead_time, np.where(np.isnan(own), found.varies, own) * is_bought)
    notes[:] = [note for note in notes if not note.startswith(ASSUMED)]
    notes.append(
        f"Lead times are learned from {counted(len(record.orders.days), 'past order')}: for "
        f"{counted(has_orders.sum(), 'part')} from their own, drawn towards the quote and the supplier's record; for "
        "the others from those alone."
    )
    flag = np.where(has_orders & (catalogue.lead_time_flag != ""), FROM_RECEIPTS, catalogue.lead_time_flag)
    if assumed := int(np.isin(flag, ASSUMED).sum()):
        notes.append(
            f"No lead time and no past order for {counted(assumed, 'part')}: planned by the other parts and the "
            "supplier's record. The Plan's Flags column marks them."
        )
    return replace(
        catalogue,
        lead_time=lead_time,
        lead_time_flag=flag,
        bought_in=bought_in,
        deliveries=Learned(found.median, found.spread, catalogue.lead_time, record),
    )


def _record(catalogue: Catalogue, receipts: Receipts, quotes: Floats, notes: list[str]) -> tuple[Record, Ints]:
    """Also, for each row, the row that holds its part's orders: that of its first store."""
    table, stated = catalogue.table, texts(catalogue.table, "supplier")
    first = {part: row for row, part in reversed(list(enumerate(table.parts)))}
    same = np.array([first[part] for part in table.parts], np.intp)
    strangers = np.unique(np.array(receipts.parts, str)[receipts.rows < 0], return_inverse=True)
    part = receipts.rows.copy()
    part[part < 0] = len(same) + strangers[1]
    quotes = np.append(quotes, np.full(len(strangers[0]), np.nan))

    named = [
        name or (stated[row] if row >= 0 else "") for name, row in zip(receipts.suppliers, receipts.rows, strict=True)
    ]
    names = {_key(name): name or NOT_GIVEN for name in [*named, *stated]}
    number = {key: at for at, key in enumerate(names)}
    supplier = np.array([number[_key(name)] for name in named], np.intp)

    notes += receipts.notes
    today = _last_day(catalogue, receipts)
    orders, is_past = Orders.on(today, part, supplier, receipts.ordered, receipts.received), receipts.ordered <= today
    if not is_past.all():
        notes.append(f"Left out of {receipts.source}: {counted((~is_past).sum(), 'order')} placed after the history.")
    causes = np.where(is_past, faults(orders, quotes), "")
    left_out = [
        (receipts.places[at], receipts.parts[at], _day(receipts.ordered[at]), _receipt(receipts, at), str(causes[at]))
        for at in np.flatnonzero(causes != "").tolist()
    ]
    for cause in dict.fromkeys(line[-1] for line in left_out):
        lines = [f"{place} ({name})" for place, name, *_, own in left_out if own == cause]
        notes.append(f"Left out of {receipts.source}, as {cause}: {listed(lines)}.")
    orders = orders.take(is_past & (causes == "") & (orders.days > 0))
    if not (~orders.is_open & (orders.part < len(same))).any():
        orders = orders.take(np.zeros(0, np.intp))
        notes.append(
            f"{receipts.source} has no order to learn from, which takes a received one for a part in this plan. "
            "Lead times are taken as given."
        )

    # Where the receipts never name a part's supplier as the parts table does, its own latest order says who it is.
    of_row, latest = (
        np.array([number[_key(name)] if name else -1 for name in stated], np.intp),
        np.full(len(quotes), -1),
    )
    by_date = orders.take(orders.ordered.argsort(kind="stable"))
    latest[by_date.part] = by_date.supplier
    is_unseen: Flags = ~np.isin(of_row, orders.supplier) & (latest[same] >= 0)
    return Record(orders, list(names.values()), np.where(is_unseen, latest[same], of_row), quotes, left_out), same


def _last_day(catalogue: Catalogue, receipts: Receipts) -> float:
    """An order that is open in an old list of receipts may well have come since, so the list's own end counts."""
    table, last = catalogue.table, float(np.fmax(receipts.ordered, receipts.received).max(initial=0))
    if isinstance(table.periods[0], date):
        end = day_after(table, len(table.periods)) - 1
        return min(last, end) if (receipts.ordered <= end).any() else last
    return last


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _day(ordinal: float) -> date:
    return date.fromordinal(int(ordinal))


def _receipt(receipts: Receipts, at: int) -> date | None:
    return None if np.isnan(receipts.received[at]) else _day(receipts.received[at])
