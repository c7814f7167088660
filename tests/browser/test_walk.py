"""A short random walk on every page. walk.py runs longer ones."""

import pytest

from components.jobs import VERDICT
from components.pages import PAGES
from harvest_core.scenario import scenario_to_link

from .walk import Walk
from .walker import SMALL, Walker


@pytest.mark.parametrize("path", PAGES)
def test_a_random_walk_loses_nothing(browser, server, path):
    walk = Walk(browser, server, seed=path)
    try:
        assert path in walk.paths
        walk.visit(path, steps=12 if path == "/" else 3)
    finally:
        walk.close()


def test_the_walk_counts_every_press_and_no_poll(visit):
    tab = visit("/learn")
    Walker(tab, seed=0)
    tab.open(f"/advice?s={scenario_to_link(SMALL)}")
    offers = tab.page.locator("[data-action=add-objective]")
    for presses in (1, 2):
        with tab.page.expect_request(lambda sent: f'"{VERDICT.poll}"' in (sent.post_data or "")):
            offers.first.dblclick()
        tab.settle()
        assert tab.page.evaluate("network.presses") == ["add-objective"] * presses
