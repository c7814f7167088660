"""Whole journeys as a new user would make them: by keyboard when wide, and by hand on a phone."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from harvest_core import load_scenario, with_changes
from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_to_link

from ..helpers import ROOT

USERS = {"keyboard": {"width": 1366, "keyboard": True}, "phone": {"width": 390}}


def by_each_user(slow):
    marks = {slow: pytest.mark.slow}
    users = [pytest.param(user, id=name, marks=marks.get(name, ())) for name, user in USERS.items()]
    return pytest.mark.parametrize("user", users)


def assert_accessible(tab):
    found = Axe().run(tab.page).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@by_each_user(slow="keyboard")
def test_from_a_spreadsheet_to_next_years_catch_and_a_printed_brief(visit, user, tmp_path):
    series, _ = simulated_series(seed=7, years=20)
    rows = zip(series.years, series.catch, series.indices["index"], strict=True)
    sheet = "Year;Landings (t);CPUE\n" + "".join(f"{y};{c:.0f};{i:.2f}\n" for y, c, i in rows)
    tab = visit("/data", **user)
    tab.upload("Choose a file", ("cod.csv", sheet.encode()))
    tab.type("market.price", "2500")
    tab.type("market.cost_share", "60%")
    tab.press(tab.button("Open in Advice"))
    tab.page.wait_for_selector('[data-control="advice.catch"]', state="attached")
    headline = tab.settle().page.locator(".headline").inner_text()
    assert re.match(r"The ICES rule advises a catch of [\d,]+ t for 2026, .* last year", headline)
    assert "Last year's catch" in tab.text("numbers")
    assert_accessible(tab)
    (tmp_path / "brief.html").write_bytes(tab.download("Report (HTML)"))
    tab.page.goto((tmp_path / "brief.html").as_uri())
    first, second = tab.page.locator(".page").all()
    assert headline in first.inner_text()
    assert "fitted to cod.csv, with catches for 2006–2025" in first.inner_text()
    # Each of the brief's two pages fits on a sheet of A4.
    tab.page.set_viewport_size({"width": 703, "height": 1017})
    tab.page.emulate_media(media="print")
    assert max(part.bounding_box()["height"] for part in (first, second)) <= 1017
    assert tab.page.pdf(prefer_css_page_size=True).startswith(b"%PDF")


@by_each_user(slow="keyboard")
def test_a_written_plan_against_the_frontier(visit, user):
    plan = with_changes(load_scenario(ROOT / "tests/fixtures/plan.toml"), {"simulation.horizon": 6})
    tab = visit(f"/?s={scenario_to_link(plan)}", **user)
    tab.click("Trade-offs")
    assert re.search("The plan|must cost", tab.text("verdict"))
    tab.unfold(tab.page.locator("[data-slot=points] summary").inner_text())
    assert_accessible(tab)
    tab.click("Add the best policy at 5%")
    assert "Best quota (yearly, risk 5% a year)" in tab.text("table")


@by_each_user(slow="phone")
def test_a_lesson_and_a_game_to_their_ends(visit, user):
    tab = visit("/learn", **user)
    with tab.page.context.expect_page() as opened:
        tab.press(tab.page.locator(".lesson").nth(1).get_by_role("link"))
    opened.value.wait_for_url("**/*lesson=2*", wait_until="commit")
    address = opened.value.url
    opened.value.close()
    assert "What does constant effort cost? Read the column" in tab.open(address).text("lesson")
    tab.click("Reveal the answer")
    assert "gives up 3.5%" in tab.text("lesson")
    assert_accessible(tab)
    tab.click("Close the lesson")
    assert tab.text("lesson") == ""

    tab.open("/learn?learn=game&game.years=4")
    tab.type("effort", "0.6")
    for year in range(4):
        assert tab.page.locator("[data-slot=logbook] tbody tr").count() == year
        tab.click("Fish this year")
    assert re.search(r"% less than the sustainable effort", tab.text("finding"))
