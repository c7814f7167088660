"""What a survey is worth: the best rule with it, beside the best policy that needs none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Any

from ...errors import InputError, Problem
from ...evaluation import is_tie, standard_error
from ...model.terms import Terms
from ...scenario import Scenario
from ...scenario.parameters import Several
from ...scenario.policies import STEP, ControlRule, Policy
from ...scenario.schema import parameters
from ...scenario.tables import Management
from ...search import Found, RuleSearch, aimed, search_for, without_a_survey
from ...support.arrays import Memo, no_memo
from ...support.progress import Progress, part_of, unwatched
from .tuning import RISK_KIND, Goal

_MOST_VALUES = 6


class SurveyGoal(Goal):
    """The cases to try, and the limits that every policy keeps to."""

    risk: Annotated[str, RISK_KIND] = "worst_year"
    cv: Annotated[
        tuple[float, ...],
        Several(
            label="Survey errors",
            each=parameters(Management)["survey_cv"],
            most=_MOST_VALUES,
            help="The CVs to try, such as 0.1, 0.2, 0.4.",
        ),
    ] = (0.1, 0.2, 0.4)
    every: Annotated[
        tuple[float, ...],
        Several(
            label="Years between surveys",
            each=STEP,
            most=_MOST_VALUES,
            help="Such as 1, 3. Each decision is held until the next survey.",
        ),
    ] = (1.0, 3.0)

    def cases(self) -> list[tuple[float, float]]:
        """Each CV with each interval, the best and most frequent first."""
        if empty := [key for key in ("cv", "every") if not getattr(self, key)]:
            raise InputError(
                Problem(key, "This is empty. Give one value or more.") for key in empty
            )
        return [(cv, every) for every, cv in product(*map(sorted, map(set, (self.every, self.cv))))]


@dataclass(frozen=True)
class Case:
    """The best policy found for one survey, or for none, on fresh paths and in the scenario's
    money. `worth` is its lead over the best policy without a survey, as a steady sum a year."""

    cv: float | None
    every: float | None
    policy: Policy
    value: float
    error: float
    risk: float
    time_closed: float
    catch_variability: float
    met: bool
    worth: float = 0.0
    worth_error: float = 0.0
    pays: bool = False  # whether that lead is beyond its error
    # The poorer or rarer survey whose figures these are, if nothing was found to beat them.
    same_as: tuple[float, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"policy": self.policy.model_dump(exclude={"label"}, exclude_none=True)}


@dataclass(frozen=True)
class SurveyStudy:
    """`scenario` has no prices if the aim is catch. `rows` are the cases found so far."""

    scenario: Scenario
    goal: SurveyGoal
    control: str
    without_survey: Case
    rows: tuple[Case, ...] = ()
    least_risk: float | None = None  # set if even the least fishing is over the risk level

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.goal.model_dump(exclude={"cv", "every"}),
            "aim": "profit" if self.scenario.priced else "catch",
            "control": self.control,
            "least_risk": self.least_risk,
            "rows": [row.to_dict() for row in self.rows],
            "without_survey": self.without_survey.to_dict(),
        }


def study_surveys(
    scenario: Scenario,
    goal: SurveyGoal,
    control: str,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[SurveyStudy], None] | None = None,
) -> SurveyStudy:
    """`control` is what the rules set: "effort" or "catch"."""
    scenario = aimed(scenario, goal.aim)
    levels = goal.limits()
    cases = goal.cases()
    blind = max(
        (
            RuleSearch(scenario, family, goal.risk, memo).best(levels, lambda _: progress(0))
            for family in without_a_survey(scenario)
        ),
        key=_standing,
    )
    annuity = Terms.of(scenario).annuity
    without = _case(None, None, blind, blind, goal.risk, annuity)
    study = SurveyStudy(scenario, goal, control, without, least_risk=blind.least_risk)
    rows: list[Case] = []
    for done, (cv, every) in enumerate(cases):
        management = scenario.management.model_copy(update={"survey_cv": cv})
        surveyed = scenario.model_copy(update={"management": management})
        search = search_for(surveyed, ControlRule(step=every, control=control), levels, memo=memo)
        found = search.best(levels, part_of(progress, done / len(cases), (done + 1) / len(cases)))
        rows.append(_case(cv, every, found, blind, goal.risk, annuity))
        study = replace(study, rows=_never_worse(rows))
        if so_far:
            so_far(study)
    return study


def _standing(found: Found) -> tuple[bool, float]:
    return not found.missed, found.result.discounted_profit.mean


def _case(
    cv: float | None, every: float | None, found: Found, blind: Found, risk: str, annuity: float
) -> Case:
    result = found.result
    measures = found.result.measures
    leads = result.paths["discounted_profit"] - blind.result.paths["discounted_profit"]
    lead = float(leads.mean())
    error = standard_error(leads)
    profit = result.discounted_profit
    return Case(
        cv,
        every,
        result.policy,
        value=profit.mean,
        error=profit.se,
        risk=measures[f"risk_{risk}"].mean,
        time_closed=measures["time_closed"].mean,
        catch_variability=measures["pooled_catch_variability"].mean,
        met=not found.missed,
        worth=lead / annuity,
        worth_error=error / annuity,
        pays=not found.missed and lead > 0 and not is_tie(lead, error, profit.mean),
    )


def _never_worse(rows: Sequence[Case]) -> tuple[Case, ...]:
    """A manager could skip a survey, or blur it. So where a poorer or rarer one did better, by
    chance or because a longer step happens to suit the rule, its figures stand in."""

    def best_for(row: Case) -> Case:
        poorer = [
            other
            for other in rows
            if (other.cv or 0) >= (row.cv or 0) and (other.every or 0) >= (row.every or 0)
        ]
        best = max([row, *poorer], key=lambda one: (one.met, one.value if one.met else 0))
        source = (best.cv or 0, best.every or 0)
        return row if best is row else replace(best, cv=row.cv, every=row.every, same_as=source)

    return tuple(map(best_for, rows))
