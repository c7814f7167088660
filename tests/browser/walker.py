"""A user who does anything that the page offers, in any order, on a bad network.

It finds the controls in the page itself, so a new page or control joins in unasked.
"""

import json
import random
import re

from playwright.sync_api import Error

from components.jobs import LANES
from harvest_core.fitting.example import example_csv
from harvest_core.scenario import scenario_to_toml
from harvest_core.scenario.numbers import readings

from ..helpers import scenario
from ..made_up_tables import FOLDER

SMALL = scenario(policies=["optimal", "stepwise", "control-rule", "constant"], horizon=5, paths=40)
SHORT_TABLE = "\n".join(example_csv().splitlines()[:14])
TABLES = ["released_beside_landed.csv", "code_names_the_survey.csv", "replaced_assessment.csv"]
DRAWS = ["plain.csv", "yr_col.csv", "synthesis_draws.sso", "jabba_kobe.csv", "jabba_refpts.csv"]
# What the page asks for by itself. Any other request is a press.
UNASKED = ["", "watch", "preview", *(lane.poll for lane in LANES)]
# Replies come late, or are lost after the server has acted. `held` stops all asking for a while.
NETWORK = """
window.network = { late: 0, lose: 0, held: false, presses: [] };
const plainFetch = window.fetch;
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
window.fetch = async (address, options) => {
  if (!String(address).endsWith("/exchange")) return plainFetch(address, options);
  const { action } = JSON.parse(options.body);
  if (!UNASKED.includes(action)) network.presses.push(action);
  while (network.held) await wait(20);
  const response = await plainFetch(address, options);
  if (network.late) await wait(network.late);
  if (network.lose > 0 && network.lose--) throw new TypeError("The reply was lost.");
  return response;
};
""".replace("UNASKED", json.dumps(UNASKED))
BOXES = "#page :is(input:not([type=range], [type=hidden], [readonly]), textarea)"
LISTS = "#page select"
SLIDERS = "#page input[type=range]"
# Undo is pressed by the walk itself, which then knows what it should bring back.
BUTTONS = "#page button:not(.drawer, .save-picture, .modebar-btn, [data-undo])"
LINKS = "main a[href]"
_WITHIN_REACH = """(all) => all.flatMap((element, place) => {
  const folded = element.closest("details:not([open])");
  const shown = !element.closest("[hidden]") && (folded || element.checkVisibility());
  return shown && !element.matches(":not(.changed) > .line > .reset") ? [place] : [];
})"""
_UNFOLD = """(element) => {
  for (let up = element; up; up = up.parentElement) if (up.tagName === "DETAILS") up.open = true;
}"""
NAME = """(element) => element.closest("[data-control]")?.dataset.control ?? element.dataset.focus
  ?? (element.id || element.textContent.trim())"""


