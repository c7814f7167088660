"""Whole journeys: by keyboard when wide, and by hand on a phone."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from harvest_core import load_scenario, with_changes
from harvest_core.scenario import scenario_to_link

from ..helpers import ROOT

USERS = {"keyboard": {"width": 1366, "keyboard": True}, "phone": {"width": 390}}
by_each_user = pytest.mark.parametrize("user", USERS.values(), ids=list(USERS))


def assert_accessible(tab):
    found = Axe().run(tab.page).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@by_each_user
def test_a_written_plan_against_the_frontier(visit, user):
    plan = with_changes(load_scenario(ROOT / "tests/fixtures/plan.toml"), {"simulation.horizon": 6})
    tab = visit(f"/?s={scenario_to_link(plan)}", **user)
    tab.click("Trade-offs")
    assert re.search("^The plan gives up", tab.text("verdict"))
    tab.unfold(tab.page.locator("[data-slot=points] summary").inner_text())
    assert_accessible(tab)
    tab.click("Add the best policy at 5%")
    assert "Best rule found (risk 5%)" in tab.text("table")


@by_each_user
def test_a_lesson_and_a_game_to_their_ends(visit, user):
    tab = visit("/learn", **user)
    with tab.page.context.expect_page() as opened:
        tab.press(tab.page.locator(".lesson").nth(1).get_by_role("link"))
    opened.value.wait_for_url("**/*lesson=2*", wait_until="commit")
    address = opened.value.url
    opened.value.close()
    assert "What does constant effort cost?\nRead the column" in tab.open(address).text("lesson")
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
