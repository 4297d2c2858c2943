"""The choices behind a plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Final, Literal

from spfc_udfs.engine.errors import OutOfRange, SpfcError
from spfc_udfs.engine.outlook import DEFAULT_METHOD, METHOD_NAMES, method_name
from spfc_udfs.engine.stock.min_max import DEFAULT_AVAILABILITY
from spfc_udfs.option import FIRST, MONEY, MONTHLY, NAME, PERIODS, SHARE, TARGETS, Kind, Option, options_of, values_of

CURRENT: Final = "current"  # as much as today's min and max give, or cost
_METHODS = tuple(name for name in METHOD_NAMES if not name.endswith("_LTD"))


@dataclass(frozen=True)
class PlanSettings:
    """Times are in the demand table's periods. With an `availability` the plan aims at that; else at `service`."""

    service: Annotated[
        float,
        Option(
            "Service level",
            "Plan for cycle service instead: the chance that a lead time passes with no shortage.",
            SHARE,
            TARGETS,
            common=True,
        ),
    ] = 0.95
    lead_time: Annotated[
        float | None,
        Option("Lead time", "The lead time of parts that have none of their own.", PERIODS, FIRST, common=True),
    ] = None
    method: Annotated[
        str,
        Option(
            "Method", "How demand is forecast. POOLED, the default, suits most stores.", NAME, TARGETS, choices=_METHODS
        ),
    ] = DEFAULT_METHOD
    budget: Annotated[
        float | Literal["current"] | None,
        Option(
            "Budget",
            "The most that the stock may be worth, at the max. Or current, for today's money.",
            MONEY,
            TARGETS,
            common=True,
        ),
    ] = None
    review: Annotated[
        float,
        Option(
            "Review period", "The time between looks at the stock; 0 if it is watched.", PERIODS, TARGETS, common=True
        ),
    ] = 0
    cover: Annotated[
        float | None, Option("Cover", "How long an order should last, instead of going by price.", PERIODS, TARGETS)
    ] = None
    criticality: Annotated[
        Mapping[str, float],
        Option(
            "Criticality targets",
            "A criticality's own target, such as A=0.99.",
            Kind("LABEL=SHARE"),
            TARGETS,
            common=True,
            repeated=True,
        ),
    ] = field(default_factory=dict)
    availability: Annotated[
        float | Literal["current"] | None,
        Option(
            "Availability",
            "The share of demands to serve from the shelf: 95% unless you say. Or current, for today's.",
            SHARE,
            FIRST,
            common=True,
        ),
    ] = None
    order_cost: Annotated[
        float | None, Option("Order cost", "What it costs to place and receive one order.", MONEY, TARGETS, common=True)
    ] = None
    holding_rate: Annotated[
        float | None,
        Option(
            "Holding rate",
            "The yearly cost of stock, as a share of its value: 25% unless you say.",
            Kind("SHARE", "share", 0, 1, "(]"),
            TARGETS,
            common=True,
            example=0.25,
        ),
    ] = None
    spend: Annotated[
        float | None,
        Option(
            "Sum to spend",
            "The most to order now. What is most urgent goes first, and the levels do not change.",
            MONEY,
            TARGETS,
            common=True,
            once=True,
        ),
    ] = None
    lead_time_spread: Annotated[
        float | None,
        Option(
            "Lead-time spread",
            "How far deliveries usually stray from the lead time, as a share of it, such as 30%.",
            Kind("SHARE", "share", 0, 2),
            MONTHLY,
            common=True,
            example=0.3,
        ),
    ] = None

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
        for name, option in SETTINGS.items():
            option.check(getattr(self, name))
        for label, level in self.criticality.items():
            if not SHARE.holds(level):
                raise OutOfRange(
                    f"The service for criticality {label} is {level:g}, but must be {SHARE.span}. For 95%, give 0.95."
                )
        if self.availability is None and (self.budget == CURRENT or self.order_cost or self.holding_rate):
            raise SpfcError(
                "--budget current, --order-cost and --holding-rate are for an availability plan. Leave out --service."
            )
        if self.availability == self.budget == CURRENT:
            raise SpfcError(
                "Give --availability current for less money, or --budget current for more availability; not both."
            )


SETTINGS = options_of(PlanSettings)


def asked_settings(**options: Any) -> PlanSettings:
    """From options as a person gives them, where None is not given. With no target, the plan is for availability."""
    given = values_of(SETTINGS, options)
    if isinstance(given.get("criticality"), tuple):
        given["criticality"] = criticality_targets(given["criticality"])
    if "service" in given and "availability" in given:
        raise SpfcError("A plan has one target: --availability, or --service for a cycle-service plan. Leave one out.")
    if given.get("budget") == CURRENT and given.get("availability", CURRENT) != CURRENT:
        raise SpfcError("--budget current buys as much availability as today's money allows. Leave out --availability.")
    return PlanSettings(**({} if "service" in given else {"availability": DEFAULT_AVAILABILITY}) | given)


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
