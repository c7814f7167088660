"""From a slider's move to repainted charts, in Chromium against the real server."""

import statistics
import tempfile
from collections.abc import Iterator

from tests.browser.driver import Tab, chromium
from tests.helpers import serving

from .common import Row, ms, seconds

_MOVE = """async (key) => {
  const thumb = document.querySelector('[data-control="stock.r"] [role=slider]');
  const until = (state) => new Promise((resolve) => {
    const watch = new MutationObserver(() => {
      if (document.body.dataset.state !== state) return;
      watch.disconnect();
      resolve();
    });
    watch.observe(document.body, { attributes: true });
  });
  thumb.focus();
  const [done, start] = [until("idle"), performance.now()];
  thumb.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await done;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return (performance.now() - start) / 1000;
}"""


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server, chromium() as browser:
        if isinstance(browser, str):
            yield Row("Slider to repainted charts", f"skipped. {browser}")
            return
        tab = Tab(browser, server.url)

        def load() -> None:
            tab.page.goto(server.url)
            tab.page.wait_for_selector("body[data-state=idle]")
            tab.page.wait_for_selector('[data-control="stock.r"] [role=slider]')

        first = seconds(load)
        sent = tab.page.evaluate(
            "performance.getEntriesByType('resource').reduce((n, e) => n + e.transferSize, 0)"
        )
        yield Row(
            "First page load; the next",
            f"{first:.1f} s and {sent / 1e6:.1f} MB; {seconds(load):.1f} s",
        )

        times: dict[str, list[float]] = {"uncached": [], "cached": []}
        for _ in range(20):
            # Forward to a new value, back, and forward again to what is now cached.
            for key, kind in (
                ("ArrowRight", "uncached"),
                ("ArrowLeft", ""),
                ("ArrowRight", "cached"),
            ):
                times.get(kind, []).append(tab.page.evaluate(_MOVE, key))
                tab.page.wait_for_timeout(150)
    cold, warm = (statistics.median(values) for values in times.values())
    yield Row("Slider to repainted charts, uncached", ms(cold), "about 300 ms", cold <= 0.33)
    yield Row(
        "Beside the same move, cached",
        f"{cold / warm:.2f} times ({ms(warm)})",
        "1.3 times",
        cold / warm <= 1.3,
    )
