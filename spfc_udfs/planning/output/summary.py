"""What a plan's first page says, for the workbook and the page alike. Settings are named by their labels."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spfc_udfs.option import spelled
from spfc_udfs.planning.inputs.catalogue import period_labels, plan_start
from spfc_udfs.planning.inputs.suppliers import NOT_GIVEN
from spfc_udfs.planning.options import in_words
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.policy.comparing import LESS_MONEY, SAME_MONEY
from spfc_udfs.planning.policy.outcome import Outcome
from spfc_udfs.planning.settings import CURRENT
from spfc_udfs.planning.supply.projection import MONTHS, YEAR
from spfc_udfs.tables.model import Choice
from spfc_udfs.tables.phrases import counted, percent

NOTABLE = 0.01  # a smaller rise in the stock is no peak
GROUPS = {
    "availability_busy": "Busy parts",
    "availability_slow": "Slow parts",
    "availability_first": "Parts not used before",
}


class Line(NamedTuple):
    name: str
    figures: Outcome  # with orders per year
    remark: str


class Comparison(NamedTuple):
    title: str
    remarks: str  # the header over them
    lines: list[Line]
    main: str  # the name of the line that stands out


@dataclass(frozen=True)
class Summary:
    lead: str
    doubts: list[str]  # what the reader was unsure of, with the choices
    comparisons: list[Comparison]
    tiles: dict[str, tuple[str, float]]  # by key: name and figure
    remarks: list[str]  # on today's orders, and on the way from today's shelf


def summary(plan: Plan) -> Summary:
    return Summary(
        _lead(plan),
        list(map(in_words, doubts(plan))),
        _comparisons(plan),
        _tiles(plan),
        list(map(in_words, on_service(plan))) + to_check(plan) + way_ahead(plan),
    )


def outcome_of(row: Any) -> Outcome:
    return Outcome(*(getattr(row, name) for name in Outcome._fields))


def doubts(plan: Plan) -> list[str]:
    def offered(field: str, choice: Choice) -> str:
        samples = f" ({', '.join(choice.samples[:3])})" * bool(choice.samples)
        flags = " ".join(
            f'{spelled(name)} "{value}"'
            for name, given in ((field, choice.value), *choice.also)
            for value in (given if isinstance(given, tuple) else (given,))
            if value is not None
        )
        return f"{choice.label}{samples}{f': give {flags}' * bool(flags)}."

    return [
        " ".join([doubt.text, *(offered(doubt.field, each) for each in doubt.choices)])
        for doubt in plan.catalogue.table.doubts
    ]


def on_service(plan: Plan) -> list[str]:
    """What the availability rests on."""
    said = [plan.below_target] * bool(plan.below_target)
    if plan.suppliers and (cost := plan.suppliers.table.lateness_value).sum() > 0:
        worst = plan.suppliers.table.supplier[0]
        said.append(
            f"Late and uneven deliveries add {_sum(plan, cost.sum())} to the average stock. "
            + f"{worst} adds most: {_sum(plan, cost[0])}. " * (worst != NOT_GIVEN)
            + "See the sheet Suppliers."
        )
    if not np.isnan(plan.if_slower):
        points = 100 * plan.if_slower
        effect = f"{points:.1f} points lower" if points >= 0.05 else "no lower, perhaps by luck,"
        said.append(
            f"Lead times are taken as quoted{', on average' * bool(plan.catalogue.deliveries)}. With deliveries "
            f"half as long again, availability would have been {effect} on your latest demand. To plan for real "
            "deliveries, give past purchase orders with --receipts."
        )
    return said


def to_check(plan: Plan) -> list[str]:
    """What a buyer should know before signing."""
    parts, worth, said = plan.parts, plan.catalogue.worth, []

    def amount(units: Any) -> str:
        return f"{counted(int((units > 0).sum()), 'part')}, for {_sum(plan, worth @ units)}"

    if "waiting" in parts and (waiting := parts.waiting.fillna(0)).any():
        said.append(f"Waiting, beyond the sum to spend: {amount(waiting)}.")
        if pressing := int(((waiting > 0) & (parts.position + parts.order_now < 0)).sum()):
            said[-1] += f" It does not cover the known jobs of {counted(pressing, 'part')}."
    if (doubtful := parts.order_now.fillna(0) * (parts.confirm != "")).any():
        said.append(f"To confirm before ordering: {amount(doubtful)}. The sheet Orders says why.")
    if len(cuts := plan.cuts):
        fall = _sum(plan, cuts["money" if plan.catalogue.priced else "units"].sum())
        said.append(f"For the engineer: {counted(len(cuts), 'level cut')} on little or no history, for {fall}.")
    return said


def way_ahead(plan: Plan) -> list[str]:
    """From today's shelf: the peak, the first year's purchases, and when any saving arrives."""
    months, when = plan.months, [label.lower() if label[0].isalpha() else label[:7] for label in plan.months["from"]]
    if plan.parts.on_hand.isna().all():
        return []
    stock, peak = months.stock_value.to_numpy(), int(months.stock_value.argmax())
    course = f"peaks at {_sum(plan, stock[peak])} by {when[peak]}, and is" if 0 < peak < MONTHS else "rises to"
    if stock[peak] <= max(stock[0] * (1 + NOTABLE), 0.5):
        course = "falls to" if stock[-1] < stock[0] * (1 - NOTABLE) else "stays level, at"
    said = [
        f"From today's {_sum(plan, stock[0])}, the stock {course} {_sum(plan, stock[-1])} in three years. "
        f"Purchases in the first year: {_sum(plan, months.purchase_value[:YEAR].sum())}."
    ]
    if "today_stock_value" not in months:
        return said
    extra = (months.purchase_value - months.today_purchase_value)[:MONTHS].cumsum().to_numpy()
    first_year, last = months.today_purchase_value[:YEAR].sum(), months.today_stock_value.iloc[-1]
    said.append(
        f"With today's levels, purchases would be {_sum(plan, first_year)} in that year, and the stock "
        f"{_sum(plan, last)} in three years."
    )
    dearer = np.flatnonzero(extra > 0)
    most = f"up to {_sum(plan, extra.max())} more, by {when[int(extra.argmax())]}"
    if extra[-1] >= 0:
        said[-1] += f" This plan spends {most}, and saves nothing within three years." if len(dearer) else ""
    elif len(dearer):
        said[-1] += (
            f" This plan first spends {most}. It saves from {when[dearer[-1] + 1]}: {_sum(plan, -extra[-1])} in all."
        )
    else:
        said[-1] += f" This plan saves from the start: {_sum(plan, -extra[-1])} in all."
    return said


def _sum(plan: Plan, amount: float) -> str:
    return f"{amount:,.0f}" if plan.catalogue.priced else counted(round(amount), "unit")


def _lead(plan: Plan) -> str:
    table, settings = plan.catalogue.table, plan.settings
    target = f"{'Cycle service' if settings.availability is None else 'Availability'} target {percent(settings.target)}"
    if len(set(plan.catalogue.service)) > 1:
        target += ", or the part's own or its criticality's"
    if CURRENT in (settings.availability, settings.budget):
        target = "Matched to today's levels"
    labels, today = period_labels(table), plan_start(table)
    asked, slow = (
        ("requests", " Slow parts are asked for less than monthly.") if plan.catalogue.requests else ("demands", "")
    )
    return (
        f"From {table.source or 'the table'}: {counted(len(labels), table.unit)}, {labels[0]} to {labels[-1]}"
        f"{f'; today is {today}' * (table.last_day is not None)}. {target}. "
        f"Availability is the share of {asked} served in full from the shelf, and "
        f"{'value' if plan.catalogue.priced else 'units'} filled the share of all that they asked for.{slow}"
    )


def _comparisons(plan: Plan) -> list[Comparison]:
    found, table = [], plan.catalogue.table
    evidence = [Line("Expected", plan.expected, f"{len(plan.parts):,}")]
    if plan.choices is not None:
        compared = int(plan.parts.current_min[plan.catalogue.worth > 0].notna().sum())
        lines = [_choice(each, plan.choices.iloc[0]) for each in plan.choices.itertuples()]
        lines = list({line[:2]: line for line in lines}.values())
        found.append(Comparison(f"Your choice ({counted(compared, 'part')})", "To plan it", lines, "This plan"))
        evidence *= compared < len(plan.parts)
    shown = [name for name in GROUPS if name in plan.groups]
    evidence += [Line(f"{GROUPS[name]}, expected", plan.groups[name][1], f"{plan.groups[name][0]:,}") for name in shown]
    if test := plan.backtest:
        ours, usual = test.rules.itertuples()
        parts, a_year = test.caveat or f"{test.parts:,}", plan.catalogue.year / test.periods

        def line(name: str, rule: Any) -> Line:
            return Line(name, outcome_of(rule)._replace(orders=rule.orders * a_year), parts)

        evidence.append(line(f"Backtest, last {counted(test.periods, table.unit)}", ours))
        for name, title in GROUPS.items():
            if not np.isnan(share := getattr(ours, name, np.nan)):
                remark = f"{share_of(test.first_demands)} of the demands" * (name == "availability_first")
                evidence.append(Line(f"{title}, backtest", Outcome(share, np.nan, np.nan, np.nan), remark))
        evidence.append(line("Textbook rule, same backtest", usual))
    return found + [Comparison("This plan", "Parts", evidence, "Expected")] * bool(evidence)


def _choice(row: Any, today: Any) -> Line:
    """Its name promises no gain, and no sameness, that its figures do not show."""
    gains = {
        LESS_MONEY: round(row.average_value) < round(today.average_value),
        SAME_MONEY: round(row.availability, 3) > round(today.availability, 3),
    }
    name = row.choice if gains.get(row.choice, True) else row.choice.partition(",")[0]
    costs_more = row.average_value > today.average_value * (1 + NOTABLE)
    if costs_more and (
        row.choice == SAME_MONEY or (row.choice == LESS_MONEY and row.availability > today.availability + 0.05)
    ):
        name = "The least stock that is advised"  # Steady and vital parts are held whatever they cost.
    option = in_words(row.option).replace(" set to ", ": ").translate(str.maketrans("", "", "“”"))
    return Line(name, outcome_of(row), option)


def share_of(share: float) -> str:
    return "under 1%" if share < 0.005 else f"{share:.0%}"


def _tiles(plan: Plan) -> dict[str, tuple[str, float]]:
    parts, worth, measure = plan.parts, plan.catalogue.worth, "value" if plan.catalogue.priced else "units"
    listed = plan.exceptions.drop_duplicates([key for key in ("part", "store") if key in parts])
    return {
        "stocked": ("Parts to stock", int((parts["max"] > 0).sum())),
        "min": (f"Stock {measure} at the min", float(worth @ parts["min"])),
        "max": (f"Stock {measure} at the max", float(worth @ parts["max"])),
        "order_now": (f"To order now, {measure}", float(worth @ parts.order_now.fillna(0))),
        "ordered": ("Parts to order now", int((parts.order_now > 0).sum())),
        "listed": ("Parts to look at", len(listed)),
    }
