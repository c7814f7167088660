"""From the data to this year's decision, and back again next year."""

import base64
import json
import math
import re
from datetime import date
from functools import cache

import numpy as np
import pytest

from harvest_core import InputError, advise, compare, fit, load_scenario, with_changes
from harvest_core.fitting.example import simulated_series
from harvest_core.presentation.advice.finding import finding
from harvest_core.presentation.advice.options import matrix_grid
from harvest_core.presentation.brief.report import report_html
from harvest_core.presentation.common.provenance import changes_words, source_words
from harvest_core.presentation.fit import update as update_words
from harvest_core.scenario import scenario_from_toml, scenario_to_link, scenario_to_toml
from harvest_core.studies.advice.interim import (
    at_the_end_of_the_data,
    carried_forward,
    suggested_year,
)

from .helpers import harvest, harvest_json
from .test_loop import with_policies
from .test_plans import FIXTURES, PLAN
from .test_uncertain import FIVE

SERIES = simulated_series(3, 30)[0]  # to 2025


def table(last=2025, factor=1.0, scale=1.0):
    """`factor` is on the last index alone."""
    kept = SERIES.years <= last
    index = SERIES.indices["index"][kept] * scale
    index[-1] *= factor
    return {"year": SERIES.years[kept], "catch (t)": SERIES.catch[kept], "index": index}


