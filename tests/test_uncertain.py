"""Many plausible stocks in one scenario, and the catch advice that they give."""

import math

import numpy as np
import pytest

from components.server.exchange import answer
from harvest_core import InputError, advise, compare, scenario_from_dict, with_changes
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.model.plausible import PlausibleStocks
from harvest_core.presentation.advice import finding as words
from harvest_core.presentation.brief.report import report_html
from harvest_core.scenario import scenario_from_toml, scenario_to_link, scenario_to_toml
from harvest_core.studies.sensitivity.stress import StressCase, stress_test
from harvest_core.studies.strategy.tuning import Goal, tune

from .helpers import harvest, harvest_json, scenario
from .test_plans import PLAN
from .test_policies import EVERY_KIND

FACTORS = {
    "r": [1, 0.6, 1.4, 0.8, 1],
    "K": [1, 1.5, 0.75, 1, 1.2],
    "q": [1, 0.67, 1.33, 1, 0.9],
    "sigma": [1, 1, 0.8, 1.4, 0.7],
    "initial": [1, 0.8, 1.2, 1, 1.3],
}


def with_stocks(case, **lists):
    return with_changes(case, {f"uncertainty.{key}": value for key, value in lists.items()})


FIVE = with_stocks(PLAN, **FACTORS)


def test_five_stocks_match_an_independent_simulation():
    data = with_changes(FIVE, {"simulation.paths": 40_000}).to_dict()
    data["policies"].append({"kind": "constant", "effort": "F 0.2"})
    evaluation = Evaluation(case := scenario_from_dict(data))
    for policy, value, risk in zip(case.policies, (909.4e6, 941.7e6), (0.035, 0.016), strict=True):
        result = evaluation.result(policy)
        profit = result.discounted_profit
        assert abs(profit.mean - value) <= 3e-3 * value + 3 * profit.se
        assert result.risk.worst_year == pytest.approx(risk, abs=0.005)
        assert result.exact_value is None


@pytest.mark.parametrize("ending", ["worthless", "valued"])
def test_identical_stocks_give_the_plain_result(ending):
    plain = scenario(policies=["optimal", *EVERY_KIND], horizon=8, survey_cv=0.2, stock_left=ending)
    expected = [p.to_dict() for p in compare(plain, series=False).policies]
    assert [p.to_dict() for p in compare(with_stocks(plain, r=[1] * 5)).policies] == expected
    # A hair's difference takes the other way through the simulator.
    nearly = compare(with_stocks(plain, r=[1 + 1e-9] * 5)).policies
    for result, other in zip(nearly, expected, strict=True):
        found = result.to_dict()
        assert found["expected_profit"] == pytest.approx(other["discounted_profit"]["mean"], 1e-3)
        assert found["final_stock"] == pytest.approx(other["final_stock"], 5e-3)
        for share in ("time_closed", "healthy_years"):
            assert found[share] == pytest.approx(other[share], abs=0.01)


def test_one_other_stock_gives_what_the_stress_test_does_by_another_route():
    case = scenario(policies=EVERY_KIND[1:], horizon=8, c1=40, survey_cv=0.1, stock_left="valued")
    listed = compare(with_stocks(case, r=[0.7], K=[1.6], q=[0.5], initial=[0.8]), series=False)
    truth = StressCase(growth=0.7, capacity=1.6, catchability=0.5, initial=0.8 * 1.6)
    stressed = stress_test(case, truth)
    for result, other in zip(listed.policies, stressed["policies"], strict=True):
        found = result.to_dict()
        for measure in ("expected_profit", "final_stock", "mean_catch"):
            assert found[measure] == pytest.approx(other[measure], 3e-3), (result.label, measure)
        assert found["healthy_years"] == pytest.approx(other["healthy_years"], abs=0.01)
    assert listed.optimum.expected_profit == pytest.approx(stressed["optimum"], 3e-3)


def test_the_optimum_is_solved_for_each_stock_and_knowing_the_stock_has_a_worth():
    case = scenario(policies=["optimal", "constant"], horizon=10, paths=8000)
    comparison = compare(with_stocks(case, r=[0.5, 1.5], b=[1, 2]))
    alone = [
        scenario(horizon=10, r=0.71 * factor, b=b, max_effort=0.7 / factor)
        for factor, b in ((0.5, 1), (1.5, 2))
    ]
    ceiling = np.mean([Evaluation(one).result(one.policies[0]).exact_value for one in alone])
    assert comparison.optimum.expected_profit == pytest.approx(ceiling, rel=4e-3)
    assert comparison.value_of_knowing.percent > 10 * comparison.value_of_knowing.se > 0
    assert "knowing which stock is true adds" in comparison.finding.detail
    assert ">exact<" not in report_html(comparison).split("<script>")[0]


