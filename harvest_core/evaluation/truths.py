"""The true worlds in which a scenario's policies are tried: its own, and each of its models."""

from dataclasses import dataclass, replace

from ..model.growth import with_allee
from ..model.mismatch import Mismatch
from ..operating import OperatingModel, ProductionModel, Weather, model_of
from ..policies import Plan
from ..scenario import Model, Scenario, StressCase, as_in_model
from .evaluation import Evaluation

_NO_STRESS = StressCase()


@dataclass(frozen=True, kw_only=True)
class Truth:
    """One world, as policies that were planned for the scenario meet it.

    Parameters
    ----------
    managed
        The planned scenario, with this world's errors of management.
    model
        The true stock, fleet and market.
    mismatch
        How their units differ from the planned ones; None if they are the planned ones.
    """

    managed: Scenario
    model: OperatingModel
    mismatch: Mismatch | None = None

    def paths_for(self, wanted: int) -> int:
        """Made up to suit its plausible stocks."""
        return self.model.stocks.paths_for(wanted) if self.model.stocks else wanted

    def evaluation(self, weather: Weather) -> Evaluation:
        """Its own `result` plans a policy for this world, as a yardstick that knows it."""
        return Evaluation(self.managed, weather=weather, truth=self.model)

    def meeting(self, plan: Plan) -> Plan:
        """A plan for the scenario, as it fares here."""
        return plan if self.mismatch is None else plan.meeting(self.mismatch)


def truth_of(scenario: Scenario, model: Model | None = None) -> Truth:
    """That of one of the scenario's models, or of the scenario itself."""
    scenario = scenario.alone()
    if model is None:
        return Truth(managed=scenario, model=model_of(scenario))
    other = as_in_model(scenario, model)
    stress = model.stress
    drift = other.management.survey_drift + stress.survey_drift
    management = other.management.model_copy(update={"survey_drift": drift})
    managed = scenario.model_copy(update={"management": management})
    true = model_of(other) if stress == _NO_STRESS else stressed(other, stress)
    planned = model_of(scenario)
    mismatch = Mismatch(
        capacity=other.stock.K / scenario.stock.K * stress.capacity,
        catchability=stress.catchability,
        price=other.economics.p1 / scenario.economics.p1,
        efficiency=other.fleet.q / scenario.fleet.q,
    )
    # A stress case sets every policy against an optimum that knows it, so none may know it.
    as_planned = true == planned and mismatch == Mismatch() and stress == _NO_STRESS
    return Truth(managed=managed, model=true, mismatch=None if as_planned else mismatch)


def stressed(scenario: Scenario, stress: StressCase) -> ProductionModel:
    """The true world of a stress case. A stock without a growth law is refused.

    The fleet's bounds and the initial stock keep their absolute values.
    """
    model = ProductionModel.of(scenario)
    planned = model.fishery
    mismatch = Mismatch(
        capacity=stress.capacity,
        catchability=stress.catchability,
        limit_in_tonnes=stress.limit == "tonnes",
    )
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
