"""What has another body's name does what that body does, by its own formula."""

import numpy as np
import pytest

from harvest_core import advise, compare, fit, new, with_changes
from harvest_core.operating import model_of
from harvest_core.scenario.ready_made import ready_made

from .helpers import harvest, harvest_json, scenario
from .made_up_tables import down
from .test_loop import CALM, by_year
from .test_plans import PLAN
from .test_starting import points_of
from .test_year_to_year import last_years_fit, table


def with_ready_made(case, name):
    return with_changes(case.model_copy(update={"policies": (ready_made(name, case),)}), {})


def first_quota(case):
    return compare(case, series=False).policies[0].first_quota


@pytest.mark.parametrize("share", [0.05, 0.1, 0.13, 0.2, 0.3, 0.4, 0.7])
def test_the_40_10_rule_is_the_pacific_councils(share):
    """Its limit is the catch at Fmsy times (B40 / B) (B − B10) / (B40 − B10), under B40."""
    case = with_ready_made(scenario(r=0.4, K=1000, initial=share, stock_estimate=share), "40-10")
    stock = 1000 * share
    wanted = 0.2 * stock * min(400 / stock * max(stock - 100, 0) / 300 if stock < 400 else 1, 1)
    assert case.labels() == ["40-10 rule"]
    assert first_quota(case) == pytest.approx(wanted, rel=1e-4, abs=1e-4)


def test_a_slope_in_f_is_the_default_and_takes_half_as_much_at_a_fifth_of_k():
    rule = {"kind": "control-rule", "control": "catch"}
    quotas = [
        first_quota(scenario(policies=[rule | slope], initial=0.2, stock_estimate=0.2))
        for slope in ({}, {"slope_of": "catch"})
    ]
    assert quotas[0] == pytest.approx(quotas[1] / 2, rel=1e-4)


def test_a_slope_in_the_catch_may_end_in_a_cliff():
    rule = {"kind": "control-rule", "control": "catch", "slope_of": "catch", "ramp_from": 0.05}
    cases = [
        scenario(policies=[rule], r=0.4, K=1000, initial=x, stock_estimate=x) for x in (0.09, 0.11)
    ]
    assert list(map(first_quota, cases)) == pytest.approx([0, 80 * 60 / 350], rel=1e-4)


def rb(index, last_catch):
    """ICES's rule: the catch × r × b × m, within +20% and −30% unless the index is low."""
    trigger = 1.4 * np.nanmin(index)
    factor = np.nanmean(index[-2:]) / np.nanmean(index[-5:-2]) * min(1, index[-1] / trigger) * 0.5
    return last_catch * (np.clip(factor, 0.7, 1.2) if index[-1] > trigger else factor)


@pytest.mark.parametrize(
    "index",
    [[260, 240, 200, 180, 160], [90, 80, 70, 150, 190], [300, 100, np.nan, 110, 130, 120]],
    ids=["falling", "rising", "with a gap"],
)
def test_the_rb_rule_reads_the_index_whatever_the_fit_makes_of_it(index):
    past = {"history.index": (1e3 * np.nan_to_num(index)).tolist()}
    for estimate in (0.1, 0.9):
        case = with_changes(PLAN, past | {"management.stock_estimate": estimate})
        case = with_ready_made(case, "rb")
        assert first_quota(case) == pytest.approx(rb(np.array(index), 40e3), rel=5e-3)
    assert case.labels() == ["ICES rb rule"]


def test_the_rb_rule_of_a_fit_reads_the_table_and_a_survey_after_its_last_catch():
    data = table(2024)
    case = with_ready_made(last_years_fit().scenario(), "rb")
    assert first_quota(case) == pytest.approx(rb(data["index"], data["catch (t)"][-1]), rel=5e-3)
    data = table(factor=1.9)
    data["catch (t)"] = [*data["catch (t)"][:-1], None]
    case = with_ready_made(fit(data, estimator="observation-error").scenario(), "rb")
    assert first_quota(case) == pytest.approx(rb(data["index"], data["catch (t)"][-2]), rel=5e-3)


def test_later_rb_decisions_read_surveys_and_never_the_estimate():
    past = [260e3, 240e3, 200e3, 180e3, 160e3]
    changes = CALM | {"history.index": past, "management.stock_estimate": 0.9}
    case = with_changes(with_ready_made(PLAN, "trend-rule"), changes | {"policies.1.trigger": 0})
    catch = by_year(case, "catch")
    index = [*past, *by_year(case, "stock")[:2]]
    factor = np.mean(index[-2:]) / np.mean(index[-5:-2])
    assert catch[1] == pytest.approx(catch[0] * np.clip(factor, 0.7, 1.2), rel=1e-4)


