"""Redraws the guide's pictures from a running dashboard, with a preset and a made-up stock.

python -m docs.pictures.redraw http://127.0.0.1:8050 [explore] [manage] [teach]
"""

import sys
from pathlib import Path

from tests.browser.driver import Tab, chromium
from tests.browser.test_yearly_cycle import YEAR, go, sheet

MARGIN = 8


def save(tab: Tab, name: str, *selectors: str) -> None:
    """The smallest rectangle that holds all those parts of the page."""
    tab.page.mouse.move(0, 0)
    tab.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    tab.page.wait_for_timeout(1000)
    boxes = [tab.page.locator(selector).first.bounding_box() for selector in selectors]
    x, y = (max(0, min(box[side] for box in boxes) - MARGIN) for side in "xy")
    width = max(box["x"] + box["width"] for box in boxes) + MARGIN - x
    height = max(box["y"] + box["height"] for box in boxes) + MARGIN - y
    clip = {"x": x, "y": y, "width": width, "height": height}
    tab.page.screenshot(path=Path(__file__).with_name(f"{name}.png"), clip=clip, full_page=True)


def slot(name: str) -> str:
    return f'[data-slot="{name}"]'


def explore(tab: Tab) -> None:
    save(tab, "compare", "header", slot("charts"))
    tab.click("Pin this result")
    tab.type("stock.sigma", "0.3")
    save(tab, "pinned", ".headline", slot("meanings"))


def manage(tab: Tab) -> None:
    go(tab, "Your data").upload("Choose a file", ("cod.csv", sheet(YEAR - 1)))
    tab.type("market.name", "Made-up cod")
    save(tab, "fit", ".headline", slot("data"))
    go(tab, "Advice").click(f"Advise for {YEAR + 1}")
    save(tab, "advice", "header", slot("numbers"))
    saved = tab.download("Save")

    go(tab, "Compare").button("Trade-offs").click()
    tab.page.wait_for_selector(f"{slot('steps')} .js-plotly-plot", timeout=300_000)
    save(tab.settle(), "steps", slot("steps"))

    tab.open("/").upload("Open", ("cod.toml", saved))
    go(tab, "Your data").upload("Choose a file", ("cod.csv", sheet(YEAR)))
    save(tab, "update", slot("adopted"), slot("changed"))


if __name__ == "__main__":
    address, *names = sys.argv[1:]
    with chromium() as browser:
        for walk in (explore, manage):
            if not names or walk.__name__ in names:
                tab = Tab(browser, address.rstrip("/"), width=1366, height=1600)
                walk(tab.open("/"))
                tab.page.close()
