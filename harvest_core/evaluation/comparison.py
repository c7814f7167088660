"""Planning every policy of a scenario and running them all in the same weather."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..policies import Plan
from ..scenario import Scenario
from ..scenario.policies import Constant, Optimal
from ..support.arrays import Floats, Memo, no_memo
from .causes import causes_at, causes_of, harm_from_size_limits
from .evaluation import Evaluation, judge
from .notes import notes_on
from .results import Causes, Comparison, PolicyResult
from .series import Detail
from .today import AgainstToday, knows_today, profit_per_boat, todays_effort


@dataclass(frozen=True)
class OptimalSolution:
    """The expected discounted profit of the optimum, and its effort by time and stock."""

    value: float
    error: float  # an estimate of the grid's error in `value`
    times: Floats = field(repr=False)
    stock: Floats = field(repr=False)
    effort: Floats = field(repr=False)


def solve_optimal(scenario: Scenario) -> OptimalSolution:
    """Solve the HJB equation for the scenario's own values.

    Parameters
    ----------
    scenario
        Its stock is taken as known, with no lasting good or bad years and no creep.

    Returns
    -------
    OptimalSolution
        The value in the money unit, and the effort in the fleet's unit, by time in years and by
        stock in the biomass unit.

    Raises
    ------
    ConvergenceError
        If finer grids do not settle on a value.
    """
    evaluation = Evaluation(scenario)
    fishery = evaluation.planner.fishery
    scales = evaluation.scales
    solution = evaluation.planner.optimum()
    effort = np.clip(solution.effort, fishery.least, fishery.most, dtype=float)
    effort *= scales.effort
    return OptimalSolution(
        value=solution.value * scales.money,
        error=solution.error * scales.money,
        times=solution.times,
        stock=solution.stock * scales.biomass,
        effort=effort,
    )


def compare(
    scenario: Scenario,
    *,
    series: Detail = True,
    threads: int = 1,
    memo: Memo = no_memo,
    waits: bool = True,
    explains: bool = True,
) -> Comparison:
    """Compare the scenario's policies. Without `series` the charts' data are left out.

    Unless it `waits`, an optimum with foresight that is not at hand is left out for now, and so
    is any policy that is that optimum. Unless it `explains`, it does not find out how much of a gap
    or a risk comes from the horizon's end or from the level of an effort.

    The paths are shared among so many `threads`.
    """

    def evaluated(scenario: Scenario) -> Evaluation:
        flows = knows_today(scenario)
        return Evaluation(scenario, series=series, threads=threads, memo=memo, flows=flows)

    evaluation = evaluated(scenario)
    others = tuple(policy for policy in scenario.policies if not isinstance(policy, Optimal))
    is_due = not waits and scenario.has_ages and others and not evaluation.has_at_hand(Optimal())
    stand_in = None
    if is_due:
        evaluation = evaluated(scenario := scenario.model_copy(update={"policies": others}))
        stand_in = replace(evaluation.result(Constant()), policy=Optimal())
    policies, optimum, constant = judge(evaluation, stand_in)
    today = None
    if knows_today(scenario):
        today, *policies = _against_today(evaluation, policies)
    points = evaluation.model.reference_points(evaluation.planner.memo)
    if scenario.priced and (curve := evaluation.model.rest_curve()):
        points = replace(points, open_access=curve.open_access_point(evaluation.scales))
    comparison = Comparison(
        scenario=scenario,
        policies=policies,
        optimum=optimum,
        constant=constant,
        reference_points=points,
        notes=[],
        today=today,
        optimum_is_due=bool(is_due),
    )
    if not evaluation.model.has_backward_equation:
        causes = Causes(harm_from_size_limit=harm_from_size_limits(evaluation, policies))
    elif not explains:
        causes = Causes()
    elif evaluation.stocks or not scenario.steady:
        centre = Evaluation(scenario.as_planned(), memo=evaluation.planner.memo)
        causes = causes_at(centre)
    else:
        causes = causes_of(evaluation, policies, optimum)
    if evaluation.stocks:
        blind = evaluation.without_series().follow(Optimal(), Plan(optimum.rule))
        comparison = replace(comparison, value_of_knowing=optimum.against(blind))
    return replace(comparison, causes=causes, notes=notes_on(comparison, evaluation))


def _against_today(evaluation: Evaluation, policies: list[PolicyResult]) -> list[PolicyResult]:
    """Today's fishing and then each policy, with how it stands to that."""
    scenario = evaluation.scenario
    marked = (result for result in policies if result.policy.baseline)
    today = next(marked, None) or evaluation.result(todays_effort(scenario, evaluation.model))

    def set_against(result: PolicyResult) -> PolicyResult:
        assert result.flows is not None
        assert today.flows is not None
        paid = result.total_transfers
        total = paid.fleet_profit if paid else result.measures["total_profit"].mean
        each = profit_per_boat(result.policy, result.flows, total, scenario)
        return replace(result, against_today=AgainstToday.of(result.flows, today.flows, each))

    return [set_against(result) for result in (today, *policies)]
