import csv
import html
import io
import re

import pytest

from components.page import Reply
from harvest_core import compare, fit, load_scenario, scenario_from_dict, with_changes
from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_from_toml, scenario_to_link

from ..helpers import ROOT, harvest, scenario
from ..test_labels import twins

EVERYTHING = ROOT / "tests/fixtures/version-1-everything.toml"
STOCK_CHART = "[data-figure=yearly-stock]"
LIGHT = {"kind": "constant", "effort": 0.1, "label": "Light"}


def saved(tab):
    return scenario_from_toml(tab.download("Save"))


def names(tab):
    return [text[1:] for text in tab.page.locator("[data-slot=table] tbody th").all_inner_texts()]


def test_the_first_screen_of_a_fitted_stock_with_a_warning_holds_its_chart(visit):
    fitted = fit(simulated_series(seed=7, years=20)[0]).scenario(price=2500, cost_share=0.6)
    warned = with_changes(fitted, {"history.warnings": ["The data do not determine MSY."]})
    tab = visit(f"/?s={scenario_to_link(warned)}")
    assert tab.text("notes").strip() == "The data do not determine MSY."
    box = tab.page.locator(STOCK_CHART).bounding_box()
    assert box["y"] + box["height"] <= 768


def test_the_first_table_is_the_presets_and_its_first_columns_fit_a_phone(visit):
    tab = visit()
    assert "392.6" in tab.text("table")
    assert saved(tab) == load_scenario("halibut")
    phone = visit(width=390)
    for name in ("Expected profit", "Risk: ever under limit"):
        box = phone.page.locator("thead th", has_text=name).first.bounding_box()
        assert box["x"] + box["width"] < 370


def test_a_drag_shows_true_results_on_axes_that_hold_while_they_fit_and_the_last_one_wins(visit):
    tab = visit()

    def chart(part):
        return tab.page.evaluate(f"document.querySelector('[data-figure=yearly-profit]').{part}")

    before, asked, address = chart("layout.yaxis.range"), tab.exchanges, tab.page.url
    box = tab.control("stock.r").get_by_role("slider").bounding_box()
    x, y = box["x"] + 0.25 * box["width"], box["y"] + box["height"] / 2
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x - 20, y, steps=5)
    tab.settle()
    assert chart("layout.yaxis.range") == before
    tab.page.mouse.move(x + 124, y, steps=50)
    tab.settle()
    # A step back is sketched, even if the last step made the axis jump.
    held = chart("layout.yaxis.range")
    tab.page.mouse.move(x + 120, y)
    tab.settle()
    assert tab.exchanges - asked < 56
    assert (chart("layout.yaxis.range"), tab.page.url) == (held, address)
    assert "Rough, from 128 futures" in tab.text("groups")
    case = scenario(r=tab.value("stock.r"), paths=128)
    true = compare(case, series="yearly").constant.series.lines["profit"]
    line = chart("querySelector('.sketch svg').lastChild.getAttribute('d')")
    height = chart("querySelector('.nsewdrag').getBoundingClientRect().height")
    down = float(line.split("L")[7].split()[1]) / height
    assert 0 < down < 1
    assert held[1] + down * (held[0] - held[1]) == pytest.approx(true.mean[7] / 1e6, rel=1e-4)
    tab.page.mouse.up()
    assert "Rough" not in tab.settle().text("groups")
    assert tab.page.locator(".sketch, .sketched").count() == 0
    assert 1.8 < saved(tab.settle()).stock.r == float(tab.value("stock.r"))
    assert chart("layout.yaxis.range")[1] > 1.5 * before[1]


def test_a_row_or_a_line_chooses_the_policy_in_detail(visit):
    tab = visit(f"/?s={scenario_to_link(scenario(policies=['optimal', LIGHT], horizon=10))}")
    assert "under Light" in tab.text("charts")
    tab.page.locator("[data-slot=table] tbody td").first.click()
    assert "under Optimal" in tab.settle().text("charts")
    point = tab.page.locator(f"{STOCK_CHART} .trace").last.locator(".point").nth(2).bounding_box()
    tab.page.mouse.move(point["x"] + 2, point["y"] + 3)
    tab.page.locator(f"{STOCK_CHART} .hovertext").wait_for()
    tab.page.mouse.click(point["x"] + 3, point["y"] + 4, delay=150)
    assert "under Light" in tab.settle().text("charts")
    assert {"Bmsy", "Limit"} <= set(tab.page.locator(STOCK_CHART).inner_text().split())


