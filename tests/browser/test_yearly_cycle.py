"""From what one has to a printed brief, and back a year later: when wide, and on a phone."""

import re
from datetime import date

import pytest

from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_from_toml

from ..test_starting import jabba
from .test_journeys import assert_accessible

YEAR = date.today().year
SERIES = simulated_series(seed=7, years=31)[0]
at_both_widths = pytest.mark.parametrize("width", [1366, pytest.param(390, marks=pytest.mark.slow)])


def sheet(last):
    """The series' last year is this one."""
    rows = zip(range(YEAR - 30, last + 1), SERIES.catch, SERIES.indices["index"], strict=False)
    return (
        "Year;Landings (t);CPUE\n" + "".join(f"{y};{c:.0f};{i:.2f}\n" for y, c, i in rows)
    ).encode()


def start_from(tab, example):
    settings(tab)
    with tab.page.expect_event("load"):
        tab.page.locator("#preset").select_option(label=example)
    return tab.settle()


def settings(tab):
    """On a phone they are in a drawer."""
    if (drawer := tab.page.locator('.drawer[aria-expanded="false"]')).is_visible():
        drawer.click()


def headline(tab):
    return tab.page.locator(".headline").inner_text()


def printed(tab, file):
    """The text of the brief's two pages, which must be two sheets."""
    file.write_bytes(tab.download("Brief (two pages)"))
    paper = tab.page.context.new_page()
    paper.goto(file.as_uri())
    assert len(re.findall(rb"/Type\s*/Page\b", paper.pdf(prefer_css_page_size=True))) == 2
    texts = paper.locator(".page").all_inner_texts()
    paper.close()
    return texts


@at_both_widths
def test_the_december_analyst_and_their_return_a_year_later(visit, width, tmp_path):
    tab = start_from(visit("/", width=width), "Your own catches…")
    tab.upload("Choose a file", ("cod.csv", sheet(YEAR - 1)))
    tab.type("market.name", "Bay cod")
    tab.type("market.price", "2500")
    tab.type("market.cost_share", "60%")
    assert "Bay cod" in tab.go("Advice").text("fishery")
    assert f" for {YEAR}, " in headline(tab)

    tab.click(f"Advise for {YEAR + 1}")
    settings(tab)
    tab.type("between", "a lot")
    assert '"a lot"' in tab.error("between")
    assert tab.value("between") == "a lot"
    tab.type("between", "4500")
    assert re.search(rf"for {YEAR + 1}, .* the 4,500 t assumed for {YEAR}", headline(tab))
    tab.type("advice.catch", "4400, 4200, 900000")
    assert re.search(r"900000 t.* Enter from 0 t to [\d,]+ t", tab.error("advice.catch"))
    tab.type("advice.catch", "4400, 4200, 4000")
    assert headline(tab).startswith(
        f"Your schedule of 4,400 t, 4,200 t, then 4,000 t, from {YEAR + 1}"
    )
    tab.click("0.3 Bmsy, as ICES")
    tab.pick("Option that you recommend", "Your schedule")
    tab.type("advice.reason", "A <gentle> cut, agreed with the fleet.")
    assert_accessible(tab)
    recommended, (first, _) = headline(tab), printed(tab, tmp_path / "brief.html")
    for words in (
        recommended,
        "A <gentle> cut",
        f"{YEAR - 30}–{YEAR - 1}",
        "→ 0.3 Bmsy",
        "ICES advice",
    ):
        assert words in first
    assert headline(tab.go("Compare").go("Advice")) == recommended
    saved = tab.download("Save")
    assert scenario_from_toml(saved).advice.option == "schedule"

    later = visit("/", width=width)
    later.upload("Open", ("cod.toml", saved))
    later.go("Your data").upload("Choose a file", ("cod.csv", sheet(YEAR)))
    assert "These data update “Bay cod”" in later.text("adopted")
    assert re.search(rf"The advice for {YEAR + 1} goes from [\d,]+ t to", later.text("changed"))
    assert (later.value("market.name"), later.value("market.price")) == ("Bay cod", "2500")
    assert_accessible(later)
    updated = scenario_from_toml(later.download("Save"))
    assert (updated.name, updated.economics.p1, str(updated.stock.limit)) == (
        "Bay cod",
        2500,
        "0.3 Bmsy",
    )
    assert (updated.history.last_year, updated.interim.catches) == (YEAR, ())
    later.click("Start afresh")
    assert "My fishery" in later.text("fishery")
    assert not scenario_from_toml(later.download("Save")).priced


