"""Running policies in every model, on the one set of futures that verdicts come from."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from ..operating import BLOCK, Weather, model_of
from ..policies import Plan, plan_policy
from ..scenario import Scenario
from ..scenario.policies import Optimal, Policy
from ..support.arrays import Arrays, Floats, Memo, no_memo
from ..support.lazy import cached_property
from ..support.progress import Progress, tracked, unwatched
from .criteria import Criteria, criteria_of, usual_risk, windows_of
from .evaluation import Evaluation
from .results import is_proven
from .scorecard import InModel, Mark, Scorecard, Standing, pooled_profits
from .tallies import pooled, tally_of
from .truths import Truth, truth_of

# No rule is searched for on the paths of this edition.
FRESH = 3
_PATHS = 20_000
# Beyond this `search_size`, there are half as many.
_LARGE = 50
# As multiples of those: the paths of all the reference models together, and the fewest of one.
_IN_ALL = 4.5
_FEWEST = 0.2
_FEWEST_QUICK = 200


def search_size(scenario: Scenario) -> float:
    """The horizon, times the steps in a month. A search takes time in proportion."""
    return scenario.simulation.horizon * model_of(scenario).steps_a_month()


def many_paths(scenario: Scenario) -> int:
    """How many futures a verdict on the scenario alone is drawn from."""
    return _PATHS // (2 if search_size(scenario) > _LARGE else 1)


def paths_per_model(scenario: Scenario) -> int:
    """How many futures each model has on the scorecard. Many models need fewer each."""
    share = min(max(_IN_ALL / scenario.reference_models, _FEWEST), 1)
    return math.ceil(many_paths(scenario) * share / BLOCK) * BLOCK


def step_of(policy: Policy) -> float:
    """The years between its decisions; 0 if it acts at every instant."""
    return policy.decides[1] if policy.decides else 0.0


class Scorer:
    """Judges any policy in the scenario and in its models, which all have the same weather.

    Parameters
    ----------
    scenario
        What policies are planned for, and the models.
    criteria
        They say which spans of years are measured.
    quick
        Whether it takes only a comparison's few futures.
    robustness
        Whether the models that decide nothing are run too.
    memo
        Where solves and tallies are kept.
    """

    def __init__(
        self,
        scenario: Scenario,
        criteria: Criteria,
        *,
        quick: bool = False,
        robustness: bool = True,
        memo: Memo = no_memo,
    ) -> None:
        self.scenario = scenario
        self.criteria = criteria
        self.windows = windows_of(criteria)
        every = zip(scenario.model_names(), (None, *scenario.models), strict=True)
        self._models = [(n, m) for n, m in every if robustness or not m or m.role == "reference"]
        weights = [m.weight * (m.role == "reference") if m else 1.0 for _, m in self._models]
        self.shares: Floats = np.divide(weights, sum(weights))
        self.paths = paths_per_model(scenario)
        if quick:
            wanted = scenario.simulation.paths
            self.paths = min(wanted, max(wanted // scenario.reference_models, _FEWEST_QUICK))
        self._edition = 0 if quick else FRESH
        self._memo = memo
        self._planner = Evaluation(scenario, memo=memo).planner
        self._weathers: dict[int, Weather] = {}
        self._plans: dict[Policy, Plan] = {}

    @cached_property
    def truths(self) -> list[Truth]:
        """The scenario's own comes first."""
        return [truth_of(self.scenario, model) for _, model in self._models]

    def weather_of(self, truth: Truth) -> Weather:
        paths = truth.paths_for(self.paths)
        seed = self.scenario.simulation.seed
        return self._weathers.setdefault(paths, Weather(seed, paths, self._edition))

    def plan(self, policy: Policy) -> Plan:
        """Once, for the scenario. Its quantities must be converted."""
        return plan_policy(policy.unnamed(), self._planner)

    def tallies(self, policies: Sequence[Policy], place: int) -> list[Arrays]:
        """Of each policy, in the model at this place. Threads may take different places."""
        truth = self.truths[place]
        evaluation = truth.evaluation(self.weather_of(truth))
        found = []
        for policy in policies:
            if policy not in self._plans:
                self._plans[policy] = self.plan(policy)
            plan = truth.meeting(self._plans[policy])
            # One kind of stock's optimum means nothing to the other, which then has its own.
            if isinstance(policy, Optimal) and truth.model.has_ages != self.scenario.has_ages:
                plan = plan_policy(Optimal(), evaluation.planner)
            strategy = evaluation.strategy(policy, plan)
            step = step_of(policy)
            tally = self._memo(
                ("tally", evaluation.key_of(strategy), truth.model.scales, self.windows, step),
                partial(
                    tally_of, truth.model, strategy, evaluation.weather, self.windows, step=step
                ),
            )
            exact = plan.risk is not None and is_proven(truth.managed)
            found.append(tally | {"planned_risk": np.array(plan.risk)} if exact else tally)
        return found

    def standing(
        self,
        policy: Policy,
        criteria: Criteria,
        label: str = "",
        tallies: Sequence[Arrays] | None = None,
    ) -> Standing:
        """`tallies` are the policy's in each model, if they are at hand."""
        places = range(len(self._models))
        tallies = tallies or [self.tallies([policy], place)[0] for place in places]

        def marks(among: Sequence[Arrays], shares: Floats) -> tuple[Mark, ...]:
            found = [(one, pooled(one, among, shares, self.windows)) for one in criteria]
            # The worst of many simulated years comes out high, so an exact risk goes before it.
            exact = None if among[1:] else among[0].get("planned_risk")
            return tuple(
                Mark(one, float(exact), 0.0)
                if exact is not None and one.is_yearly_risk
                else Mark(one, estimate.mean, estimate.se)
                for one, estimate in found
            )

        models = tuple(
            InModel(
                name=name,
                role=model.role if model else "reference",
                share=float(share),
                marks=marks([tally], np.ones(1)),
                profit=float(tally["profit"].mean()),
            )
            for (name, model), share, tally in zip(self._models, self.shares, tallies, strict=True)
        )
        counted = [tally for tally, share in zip(tallies, self.shares, strict=True) if share]
        shares = self.shares[self.shares > 0]
        return Standing(
            policy=policy,
            label=label or self.scenario.label_of(policy),
            marks=marks(counted, shares),
            profit=math.fsum(model.share * model.profit for model in models),
            profits=pooled_profits([tally["profit"] for tally in counted], shares),
            models=models,
        )


