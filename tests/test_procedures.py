"""A procedure of one's own, written as a plain function."""

import numpy as np
import pytest

from harvest_core import InputError, Policy, advise, compare, register_procedure, sweep

from .test_loop import CALM, with_policies
from .test_plans import PLAN
from .test_uncertain import FIVE

pytestmark = pytest.mark.usefixtures("forget_what_was_registered")
MINE = {"kind": "mine"}


class Mine(Policy):
    kind: str = "mine"
    share: float = 0.2
    step: float = 1.0


def the_plan(_policy, history):
    survey, last = history.surveys[-1], history.previous
    quota = 0.31 * np.minimum(survey / 150e3, 1) * survey
    quota = np.where((survey > 150e3) & (last > 0), np.clip(quota, 0.8 * last, 1.25 * last), quota)
    return np.where(survey > 107e3, quota, 0)


@pytest.mark.parametrize("step", [1, 2, 0.5])
def test_a_control_rule_as_a_function_earns_what_the_built_in_one_does(step):
    register_procedure(Mine)(the_plan)
    errors = {"management.lag": 1, "management.implementation_cv": 0.1, "productivity.sd": 0.05}
    rules = [policy | {"step": step} for policy in (PLAN.to_dict()["policies"][0], MINE)]
    built_in, own = compare(with_policies(FIVE, *rules, **errors)).policies
    assert own.discounted_profit.mean == pytest.approx(built_in.discounted_profit.mean, rel=1e-5)
    for measure in ("final_stock", "time_closed"):
        assert np.median(abs(own.paths[measure] - built_in.paths[measure])) < 0.1
    assert own.risk.worst_year == pytest.approx(built_in.risk.worst_year, abs=0.002)


def test_it_is_told_the_years_so_far_on_all_paths_and_never_the_true_stock():
    told = []

    @register_procedure(Mine)
    def decide(policy, history):
        told.append(history._replace(surveys=history.surveys.copy()))
        history.surveys[:-1] = -1
        return policy.share * history.surveys[-1]

    changes = CALM | {"management.survey_bias": 1.5, "simulation.horizon": 5}
    case = with_policies(PLAN, MINE | {"step": 2}, **changes | {"simulation.paths": 6000})
    lines = compare(case, series="yearly").policies[0].series.lines
    assert [(h.time, h.surveys.shape, h.catches.shape) for h in told] == [
        (year, (year + 1, 6000), (year, 6000)) for year in (0, 2, 4)
    ]
    last = told[-1]
    assert last.surveys[:, 0] == pytest.approx(1.5 * lines["stock"].samples[0, :5], rel=1e-5)
    assert last.catches[:, 0] == pytest.approx(lines["catch"].samples[0, :4], rel=1e-5)
    assert (told[0].previous[0], last.previous[0]) == pytest.approx(
        (40e3, 0.2 * last.surveys[2, 0])
    )
    assert last.estimate is None


def test_it_reaches_advice_and_sweeps():
    register_procedure(Mine)(lambda policy, history: policy.share * history.surveys[-1])
    case = with_policies(FIVE, MINE, **{"management.stock_estimate": "150 kt"})
    row = advise(case, years=3).table[-1]
    assert (row.label, row.outlook.quota) == ("Mine", pytest.approx(30e3))
    rows = sweep(case, {"policies.1.share": [0.1, 0.2]}).to_records()
    assert [row["first_catch"] for row in rows] == pytest.approx([15e3, 30e3], rel=1e-3)


def test_it_may_set_an_effort_or_one_quota_for_all():
    class Steady(Policy):
        kind: str = "steady"

        @property
        def decides(self):
            return "effort", 1

    register_procedure(Steady)(lambda *_: 0.22)
    register_procedure(Mine)(lambda *_: 30_000)
    plain = [{"kind": "constant", "effort": "F 0.22"}, {"kind": "quota", "catch": "30 kt"}]
    found = compare(with_policies(PLAN, {"kind": "steady"}, MINE, *plain)).policies
    profits = [result.discounted_profit.mean for result in found]
    assert profits[:2] == pytest.approx(profits[2:], rel=1e-5)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda history: history.surveys, r"the shape \(1, 1000\) in year 0"),
        (lambda history: history.surveys[-1, :3], r"the shape \(3,\)"),
        (
            lambda history: history.surveys[-1] * (np.nan if history.time == 3 else 0.1),
            "NaN in year 3",
        ),
        (lambda history: history.surveys[-1] - 1e6, "a negative quota"),
        (lambda history: np.inf, "infinity"),
        (lambda history: None, "nothing"),
        (lambda history: "40 kt", "what is not numbers"),
    ],
)
def test_a_wrong_answer_is_refused_by_name(answer, words):
    @register_procedure(Mine)
    def careless(_policy, history):
        return answer(history)

    with pytest.raises(InputError, match=f'careless of the policy "mine" returned {words}'):
        compare(with_policies(PLAN, MINE))


@pytest.mark.parametrize("control", ["catch", "effort"])
def test_it_is_told_each_years_effort_revenue_and_cost(control):
    told = []

    class Counting(Mine):
        decides = property(lambda _policy: (control, 1.0))

    @register_procedure(Counting)
    def decide(_policy, history):
        told.append(history)
        return 0.2 * history.surveys[-1] if control == "catch" else 0.2

    case = with_policies(PLAN, MINE, **{"simulation.horizon": 5, "simulation.paths": 4})
    lines = compare(case, series="yearly").policies[0].series.lines
    effort, catch = (lines[name].samples[0, :4] for name in ("effort", "catch"))
    assert told[0].effort.shape == (0, 4)
    assert told[-1].effort[:, 0] == pytest.approx(effort, rel=1e-5)
    assert told[-1].revenue[:, 0] == pytest.approx(case.economics.p1 * catch, rel=1e-5)
    assert told[-1].cost[:, 0] == pytest.approx(case.economics.c1 * effort, rel=1e-5)
