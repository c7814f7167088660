"""Why a figure is what it is: the horizon's end, the level of a constant effort, or a cap."""

import math
from dataclasses import replace

from ..management import Strategy
from ..model.fishery import Fishery
from ..model.rule import Control, Rule
from ..operating import ProductionModel
from ..policies import plan_policy
from ..scenario.policies import Constant, ControlRule, Optimal
from ..solvers.ending import stock_value_at
from ..solvers.held import gain_from_another_effort
from .evaluation import Evaluation
from .outcome import outcome_of
from .per_path import PerPath
from .results import Causes, PolicyResult

# These checks ask only whether an effect is large, so a coarse grid and a few paths do.
_LEVEL = 2
_PATHS = 128
# Smaller than these, a gap (in per cent) or a risk is not worth explaining.
_NOTABLE_GAP = 1.0
_NOTABLE_RISK = 0.01


def causes_at(centre: Evaluation) -> Causes:
    """For the central, steady stock of a scenario. Only what can have a cause is simulated."""
    scenario = centre.scenario
    planner = centre.planner
    named = list(zip(scenario.policies, scenario.labels(), strict=True))
    if not planner.fishery.later_fleet:
        policies = [replace(centre.result(policy), label=label) for policy, label in named]
        return causes_of(centre, policies, centre.result(Optimal()))
    plans = {
        label: plan_policy(scenario.converted(one), planner).valued()
        for one, label in named
        if isinstance(one, Constant) and one.steady
    }
    return Causes(
        gap_from_level=tuple(
            label
            for label, plan in plans.items()
            if _level_is_off(planner.fishery, plan.mortality, plan.value, planner.optimum().value)
        )
    )


def causes_of(
    evaluation: Evaluation, policies: list[PolicyResult], optimum: PolicyResult
) -> Causes:
    """`evaluation` must take the stock as known and steady."""
    fishery = evaluation.planner.fishery
    scales = evaluation.scales

    def level_is_off(result: PolicyResult) -> bool:
        values = (one.expected_profit / scales.money for one in (result, optimum))
        return _level_is_off(fishery, (result.effort or 0) / scales.effort, *values)

    constant = [
        result
        for result in policies
        if isinstance(result.policy, Constant) and result.policy.steady
    ]
    causes = Causes(gap_from_level=tuple(one.label for one in constant if level_is_off(one)))
    if fishery.later_fleet or fishery.least == fishery.most or optimum.expected_profit <= 0:
        return causes
    value = stock_value_at(fishery, _LEVEL)
    endless = value.optimum

    smaller = []
    larger = []
    discount = math.exp(-fishery.delta * fishery.horizon)
    for result in policies:
        gap = result.against(optimum)
        if gap is None or result.policy.sees_the_end or endless.value <= 0:
            continue
        gain = discount * value(result.paths["final_stock"] / scales.biomass).mean()
        valued = 100 * (1 - (result.expected_profit / scales.money + gain) / endless.value)
        if -gap.percent > max(1.5 * valued, valued + _NOTABLE_GAP):
            smaller.append(result.label)
        elif valued > max(-1.5 * gap.percent, _NOTABLE_GAP - gap.percent):
            larger.append(result.label)
    causes = replace(causes, gap_from_ending=tuple(smaller), flattered_by_ending=tuple(larger))

    if not (hasty := [result for result in policies if result.policy.sees_the_end]):
        return causes
    rule = Rule(Control.FEEDBACK, endless.times, endless.stock, endless.effort)
    model = ProductionModel(fishery, scales, evaluation.model.limit)
    few = evaluation.weather.first(_PATHS)
    key = ("far-sighted", model, few.seed, few.paths)
    found = evaluation.planner.memo(key, lambda: outcome_of(model, Strategy(rule), few))
    patient = PerPath(*found["per_path"])
    left = patient.final_stock * scales.biomass
    risk = patient.risk_ever.mean()

    def leaves_less(result: PolicyResult) -> bool:
        """In the futures that the two share."""
        return result.paths["final_stock"][: left.size].mean() < 0.85 * left.mean()

    return replace(
        causes,
        risk_from_ending=tuple(
            result.label
            for result in hasty
            if result.risk.ever >= max(_NOTABLE_RISK, 2 * risk)
            and result.under_by_year[-1] >= result.risk.ever / 2
        ),
        # A poor survey may hold the stock down in every year, so the optimum must show it too.
        stock_from_ending=tuple(r.label for r in hasty if leaves_less(r) and leaves_less(optimum)),
    )


def _level_is_off(fishery: Fishery, u: float | None, value: float | None, best: float) -> bool:
    """Whether another constant F than u would close most of the gap from `value` to `best`."""
    if u is None or value is None or not best or 100 * (best - value) <= _NOTABLE_GAP * abs(best):
        return False
    return gain_from_another_effort(fishery, u) > (best - value) / 2


def share_held_down(evaluation: Evaluation, result: PolicyResult) -> float:
    """The share of futures in which a cap on rises, and not the stock, halves a rule's catch."""
    if not isinstance(result.policy, ControlRule) or math.isinf(result.policy.caps[0]):
        return 0.0
    uncapped = result.policy.model_copy(update={"max_rise": math.inf})
    free = evaluation.without_series().result(uncapped)
    return float((result.paths["mean_catch"] < free.paths["mean_catch"] / 2).mean())


def harm_from_size_limits(
    evaluation: Evaluation, policies: list[PolicyResult]
) -> tuple[tuple[str, float], ...]:
    """Each policy that earns less than it would with no size limit, and by how much."""
    harmed = []
    for result in policies if evaluation.model.has_ages else ():
        ages = evaluation.scenario.ages.with_gear(result.policy.gear)
        key = "min_size" if ages.by_length else "min_age"
        if getattr(ages, key) and not isinstance(result.policy, Optimal):
            free = evaluation.without_series().result(result.policy.model_copy(update={key: 0}))
            if free.edge_over(result, "discounted_profit") > 0:
                harmed.append((result.label, free.expected_profit - result.expected_profit))
    return tuple(harmed)
