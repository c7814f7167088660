"""Questions about a table, and what a new one leaves behind."""

import re

from harvest_core.scenario import scenario_from_toml

from ..made_up_tables import CATCH, DISCARDS, FOLDER, INDEX, LANDINGS, YEAR, down
from ..table_layouts import ASKED
from .test_journeys import assert_accessible

PAGE = "/data?fit.estimator=observation-error"


def file(name):
    return name.rpartition("/")[2], (FOLDER / name).read_bytes()


def unfolded(tab):
    tab.page.evaluate("document.querySelectorAll('main details').forEach((d) => (d.open = true))")
    return tab


def test_the_series_is_drawn_before_the_fit_and_what_is_left_out_is_named(visit):
    table = down(
        "year,Catch Upper Bay,Catch Outer Bay,cpue,TAC", YEAR, LANDINGS, DISCARDS, INDEX, 9
    )
    tab = visit(PAGE)
    tab.upload("Choose a file", ("bay.csv", f"{table}2021,0,0,,9\n".encode()))
    assert "more than one way" in tab.text("finding")
    assert tab.page.locator(".tiles svg").count() == 3
    assert_accessible(tab)
    tab.click('The sum of "Catch Upper Bay" and "Catch Outer Bay"')
    tab.click("The catch is not known yet: end with 2020")
    assert "1,330" in tab.text("finding")
    assert 'the column "TAC"' in unfolded(tab).text("columns")
    assert "row 27 (outside the years of catch)" in tab.text("columns")
    assert "as they were read" in tab.text("data")


def test_a_guess_waits_for_one_click_and_any_role_can_be_stated(visit):
    table = down("year,catch,Zeta,cpue", YEAR, CATCH, INDEX, INDEX[::-1])
    tab = visit(PAGE, width=390)
    tab.upload("Choose a file", ("a.csv", table.encode()))
    assert "one part of it is a guess" in tab.text("finding")
    assert not tab.text("numbers")
    tab.pick("Role of Zeta", "Abundance index")
    tab.pick("Role of cpue", "Not used")
    assert not tab.text("numbers")
    tab.click("Fit this reading")
    assert "1,330" in tab.text("finding")
    tab.page.reload()
    assert "1,330" in tab.settle().text("finding")
    assert "--index Zeta" in unfolded(tab).text("columns")
    tab.click("Start the reading again")
    assert tab.page.get_by_label("Role of Zeta").locator(":checked").inner_text() == "Not used"


def test_next_years_table_is_read_as_this_years_was(visit):
    name, content = file("code_names_the_survey.csv")
    tab = visit("/data")
    tab.upload("Choose a file", (name, b"\n".join(content.splitlines()[:-1])))
    tab.click('Yes: one index for each value of "Source"')
    tab.page.get_by_label("The catch is in").select_option(index=1)
    tab.settle().click("Fit this reading")
    saved = tab.download("Save")
    assert "split=Source" in scenario_from_toml(saved).history.reading

    later = visit("/")
    later.upload("Open", ("cod.toml", saved))
    later.go("Your data").upload("Choose a file", (name, content))
    assert "These data update" in later.text("adopted")
    assert not later.page.locator(".question.open").count()


def test_draws_are_asked_about_and_joined_like_any_table(visit):
    tab = visit("/new?from=draws")
    tab.upload("Choose a file", file("draws/synthesis_draws.sso"))
    assert_accessible(tab)
    tab.click("2021")
    assert tab.value("new.first_year") == "2021"
    assert re.search(r"MSY of 1,3\d0 t", tab.text("finding"))

    tab.upload("Choose a file", file("draws/jabba_refpts.csv"))
    assert "today's B/Bmsy" in tab.text("finding") + tab.text("notes") + tab.text("columns")
    tab.upload("Add a file", file("draws/jabba_kobe.csv"))
    assert re.search(r"MSY of 1,3\d0 t", tab.text("finding"))


def test_four_files_at_the_limit_are_taken_at_once(visit):
    tables = {"catch": LANDINGS + DISCARDS, "cpue": INDEX, "price": 2, "depth": 50}
    files = [
        (f"{name}.csv", down(f"year,{name}", YEAR, values).encode().ljust(5_000_000))
        for name, values in tables.items()
    ]
    tab = visit(PAGE)
    tab.upload("Choose a file", *files)
    assert "1,330" in tab.text("finding")


def test_a_stock_of_hundreds_is_picked_and_the_next_file_starts_afresh(visit):
    others = (down("", f"ling {n}", YEAR, CATCH + n, DISCARDS, INDEX) for n in range(300))
    stocks = down("stock,year,landings,discards,cpue", "<i>cod", YEAR, LANDINGS, DISCARDS, INDEX)
    tab = visit(PAGE)
    tab.upload("Choose a file", ("stocks.csv", "".join([stocks, *others]).encode()))
    assert "Answer the question" in tab.text("finding")
    tab.page.locator(".question select").select_option(label="<i>cod")
    tab.settle().click('The sum of "landings" and "discards"')
    assert "1,330" in tab.text("finding")
    tab.type("market.name", "Cod")
    tab.type("market.price", "2500")
    tab.page.locator('select[data-field="market.catch_unit"]').select_option("kg")
    assert "1,330 kg" in tab.settle().text("finding")

    # The file was too large to be held, so it is gone after a reload; its fit is not.
    tab.page.reload()
    unfolded(tab.settle()).pick('Rows, by "stock"', 'Only "ling 7"')
    assert "Load it again" in tab.notice
    assert tab.page.get_by_label("Rows, by").locator(":checked").inner_text() == 'Only "<i>cod"'
    assert "1,330 kg" in tab.text("finding")

    tab.upload("Choose a file", ("book.xlsx", ASKED["a stock on each sheet"]))
    tab.click('"cod"')
    assert "1,330 a year" in tab.text("finding")
    # The same catches are the same fishery, so the boxes show what it keeps.
    assert "Cod" in tab.text("fishery")
    assert (tab.value("market.name"), tab.value("market.price")) == ("Cod", "2500")
    unfolded(tab).click("ling")
    assert "Several columns could be the catch" in tab.text("columns")
    other = down("year,catch,cpue", YEAR, 7 * CATCH[::-1], INDEX)
    tab.upload("Choose a file", ("other.csv", other.encode()))
    assert (tab.value("market.name"), tab.value("market.price")) == ("My fishery", "")
