import csv
import io
import re
from urllib.parse import urlparse

import pytest
from axe_playwright_python.sync_playwright import Axe

from components.pages import PAGES
from harvest_core.fitting.example import example_csv
from harvest_core.scenario import scenario_from_toml, scenario_to_link

from ..helpers import scenario, serving
from .driver import Tab

SMALL = scenario("shrimp", horizon=8, paths=100)


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.parametrize("width", [1366, pytest.param(390, marks=pytest.mark.slow)])
def test_every_page_is_accessible_fits_the_screen_and_keeps_the_scenario(visit, width):
    tab = visit(f"/?s={scenario_to_link(SMALL)}", width=width)
    for page in [*list(PAGES.values())[1:], PAGES["/"]]:
        tab.go(page.title)
        if page.path == "/data":
            tab.click("Try a simulated example")
        tab.page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= width, page.title
        found = Axe().run(tab.page).response["violations"]
        serious = [
            (v["id"], v["nodes"][0]["html"])
            for v in found
            if v["impact"] in ("serious", "critical")
        ]
        assert serious == [], page.title
        tab.page.keyboard.press("Escape")
        if page.path == "/data":  # The fit has become the current fishery, which Back undoes.
            with tab.page.expect_event("load"):
                tab.page.go_back()
            tab.settle()
    assert scenario_from_toml(tab.download("Save")) == SMALL


def test_the_keyboard_alone_will_do(visit):
    tab = visit()
    keyboard, reached = tab.page.keyboard, []
    while "Growth rate (r)" not in reached[-1:]:
        keyboard.press("Tab")
        reached.append(tab.page.evaluate("document.activeElement.ariaLabel"))
        assert len(reached) < 20
    for _ in range(40):
        keyboard.down("ArrowRight")
    keyboard.up("ArrowRight")
    assert (tab.settle().value("stock.r"), tab.exchanges < 40) == ("1.11", True)
    tab.button("Stock").focus()
    keyboard.press("Enter")
    assert "Final stock" in tab.settle().text("table")
    assert tab.page.evaluate("document.activeElement.textContent") == "Stock"
    assert scenario_from_toml(tab.download("Save")) == scenario(r=1.11)


def test_pulse_quota(visit):
    tab = visit("/pulse")
    tab.pick("Stock", "The paper's example")
    assert "45.577 years" in tab.text("numbers")
    tab.type("stock.sigma", "0,1")
    tab.type("pulse.quota", "0.9")
    assert "above the threshold" in tab.error("pulse.quota")
    tab.control("pulse.quota").get_by_role("slider").press("End")
    assert (tab.settle().value("pulse.quota"), tab.error("pulse.quota")) == ("0.66", "")
    tab.type("pulse.quota", "5/9")
    restored = visit(tab.page.url)
    assert "25.538 years" in restored.text("numbers")
    assert float(rows(restored.download("Numbers (CSV)"))[0]["mean_closure"]) == pytest.approx(
        25.538, 1e-4
    )


def test_age_structure(visit):
    tab = visit("/age")
    tab.type("age.min_age", "15")
    tab = visit(tab.page.url)
    assert "search" in tab.text("finding")
    tab.button("Search for the best open/closed cycle").click()
    tab.button("Cancel").click()
    assert tab.settle().text("progress") == "Cancelled. Run it again"
    tab.click("Run it again")
    assert "9.5% more than constant" in tab.text("cycle")
    assert re.search(
        r"pays: opening for [\d.]+ of every [\d.]+ years earns 9.5%", tab.text("finding")
    )
    assert tab.page.locator('[data-figure="best-cycle"] .trace').count() == 6
    tab.click("Simulate this cycle")
    assert re.search(r"\+9\.[4-6]% against constant", tab.text("numbers"))
    assert {row["pattern"] for row in rows(tab.download("Series (CSV)"))} == {
        "constant",
        "sine",
        "cycle",
    }


