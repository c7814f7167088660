"""The boxes that every page's results are laid out in."""

from dash import html
from dash.development.base_component import Component

from .controls import attributes, slot


def answer() -> Component:
    """The computed sentence and its notes, which `Reply.tell` fills."""
    return html.Section([slot("finding", aria_live="polite"), slot("notes")], className="finding")


def card(*children: Component) -> Component:
    """Hidden while all its slots are empty."""
    return html.Section(list(children), className="card")


def tools(*children: Component) -> Component:
    """Buttons for files, which sit in the header where there is room."""
    return html.Div(
        list(children), className="tools", role="group", **attributes(aria_label="Files")
    )