class Walker:
    """Each move returns at once, so that the next may begin before its reply has come."""

    def __init__(self, tab, seed):
        self.page, self.random = tab.page, random.Random(seed)
        self.trail = []  # what it did, in words
        self.typed = []  # each box and its text, since the last move that may rightly change them
        self.page.add_init_script(NETWORK)
        self.page.on("filechooser", self._give_a_file)

    def set_network(self, **settings):
        self.page.evaluate("(settings) => Object.assign(network, settings)", settings)

    def pick(self, selector, unfolding=True):
        """One of the elements that a user could reach, now in view; or None."""
        found = self.page.locator(selector)
        if not (places := found.evaluate_all(_WITHIN_REACH)):
            return None
        element = found.nth(self.random.choice(places)).element_handle(timeout=2000)
        if unfolding:
            element.evaluate(_UNFOLD)
        element.evaluate("(element) => element.scrollIntoView({ block: 'center' })")
        return element

    def do(self, move):
        """False if there was nothing to do it to, or a reply took the element away."""
        try:
            return move() is not False
        except Error as error:
            if not re.search("not attached|Timeout|destroyed|detached|navigat", error.message):
                raise
            self.trail.append(f"(gave up: {error.message.splitlines()[0]})")
            return False

    def click(self, times=1):
        if not (button := self.pick(BUTTONS)):
            return False
        words = button.evaluate("(button) => button.ariaLabel ?? button.textContent.trim()")
        self.trail.append(f"click {words!r} {times} times")
        if button.get_attribute("data-view") is None:
            self.typed = []
        return button.click(click_count=times, delay=self.random.choice([0, 40]), timeout=3000)

    def double_click(self):
        return self.click(times=2)

    def type(self):
        """In up to three boxes, one straight after another."""
        for _ in range(self.random.randint(1, 3)):
            if not (box := self.pick(BOXES)):
                return False
            name, text = box.evaluate(NAME), self._text_for(box.input_value())
            ending = self.random.choice(["Enter", "Tab"]) if name != "pasted" else "Tab"
            self.trail.append(f"type {text!r} into {name}, then {ending}")
            box.click(timeout=3000)
            self.page.keyboard.press("ControlOrMeta+a")
            self.page.keyboard.press("Delete")
            self.page.keyboard.type(text, delay=self.random.choice([0, 70]))
            # By now a reply may have given the box another name, or put another in its place.
            name = self.page.evaluate(f"() => ({NAME})(document.activeElement)")
            self.page.keyboard.press(ending)
            self.typed = [*(one for one in self.typed if one[0] != name), (name, text)]
        return True

    def _text_for(self, now):
        if self.random.random() < 0.07:
            return self.random.choice(["abc", "", "-1", "<b>x</b>"])
        if not (numbers := readings(now)) or not numbers[-1]:
            return self.random.choice(["0.2", "0,1", "2", "15"])
        number = numbers[-1] * self.random.uniform(0.7, 1.2)
        text = str(round(number)) if numbers[-1] > 3 else f"{number:.2g}"
        return text.replace(".", self.random.choice(".,"))

    def choose(self):
        if not (options := self.pick(LISTS)):
            return False
        place = self.random.randrange(options.evaluate("(list) => list.options.length"))
        self.trail.append(f"choose option {place} of {options.evaluate(NAME)}")
        self.typed = []
        options.focus()
        return options.select_option(index=place, timeout=3000)

    def drag(self):
        if not (slider := self.pick(SLIDERS)) or not (place := slider.bounding_box()):
            return False
        name, mouse = slider.evaluate(NAME), self.page.mouse
        start, end = (self.random.uniform(0.05, 0.45) for _ in range(2))
        self.trail.append(f"drag {name} from {start:.2f} to {end:.2f}")
        self.typed = [one for one in self.typed if one[0] != name]
        level = place["y"] + place["height"] / 2
        mouse.move(place["x"] + start * place["width"], level)
        mouse.down()
        mouse.move(place["x"] + end * place["width"], level, steps=6)
        return mouse.up()

    def cancel(self):
        if not (button := self.pick(".progress button")):
            return False
        self.trail.append("cancel")
        return button.click(timeout=3000)

    def reload(self):
        self.trail.append("reload")
        return self.page.reload()

    def go_back(self):
        if not self.page.evaluate("navigation.canGoBack"):
            return False
        self.trail.append("go back")
        self.typed = []
        self.page.evaluate("history.back()")
        return self.page.wait_for_timeout(300)

    def follow_a_link(self):
        if not (link := self.pick(LINKS)):
            return False
        self.trail.append(f"follow {link.inner_text()!r}")
        self.typed = []
        link.evaluate("(link) => link.removeAttribute('target')")
        return link.click(timeout=3000)

    def _give_a_file(self, chooser):
        """The page may be reloaded before the file is given."""
        self.do(lambda: self._choose_a_file(chooser))

    def _choose_a_file(self, chooser):
        accepted = chooser.element.get_attribute("accept")
        if ".sso" in accepted:
            name = f"draws/{self.random.choice(DRAWS)}"
            text = (FOLDER / name).read_text()
        elif ".csv" in accepted:
            name = self.random.choice(["a.csv", "a.csv", *TABLES])
            text = SHORT_TABLE if name == "a.csv" else (FOLDER / name).read_text()
        else:
            name, text = "a.toml", scenario_to_toml(SMALL)
        self.trail.append(f"give {name}")
        chooser.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})
