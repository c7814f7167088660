import re
from pathlib import Path

from harvest_core.fitting.example import example_csv
from harvest_core.scenario.files import scenario_from_toml

TABLES = Path(__file__).parents[1] / "fixtures" / "tables"


def test_a_failed_check_follows_the_stock_into_advice(visit):
    tab = visit("/data")
    tab.upload("Choose a file", ("short.csv", "\n".join(example_csv().splitlines()[:11]).encode()))
    assert "The series is too short to be refitted" in tab.text("checks")
    tab.page.locator('[data-focus="check-priors"]').click()
    assert "With the data" in tab.settle().text("checks")

    tab.unfold("MSY or carrying capacity")
    tab.type("fit.K", "40")
    assert "cannot go with catches" in tab.error("fit.K")
    assert tab.text("numbers") == ""
    tab.type("fit.K", "40000")
    assert "fixed by you" in tab.text("numbers")

    tab.type("market.price", "2500")
    tab.type("market.cost_share", "60%")
    assert scenario_from_toml(tab.download("Save")).stock.K == 40_000
    tab.button("Open in Advice").click()
    tab.page.wait_for_url(re.compile("/advice[?#]"))
    tab.settle().unfold("warnings or failed checks")
    assert "retrospective check was not tested" in tab.text("notes")


def test_the_page_asks_for_a_belief_and_every_page_then_names_it(visit):
    tab = visit("/data")
    tab.upload("Choose a file", ("flat.csv", (TABLES / "flat.csv").read_bytes()))
    assert "If already depleted in 2005" in tab.text("both-ways")
    tab.click("It was already depleted in 2005")
    assert (tab.value("fit.initial"), tab.text("both-ways")) == ("0.3", "")
    assert "your belief" in tab.text("notes")

    catches = (TABLES / "catch_only.csv").read_bytes().replace(b"catch", b"catch (t)")
    tab.upload("Choose a file", ("catches.csv", catches))
    assert "How do you believe it stands today?" in tab.text("finding")
    tab.click("Overfished: about 0.6 Bmsy")
    assert "your belief, and not a finding" in tab.text("finding")
    assert "Not tested" in tab.text("checks")
    tab.type("market.price", "2500")
    tab.type("market.cost_share", "60%")
    tab.button("Open in Compare").click()
    tab.page.wait_for_url(re.compile("/[?#]s="))
    assert "your belief, and not a finding" in tab.settle().text("finding")
