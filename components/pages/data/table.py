"""The user's table on the page: where it is loaded, and what was understood of it."""

from dash import dcc, html
from dash.development.base_component import Component

from harvest_core.errors import InputError
from harvest_core.fitting.reading import MAX_UPLOAD_BYTES, ROLES, CatchSeries, read_series
from harvest_core.presentation.finding import Finding
from harvest_core.presentation.fit import UNIT_NAMES

from ...controls import button, buttons, fold, only_with, slot
from ...page import Reply, Request
from .memory import Memory

# How the keys of the address start that say how the table is to be read.
READING_KEYS = ("role-",)
_LIMIT = {"data_limit": str(MAX_UPLOAD_BYTES)}
_FILES = {"data_upload": ".csv,.tsv,.txt,.dat,.xlsx,.ods", **_LIMIT}
_WELCOME = Finding(
    "Bring your own fishery: from a table of catches to a policy comparison.",
    "Give one row for each year, with the catch and an abundance index (such as CPUE) or the "
    "effort, as CSV, text, xlsx or ods. Catches and indices may be two files. The server reads "
    "them and keeps nothing.",
)


def upload_card() -> Component:
    paste = [
        html.Label("Rows copied from a spreadsheet, with their headings", htmlFor="pasted"),
        dcc.Textarea(id="pasted", rows=7, spellCheck=False),
        buttons(button("Use the pasted text", "load", data_paste="pasted", **_LIMIT)),
    ]
    choosing = buttons(
        button("Choose a file", "load", class_name="primary", data_multiple="", **_FILES),
        only_with("columns", button("Add a second file", "add", **_FILES)),
        button("Try a simulated example", "example"),
        button("Download a template", "template"),
        only_with("columns", button("Clear", "clear")),
    )
    return html.Div([choosing, fold("Or paste a table", paste)], className="card")


def preview_card() -> Component:
    """Its slot "data" is for a chart of the series."""
    return html.Div([slot("columns"), slot("data")], className="card")


def show_table(
    request: Request, reply: Reply, memory: Memory, decimal: str, catch_unit: str
) -> CatchSeries | None:
    """Show the preview and return the series; or say what is wanted first, and return None."""
    reply.html |= dict.fromkeys(("columns", "data"), "")
    if not memory.sheets:
        reply.tell(_WELCOME)
        return None
    columns, notes = memory.columns(request)
    reply.show("columns", "data.columns", columns=columns, roles=ROLES)
    try:
        series = read_series(columns, decimal, notes)
    except InputError as error:
        advice = "Choose what each column is below, or mend the file and load it again."
        reply.tell(Finding("This table cannot be fitted yet.", advice))
        reply.show("notes", "data.problems", items=[*map(str, error.problems), *notes])
        return None
    said = f"The heading says {UNIT_NAMES[series.catch_unit] or 'nothing'}."
    reply.hints = (reply.hints or {}) | {"market.catch_unit": said}
    return series.in_unit(catch_unit)


def held_series(
    request: Request, memory: Memory, decimal: str, catch_unit: str
) -> CatchSeries | None:
    """What `show_table` returns, with nothing shown."""
    return show_table(request, Reply(), memory, decimal, catch_unit)
