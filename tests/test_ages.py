"""A stock with ages: against independent values, plain NumPy, closed forms and differences."""

import numpy as np
import pytest
from scipy.optimize import minimize

from harvest_core import InputError, compare, load_scenario, scenario_from_dict, with_changes
from harvest_core.evaluation import Evaluation
from harvest_core.operating import AgeStructured, Needs, Weather
from harvest_core.operating.ages.foresight import best_efforts, profit_and_gradient
from harvest_core.operating.ages.years import decay, mortality_for, pass_a_year
from harvest_core.scenario import (
    scenario_from_link,
    scenario_from_toml,
    scenario_to_link,
    scenario_to_toml,
)
from harvest_core.scenario.ages import MOST_AGES, Gear, at_rest, by_age_of
from harvest_core.support.arrays import no_memo

from . import plain_ages
from .plain_ages import DATA, LIFE_HISTORY, RULE, TODAY, aged

LIMIT = {"min_size": 60, "discard_mortality": 0.2}
DEADLY = LIMIT | {"discard_mortality": 1}
BURSTS = {"kind": "periodic", "closed_years": 3, "open_years": 1, "effort": "F 0.5"}
CURVES = [
    {},
    {"recruitment": "ricker", "steepness": 1.2, "first_age": 3},
    {"recruitment": "hockey-stick", "breakpoint": 0.14, "first_age": 0},
]
LISTS = {
    "natural_mortality": [0.5, 0.3, 0.2, 0.2],
    "weight": [0.1, 0.5, 1.2, 2.5],
    "maturity": [0, 0.3, 0.9, 1],
    "landed": [0.02, 0.2, 0.4, 0.4],
    "discarded": [0.1, 0.05, 0, 0],
    "price": [0.5, 0.8, 1, 1.4],
    "f_ages": [2, 4],
}


def listed(**changes):
    return scenario_from_dict(DATA | {"ages": LISTS | changes, "policies": [{"kind": "constant"}]})


@pytest.mark.parametrize(
    ("gear", "expected"),
    [
        ({}, (23_596, 0.1341, 156_205, 0.1317, 0.1215)),
        ({"caught_at": [60, 70]}, (29_864, 0.2138, 146_362, 0.1907, 0.1782)),
        (LIMIT, (27_267, 0.1825, 154_540, 0.1662, 0.1619)),
        (DEADLY, (20_448, 0.1216, 172_692, 0.1138, 0.1215)),
    ],
)
def test_reference_points_are_those_of_independent_code(gear, expected):
    rest = at_rest(aged(**gear).ages)
    peak = rest.peak.scaled(500_000)
    found = (peak.msy, peak.fmsy, peak.bmsy, rest.f01, rest.f_at_spr(0.4))
    assert found == pytest.approx(expected, rel=1e-4, abs=6e-5)


@pytest.mark.parametrize(
    ("policy", "value", "error", "risk", "catch", "loss"),
    [
        (TODAY, 267.7, 0.4, 0.328, 19_790, None),
        (TODAY | {"caught_at": [60, 70]}, 402.7, 0.5, 0.008, 25_790, (9_050, 8)),
        (TODAY | LIMIT, 346.1, 0.4, 0.021, 23_580, (10_240, 10)),
        (TODAY | DEADLY, 146.9, 0.3, 0.328, 15_920, (None, None)),
        (TODAY | {"effort": "F 0.12"}, 383.6, 0.4, 0, 19_760, (45_720, None)),
        ({"kind": "quota", "catch": "16000 biomass"}, 275.6, 0.6, 0.09, 15_740, None),
        (RULE | {"limit": 0.05}, 395.4, 0.4, 0, 20_140, None),
        (BURSTS, 401.3, 0.4, 0.002, 20_020, None),
    ],
)
def test_policies_earn_what_independent_code_finds(policy, value, error, risk, catch, loss):
    scenario = aged(policy, paths=20_000)
    assert scenario.todays_f() == pytest.approx(0.2254, abs=5e-5)
    result = compare(scenario, series=False, waits=False).policies[0]
    profit = result.discounted_profit
    allowed = 0.003 * value + 3 * np.hypot(error, profit.se / 1e6)
    assert profit.mean / 1e6 == pytest.approx(value, abs=allowed)
    assert result.risk.worst_year == pytest.approx(risk, abs=0.01)
    assert result.measures["mean_catch"].mean == pytest.approx(catch, rel=0.004)
    if loss:
        against = result.against_today.catch
        assert against.repaid_in == loss[1]
        assert loss[0] is None or against.deepest_loss == pytest.approx(loss[0], rel=0.004)