def test_back_undoes_a_fit_and_every_shared_figure_agrees(visit, tmp_path):
    tab = visit("/").go("Your data")
    tab.click("Try a simulated example")
    assert "Simulated example" in tab.text("fishery")
    tab.page.go_back()
    tab.page.wait_for_selector('[data-action="adopt"]')
    assert "Pacific halibut" in tab.settle().text("fishery")
    tab.click("Make it current")

    def rows(slot, root=None):
        found = (root or tab.page).locator(f"{slot} tbody tr").all()
        cells = [
            [c.split("\n")[0].strip() for c in row.locator("th, td").all_inner_texts()]
            for row in found
        ]
        return {re.sub(r"^\W+", "", row[0]): row[1:] for row in cells}

    def number(text):
        return float(re.search(r"[\d,.]*\d", text)[0].replace(",", ""))

    fitted = rows('[data-slot="numbers"]')
    tab.go("Advice").type("advice.years", "20")
    options = rows('[data-slot="numbers"]') | rows('[data-slot="policies"]')
    advice = tab.page.locator(".detail").text_content()
    tab.go("Compare")
    overview, points = rows('[data-slot="table"]'), rows('[data-slot="references"]')
    tab.click("Stock")
    risks = rows('[data-slot="table"]')
    first, second = printed(tab.go("Advice"), tmp_path / "brief.html")

    of_the_fit = {re.split(r",| a year", name)[0]: number(row[0]) for name, row in fitted.items()}
    assert number(points["MSY"][0]) == of_the_fit["MSY"]
    assert round(number(points["Fmsy"][0]), 2) == of_the_fit["Fmsy"]
    status = next(value for name, value in of_the_fit.items() if "B/Bmsy" in name)
    assert f"about {status:.2f} Bmsy" in advice
    assert f"about {status:.2f} Bmsy" in first
    assert options["ICES advice"][0] == options["ICES advice rule"][0]
    for policy in ("ICES advice rule", "Capped rule (+20%, −30%)", "Last year's catch"):
        assert number(options[policy][0]) == number(overview[policy][4]), policy
        assert options[policy][3].replace("<0.1%", "0%") == risks[policy][2].split()[0], policy
        assert all(cell.split()[0] in second for cell in overview[policy]), policy
    for name in ("ICES advice", "No catch", "Last year's catch, taken in full"):
        assert re.search(rf"{name}\s+" + r"\s+".join(map(re.escape, options[name][:4])), first), (
            name
        )


@at_both_widths
def test_starting_from_reference_points(visit, width):
    tab = start_from(visit("/", width=width), "Your own assessment…")
    for key, text in {
        "msy": "50 kt",
        "fmsy": "0.25",
        "today": "0.8",
        "today_range": "0.9 to 2",
    }.items():
        tab.type(f"new.{key}", text)
    assert "does not hold the value" in tab.error("new.today_range")
    tab.type("new.today_range", "0.6 to 1.1")
    assert "MSY of 50 kt a year" in headline(tab)
    assert_accessible(tab)
    tab.button("Open in Advice").click()
    tab.page.wait_for_url(re.compile("/advice[?#]"))
    assert re.match(r"The ICES rule advises a catch of [34][\d.]+ kt", headline(tab.settle()))
    tab.go("Compare")
    assert not re.search(r"(?i)\b(profit|earn|cost)", tab.page.locator("#page").inner_text())


@at_both_widths
def test_starting_from_another_tools_draws(visit, width):
    draws = jabba(0.4, 500)
    rows = [draws, *zip(*draws.values(), strict=True)]
    tab = visit("/", width=width).go("From an assessment")
    tab.click("Another tool's draws")
    tab.upload(
        "Choose a file", ("jabba.csv", "\n".join(",".join(map(str, r)) for r in rows).encode())
    )
    tab.type("its.name", "Swordfish")
    assert re.match(r"Swordfish has an MSY of 1[34],\d00 t", headline(tab))
    tab.button("Open in Compare").click()
    tab.page.wait_for_selector('[data-slot="table"] table')
    assert "Swordfish" in tab.settle().text("fishery")
    assert headline(tab).startswith("ICES advice rule lands")


@at_both_widths
def test_starting_from_catches_alone(visit, width):
    catches = re.sub(rb";[^;\n]+\n", b"\n", sheet(YEAR - 1))
    tab = start_from(visit("/", width=width), "Your own catches…")
    tab.upload("Choose a file", ("catches.csv", catches))
    tab.page.locator('[data-action="believe"]').nth(1).click()
    assert "your belief" in headline(tab.settle().go("Advice"))


def test_a_controls_help_covers_no_control(visit):
    tab = visit("/")
    tab.control("stock.r").hover()
    tip, panel = (
        x.bounding_box()
        for x in (tab.control("stock.r").locator(".help"), tab.page.locator("aside"))
    )
    assert tip["x"] >= panel["x"] + panel["width"]