def test_a_changed_value_shows_it_and_can_be_reset_and_help_comes_with_the_focus(visit):
    tab = visit(f"/?s={scenario_to_link(scenario(sigma=0.3))}")
    help_text = tab.control("stock.sigma").locator(".help")
    assert help_text.is_hidden()
    tab.control("stock.sigma").get_by_role("slider").focus()
    assert help_text.is_visible()
    assert tab.page.locator(".reset:visible").count() == 1
    tab.click("Reset Environmental noise to 0.2")
    assert (saved(tab), tab.page.locator(".reset:visible").count()) == (scenario(), 0)


def test_earlier_views_open_from_their_links_and_side_by_side_wraps(visit):
    assert visit("/?rows=yield").page.locator("[data-figure=time]").count() == 1
    tab = visit(f"/?s={scenario_to_link(load_scenario(EVERYTHING))}&layout=side")
    boxes = [chart.bounding_box() for chart in tab.page.locator(".js-plotly-plot").all()]
    assert len(boxes) == len(load_scenario(EVERYTHING).policies)
    assert max(box["x"] + box["width"] for box in boxes) < 1366


def test_a_typed_value_is_never_snapped(visit):
    tab = visit()
    tab.type("fleet.q", "3,217e-6")
    tab.type("stock.r", "1.23456")
    for _ in range(30):
        tab.page.keyboard.press("Tab")
    assert saved(tab.settle()) == scenario(q=3.217e-6, r=1.23456)
    assert tab.control("stock.r").get_by_role("slider").get_attribute("aria-valuenow") == "122"


def test_a_bad_value_is_explained_and_the_result_stays(visit):
    tab = visit()
    address = tab.page.url
    tab.type("stock.sigma", "7")
    assert tab.error("stock.sigma") == "7 is out of range. Enter a number from 0 to 1."
    assert "392.6" in tab.text("table")
    assert (tab.page.url, "last good" in tab.notice) == (address, True)
    tab.type("stock.sigma", "0.3")
    assert (tab.error("stock.sigma"), tab.notice) == ("", "")
    assert "392.6" not in tab.text("table")


def test_presets_and_growth_laws(visit):
    tab = visit()
    tab.unfold("Growth law and its exponents")
    tab.control("stock.b").get_by_role("slider").press("ArrowRight")
    assert saved(tab.settle()) == scenario(growth="generalized-logistic", b=1.05)
    tab.pick("Growth law", "Logistic")
    assert tab.value("stock.b") == "1"
    tab.pick("Fishery", "Bangladesh shrimp")
    assert "585.2" in tab.text("table")
    assert tab.control("stock.b").is_hidden()
    tab.type("stock.r", "1")
    tab.pick("Fishery", "Bangladesh shrimp")
    assert saved(tab) == load_scenario("shrimp")
    with tab.page.expect_event("load"):
        tab.page.go_back()
    assert saved(tab.settle()) == scenario("shrimp", r=1)


def test_a_link_and_a_reload_restore_everything(visit):
    case = load_scenario(EVERYTHING)
    tab = visit(f"/?s={scenario_to_link(case)}")
    assert saved(tab) == case
    tab.type("step", "3")
    pasted = visit(tab.page.url)
    tab.page.reload()
    assert pasted.text("table") == tab.settle().text("table")
    assert [getattr(p, "step", 0) for p in saved(pasted).policies[:3]] == [0, 3, 0.5]


def test_a_refused_computation_says_that_the_numbers_are_old(visit):
    tab = visit()
    refusal = {"notice": "No number is given.", "stale": True, "html": {}}
    tab.page.route("**/exchange", lambda route: route.fulfill(json=refusal))
    tab.type("stock.sigma", "0.3")
    assert "392.6" in tab.text("table")
    assert tab.notice == "No number is given. The results shown are the last good ones."


def test_a_broken_link_or_file_changes_nothing(visit):
    tab = visit(f"/?s={scenario_to_link(scenario('shrimp'))[:-9]}")
    assert "cut short or damaged" in tab.notice
    tab.type("stock.r", "0.9")
    tab.upload("Open", ("bad.toml", b"[stock]\nsigam = 1"))
    assert 'Did you mean "sigma"?' in tab.notice
    tab.upload("Open", ("big.toml", b"#" * 70_000))
    assert "64 kB" in tab.notice
    assert saved(tab) == scenario(r=0.9)
    tab.upload("Open", ("good.toml", EVERYTHING.read_text("utf-8").encode("utf-16")))
    assert saved(tab) == load_scenario(EVERYTHING)


def test_downloads_hold_what_is_shown(visit):
    tab = visit()
    table, series = (
        list(csv.DictReader(io.StringIO(tab.download(name).decode("utf-8-sig"))))
        for name in ("Table (CSV)", "Series (CSV)")
    )
    assert float(table[0]["exact_value"]) == pytest.approx(392.59e6, rel=1e-4)
    assert float(series[0]["stock_mean"]) == pytest.approx(40.25e6)
    assert {row["policy"] for row in series} == set(names(tab))


