"""Open access: check values from other code, the textbook's closed forms, and who gets the rent."""

import csv
import io
import json
import math
import re

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from harvest_core import compare, load_scenario, scenario_from_dict, solve_optimal, with_changes
from harvest_core.errors import InputError
from harvest_core.evaluation import Evaluation, calm_path, score
from harvest_core.operating import model_of
from harvest_core.presentation.compare import finding_of, long_run, rent
from harvest_core.scenario.policies import OpenAccess

from .helpers import harvest, harvest_json, scenario
from .random_scenarios import random_policy, random_scenario

OPEN = {"kind": "open-access"}


def checked(policy=None, **changes):
    data = {
        "stock": {"r": 0.5, "K": 500_000, "sigma": 0.15, "initial": 0.9},
        "fleet": {"q": 2e-5, "max_effort": "F 0.75"},
        "economics": {"p1": 2000, "c1": 4000, "delta": 0.04},
        "simulation": {"horizon": 40},
        "policies": [OPEN | {"effort": "F 0.1"} | (policy or {})],
    }
    return with_changes(
        scenario_from_dict(data), {k.replace("__", "."): v for k, v in changes.items()}
    )


@pytest.mark.parametrize(
    ("levers", "value", "error", "tax", "catch"),
    [
        ({}, 730.0, 0.5, 0, 49_460),
        ({"tax": 0.6}, 1569.8, 0.7, 1444, 60_310),
        ({"subsidy": 0.3}, 423.6, 0.7, 0, 43_590),
    ],
)
def test_the_check_values(levers, value, error, tax, catch):
    found = compare(checked(levers, simulation__paths=20_000), series=False).policies[0]
    profit = found.discounted_profit
    assert abs(profit.mean / 1e6 - value) <= 3 * math.hypot(error, profit.se / 1e6)
    assert found.transfers.tax / 1e6 == pytest.approx(tax, rel=1e-3)
    assert found.measures["mean_catch"].mean == pytest.approx(catch, rel=1e-3)
    paid = found.transfers
    assert paid.fleet_profit + paid.tax - paid.subsidy == pytest.approx(profit.mean)


def test_without_noise_it_follows_the_logistic_closed_form_year_by_year():
    r, capacity, q, price, cost, delta, tax, subsidy = 0.5, 5e5, 2e-5, 2000, 4000, 0.04, 0.3, 0.2
    x, effort, efforts, taxes, subsidies = 0.9, 0.1 / q, [], 0.0, 0.0
    times = (np.arange(2000) + 0.5) / 2000
    for year in range(40):
        a = r - q * effort
        path = a * x / (r * x + (a - r * x) * np.exp(-a * np.append(times, 1)))
        revenue, x = price * q * effort * capacity * path[:-1], path[-1]
        discount = np.exp(-delta * (year + times))
        taxes += tax * (revenue * discount).mean()
        subsidies += subsidy * cost * effort * discount.mean()
        efforts.append(q * effort)
        income, outlay = (1 - tax) * revenue.mean(), (1 - subsidy) * cost * effort
        effort = min(effort * math.exp(0.3 * (income - outlay) / max(income, outlay)), 0.75 / q)
    case = checked({"tax": tax, "subsidy": subsidy}, stock__sigma=0, simulation__paths=4)
    record = Evaluation(case).record(case.policies[0])
    assert record.effort[:, 0] == pytest.approx(efforts, rel=1e-3)
    paid = compare(case, series=False).policies[0].transfers
    assert (paid.tax, paid.subsidy) == pytest.approx((taxes, subsidies), rel=3e-4)


@pytest.mark.parametrize("seed", range(8))
def test_the_textbooks_points_on_random_logistic_stocks(seed):
    rng = np.random.default_rng(seed)
    r, capacity, q, price = (
        rng.uniform(0.05, 2),
        10 ** rng.uniform(2, 9),
        10 ** rng.uniform(-7, -2),
        3,
    )
    b, delta = rng.uniform(0.001, 0.95), rng.uniform(0, 0.3)
    case = scenario(
        policies=["constant"], r=r, K=capacity, q=q, p1=price, c1=b * price * q * capacity,
        p2=0, c2=0, delta=delta, horizon=1, paths=4,
    )  # fmt: skip
    point = compare(case, series=False).reference_points.open_access
    expected = (r / q * (1 - b), b * capacity, (1 - b) / (1 + b))
    assert (point.effort, point.stock, point.best_tax) == pytest.approx(expected, rel=2e-5)
    curve = model_of(case).rest_curve()
    assert curve.greatest_rent.mortality == pytest.approx(r * (1 - b) / 2, rel=1e-4)
    assert curve.open_access(tax=point.best_tax).stock == pytest.approx((1 + b) / 2, rel=1e-4)
    # Clark's formula for the discounted optimum.
    s = b + 1 - delta / r
    golden = (s + math.sqrt(s**2 + 8 * b * delta / r)) / 4
    assert curve.discounted_optimum().stock == pytest.approx(golden, rel=1e-5)


