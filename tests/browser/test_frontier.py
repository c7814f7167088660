"""Trade-offs in a real browser."""

import re

import pytest

from harvest_core.scenario import scenario_to_link

from ..helpers import scenario


def test_a_click_on_the_frontier_adds_a_policy_that_meets_the_objective(visit):
    case = scenario(policies=[{"kind": "constant", "effort": 0.7}], horizon=5, limit=0.35)
    tab = visit(f"/?tab=trade-off&s={scenario_to_link(case)}")
    assert "must cost" in tab.text("verdict")
    tab.unfold("Your objectives")
    tab.click("+ A risk of at most 5% in any one year")
    tab.type("objectives.1.at_most", "10%")
    assert "does not meet your objective" in tab.text("scorecard")

    chart = tab.page.locator('[data-figure="frontier-risk"]')
    place = chart.evaluate("host => host.data.find(t => t.customdata).customdata.indexOf('0.05')")
    point = chart.locator(".trace:has(.js-line) .point").nth(place)
    # Or it might lie under the header.
    chart.evaluate("host => host.scrollIntoView({block: 'center'})")
    point.hover(force=True)
    chart.locator(".hovertext", has_text="Best policy at 5%").wait_for()
    point.click(force=True)
    added = "Best stepwise (yearly, risk 5% a year)"
    tab.page.locator('[data-slot="scorecard"]', has_text=f"Only {added} meets").wait_for()
    tab.settle().click("Effort rules")
    assert added in tab.page.locator('[data-figure="rules"] .legend').text_content()
    assert tab.text("verdict") == ""


@pytest.mark.parametrize("width", [1366, 390])
def test_the_lesson_on_surveys_opens_a_study_that_creep_changes(visit, width):
    tab = visit("/learn", width=width)
    tab.click("Work out the answer")
    lesson = tab.page.locator(".lesson").last
    steady, creeping = re.findall(r"worth ([\d,]+ USD) a year", lesson.inner_text())
    tab.open(lesson.get_by_role("link").get_attribute("href"))
    assert f"spend up to {steady} a year" in tab.text("finding")
    if width < 500:
        tab.click("Change the settings")
    tab.type("survey.creep", "0.03")
    assert f"spend up to {creeping} a year" in tab.text("finding")
    assert tab.download("Results (CSV)").decode("utf-8-sig").startswith("cv,every,")
    tab.type("survey.cv", "0.1, x")
    assert "Value 2 of the list" in tab.error("survey.cv")
