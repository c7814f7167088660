"""What a page is, and the one exchange by which every page talks to the browser.

The server keeps no page's state, but for a class's board. A `Request` carries the text in every
control and the address's query; a `Reply` carries what to show, and the query to restore it.
"""

import base64
import binascii
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self
from weakref import WeakValueDictionary

import orjson
from dash.development.base_component import Component
from pydantic import BaseModel, Field

from harvest_core.api import compare
from harvest_core.compute import Service, check_page_limits
from harvest_core.errors import InputError, Problem
from harvest_core.evaluation import Comparison, Detail
from harvest_core.presentation.common import Chart, Finding, environment
from harvest_core.scenario import (
    MAX_SCENARIO_BYTES,
    PRESETS,
    Scenario,
    load_scenario,
    quoted,
    scenario_from_link,
    scenario_from_toml,
    scenario_to_link,
    scenario_to_toml,
)
from harvest_core.scenario.schema import Table

from .widgets.units import all_options, echoes, typed_units

MAX_MEMORY = 1_000_000
_LONGEST_TEXT = 300_000
_MOST_KEYS = 1000
Query = Mapping[str, str]
_Key = Annotated[str, Field(max_length=80)]
_Text = Annotated[str, Field(max_length=_LONGEST_TEXT)]
_TEMPLATES = environment(Path(__file__).with_name("templates"))


def _digest(part: object) -> int:
    return zlib.crc32(orjson.dumps(part, option=orjson.OPT_SERIALIZE_NUMPY))


class Upload(BaseModel):
    name: _Text
    base64: str

    def content(self) -> bytes:
        try:
            return base64.b64decode(self.base64, validate=True)
        except (binascii.Error, ValueError):
            raise InputError("The file did not arrive whole. Choose it again.") from None


class Request(BaseModel):
    page: _Key
    fields: Annotated[dict[_Key, _Text], Field(max_length=_MOST_KEYS)] = {}
    query: Annotated[dict[_Key, _Text], Field(max_length=_MOST_KEYS)] = {}
    action: _Key = ""
    value: _Text = ""
    # Secrets that name the browser tab, and the press of a button, which may be sent twice.
    tab: _Key = ""
    press: _Key = ""
    # The tokens of the tab's jobs: see `jobs.Lane`.
    job: _Key = ""
    background: _Key = ""
    verdict: _Key = ""
    # What the server gave this tab to hold, so that it need keep nothing itself.
    memory: Annotated[str, Field(max_length=MAX_MEMORY)] = ""
    known: Annotated[dict[_Key, int], Field(max_length=400)] = {}  # see `Reply.without`
    files: Annotated[list[Upload], Field(max_length=8)] = []
    moving: bool = False  # a slider is held, so a rough result will do
    refining: bool = False  # the rough result is on the screen, and the full one is asked for

    def option(self, key: str, choices: Mapping[str, Any]) -> str:
        """One of `choices` from the address; the first if it names none of them."""
        chosen = self.query.get(key, "")
        return chosen if chosen in choices else next(iter(choices))

    def holds(self, slot: str, html: str) -> bool:
        """Whether this is what the browser was last given for the slot."""
        return self.known.get(f"html {slot}") == _digest(html)

    def count(self, key: str, limit: int) -> int:
        """A whole number under `limit` from the address, or 0."""
        return int(self.option(key, dict.fromkeys(map(str, range(limit)))))


