"""Policies and objectives to start from, written in F and biomass as plans are."""

from collections.abc import Callable

from ..errors import InputError, Problem
from .naming import ICES_CAPS, RB_MULTIPLIER, RB_STEP, READY_MADE_NAMES
from .objectives import OBJECTIVE_MEASURES, Objective
from .policies import Constant, ControlRule, IcesRule, Policy, Pulse, Quota, TrendRule
from .quantities import Amount, Quantity
from .scenario import AnyTable, Scenario
from .schema import parameters

# The ICES rule for production models cuts back under the first share of Bmsy, and closes at the
# second.
ICES_TRIGGER = 0.5
ICES_LIMIT = 0.3


def in_usual_units(policy: AnyTable, scenario: Scenario, digits: int = 3) -> AnyTable:
    """The policy with each bare stock, catch and effort written in F or biomass.

    They are rounded to so many significant `digits`.
    """
    written = {
        key: scenario.conversions.quantity(value, amount.kind, digits=digits)
        for key, amount in parameters(type(policy)).items()
        if isinstance(amount, Amount)
        and (value := getattr(policy, key)) is not None
        and not isinstance(value, Quantity)
    }
    return policy.model_copy(update=written)


def _fmsy(scenario: Scenario) -> float:
    return min(scenario.maximum_yield().fmsy / scenario.effort_unit, 2)


def _capped(scenario: Scenario) -> IcesRule:
    trigger = ICES_TRIGGER * scenario.maximum_yield().bmsy
    rise, cut = ICES_CAPS
    return IcesRule(max_rise=rise, max_cut=cut, cap_from=trigger)


def _known_last_catch(scenario: Scenario) -> float:
    if (catch := scenario.management.last_catch) is None:
        message = "This policy starts from last year's catch, which is empty. Enter it here first."
        raise InputError([Problem("management.last_catch", message)])
    return catch


def _last_catch(scenario: Scenario) -> Quota:
    if not isinstance(catch := _known_last_catch(scenario), Quantity):
        catch = scenario.conversions.quantity(catch, "catch", digits=6)
    return Quota(catch=catch)


def _trend(scenario: Scenario) -> TrendRule:
    """Without an index on record, the limit stands in for its lowest value."""
    _known_last_catch(scenario)
    on_record = filter(None, scenario.observed_index() or scenario.past_index())
    lowest = min(on_record, default=float(scenario.stock.limit))
    rise, cut = ICES_CAPS
    trigger = min(1.4 * lowest, 1.5)
    return TrendRule(trigger=trigger, first_from="index", max_rise=rise, max_cut=cut)


def _rb(scenario: Scenario) -> TrendRule:
    return _trend(scenario).model_copy(update={"multiplier": RB_MULTIPLIER, "step": RB_STEP})


def _forty_ten(scenario: Scenario) -> ControlRule:
    return ControlRule(
        target=_fmsy(scenario), trigger=0.4, limit=0.1, slope_of="catch", control="catch"
    )


def _closure(scenario: Scenario) -> ControlRule:
    limit = float(scenario.stock.limit)
    return ControlRule(target=_fmsy(scenario), limit=limit, trigger=limit)


def _pulse(scenario: Scenario) -> Pulse:
    threshold = min(1.2 * scenario.maximum_yield().bmsy, 0.95)
    return Pulse(threshold=threshold, quota=threshold / 3)


_MAKERS: dict[str, Callable[[Scenario], Policy]] = {
    "ices": lambda _: IcesRule(),
    "capped": _capped,
    "last-catch": _last_catch,
    "rb": _rb,
    "40-10": _forty_ten,
    "fmsy": lambda scenario: Constant(effort=_fmsy(scenario)),
    "closure": _closure,
}
# By key: the name, and how it is made.
READY_MADE = {key: (name, _MAKERS[key]) for key, name in READY_MADE_NAMES.items()}
# The kinds whose own defaults would not suit every stock.
_STARTS: dict[str, Callable[[Scenario], Policy]] = {
    "control-rule": lambda scenario: ControlRule(target=_fmsy(scenario)),
    "quota": lambda scenario: Quota(catch=0.7 * scenario.maximum_yield().msy),
    "trend-rule": _trend,
    "pulse": _pulse,
}


def ready_made(name: str, scenario: Scenario) -> Policy | None:
    """One of `READY_MADE`, or a kind of policy that needs figures; None for any other name."""
    if (make := (_MAKERS | _STARTS).get(name)) is None:
        return None
    mark = name if name in _MAKERS else ""
    return in_usual_units(make(scenario), scenario).model_copy(update={"ready_made": mark})


_FIRST_LEVELS = {
    "healthy_years": 0.6,
    "above_bmsy": 0.5,
    "risk_worst_year": 0.05,
    "risk_ever": 0.15,
    "risk_average": 0.05,
    "catch_variability": 0.2,
    "change_per_decision": 0.25,
    "time_closed": 0.05,
    "mean_profit": 0.0,
}


def first_objective(measure: str, scenario: Scenario) -> Objective:
    """An objective on the `measure` with this key in `OBJECTIVE_MEASURES`.

    Its level is one that is often asked for, and for a catch 0.8 MSY.
    """
    about = OBJECTIVE_MEASURES[measure]
    level = _FIRST_LEVELS.get(measure)
    if level is None:
        level = scenario.conversions.quantity(0.8 * scenario.maximum_yield().msy, "catch", digits=2)
    return about.table.model_validate({"measure": measure, about.bound: level})
