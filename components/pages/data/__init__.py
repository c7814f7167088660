"""Your data: from a table of catches to a policy comparison."""

from dash import dcc, html
from dash.development.base_component import Component

from harvest_core.fitting import FitSettings, Market
from harvest_core.fitting.reading import MAX_UPLOAD_BYTES
from harvest_core.scenario import Scenario

from ...controls import Form, button, buttons, fold, only_with, remark, section, slot
from ...frame import answer, card, tools
from ...page import Page, Query
from . import loading, results
from .results import FIT, MARKET

_LIMIT = {"data_limit": str(MAX_UPLOAD_BYTES)}
_FILES = {"data_upload": ".csv,.tsv,.txt,.dat,.xlsx,.ods", **_LIMIT}


def controls(_scenario: Scenario, query: Query) -> list[Component]:
    form = Form(FIT.texts(FIT.linked(query)))
    known = form.controls(FitSettings, "fit.", ["r", "r_cv", "sigma", "sigma_cv"])
    return [
        section("The fit", form.controls(FitSettings, "fit.", ["growth", "estimator", "decimal"])),
        section("What you know already", known),
    ]


def layout(_scenario: Scenario, query: Query) -> list[Component]:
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
    market = Form(MARKET.texts(MARKET.linked(query))).controls(Market, "market.")
    use = card(
        html.H2("Compare policies on this stock"),
        remark("Prices and costs are not in the data, so they must come from you."),
        html.Div(market, className="columns"),
        buttons(
            button("Open in Compare", "open", class_name="primary"),
            button("Save the scenario", "save"),
        ),
        remark(
            "Sensitivity → Stress test will also try your policies at the ends of these intervals."
        ),
    )
    return [
        answer(),
        html.Div([choosing, fold("Or paste a table", paste)], className="card"),
        slot("progress"),
        card(slot("numbers")),
        only_with("numbers", use),
        card(slot("tabs"), slot("switches"), slot("charts")),
        html.Div([slot("columns"), slot("data")], className="card"),
        only_with("numbers", tools(button("Fitted history (CSV)", "download"))),
    ]


PAGE = Page("/data", "Your data", controls, layout, {**results.ACTIONS, **loading.ACTIONS})
