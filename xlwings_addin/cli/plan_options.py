"""A plan's own options, as flags: once, for the command and the ribbon."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from spfc_udfs.tables.options import spelled

# By name: what stands for the value in --help, and the help.
FILES = {
    "parts": ("FILE", "A parts table: price, lead time, stock and so on."),
    "previous": ("FILE", "The last plan, whose overrides and levels are carried on."),
    "planned": ("FILE", "Demand that is known ahead: part, date, quantity."),
    "orders": ("FILE", "Open purchase orders: part, due date, quantity."),
    "overhauls": ("FILE", "A calendar of past and planned overhauls."),
}
SETTINGS = {
    "availability": ("SHARE", "The share of demands to serve from the shelf: 0.95 unless you say. Or current."),
    "budget": ("MONEY", "The most that the stock may be worth, at the max. Or current."),
    "criticality": ("LABEL=SHARE", "A criticality's own target, such as A=0.99. May be repeated."),
    "service": ("LEVEL", "Plan for cycle service instead: the chance that a lead time passes with no shortage."),
    "lead_time": ("PERIODS", "The lead time of parts that have none of their own."),
    "spend": ("MONEY", "The most to order now. What is most urgent goes first, and the levels do not change."),
    "lead_time_spread": ("SHARE", "How far deliveries usually stray from the lead time, such as 0.3."),
    "review": ("PERIODS", "The time between looks at the stock; 0 if it is watched."),
    "order_cost": ("MONEY", "What it costs to place and receive one order."),
    "holding_rate": ("SHARE", "The yearly cost of stock, as a share of its value: 0.25 unless you say."),
    "cover": ("PERIODS", "How long an order should last, instead of going by price."),
    "method": ("NAME", "POOLED (the default), MARKOV, IFM, CLUSTER, AUTO, or e.g. SBA."),
}


def with_flags(names: Iterable[str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Goes under @with_read_options. The command's **parameter gets these flags, None where they are not given."""

    def add(command: Callable[..., None]) -> Callable[..., None]:
        own = [each for each in inspect.signature(command).parameters.values() if each.kind is not each.VAR_KEYWORD]
        command.__signature__ = inspect.Signature(own + [_flag(name) for name in names])  # type: ignore[attr-defined]
        return command

    return add


def _flag(name: str) -> inspect.Parameter:
    shown, explanation = (FILES | SETTINGS)[name]
    kind: Any = list[str] | None if name == "criticality" else str | None
    option = typer.Option(spelled(name), metavar=shown, help=explanation)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option])