def test_sorting_tabs_and_switches(visit):
    tab = visit()
    tab.unfold("Columns: Overview")
    tab.pick("Order of the rows", "Catch variability, highest first")
    assert names(tab)[0] == "Stepwise (yearly)"
    tab.pick("Order of the rows", "Catch variability, lowest first")
    assert names(tab)[0] == "Sustainable effort"
    seen = set()
    for name in (
        *("Another path", "Effort", "Side by side", "F, catch", "Share of K", "Means only"),
        *(
            "Trade-offs",
            "Spread of profit",
            "Kobe plot",
            "Effort rules",
            "Growth curve",
            "Long run",
        ),
    ):
        tab.click(name)
        assert tab.traces() >= 2, name
        plots = tab.page.locator(".js-plotly-plot")
        seen.add(plots.evaluate_all("(plots) => JSON.stringify(plots.map((plot) => plot.data))"))
    assert len(seen) == 12


def test_pinning_shows_what_a_slider_changed(visit):
    tab = visit()
    tab.click("Pin this result")
    tab.type("stock.sigma", "0.3")
    assert "Environmental noise (σ) 0.2 → 0.3" in tab.text("pinned")
    assert "↓ from 392.6" in tab.text("table")


def test_editing_policies_loses_none_of_them(visit):
    tab = visit()
    tab.unfold("Add and edit policies")
    tab.click("+ 40-10 rule")
    shape = tab.page.locator(".shape polyline").get_attribute("points")
    tab.type("policies.5.limit", "50000")
    assert "above the trigger" in tab.error("policies.5.limit")
    tab.click("+ Stepwise")
    assert tab.value("policies.5.limit") == "50000"
    assert "above the trigger" in tab.error("policies.5.limit")
    tab.type("policies.6.step", "2")
    tab.type("policies.5.limit", "20000")
    assert tab.page.locator(".shape polyline").get_attribute("points") != shape
    assert names(tab)[4:] == ["Catch rule, F 0.355 above 32,200 t", "Stepwise (2-yearly)"]
    tab.type("policies.5.limit", "8050")
    tab.click("Copy")
    assert names(tab)[4:] == ["40-10 rule", "40-10 rule (2)", "Stepwise (2-yearly)"]
    assert "40-10 rule (2)" in tab.page.evaluate("document.activeElement.textContent")
    tab.click("Remove")
    assert [policy.kind for policy in saved(tab).policies[3:]] == [
        *("constant", "control-rule", "stepwise")
    ]


def test_tuning_can_be_cancelled_and_its_rule_adopted(visit):
    tab = visit(f"/?s={scenario_to_link(scenario(horizon=20))}")
    tab.unfold("Tune a control rule")
    tab.button("Tune").click()
    tab.click("Cancel")
    assert tab.text("progress") == "Cancelled. Run it again"
    tab.button("Run it again").click()
    tab.button("Add it to the comparison").wait_for(timeout=90_000)
    assert "at most 25%, a default" in tab.text("tuned")
    tab.page.locator('[data-figure="tuned-rule"] .trace').wait_for()
    tab.unfold("Your objectives")
    tab.click("+ A risk of at most 5% in any one year")
    assert "found for other settings" in tab.text("outdated")
    tab.click("Remove objective 1")
    assert tab.text("outdated") == ""
    tab.click("Add it to the comparison")
    assert names(tab)[-1] == "Tuned rule"


def test_a_slow_click_on_cancel_survives_the_progress_moving(visit):
    tab, asked = visit(), []

    def endless_job(route):
        asked.append(route.request.post_data_json["action"])
        if asked[-1] == "cancel":
            return route.continue_()
        reply = Reply()
        reply.show("progress", "widgets.progress", share=min(len(asked) / 100, 1))
        return route.fulfill(json={"job": "endless", "html": reply.html})

    tab.page.route("**/exchange", endless_job)
    tab.unfold("Tune a control rule")
    tab.button("Tune").click()
    tab.button("Cancel").hover()
    tab.page.mouse.down()
    share = tab.page.locator("progress").get_attribute("value")
    tab.page.wait_for_selector(f'progress:not([value="{share}"])')
    tab.page.mouse.up()
    tab.page.get_by_text("Cancelled.").wait_for(timeout=10_000)


