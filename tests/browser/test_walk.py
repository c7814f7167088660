"""A short random walk on every page. walk.py runs longer ones."""

import pytest

from components.pages import PAGES

from .walk import Walk


@pytest.mark.parametrize("path", PAGES)
def test_a_random_walk_loses_nothing(browser, server, path):
    walk = Walk(browser, server, seed=path)
    try:
        assert path in walk.paths
        walk.visit(path, steps=12 if path == "/" else 3)
    finally:
        walk.close()
