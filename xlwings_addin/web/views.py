"""A table's preview and a plan's Summary, as the page shows them."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from spfc_udfs.planning.inputs.catalogue import period_labels
from spfc_udfs.planning.options import in_words
from spfc_udfs.planning.output.summary import Comparison
from spfc_udfs.planning.output.summary import summary as summary_of
from spfc_udfs.planning.output.table_report import parts_sheet
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.policy.outcome import Outcome
from spfc_udfs.tables.model import DemandTable, Question
from spfc_udfs.tables.phrases import counted, quantity
from workbook_templates.plan.columns import header
from workbook_templates.plan.summary import chart_tables

ROWS, FIRST_PERIODS, LAST_PERIODS = 6, 2, 6
_AS_TODAY = {"--availability current": "less-money", "--budget current": "same-money"}  # the page's targets


def understood(table: DemandTable, other_notes: list[str]) -> dict[str, Any]:
    """The first parts, with their first and last periods and their details."""
    first = table.demand[:ROWS]
    demand = pd.DataFrame(first, columns=period_labels(table))
    if len(table.periods) > FIRST_PERIODS + LAST_PERIODS + 1:
        demand = demand.iloc[:, :FIRST_PERIODS].assign(**{"…": "…"}).join(demand.iloc[:, -LAST_PERIODS:])
    who = pd.DataFrame({"part": table.parts[:ROWS]}).join(table.details.filter(["store"]))
    stores = f" in {counted(table.details.store.nunique(), 'store')}, each apart," if "store" in table.details else ""
    details = parts_sheet(table, [name for name in table.details if name not in ("store", "order_lines")])
    return {
        "lead": f"{counted(len(set(table.parts)), 'part')}{stores} over {counted(len(table.periods), table.unit)}, "
        f"with {_whole(table.demand.sum())} units used in all. Check the first ones against your file.",
        "demand": _table(who.join(demand).assign(total=first.sum(axis=1))),
        "details": details and _table(details.table),
        "notes": [*map(in_words, table.notes + other_notes)],
        "doubts": asked(table.doubts),
    }


def asked(questions: list[Question]) -> list[dict[str, Any]]:
    return [asdict(question) | {"text": in_words(question.text)} for question in questions if question.choices]


def summary(plan: Plan) -> dict[str, Any]:
    """The workbook's Summary, in its words."""
    said = summary_of(plan)
    comparisons = [_comparison(plan, each) for each in said.comparisons]
    if plan.choices is not None:
        comparisons[0]["targets"] = [_AS_TODAY.get(option) for option in plan.choices.option]
    return {
        "lead": said.lead,
        "doubts": said.doubts,
        "comparisons": comparisons,
        "tiles": [(name, _whole(figure)) for name, figure in said.tiles.values()],
        "remarks": said.remarks,
        "charts": _charts(plan),
        "notes": [*map(in_words, plan.chosen + plan.notes)],
    }


def _comparison(plan: Plan, comparison: Comparison) -> dict[str, Any]:
    title, remarks, lines, main = comparison
    return {
        "head": [title, *(header(plan, name) for name in Outcome._fields[:-1]), "Orders a year", remarks],
        "numeric": [False, *[True] * 5],
        "rows": [[name, *map(_share, each[:2]), *map(_whole, each[2:]), remark] for name, each, remark in lines],
        "main": main,
    }


def _charts(plan: Plan) -> list[dict[str, Any]]:
    measure = "value" if plan.catalogue.priced else "units"
    curve, marks, patterns, at_stake, demand, ahead = (table for _, table in chart_tables(plan))

    def drawn(kind: str, title: str, table: pd.DataFrame, *series: tuple[str, str]) -> dict[str, Any]:
        columns = (np.nan_to_num(values.to_numpy(float)).tolist() for _, values in table.iloc[:, 1:].items())
        lines = [
            {"name": name, "look": look, "values": each} for (name, look), each in zip(series, columns, strict=False)
        ]
        return {"kind": kind, "title": title, "labels": table.iloc[:, 0].tolist(), "series": lines}

    courses = [
        drawn("course", title, ahead.filter(regex=f"^At|{which}"), ("This plan", "line"), ("Today's levels", "dashed"))
        for title, which in (
            (f"Stock {measure} from today's shelf", "stock"),
            (f"Purchases so far, {measure}", "bought"),
        )
    ]
    trade = {
        "kind": "trade",
        "title": f"Average stock {measure} against availability",
        "curve": [point for each in curve.to_numpy() if (point := _point("", *each))],
        "marks": [point for each in marks.to_numpy() if (point := _point(*each))],
    }
    return [
        *courses * bool(plan.parts.on_hand.notna().any()),
        *[trade] * bool(trade["marks"]),
        drawn("course", f"Demand {measure} per {plan.catalogue.table.unit}", demand, ("", "bars")),
        drawn("ranks", "Parts by demand pattern", patterns, ("", "bars")),
        drawn("ranks", f"Exceptions: {measure} at stake", at_stake, ("", "bars")),
    ]


def _point(name: str, availability: float, value: float) -> dict[str, Any] | None:
    if not np.isfinite([availability, value]).all():
        return None
    said = f"{_share(availability)} for {_whole(value)}"
    return {"name": name, "x": float(availability), "y": float(value), "said": said}


def _table(frame: pd.DataFrame) -> dict[str, Any]:
    names = (str(name).replace("_", " ") for name in frame.columns)
    return {
        "head": [name[:1].upper() + name[1:] for name in names],
        "numeric": [kind.kind in "fiu" for kind in frame.dtypes],
        "rows": [list(map(_cell, row)) for row in frame.head(ROWS).to_numpy(object)],
    }


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None or value != value else quantity(value)


def _share(share: float) -> str:
    return "–" if np.isnan(share) else f"{share:.1%}"


def _whole(amount: float) -> str:
    return "–" if np.isnan(amount) else f"{amount:,.0f}"
