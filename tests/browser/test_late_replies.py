"""Typing, pressing and leaving while replies are late or lost."""

import re
import time

import pytest

from harvest_core import with_changes
from harvest_core.scenario import scenario_to_link

from ..helpers import scenario
from .test_compare import names, saved
from .walker import NETWORK

SMALL = scenario(horizon=4, paths=20)


@pytest.fixture
def late(visit):
    """Opens a page on which every reply is 300 ms late."""

    def open_tab(path="/", query=""):
        tab = visit("/class")
        tab.page.add_init_script(f"{NETWORK}; network.late = 300")
        return tab.open(f"{path}?s={scenario_to_link(SMALL)}&{query}")

    return open_tab


def box(tab, key):
    return tab.control(key).locator("input").first


def test_the_boxes_of_objectives_typed_in_a_row_stay(late):
    tab = late()
    tab.unfold("Your objectives")
    tab.click("+ A risk of at most 5% in any one year")
    tab.click("+ The catch changes by at most 20% a year")
    typed = {"1.at_most": "10%", "1.years": "2 to 3", "2.at_most": "0,15", "2.years": "1-3"}
    typed = {f"objectives.{key}": text for key, text in typed.items()}
    for key, text in typed.items():
        box(tab, key).select_text()
        tab.page.keyboard.type(text, delay=120)
        tab.page.keyboard.press("Tab")
    for _ in ("as typed", "after a reload"):
        assert {key: tab.settle().value(key) for key in typed} == typed
        assert "at most 15%, years 1 to 3" in tab.text("scorecard")
        tab.page.reload()


def test_a_change_stays_if_its_reply_comes_while_the_page_is_being_reloaded(late):
    tab = late()

    def slowly(route):
        time.sleep(2)
        route.continue_()

    tab.page.route(re.compile(r"/\?s="), slowly, times=1)
    box(tab, "stock.sigma").fill("0.33")
    tab.page.keyboard.press("Enter")
    tab.page.reload()
    assert tab.settle().value("stock.sigma") == "0.33"
    assert saved(tab).stock.sigma == 0.33


def test_typing_goes_on_in_a_card_that_a_reply_renumbers(late):
    tab = late()
    tab.page.evaluate("document.querySelectorAll('aside details').forEach((d) => (d.open = true))")
    tab.page.evaluate("network.late = 1000")
    tab.button("Remove").click()
    box(tab, "policies.3.label").click()
    tab.page.keyboard.type("A plan of ours, typed slowly\n", delay=80)
    assert names(tab.settle())[:3] == [
        *("Stepwise (yearly)", "A plan of ours, typed slowly", "Sustainable effort")
    ]


def test_a_reply_waits_with_its_text_until_the_box_is_left(late):
    tab = late("/sensitivity", "vary.x_to=0.3&vary.points=2")
    tab.control("vary.x").locator("select").select_option("stock.r")
    box(tab, "vary.x_to").focus()
    assert tab.settle().value("vary.x_to") == "0.3"
    box(tab, "vary.x_to").blur()
    assert tab.settle().value("vary.x_to") == ""


def test_a_double_click_adds_or_removes_one_policy_and_a_removal_can_be_undone(late):
    tab = late()
    tab.unfold("Add and edit policies")
    tab.button("+ 40-10 rule").dblclick()
    assert len(with_the_rule := saved(tab.settle()).policies) == 5
    tab.button("Remove").evaluate("(button) => (button.click(), button.click())")
    assert saved(tab.settle()) == SMALL
    tab.page.go_back()
    assert saved(tab.settle()).policies == with_the_rule
    tab.pick("Fishery", "Bangladesh shrimp")
    assert "The fishery is now Bangladesh shrimp" in tab.text("undo")
    with tab.page.expect_event("load"):
        tab.button("Undo").click()
    assert saved(tab.settle()).policies == with_the_rule


