"""The real server on loopback: several users at once, and a cache or a process that fails."""

import base64
import http.client
import json
import mimetypes
import re
import signal
import socket
import sys
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from html import unescape

import psutil
import pytest
from click.testing import CliRunner

from components.server.application import create_app
from components.server.command import main as serve
from components.server.connections import check_that_it_is_free, connection_limit
from components.server.prefix import read_prefix
from harvest_core import compare
from harvest_core.errors import InputError
from harvest_core.presentation.compare.finding import finding_of
from harvest_core.scenario import scenario_from_link

from .helpers import (
    DASHBOARD,
    DIRECT,
    ask,
    check_that_it_comes_to_rest,
    compare_request,
    scenario,
    serving,
)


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
        assert expected_detail(case) in unescape(reply["html"]["finding"])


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
    headers = {"Content-Length": "40000000", "Content-Type": "application/json"}
    with pytest.raises(urllib.error.HTTPError, match="413"):
        DIRECT.open(urllib.request.Request(f"{server.url}/exchange", b"{", headers), timeout=30)


def check_that_it_stops(server, stop):
    """During a job, too. Windows can send no such signal to another process."""
    assert ask(server.url, compare_request(scenario(horizon=200), action="tune"))["job"]
    if sys.platform != "win32":
        server.send_signal(stop)
        assert server.wait(5) == 0
        assert "Traceback" not in server.log()


def test_heavy_work_starves_nobody_is_bounded_and_ends_on_sigterm(tmp_path):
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
        check_that_it_stops(server, signal.SIGTERM)
    # These pages get no answer, so they ask again.
    assert any(isinstance(one.exception(), OSError) for one in asked)


def connect(server):
    return http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)


def start_the_heaviest(server, seed):
    """Returns its connection, once the server has been at work on it for a while."""
    connection, process = connect(server), psutil.Process(server.pid)
    request = compare_request(scenario(paths=10_000, horizon=200, r=3, max_effort=2, seed=seed))
    before, deadline = process.cpu_times().user, time.monotonic() + 30
    connection.request(
        "POST", "/exchange", json.dumps(request), {"Content-Type": "application/json"}
    )
    while process.cpu_times().user < before + 0.3:
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return connection


def test_a_solve_is_cancelled_when_its_browser_hangs_up(server):
    """It would need over ten seconds of processor time."""
    start_the_heaviest(server, seed=1).close()
    check_that_it_comes_to_rest(server)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_more_connections_than_open_files_break_nothing_and_ctrl_c_stops_it(tmp_path):
    limited = ("sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", *DASHBOARD)
    with serving(tmp_path, command=limited) as server:
        connections, process = [connect(server) for _ in range(300)], psutil.Process(server.pid)
        for connection in connections:
            connection.connect()
        deadline = time.monotonic() + 30
        while "connection limit" not in server.log():
            assert time.monotonic() < deadline
            time.sleep(0.02)
        assert process.num_fds() < 200
        request = json.dumps(compare_request(scenario(r=0.33, horizon=5)))
        connections[0].request("POST", "/exchange", request, {"Content-Type": "application/json"})
        assert json.load(connections[0].getresponse())["figures"]
        connections[-1].request("GET", "/healthz")
        for connection in connections[:-1]:
            connection.close()
        assert connections[-1].getresponse().read() == b"OK"
        connections[-1].close()
        assert "failed" not in server.log()
        check_that_it_stops(server, signal.SIGINT)


@pytest.mark.parametrize(
    ("soft", "hard", "limit"), [(256, None, 1000), (256, 512, 444), (256, 256, 188), (64, 64, None)]
)
def test_the_limit_on_open_files_is_raised_as_far_as_allowed(monkeypatch, soft, hard, limit):
    resource = pytest.importorskip("resource")
    limits = [soft, hard or resource.RLIM_INFINITY]
    monkeypatch.setattr(resource, "getrlimit", lambda _: tuple(limits))
    monkeypatch.setattr(resource, "setrlimit", lambda _, new: limits.insert(0, new[0]))
    if limit is None:
        with pytest.raises(InputError, match=r"only 64 files.*ulimit -n"):
            connection_limit(computations=10)
    else:
        assert connection_limit(computations=10) == limit < limits[0]


def test_a_prefix_is_read_as_people_type_it():
    assert {read_prefix(text) for text in ("harvest", "/harvest", " harvest/ ")} == {"/harvest/"}
    assert (read_prefix(""), read_prefix("/pêche/")) == ("/", "/p%C3%AAche/")
    for text in (
        "https://example.org/harvest/",
        "C:/Program Files/Git/harvest",
        "/a/../b",
        "assets",
    ):
        with pytest.raises(InputError, match=re.escape(text)):
            read_prefix(text)


@pytest.mark.slow
def test_a_kill_in_mid_write_and_then_a_corrupt_cache_change_no_number(tmp_path):
    cases = [scenario(r=0.4 + n / 100, horizon=10) for n in range(20)]
    asked, journal = cases[:16], tmp_path / "results/cache.db-wal"

    def written():
        """SQLite removes its journal while nobody is connected."""
        try:
            return journal.stat().st_mtime_ns
        except FileNotFoundError:
            return None

    with serving(tmp_path) as server:
        for case in asked:
            ask(server.url, compare_request(case))
        # The server writes these results in the first lull.
        before, deadline = written(), time.monotonic() + 30
        while written() == before:
            assert time.monotonic() < deadline
            time.sleep(0.001)
        server.kill()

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


@pytest.mark.parametrize("route", ["exchange", "_dash-update-component"])
def test_deeply_nested_json_gets_a_message(server, route):
    headers = {"Content-Type": "application/json"}
    with pytest.raises(urllib.error.HTTPError, match="400") as refusal:
        DIRECT.open(urllib.request.Request(f"{server.url}/{route}", b"[" * 10**5, headers))
    assert b"nested too deeply" in refusal.value.read()
    for depth in (900, 10**5):
        pressed = compare_request(scenario(), action="add-best", value="[" * depth + "]" * depth)
        assert "is not a number" in ask(server.url, pressed)["notice"]


def test_scripts_have_their_type_whatever_the_system_calls_them():
    for ending in (".js", ".css"):
        mimetypes.add_type("text/plain", ending)
    client = create_app().server.test_client()
    sources = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/").text)
    assert {client.get(source).mimetype for source in sources} == {"text/javascript", "text/css"}


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0", "localhost"])
def test_a_busy_port_is_noticed_even_where_it_could_be_bound_twice(host, monkeypatch):
    monkeypatch.setattr("components.server.command.create_server", None)
    monkeypatch.setattr("components.server.command.share_one_heap", lambda: None)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = CliRunner().invoke(serve, ["--host", host, "--port", port])
    assert (run.exit_code, "another program is using it" in run.stderr) == (2, True)
    check_that_it_is_free(host, port)
