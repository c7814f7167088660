"""Your data: from a table of catches to a policy comparison."""

from dash import html
from dash.development.base_component import Component

from harvest_core.fitting import FitSettings, Market
from harvest_core.scenario import Scenario

from ...controls import Form, button, buttons, only_with, remark, section, slot
from ...frame import answer, card, tools
from ...page import Page, Query
from . import loading, results
from .results import FIT, MARKET
from .table import preview_card, upload_card


def controls(_scenario: Scenario, query: Query) -> list[Component]:
    form = Form(FIT.texts(FIT.linked(query)))
    known = form.controls(FitSettings, "fit.", ["r", "r_cv", "sigma", "sigma_cv"])
    return [
        section("The fit", form.controls(FitSettings, "fit.", ["growth", "estimator", "decimal"])),
        section("What you know already", known),
    ]


def layout(_scenario: Scenario, query: Query) -> list[Component]:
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
        upload_card(),
        slot("progress"),
        card(slot("numbers")),
        only_with("numbers", use),
        card(slot("tabs"), slot("switches"), slot("charts")),
        preview_card(),
        only_with("numbers", tools(button("Fitted history (CSV)", "download"))),
    ]


PAGE = Page("/data", "Your data", controls, layout, {**results.ACTIONS, **loading.ACTIONS})