def test_sensitivity(visit):
    tab = visit(f"/sensitivity?s={scenario_to_link(SMALL)}")
    tab.type("vary.x_to", "0.9")
    assert "from 0.1 to 0.9" in tab.text("finding")
    tab.pick("Parameter", "Price (p1)")
    assert (tab.value("vary.x_to"), "Price (p1) goes" in tab.text("finding")) == ("", True)
    assert len(rows(tab.download("Results (CSV)"))) == 13 * 4
    tab.click("Stress test")
    assert tab.control("sea.growth").is_visible()
    assert "Creep and drift together" in tab.text("numbers")


def test_from_two_files_to_a_stress_test(visit):
    lines = [line.split(",") for line in example_csv().splitlines()[2:]]
    catches = "Year;Landings (t);Catch\n" + "".join(f"{y};{c};1\n" for y, c, _ in lines)
    indices = "year\tcpue\n" + "".join(f"{y}\t{i}\n" for y, _, i in lines)
    tab = visit("/data")
    tab.upload("Choose a file", ("a.csv", catches.encode()), ("b.tsv", indices.encode("utf-16")))
    assert "Several columns could be the catch" in tab.text("columns")
    tab.pick("Role of Catch", "Not used")
    tab.pick("Role of Landings (t)", "Catch")
    tab.click("Fit this reading")
    assert "The stock can sustain about" in tab.text("finding")
    tab.upload("Choose a file", ("empty.csv", b""))
    assert "is empty" in tab.notice
    tab.page.reload()
    tab.settle().type("market.price", "2 500")
    tab.type("market.cost_share", "60%")
    tab.button("Open in Compare").click()
    tab.page.wait_for_selector('[data-control="economics.p1"]')
    assert tab.settle().value("economics.p1") == "2500"
    tab.page.evaluate("document.querySelectorAll('aside details').forEach((d) => (d.open = true))")
    tab.type("simulation.horizon", "3")
    tab.go("Sensitivity").click("Stress test")
    assert "Low K of the fit" in tab.text("numbers")


def test_a_pasted_table_that_determines_nothing_says_so_first(visit):
    tab = visit("/data")
    tab.unfold("Or paste a table")
    table = "".join(f"{2000 + n}\t100\t{1 + n % 3 / 10}\n" for n in range(12))
    tab.page.locator("#pasted").fill(f"year\tcatch\tindex\n{table}")
    tab.click("Use the pasted text")
    assert tab.text("finding").startswith("These data do not determine")


def test_a_class_shares_the_weather_and_the_game_survives_a_reload(visit):
    teacher = visit("/learn?learn=game")
    teacher.unfold("Settings, and a link for a class")
    teacher.type("game.years", "3")
    teacher.type("game.weather", "42")
    verdicts = []
    for tab in (teacher, visit(teacher.page.locator(".address").input_value())):
        tab.type("effort", "0.4")
        tab.click("Fish this year")
        second_year = tab.text("finding")
        tab.page.reload()
        assert tab.settle().text("finding") == second_year
        assert (second_year[:11], tab.text("numbers")) == ("Year 2 of 3", "")
        assert re.search(r"Last year you landed [\d,]+ t and earned", second_year)
        tab.click("Fish this year")
        tab.click("Fish this year")
        verdicts.append(tab.text("numbers"))
    assert verdicts[0] == verdicts[1]
    assert "Best stepwise" in verdicts[0]


def test_the_page_says_when_the_server_is_gone_and_recovers(browser, tmp_path):
    with serving(tmp_path) as server:
        tab = Tab(browser, server.url).open("/")
    tab.control("stock.r").get_by_role("slider").press("ArrowRight")
    tab.page.get_by_text("The server cannot be reached").wait_for()
    with serving(tmp_path, port=urlparse(server.url).port):
        assert tab.settle().notice == ""
        assert scenario_from_toml(tab.download("Save")) == scenario(r=0.72)
    tab.page.close()
