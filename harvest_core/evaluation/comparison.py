"""Planning every policy of a scenario and running them all in the same weather."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..policies import Plan
from ..scenario import Scenario
from ..scenario.policies import Optimal
from ..support.arrays import Floats, Memo, no_memo
from .causes import causes_at, causes_of
from .evaluation import Evaluation, judge
from .notes import notes_on
from .results import Causes, Comparison
from .series import Detail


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
    scenario: Scenario, *, series: Detail = True, threads: int = 1, memo: Memo = no_memo
) -> Comparison:
    """Compare the scenario's policies. Without `series` the charts' data are left out."""
    evaluation = Evaluation(scenario, series=series, threads=threads, memo=memo)
    policies, optimum, constant = judge(evaluation)
    points = evaluation.model.reference_points(evaluation.planner.memo)
    comparison = Comparison(
        scenario=scenario,
        policies=policies,
        optimum=optimum,
        constant=constant,
        reference_points=points,
        notes=[],
    )
    if not evaluation.model.has_backward_equation:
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
