"""What the lessons claim in words must be true of the model, and the game must be fair."""

import re

import numpy as np
import pytest

from harvest_core import compare
from harvest_core.presentation.learn.game import verdict
from harvest_core.presentation.learn.lessons import LESSONS, switching_stock
from harvest_core.studies.game.game import Game, GameSettings, yearly_stock

from .helpers import scenario


def results(number):
    return [compare(case) for case in LESSONS[number - 1].scenarios()]


def lost(comparison, place):
    return -comparison.policies[place].against(comparison.optimum).percent


def test_the_optimum_switches_near_clarks_stock_until_effort_gets_dear():
    flat, rising = results(1)
    assert switching_stock(flat) == pytest.approx((1 - 0.03 / 0.71) / 2, abs=0.02)
    closed = [one.optimum.measures["time_closed"].mean for one in (flat, rising)]
    assert closed[1] < 0.01 < 0.3 < closed[0]


def test_constant_effort_costs_little_and_mostly_because_of_noise():
    usual, calm, rough = found = results(2)
    assert 2 * lost(calm, 1) < lost(usual, 1) < 5 < lost(rough, 1)
    assert rough.constant.risk.ever > 0.5
    assert "gives up 3.5%" in LESSONS[1].answer(found)


def test_the_horizon_and_impatience_both_lower_the_stock():
    usual, impatient = results(3)
    hasty, patient, discounting = (
        result.measures["final_stock"].mean for result in (*usual.policies, impatient.policies[1])
    )
    assert hasty < patient / 2
    assert discounting < 0.75 * patient
    assert 0 < lost(usual, 1) < 1


def test_a_quota_under_msy_is_dangerous_and_a_limit_helps():
    usual, guarded = results(4)
    quota, constant = usual.policies
    assert quota.policy.catch < 0.71 / 4
    assert quota.risk.ever > 10 * constant.risk.ever
    assert guarded.policies[0].edge_over(quota, "discounted_profit") == 1
    assert guarded.policies[0].edge_over(quota, "final_stock") == 1


def test_a_poor_enough_survey_is_worse_than_none():
    exact, noisy, late = results(5)
    assert lost(exact, 0) < lost(exact, 1) < lost(noisy, 0) < lost(late, 0)


def test_a_cap_costs_far_more_on_a_quota_than_on_effort():
    _, capped = found = results(6)
    assert "0.4% when it binds effort, and 3.5% when it binds the quota" in LESSONS[5].answer(found)
    effort, quota = capped.policies
    assert quota.edge_over(effort, "pooled_catch_variability") == 1
    assert quota.edge_over(effort, "mean_catch") == -1


def test_playing_the_best_policy_from_the_surveys_earns_exactly_its_profit():
    settings, efforts = GameSettings(weather=7, years=6, survey_cv=0.3), ()
    rule = Game(scenario(), settings, (0,) * 6).results()[1].rule
    for year in range(6):
        surveys = Game(scenario(), settings, efforts).surveys()
        assert surveys.size == year + 1
        efforts += (float(rule.mortality_at(year, surveys[-1:] / 80.5e6, 0, 0.7 * 0.71)[0]) / 0.71,)
    game = Game(scenario(), settings, efforts)
    mine, best, constant = (r.paths["discounted_profit"][0] for r in game.results())
    assert mine == pytest.approx(best, rel=1e-5)
    assert mine != pytest.approx(constant, rel=1e-3)
    assert not np.allclose(game.surveys(), yearly_stock(game.results()[0])[:-1], rtol=0.05)


@pytest.mark.parametrize("weather", range(1, 6))
def test_greed_fails_on_the_practice_stock(weather):
    settings = GameSettings(stock="practice", weather=weather)
    game = Game(settings.fishery(scenario()), settings, (1.5,) * 15)
    greedy, _, steady = game.results()
    assert greedy.paths["discounted_profit"][0] < 0.3 * steady.paths["discounted_profit"][0]
    assert greedy.paths["risk_average"][0] > 0.5
    logbook = game.so_far()
    assert logbook.catch.mean() == pytest.approx(greedy.paths["mean_catch"][0], rel=1e-5)
    assert logbook.profit.sum() == pytest.approx(greedy.paths["total_profit"][0], rel=1e-4)


def test_the_verdict_shows_how_a_logbook_in_the_black_ends_in_a_loss():
    settings = GameSettings(stock="practice")
    game = Game(settings.fishery(scenario()), settings, (1.5,) * settings.years)
    results, cash = game.results(), game.so_far().profit
    lost = float(re.search(r"yours lost ([\d.]+) M", verdict(game, results).detail)[1])
    discounted = cash @ np.exp(-0.04 * (np.arange(cash.size) + 0.5))
    assert cash.sum() > 0 > (result := results[0].paths["discounted_profit"][0])
    assert discounted - 1e6 * lost == pytest.approx(result, abs=0.5e6)
