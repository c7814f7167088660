"""A drag with a real mouse and a first visit, in Chromium, beside an earlier release."""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harvest_core.scenario import load_scenario, scenario_to_link
from tests.browser.driver import Tab, chromium
from tests.helpers import ROOT, serving

from .common import BASELINE, FITTED, NOISE, Row, baseline, ms

ROUNDS, SECONDS = 3, 4.0
UP = (0.235, 0.635)  # r from 0.7 to 1.9, where a stock needs shorter time steps

# A redraw counts when the table and the first chart's last line both differ from the last count.
_WATCH = """() => {
  const lines = (chart) => chart.querySelectorAll(chart.sketch ? ".sketch path" : ".js-line");
  const shown = () => [
    document.querySelector("[data-slot=table]").textContent,
    [...lines(document.querySelector(".js-plotly-plot"))].at(-1).getAttribute("d"),
  ];
  const seen = (window.seen = { redraws: 0, frames: [], watching: true });
  let [last, before] = [shown(), performance.now()];
  const frame = (now) => {
    const current = shown();
    if (current.every((part, i) => part !== last[i])) {
      [last, seen.redraws] = [current, seen.redraws + 1];
    }
    seen.frames.push(now - before);
    before = now;
    if (seen.watching) requestAnimationFrame(frame);
  };
  requestAnimationFrame(frame);
}"""


# From letting go until the page rests, with Plotly's charts back.
_TIME_TO_REST = """() => void (window.rested = new Promise((done) => {
  const rests = () => document.body.dataset.state === "idle" && !document.querySelector(".sketch");
  const check = (from) =>
    requestAnimationFrame(() => (rests() ? done(performance.now() - from) : check(from)));
  addEventListener("pointerup", (event) => check(event.timeStamp), { once: true });
}))"""


def drag(
    tab: Tab, path: str, seed: int, ends: tuple[float, float], key: str = "stock.r"
) -> tuple[float, float, float]:
    """Redraws a second, the frames' 95th percentile, and the seconds from letting go to the full
    result. `ends` are shares of the slider, and the seed makes every scenario new."""
    tab.open(path)
    tab.page.evaluate("document.querySelectorAll('aside details').forEach((d) => (d.open = true))")
    tab.type("simulation.seed", str(seed))
    slider = tab.control(key).locator(".slider")
    slider.scroll_into_view_if_needed()
    box, mouse = slider.bounding_box(), tab.page.mouse
    left, y = box["x"] + ends[0] * box["width"], box["y"] + box["height"] / 2
    mouse.move(left, y)
    mouse.down()
    tab.page.evaluate(_WATCH)
    tab.page.evaluate(_TIME_TO_REST)
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / SECONDS) < 1:
        mouse.move(left + share * (ends[1] - ends[0]) * box["width"], y)
        time.sleep(0.008)
    seen = tab.page.evaluate("(window.seen.watching = false, window.seen)")
    mouse.up()
    rested = tab.page.evaluate("window.rested") / 1000
    tab.settle()
    return seen["redraws"] / SECONDS, float(np.percentile(seen["frames"][1:], 95)) / 1000, rested


def first_visit(url: str) -> tuple[float, float]:
    """With an empty browser cache: the seconds to a readable table, and to the whole page."""
    with chromium() as browser:
        page = browser.new_page()
        start = time.perf_counter()
        page.goto(url, wait_until="commit")
        page.wait_for_selector("[data-slot=table] tbody td")
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        table = time.perf_counter() - start
        page.wait_for_selector("body[data-state=idle] .js-plotly-plot")
        return table, time.perf_counter() - start


def _link_to_the_fit(root: Path) -> str:
    """As the release in that folder writes it."""
    code = (
        "import sys; from harvest_core.scenario import load_scenario, scenario_to_link;"
        "print(scenario_to_link(load_scenario(sys.argv[1])))"
    )
    own = {"cwd": root, "env": os.environ | {"PYTHONPATH": str(root)}}
    return subprocess.check_output([sys.executable, "-c", code, FITTED], text=True, **own).strip()


def run() -> Iterator[Row]:
    with contextlib.ExitStack() as stack:
        caches = [stack.enter_context(tempfile.TemporaryDirectory()) for _ in range(2)]
        source = stack.enter_context(baseline())
        old = stack.enter_context(serving(caches[0], cwd=source, until=""))
        links = [_link_to_the_fit(root) for root in (source, ROOT)]
        servers = [old, stack.enter_context(serving(caches[1]))]
        with chromium() as browser:
            if isinstance(browser, str):
                yield Row("A drag", f"skipped. {browser}")
                return
            tab, drags, fitted, returns = Tab(browser, old.url), [], [], []
            for seed in range(2, 2 + ROUNDS):
                for server, link in zip(servers, links, strict=True):
                    tab.origin = server.url
                    drags.append(drag(tab, "/", seed, UP))
                    fitted.append(drag(tab, f"/?s={link}", seed, UP))
                    returns.append(drag(tab, f"/?s={link}", seed + ROUNDS, UP[::-1]))
            cod = f"/?s={scenario_to_link(load_scenario('cod'))}"
            aged = [drag(tab, cod, seed, UP, "ages.caught_at") for seed in range(2, 2 + ROUNDS)]
        visits = [first_visit(server.url) for _ in range(ROUNDS) for server in servers]

    def medians(results: list[tuple[float, ...]], part: int) -> tuple[float, ...]:
        return tuple(statistics.median(one[part] for one in results[side::2]) for side in (0, 1))

    for name, results, rate in (("halibut", drags, 20), ("a fit", fitted, 8)):
        then, now = medians(results, 0)
        measured = f"{now:.1f} a second, {now / then:.2f} times the {then:.1f} of {BASELINE}"
        met = now >= max(rate, then / NOISE)
        yield Row(f"Redraws during a drag on {name}", measured, f"{rate}; no slower", met)
    for r, results in ((0.7, returns), (1.9, fitted)):
        then, now = medians(results, 2)
        work = f"From letting go at r = {r} to the fit's full result"
        yield Row(work, f"{ms(now)} (then {ms(then)})", "0.35 s", now <= 0.35)
    redraws, _, rested = np.median(aged, axis=0)
    yield Row(
        "Redraws as the cod's mesh is dragged", f"{redraws:.1f} a second", "15", redraws >= 15
    )
    yield Row("From letting go to its optimum", ms(rested), "about 2 s", rested <= 2.5)
    then, now = medians(drags, 1)
    yield Row("95% of frames on halibut", f"{ms(now)} (then {ms(then)})", "55 ms", now <= 0.055)
    then, now = medians(visits, 0)
    yield Row(
        "First visit to a readable table", f"{now:.1f} s (then {then:.1f})", "1.5 s", now <= 1.5
    )
    then, now = medians(visits, 1)
    yield Row("The same to the whole page", f"{now:.1f} s (then {then:.1f})")
