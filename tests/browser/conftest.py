import os

import pytest

from .driver import Tab, chromium


@pytest.fixture(scope="package")
def browser():
    with chromium() as found:
        if isinstance(found, str):
            (pytest.fail if os.environ.get("HARVEST_REQUIRE_BROWSER") else pytest.skip)(found)
        yield found


@pytest.fixture
def visit(browser, server):
    """Opens a page. Every test also fails on a console error or a request to another host."""
    tabs = []

    def open_tab(path="/", **options):
        tabs.append(Tab(browser, server.url, **options))
        return tabs[-1].open(path)

    yield open_tab
    for tab in tabs:
        tab.page.close()
    browser.set_offline(False)
    assert [complaint for tab in tabs for complaint in tab.complaints] == []