def test_another_law_with_a_falling_price_and_a_rising_cost():
    case = checked(
        stock__growth="gompertz", stock__sigma=0, economics__p2=0.003, economics__c2=0.05,
        fleet__max_effort=2, economics__stock_left="valued",
    )  # fmt: skip

    def stock(effort):
        return 5e5 * math.exp(-2e-5 * effort / 0.5)

    def profit(effort):
        catch = 2e-5 * effort * stock(effort)
        return (2000 - 0.003 * catch) * catch - (4000 + 0.05 * effort) * effort

    curve = model_of(case).rest_curve()
    assert curve.open_access().mortality / 2e-5 == pytest.approx(brentq(profit, 1, 1e6), rel=1e-6)
    best = minimize_scalar(lambda effort: -profit(effort), bounds=(0, 5e4)).x
    assert curve.greatest_rent.mortality / 2e-5 == pytest.approx(best, rel=1e-4)
    # The HJB's optimum holds the golden rule's stock where it is.
    golden = curve.discounted_optimum()
    solved = solve_optimal(case)
    effort = np.interp(golden.stock * 5e5, solved.stock, solved.effort[0])
    assert effort * 2e-5 == pytest.approx(golden.mortality, rel=0.01)


def test_the_ends_of_the_curve():
    def point(**changes):
        return compare(checked(simulation__horizon=1, **changes)).reference_points.open_access

    free, dear = point(economics__c1=0), point(economics__c1=30_000)
    assert (free.effort, free.stock, free.best_tax) == pytest.approx((25_000, 0, 1))
    assert (dear.effort, dear.stock, dear.best_tax) == (0, 500_000, 0)
    assert point(economics__c1=0, stock__growth="gompertz") is None
    assert compare(scenario(p1="", horizon=1)).reference_points.open_access is None


@pytest.mark.parametrize("preset", ["open-access", "cod"])
def test_a_slow_fleet_comes_to_rest_where_profit_is_nil_and_the_best_tax_leads_to_mey(preset):
    case = with_changes(load_scenario(preset), {"economics.c1": 300_000} if preset == "cod" else {})
    curve = model_of(case).rest_curve()
    best = curve.open_access_point(model_of(case).scales).best_tax
    for tax, rest in ((0, curve.open_access()), (best, curve.greatest_rent)):
        start = float(1.2 * rest.mortality / case.effort_unit)
        path = calm_path(case, OpenAccess(tax=tax, entry_speed=0.1, effort=start))
        assert path.settles
        assert path.mortality[-1] == pytest.approx(rest.mortality, rel=0.01)
    assert not calm_path(case, OpenAccess(entry_speed=3)).settles


def test_it_starts_at_todays_effort():
    def start(case, place=-1):
        return compare(case, series=False).policies[place].rule.previous

    assert start(load_scenario("open-access")) == pytest.approx(180 * 0.0005)
    today = {"kind": "constant", "effort": "150 boats", "baseline": True}
    assert start(scenario("coastal", [today, OPEN])) == pytest.approx(0.3)
    assert start(scenario("cod", [OPEN])) == pytest.approx(0.25, rel=0.01)
    landed = scenario(policies=[OPEN], last_catch=0.1, sigma=0, paths=4)
    assert compare(landed).policies[0].measures["first_catch"].mean == pytest.approx(8.05e6, 1e-3)
    unknown = compare(scenario(policies=[OPEN], initial=0.6))
    assert unknown.policies[0].rule.previous == pytest.approx(0.71 * 0.4)
    assert any("not known" in note for note in unknown.notes)


