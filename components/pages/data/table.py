"""The user's table on the page: where it is loaded, and how it is read."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from harvest_core.presentation.common import Finding
from harvest_core.reading import (
    CATCH_UNITS,
    MAX_UPLOAD_BYTES,
    ROLES,
    CatchSeries,
    Reading,
    interpret,
)

from ...page import Reply
from ...widgets.controls import button, buttons, fold, only_with, slot
from ...widgets.held_table import Change, HeldTable
from ...widgets.reading_card import Control, Kind, Option, show_reading

_KIND = Kind(roles=ROLES, button="Fit this reading", command="harvest fit FILE", by_year=True)
_LIMIT = {"data_limit": str(MAX_UPLOAD_BYTES)}
_FILES = {"data_upload": ".csv,.tsv,.txt,.dat,.inp,.a7inp,.xlsx,.xls,.ods", **_LIMIT}
_AS_BEFORE = "The columns that the current fishery knows have the same roles as last time."
_WELCOME = Finding(
    "Bring your own fishery: from a table of catches to a policy comparison.",
    "Give each year's catch and an abundance index (such as CPUE) or the effort, as CSV, text or "
    "a workbook. They may be in separate files. The server reads them and keeps nothing.",
)


def upload_card() -> Component:
    paste = [
        html.Label("Rows copied from a spreadsheet, with their headings", htmlFor="pasted"),
        html.Textarea(id="pasted", rows=7, spellCheck="false"),
        buttons(button("Use the pasted text", "load", data_paste="pasted", **_LIMIT)),
    ]
    choosing = buttons(
        button("Choose a file", "load", class_name="primary", data_multiple="", **_FILES),
        only_with("columns", button("Add a file", "add", **_FILES)),
        button("Try a simulated example", "example"),
        button("Download a template", "template"),
        only_with("columns", button("Clear", "clear")),
    )
    # The reading and its chart come before the fit's numbers, so that a wrong column is seen first.
    parts = [choosing, fold("Or paste a table", paste), slot("columns"), slot("data")]
    return html.Div(parts, className="card")


def reading_of(
    table: HeldTable, decimal: str = "auto", catch_unit: str = "heading"
) -> Reading[CatchSeries]:
    """With what the page's boxes say of the decimal mark and of the unit."""
    boxes = {
        "decimal": decimal.removeprefix("auto"),
        "catch-unit": catch_unit.removeprefix("heading"),
    }
    choices = table.choices.revised((flag, text) for flag, text in boxes.items() if text)
    return interpret(table.selection, replace(choices, catches_alone=True))


def show_table(reply: Reply, table: HeldTable, decimal: str, catch_unit: str) -> CatchSeries | None:
    """Show the reading and return the series; or say what is wanted first, and return None."""
    reply.html |= dict.fromkeys(("columns", "data"), "")
    if not table.loaded:
        reply.tell(_WELCOME)
        return None
    reading = reading_of(table, decimal, catch_unit)
    series = reading.series
    show_reading(reply, table, reading, _KIND, [_unit_control(series, catch_unit)])
    if series is None or table.waits(reading):
        return None
    counted = series.catch_unit.endswith("fish")
    price = "Of one fish, not a tonne: the catch is in numbers." if counted else ""
    said = f"It is read as {series.catch_unit}." if series.catch_unit else series.unit_doubt
    reply.hints = (reply.hints or {}) | {"market.catch_unit": said, "market.price": price}
    # What was left out is in the reading's card.
    routine = set(series.account.sentences)
    notes = [note for note in series.notes if note not in routine]
    return replace(series, notes=[_AS_BEFORE, *notes] if table.earlier else notes)


def _unit_control(series: CatchSeries | None, chosen: str) -> Control:
    """It sets the box of the same name, which is not in sight until there is a fit."""
    own = "As the table says"
    if series and chosen == "heading":
        own = f"{own}: {series.catch_unit}" if series.catch_unit else "The table does not say"
    options = [
        Option(words, Change(add=[("catch-unit", unit)]), unit == chosen)
        for unit, words in {"heading": own, **CATCH_UNITS}.items()
    ]
    return Control("unit", "The catch is in", options)


def held_series(table: HeldTable, decimal: str, catch_unit: str) -> CatchSeries | None:
    """What `show_table` returns, with nothing shown."""
    if not table.loaded or table.waits(reading := reading_of(table, decimal, catch_unit)):
        return None
    return reading.series
