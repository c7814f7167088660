"""One journey in Firefox: type, drag, add, undo, save, and on to Advice."""

import os
import shutil
import time

import pytest
from marionette_driver import By
from marionette_driver.errors import MarionetteException
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from harvest_core import compare, load_scenario

from .test_proxy import free_port


@pytest.fixture
def firefox(tmp_path):
    path = (
        os.environ.get("HARVEST_FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")
    )
    if not path:
        (pytest.fail if os.environ.get("HARVEST_REQUIRE_BROWSER") else pytest.skip)("No Firefox.")
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    saving["browser.download.alwaysOpenPanel"] = False
    browser = Marionette(
        bin=path, headless=True, port=free_port(), prefs=saving, gecko_log=str(tmp_path / "log")
    )
    browser.start_session()
    browser.set_window_rect(width=1366, height=900)
    yield browser
    browser.cleanup()


def until(condition):
    deadline = time.monotonic() + 90
    while True:
        try:
            if found := condition():
                return found
        except MarionetteException:  # the element is not there yet, or a page is loading
            pass
        assert time.monotonic() < deadline
        time.sleep(0.1)


def click(element):
    """Marionette counts any two clicks in quick succession as a double one, wherever they fall."""
    time.sleep(0.7)
    element.click()


def test_from_the_first_screen_to_a_saved_file_and_advice(firefox, server, tmp_path):
    def find(selector):
        return firefox.find_element(By.CSS_SELECTOR, selector)

    def shows(slot, words):
        until(
            lambda: words in find(f'#page [data-slot="{slot}"]').text and find("[data-state=idle]")
        )

    firefox.navigate(server.url)
    shows("table", "392.6")
    noise = find('[data-box="stock.sigma"] input')
    noise.clear()
    noise.send_keys(f"0,3{Keys.ENTER}")
    slider = find('[data-control="stock.r"] [type=range]')
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(-70, 0, origin=slider).pointer_down()
    mouse.pointer_move(-20, 0, duration=300, origin=slider).pointer_up().perform()
    click(firefox.find_element(By.XPATH, "//summary[.='Add and edit policies']"))
    click(find('[data-action="add"][data-value="control-rule"]'))
    shows("table", "Effort rule")
    click(find('[data-action="remove"][data-value="policies.5."]'))
    shows("undo", "Removed")
    click(find('[data-undo="yes"]'))
    shows("table", "Effort rule")
    assert firefox.find_elements(By.CSS_SELECTOR, ".js-plotly-plot .trace")

    click(find('[data-value="scenario"]'))
    file = until(lambda: next((one for one in tmp_path.glob("*.toml") if one.stat().st_size), None))
    saved = load_scenario(file)
    assert (saved.stock.sigma, len(saved.policies)) == (0.3, 5)
    assert 1 < saved.stock.r == float(find('[data-box="stock.r"] input').get_property("value"))
    shows("finding", compare(saved).finding.headline)
    click(firefox.find_element(By.LINK_TEXT, "Advise a catch"))
    shows("finding", "The ICES rule advises")