def test_names_stay_text_on_the_page_and_in_the_offline_report(visit, tmp_path):
    case = with_changes(load_scenario(EVERYTHING), {"simulation.horizon": 3})
    tab = visit(f"/?s={scenario_to_link(case)}")
    (tmp_path / "page.html").write_bytes(tab.download("Report (HTML)"))
    flags = ["--set", "simulation.horizon=3", "-o", tmp_path / "command.html"]
    assert harvest("report", EVERYTHING, *flags).exit_code == 0
    report = (tmp_path / "command.html").read_text("utf-8")
    assert (tmp_path / "page.html").read_text("utf-8") == report
    toml = html.unescape(re.search('<pre id="scenario">(.*?)</pre>', report, re.S)[1])
    assert scenario_from_toml(toml.encode()) == case

    flags[-1] = tmp_path / "whole.html"
    assert harvest("report", EVERYTHING, "--appendix", *flags).exit_code == 0
    tab.click("Overlaid")
    for _ in ("the page", "the report"):
        tab.page.locator(".legendtext").first.wait_for()
        assert {"=1+1", "<b>x</b>"} <= set(tab.page.locator(".legendtext").all_text_contents())
        assert tab.page.locator(".js-plotly-plot").count() == tab.page.locator("figure").count()
        assert "<b>x</b>" in tab.page.locator("[aria-label='Policies compared']").first.inner_text()
        tab.page.context.set_offline(True)
        tab.page.goto((tmp_path / "whole.html").as_uri())


def test_a_plan_is_typed_in_as_it_is_written(visit):
    plan = load_scenario(ROOT / "tests/fixtures/plan.toml")
    bare = plan.to_dict() | {"policies": [{"kind": "constant"}], "management": {"survey_cv": 0.2}}
    tab = visit(f"/?s={scenario_to_link(scenario_from_dict(bare))}")
    tab.unfold("Add and edit policies")
    tab.click("+ Last year's catch")
    assert "Enter it here first" in tab.error("management.last_catch")
    tab.type("management.last_catch", "40,000")
    tab.click("+ Control rule")
    tab.unfold("Caps, and least")
    tab.control("policies.2.control").locator("select").select_option("catch")
    written = {"target": "0.31", "trigger": "150,000", "limit": "107 kt", "ramp_from": "0"}
    written |= {"cap_from": "3 boats", "max_rise": "25%", "max_cut": "20%", "label": "The plan"}
    for key, text in written.items():
        tab.type(f"policies.2.{key}", text)
    assert "Use t, kt, kg, Bmsy or K" in tab.error("policies.2.cap_from")
    # A number is meant in the unit that is chosen straight after it.
    tab.type("policies.2.cap_from", "0.6")
    tab.pick("Unit of Caps apply above", "Bmsy")
    assert "F 0.31 = 1.24 Fmsy" in tab.control("policies.2.target").inner_text()
    assert "Stock limit (Blim), 100,000 t" in tab.text("shape-2")
    assert saved(tab).policies[1] == plan.policies[0]
    assert compare(plan).finding.headline in tab.text("finding")
    # Any other number is converted to it.
    tab.pick("Unit of Target", "Fmsy")
    assert tab.value("policies.2.target") == "1.24"
    tab.control("policies.2.target").get_by_role("slider").press("ArrowRight")
    assert str(saved(tab.settle()).policies[1].target) == "1.26 Fmsy"


def test_the_finding_offers_the_valued_ending(visit):
    tab = visit()
    tab.press(tab.page.locator(".rest summary"))
    tab.click("Value the stock left")
    assert "391.3" in tab.text("table")
    assert saved(tab) == scenario(stock_left="valued")


def test_a_reform_is_set_against_todays_fishing(visit):
    tab = visit()
    tab.page.locator('[data-slot="presets"] select').select_option("coastal")
    assert tab.settle().text("finding").startswith("Against today's fishing, Constant 100 boats")
    tab.click("Against today")
    tab.page.get_by_role("group", name="Gain in").get_by_text("Catch").click()
    assert "year 13" in tab.settle().text("shares")
    tab.unfold("Add and edit policies")
    tab.unfold("Steps from 135 to 100 boats")
    tab.type("policies.3.efforts", "140; 90")
    tab.type("policies.3.closed_months", "2")
    assert "Steps from 140 to 90 boats, closed 2 months" in tab.text("shares")
    assert [policy.baseline for policy in saved(tab).policies] == [True, False, False, False]


def test_the_recommendation_stays_with_its_policy_when_another_is_removed(visit):
    case = twins("policy:Tuned rule (2)")
    tab = visit(f"/?s={scenario_to_link(case)}")
    tab.unfold("Add and edit policies")
    tab.unfold("Tuned rule")
    tab.click("Remove")
    assert [policy.recommended for policy in saved(tab).policies] == [True, False]
    assert saved(tab).advice.option == "policy:Tuned rule"


def test_a_chart_that_is_redrawn_is_named_for_what_it_now_shows(visit):
    tab = visit()
    profit = tab.page.locator("[data-figure=yearly-profit]")
    assert "USD" in profit.get_attribute("aria-label")
    tab.pick("Fishery", "A coastal fishery (made up)")
    assert "EUR" in profit.get_attribute("aria-label")
