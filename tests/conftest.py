import os
from pathlib import Path

import pytest

from harvest_core.compute.warm_up import warm_up
from harvest_core.scenario import laws
from harvest_core.scenario.policies import POLICY_KINDS
from harvest_core.scenario.stock_kinds import STOCK_KINDS

from .helpers import AT_FULL_PRIORITY, serving


def pytest_sessionstart(session):
    """Compile once, or else every worker would compile the same kernels."""
    if session.config.getoption("numprocesses", None):
        warm_up()


def pytest_itemcollected(item):
    """The browser's tests take as long as all the others together."""
    if item.path.parent.name == "browser":
        item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    """No test reads or writes the user's cache."""
    monkeypatch.setenv("HARVEST_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def stocks():
    """Real series, which belong to other projects and so are not kept here."""
    if not (folder := os.environ.get("HARVEST_STOCKS_DIR")):
        pytest.skip("HARVEST_STOCKS_DIR does not name the folder of real stock series")
    return Path(folder)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server-cache"), command=AT_FULL_PRIORITY) as process:
        yield process
        assert "Traceback" not in process.log()


@pytest.fixture
def forget_what_was_registered(monkeypatch):
    monkeypatch.setattr("harvest_core.support.installation._extensions", [])
    registries = (laws.LAWS, laws.GROWTH_LAWS, POLICY_KINDS, STOCK_KINDS)
    before = [dict(registry) for registry in registries]
    yield
    for registry, kept in zip(registries, before, strict=True):
        registry.clear()
        registry.update(kept)
