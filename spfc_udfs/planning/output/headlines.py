"""A plan in a few lines. Availability leads, and never stands without its cost."""

from typing import Any

import numpy as np

from spfc_udfs.planning.output.summary import GROUPS, doubts, on_service, share_of, to_check, way_ahead
from spfc_udfs.planning.plan import Plan
from spfc_udfs.tables.phrases import counted


def headlines(plan: Plan) -> list[str]:
    parts, catalogue, table = plan.parts, plan.catalogue, plan.catalogue.table
    unit = "" if catalogue.priced else " units"

    def figures(outcome: Any, per: str = "") -> str:
        shares = (
            "none asked for" if np.isnan(share) else f"{share:.1%}"
            for share in (outcome.availability, outcome.value_filled)
        )
        return "availability {}, {} filled {}".format(next(shares), unit.strip() or "value", next(shares)) + (
            f", average stock {outcome.average_value:,.0f}{unit}, {counted(round(outcome.orders), 'order')}{per}"
        )

    lines = [f"Planned {counted(len(parts), 'part')}, of which {(parts['max'] > 0).sum():,} are stocked."]
    lines += doubts(plan)
    if parts.order_now.notna().any():
        worth = f", for {parts.order_value.sum():,.0f}" * catalogue.priced
        lines.append(f"Order now: {counted((parts.order_now > 0).sum(), 'part')}{worth}.")
    lines += to_check(plan)
    if plan.transfers is not None:
        lines.append(f"Move between stores: {counted(len(plan.transfers), 'line')}.")
    if plan.changes is not None:
        lines.append(f"Changed since the last plan: the levels of {counted(len(plan.changes), 'part')}.")
    if plan.track_record and plan.track_record.newest >= 0:
        lines.append(f"The last plan, since then: {figures(plan.track_record.plans.iloc[plan.track_record.newest])}.")
    if plan.choices is not None:
        today, ours = plan.choices.iloc[0], plan.choices.iloc[-1]
        is_all = np.isclose(ours.average_value, plan.expected.average_value)
        lines.append(f"Today's levels{', where given' * (not is_all)}: {figures(today, ' a year')}.")
        if not is_all:
            lines.append(f"This plan, for the same parts: {figures(ours, ' a year')}.")
    lines.append(f"Expected of this plan: {figures(plan.expected, ' a year')}.")
    if plan.catalogue.requests:
        each = [
            f"{name.removeprefix('availability_')} parts {plan.groups[name][1].availability:.1%}"
            for name in list(GROUPS)[:2]
            if name in plan.groups
        ]
        lines[-1] += f" Requests served: {', '.join(each)}." * bool(each)
    lines += on_service(plan)
    if test := plan.backtest:
        ours = test.rules.iloc[0]
        lines.append(f"Backtest on your last {counted(test.periods, table.unit)}: {figures(ours)}.")
        if test.first_demands:
            first = f"{share_of(test.first_demands).capitalize()} of its demands were for parts not used before"
            lines[-1] += f" {first}, and {ours.availability_first:.1%} of those were served."
        lines[-1] += f" But {test.caveat}." * bool(test.caveat)
        if plan.settings.availability is None:
            lines[-1] += f" Cycle service promised {ours.promised:.1%}, reached {ours.reached:.1%}."
    return lines + way_ahead(plan)