def test_the_doubt_widens_bands_and_errors_and_one_switch_removes_it():
    known = scenario(horizon=10)
    unsure = with_stocks(known, r_cv=0.4, K_cv=0.3, initial_cv=0.3, sigma_cv=0.2)
    narrow, wide = (compare(case).constant for case in (known, unsure))
    assert wide.discounted_profit.se > 3 * narrow.discounted_profit.se
    assert wide.risk.ever > narrow.risk.ever + 0.05
    stock = wide.series.lines["stock"]
    # The product of two lognormal factors is lognormal.
    spread = 1.645 * math.sqrt(2 * math.log(1.09))
    assert np.log([stock.low[0], stock.high[0]] / np.float64(40.25e6)) == pytest.approx(
        [-spread, spread], abs=0.05
    )
    off = compare(with_stocks(unsure, counted=False))
    assert off.constant.measures == narrow.measures
    assert "switched off" in off.notes[-1]


def test_spreads_are_independent_lognormal_factors_with_a_median_of_one():
    case = with_stocks(scenario(), r_cv=0.5, K_cv=0.5, sigma_cv=0.5, initial_cv=0.5)
    logs = np.log(PlausibleStocks.of(case).factors[[0, 1, 3, 4]])
    assert np.median(logs, axis=1) == pytest.approx(0, abs=1e-9)
    assert np.cov(logs) == pytest.approx(math.log(1.25) * np.eye(4), abs=0.02)


def test_tuning_counts_the_doubt():
    case = with_stocks(scenario(horizon=5), r=[0.3, 1], initial=[0.6, 1])
    tuning = tune(case, Goal(max_risk=0.05))
    blind = tune(case.taken_as_known(), Goal(max_risk=0.05)).rule
    assert tuning.risk.mean <= 0.05 < Evaluation(case).result(blind).risk.ever


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"r": [1, 2], "K": [1]}, "uncertainty.K: This list has 1 values, but r has 2"),
        ({"q": [1, 0]}, "uncertainty.q: Value 2 of the list: 0 is out of range"),
        ({"sigma": [-1]}, "uncertainty.sigma: Value 1 of the list: -1 is out of range"),
        ({"r": [1.1] * 2001}, "uncertainty.r: The list has 2,001 values. Give at most 2,000"),
        ({"r": 2}, 'uncertainty.r: "2" is not a list'),
        ({"r": [2], "K_cv": 0.1}, "uncertainty.K_cv: A spread of 0.1 cannot be added"),
    ],
)
def test_bad_lists_are_refused_by_name(lists, message):
    with pytest.raises(InputError, match=message):
        with_stocks(PLAN, **lists)


def test_the_most_stocks_allowed_fit_in_a_file():
    factors = np.random.default_rng(0).lognormal(0, 0.2, (6, 2000))
    case = with_stocks(PLAN, **dict(zip([*FACTORS, "b"], factors, strict=True)))
    assert scenario_from_toml(scenario_to_toml(case).encode()) == case


@pytest.fixture
def five_file(tmp_path):
    (tmp_path / "five.toml").write_text(scenario_to_toml(FIVE), "utf-8")
    return tmp_path / "five.toml"


def test_catch_options_match_an_independent_simulation(five_file):
    catches = ["--catch", "0", "--catch", "40,000", "--catch", "50 kt"]
    found = harvest_json(
        "advise", five_file, *catches, "--rebuild-by", "2031", "--confidence", "48%"
    )
    expected = {
        0: ([0.287, 0.909, 0.991], [0.001, 0, 0]),
        40_000: ([0.036, 0.480, 0.604], [0.038, 0.165, 0.223]),
        50_000: ([0.017, 0.302, 0.425], [0.072, 0.336, 0.434]),
    }
    assert [option["catch"] for option in found["options"]] == list(expected)
    for option, chances in zip(found["options"], expected.values(), strict=True):
        ours = np.array([option["above_bmsy"], option["under_limit"]])[:, [0, 4, 9]]
        assert ours == pytest.approx(np.array(chances), abs=0.01)
        assert (np.array(option["healthy"]) <= option["above_bmsy"]).all()
    assert found["safe_catch"] == pytest.approx(28_800, rel=0.015)
    assert found["rebuilding"]["catch"] == pytest.approx(40_000, rel=0.015)
    unfished = np.array(found["options"][0]["above_bmsy"])
    assert found["rebuilding"]["earliest_year"] == 2027 + np.argmax(unfished >= 0.48)


