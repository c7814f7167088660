"""A seeded random walk over every page, which checks after each step that nothing was lost.

python -m tests.browser.walk --minutes 10 --seed 1 [--root ANOTHER_CHECKOUT]
"""

import argparse
import itertools
import re
import sys
import tempfile
import time
from urllib.parse import urlencode, urlsplit

import psutil
from playwright.sync_api import Error, TimeoutError

from harvest_core.scenario import scenario_to_link
from harvest_core.scenario.numbers import listed, readings

from ..helpers import ROOT, serving
from .driver import Tab, chromium, query_of
from .walker import BOXES, LISTS, NAME, SMALL, Walker

_CONTROLS = f"""() => Object.fromEntries([...document.querySelectorAll(`{BOXES}, {LISTS}`)]
  .filter((one) => !one.closest("[hidden]"))
  // The unit of an empty box is no value.
  .filter((one) => !one.matches(".unit") || one.parentNode.querySelector("input").value)
  .map((one) => [({NAME})(one) + (one.matches(".unit") ? " unit" : ""), one.value]))"""
_TABLE = """() => [...document.querySelectorAll('[data-slot=table], [data-slot=numbers]')]
  .map((slot) => slot.textContent.replace(/\\s+/g, " ")).join()"""
# Typing in the first of a pair is meant to change the second.
_TIED = [("year", "between"), ("between", "year"), ("stock.initial", "management.stock_estimate")]
# A link holds no table of the user's, no key to a board, and no decision that is still to be made.
_PAGES_WITH_MORE_THAN_A_LINK = ("/data", "/new", "/class")
# Nor does it say which model's card is open. The models themselves show in the table.
_NOT_IN_A_LINK = re.compile(r"boats$|effort( unit)?$|pasted|models\.|Also change")


class Fault(AssertionError):
    """Something that the user lost, or that the page got wrong."""


def expect(holds, words):
    if not holds:
        raise Fault(words)


def meaning(text):
    """The same for 0,5 and 0.5."""
    numbers = [readings(part) for part in listed(text)]
    return [one[-1] for one in numbers] if numbers and all(numbers) else text.strip()


def differences(ours, theirs, left_out=None):
    names = [name for name in {*ours, *theirs} if not (left_out and left_out.match(name))]
    pairs = {name: (ours.get(name, "(none)"), theirs.get(name, "(none)")) for name in names}
    return {name: pair for name, pair in pairs.items() if meaning(pair[0]) != meaning(pair[1])}


