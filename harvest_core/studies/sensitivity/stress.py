"""The stress test: plan every policy for the scenario, then fish a stock that differs.

Efforts, thresholds, quotas, the fleet's bounds and the initial stock all keep their absolute
values, as an index of the stock would give them. Regret is measured against the optimum that
knows the true stock, which like every policy is blind to bad years and creep.
"""

from functools import partial

import numpy as np

from ...errors import InputError
from ...evaluation import Evaluation, measured_against, truth_of
from ...model.plausible import paths_in
from ...policies import plan_policy
from ...scenario import STRESS_NEEDS_A_LAW, Ages, Model, Scenario, StressCase, with_changes
from ...scenario.policies import Constant, Optimal
from ...support.arrays import Memo, no_memo
from .sweeps import Run, shared_weather, summary

_TOGETHER = "All the above together"
USUAL_STRESS = StressCase(
    growth=0.75, noise=0.1, capacity=0.75, allee=0.1, bad_years=0.2, creep=0.02, survey_drift=0.02
)


def one_by_one(stress: StressCase) -> list[StressCase]:
    """The stock as planned; each difference in the stock, and those together; then what changes
    over the years, with creep and the drift that hides it together."""
    stock = {
        "growth": f"Growth × {stress.growth:g}",
        "noise": f"Noise {stress.noise:+g}",
        "capacity": f"Capacity × {stress.capacity:g}",
        "allee": f"Allee effect at {stress.allee or 0:g} K",
    }
    fleet = {
        "creep": f"Creep of {100 * stress.creep:g}% a year",
        "survey_drift": f"Survey drift of {100 * stress.survey_drift:g}% a year",
    }

    def cases(names: dict[str, str], together: str = "") -> list[StressCase]:
        differing = stress.model_dump(include=set(names), exclude_defaults=True)
        case = partial(StressCase, limit=stress.limit)
        alone = [case(name=names[key], **{key: value}) for key, value in differing.items()]
        return [*alone, case(name=together, **differing)] if len(alone) > 1 else alone

    return [
        StressCase(name="As planned"),
        *cases(stock, _TOGETHER),
        *cases({"bad_years": f"Lasting bad years, −{stress.bad_years:g} r"}),
        *cases(fleet, "Creep and drift together"),
    ]


def as_model(stress: StressCase) -> Model:
    """A case as one of a scenario's models, which is shown and decides nothing."""
    name = "Several stresses together" if stress.name == _TOGETHER else stress.name
    return Model(name=name, role="robustness", stress=stress.model_copy(update={"name": ""}))


def usual_models(scenario: Scenario) -> list[Model]:
    """Some cases that each have one difference, and the two faults of management."""
    alone = (c for c in one_by_one(USUAL_STRESS) if len(c.model_dump(exclude_defaults=True)) == 2)
    values = _with_ages(scenario.ages) if scenario.has_ages else {}
    values |= {
        "Quotas overrun by 20%": {"management.implementation_bias": 1.2},
        "The index hides a fall": {"management.survey_power": 0.5},
    }
    own = ({"name": name, "role": "robustness", "set": keys} for name, keys in values.items())
    return [*([] if scenario.has_ages else map(as_model, alone)), *map(Model.model_validate, own)]


def _with_ages(ages: Ages) -> dict[str, dict[str, object]]:
    """A stress case changes a growth law, so these stand in."""
    mortality = (0.75 * np.array(ages.natural_mortality)).round(4).tolist()
    cases: dict[str, dict[str, object]] = {
        "M × 0.75": {"ages.natural_mortality": mortality},
        "Noisier recruits": {"ages.recruitment_sd": min(round(ages.recruitment_sd + 0.3, 3), 2)},
    }
    if ages.recruitment != "hockey-stick":
        cases["Lower steepness"] = {"ages.steepness": round(0.2 + 0.7 * (ages.steepness - 0.2), 3)}
    return cases


def stress_test(scenario: Scenario, stress: StressCase, *, memo: Memo = no_memo) -> Run:
    """A sweep's run, in which "gives_up_percent" is the regret. Always by the accurate method."""
    if scenario.has_ages:
        raise InputError(STRESS_NEEDS_A_LAW)
    scenario = with_changes(scenario.alone(), {"simulation.method": "accurate"})
    weather = shared_weather(scenario.simulation.seed, paths_in(scenario))
    planner = Evaluation(scenario, memo=memo).planner
    truth = truth_of(scenario, Model(stress=stress))
    evaluation = truth.evaluation(weather)
    optimum = evaluation.result(Optimal())
    constant = evaluation.result(Constant())
    results = []
    for policy, label in zip(scenario.policies, scenario.labels(), strict=True):
        plan = plan_policy(policy.unnamed(), planner)
        result = evaluation.follow(policy, truth.meeting(plan))
        results.append(measured_against(result, optimum, constant, label))
    return summary(results, optimum, scenario) | {"optimum": optimum.expected_profit}
