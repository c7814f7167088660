import pytest

from harvest_core.fitting.example import example_csv
from harvest_core.scenario.files import scenario_from_toml


@pytest.mark.slow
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
    assert scenario_from_toml(tab.download("Save the scenario")).stock.K == 40_000
    tab.button("Open in Advice").click()
    tab.page.wait_for_url("**/advice?*")
    assert "retrospective check was not tested" in tab.settle().text("notes")
