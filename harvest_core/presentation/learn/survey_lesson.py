"""The lesson on surveys: the papers' case for constant effort, with and without creep."""

from ...evaluation import Evaluation
from ...scenario import load_scenario, with_changes
from ...scenario.numbers import chance
from ...studies.strategy import SurveyGoal, SurveyStudy, study_surveys
from ...support.arrays import Memo
from ...support.progress import Progress, part_of
from ..common import change
from ..strategy import yearly_worth

_CV = 0.2
_CREEP = 0.03
QUESTION = "Is a survey worth its cost, or will constant effort do?"
TASK = (
    f"Read what the survey is worth a year. Then set Creep to {_CREEP:g}, as in a fleet "
    "whose gear keeps improving."
)
SCENARIO = with_changes(
    load_scenario("halibut"), {"simulation.horizon": 25, "economics.stock_left": "valued"}
)
# What the lesson's link opens on Sensitivity.
VIEW = {"study": "survey", "survey.cv": str(_CV), "survey.every": "1"}


def _worth(study: SurveyStudy) -> str:
    row = study.rows[0]
    if not row.pays:
        return "nothing"
    lead = change(100 * (row.value / study.without_survey.value - 1), signed=False)
    return f"{yearly_worth(row, study)} a year, or {lead} of the profit"


def answer(progress: Progress, memo: Memo) -> str:
    """Every figure is from two survey studies, which take a few seconds."""
    goal = SurveyGoal(cv=(_CV,), every=(1,))
    creeping = with_changes(SCENARIO, {"fleet.creep": _CREEP})
    steady, creeps = (
        study_surveys(
            one, goal, "effort", progress=part_of(progress, n / 2, n / 2 + 0.5), memo=memo
        )
        for n, one in enumerate((SCENARIO, creeping))
    )
    unaware = Evaluation(creeping, memo=memo).result(steady.without_survey.policy)
    return (
        "The papers argue that constant effort will do, since the stock is dear to measure. While "
        f"the fleet stays as it is, they have a case: a yearly survey with a CV of {_CV:g} is "
        f"worth {_worth(steady)}, and one that costs more is a loss. But if the fleet gets "
        f"{_CREEP:.0%} better each year, that same effort fishes ever harder, and the risk in "
        f"its worst year goes from {chance(steady.without_survey.risk)} to "
        f"{chance(unaware.risk.worst_year)}. Even against a constant effort that is set low "
        f"enough for the creep, the survey is then worth {_worth(creeps)}."
    )