@pytest.mark.parametrize(
    ("p2", "value", "error", "closed"), [(0, 472.6, 0.9, 0.78), (0.017, 303.1, 0.2, 0.03)]
)
def test_the_optimum_fishes_in_bursts_only_while_the_price_holds(p2, value, error, closed):
    found = compare(with_changes(aged(paths=3000), {"economics.p2": p2}), series=False)
    profit = found.optimum.discounted_profit
    allowed = 0.003 * value + 3 * np.hypot(error, profit.se / 1e6)
    assert profit.mean / 1e6 == pytest.approx(value, abs=allowed)
    assert found.optimum.measures["time_closed"].mean == pytest.approx(closed, abs=0.01)
    assert "foresight" in found.optimum.label
    for policy in (found.policies[0], *found.policies[2:]):
        assert (policy.paths["discounted_profit"] < found.optimum.paths["discounted_profit"]).all()


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_each_path_is_that_of_plain_numpy(first_age):
    scenario = aged(paths=200, first_age=first_age)
    evaluation = Evaluation(scenario)
    plainly = plain_ages.the_four(scenario, *plain_ages.weather_of(scenario))
    for policy, plain in zip(scenario.policies, plainly, strict=True):
        assert evaluation.record(policy).stock * 500_000 == pytest.approx(plain.stock, rel=1e-4)
        profits = evaluation.result(policy).paths["discounted_profit"]
        assert profits == pytest.approx(plain.discounted_profit.sum(axis=0), rel=1e-5, abs=5e3)


def test_the_quick_exponential_is_the_library_s():
    rates = np.geomspace(1e-3, 12, 200)
    left, mean = np.array([decay(rate) for rate in rates]).T
    assert left == pytest.approx(np.exp(-rates), abs=1e-8)
    assert mean == pytest.approx(-np.expm1(-rates) / rates, rel=1e-7)


@pytest.mark.parametrize("one_f", [True, False])
def test_every_fish_is_caught_dies_or_lives_on(one_f):
    # Each fish weighs 1 and none is thrown back, so that the catch is a number of fish.
    ones = {"weight": [1] * 4, "discarded": [], "price": []}
    model = AgeStructured.of(listed(**ones))
    rng = np.random.default_rng(1)
    before = rng.uniform(0, 1, (4, 50))
    mortality = np.full(50, 0.7) if one_f else rng.uniform(0, 3, 50)
    after, stocks = before.copy(), np.ones((2, 50))
    catch, value = np.empty((2, 50))
    pass_a_year(model.biology, after, mortality, np.ones(50), stocks, 0, catch, value)
    natural = np.array(LISTS["natural_mortality"])[:, None]
    dying = natural + np.outer(LISTS["landed"], mortality) / np.mean(LISTS["landed"][1:])
    died = (before * natural / dying * -np.expm1(-dying)).sum(axis=0)
    assert after[1:].sum(axis=0) + catch + died == pytest.approx(before.sum(axis=0), rel=1e-7)
    assert after[1:3] == pytest.approx((before * np.exp(-dying))[:2], rel=1e-6)
    assert stocks[1] == pytest.approx(np.dot(LISTS["maturity"], after))


