"""The dashboard under a path, behind nginx on loopback."""

import os
import re
import shutil
import socket
import subprocess
import time

import pytest

from harvest_core.scenario import load_scenario, scenario_to_link

from ..helpers import AT_FULL_PRIORITY, ROOT, check_that_it_comes_to_rest, scenario, serving
from .driver import Tab

PREFIX = "/user/ann%40sea.example/harvest"
SMALL = f"?s={scenario_to_link(scenario(horizon=5, paths=20))}"
# `$request_uri` passes the path on as it came; a bare slash strips the prefix.
PASSING, STRIPPING = "$request_uri", "/"
SITE = """
server {{
    listen 127.0.0.1:{port};
    location / {{ return 404; }}
    location /user/ann@sea.example/harvest/ {{
        if (-f {folder}/502) {{ return 502; }}
        if (-f {folder}/503) {{ return 503 '{{"message": "Not running"}}'; }}
        if (-f {folder}/200) {{ return 200 '{{"message": "Starting"}}'; }}
        if (-f {folder}/302) {{ return 302 /login; }}
        proxy_pass {upstream};
    }}
}}"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    """Its addresses by the way it treats the prefix. A file named for a status makes it fail."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not nginx:
        (pytest.fail if os.environ.get("HARVEST_REQUIRE_BROWSER") else pytest.skip)("No nginx.")
    folder = tmp_path_factory.mktemp("proxy")
    with serving(folder / "cache", command=(*AT_FULL_PRIORITY, "--prefix", PREFIX)) as server:
        assert f"{server.url}{PREFIX.replace('%40', '@')}/ " in server.log()
        ports = {way: free_port() for way in (PASSING, STRIPPING)}
        sites = [
            SITE.format(port=p, folder=folder, upstream=server.url + w) for w, p in ports.items()
        ]
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
            f"http {{ access_log off; {paths} {''.join(sites)} }}"
        )
        with subprocess.Popen(
            [nginx, "-e", folder / "log", "-c", folder / "nginx.conf"]
        ) as process:
            try:
                while not (folder / "pid").exists():
                    assert process.poll() is None, (folder / "log").read_text()
                    time.sleep(0.02)
                process.folder, process.server = folder, server
                process.origins = {way: f"http://127.0.0.1:{p}" for way, p in ports.items()}
                yield process
            finally:
                process.terminate()
        assert "Traceback" not in server.log()


def open_tab(browser, proxy, way, path):
    """A request outside the prefix is among the tab's complaints."""
    return Tab(browser, f"{proxy.origins[way]}/user/ann").open(f"{PREFIX[9:]}{path}")


@pytest.mark.parametrize("way", [PASSING, STRIPPING])
def test_pages_links_and_requests_stay_under_the_prefix(browser, proxy, way):
    root = proxy.origins[way] + PREFIX.replace("%40", "@")
    tab = open_tab(browser, proxy, way, f"/learn/{SMALL}")
    assert (tab.notice, tab.page.title()) == ("", "Learn · Harvest Lab")
    links = tab.page.eval_on_selector_all("header a, main a", "all => all.map(a => a.href)")
    assert any("/?s=" in link and link != f"{root}/{SMALL}" for link in links), "a lesson's"
    assert [link for link in links if not link.startswith(f"{root}/")] == []
    tab.link_to("Compare").click()
    tab.page.wait_for_url(f"{root}/?*")
    before = tab.settle().text("table")
    tab.type("stock.r", "0.5")
    assert tab.text("table") != before
    assert tab.traces()
    assert tab.page.request.get(f"{root}/healthz").text() == "OK"
    assert tab.complaints == []
    tab.page.close()


def test_the_page_backs_off_stops_and_can_be_woken(browser, proxy):
    tab = open_tab(browser, proxy, PASSING, f"/{SMALL}")
    before = tab.text("table")
    # Notes each pause of the page's, and cuts it short.
    tab.page.evaluate("""() => {
        const wait = window.setTimeout;
        window.pauses = [];
        window.setTimeout = (then, ms, ...rest) => {
            const pause = ms >= 800 && String(then).includes("native code");
            if (pause) pauses.push(ms);
            return wait(then, pause ? 1 : ms, ...rest);
        };
    }""")
    causes = {"502": "error 502", "503": "error 503", "200": "be reached", "302": "log in again"}
    for status, cause in causes.items():
        (fault := proxy.folder / status).touch()
        asked = tab.exchanges
        tab.control("stock.r").get_by_role("slider").press("ArrowRight")
        tab.button("Try again").wait_for()
        tab.page.wait_for_timeout(100)
        fault.unlink()
        pauses = tab.page.evaluate("pauses.splice(0)")
        assert tab.exchanges - asked == 9
        assert pauses[:5] == sorted(pauses[:5])
        assert pauses[0] < 2000 < 90_000 < sum(pauses)
        assert all(words in tab.notice for words in (cause, "stopped asking", "last good ones"))
    assert tab.text("table") == before
    tab.click("Try again")
    assert (tab.notice, tab.value("stock.r")) == ("", "0.75")
    assert tab.text("table") != before
    tab.page.close()


def test_moving_on_from_a_slow_request_cancels_its_solve(browser, proxy):
    """The slow one would need over ten seconds of processor time."""
    large = scenario(horizon=200, r=3, max_effort=2, paths=4)
    tab = open_tab(browser, proxy, PASSING, f"/?s={scenario_to_link(large)}")
    before, dropped = tab.text("table"), []
    tab.page.on("requestfailed", dropped.append)
    tab.page.evaluate("document.querySelectorAll('aside details').forEach(d => (d.open = true))")
    box = tab.control("simulation.paths").locator("input").first
    box.fill("10000")
    with tab.page.expect_request("**/exchange"):
        box.press("Enter")
    tab.type("simulation.paths", "6")
    assert (len(dropped), tab.notice) == (1, "")
    assert tab.text("table") != before
    check_that_it_comes_to_rest(proxy.server)
    tab.page.close()


def test_a_pinned_fit_passes_the_proxy_and_an_old_long_link_still_opens(browser, proxy):
    link = scenario_to_link(load_scenario(ROOT / "tests/fixtures/released/8f958c1-fitted.toml"))
    tab, asked = Tab(browser, proxy.server.url).open(f"{PREFIX}/?s={link}&pin={link}"), []
    table = tab.text("table")
    assert (len(tab.page.url) > 8000, "same" in table) == (True, True)
    tab.origin = proxy.origins[PASSING]
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.open(tab.page.url.replace(proxy.server.url, tab.origin))
    for name, path in (("Advice", "advice"), ("Compare", "")):
        tab.link_to(name).click()
        tab.page.wait_for_url(re.compile(f"harvest/{path}#"))
        tab.settle()
    assert (tab.text("table"), tab.complaints) == (table, [])
    assert max(len(address) for address in asked if address.startswith("http")) < 4000
    tab.page.close()
