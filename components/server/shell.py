"""What surrounds every page: the document, the header, and the choice of page by address."""

from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.common import results_css
from harvest_core.scenario import MAX_SCENARIO_BYTES

from ..page import Page, Query, scenario_in
from ..pages import MENU, PAGES
from ..widgets.controls import attributes, button, menu, slot
from .delivery import assets_folder
from .prefix import without_prefix

_INDEX = Path(__file__).parents[1] / "templates" / "index.html"
_STARTING = (
    "This is the first start, and this page's calculations may still have to be prepared. That can "
    "take half a minute, once."
)


@cache
def _icon() -> str:
    """Inline, or the browser would ask for it again whenever the address changes."""
    return "data:image/svg+xml," + quote((assets_folder() / "icon.svg").read_text(encoding="utf-8"))


def _header(current: Page, prefix: str) -> Component:
    def link(page: Page, *children: Component | str) -> Component:
        here = attributes(data_to=page.path, aria_current="page" if page is current else "false")
        return html.A(list(children), href=prefix.rstrip("/") + page.path, **here)

    def entry(task: str, pages: tuple[Page, ...]) -> Component:
        if not pages[1:]:
            return link(pages[0], task)
        links = [link(page, page.title, html.Small(page.question)) for page in pages]
        return menu(task, links, "current" * (current in pages))

    entries = [entry(task, pages) for task, pages in MENU.items()]
    brand = html.H1([html.Img(src=_icon(), alt=""), "Harvest Lab"])
    upload = {"data_upload": ".toml,.txt", "data_limit": str(MAX_SCENARIO_BYTES)}
    files = [button("Open", "open-file", **upload), button("Save", "save", "scenario")]
    return html.Header(
        [
            brand,
            html.Nav(entries, **attributes(aria_label="Pages")),
            slot("fishery", "fishery"),
            html.Div(
                files, className="files", role="group", **attributes(aria_label="The fishery")
            ),
        ]
    )


def _parts(page: Page, query: Query) -> tuple[list[Component], list[Component]]:
    scenario = scenario_in(query)
    return page.controls(scenario, query), page.results(scenario, query)


def page_at(
    path: object, search: object, prefix: str = "/", fragment: object = ""
) -> tuple[list[Component], dict[str, object]]:
    """A long query stands in the `fragment`: see assets/address.js."""
    page = PAGES.get(without_prefix(unquote(str(path)), unquote(prefix)).rstrip("/") or "/")
    notice = "" if page else "There is no page at that address, so this is Compare."
    page = page or PAGES["/"]
    query = dict(parse_qsl("&".join(str(part or "").lstrip("?#") for part in (search, fragment))))
    try:
        (controls, boxes) = _parts(page, query)
        broken = False
    except InputError as error:
        notice = f"This link cannot be opened, so the page shows its usual start.\n{error}"
        (controls, boxes) = _parts(page, {})
        broken = True
    boot: dict[str, object] = {
        "page": page.path,
        "title": page.title,
        "notice": notice,
        "broken": broken,
        "rebuilds": "rebuild" in page.actions,
    }
    results = html.Main(
        [
            html.Div(id="notice", role="alert", hidden=True),
            html.Div("Computing…", id="status", role="status"),
            html.P(_STARTING, id="starting", className="notes", role="status"),
            slot("unsafe"),
            html.Div(boxes, id="results"),
            slot("undo", "undo", role="status"),
        ],
        tabIndex=-1,
        id="main",
    )
    panel = html.Aside(controls, id="controls", **attributes(aria_label="Settings"))
    closed = attributes(aria_expanded="false", aria_controls="controls")
    drawer = html.Button("Change the settings", className="drawer", **closed)
    return [
        html.A("Skip to the results", href="#main", className="skip"),
        _header(page, prefix),
        html.Div([drawer, panel, results] if controls else [results], className="workspace"),
    ], boot


def register(app: Dash, prefix: str, service: Service) -> None:
    def lay_out(path: object, search: object, fragment: object) -> tuple[object, object]:
        parts, boot = page_at(path, search, prefix, fragment)
        return parts, boot | {"starting": service.starting}

    index = _INDEX.read_text(encoding="utf-8")
    index = index.replace("RESULTS_CSS", results_css()).replace("ICON", _icon())
    app.index_string = index.replace("PREFIX", prefix.rstrip("/"), 1)
    app.layout = html.Div(
        [
            dcc.Location(id="address"),
            dcc.Store(id="boot"),
            html.Div(id="page"),
        ]
    )
    app.callback(
        Output("page", "children"),
        Output("boot", "data"),
        Input("address", "pathname"),
        State("address", "search"),
        State("address", "hash"),
    )(lay_out)
    app.clientside_callback(
        ClientsideFunction("harvest", "booted"),
        Input("boot", "data"),
        prevent_initial_call=True,
    )