def test_a_quota_is_landed_exactly_or_the_fleet_is_at_a_bound():
    model = AgeStructured.of(aged())
    rng = np.random.default_rng(2)
    numbers = np.array(model.numbers)[:, None] * rng.lognormal(0, 1.5, (15, 500))
    quota = rng.lognormal(-3, 2, 500) * (rng.random(500) > 0.05)
    mortality = mortality_for(model.biology, numbers, quota, 0.01, 2.0)
    landed = plain_ages.catch_at(by_age_of(model.ages), numbers, mortality)
    least, most = mortality == 0.01, mortality == 2
    assert min(least.sum(), most.sum(), (~least & ~most).sum()) > 20
    assert landed[~least & ~most] == pytest.approx(quota[~least & ~most], rel=1e-7)
    assert (landed[least] >= quota[least]).all()
    assert (landed[most] <= quota[most]).all()


@pytest.mark.parametrize("curve", CURVES)
def test_without_noise_it_stays_at_rest_and_comes_to_msy_under_fmsy(curve):
    scenario = aged(recruitment_sd=0, horizon=200, paths=2, **curve)
    peak = at_rest(scenario.ages).peak
    efforts = (scenario.todays_f(), 0.9 * peak.fmsy)
    held = [{"kind": "constant", "effort": f"F {effort:.10f}"} for effort in efforts]
    evaluation = Evaluation(scenario := scenario_from_dict(scenario.to_dict() | {"policies": held}))
    today, lower = map(evaluation.record, scenario.policies)
    assert today.stock == pytest.approx(0.15, rel=1e-4)
    rest = at_rest(scenario.ages)(np.array(efforts[1]))
    assert (lower.stock[-1, 0], lower.catch[-1, 0]) == pytest.approx(rest[:2], rel=1e-4)
    assert 0.9 * peak.msy < rest.catch < peak.msy


def test_the_recruits_noise_has_its_mean_spread_and_memory():
    factors = Weather(3, 20_000).recruit_factors(slice(0, 20_000), 6, 0.6, 0.3)
    logs = np.log(factors)
    assert factors.mean(axis=1) == pytest.approx(1, abs=0.01)
    assert logs.std(axis=1) == pytest.approx(0.6, abs=0.015)
    assert np.corrcoef(logs)[2, 3:5] == pytest.approx([0.3, 0.09], abs=0.03)


def _problem_of(scenario):
    model = AgeStructured.of(scenario)
    return model, tuple(model.scheme_for(Needs(rule=model.optimum(no_memo).rule)).problem())


@pytest.mark.parametrize("case", [*(aged(**one, **LIMIT) for one in CURVES), listed()])
def test_the_adjoint_agrees_with_finite_differences(case):
    changes = {"economics.p2": 0.01, "economics.c2": 50, "fleet.creep": 0.02}
    model, problem = _problem_of(with_changes(case, changes))
    rng = np.random.default_rng(4)
    luck, effort = rng.lognormal(0, 0.5, 30), rng.uniform(0.05, 0.5, 30)

    def profit(efforts):
        return profit_and_gradient(model.biology, problem, luck, efforts)[0]

    differences = [(profit(effort + h) - profit(effort - h)) / 2e-6 for h in 1e-6 * np.eye(30)]
    gradient = profit_and_gradient(model.biology, problem, luck, effort)[1]
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("p2", [0, 0.017])
def test_the_search_for_the_optimum_does_as_well_as_scipy_s(p2):
    model, problem = _problem_of(with_changes(aged(), {"economics.p2": p2}))
    lucks = np.random.default_rng(5).lognormal(-0.18, 0.6, (12, 30))
    ours = theirs = 0
    for luck, best in zip(lucks, best_efforts(model.biology, problem, lucks, 0.11), strict=True):

        def loss(effort, luck=luck):
            profit, gradient = profit_and_gradient(model.biology, problem, luck, effort)
            return -profit, -gradient

        ours -= loss(best)[0]
        theirs -= minimize(loss, np.full(30, 0.11), jac=True, bounds=[(0, 1)] * 30).fun
    assert ours == pytest.approx(theirs, rel=1.5e-3)