def test_a_double_click_plays_one_year_and_start_again_can_be_undone(late):
    tab = late("/learn", "learn=game")
    tab.button("Fish this year").dblclick(delay=250)
    assert tab.settle().text("finding").startswith("Year 2 of 15")
    tab.click("Start again")
    assert tab.text("finding").startswith("Year 1 of 15")
    with tab.page.expect_event("load"):
        tab.button("Undo").click()
    assert tab.settle().text("finding").startswith("Year 2 of 15")


def test_a_reload_says_so_when_it_drops_a_press(late):
    tab = late("/learn", "learn=game")
    tab.page.evaluate("network.late = 5000")
    box(tab, "effort").fill("0.3")
    tab.button("Fish this year").click()
    tab.page.reload()
    assert tab.settle().text("finding").startswith("Year 1 of 15")
    assert "Press the button again" in tab.page.inner_text("#notice")


def test_save_waits_for_a_bad_value_and_no_way_out_loses_the_other_changes(late):
    tab, downloads = late(), []
    tab.page.on("download", lambda download: downloads.append(download))
    tab.type("stock.r", "abc")
    tab.type("stock.sigma", "0.3")
    tab.click("Save")
    assert (downloads, "Please check: Growth rate" in tab.notice) == ([], True)
    box(tab, "economics.delta").fill("0.07")
    tab.page.reload()
    tab.settle().link_to("Advice").click()
    tab.page.wait_for_url(re.compile("/advice"))
    assert "changes on Compare were not accepted" in tab.settle().notice
    tab.link_to("Compare").click()
    tab.page.wait_for_selector('[data-control="stock.r"]')
    assert tab.settle().value("stock.r") == "abc"
    tab.type("stock.r", "0.5")
    changes = {"stock.r": 0.5, "stock.sigma": 0.3, "economics.delta": 0.07}
    assert saved(tab) == with_changes(SMALL, changes)


def test_a_link_or_a_pin_straight_after_typing_takes_what_was_typed(late):
    tab = late()
    box(tab, "stock.sigma").fill("0.3")
    tab.click("Pin this result")
    assert tab.text("pinned").startswith("Pinned.")
    box(tab, "stock.r").fill("0.5")
    tab.link_to("Advice").click()
    tab.page.wait_for_url(re.compile("/advice"))
    assert saved(tab.settle()) == with_changes(SMALL, {"stock.r": 0.5, "stock.sigma": 0.3})


def test_tune_keeps_its_settings_through_another_fishery_and_a_link(late, visit):
    tab = late()
    tab.unfold("Tune a control rule")
    tab.pick("Aim", "Catch")
    tab.pick("Fishery", "Bangladesh shrimp")
    tab.unfold("Tune a control rule")
    tab.pick("Kind of rule", "Trend rule")
    other = visit(tab.page.url).page
    chosen = [other.locator(f'[data-field="{key}"]') for key in ("goal.aim", "tuned.kind")]
    assert [one.input_value() for one in chosen] == ["catch", "trend-rule"]


def test_a_cancelled_study_says_that_its_results_are_old_and_runs_again(late):
    tab = late("/sensitivity", "vary.points=2")
    box(tab, "vary.points").fill("150")
    box(tab, "vary.points").press("Enter")
    tab.click("Cancel")
    assert "for earlier settings" in tab.text("progress")
    tab.click("Run it again")
    assert (tab.text("progress"), tab.page.locator(".stale").count()) == ("", 0)


def test_a_lost_reply_opens_one_board_and_gives_one_seat(late):
    tab = late("/learn", "learn=game")
    sent = []

    def lose_the_first(route):
        sent.append(route.fetch().json()["go_to"])
        route.fulfill(status=200, body="cut off")

    tab.page.route("**/exchange", lose_the_first, times=1)
    tab.button("Open a board for a class").dblclick()
    assert f"board={tab.page.locator('.code').inner_text()}" in sent[0]
    tab.open(tab.page.locator(".address").input_value())
    tab.page.evaluate("network.lose = 1")
    tab.type("name", "Ana")
    tab.page.get_by_text("You are Ana on board").wait_for()
