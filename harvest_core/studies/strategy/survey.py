"""What a survey is worth: the best rule with it, beside the best policy that needs none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Any

from ...errors import InputError, Problem
from ...evaluation import Criteria, Criterion, Standing, is_tie, standard_error
from ...model.terms import Terms
from ...scenario import Scenario
from ...scenario.parameters import Several
from ...scenario.policies import STEP, ControlRule, Policy
from ...scenario.schema import parameters
from ...scenario.tables import Management
from ...search import Found, RuleSearch, aimed, search_for, without_a_survey
from ...support.arrays import Memo, no_memo
from ...support.progress import Progress, part_of, unwatched
from .flags import RISK_KIND, Goal

_MOST_VALUES = 6
# Measured for the table, whether or not they are limited.
_WORST_YEAR = Criterion(measure="risk_worst_year", level=1)
_SHOWN = (
    Criterion(measure="time_closed", level=1),
    Criterion(measure="catch_variability", level=2),
)


class SurveyGoal(Goal):
    """The cases to try, and the flags of the search in each."""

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
    least_risk: float | None = None  # set if even the least fishing is over a risk level
    criteria: Criteria = ()
    out_of_reach: Criteria = ()  # those that even the least fishing misses
    least: Standing | None = None  # of the least fishing, if there are such

    @property
    def risk(self) -> Criterion:
        """The one whose value each case gives."""
        return _first_risk(self.criteria)

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.goal.model_dump(exclude={"cv", "every"}),
            "aim": "profit" if self.scenario.priced else "catch",
            "control": self.control,
            "least_risk": self.least_risk,
            "objectives": [one.to_dict() for one in self.criteria],
            "rows": [row.to_dict() for row in self.rows],
            "without_survey": self.without_survey.to_dict(),
        }


def _first_risk(criteria: Criteria) -> Criterion:
    return next((one for one in criteria if one.is_risk), _WORST_YEAR)


def study_surveys(
    scenario: Scenario,
    goal: SurveyGoal,
    control: str,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[SurveyStudy], None] | None = None,
) -> SurveyStudy:
    """The best rule for each survey of the goal, beside the best policy that needs none.

    `control` is what the rules set: "effort" or "catch". `so_far` is given the study after each
    case.
    """
    scenario = aimed(scenario, goal.aim)
    criteria = goal.criteria(scenario)
    cases = goal.cases()
    goal = goal.describing(criteria)
    shown = (_first_risk(criteria), *_SHOWN)

    def case(cv: float | None, every: float | None, search: RuleSearch, found: Found) -> Case:
        figures = [mark.value for mark in search.standing(found.rule, shown).marks]
        return _case(cv, every, found, blind, figures, Terms.of(scenario).annuity)

    searches = (RuleSearch(scenario, one, criteria, memo) for one in without_a_survey(scenario))
    tried = ((search, search.best(criteria, lambda _: progress(0))) for search in searches)
    search, blind = max(tried, key=lambda pair: (not pair[1].missed, pair[1].standing.profit))
    study = SurveyStudy(
        scenario=scenario,
        goal=goal,
        control=control,
        without_survey=case(None, None, search, blind),
        least_risk=blind.least_risk,
        criteria=criteria,
        out_of_reach=blind.out_of_reach,
        least=blind.standing if blind.out_of_reach else None,
    )
    rows: list[Case] = []
    for done, (cv, every) in enumerate(cases):
        management = scenario.management.model_copy(update={"survey_cv": cv})
        surveyed = scenario.model_copy(update={"management": management})
        template = ControlRule(step=every, control=control)
        search = search_for(surveyed, template, criteria, memo=memo)
        found = search.best(criteria, part_of(progress, done / len(cases), (done + 1) / len(cases)))
        rows.append(case(cv, every, search, found))
        study = replace(study, rows=_never_worse(rows))
        if so_far:
            so_far(study)
    return study


def _case(
    cv: float | None,
    every: float | None,
    found: Found,
    blind: Found,
    figures: list[float],
    annuity: float,
) -> Case:
    standing = found.standing
    lead, error = standing.lead_over(blind.standing)
    risk, time_closed, catch_variability = figures
    return Case(
        cv,
        every,
        found.rule,
        value=standing.profit,
        error=standard_error(standing.profits),
        risk=risk,
        time_closed=time_closed,
        catch_variability=catch_variability,
        met=standing.meets,
        worth=lead / annuity,
        worth_error=error / annuity,
        pays=standing.meets and lead > 0 and not is_tie(lead, error, standing.profit),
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
