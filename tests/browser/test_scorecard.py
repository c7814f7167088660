"""From an empty page to the printed paper."""

import csv
import io

from harvest_core import strategy
from harvest_core.scenario import scenario_from_toml

from ..test_objectives import MODELS


def test_a_table_of_models_is_taken_to_a_vote(visit, tmp_path):
    tab = visit("/scorecard")
    assert "the default objective" in tab.text("finding")
    tab.page.get_by_role("link", name="+ From a table").click()
    tab.page.wait_for_url("**/new*")
    tab.settle().upload("Choose a file", ("models.csv", MODELS.encode()))
    tab.type("new.first_year", "2027")
    tab.type("new.last_catch", "11000")
    tab.button("Open as a new fishery").click()
    tab.page.wait_for_url("**/scorecard*")
    tab.settle().click("+ In the Kobe green at least 60% of the time")
    tab.type("objectives.1.years", "2031 to 2060")
    assert "goes past the horizon" in tab.error("objectives.1.years")
    tab.type("objectives.1.years", "2031 to 2040")
    tab.click("+ Quotas overrun by 20%")
    tab.pick("Role", "Reference")
    tab.pick("Also change", "Survey's response (β)")
    tab.type("models.4.set.management.survey_power", "0,5")
    tab.page.reload()
    assert tab.settle().value("models.4.set.management.survey_power") == "0,5"

    tab.link_to("Compare").click()
    tab.page.wait_for_url(lambda url: "scorecard" not in url)
    tab.settle().unfold("Tune a control rule")
    tab.click("Tune")
    tab.click("Add it to the comparison")
    on_compare = tab.page.locator('[data-slot="scorecard"] tbody').inner_text()
    tab.page.get_by_role("link", name="Open the scorecard").click()
    tab.page.wait_for_url("**/scorecard*")
    assert tab.settle().page.locator('[data-slot="numbers"] tbody').inner_text() == on_compare
    tab.click("Tuned rule")
    assert tab.text("by-model").startswith("Tuned rule, model by model")

    card = strategy(scenario_from_toml(tab.download("Save")))
    assert (card.scenario.reference_models, card.policies[-1].meets) == (4, True)
    rows = csv.DictReader(io.StringIO(tab.download("Scorecard (CSV)").decode("utf-8-sig")))
    pooled = [float(row["value"]) for row in rows if row["role"] == "pooled"]
    assert pooled == [one.marks[0].value for one in card.policies]
    (paper := tmp_path / "paper.html").write_bytes(tab.download("Paper (two pages)"))
    tab.page.goto(paper.as_uri())
    assert "Adopt Tuned rule, which meets" in tab.page.inner_text("main")
    printed = tab.page.pdf(prefer_css_page_size=True)
    assert printed.count(b"/Type /Page\n") == 2


def test_removing_a_model_can_be_undone(visit):
    tab = visit("/scorecard")
    tab.click("+ Growth × 0.75")
    tab.click("Remove Growth × 0.75")
    assert "Growth" not in tab.text("models")
    with tab.page.expect_event("load"):
        tab.button("Undo").click()
    assert "Growth × 0.75" in tab.settle().text("by-model")
