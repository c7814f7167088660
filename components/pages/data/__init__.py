"""Your data: from a table of catches to a policy comparison."""

from dash import html
from dash.development.base_component import Component

from harvest_core.fitting import FitSettings, Market
from harvest_core.scenario import Scenario

from ...page import Page, Query
from ...widgets.controls import (
    Form,
    button,
    buttons,
    fold,
    link,
    only_when,
    only_with,
    remark,
    section,
    slot,
)
from ...widgets.frame import answer, card, tools
from . import loading, results
from .market import MARKET
from .results import FIT, fit_settings
from .table import upload_card


def controls(_scenario: Scenario, query: Query) -> list[Component]:
    settings = fit_settings(query).linked(query)
    usual = FitSettings()
    form = Form(FIT.texts(settings))

    def known(title: str, *names: str) -> Component:
        keys = [
            key for name in names for key in (name, f"{name}_cv") if key in FitSettings.model_fields
        ]
        given = any(getattr(settings, key) != getattr(usual, key) for key in keys)
        return fold(title, form.controls(FitSettings, "fit.", keys), opened=given)

    choices = ["growth", "estimator", "index_time", "decimal"]
    return [
        section("The fit", form.controls(FitSettings, "fit.", choices)),
        section(
            "What you know already",
            [
                remark("What you give here replaces the weak priors in the table of estimates."),
                known("Today's stock", "state", "today"),
                known("Growth rate", "resilience", "r"),
                known("MSY or carrying capacity", "msy", "K"),
                known("The first year's stock", "initial"),
                known("Noise in the stock and the index", "sigma", "index_error"),
                known("Changes in the sea and the fleet", "productivity", "creep"),
                only_when("fit.growth", "generalized-logistic", [known("The exponent b", "b")]),
            ],
        ),
    ]


def layout(_scenario: Scenario, query: Query) -> list[Component]:
    market = Form(MARKET.texts(MARKET.linked(query))).controls(Market, "market.")
    use = card(
        html.H2("Get advice, or compare policies"),
        remark("Prices and costs are optional."),
        html.Div(market, className="columns"),
        buttons(
            button("Open in Advice", "open", "advice", class_name="primary"),
            button("Open in Compare", "open", class_name="primary"),
        ),
        remark(
            "The scenario carries this fit's doubt and any failed check. Sensitivity → Stress test "
            "also tries your policies at the extremes that the data allow without priors."
        ),
    )
    return [
        answer(),
        card(slot("adopted"), slot("changed")),
        upload_card(),
        card(slot("both-ways")),
        card(slot("numbers")),
        card(slot("checks", "checks"), slot("progress")),
        only_with("numbers", use),
        card(slot("tabs"), slot("switches"), slot("charts")),
        html.P(
            [
                "Is the stock assessed already? Start from ",
                link("its reference points or draws", "/new"),
                ".",
            ],
            className="help elsewhere",
        ),
        only_with("numbers", tools(button("Fitted history (CSV)", "download"))),
    ]


PAGE = Page(
    path="/data",
    title="Your data",
    question="Fit your catches and catch rates",
    controls=controls,
    results=layout,
    actions={**results.ACTIONS, **loading.ACTIONS},
)