@pytest.mark.parametrize("stock", ["cod", "halibut"])
def test_the_cycle_that_is_found_beats_its_neighbours(stock):
    data = load_scenario(stock).without_noise().to_dict() | {"policies": [{"kind": "periodic"}]}
    data["simulation"] |= {"horizon": 20, "paths": 2}
    best = compare(scenario_from_dict(data), series=False).policies[0]
    closed, fished, mortality = best.cycle.values()
    near = [(closed + 1, fished, 1), (max(closed - 1, 0), fished, 1), (closed, fished + 1, 1)]
    data["policies"] = [
        BURSTS | {"closed_years": a, "open_years": b, "effort": f"F {factor * mortality:.6f}"}
        for a, b, factor in [(closed, fished, 1), (closed, fished, 0.95), *near]
    ]
    same, *others = compare(scenario_from_dict(data), series=False).policies
    assert same.expected_profit == pytest.approx(best.expected_profit, rel=1e-5)
    assert max(one.expected_profit for one in others) <= best.expected_profit * (1 + 1e-5)
    assert (closed > 0) == (stock == "cod")


def test_from_lists_f_is_a_mean_over_ages_and_a_size_limit_is_an_age():
    ages = listed().ages
    assert by_age_of(ages).killed[1:].mean() == pytest.approx(1)
    spared = by_age_of(ages.with_gear(Gear(min_age=3, discard_mortality=0.5)))
    assert spared.killed * 0.35 == pytest.approx([0.11, 0.15, 0.4, 0.4])
    assert spared.value * 0.35 == pytest.approx([0, 0, 0.48, 1.4])


@pytest.mark.parametrize("case", [aged(BURSTS, TODAY | LIMIT, TODAY | {"caught_at": 50}), listed()])
def test_a_file_and_a_link_keep_it_whole(case):
    assert scenario_from_toml(scenario_to_toml(case).encode()) == case
    assert scenario_from_link(scenario_to_link(case)) == case


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"ages": LISTS | {"maturity": [0, 1, 1]}}, "ages.maturity", "3 values, for 4 ages"),
        ({"ages": LISTS | {"landed": [0] * 4, "f_ages": []}}, "ages.landed", "catches nothing"),
        ({"ages": LISTS | {"min_age": 9}}, "ages.min_age", "above nearly every fish"),
        ({"ages": LISTS | {"f_ages": [2, 9]}}, "ages.f_ages", "2 to 9 is not within"),
        ({"ages": LISTS | {"min_size": 30}}, "ages.min_size", "Use min_age"),
        ({"ages": LIFE_HISTORY | {"steepness": 0.19}}, "ages.steepness", "0.19"),
        ({"ages": LIFE_HISTORY | {"steepness": 1.5}}, "ages.steepness", "only Ricker"),
        ({"ages": LIFE_HISTORY | {"caught_at": [300, 310]}}, "ages.caught_at", "next to nothing"),
        ({"ages": LIFE_HISTORY | {"caught_at": [45, 35]}}, "ages.caught_at", "a greater one"),
        ({"ages": LIFE_HISTORY | {"min_size": 200}}, "ages.min_size", "200 is above"),
        ({"ages": LIFE_HISTORY | {"last_age": 151}}, "ages.last_age", f"to {MOST_AGES}"),
        ({"ages": {"last_age": 9}}, "ages.natural_mortality", "missing"),
        ({"policies": [TODAY | {"min_size": 200}]}, "policies.1.min_size", "200 is above"),
        ({"policies": [{"kind": "best-stepwise"}]}, "policies.1.kind", "Use a constant effort"),
        ({"policies": [RULE | {"step": 0.5}]}, "policies.1.step", "whole years"),
        ({"productivity": {"sd": 0.1}}, "productivity.sd", "Use ages.recruitment_sd"),
    ],
)
def test_what_cannot_be_is_refused_by_its_field(changes, field, words):
    with pytest.raises(InputError) as refusal:
        scenario_from_dict(DATA | changes)
    (problem,) = refusal.value.problems
    assert (problem.field, words in problem.message) == (field, True), problem.message


def test_the_most_ages_run():
    found = compare(aged(TODAY, paths=20, last_age=MOST_AGES), series=False)
    fewer = compare(aged(TODAY, paths=20, last_age=60), series=False)
    assert found.policies[0].expected_profit == pytest.approx(
        fewer.policies[0].expected_profit, 1e-4
    )
