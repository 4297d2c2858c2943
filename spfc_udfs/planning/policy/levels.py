"""From each part's lead-time demand to its min and max."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spfc_udfs.engine.arrays import Floats, Labels
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.lead_time.distribution import LeadTimeDemand
from spfc_udfs.engine.outlook import Outlook
from spfc_udfs.engine.stock.min_max import Store
from spfc_udfs.engine.stock.shelf import Measures
from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.inputs.rule import Overrides, Rule
from spfc_udfs.planning.policy.availability import Budget, Options, store_terms
from spfc_udfs.planning.policy.cycle_service import cover_periods as cover_periods
from spfc_udfs.planning.policy.cycle_service import for_service
from spfc_udfs.planning.policy.cycle_service import order_up_to as order_up_to
from spfc_udfs.planning.policy.decisions import Decisions, decide
from spfc_udfs.planning.policy.expecting import Expected, expect
from spfc_udfs.planning.policy.forecasting import expected_demand
from spfc_udfs.planning.policy.steady import steadied
from spfc_udfs.planning.settings import PlanSettings

CURVE_LEVELS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995)
NOT_GIVEN: Any = None  # for fields that a program written for the first release does not pass


@dataclass(frozen=True)
class StockLevels:
    ahead: LeadTimeDemand  # over the lead time and the review period
    methods: Labels
    forecast: Floats  # per period, averaged over that time
    reorder_point: Floats  # the model's figure
    minimum: Floats  # the same, or the planner's override
    maximum: Floats
    by_level: Floats  # parts x CURVE_LEVELS: the reorder point at each service level
    notes: list[str]
    rule: Rule = NOT_GIVEN  # the model's figures
    outlook: Outlook = NOT_GIVEN
    options: Options = NOT_GIVEN
    expected: Measures = NOT_GIVEN  # of the min and max
    one_more: Measures = NOT_GIVEN  # these two are not worked out for a backtest
    one_fewer: Measures = NOT_GIVEN
    budget: Budget | None = None  # how a cap on the stock shaped an availability plan

    @property
    def store(self) -> Store:
        return self.options.store

    @property
    def decisions(self) -> Decisions:
        return self.options.decisions

    @property
    def overrides(self) -> Overrides:
        return self.options.overrides


def stock_levels(
    catalogue: Catalogue,
    settings: PlanSettings,
    overhauls: Floats | None,
    override: Floats,
    known: int,
    override_max: Floats | None = None,
    held: tuple[Floats, Floats] | None = None,
    shortfall: Callable[[], float] = lambda: 1.0,
) -> StockLevels:
    """The levels that the first `known` periods of the history call for. `held` is the last plan's min and max."""
    if settings.cap is not None and not catalogue.priced:
        raise SpfcError("A budget needs prices. Give a parts table with a price column (--parts), or no budget.")
    overrides = Overrides(override, np.full(len(override), np.nan) if override_max is None else override_max)
    demand, horizon = expect(catalogue, settings, overhauls, known), catalogue.horizon
    catalogue, outlook = demand.catalogue, demand.outlook
    ahead, notes = outlook.demand, [outlook.note] * bool(outlook.note)
    stock = ahead.quantile(np.column_stack((catalogue.service, np.tile(CURVE_LEVELS, (len(horizon), 1)))))

    store = store_for(catalogue, settings, demand)
    is_today = known == len(catalogue.table.periods)
    over = partial(expected_demand, catalogue, settings.method, overhauls, known=known)
    decisions = decide(catalogue, settings, store, outlook, over if is_today else None, notes)
    options = Options(catalogue, settings, store, stock[:, 0], overrides, known, decisions, shortfall)
    budget = None
    if settings.availability is None:
        rule = for_service(catalogue, settings, ahead, stock[:, 0], overrides, decisions, notes)
    else:
        rule, budget = options.chosen()
    if held is not None:
        rule = steadied(options, ahead, rule, held, notes)

    minimum, maximum = overrides.applied(rule)
    unit = store.terms.supply.unit
    more, fewer = (minimum + unit * (maximum > 0), maximum + unit), ((minimum - unit).clip(0), (maximum - unit).clip(0))
    expected, *others = store.shelf.measure((minimum, maximum), *(more, fewer) * is_today)
    one_more, one_fewer = others or (NOT_GIVEN, NOT_GIVEN)
    forecast = ahead.mean / horizon if demand.forecast is None else demand.forecast
    return StockLevels(
        *(ahead, outlook.methods, forecast, rule.minimum, minimum, maximum, stock[:, 1:], notes),
        *(rule, outlook, options, expected, one_more, one_fewer, budget),
    )


def store_for(catalogue: Catalogue, settings: PlanSettings, demand: Expected) -> Store:
    return Store(demand.waiting, demand.sizes, demand.pace, store_terms(catalogue, settings, demand), demand.looks)
