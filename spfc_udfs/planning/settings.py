"""The choices behind a plan."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Final, Literal

from spfc_udfs.engine.errors import OutOfRange, SpfcError
from spfc_udfs.engine.limits import MAX_LEAD_TIME
from spfc_udfs.engine.outlook import DEFAULT_METHOD, method_name
from spfc_udfs.engine.stock.min_max import DEFAULT_AVAILABILITY

_SHARES = ("availability", "service", "holding_rate", "lead_time_spread")
CURRENT: Final = "current"  # as much as today's min and max give, or cost


@dataclass(frozen=True)
class PlanSettings:
    """Times are in the demand table's periods. With an `availability` the plan aims at that; else at `service`."""

    service: float = 0.95
    lead_time: float | None = None  # for parts that have none
    method: str = DEFAULT_METHOD
    budget: float | Literal["current"] | None = None  # the most that the stock may be worth, at the max
    review: float = 0  # the time between looks at the stock, which the min must cover too
    cover: float | None = None  # the demand that an order should last for; None is three months, or by price
    criticality: Mapping[str, float] = field(default_factory=dict)  # a service target by label
    availability: float | Literal["current"] | None = None
    order_cost: float | None = None  # of placing and receiving one order
    holding_rate: float | None = None  # the yearly cost of stock, as a share of its value
    spend: float | None = None  # the most that is ordered now; the levels do not change
    lead_time_spread: float | None = None  # how far deliveries stray from the lead time, as a share of it

    @property
    def target(self) -> float:
        """For parts with no target of their own or of their criticality."""
        return self.service if self.availability is None or self.availability == CURRENT else self.availability

    @property
    def cap(self) -> float | None:
        """The budget, where it is a sum."""
        return None if self.budget == CURRENT else self.budget

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", method_name(self.method))
        targets = {f"The service for criticality {label}": level for label, level in self.criticality.items()}
        for name, level in ({"The service level": self.service, "The availability": self.target} | targets).items():
            if not 0 < level < 1:
                raise OutOfRange(f"{name} is {level:g}, but must be above 0 and below 1. For 95%, give 0.95.")
        for name, time in (("lead time", self.lead_time), ("review period", self.review), ("cover", self.cover)):
            if time is not None and not 0 <= time <= MAX_LEAD_TIME:
                raise OutOfRange(f"The {name} is {time:g}, but must be from 0 to {MAX_LEAD_TIME:,} periods.")
        for name, money in (("budget", self.cap), ("order cost", self.order_cost), ("sum to spend", self.spend)):
            if money is not None and not 0 <= money < math.inf:
                raise OutOfRange(f"The {name} is {money:g}, but must be a sum of money, 0 or more.")
        if self.holding_rate is not None and not 0 < self.holding_rate <= 1:
            raise OutOfRange(
                f"The holding rate is {self.holding_rate:g}, but must be above 0 and at most 1. For 25%, give 0.25."
            )
        if self.lead_time_spread is not None and not 0 <= self.lead_time_spread <= 2:
            raise OutOfRange(
                f"The lead-time spread is {self.lead_time_spread:g}, but must be from 0 to 2. For 30%, give 0.3."
            )
        if self.availability is None and (self.budget == CURRENT or self.order_cost or self.holding_rate):
            raise SpfcError(
                "--budget current, --order-cost and --holding-rate are for an availability plan. Leave out --service."
            )
        if self.availability == self.budget == CURRENT:
            raise SpfcError(
                "Give --availability current for less money, or --budget current for more availability; not both."
            )


def asked_settings(**options: Any) -> PlanSettings:
    """From options as a person gives them, where None is not given. With no target, the plan is for availability."""
    given = {name: _typed(name, value) for name, value in options.items() if value is not None}
    if "service" in given and "availability" in given:
        raise SpfcError(
            "A plan has one target: --availability, or --service for a cycle-service plan. Leave one out; on the "
            "ribbon's settings sheet, clear the Service level."
        )
    if given.get("budget") == CURRENT and given.get("availability", CURRENT) != CURRENT:
        raise SpfcError("--budget current buys as much availability as today's money allows. Leave out --availability.")
    return PlanSettings(**({} if "service" in given else {"availability": DEFAULT_AVAILABILITY}) | given)


def _typed(name: str, value: Any) -> Any:
    if name == "criticality":
        return (
            value if isinstance(value, Mapping) else criticality_targets([value] if isinstance(value, str) else value)
        )
    text, may_match = str(value).strip().lower(), name in ("availability", "budget")
    if name == "method" or (may_match and text == CURRENT):
        return text
    try:
        return float(text[:-1]) / 100 if text.endswith("%") and name in _SHARES else float(text)
    except ValueError:
        cure = "a share such as 0.95" if name in _SHARES else "a plain number"
        raise SpfcError(f"--{name.replace('_', '-')} is {value!r}. Give {cure}{', or current' * may_match}.") from None


def criticality_targets(typed: Iterable[str] | None) -> dict[str, float]:
    """From texts such as "A=0.99" or "Vital=99%"."""
    targets = {}
    for text in typed or ():
        label, _, level = text.strip().rpartition("=")
        try:
            targets[label] = float(level[:-1]) / 100 if level.endswith("%") else float(level)
        except ValueError:
            label = ""
        if not label:
            raise SpfcError(f"--criticality is {text!r}. Give a label and its service target, such as A=0.99.")
    return targets