class Walk:
    def __init__(self, browser, server, seed):
        """The user has one browser profile, and whoever gets their links and files another."""
        self.server, self.process = server, psutil.Process(server.pid)
        self.profiles = [browser.browser.new_context() for _ in range(2)]
        self.tab, self.other = (Tab(profile, server.url) for profile in self.profiles)
        self.page, self.walker = self.tab.page, Walker(self.tab, seed)
        self.random, self.steps, self.checked = self.walker.random, 0, None
        self.page.on("request", self._check_the_request_line)
        self.tab.open("/learn")
        self.paths = self.page.eval_on_selector_all("nav a", "all => all.map((a) => a.pathname)")

    def close(self):
        for profile in self.profiles:
            profile.close()

    def visit(self, path, steps):
        """Start afresh on a page, and take some steps from there."""
        self.walker.trail[:], self.walker.typed = [f"open {path}"], []
        self.page.goto(f"{self.server.url}{path}?s={scenario_to_link(SMALL)}")
        try:
            self._wait()
            for _ in range(steps):
                self._step()
        except (Fault, TimeoutError) as fault:
            trail = "\n  ".join(self.walker.trail)
            raise Fault(f"{fault}\nafter:\n  {trail}") from None

    def _step(self):
        walker, before = self.walker, self._state(self.tab)
        network = {"late": self.random.choice([0, 300, 300]), "lose": self.random.random() < 0.15}
        walker.set_network(**network, presses=[])
        walker.trail.append(f"-- network: {network}")
        weights = {
            walker.click: 6,
            walker.double_click: 4,
            walker.type: 5,
            walker.choose: 2,
            walker.drag: 2,
            walker.cancel: 6,
            walker.follow_a_link: 0.5,
            walker.reload: 0.5,
            walker.go_back: 0.5,
        }
        tried = (self.random.choices(list(weights), list(weights.values()))[0] for _ in range(30))
        move = next((one for one in tried if walker.do(one)), None)
        in_one_page = (walker.click, walker.type, walker.choose, walker.drag)
        # An impatient user goes on before the reply has come.
        hurried = move in in_one_page and self.random.random() < 0.4
        if hurried:
            walker.do(self.random.choice([walker.type, walker.type, walker.click, walker.reload]))
        self._wait()
        self.steps += 1
        if move == walker.double_click and not network["lose"]:
            presses = self.page.evaluate("network.presses")
            expect(len(presses) <= 1, f"One double click sent {presses}.")
        walker.set_network(late=0, lose=0)
        self._check_what_was_typed()
        self._check_the_jobs()
        self._check_the_logs()
        undo = self.page.get_by_role("button", name="Undo", exact=True)
        if not hurried and undo.count() and self.random.random() < 0.5:
            self._check_undoing(undo, before)
        if self._is("idle") and (state := (self.page.url, self._state(self.tab))) != self.checked:
            self._check_reload_link_and_file()
            self._check_the_logs()
            self.checked = state

    def _is(self, state):
        return self.page.evaluate("document.body.dataset.state") == state

    def _wait(self):
        """Until no reply is due. A job gets a few seconds, and may then run on."""
        patience, calm = time.monotonic() + self.random.choice([0.5, 4]), 0
        deadline = time.monotonic() + 120
        while calm < 3:
            expect(time.monotonic() < deadline, "The page has been busy for two minutes.")
            try:
                self.page.wait_for_timeout(80)
                at_rest = self._is("idle") or (self._is("job") and time.monotonic() > patience)
            except Error:  # a new page is loading
                at_rest = False
            calm = calm + 1 if at_rest else 0

    def _state(self, tab):
        return tab.page.evaluate(_CONTROLS), tab.page.evaluate(_TABLE)

    def _check_what_was_typed(self):
        boxes, typed = self.page.evaluate(_CONTROLS), dict(self.walker.typed)
        moved = {
            second for first, second in _TIED if any(first in one for one in self.walker.trail)
        }
        for name in (typed.keys() & boxes.keys()) - moved:
            expect(boxes[name] == typed[name], f"{name} has {boxes[name]!r}, not {typed[name]!r}.")

    def _check_the_jobs(self):
        if self._is("idle"):
            text = self.page.locator("#page").inner_text()
            waiting = re.search(r"(Searching|Finding|Waiting)[^.\n]*…|being fitted", text)
            expect(not waiting, f"Nothing runs, but the page says {waiting and waiting[0]!r}.")
            for ended in self.page.locator("#page p", has_text=re.compile("^Cancelled")).all():
                expect(ended.locator("button").count(), "Cancelled work cannot be started again.")
            return
        for _ in range(4):
            # With no request to answer, only a job uses the server's processor.
            self.walker.set_network(held=True)
            self.page.wait_for_timeout(300)
            used = self._processor_time()
            self.page.wait_for_timeout(700)
            working = self._processor_time() > used + 0.015
            self.walker.set_network(held=False)
            self.page.wait_for_timeout(0 if working else 1000)
            if working or not self._is("job"):
                return
        raise Fault("A job waits while nothing runs.")

    def _processor_time(self):
        return sum(self.process.cpu_times()[:2])

    def _check_the_logs(self):
        complaints = self.tab.complaints + self.other.complaints
        self.tab.complaints, self.other.complaints = [], []
        expect(not complaints, f"The browser logged {complaints}.")
        expect("Traceback" not in self.server.log(), f"The server logged\n{self.server.log()}")
        expect(not re.search("went wrong|did not understand", self.tab.notice), self.tab.notice)
        expect(not re.search("teacher=|seat=", self.page.url), "The address shows a secret.")

    def _check_the_request_line(self, request):
        address = urlsplit(request.url)
        if address.scheme == "http" and len(address.path) + len(address.query) > 4000:
            self.tab.complaints.append(f"a request line of {len(request.url)} characters")

    def _check_undoing(self, undo, before):
        self.walker.trail.append("undo")
        self.walker.typed = []
        with self.page.expect_event("load"):
            undo.click()
        self._wait()
        # A fit is made current some time after the press, and its table stays loaded.
        if urlsplit(self.page.url).path != "/data":
            changed = differences(before[0], self._state(self.tab)[0])
            expect(not changed, f"Undo did not bring back {changed}.")

    def _check_reload_link_and_file(self):
        self.page.evaluate("document.activeElement.blur()")
        controls, table = self._state(self.tab)
        path = urlsplit(self.page.url).path
        refused = self.page.locator(".stale, .error:not(:empty)").count()
        if self.page.get_by_role("button", name="Run it again").count():
            table = None  # The page says that its work was cut short.
        saved = self._saved(refused=self.page.locator(".stale").count()) if path == "/" else None
        if not refused and path not in _PAGES_WITH_MORE_THAN_A_LINK:
            self.other.page.goto("about:blank")
            self._compare(
                "The link", self.other.open(self.page.url), controls, table, _NOT_IN_A_LINK
            )
        if saved and not refused:
            self._check_the_file(saved, controls, table)
        self.walker.trail.append("(checked by a reload)")
        self.page.reload()
        self._compare("A reload", self.tab.settle(), controls, None if refused else table)

    def _check_the_file(self, saved, controls, table):
        """It holds the fishery. What is being looked at comes from the address."""
        self.other.page.goto("about:blank")
        self.other.open("/").upload("Open", ("saved.toml", saved))
        view = {key: text for key, text in query_of(self.page.url).items() if key != "s"}
        text = urlencode(view | {"s": query_of(self.other.page.url)["s"]})
        self.other.page.goto("about:blank")
        self.other.open(f"/{'#' if len(text) > 2000 else '?'}{text}")
        self._compare("The saved file", self.other, controls, table)

    def _saved(self, refused):
        """The file that Save gives. It must give none while a box is refused."""
        if not self.page.locator(".error:not(:empty)").count() or not refused:
            return None if refused else self.tab.download("Save")
        downloads, warning = [], self.tab.notice
        self.page.on("download", note := lambda download: downloads.append(download))
        self.tab.button("Save").click()
        self._wait()
        self.page.remove_listener("download", note)
        expect(not downloads, "Save wrote a file that is not what the controls show.")
        expect(warning.split("\n")[-1] in self.tab.notice, "Save cleared the warning.")
        return None

    def _compare(self, what, tab, controls, table, left_out=None):
        their_controls, their_table = self._state(tab)
        changed = differences(controls, their_controls, left_out)
        expect(not changed, f"{what} gives other controls: {changed}.")
        expect(table in (None, their_table), f"{what} gives\n{their_table}\nand not\n{table}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--root", default=ROOT, help="the checkout whose server is walked")
    options, faults = parser.parse_args(), 0
    with (
        tempfile.TemporaryDirectory() as cache,
        serving(cache, cwd=options.root) as server,
        chromium() as browser,
    ):
        walk, end = Walk(browser, server, options.seed), time.monotonic() + 60 * options.minutes
        # Compare has half of all the controls.
        paths = itertools.cycle(path for other in walk.paths[1:] for path in ("/", other))
        while time.monotonic() < end:
            try:
                walk.visit(next(paths), steps=8)
            except Fault as fault:
                faults += 1
                print(f"{fault}\n", flush=True)
    print(f"{walk.steps} steps, {faults} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