# Gives the tallies of the scenario's policies for each place of a scorer, in order.
InEachModel = Callable[[Scorer, range], Iterable[list[Arrays]]]


def _one_by_one(scorer: Scorer, places: range) -> Iterable[list[Arrays]]:
    return (scorer.tallies(scorer.scenario.policies, place) for place in places)


def score(
    scenario: Scenario,
    criteria: Criteria = (),
    *,
    quick: bool = False,
    robustness: bool = True,
    in_each: InEachModel = _one_by_one,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Scorecard:
    """The scorecard of the scenario's policies. See `Scorer` for `quick` and `robustness`.

    The criteria are by default its objectives or, if it has none, the usual risk. `in_each` runs
    the policies in each model, by default one after another.
    """
    criteria = criteria or criteria_of(scenario) or (usual_risk(scenario.advice),)
    scorer = Scorer(scenario, criteria, quick=quick, robustness=robustness, memo=memo)
    places = range(len(scorer.truths))
    by_policy = zip(*tracked(in_each(scorer, places), progress, len(places)), strict=True)
    each = zip(scenario.policies, scenario.labels(), by_policy, strict=True)
    standings = [scorer.standing(policy, criteria, label, its) for policy, label, its in each]
    return Scorecard(
        scenario, criteria, standings, scorer.weather_of(scorer.truths[0]).paths, quick
    )
