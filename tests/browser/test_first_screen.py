"""What a newcomer sees first, and what every page has."""

import re

from components.pages import PAGES
from harvest_core.scenario import scenario_from_toml, scenario_to_toml

from ..helpers import scenario

_IN_VIEW = """() => [...document.querySelectorAll("a, button, input, select, textarea, summary")]
  .filter((one) => {
    const { width, top, bottom } = one.getBoundingClientRect();
    return width && bottom > 0 && top < innerHeight;
  })
  .map((one) => (one.type === "range" ? one.closest("[data-control]").dataset.control : ""))"""
_SLIDERS = "stock.r stock.K stock.sigma fleet.q economics.p1 economics.c1 economics.delta step"


def test_it_has_few_controls_and_shows_what_the_optimums_profit_costs(visit):
    tab = visit()
    controls = tab.page.evaluate(_IN_VIEW)
    assert len(controls) <= 50
    assert " ".join(filter(None, controls)) == _SLIDERS
    said = tab.text("finding")
    assert re.search(r"earns 3\.5% less than the optimum.*catch by 28% instead of 11%", said)
    assert "Fish left at the end" not in said
    assert "discounted sum over 50 years" in tab.text("table")

    charts = tab.page.locator(".js-plotly-plot")
    titles = charts.evaluate_all("(all) => all.map((one) => one.ariaLabel.split(' ')[0])")
    assert titles == ["Stock", "Effort", "Profit"]
    assert max(box["y"] + box["height"] for box in (c.bounding_box() for c in charts.all())) <= 768
    optimum, steady = charts.nth(1).evaluate(
        "(one) => [1, 2].map((n) => new Set(one.calcdata[n].map(({ y }) => Math.round(y))).size)"
    )
    assert (optimum > 20, steady) == (True, 1)

    tab.unfold("Growth law and its exponents")
    assert all(tab.control(f"stock.{key}").is_visible() for key in "abc")


def test_an_older_address_opens_the_view_that_it_named(visit):
    tab = visit("/?group=stock&sort=-final_stock&beside=catch&stock=share")
    assert "Final stock" in tab.text("table")
    assert "Sustainable" in tab.page.locator("[data-slot=table] tbody th").first.inner_text()
    titles = tab.page.locator(".js-plotly-plot").evaluate_all(
        "(all) => all.map((c) => c.ariaLabel)"
    )
    assert titles == ["Stock (share of K)", "Catch (t a year)"]
    assert "Kobe plot" in tab.open("/?tab=kobe").text("tabs")


def test_every_page_opens_and_saves_the_fishery(visit):
    tab = visit("/class")
    for number, path in enumerate(PAGES, 1):
        own = scenario(horizon=3, paths=4, seed=number).model_copy(update={"name": f"No. {number}"})
        tab.page.goto(tab.origin + path)
        tab.page.locator(".fishery .name").wait_for(state="attached")
        tab.upload("Open", ("own.toml", scenario_to_toml(own).encode()))
        tab.page.locator(f'.fishery .name[title="{own.name}"]').wait_for(state="attached")
        assert scenario_from_toml(tab.settle().download("Save")) == own, path