def test_in_another_model_boats_follow_its_accounts_and_its_bounds():
    changes = {"fleet.q": 2.4e-5, "economics.p1": 3000, "fleet.max_effort": "F 0.9"}
    alone = with_changes(checked({"tax": 0.2}), changes)
    data = checked({"tax": 0.2}).to_dict()
    data["models"] = [{"name": "Other", "set": changes}]
    data["objectives"] = [{"measure": "mean_profit", "at_least": 0}]
    card = score(scenario_from_dict(data))
    expected = compare(with_changes(alone, {"simulation.paths": 10_000})).policies[0]
    found = card.policies[0].models[1].marks[0].value
    assert found == pytest.approx(expected.measures["yearly_profit"].mean, rel=0.03)


def test_a_tax_is_no_loss_and_a_subsidy_is_not_harmless():
    levers = [{"baseline": True}, {"tax": 0.5}, {"subsidy": 0.3}]
    found = compare(
        scenario("open-access", [OPEN | {"effort": "180 boats"} | one for one in levers])
    )
    free, taxed, subsidised = found.policies
    assert taxed.against_today.profit.total > 0 > subsidised.against_today.profit.total
    assert subsidised.risk.ever > free.risk.ever > taxed.risk.ever
    said = finding_of(found, 1)
    assert "more in all (discounted), tax included" in said.headline
    assert "the state takes" in said.detail
    assert "net of the subsidy" in finding_of(found, 2).headline
    for result in found.policies:
        assert sum(rent.shares_of(result, found)) == pytest.approx(found.optimum.expected_profit)
    # A boat keeps only what the tax leaves, and free entry leaves it next to nothing.
    assert 0 < taxed.against_today.profit_per_boat < 0.05 * 20_000


def test_the_long_run_marks_its_points_and_moves_with_the_sliders():
    def marks(case):
        picture, spiral = long_run.LongRun.of(compare(case)).charts()
        rows = long_run.LongRun.of(compare(case)).grid().rows
        return picture, spiral, {row[0].split("\n")[0]: row[1] for row in rows}

    picture, spiral, efforts = marks(load_scenario("open-access"))
    assert efforts == {
        "MEY": "300 boats",
        "Open access (50% tax)": "300 boats",
        "Discounted optimum": "324 boats",
        "MSY": "450 boats",
        "Open access": "600 boats",
    }
    assert set(efforts) <= {trace["name"] for trace in picture.figure["data"]}
    assert "The sustainable effort is MEY" in picture.caption
    assert "spirals in" in spiral.caption
    assert marks(scenario("open-access", p1=3000))[2]["Open access"] == "700 boats"


def test_the_command_gives_transfers_and_the_reference_point():
    data = harvest_json("compare", "open-access")
    assert ["transfers" in policy for policy in data["policies"]] == [True, False, True]
    assert set(data["policies"][2]["transfers"]) == {"tax", "subsidy", "fleet_profit"}
    point = data["reference_points"]["open_access"]
    assert point == pytest.approx({"effort": 600, "stock": 20_000, "best_tax": 0.5}, rel=1e-5)
    run = harvest("compare", "open-access", "--format", "csv", "--set", "policies.1.tax=0.1")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert [bool(row["transfers_tax"]) for row in rows] == [True, False, True]
    assert "The state" in harvest("compare", "open-access").stdout


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"economics.p1": ""}, "economics.p1", "Enter a price and a cost of effort"),
        ({"policies.3.tax": 1}, "policies.3.tax", "takes all the revenue"),
        ({"policies.3.tax": "100%"}, "policies.3.tax", "takes all the revenue"),
        ({"policies.3.tax": "150%"}, "policies.3.tax", "from 0 to under 100%"),
        ({"policies.3.tax": 40}, "policies.3.tax", "For 40%, add the % sign"),
    ],
)
def test_what_cannot_be_is_refused_in_plain_words(changes, field, words):
    with pytest.raises(InputError) as caught:
        with_changes(load_scenario("open-access"), changes)
    (problem,) = caught.value.problems
    assert (problem.field, words in problem.message) == (field, True)


@pytest.mark.parametrize("seed", range(24))
def test_any_fishery_gives_finite_transfers_and_a_long_run_that_can_be_drawn(seed):
    rng = np.random.default_rng(seed)
    data = random_scenario(seed, paths=20, longest=12).to_dict()
    data["policies"] = [random_policy("open-access", rng)]
    found = compare(scenario_from_dict(data), series=False)
    json.dumps(found.to_dict(), allow_nan=False)
    at_rest = long_run.LongRun.of(found)
    for chart in (*at_rest.charts(), rent.chart(found)):
        json.dumps(chart.figure, allow_nan=False)
        assert not re.search(r"\b(nan|inf)\b", chart.caption + repr(at_rest.grid()))
