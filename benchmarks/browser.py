"""A drag with a real mouse and a first visit, in Chromium, beside an earlier release."""

import contextlib
import statistics
import tempfile
import time
from collections.abc import Iterator

import numpy as np

from tests.browser.driver import Tab, chromium
from tests.helpers import serving

from .common import BASELINE, Row, baseline, ms

ROUNDS, SECONDS = 3, 4.0

# A redraw counts when the table and the first chart's last line both differ from the last count.
_WATCH = """() => {
  const shown = () => [
    document.querySelector("[data-slot=table]").textContent,
    [...document.querySelector(".js-plotly-plot").querySelectorAll(".scatterlayer .js-line")]
      .at(-1).getAttribute("d"),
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


def drag(tab: Tab, seed: int) -> tuple[float, float]:
    """Redraws a second, and the frames' 95th percentile. The seed makes every scenario new."""
    tab.open("/")
    tab.page.evaluate("document.querySelectorAll('aside details').forEach((d) => (d.open = true))")
    tab.type("simulation.seed", str(seed))
    slider = tab.control("stock.r").locator(".slider")
    slider.scroll_into_view_if_needed()
    box, mouse = slider.bounding_box(), tab.page.mouse
    left, y = box["x"] + 0.235 * box["width"], box["y"] + box["height"] / 2
    mouse.move(left, y)
    mouse.down()
    tab.page.evaluate(_WATCH)
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / SECONDS) < 1:
        mouse.move(left + share * 0.4 * box["width"], y)
        time.sleep(0.008)
    seen = tab.page.evaluate("(window.seen.watching = false, window.seen)")
    mouse.up()
    tab.settle()
    return seen["redraws"] / SECONDS, float(np.percentile(seen["frames"][1:], 95)) / 1000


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


def run() -> Iterator[Row]:
    with contextlib.ExitStack() as stack:
        caches = [stack.enter_context(tempfile.TemporaryDirectory()) for _ in range(2)]
        old = stack.enter_context(serving(caches[0], cwd=stack.enter_context(baseline())))
        servers = [old, stack.enter_context(serving(caches[1]))]
        with chromium() as browser:
            if isinstance(browser, str):
                yield Row("A drag", f"skipped. {browser}")
                return
            tab, drags = Tab(browser, old.url), []
            for seed in range(2, 2 + ROUNDS):
                for server in servers:
                    tab.origin = server.url
                    drags.append(drag(tab, seed))
        visits = [first_visit(server.url) for _ in range(ROUNDS) for server in servers]

    def medians(results: list[tuple[float, float]], part: int) -> tuple[float, ...]:
        return tuple(statistics.median(one[part] for one in results[side::2]) for side in (0, 1))

    then, now = medians(drags, 0)
    measured = f"{now:.1f} a second, {now / then:.1f} times the {then:.1f} of {BASELINE}"
    yield Row("Redraws during a drag", measured, "12; 2.5 times", now >= max(12, 2.5 * then))
    then, now = medians(drags, 1)
    yield Row("95% of its frames within", f"{ms(now)} (then {ms(then)})", "55 ms", now <= 0.055)
    then, now = medians(visits, 0)
    yield Row(
        "First visit to a readable table", f"{now:.1f} s (then {then:.1f})", "1.5 s", now <= 1.5
    )
    then, now = medians(visits, 1)
    yield Row("The same to the whole page", f"{now:.1f} s (then {then:.1f})")
