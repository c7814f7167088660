"""A teacher and three students share a sea, in browsers of their own."""

import contextlib
import csv
import io

from axe_playwright_python.sync_playwright import Axe

from ..helpers import serving
from .driver import Tab


def wait_for(tab, words):
    tab.page.get_by_text(words).first.wait_for(timeout=60_000)
    return tab.settle()


def test_they_play_to_the_end_through_a_restart_and_a_change_of_rules(browser, tmp_path):
    def tab(**options):
        profile = profiles.enter_context(contextlib.closing(browser.browser.new_context()))
        return Tab(profile, server.url, **options)

    def join(name):
        student = tab(width=390, height=760).open(f"/class?board={code}")
        student.type("name", name)
        return wait_for(student, "You have not chosen yet")

    def choose(student, boats):
        student.type("boats", str(boats))
        student.button("Send my choice").dblclick()
        wait_for(student, f"You have chosen {boats}")

    with contextlib.ExitStack() as profiles:
        with serving(tmp_path) as server:
            teacher = tab().open("/learn?learn=sea&shared.years=3")
            teacher.press(teacher.button("Open a sea for a class"))
            code = wait_for(teacher, "nobody has joined yet").page.locator(".code").inner_text()
            ana, ben = join("Ana"), join("<i>Ben</i>")
            choose(ana, 30)
            assert wait_for(teacher, "1 of 2 have chosen").text("waiting").endswith("<i>Ben</i>")
            teacher.button("Close round 1").dblclick()
            assert "you made no choice" in wait_for(ben, "Round 2 of 3").text("finding").lower()
            choose(ben, 25)
            cy = join("Cy")
            assert [one for who in (teacher, ana, ben, cy) for one in who.complaints] == []

        with serving(tmp_path, port=server.url.rpartition(":")[2]) as server:
            ben.page.reload()
            assert wait_for(ben, "You have chosen 25").value("boats") == "25"
            teacher.page.reload()
            wait_for(teacher, "1 of 3 have chosen").type("rules.tax", "50%")
            assert "not in force" in teacher.text("pending")
            teacher.type("rules.cap", "20")
            teacher.click("Apply the rules")
            wait_for(ana, "a tax of 50% of the revenue and at most 20 boats")
            for who in (teacher, ana):
                found = Axe().run(who.page).response["violations"]
                assert [
                    one["id"] for one in found if one["impact"] in ("serious", "critical")
                ] == []
            assert ana.page.evaluate("document.documentElement.scrollWidth") <= 390
            teacher.click("Close round 2")
            teacher.click("Reveal who fished how hard")
            assert "Ana" in wait_for(cy, "Who fished how hard").text("fleets")
            choose(wait_for(cy, "Round 3 of 3"), 5)
            teacher.type("rules.seconds", "5")
            teacher.click("Apply the rules")
            for who in (teacher, ana, ben, cy):
                wait_for(who, "In the same weather a sole owner makes")
            text = teacher.download("Results (CSV)").decode("utf-8-sig")
            assert "Traceback" not in server.log()
    boats = [(row["name"][:3], float(row["boats"])) for row in csv.DictReader(io.StringIO(text))]
    assert boats == [
        *(("Ana", 30), ("<i>", 8)),
        *(("Ana", 20), ("<i>", 20), ("Cy", 8)),
        *(("Ana", 20), ("<i>", 20), ("Cy", 5)),
    ]


def test_a_press_counts_though_it_clears_an_error_that_moves_its_button(visit):
    tab = visit("/learn?learn=sea", width=390)
    tab.type("boats", "many boats")
    assert "is not a number" in tab.error("boats")
    tab.control("boats").locator("input").first.fill("12")
    tab.button("Fish this round").click(delay=300)
    assert "Your 12 boats landed" in tab.settle().text("finding")


def test_a_teachers_link_carries_a_task_of_their_own(visit):
    tab = visit("/")
    tab.page.locator("#preset").select_option("open-access")
    tab.settle().click("Long run")
    tab.go("Learn").type("task.question", "Which <b>tax</b> & why?")
    tab.type("task.answer", "About half.")
    student = visit(tab.page.get_by_label("The link for your class").input_value())
    assert student.text("lesson").startswith("Your task. Which <b>tax</b> & why?")
    assert "MEY" in student.text("charts")
    student.click("Reveal the answer")
    assert student.text("lesson").endswith("About half.")
    student.click("Close the lesson")
    assert student.text("lesson") == ""
