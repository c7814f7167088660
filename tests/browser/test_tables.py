"""Questions about a table, and what a new one leaves behind."""

from ..made_up_tables import CATCH, DISCARDS, INDEX, LANDINGS, YEAR, down
from ..table_layouts import ASKED

PAGE = "/data?fit.estimator=observation-error"


def test_the_series_is_drawn_before_the_fit_and_what_is_left_out_is_named(visit):
    table = down(
        "year,Catch Upper Bay,Catch Outer Bay,cpue,TAC", YEAR, LANDINGS, DISCARDS, INDEX, 9
    )
    tab = visit(PAGE)
    tab.upload("Choose a file", ("bay.csv", f"{table}2021,0,0,,9\n".encode()))
    assert "One way to read the table" in tab.text("columns")
    assert 'the column "TAC"' in tab.text("columns")
    tab.click('The sum of "Catch Upper Bay" and "Catch Outer Bay"')
    tab.click("The catch is not known yet: end with 2020")
    assert "1,330" in tab.text("finding")
    assert "row 27 (outside the years of catch)" in tab.text("columns")
    assert "as they were read" in tab.text("data")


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
    assert "Answer the 2 questions" in tab.text("finding")
    tab.page.locator(".question select").select_option(label="<i>cod")
    tab.settle().click('The sum of "landings" and "discards"')
    assert "1,330" in tab.text("finding")
    tab.type("market.name", "Cod")
    tab.type("market.price", "2500")
    tab.page.locator('select[data-field="market.catch_unit"]').select_option("kg")
    assert "1,330 kg" in tab.settle().text("finding")

    # The file was too large to be held, so it is gone after a reload; its fit is not.
    tab.page.reload()
    tab.settle().page.locator(".question select").select_option(label="ling 7")
    assert "Load it again" in tab.settle().notice
    assert tab.page.locator(".question option:checked").inner_text() == "<i>cod"
    assert "1,330 kg" in tab.text("finding")

    tab.upload("Choose a file", ("book.xlsx", ASKED["a stock on each sheet"]))
    tab.click('"cod"')
    assert "1,330 a year" in tab.text("finding")
    # The same catches are the same fishery, so the boxes show what it keeps.
    assert "Cod" in tab.text("fishery")
    assert (tab.value("market.name"), tab.value("market.price")) == ("Cod", "2500")
    tab.click("ling")
    assert "Several columns could be the catch" in tab.text("columns")
    other = down("year,catch,cpue", YEAR, 7 * CATCH[::-1], INDEX)
    tab.upload("Choose a file", ("other.csv", other.encode()))
    assert (tab.value("market.name"), tab.value("market.price")) == ("My fishery", "")