@pytest.mark.parametrize(("status", "share"), [(1.2, 1), (0.4, 0.8), (0.25, 0)])
def test_the_ices_rule_has_its_closed_form_without_noise(status, share):
    changes = {"stock.sigma": 0, "stock.initial": f"{status} Bmsy"}
    advice = advise(with_changes(PLAN, changes), years=1)

    def caught(f):
        """A logistic stock under the mortality f."""
        return 5e5 * f / 0.5 * math.log1p(0.25 * status * math.expm1(0.5 - f) / (0.5 - f))

    assert (advice.ices, advice.fmsy) == pytest.approx((caught(0.25 * share), caught(0.25)), 5e-4)
    assert ("advises no catch" in advice.finding.headline) == (share == 0)


def test_the_advice_is_the_35th_percentile_over_the_stocks():
    case = with_stocks(with_changes(PLAN, {"stock.sigma": 0}), K=[0.8, 0.9, 1, 1.1, 1.2])
    advice = advise(case, years=1)
    assert advice.ices == pytest.approx(0.9 * advice.fmsy, rel=1e-3)


def test_advice_says_when_no_catch_will_do_and_never_calls_too_much_sustainable():
    low = advise(with_changes(FIVE, {"stock.initial": "60 kt"}), years=3, rebuild_by=2028)
    assert (low.safe_catch, low.rebuilding.catch) == (None, None)
    assert low.rebuilding.earliest_year > 2028
    assert "Even with no fishing, the risk cannot be kept" in low.finding.detail
    assert words.rebuilding_words(low).startswith("Even with no fishing there is not a 60% chance")
    high = advise(with_changes(PLAN, {"stock.initial": 1}), years=2)
    assert high.safe_catch > 62_500
    assert "more than MSY (62,500 t) and so could not last" in high.finding.detail
    assert "takes the stock as known" in high.notes[0]


def test_headlines_open_with_what_makes_their_numbers_unsafe():
    weak = with_changes(FIVE, {"history.unsafe": True, "simulation.horizon": 3})
    assert advise(weak, years=1).finding.headline.startswith("The data are too weak")
    assert compare(weak).finding.headline.startswith("The data are too weak")
    known = with_changes(weak, {"history.unsafe": False, "uncertainty.counted": False})
    found = advise(known, years=1).finding
    assert found.headline.startswith("Leaving out the doubt about the stock, the ICES rule")
    assert "The limit (Blim) is 20% of the unfished stock, 100,000 t." in found.detail
    guessed = with_changes(scenario(r_cv=0.2), {"uncertainty.counted": False})
    assert "exact" not in compare(guessed)._repr_html_()


def test_a_policys_catch_is_not_shown_as_a_quota_and_the_rebuilding_catch_has_its_risk():
    advice = advise(FIVE, years=5, rebuild_by=2031, confidence=0.48)
    rows = {option.label: option for option in advice.table}
    policy, rebuilds = advice.table[-1], rows["Largest that rebuilds"]
    assert policy.outlook.catch_band[0] < policy.catch < policy.outlook.catch_band[1]
    assert advice.grid().rows[-1][1].startswith("mean ")
    assert advice.rebuilding.risk == rebuilds.outlook.worst_risk > 0.1


def test_the_brief_from_advice_follows_its_settings():
    case = scenario(horizon=3, paths=100)
    query = {"s": scenario_to_link(case), "advice.years": "2", "advice.max_risk": "0.01"}
    query |= {"advice.catch": "9,000 t", "advice.rebuild_by": "2"}
    request = {"page": "/advice", "action": "download", "value": "report", "query": query}
    brief = answer(request, Service(ResultCache())).download["content"]
    for words_in_it in ("for 2 years at a risk of 1% or less", "9,000 t", "at the end of year 2"):
        assert words_in_it in brief


def test_a_failed_check_follows_the_scenario_and_bad_flags_are_named(five_file):
    flagged = with_changes(FIVE, {"history.warnings": ["The chains <disagree>."]})
    assert advise(flagged, years=1).notes == ["The chains <disagree>."]
    assert "The chains &lt;disagree&gt;." in report_html(compare(flagged))
    run = harvest("advise", five_file, "--rebuild-by", "10")
    assert (run.exit_code, "--rebuild-by: 10 is out of range" in run.stderr) == (2, True)
    assert "--catch: " in harvest("advise", five_file, "--catch", "3 boats").stderr
