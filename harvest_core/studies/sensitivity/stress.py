"""The stress test: plan every policy for the scenario, then fish a stock that differs.

Efforts, thresholds, quotas, the fleet's bounds and the initial stock all keep their absolute
values, as an index of the stock would give them. Regret is measured against the optimum that
knows the true stock, which like every policy is blind to bad years and creep.
"""

from dataclasses import replace
from functools import partial
from typing import Annotated

from ...evaluation import Evaluation, measured_against
from ...model.growth import with_allee
from ...model.mismatch import Mismatch
from ...model.plausible import paths_in
from ...operating import ProductionModel
from ...policies import plan_policy
from ...scenario import Scenario, with_changes
from ...scenario.parameters import Choice, Number, Parameter, Text
from ...scenario.policies import Constant, Optimal
from ...scenario.schema import Table, parameters
from ...scenario.tables import Fleet, Management
from ...support.arrays import Memo, no_memo
from .sweeps import Run, shared_weather, summary


def _factor(label: str, help: str) -> Number:
    return Number(label=label, help=help, unit="× planned", low=0.05, high=20, slider=(0.25, 1.5))


def _added(declared: Parameter) -> Parameter:
    return replace(declared, help=f"{declared.help} It is added to the scenario's.")


class StressCase(Table):
    """How the true stock differs from the planned one. The defaults change nothing."""

    name: Annotated[str, Text(label="Name", longest=80, help="What the results call it.")] = ""
    growth: Annotated[float, _factor("Slower growth", "The true growth rate r.")] = 1.0
    noise: Annotated[
        float,
        Number(
            label="More noise",
            unit="added to σ",
            low=-1,
            high=1,
            slider=(0, 0.5),
            help="The true σ stays within 0 and 1.",
        ),
    ] = 0.0
    capacity: Annotated[float, _factor("Smaller capacity", "The true carrying capacity K.")] = 1.0
    allee: Annotated[
        float | None,
        Number(
            label="Allee threshold",
            unit="share of K",
            low=-1,
            high=0.9,
            slider=(0, 0.5),
            optional=True,
            help="Growth is scaled by (x − this) / (1 − this).",
        ),
    ] = None
    initial: Annotated[float, _factor("Initial stock", "The true stock on the first day.")] = 1.0
    catchability: Annotated[
        float, _factor("Catchability", "The true q. The survey moves with it.")
    ] = 1.0
    bad_years: Annotated[
        float,
        Number(
            label="Lasting bad years",
            unit="× r",
            low=0,
            high=1,
            slider=(0, 0.5),
            help="Growth per head is this much lower for good, whatever the stock.",
        ),
    ] = 0.0
    creep: Annotated[float, _added(parameters(Fleet)["creep"])] = 0.0
    survey_drift: Annotated[float, _added(parameters(Management)["survey_drift"])] = 0.0
    limit: Annotated[
        str,
        Choice(
            label="The limit keeps",
            options={"tonnes": "Its tonnes", "share": "Its share of K"},
            help="Where the true K differs: whether Blim is the same mass, or the same share.",
        ),
    ] = "tonnes"

    @property
    def mismatch(self) -> Mismatch:
        return Mismatch(
            capacity=self.capacity,
            catchability=self.catchability,
            limit_in_tonnes=self.limit == "tonnes",
        )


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
        *cases(stock, "All the above together"),
        *cases({"bad_years": f"Lasting bad years, −{stress.bad_years:g} r"}),
        *cases(fleet, "Creep and drift together"),
    ]


def operating_model(scenario: Scenario, stress: StressCase) -> ProductionModel:
    """The true world of a case. A stock without a growth law is refused."""
    model = ProductionModel.of(scenario)
    planned = model.fishery
    mismatch = stress.mismatch
    growth = planned.growth.with_rate(planned.growth.r * stress.growth)
    fishery = replace(
        mismatch.true_terms(planned),
        growth=growth if stress.allee is None else with_allee(growth, stress.allee),
        sigma=min(max(planned.sigma + stress.noise, 0.0), 1.0),
        initial=planned.initial * stress.initial / stress.capacity,
    )
    return replace(
        model,
        fishery=fishery,
        scales=mismatch.true_scales(model.scales),
        limit=mismatch.true_limit(model.limit),
        lasting_growth=-stress.bad_years * planned.growth.r,
        creep=model.creep + stress.creep,
    )


def stress_test(scenario: Scenario, stress: StressCase, *, memo: Memo = no_memo) -> Run:
    """A sweep's run, in which "gives_up_percent" is the regret. Always by the accurate method."""
    scenario = with_changes(scenario, {"simulation.method": "accurate"})
    weather = shared_weather(scenario.simulation.seed, paths_in(scenario))
    planner = Evaluation(scenario, memo=memo).planner
    drift = {"survey_drift": scenario.management.survey_drift + stress.survey_drift}
    surveyed = scenario.model_copy(
        update={"management": scenario.management.model_copy(update=drift)}
    )
    evaluation = Evaluation(surveyed, weather=weather, truth=operating_model(scenario, stress))
    optimum = evaluation.result(Optimal())
    constant = evaluation.result(Constant())
    results = []
    for policy, label in zip(scenario.policies, scenario.labels(), strict=True):
        plan = plan_policy(policy.unnamed(), planner)
        result = evaluation.follow(policy, plan.meeting(stress.mismatch))
        results.append(measured_against(result, optimum, constant, label))
    return summary(results, optimum, scenario) | {"optimum": optimum.expected_profit}