def jabba(m, status=0.55, harvest=2.2, count=400):
    random = np.random.default_rng(2)
    capacity, r = random.lognormal(np.log([[400e3], [0.25 * m]]), 0.15, (2, count))
    peak = m ** (1 / (1 - m))
    stock = random.lognormal(np.log(status), 0.1, count)
    points = {"Fmsy": r / m, "Bmsy": peak * capacity, "BmsyK": np.full(count, peak)}
    return points | {"stock": stock, "yr": [2020] * count, "harvest": harvest * status / stock}


@pytest.mark.parametrize("m", [2, 1.19, 0.7])
def test_jabbas_stock_is_carried_through_its_last_year_by_its_own_equation(m):
    draws = jabba(m)
    share = draws["stock"] * draws["BmsyK"]
    growth = draws["Fmsy"] * m / (m - 1) * share * (1 - share ** (m - 1))
    after = (share + growth - draws["harvest"] * draws["Fmsy"] * share) / draws["BmsyK"]
    case = new(draws=draws)
    assert case.simulation.first_year == 2021
    assert case.stock.initial / case.maximum_yield().bmsy == pytest.approx(np.median(after), 1e-4)
    statuses = np.log(points_of(case)[3])
    assert statuses.std() == pytest.approx(np.hypot(np.log(after).std(), 0.1), rel=0.1)
    before = new(draws=draws, first_year=2020)
    assert before.stock.initial / before.maximum_yield().bmsy == pytest.approx(0.55, rel=0.02)
    assert advise(case, years=1).ices < 0.9 * advise(before, years=1).ices


def test_without_jabbas_year_the_stock_is_todays_and_the_note_says_what_to_add(tmp_path):
    draws = jabba(2)
    file = tmp_path / "draws.csv"
    file.write_text(down("Fmsy,Bmsy,stock", draws["Fmsy"], draws["Bmsy"], draws["stock"]))
    run = harvest("new", "--draws", file)
    assert "stands at 0.55 Bmsy" in run.stdout
    assert "taken for today's" in run.stderr
    assert "yr and harvest" in run.stderr


@pytest.mark.parametrize("fmsy", [0.05, 0.3, 0.9])
@pytest.mark.parametrize("peak", [0.1, 0.16, 0.2, 0.25, 0.3, 0.36, 0.38, 0.45])
def test_an_assessment_keeps_its_unfished_stock_bmsy_and_msy(peak, fmsy):
    spread = np.linspace(0.9, 1.1, 11)
    draws = {"MSY": fmsy * 1e3 * spread, "Bmsy": 1e3 * spread, "B0": 1e3 / peak * spread}
    case = new(draws=draws | {"stock": [0.5 / peak] * 11})
    found = case.maximum_yield().scaled(case.stock.K)
    assert (case.stock.K, found.bmsy, found.msy) == pytest.approx(
        (1e3 / peak, 1e3, 1e3 * fmsy), 1e-4
    )
    assert (case.stock.initial, case.history.warnings) == (pytest.approx(0.5), ())


def test_a_shape_that_no_law_has_is_said_to_be_lost():
    peaks = [0.69] * 9 + [0.051]
    draws = {"Fmsy": [0.2] * 10, "Bmsy": [1e3] * 10, "BmsyK": peaks, "stock": [1] * 10}
    (warning,) = new(draws=draws).history.warnings
    assert warning.startswith("In 1 of the 10 stocks, the growth law cannot")


def test_models_of_different_shapes_keep_them_and_their_medians_are_quoted(tmp_path):
    msy = np.array([9, 10, 11, 12, 12.965, 14, 15, 30, 33, 12.965]) * 1e3
    bmsy = np.array([99, 90, 30, 25, 60, 140, 130, 70, 80, 75]) * 1e3
    unfished = bmsy / np.linspace(0.2, 0.5, 10)
    file = tmp_path / "models.csv"
    file.write_text(down("MSY (t),Bmsy (t),B0 (t),stock", msy, bmsy, unfished, 1.2))
    assert "MSY of 13,000 t" in harvest_json("new", "--draws", file)["finding"]["headline"]
    assert f"{np.median(msy / bmsy):.3g}" in harvest("new", "--draws", file).stdout
    case = new(draws=file)
    order = np.argsort(points_of(case)[1])
    assert points_of(case)[0][order] == pytest.approx(msy[np.argsort(bmsy)], rel=0.02)
    sizes = model_of(case).stocks.capacity * case.stock.K
    assert sizes[order] == pytest.approx(unfished[np.argsort(bmsy)], rel=0.01)


def test_a_last_catch_that_jabbas_draws_do_not_imply_is_pointed_out():
    assert not new(draws=jabba(2), last_catch="60 kt").history.warnings
    (warning,) = new(draws=jabba(2), last_catch="40 kt").history.warnings
    assert warning.startswith("The draws imply a catch of 6")
