"""A table and a plan as the page shows them. Figures are worded here, so that the page computes nothing."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from spfc import Plan
from spfc_udfs.planning.options import in_words
from spfc_udfs.planning.output.table_report import parts_sheet
from spfc_udfs.tables.model import DemandTable, Question
from spfc_udfs.tables.phrases import counted, percent, quantity

if TYPE_CHECKING:
    import pandas as pd

ROWS, FIRST_PERIODS, LAST_PERIODS = 6, 2, 6
_AS_TODAY = {"--availability current": "less-money", "--budget current": "same-money"}  # the page's targets


def understood(table: DemandTable, other_notes: list[str]) -> dict[str, Any]:
    """The first parts, with their first and last periods and their details."""
    import pandas as pd

    from spfc_udfs.planning.inputs.catalogue import period_labels

    first = table.demand[:ROWS]
    demand = pd.DataFrame(first, columns=period_labels(table))
    if len(table.periods) > FIRST_PERIODS + LAST_PERIODS + 1:
        demand = demand.iloc[:, :FIRST_PERIODS].assign(**{"…": "…"}).join(demand.iloc[:, -LAST_PERIODS:])
    who = pd.DataFrame({"part": table.parts[:ROWS]}).join(table.details.filter(["store"]))
    details = parts_sheet(table, [name for name in table.details if name not in ("store", "order_lines")])
    return {
        "lead": f"{counted(len(set(table.parts)), 'part')} over {counted(len(table.periods), table.unit)}, with "
        f"{_whole(table.demand.sum())} units used in all. Check the first ones against your file.",
        "demand": _table(who.join(demand).assign(total=first.sum(axis=1))),
        "details": details and _table(details.table),
        "notes": [*map(in_words, table.notes + other_notes)],
        "doubts": asked(table.doubts),
    }


def asked(questions: list[Question]) -> list[dict[str, Any]]:
    return [asdict(question) | {"text": in_words(question.text)} for question in questions if question.choices]


def summary(plan: Plan) -> dict[str, Any]:
    made, orders = plan.details, plan.orders
    parts, catalogue, settings = made.parts, made.catalogue, made.settings
    measure, stake = ("value", "money") if catalogue.priced else ("units", "units")
    who = [name for name in ("part", "store", "description") if name in parts and parts[name].any()]

    def lines(frame: "pd.DataFrame", name: str) -> dict[str, Any]:
        shown = {
            "": frame[name],
            "availability": frame.availability.map(_share),
            f"{measure} filled": frame.value_filled.map(_share),
            f"average stock {measure}": frame.average_value.map(_whole),
            "orders a year": frame.orders.map(_whole),
        }
        return _table(frame.assign(**shown)[list(shown)]) | {"numeric": [False, *[True] * 4]}

    target = f"{'Cycle service' if settings.availability is None else 'Availability'} target {percent(settings.target)}"
    if "current" in (settings.availability, settings.budget):
        target = "Matched to today's levels"
    due = (
        _whole(catalogue.worth @ parts.order_now.fillna(0)),
        f"{measure.capitalize()} of {counted(len(orders), 'part')}",
    )
    marks, choices, backtest = {"This plan": made.expected}, None, None
    if made.choices is not None:
        marks = {each.choice: each for each in made.choices.iloc[[-1, 0]].itertuples()}
        compared = int(parts.current_min[catalogue.worth > 0].notna().sum())
        choices = lines(made.choices, "choice") | {
            "lead": f"On the {counted(compared, 'part')} with a min and max today.",
            "targets": [_AS_TODAY.get(option) for option in made.choices.option],
        }
    if test := made.backtest:
        yearly = test.rules.assign(orders=test.rules.orders * catalogue.year / test.periods)
        lead = f"Planned without your last {counted(test.periods, catalogue.table.unit)}, then run on them."
        backtest = lines(yearly, "rule") | {"lead": lead}
    amounts = ["order_now", *["order_value"] * catalogue.priced]
    return {
        "lead": f"From {catalogue.table.source}. {target}. {plan.headlines[0]}",
        "figures": [
            ("Availability", _share(made.expected.availability), "Demands expected to be served from the shelf"),
            ("Average stock", _whole(made.expected.average_value), f"{measure.capitalize()} on the shelf"),
            ("To order now", *(due if parts.order_now.notna().any() else ("–", "Needs the stock on hand"))),
            ("To look at", f"{len(made.exceptions.drop_duplicates(who[:2])):,}", "Parts on the Exceptions sheet"),
        ],
        "chart": {
            "title": f"Average stock {measure} against availability",
            "curve": [point for each in made.curve.itertuples() if (point := _point("", each))],
            "marks": [point for name, each in marks.items() if (point := _point(name, each))],
        },
        "choices": choices,
        "backtest": backtest,
        "orders": _table(orders[who + amounts].round({"order_value": 0})),
        "exceptions": _table(
            made.exceptions.filter([*who[:2], "exception", "reason", stake])
            .assign(reason=made.exceptions.reason.map(in_words))
            .round({"money": 0})
            .rename(columns={stake: f"{stake} at stake"})
        ),
        "headlines": [*map(in_words, plan.headlines[1:])],
        "notes": [*map(in_words, made.chosen + made.notes)],
    }


def _point(name: str, outcome: Any) -> dict[str, Any] | None:
    if not np.isfinite([outcome.availability, outcome.average_value]).all():
        return None
    said = f"{_share(outcome.availability)} for {_whole(outcome.average_value)}"
    return {"name": name, "x": float(outcome.availability), "y": float(outcome.average_value), "said": said}


def _table(frame: "pd.DataFrame") -> dict[str, Any]:
    headers = (str(name).replace("_", " ") for name in frame.columns)
    return {
        "head": [header[:1].upper() + header[1:] for header in headers],
        "numeric": [kind.kind in "fiu" for kind in frame.dtypes],
        "rows": [list(map(_cell, row)) for row in frame.head(ROWS).to_numpy(object)],
    }


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None or value != value else quantity(value)


def _share(share: float) -> str:
    return "–" if np.isnan(share) else f"{share:.1%}"


def _whole(amount: float) -> str:
    return "–" if np.isnan(amount) else f"{amount:,.0f}"