@dataclass
class Reply:
    """Anything left at None stays as it is in the browser."""

    html: dict[str, str] = field(default_factory=dict)  # by the name of its slot
    figures: dict[str, Any] = field(default_factory=dict)
    query: dict[str, str] = field(default_factory=dict)  # an empty value removes the key
    errors: dict[str, str] | None = None  # by field
    hints: dict[str, str] | None = None
    units: dict[str, Any] | None = None  # for each kind of amount, what its lists offer
    notice: str = ""
    stale: bool | None = None  # whether the result shown is not that of the controls
    fields: dict[str, str] | None = None  # the controls' new text, when they are rebuilt
    # With them, the new start of each key that has moved; empty for a key that is gone.
    moved: dict[str, str] = field(default_factory=dict)
    texts: dict[str, str] | None = None  # new text for some of the controls that stay
    props: dict[str, dict[str, Any]] = field(default_factory=dict)  # of Dash components, by id
    download: dict[str, str] | None = None
    job: str | None = None  # the token to keep asking about; empty once it has ended
    background: str | None = None
    verdict: str | None = None
    memory: str | None = None
    busy: bool = False
    starting: bool = False  # the server is still compiling, so a page may have to wait
    rough: bool = False  # the result shown is from few futures, and the full one is still due
    crowded: bool = False  # the browser should wait a little before it asks for that
    again: bool = False  # this was only a first step, so the browser should ask once more
    go_to: str | None = None
    undoable: bool = False  # whether the browser's Back returns to the address before this one
    digests: dict[str, int] = field(default_factory=dict)

    def without(self, known: Mapping[str, int]) -> Self:
        """Drop each part whose digest the browser has sent, and give it those of the rest."""

        def is_new(name: str, part: object) -> bool:
            digest = _digest(part)
            if known.get(name) != digest:
                self.digests[name] = digest
            return name in self.digests

        self.html = {key: text for key, text in self.html.items() if is_new(f"html {key}", text)}
        self.figures = {
            key: one for key, one in self.figures.items() if is_new(f"figure {key}", one)
        }
        for name in ("hints", "units"):
            if getattr(self, name) is not None and not is_new(name, getattr(self, name)):
                setattr(self, name, None)
        return self

    def followed_by(self, later: "Reply") -> "Reply":
        """One reply that does what the two would do in turn."""
        unset = Reply()
        both = replace(self)
        for name, value in vars(later).items():
            if name in ("html", "figures", "query", "props"):
                setattr(both, name, getattr(self, name) | value)
            elif value != getattr(unset, name):
                setattr(both, name, value)
        return both

    def allow_undo(self, done: str) -> None:
        """Say what was done, beside a button that returns to the address before this reply."""
        self.undoable = True
        self.show("undo", "widgets.undo", done=done)

    def show(self, slot: str, macro: str, **values: Any) -> None:
        """Fill a slot from a macro, named like "compare.table" after its template."""
        template, name = macro.split(".")
        module = _TEMPLATES.get_template(f"{template}.html").module
        self.html[slot] = str(getattr(module, name)(**values))

    def draw(self, slot: str, charts: list[Chart], empty: str = "") -> None:
        self.show(slot, "widgets.charts", items=charts, empty=empty)
        self.figures |= {chart.name: chart.figure for chart in charts}

    def draw_across(
        self, slot: str, charts: list[Chart], caption: str, titled: bool = False, hint: str = ""
    ) -> None:
        """Side by side, as many as fit, with one caption. A saved picture leaves out the `hint`."""
        self.show(slot, "widgets.across", items=charts, caption=caption, titled=titled, hint=hint)
        self.figures |= {chart.name: chart.figure for chart in charts}

    def tell(
        self, finding: Finding, notes: Sequence[str] = (), of_the_fit: Sequence[str] = ()
    ) -> None:
        self.show("finding", "parts.finding", found=finding, buttons=True)
        self.show("notes", "parts.notes", items=notes, of_the_fit=of_the_fit)

    def tabs(
        self, request: Request, key: str, titles: Mapping[str, str], first: Sequence[str] = ()
    ) -> str:
        """Show a row of tabs, clear the last one's switches, and return the open tab.

        If some come `first`, the others are in a menu.
        """
        chosen = request.option(key, titles)
        row = {name: title for name, title in titles.items() if name in (first or titles)}
        more = {name: title for name, title in titles.items() if name not in row}
        self.show("tabs", "widgets.tabs", key=key, options=row, more=more, chosen=chosen)
        self.html["switches"] = ""
        return chosen

    def echo(self, table: Table, prefix: str, scenario: Scenario, request: Request) -> None:
        """Say beside each stock, catch and effort what was understood of it."""
        self.units = self.units or all_options(scenario.conversions)
        self.hints = (self.hints or {}) | echoes(table, prefix, scenario)
        if moved := typed_units(table, prefix, request.fields, scenario.conversions):
            self.texts = (self.texts or {}) | moved

    def refuse(self, error: InputError) -> None:
        """Put each problem beside its control, and keep the last good result."""
        self.errors = (self.errors or {}) | {p.field: p.message for p in error.problems}
        self.stale = True

    def raise_if_refused(self) -> None:
        """For a file, which must hold what the controls show, and not the last good values."""
        if self.errors:
            raise InputError(Problem(key, message) for key, message in self.errors.items())

    def offer(self, name: str, content: str) -> None:
        # Without the mark, spreadsheets read UTF-8 in a local code page.
        if name.endswith(".csv"):
            content = f"\ufeff{content}"
        self.download = {"name": name, "content": content}


Handler = Callable[[Request, Service], Reply]


@dataclass(frozen=True)
class Page:
    """`actions[""]` answers a change of the controls or the view; the rest answer buttons."""

    path: str
    title: str
    controls: Callable[[Scenario, Query], list[Component]]
    results: Callable[[Scenario, Query], list[Component]]
    actions: Mapping[str, Handler]
    # Whether it shows results for the current fishery that no headline of its own qualifies.
    warns: bool = False
    question: str = ""  # under its title in the menu


def scenario_in(query: Query, key: str = "s") -> Scenario:
    """The scenario that the address holds, or the first preset."""
    return _linked(query.get(key, ""))


def scenario_uploaded(request: Request) -> Scenario:
    """The scenario in the file that came with the request."""
    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    file = request.files[0]
    try:
        scenario = scenario_from_toml(file.content())
        check_page_limits(scenario)
    except InputError as error:
        raise InputError(
            f"{quoted(file.name)} was not opened, and nothing changed.\n{error}"
        ) from None
    return scenario


def link_to(scenario: Scenario) -> str:
    """For the address. The next request brings it back, and then need not read it."""
    _written[link := scenario_to_link(scenario)] = scenario
    _linked(link)
    return link


def checked_link_to(scenario: Scenario) -> str:
    """For a scenario that has grown by a model, and must still fit in an address and a file."""
    link = link_to(scenario)
    if len(link) > _LONGEST_TEXT or len(scenario_to_toml(scenario).encode()) > MAX_SCENARIO_BYTES:
        raise InputError(
            "With that, the scenario would be too large to save, so nothing changed. Remove a "
            "model that is a whole fit first."
        )
    return link


_written: WeakValueDictionary[str, Scenario] = WeakValueDictionary()


@lru_cache(maxsize=64)
def _linked(link: str) -> Scenario:
    if (scenario := _written.get(link)) is None:
        scenario = scenario_from_link(link) if link else load_scenario(PRESETS[0])
    check_page_limits(scenario)
    return scenario


def comparison_of(
    scenario: Scenario,
    service: Service,
    series: Detail = "yearly",
    *,
    waits: bool = True,
    explains: bool = True,
) -> Comparison:
    """The two flags are those of `compare`."""
    check_page_limits(scenario)
    memo = service.memo_for(scenario)
    return compare(scenario, series=series, memo=memo, waits=waits, explains=explains)


def file_name(scenario: Scenario, ending: str) -> str:
    words = "".join(c if c.isalnum() else " " for c in scenario.name.lower()).split()
    return f"{'-'.join(words)[:60] or 'scenario'}{ending}"
