"""The real server on loopback: several users at once, and a cache or a process that fails."""

import base64
import re
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest

from harvest_core import compare
from harvest_core.presentation.finding import finding_of
from harvest_core.scenario import scenario_from_link

from .helpers import DIRECT, ask, compare_request, scenario, serving


def expected_detail(case):
    return finding_of(compare(case)).detail


def get(url, **headers):
    with DIRECT.open(urllib.request.Request(url, headers=headers), timeout=60) as response:
        return response.read(), response.headers


def test_the_first_load_is_compressed_and_cacheable(server):
    assert get(f"{server.url}/healthz")[0] == b"OK"
    sources = re.findall(r'(?:src|href)="(/[^"]+)"', get(server.url)[0].decode())
    assert any("plotly" in source for source in sources)
    for source in sources:
        content, headers = get(server.url + source, **{"Accept-Encoding": "gzip, deflate"})
        assert "max-age=31536000" in headers["Cache-Control"], source
        assert headers["Content-Encoding"] or len(content) < 500, source


def test_users_at_once_each_get_their_own_scenario(server):
    cases = [scenario(r=0.3 + n / 50, horizon=10, paths=100) for n in range(24)]
    with ThreadPoolExecutor(12) as pool:
        replies = list(pool.map(lambda case: ask(server.url, compare_request(case)), cases))
    for case, reply in zip(cases, replies, strict=True):
        assert scenario_from_link(reply["query"]["s"]) == case
        assert expected_detail(case) in reply["html"]["finding"]


def test_nobody_sees_anothers_job_or_upload(server):
    table = "year,catch,secret index\n" + "".join(
        f"{1990 + n},{n + 1},{20 - n}\n" for n in range(9)
    )
    file = {"name": "secret.csv", "base64": base64.b64encode(table.encode()).decode()}
    assert (
        "secret" in ask(server.url, {"page": "/data", "action": "load", "files": [file]})["memory"]
    )
    assert "secret" not in str(ask(server.url, {"page": "/data"}))

    mine = ask(server.url, compare_request(scenario(), action="tune"))["job"]
    for action in ("poll", "cancel"):
        for guess in ("", mine[:-1]):
            assert ask(server.url, {"page": "/", "action": action, "job": guess})["job"] == ""
    assert ask(server.url, {"page": "/", "action": "poll", "job": mine})["job"] == mine
    ask(server.url, {"page": "/", "action": "cancel", "job": mine})
    assert "no longer" in str(ask(server.url, {"page": "/", "action": "poll", "job": mine})["html"])


def test_an_oversized_request_is_refused_unread(server):
    headers = {"Content-Length": "20000000", "Content-Type": "application/json"}
    with pytest.raises(urllib.error.HTTPError, match="413"):
        DIRECT.open(urllib.request.Request(f"{server.url}/exchange", b"{", headers), timeout=30)


def test_heavy_work_neither_starves_others_nor_queues_without_end(tmp_path):
    """Only the order of events is checked: all the rest is answered before any heavy request."""
    with ThreadPoolExecutor(80) as pool, serving(tmp_path) as server:
        heaviest = [
            scenario(paths=10_000, horizon=200, r=3, max_effort=2, seed=n) for n in range(70)
        ]
        asked = [pool.submit(ask, server.url, compare_request(case)) for case in heaviest]
        deadline = time.monotonic() + 60
        while sum(one.done() for one in asked) < 30 and time.monotonic() < deadline:
            time.sleep(0.05)
        assert ask(server.url, compare_request(scenario(r=0.5)))["figures"]
        assert ask(
            server.url, {"page": "/pulse", "fields": {"stock.r": "1", "stock.sigma": "0.1"}}
        )["figures"]
        answered = [one.result() for one in asked if one.done()]
        assert 30 <= len(answered) < len(asked)
        assert all("busy" in reply["notice"] for reply in answered)


def test_a_kill_in_mid_write_and_then_a_corrupt_cache_change_no_number(tmp_path):
    cases = [scenario(r=0.4 + n / 100, horizon=10) for n in range(60)]
    asked, under_way = [], threading.Event()

    def keep_asking(url, some):
        for case in some:
            asked.append(case)
            ask(url, compare_request(case))
            if len(asked) >= 10:
                under_way.set()

    with serving(tmp_path) as server, ThreadPoolExecutor(3) as pool:
        users = [pool.submit(keep_asking, server.url, cases[n::3]) for n in range(3)]
        assert under_way.wait(60)
        server.kill()
    assert all(isinstance(user.exception(), Exception) for user in users)

    with serving(tmp_path) as server:
        for case in asked[-6:]:
            assert (
                expected_detail(case) in ask(server.url, compare_request(case))["html"]["finding"]
            )
        assert "failed" not in server.log()
        for path in (tmp_path / "results").iterdir():
            if path.name != "cache.db-shm":
                path.write_bytes(b"rubbish" * 9999)
        for case in (*asked[:4], *cases[-4:]):
            assert (
                expected_detail(case) in ask(server.url, compare_request(case))["html"]["finding"]
            )
        assert server.log().count("failed") == 1


def test_a_cache_that_cannot_be_written_changes_no_number(tmp_path):
    (tmp_path / "results").write_text("a file where the folder should be")
    with serving(tmp_path) as server:
        case = scenario(r=0.9)
        assert expected_detail(case) in ask(server.url, compare_request(case))["html"]["finding"]
        assert server.log().count("Computing without it") == 1