def as_csv(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@cache
def last_years_fit():
    return fit(table(2024), r=0.5, r_cv=0.4)


@cache
def last_years():
    saved = last_years_fit().scenario(name="Cod", price=2000, currency="EUR", cost_share=0.5)
    plan = {"kind": "control-rule", "label": "Our plan", "target": "F 0.2", "trigger": "15,000 t"}
    changes = {"stock.limit": "0.3 Bmsy", "advice.max_risk": 0.1, "fleet.max_effort": 1.2}
    changes |= {"advice.option": "ices", "advice.reason": "As agreed."}
    return with_policies(saved, *saved.to_dict()["policies"], plan, **changes)


def test_an_interim_catch_moves_a_calm_stock_as_its_equation_says():
    calm = with_changes(PLAN, {"stock.sigma": 0, "productivity.today": 0})
    moved = carried_forward(calm, [62_500 * 0.64] * 2)
    # With the catch 0.64 MSY, the roots of the logistic law lie at 0.2 K and 0.8 K.
    odds = (0.3 - 0.2) / (0.8 - 0.3) * math.exp(0.5 * 0.6 * 2)
    assert moved.stock.initial == pytest.approx((0.2 + 0.8 * odds) / (1 + odds), rel=2e-4)
    assert (moved.simulation.first_year, moved.management.last_catch) == (2029, 0.08)


def test_carried_stocks_give_the_risks_of_a_schedule_that_starts_with_that_catch():
    start = last_years()
    carried = advise(carried_forward(start, [7000]), years=5, catch=6500).chosen.outlook
    whole = advise(start, years=6, schedule=[7000, 6500]).chosen.outlook
    assert whole.under_limit[-1] > 0.1
    assert carried.under_limit == pytest.approx(whole.under_limit[1:], abs=0.03)
    assert carried.stock[0, :3] == pytest.approx(whole.stock[0, 1:4], rel=0.04)


def test_an_interim_catch_is_no_evidence_and_can_be_taken_back():
    start = last_years()
    small, large = (carried_forward(start, [catch]) for catch in (2000, 6000))
    assert advise(small, years=1).ices > 1.1 * advise(large, years=1).ices
    for key in ("r", "K", "q", "sigma"):
        assert getattr(large.uncertainty, key) == getattr(start.uncertainty, key)
    assert (large.history, large.simulation.first_year) == (start.history, 2026)
    assert large.label_of(large.policies[2]) == "Last year's catch"
    assert str(large.policies[2].catch) == "6000 t"
    reopened = scenario_from_toml(scenario_to_toml(large).encode())
    assert at_the_end_of_the_data(reopened) == start
    assert carried_forward(reopened, [2000]) == small
    assert len(scenario_to_link(large)) < 7900
    with pytest.raises(InputError, match=r"interim_catch: 300000 t is more than the stock could"):
        carried_forward(start, [300_000])


@pytest.mark.parametrize(
    ("today", "catches", "year"),
    [
        ("2025-12-20", [], 2026),
        ("2025-12-20", [1], None),
        ("2027-03-01", [], 2028),
        ("2029-01-01", [], None),
    ],
)
def test_next_calendar_year_is_suggested_when_the_data_are_recent(today, catches, year):
    assert suggested_year(carried_forward(last_years(), catches), date.fromisoformat(today)) == year


def test_new_data_update_the_fishery_and_keep_what_the_user_set():
    old = last_years()
    result = fit(table(), update=old)
    new, update = result.scenario(), result.update
    assert (new.name, new.economics, new.units) == (old.name, old.economics, old.units)
    assert (result.fit.settings.r, result.fit.settings.r_cv) == (0.5, 0.4)
    assert (new.labels(), str(new.policies[-1].trigger)) == (old.labels(), "15,000 t")
    assert (str(new.stock.limit), new.fleet.max_effort) == ("0.3 Bmsy", 1.2)
    assert (new.advice.max_risk, new.advice.option, new.advice.reason) == (0.1, "", "")
    assert (new.simulation.first_year, new.history.last_year) == (2026, 2025)
    assert new.policies[2].catch * new.stock.K == pytest.approx(SERIES.catch[-1], rel=1e-5)
    assert "Greatest effort" in changes_words(new)

    expected = advise(old, years=1, interim_catch=SERIES.catch[-1]).ices
    figures = (advise(old, years=1).ices, expected, advise(new, years=1).ices)
    assert (update.advice_before, update.advice_expected, update.advice_now) == pytest.approx(
        figures
    )
    assert not update.exceptional
    assert update_words.finding(update).headline.startswith("The advice goes from")


def test_an_index_outside_its_band_is_exceptional_whatever_its_scale():
    low = fit(table(factor=0.5, scale=100), update=last_years())
    (index,) = low.update.indices
    assert (index.year, index.value < index.low, low.update.exceptional) == (2025, True, True)
    assert low.update.advice_now < low.update.advice_expected
    assert "a reason to review the plan" in update_words.finding(low.update).detail
    # The band is that of the old stocks today, with the survey's error.
    old = last_years()
    spread = np.std(
        np.log(np.prod([old.uncertainty.K, old.uncertainty.q, old.uncertainty.initial], 0))
    )
    width = 2 * 1.96 * math.sqrt(spread**2 + math.log1p(old.management.survey_cv**2))
    assert math.log(index.high / index.low) == pytest.approx(width, rel=0.1)
    # A unit of effort is now a hundred times what it was, and so is its cost.
    assert low.scenario().economics.c1 == pytest.approx(100 * old.economics.c1, rel=0.1)


def test_the_command_updates_a_scenario_in_place_and_refuses_older_data(tmp_path):
    data, saved = tmp_path / "new.csv", tmp_path / "cod.toml"
    saved.write_text(scenario_to_toml(last_years()), "utf-8")
    data.write_text(as_csv(table()))
    flags = ("--update", saved, "--save", saved, "--estimator", "observation-error")
    found = harvest_json("fit", data, *flags, "--interim-catch", "4000")
    assert found["update"].keys() >= {
        "advice_before",
        "advice_expected",
        "advice_now",
        "exceptional",
    }
    assert (found["unsafe"], found["update"]["catches"][-1]) == (found["advice_is_unsafe"], 4000)
    new = load_scenario(saved)
    assert (new.name[:3], new.economics.p1, new.simulation.first_year) == ("Cod", 2000, 2027)
    data.write_text(as_csv(table(2020)))
    run = harvest("fit", data, *flags)
    assert (run.exit_code, load_scenario(saved)) == (2, new)
    assert "--update: That scenario rests on data to 2025, but these end in 2020" in run.stderr


def test_a_scenario_that_an_earlier_release_fitted_can_be_updated():
    old = load_scenario(FIXTURES / "released/8f958c1-fitted.toml")
    later = {key: np.append(values, values[-1]) for key, values in table().items()}
    later["year"][-1] = 2026
    result = fit(later, update=old, estimator="observation-error")
    assert result.scenario().labels() == old.labels()
    assert [(index.year, index.exceptional) for index in result.update.indices] == [(2026, False)]


def test_the_headline_is_about_the_users_option():
    def headline(scenario=FIVE, **options):
        found = finding(advise(scenario, years=5, **options))
        assert ". " not in found.headline
        assert len(re.findall(r"\.(?: |$)", found.detail)) <= 2
        return found.headline

    assert headline().startswith("The ICES rule advises a catch of 31,900 t for 2027, 20% less")
    assert headline(catch="45 kt").startswith("Your catch, 45,000 t for 2027, 12% more than the")
    assert headline(catch="40 kt, 32 kt, 25 kt").startswith(
        "Your schedule of 40,000 t, 32,000 t, then 25,000 t, from 2027"
    )
    assert headline(catch="45 kt", option="none").startswith("With no catch in 2027")
    saved = with_changes(FIVE, {"advice.option": "policy:The plan"})
    assert headline(saved).startswith("The plan lands")
    assert headline(with_changes(saved, {"policies.1.label": "X"})).startswith("X lands")
    with pytest.raises(InputError, match=r'option: "icse" is not an option. Did you mean "ices"'):
        advise(FIVE, years=1, option="icse")


def test_a_schedule_is_in_the_options_the_chart_and_the_matrix():
    advice = advise(with_changes(FIVE, {"advice.catch": "40 kt; 32 kt; 25 kt"}), years=4)
    options, matrix = advice.grid(), matrix_grid(advice)
    assert options.rows[options.marked][:2] == [
        "Your schedule",
        "40,000 t\nthen 32,000 t, 25,000 t",
    ]
    assert matrix.rows[matrix.marked][0] == "40,000 t, 32,000 t, then 25,000 t"
    drawn = next(t for t in advice.figure().data if t.name == "Catch held").y["bdata"]
    assert np.frombuffer(base64.b64decode(drawn), "<f4").tolist() == [40e3, 32e3, *[25e3] * 3]


def test_the_brief_names_changes_by_hand_and_keeps_the_datas_years():
    saved = last_years_fit().scenario(price=2000)
    assert changes_words(saved) == changes_words(carried_forward(saved, [3000])) == ""
    changed = with_changes(saved, {"stock.r": 0.28, "simulation.first_year": 2028})
    assert re.fullmatch(
        r"Changed by hand after the fit: Growth rate \(r\) [\d.]+ → 0.28; First year 2025 → 2028.",
        changes_words(changed),
    )
    assert "catches for 1996–2024" in source_words(changed)
    earlier = load_scenario(FIXTURES / "released/8f958c1-fitted.toml")
    assert "catches for 1996–2025" in source_words(
        with_changes(earlier, {"simulation.first_year": 2030})
    )


def test_the_briefs_first_page_holds_the_option_its_reason_and_any_failed_check():
    changes = {"history.warnings": ["The chains disagree."], "history.unsafe": True}
    changes |= {"advice.option": "last", "advice.reason": "<b>Jobs</b>", "simulation.horizon": 3}
    comparison = compare(with_changes(FIVE, changes), series="yearly")
    brief = report_html(comparison)
    first = brief.split('<section class="page">')[1]
    for words in (
        "last year&#39;s catch, 40,000 t for 2027",
        "&lt;b&gt;Jobs",
        "The chains disagree.",
        "is unsafe",
        "Bmsy",
        "No catch",
    ):
        assert words in first
    assert "<h2>Appendix" not in brief
    assert "<h2>Appendix" in report_html(comparison, appendix=True)


@pytest.mark.parametrize(
    "command",
    [
        ("compare",),
        ("advise", "--years", "2"),
        ("tune",),
        ("frontier", "--level", "0.2"),
        ("sweep", "--vary", "stock.sigma=0.1"),
        ("pulse", "--closures", "100"),
        ("survey", "--cv", "0.2", "--every", "1"),
    ],
    ids=lambda command: command[0],
)
def test_every_command_flags_an_unsafe_fit(tmp_path, command):
    changes = {"history.unsafe": True, "simulation.horizon": 3, "simulation.paths": 100}
    (file := tmp_path / "weak.toml").write_text(
        scenario_to_toml(with_changes(PLAN, changes)), "utf-8"
    )
    run = harvest(command[0], file, *command[1:], "--format", "json")
    assert json.loads(run.stdout)["unsafe"] is True
    assert "Warning: The fit behind this fishery is unsafe" in run.stderr
