"""The real server's memory over a long walk through fits, Tune, frontiers, advice and briefs."""

import base64
import tempfile
import time
from collections.abc import Iterator
from urllib.parse import parse_qs, urlparse

import psutil

from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_from_link
from tests.helpers import ask, compare_request, serving

from .common import Row

ROUNDS = 12


def _finished(url: str, request: dict) -> dict:
    """The reply once its job, and any that its view started, have ended."""
    reply = ask(url, request)
    while reply["job"] or reply["background"]:
        time.sleep(0.1)
        tokens = {key: reply[key] or "" for key in ("job", "background")}
        reply = ask(url, request | tokens | {"action": "poll" if reply["job"] else "follow"})
    if reply["notice"] or reply["errors"]:
        raise RuntimeError(reply["notice"] or reply["errors"])
    return reply


def _fitted(url: str, seed: int) -> str:
    """The link to a new made-up stock, fitted and checked on the page."""
    series = simulated_series(seed)[0]
    rows = zip(series.years, series.catch, series.indices["index"], strict=True)
    table = "year,catch (t),index\n" + "".join(f"{y},{c:.5g},{i:.5g}\n" for y, c, i in rows)
    file = {"name": "stock.csv", "base64": base64.b64encode(table.encode()).decode()}
    page = {"page": "/data", "fields": {"market.price": "2", "market.cost_share": "0.5"}}
    page["memory"] = _finished(url, page | {"action": "load", "files": [file]})["memory"]
    page["memory"] = _finished(url, page)["memory"] or page["memory"]
    return parse_qs(urlparse(_finished(url, page | {"action": "open"})["go_to"]).query)["s"][0]


def _walk(url: str, seed: int) -> None:
    link = _fitted(url, seed)
    request = compare_request(scenario_from_link(link), query={"s": link})
    _finished(url, request)
    _finished(url, request | {"action": "tune"})
    _finished(url, request | {"query": {"s": link, "tab": "trade-off"}})
    _finished(url, {"page": "/advice", "query": {"s": link}})
    _finished(url, request | {"action": "download", "value": "report"})


def run() -> Iterator[Row]:
    sizes = []
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        for seed in range(ROUNDS):
            _walk(server.url, seed)
            sizes.append(psutil.Process(server.pid).memory_info().rss / 1e6)
    met = max(sizes) < 700 and sizes[-1] <= 1.1 * sizes[ROUNDS // 2 - 1]
    measured = f"{', '.join(f'{size:.0f}' for size in sizes)} MB"
    yield Row(f"After each of {ROUNDS} walks", measured, "flat, under 700 MB", met)
