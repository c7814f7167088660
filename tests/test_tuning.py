import pytest

from harvest_core.analysis.tuning import Goal, tune
from harvest_core.errors import CancelledError
from harvest_core.presentation.finding import tuning_finding

from .helpers import harvest, harvest_json, result_of, scenario

RISKY = {"sigma": 0.3, "survey_cv": 0.3, "horizon": 15}


def test_a_tighter_level_is_met_on_other_weather_and_costs_profit():
    loose, tight = (tune(scenario(**RISKY), Goal(max_risk=level)) for level in (1, 0.03))
    assert tight.met
    assert loose.risk.mean > 0.1
    assert 0.015 < tight.risk.mean <= 0.03
    assert tight.result.expected_profit < loose.result.expected_profit
    again = result_of(tight.rule.model_dump(), seed=99, paths=10_000, **RISKY)
    assert again.risk.ever < 0.03 + 2 * again.measures["risk_ever"].se
    assert again.discounted_profit.mean != tight.result.discounted_profit.mean


def test_without_a_constraint_it_comes_close_to_the_best_of_all_held_policies():
    found = harvest_json("tune", "halibut", "--max-risk", "1", "--set", "simulation.horizon=30")
    ceiling = result_of({"kind": "best-stepwise", "far_sighted": True}, horizon=30, paths=10_000)
    assert found["result"]["discounted_profit"]["mean"] == pytest.approx(
        ceiling.expected_profit, rel=2e-3
    )


def test_it_says_when_no_rule_is_safe_enough():
    case = scenario(sigma=0.8, horizon=10)
    tuning = tune(case, Goal(max_risk=0.01))
    assert not tuning.met
    assert tuning_finding(tuning, case).headline == "No rule keeps the risk under 1%."


def test_progress_rises_and_can_stop_the_search():
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.2:
            raise CancelledError

    with pytest.raises(CancelledError):
        tune(scenario(horizon=5), Goal(), progress=progress)
    assert shares == sorted(shares)
    assert shares[-1] < 0.21


def test_a_level_that_is_no_chance_is_refused():
    run = harvest("tune", "halibut", "--max-risk", "5")
    assert run.exit_code == 2
    assert "--max-risk: 5 is out of range. Enter a number from 0 to 1." in run.stderr
