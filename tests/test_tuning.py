import re

import pytest

import harvest_core
from harvest_core.errors import CancelledError
from harvest_core.presentation.strategy.tuning import tuning_finding
from harvest_core.studies.strategy.tuning import Goal, tune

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


def test_it_says_how_near_its_rule_comes_to_the_bound():
    tuning = harvest_core.tune(scenario(horizon=20, limit=0.35), risk="worst_year", step=1)
    gap = tuning.gap
    assert gap.bound == pytest.approx(268.12e6, rel=1e-3)
    assert gap.bound - gap.beyond == pytest.approx(267.4e6, rel=3e-3)
    assert re.search(r"and is as safe earns over 0\.\d% more", tuning.finding.more)
    assert [trace.name for trace in tuning.figure().data] == ["Tuned rule"]
    assert tuning.to_records()[0]["gap_level"] == 0.05
    assert len(tuning.grid().rows) == 4


def test_it_says_when_no_rule_is_safe_enough():
    case = scenario(sigma=0.8, horizon=10)
    tuning = tune(case, Goal(max_risk=0.01))
    assert not tuning.met
    assert tuning_finding(tuning, case).headline == (
        "No rule keeps the risk of ever going under the limit within 10 years under 1%."
    )
    assert tuning.least_risk == tuning.risk.mean > 0.01


def test_progress_rises_and_can_stop_the_search():
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.2:
            raise CancelledError

    with pytest.raises(CancelledError):
        tune(scenario(horizon=5), Goal(), progress=progress)
    assert shares == sorted(shares)
    assert shares[-1] < 0.4


def test_a_level_that_is_no_chance_is_refused():
    run = harvest("tune", "halibut", "--max-risk", "5")
    assert run.exit_code == 2
    assert "--max-risk: 5 is out of range. For 5%, add the % sign or write 0.05." in run.stderr


def test_limits_on_swings_and_closures_stop_a_rule_from_evading_its_cap():
    poor = ["--set", "management.survey_cv=0.3", "--set", "management.lag=1"]
    asked = ["tune", "halibut", "--control", "catch", "--max-change", "0.15", *poor]
    asked += ["--set", "simulation.horizon=20", "--set", "simulation.first_year=2030"]
    free = " ".join(harvest(*asked).stdout.split())
    assert "risk of ever going under the limit in 2030–2049 under 5%" in free
    assert re.search(
        r"closed [1-9]\d% of the time, and by default more than 10% is not workable", free
    )
    found = harvest_json(*asked, "--max-time-closed", "0.1", "--max-catch-variability", "0.35")
    assert found["met"]
    assert found["result"]["time_closed"] <= 0.1
    assert found["result"]["pooled_catch_variability"] <= 0.35
    assert found["result"]["risk"]["ever"] <= 0.05


def test_it_tunes_a_trend_rule_and_refuses_settings_that_one_has_not():
    asked = ["tune", "halibut", "--kind", "trend-rule", "--set", "simulation.horizon=5"]
    assert "management.last_catch" in harvest(*asked).stderr
    asked += ["--set", "management.last_catch=0.1", "--max-rise", "0.2"]
    assert "--min-catch: A trend rule" in harvest(*asked, "--min-catch", "0.1").stderr
    found = harvest_json(*asked, "--control", "catch")
    assert (found["met"], found["rule"]["kind"], found["rule"]["max_rise"]) == (
        True,
        "trend-rule",
        0.2,
    )
    assert (
        f"multiplies the last quota by {found['rule']['multiplier']:g}"
        in found["finding"]["headline"]
    )


def test_an_aim_of_catch_lands_more_and_a_given_weight_stays():
    case = scenario(horizon=5, survey_cv=0.3, c1=3000, stock_left="valued")
    rich, full = (harvest_core.tune(case, aim=aim, survey_weight=1) for aim in ("profit", "catch"))
    assert rich.rule.survey_weight == full.rule.survey_weight == 1
    catches = [one.result.measures["mean_catch"].mean for one in (rich, full)]
    assert catches[1] > 1.02 * catches[0]
    assert not any(word in full._repr_html_().lower() for word in ("profit", "usd", "earn"))


def test_an_unsafe_fit_is_named_in_the_headline_and_no_risk_is_called_nil():
    case = harvest_core.with_changes(scenario(horizon=3, limit=0.02), {"history.unsafe": True})
    tuning = harvest_core.tune(case)
    assert tuning.finding.headline.startswith("The data are too weak to choose a policy by")
    assert (tuning.risk.mean, tuning.grid().rows[1][1]) == (0, "<0.1%")
