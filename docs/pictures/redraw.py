"""Redraws the guide's pictures from a running dashboard, with a preset and a made-up stock.

python -m docs.pictures.redraw http://127.0.0.1:8050 [the names of the functions below]
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from tests.browser.driver import Tab, chromium
from tests.browser.test_yearly_cycle import YEAR, sheet
from tests.helpers import ask
from tests.made_up_tables import FOLDER
from tests.test_board import Visitor
from tests.test_objectives import MODELS
from tests.test_sea import Tab as Fleet

MARGIN, GAME_YEARS = 8, 10
# Each made-up team's effort in the first year and the last.
EFFORTS = [(0.1, 0.2), (0.2, 0.6), (0.5, 0.2), (0.4, 0.4), (0.9, 0.1), (0.7, 0.7), (1, 1)]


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


def mesh(tab: Tab) -> None:
    tab.pick("Fishery", "A cod with ages (made up)")
    tab.click("Mesh and F")
    save(tab, "mesh", slot("tabs"), slot("charts"))


def tax(tab: Tab) -> None:
    tab.pick("Fishery", "Open access (made up)")
    tab.click("Long run")
    save(tab, "long-run", slot("tabs"), slot("charts"))


def sea(tab: Tab) -> None:
    tab.open("/learn?learn=sea").button("Open a sea for a class").click()
    code = tab.page.locator(".code").inner_text()
    board = Fleet(partial(ask, tab.origin), f"?board={code}")
    teams = [board.join(f"Team {number}") for number in range(1, 13)]
    for number in range(1, 6):
        for place, team in enumerate(teams[: 7 if number == 5 else None]):
            team.choose(number, 8 + 2 * number + place)
        if number < 5:
            tab.settle().click(f"Close round {number}")
    tab.page.get_by_text("7 of 12 have chosen").wait_for()
    save(tab.settle(), "sea", ".headline", slot("round"), slot("sea"))
    tab.unfold("Delete the board")
    tab.click("Delete it, with every name and game")


def vote(tab: Tab) -> None:
    tab.open("/new?from=models&new.last_catch=11000&new.first_year=2027&its.name=Made-up+swordfish")
    tab.upload("Choose a file", ("models.csv", MODELS.encode()))
    tab.button("Open as a new fishery").click()
    tab.page.wait_for_url("**/scorecard*")
    tab.settle().click("+ In the Kobe green at least 60% of the time")
    tab.type("objectives.1.years", "2031 to 2040")
    tab.unfold("Other measures")
    tab.click("+ Risk: ever under limit")
    tab.click("+ Mean catch")
    tab.page.evaluate("document.getElementById('controls').scrollTo(0, 0)")
    save(tab, "scorecard", "header", slot("by-model"))


def manage(tab: Tab) -> None:
    released = (FOLDER / "released_beside_landed.csv").read_bytes()
    tab.go("Your data").upload("Choose a file", ("cod.csv", released))
    save(tab, "reading", ".headline", ".tiles", slot("columns"))
    tab.upload("Choose a file", ("cod.csv", sheet(YEAR - 1)))
    tab.type("market.name", "Made-up cod")
    save(tab, "fit", ".headline", slot("data"))
    tab.go("Advice").click(f"Advise for {YEAR + 1}")
    save(tab, "advice", "header", slot("policies"))
    saved = tab.download("Save")

    tab.go("Compare").button("Trade-offs").click()
    tab.page.wait_for_selector(f"{slot('steps')} .js-plotly-plot", timeout=300_000)
    save(tab.settle(), "steps", slot("steps"))

    tab.open("/").upload("Open", ("cod.toml", saved))
    tab.go("Your data").upload("Choose a file", ("cod.csv", sheet(YEAR)))
    save(tab, "update", slot("adopted"), slot("changed"))


def teach(tab: Tab) -> None:
    tab.go("Learn").click("Manage it yourself")
    tab.unfold("Settings, and a link for a class")
    tab.type("game.years", str(GAME_YEARS))
    tab.button("Open a board for a class").click()
    tab.page.get_by_text("Nobody has joined yet").wait_for()
    for team, (first, last) in enumerate(EFFORTS, 1):
        student = Visitor(partial(ask, tab.origin), tab.page.url).join(f"Team {team}")
        student.play(*np.linspace(first, last, GAME_YEARS).round(2).tolist())
    tab.page.set_viewport_size({"width": 1366, "height": 700})
    tab.page.reload()
    save(tab.settle(), "board", slot("ranking"), slot("paths"))
    tab.unfold("Delete the board")
    tab.click("Delete it, with every name and game")


if __name__ == "__main__":
    address, *names = sys.argv[1:]
    with chromium() as browser:
        for walk in (explore, mesh, tax, vote, manage, sea, teach):
            if not names or walk.__name__ in names:
                tab = Tab(browser, address.rstrip("/"), width=1366, height=1600)
                walk(tab.open("/"))
                tab.page.close()
