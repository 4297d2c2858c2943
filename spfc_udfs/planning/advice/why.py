"""Each part's levels, explained in a sentence or two with its own numbers."""

from datetime import date

import numpy as np

from spfc_udfs.engine.arrays import Floats
from spfc_udfs.engine.stock.ceiling import HIGH
from spfc_udfs.planning.inputs.by_day import duration, period_days
from spfc_udfs.planning.inputs.catalogue import Catalogue, numbers, periods_in
from spfc_udfs.planning.inputs.life import Life
from spfc_udfs.planning.inputs.suppliers import Learned
from spfc_udfs.planning.policy.levels import StockLevels
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.phrases import counted, percent, quantity
from spfc_udfs.tables.values.timeline import day_at

UNUSUAL = 1.5  # times the part's own average
# Not the computer's own names, which follow its language.
MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def explain(catalogue: Catalogue, settings: PlanSettings, levels: StockLevels) -> list[str]:
    most = levels.store.terms.most_used
    so_far = (_use if catalogue.requests is None else _requests)(catalogue, most)
    for part in np.flatnonzero(Life.of(catalogue).starts > 0).tolist():
        so_far[part] = "Not in use yet."
    columns = (
        so_far,
        _late(catalogue),
        _ahead(catalogue, settings, levels),
        [levels.decisions.reasons.get(part, "") for part in range(len(most))],
        _sets(catalogue, levels),
        _decision(catalogue, settings, levels),
        _height(catalogue, levels, most),
    )
    said = [" ".join(filter(None, sentences)) for sentences in zip(*columns, strict=True)]
    for part in np.flatnonzero(~catalogue.in_use & ~levels.overrides.given).tolist():
        said[part] = f"Replaced by {catalogue.table.parts[catalogue.current[part]]}, so it is not reordered."
    return said


def _use(catalogue: Catalogue, most: Floats) -> list[str]:
    table, demand = catalogue.table, catalogue.demand
    periods, times = len(table.periods) - catalogue.start, np.count_nonzero(demand, axis=1)
    spans = {length: counted(length, table.unit) for length in set(periods.tolist())}
    leads = {lead: duration(catalogue, lead) for lead in set(catalogue.lead_time.tolist())}
    facts = (times, periods, demand.sum(axis=1), most, catalogue.lead_time)
    return [
        f"{quantity(total)} used, in {count} of {spans[length]}; at most {quantity(peak)} within its lead time of "
        f"{leads[lead]}."
        if count
        else f"Never used in {spans[length]}."
        for count, length, total, peak, lead in zip(*(fact.tolist() for fact in facts), strict=True)
    ]


def _requests(catalogue: Catalogue, most: Floats) -> list[str]:
    table, requests, days = catalogue.table, catalogue.requests, period_days(catalogue.table)
    assert requests is not None
    counts, (smallest, largest) = requests.counts(len(most)), np.full((2, len(most)), np.nan)
    np.fmin.at(smallest, requests.rows, requests.quantities)
    np.fmax.at(largest, requests.rows, requests.quantities)
    months = np.maximum(np.round(catalogue.today - catalogue.start), 1)
    facts = (counts, months, smallest, largest, most, np.maximum(np.round(catalogue.horizon * days), 1))
    within = "its lead time and review" if catalogue.review else "its lead time"
    return [
        f"{counted(count, 'request')} in {counted(length, table.unit)}, for {quantity(low)}"
        f"{f' to {quantity(high)}' if high > low else ' each' * (count > 1)}"
        f"{f'; at most {quantity(peak)} within' if count > 1 else ', and'} {within} "
        f"{'of' if count > 1 else 'is'} {counted(lead, 'day')}."
        if count
        else f"Never used in {counted(length, table.unit)}."
        for count, length, low, high, peak, lead in zip(*(fact.tolist() for fact in facts), strict=True)
    ]


def _late(catalogue: Catalogue) -> list[str]:
    if (deliveries := catalogue.deliveries) is None:
        return [""] * len(catalogue.current)
    days = period_days(catalogue.table)
    quotes = deliveries.record.quotes if isinstance(deliveries, Learned) else np.zeros(len(catalogue.current))
    facts = (deliveries.spread > 0, quotes, np.ceil(catalogue.delivery_time * days))
    return [
        (f"Quoted at {counted(round(quote), 'day')}; nine" if quote > 0 else "Nine")
        + f" deliveries in ten should come within {counted(likely, 'day')}."
        if varies
        else ""
        for varies, quote, likely in zip(*(fact.tolist() for fact in facts), strict=False)
    ]


def _sets(catalogue: Catalogue, levels: StockLevels) -> list[str]:
    store, said = levels.store, [""] * len(catalogue.current)
    if (thin := store.terms.thin) is None:
        return said
    is_ours = ~levels.options.fixed & (levels.maximum > 0)
    given = numbers(catalogue.table, "set_size") > 0
    for part in np.flatnonzero(is_ours & thin.informed & (store.demands.size > 1.5 * store.terms.supply.unit)).tolist():
        said[part] = "Today's levels show that several are taken at once."
    for part in np.flatnonzero(is_ours & (store.sets > store.terms.supply.unit)).tolist():
        source = (
            "The parts table shows" if given[part] else "Today's min shows" if thin.informed[part] else "Its use shows"
        )
        said[part] = f"{source} sets of {quantity(store.sets[part])}, so only whole sets are held."
    return said


