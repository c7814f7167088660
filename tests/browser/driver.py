"""Driving the dashboard in Chromium, for the tests and the benchmarks."""

import contextlib
import os
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import Error, sync_playwright

from components.pages import PAGES

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@contextlib.contextmanager
def chromium():
    """One browser profile, whose cache its tabs share; or the reason why there is none."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("HARVEST_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        except Error:
            yield "No Chromium: install it, or set HARVEST_CHROMIUM to its path."
            return
        yield browser.new_context()
        browser.close()


def query_of(address):
    """A long one stands in the fragment."""
    parts = urlsplit(address)
    return dict(parse_qsl(f"{parts.query}&{parts.fragment}"))


class Tab:
    def __init__(self, browser, origin, width=1366, height=768, keyboard=False):
        self.keyboard = keyboard
        self.origin, self.complaints, self.exchanges = origin, [], 0
        self.page = browser.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.on("console", self._heard)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("request", self._asked)

    def _heard(self, message):
        if message.type in ("error", "warning"):
            self.complaints.append(message.text)

    def _asked(self, request):
        self.exchanges += request.url.endswith("/exchange")
        if not request.url.startswith((self.origin, "data:", "blob:", "file:")):
            self.complaints.append(f"outside request to {request.url}")

    def open(self, path):
        self.page.goto(path if "://" in path else self.origin + path)
        return self.settle()

    def settle(self):
        """Until the page has been idle, with no new request, for a moment."""
        seen = -1
        while seen != self.exchanges:
            self.page.wait_for_selector("body[data-state=idle]", timeout=180_000)
            seen = self.exchanges
            self.page.wait_for_timeout(120)
            if self.page.evaluate("document.body.dataset.state") != "idle":
                seen = -1
        return self

    def control(self, key):
        return self.page.locator(f'[data-control="{key}"]')

    def value(self, key):
        return self.control(key).locator("input").first.input_value()

    def error(self, key):
        return self.control(key).locator(".error").inner_text()

    def type(self, key, text):
        box = self.control(key).locator("input").first
        if self.keyboard:
            self.reach(box)
        box.fill(text)
        box.press("Enter")
        self.settle()

    def pick(self, label, option):
        choice = self.page.get_by_role("combobox", name=label, exact=True).first
        choice.focus()
        choice.select_option(label=option)
        self.settle()

    def button(self, name):
        """If only a closed menu has it, that menu is opened."""
        found = self.page.get_by_role("button", name=name, exact=True).first
        if not found.count():
            self._open_menu_with(self.page.get_by_text(name, exact=True))
        return found

    def _open_menu_with(self, part):
        closed = self.page.locator(".menu:not([open])").filter(has=part)
        if closed.count():
            self.press(closed.first.locator("summary"))

    def link_to(self, title):
        """The menu's link to the page with this title, now within reach."""
        path = next(path for path, page in PAGES.items() if page.title == title)
        self._open_menu_with(self.page.locator(f'a[data-to="{path}"]'))
        return self.page.locator(f'nav a[data-to="{path}"]')

    def go(self, title):
        self.press(link := self.link_to(title))
        link.and_(self.page.locator('[aria-current="page"]')).wait_for(state="attached")
        return self.settle()

    def press(self, target):
        """With the mouse or, for a keyboard user, with Tab until it has the focus, then Enter."""
        if not self.keyboard:
            return target.click()
        self.reach(target)
        return self.page.keyboard.press("Enter")

    def reach(self, target):
        target.wait_for()
        for _ in range(250):
            place = target.evaluate("e => document.activeElement.compareDocumentPosition(e)")
            if not place:
                return
            self.page.keyboard.press("Shift+Tab" if place & 2 else "Tab")
        raise AssertionError(f"Tab never reaches {target}")

    def click(self, name):
        self.press(self.button(name))
        self.settle()

    def unfold(self, title):
        self.press(self.page.locator("summary", has_text=title).first)

    def text(self, slot):
        return self.page.locator(f'[data-slot="{slot}"]').inner_text()

    @property
    def notice(self):
        return self.page.locator("#notice").inner_text()

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(self.button(name))
        return Path(download.value.path()).read_bytes()

    def upload(self, button, *files):
        with self.page.expect_file_chooser() as chooser:
            self.press(self.button(button))
        listed = [{"name": n, "mimeType": "text/plain", "buffer": content} for n, content in files]
        chooser.value.set_files(listed)
        self.settle()

    def traces(self):
        return self.page.locator(".js-plotly-plot .trace, .js-plotly-plot .hm").count()
