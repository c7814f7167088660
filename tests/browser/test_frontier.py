"""Trade-offs in a real browser."""

import pytest

from harvest_core.scenario import scenario_to_link

from ..helpers import scenario


@pytest.mark.slow
def test_a_click_on_the_frontier_adds_a_policy_that_meets_the_limits(visit):
    case = scenario(policies=[{"kind": "constant", "effort": 0.7}], horizon=5, limit=0.35)
    tab = visit(f"/?tab=trade-off&s={scenario_to_link(case)}")
    assert "must cost" in tab.text("verdict")
    box = tab.page.get_by_label("Risk in any year at most")
    box.fill("10")
    box.press("Enter")
    assert "No policy here meets your limit" in tab.settle().text("standings")

    chart = tab.page.locator('[data-figure="frontier-risk"]')
    place = chart.evaluate("host => host.data.find(t => t.customdata).customdata.indexOf('0.05')")
    point = chart.locator(".trace:has(.js-line) .point").nth(place)
    point.hover(force=True)
    chart.locator(".hovertext", has_text="Best policy at 5%").wait_for()
    point.click(force=True)
    added = "Best stepwise (yearly, risk 5% a year)"
    tab.page.locator('[data-slot="standings"]', has_text=f"Only {added} meets").wait_for()
    tab.settle().click("Effort rules")
    assert added in tab.page.locator('[data-figure="rules"] .legend').text_content()
    assert tab.text("verdict") == ""