def _ahead(catalogue: Catalogue, settings: PlanSettings, levels: StockLevels) -> list[str]:
    """What the part's own average would not lead one to expect. Of several causes, the later one here is given."""
    demand, table, outlook = catalogue.demand, catalogue.table, levels.outlook
    horizon, ahead, causes = catalogue.horizon, levels.ahead.mean, np.full(len(demand), "", object)
    usual = demand.sum(axis=1) / (len(table.periods) - catalogue.start)
    lately, expected = demand[:, -periods_in(table, 6) :].mean(axis=1), ahead / horizon
    again = np.count_nonzero(demand[:, -periods_in(table, 6) :], axis=1) > 1
    causes[(np.minimum(lately, expected) > UNUSUAL * usual) & again & (ahead >= 1)] = "Use has risen lately"
    causes[(np.maximum(lately, expected) * 2 * UNUSUAL < usual) & (usual * horizon >= 1)] = "Use has fallen"
    if outlook.trend is not None:
        causes[outlook.trend > 0], causes[outlook.trend < 0] = "Use is rising", "Use is falling"
    if outlook.season is not None:
        weight = outlook.season.in_average_periods(horizon) / horizon
        for part in np.flatnonzero(outlook.season.notable).tolist():
            peak = day_at(table, len(table.periods) + int(outlook.season.factors[part].argmax()))
            when = f"in {MONTHS[peak.month - 1]}" if isinstance(peak, date) else f"in {table.unit} {peak}"
            if isinstance(peak, date) and outlook.season.factors.shape[1] == 7:
                when = f"on {DAYS[peak.weekday()]}s"
            busy, quiet = "; its lead time runs into the busy season", "; this is the quiet season"
            now = busy if weight[part] > 1.1 else quiet if weight[part] < 0.9 else ""
            causes[part] = f"Its use is seasonal, with the peak {when}{now}"
    if outlook.overhaul_due is not None:
        causes[outlook.overhaul_due] = "An overhaul is due"
    if outlook.rates is not None:
        causes[outlook.rates.weight > 0] = "Its failure rate counts beside its own record"
    if outlook.borrowed is not None:
        causes[outlook.borrowed == "family"] = "It is new, and goes by its family"
        causes[outlook.borrowed == "like"] = "It is new, and goes by the part that it is like"
    return [
        f"{cause}: expect about {quantity(round(amount, None if amount > 3 else 1))} in the next lead time."
        if cause
        else ""
        for cause, amount in zip(causes.tolist(), ahead.tolist(), strict=True)
    ]


def _decision(catalogue: Catalogue, settings: PlanSettings, levels: StockLevels) -> list[str]:
    said, asked = [], "demands" if catalogue.requests is None else "requests"
    demands, terms = levels.store.demands, levels.store.terms
    own = numbers(catalogue.table, "service") > 0
    lot = np.maximum(levels.maximum - levels.minimum, 0)
    by_supplier = (terms.supply.lot(0) > terms.supply.unit) & (lot <= terms.supply.lot(0))
    in_bulk = (lot > 2 * demands.size) & (settings.cover is None) & (settings.availability is not None)
    facts = (
        *(levels.minimum, levels.maximum, levels.expected.availability, demands.chance, catalogue.price),
        *(levels.overrides.given, levels.store.vital, own, by_supplier, in_bulk),
    )
    rows = zip(*(fact.tolist() for fact in facts), strict=True)
    for part, (low, high, share, chance, price, overridden, vital, has_target, supplier, bulk) in enumerate(rows):
        each = f"at {quantity(price)} each " if price > 0 else ""
        if overridden:
            lead = "By your override, "
        elif has_target:
            lead = f"For its own target of {percent(catalogue.service[part])}, "
        else:
            lead = "As it is vital, " if vital else ""
        if high:
            text = (
                "hold one and reorder when it is used"
                if (low, high) == (0, 1)
                else f"reorder at {quantity(low)}, up to {quantity(high)}"
            )
            is_final = high == levels.decisions.last_buy[part]
            text += f": that should serve {_share(share)} of its {asked}" if chance and not is_final else ""
            if supplier:
                text += ", in the supplier's smallest lot"
            elif bulk and not overridden:
                text += f", and {each}a larger lot is cheaper than more orders"
        elif overridden or part in levels.decisions.reasons:
            text = "none is held" if overridden else "none is ordered"
        elif not chance:
            text = "no demand is expected, so none is held"
        else:
            reason = (
                "the target is met with none"
                if settings.availability is None
                else f"{each}the money serves more demands elsewhere"
            )
            text = f"none is held, and a demand waits for its order: {reason}"
        said.append(f"{lead}{text}." if lead else f"{text[0].upper()}{text[1:]}.")
    return said


def _height(catalogue: Catalogue, levels: StockLevels, most: Floats) -> list[str]:
    said = [""] * len(most)
    is_final = levels.maximum == levels.decisions.last_buy  # It is for years, not for a lead time.
    for part in np.flatnonzero((levels.maximum > HIGH * most) & ~is_final).tolist():
        extra, price = levels.maximum[part] - most[part], catalogue.price[part]
        cost = f"{'costs' if extra == 1 else 'cost'} {_money(extra * price)}" if price > 0 else "are a reserve"
        if most[part]:
            level = "min" if levels.minimum[part] > HIGH * most[part] else "max"
            said[part] = (
                f"The {level} is over twice the most ever used in a lead time: the {quantity(extra)} above that {cost}."
            )
        elif price > 0:
            said[part] = f"That stock, for a part with no use so far, costs {_money(extra * price)}."
    return said


def _share(share: float) -> str:
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:,.2f}"
