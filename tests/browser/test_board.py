"""A teacher and a class at the board."""

from functools import partial

from axe_playwright_python.sync_playwright import Axe

from ..helpers import ask
from ..test_board import Visitor
from .driver import Tab, query_of


def test_a_class_joins_plays_and_is_seen_on_a_projector(visit, server):
    teacher = visit("/learn?learn=game&game.years=3")
    teacher.press(teacher.button("Open a board for a class"))
    teacher.page.get_by_text("Nobody has joined yet").wait_for()
    code = teacher.page.locator(".code").inner_text()
    assert teacher.page.locator(".address").input_value() == f"{server.url}/class?board={code}"

    student = visit("/class", width=390)
    student.type("code", code.lower())
    student.click("Join")
    assert "is empty" in student.error("name")
    student.type("name", "<b>Ana</b>")
    student.button("Fish this year").wait_for()
    student.settle().type("effort", "0.3")
    student.click("Fish this year")
    second_year = student.text("finding")
    student.page.reload()
    assert student.settle().text("finding") == second_year
    assert (second_year[:11], student.value("effort")) == ("Year 2 of 3", "0.3")
    teacher.page.get_by_text("<b>Ana</b> in year 2").wait_for()
    student.click("Fish this year")
    student.click("Fish this year")
    assert "Your result is" in student.text("finding")

    for n in range(29):
        Visitor(partial(ask, server.url), teacher.page.url).join(f"No. {n}").play(n / 20, 1, 1)
    teacher.page.reload()
    for tab, width in ((teacher, 1366), (student, 390)):
        tab.page.get_by_text("30 of 30 finished").wait_for()
        assert tab.settle().traces() == 2 * 32 + (10 if tab is student else 0)
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= width
    found = Axe().run(teacher.page).response["violations"]
    assert [one["id"] for one in found if one["impact"] in ("serious", "critical")] == []
    box = teacher.page.locator(".ranking").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert teacher.download("Results (CSV)").decode().count(",student,") == 30
    teacher.unfold("Remove a student")
    teacher.click("Remove <b>Ana</b>")
    assert "29 of 29 finished" in teacher.text("finding")
    student.page.get_by_text("no longer on the board").wait_for()


def test_keys_and_seats_stay_out_of_every_address_and_each_board_is_found_again(
    visit, browser, server
):
    tab, codes = visit("/class"), []
    for _ in range(2):
        tab.open("/learn?learn=game").press(tab.button("Open a board for a class"))
        codes.append(tab.page.locator(".code").inner_text())
    tab.unfold("Go on in another browser")
    tab.click("Show the link")
    own_link, projected = tab.page.get_by_label("Your own link").input_value(), tab.page.url
    key = query_of(own_link)["teacher"]
    links = tab.page.eval_on_selector_all("a", "all => all.map((a) => a.href)")
    assert [address for address in (projected, *links) if key in address] == []

    elsewhere = Tab(profile := browser.browser.new_context(), server.url).open(projected)
    assert "only in the browser that it was made in" in elsewhere.text("notes")
    for code in codes:
        elsewhere.type("code", code)
        elsewhere.type("name", "Ana")
        elsewhere.page.get_by_text(f"You are Ana on board {code}").wait_for()
        assert "seat" not in elsewhere.page.url
        elsewhere.page.get_by_role("link", name="Join another board").click()
        elsewhere.button("Join").wait_for()
    elsewhere.page.get_by_role("link", name=f"Back to your game on {codes[0]}").click()
    elsewhere.page.get_by_text(f"You are Ana on board {codes[0]}").wait_for()
    # As a bookmark from an earlier release has it, and as the teacher's own link does.
    for address in (own_link.replace("#", "?"), own_link):
        elsewhere.open(address)
        assert (elsewhere.page.locator(".code").inner_text(), key in elsewhere.page.url) == (
            codes[1],
            False,
        )
    assert key not in elsewhere.open(f"/?board={codes[1]}&teacher={key}").page.url
    profile.close()
