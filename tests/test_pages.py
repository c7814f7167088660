"""Every page through the exchange, without a browser: its figures, and its limits."""

import base64
import gc
import re
import time
from collections import defaultdict
from urllib.parse import parse_qsl

import plotly.graph_objects as go
import pytest
from dash import html

from components.pages import PAGES
from components.server.exchange import answer
from components.server.shell import page_at
from components.widgets.settings import Settings
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.fitting.example import example_csv
from harvest_core.scenario import load_scenario, scenario_to_link

from .helpers import ROOT, compare_request, scenario
from .random_scenarios import random_scenario

EVERYTHING = load_scenario(ROOT / "tests/fixtures/version-1-everything.toml")
COMPARE_TABS = ("time", "trade-off", "spread", "kobe", "rules", "growth", "long-run")
STUDIES = ("one", "tornado", "two", "laws", "stress")
SMALL_STUDY = {"vary.x": "stock.sigma", "vary.y": "stock.r", "vary.points": "3", "vary.side": "2"}
STOCK = {"stock.r": "0.71", "stock.sigma": "0.2"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    return Service(ResultCache(tmp_path_factory.mktemp("pages")))


def finished(request, service):
    reply = answer(request, service)
    while reply.job:
        time.sleep(0.02)
        reply = answer(request | {"action": "poll", "job": reply.job}, service)
    return reply


def check(reply, *, schema=False):
    assert (reply.notice, reply.errors or {}) == ("", {})
    assert not re.search(r"\b(nan|inf)\b", " ".join(reply.html.values()))
    for figure in reply.figures.values() if schema else ():
        go.Figure(figure)


@pytest.mark.parametrize(
    "query",
    [
        *({"tab": tab} for tab in COMPARE_TABS),
        {"layout": "side", "rows": "yield", "stock": "share", "pin": scenario_to_link(scenario())},
        {"tab": "trade-off", "x": "quota_shortfall", "y": "risk_worst_year", "group": "fleet"},
    ],
    ids=lambda query: next(iter(query.values())),
)
def test_compare_draws_valid_figures(query, service):
    reply = answer(compare_request(EVERYTHING, query=query), service)
    check(reply, schema=True)
    assert reply.figures


@pytest.mark.parametrize(
    ("page", "query", "fields"),
    [
        *(("/sensitivity", {"study": study}, SMALL_STUDY) for study in STUDIES),
        *(("/age", {"age-tab": tab}, {}) for tab in ("test", "steady", "time")),
        ("/pulse", {}, STOCK),
        ("/learn", {"learn": "game"}, {"effort": "0.3"}),
    ],
)
def test_the_other_pages_draw_valid_figures(page, query, fields, service):
    query = query | {"s": scenario_to_link(scenario(horizon=6, paths=100))}
    reply = finished({"page": page, "query": query, "fields": fields}, service)
    check(reply, schema=True)
    assert reply.figures


def test_a_fit_draws_valid_figures_and_leaves_nothing_on_the_server(tmp_path):
    service = Service(ResultCache(tmp_path / "kept"))
    table = "\n".join(example_csv().splitlines()[:12])
    file = {"name": "<i>mine</i>.csv", "base64": base64.b64encode(table.encode()).decode()}
    memory = answer({"page": "/data", "action": "load", "files": [file]}, service).memory
    for tab in ("fit", "residuals", "biomass", "kobe", "laws"):
        request = {"page": "/data", "query": {"fit-tab": tab, "check": "none"}}
        while (reply := finished(request | {"memory": memory}, service)).again:
            memory = reply.memory
        check(reply, schema=True)
        assert len(reply.figures) == 2
    assert "&lt;i&gt;mine" in reply.html["columns"]
    assert (service.jobs._jobs, (tmp_path / "kept").exists()) == ({}, False)


@pytest.mark.parametrize("seed", range(200, 212))
def test_any_scenario_can_be_shown(seed, service):
    case = random_scenario(seed, paths=20, longest=6)
    query = {"s": scenario_to_link(case)}
    for tab in COMPARE_TABS:
        check(answer(compare_request(case, query={"tab": tab}), service))
    stock = {"stock.r": repr(case.stock.r), "stock.sigma": repr(case.stock.sigma)}
    check(
        answer(
            {"page": "/pulse", "query": query, "fields": stock | {"pulse.closures": "100"}}, service
        )
    )
    assert all(page_at(path, f"?s={query['s']}")[1]["notice"] == "" for path in PAGES)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (compare_request(scenario(paths=10_001)), "at most 10,000"),
        (
            compare_request(scenario(policies=["constant"] * 12, paths=10_000, horizon=200)),
            "for 12 policies over 200 years. Use at most 3,333",
        ),
        (
            {
                "page": "/",
                "fields": compare_request(scenario(policies=["optimal"] * 12))["fields"]
                | {"policies.13.kind": "optimal"},
            },
            "There are 13 policies",
        ),
        (
            {
                "page": "/",
                "action": "download",
                "query": {"s": scenario_to_link(scenario(paths=10**5))},
            },
            "at most 10,000",
        ),
        (
            compare_request(scenario(r=3, max_effort=2, horizon=200), action="tune"),
            "would take minutes",
        ),
        (
            {
                "page": "/sensitivity",
                "query": {"study": "two"},
                "fields": SMALL_STUDY | {"vary.side": "32"},
            },
            "1,024 points",
        ),
        (
            {"page": "/sensitivity", "fields": SMALL_STUDY | {"vary.points": "1001"}},
            "from 2 to 1,000",
        ),
        (
            {
                "page": "/sensitivity",
                "query": {"s": scenario_to_link(scenario(paths=10_000, horizon=200))},
                "fields": SMALL_STUDY | {"vary.points": "1000"},
            },
            "times the work that the page allows",
        ),
        (
            {
                "page": "/pulse",
                "fields": STOCK | {"pulse.closures": "1000000", "pulse.threshold": "1.3"},
            },
            "too many here",
        ),
        (
            {
                "page": "/data",
                "action": "load",
                "files": [{"name": "a", "base64": "MTEx" * 1_700_000}],
            },
            "5 MB",
        ),
        (
            {"page": "/", "action": "open", "files": [{"name": "a", "base64": "IyMj" * 30_000}]},
            "64 kB",
        ),
        ({"page": "/", "action": "nonsense"}, "did not understand"),
        ([], "did not understand"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_hold_whatever_the_browser_sends(request_, message, service):
    reply = answer(request_, service)
    assert message in f"{reply.notice} {reply.errors}"
    service.jobs.forget(reply.job or "")


def test_version_1_links_to_every_page_always_open(service):
    """Users hold such bookmarks, so the fixture is never edited. Each has words that it shows."""
    for line in (ROOT / "tests/fixtures/version-1-pages.txt").read_text("utf-8").splitlines():
        address, words = line.split(" ", 1)
        path, _, search = address.partition("?")
        layout, boot = page_at(path, search)
        request = {"page": path, "query": dict(parse_qsl(search)), "fields": texts_in(layout)}
        assert boot["notice"] == ""
        assert words in " ".join(finished(request, service).html.values()), path


def texts_in(layout):
    """What the browser would read from a page's controls."""
    texts = {}
    for part in html.Div(layout)._traverse():
        if key := getattr(part, "data-box", None) or getattr(part, "data-held", None):
            texts[key] = getattr(part, "data-text")
        elif isinstance(part, html.Select):
            texts[getattr(part, "data-field")] = next(o.value for o in part.children if o.selected)
    return texts


def test_a_failed_point_of_a_study_is_named_and_the_rest_are_drawn(service):
    query = {"s": scenario_to_link(scenario(horizon=5, paths=20)), "vary.x": "fleet.min_effort"}
    fields = SMALL_STUDY | {"vary.x": "fleet.min_effort", "vary.x_from": "0", "vary.x_to": "1"}
    reply = finished(
        {"page": "/sensitivity", "query": query, "fields": fields, "action": "download"}, service
    )
    assert "Failed at fleet.min_effort=1.0" in reply.html["notes"]
    assert (len(reply.download["content"].splitlines()), len(reply.figures)) == (1 + 4 + 4 + 1, 1)


def test_no_two_tables_of_settings_share_a_prefix_since_links_carry_all_their_keys():
    tables = defaultdict(set)
    for settings in filter(lambda one: type(one) is Settings, gc.get_objects()):
        tables[settings.prefix].add(settings.table)
    assert {"sea.", "shared.", "game."} <= tables.keys()
    assert [prefix for prefix, own in tables.items() if len(own) > 1] == []
