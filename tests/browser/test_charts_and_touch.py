"""A chart's own buttons, and a finger on a phone."""

import struct
from pathlib import Path

import pytest

from harvest_core.scenario import scenario_to_link

from ..helpers import scenario
from .driver import Tab
from .test_compare import STOCK_CHART

SMALL = f"/?s={scenario_to_link(scenario(horizon=6, paths=20))}"


@pytest.fixture
def phone(browser, server):
    profile = browser.browser.new_context(has_touch=True, is_mobile=True)
    tab = Tab(profile, server.url, width=390).open(SMALL)
    yield tab
    profile.close()
    assert tab.complaints == []


def heights(tab):
    return tab.page.locator(STOCK_CHART).evaluate("(chart) => chart.layout.yaxis.range")


def test_reset_axes_returns_to_those_of_the_present_scenario(visit):
    tab = visit(SMALL)
    first = heights(tab)
    tab.type("stock.K", "8,000,000")
    present, area = heights(tab), tab.page.locator(f"{STOCK_CHART} .nsewdrag").bounding_box()
    assert present != first
    tab.page.mouse.move(area["x"] + 30, area["y"] + 20)
    tab.click("Zoom")
    tab.page.mouse.move(area["x"] + 30, area["y"] + 30)
    tab.page.mouse.down()
    tab.page.mouse.move(area["x"] + 150, area["y"] + 100, steps=4)
    tab.page.mouse.up()
    assert heights(tab.settle()) != present
    tab.click("Reset axes")
    assert heights(tab) == present


def test_taps_leave_the_axes_and_a_phone_saves_a_wide_picture_with_a_legend(phone):
    phone.click("Change the settings")
    phone.type("stock.K", "8,000,000")
    phone.click("Hide the settings")
    present = heights(phone)
    for _ in range(2):
        phone.page.locator(f"{STOCK_CHART} .nsewdrag").tap(position={"x": 40, "y": 10})
    assert heights(phone.settle()) == present
    phone.page.evaluate("""() => {
        const draw = Plotly.toImage;
        Plotly.toImage = (figure, options) => draw((window.drawn = figure), options);
    }""")
    with phone.page.expect_download() as download:
        phone.page.locator(".save-picture").first.tap()
    picture = Path(download.value.path()).read_bytes()
    assert (picture[1:4], struct.unpack(">I", picture[16:20])) == (b"PNG", (2000,))
    legend = "drawn.layout.showlegend && drawn.data.filter((t) => t.showlegend).map((t) => t.name)"
    assert phone.page.evaluate(legend)[::3] == ["Optimal", "Sustainable effort"]


def test_a_scroll_that_starts_on_a_slider_moves_the_page_and_a_swipe_the_value(phone):
    phone.click("Change the settings")
    finger, before = phone.page.context.new_cdp_session(phone.page), phone.value("stock.K")

    def swipe(across, down):
        slider = phone.control("stock.K").get_by_role("slider")
        slider.scroll_into_view_if_needed()
        place = slider.bounding_box()
        x, y = place["x"] + 0.8 * place["width"], place["y"] + place["height"] / 2
        for n in range(9):
            point = {"x": x + across * n / 8, "y": y + down * n / 8}
            kind = "touchMove" if n else "touchStart"
            finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return phone.settle().value("stock.K")

    assert swipe(across=4, down=-90) == before
    assert phone.page.locator("aside").evaluate("(panel) => panel.scrollTop") > 0
    assert swipe(across=-60, down=3) != before
