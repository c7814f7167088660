"""A stock with ages, from a preset and from a table."""

from harvest_core.scenario import scenario_from_toml

from ..test_age_tables import TABLE


def test_a_click_on_the_chart_of_gear_makes_a_policy_that_a_reload_keeps(visit):
    tab = visit("/")
    tab.pick("Fishery", "A cod with ages (made up)")
    assert "Optimum with foresight" in tab.text("table")
    tab.click("Mesh and F")
    chart = tab.page.locator(".js-plotly-plot .nsewdrag").first
    chart.scroll_into_view_if_needed()
    size = chart.bounding_box()
    place = {"x": 0.3 * size["width"], "y": 0.3 * size["height"]}
    chart.hover(position=place, force=True)
    tab.page.wait_for_selector(".hovertext")
    chart.click(position=place, force=True)
    tab.page.wait_for_selector('[data-control="policies.4.caught_at"]', state="attached")
    tab.settle().type("ages.min_size", "300")
    assert "above nearly every fish" in tab.error("ages.min_size")
    tab.type("ages.min_size", "30")
    tab.page.reload()
    saved = scenario_from_toml(tab.settle().download("Save"))
    assert (saved.ages.min_size, saved.ages.caught_at) == (30, (38, 48))
    assert 70 < saved.policies[3].caught_at[0] < 78


def test_a_table_by_age_reaches_compare_whole(visit):
    tab = visit("/new?from=ages")
    tab.upload("Choose a file", ("ages.csv", TABLE.encode()))
    tab.type("aged.recruits", "60000")
    tab.button("Open in Compare").click()
    tab.page.wait_for_url(lambda url: "/new" not in url)
    tab.settle().type("ages.min_age", "3")
    saved = scenario_from_toml(tab.download("Save"))
    assert (saved.ages.min_age, saved.ages.weight) == (3, (0.1, 0.4, 0.9, 1.6, 2.6))
