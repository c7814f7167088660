"""The boxes that every page's results are laid out in."""

from dash import html
from dash.development.base_component import Component

from .controls import menu, slot


def answer() -> Component:
    """The computed sentence and its notes, which `Reply.tell` fills."""
    return html.Section([slot("finding", aria_live="polite"), slot("notes")], className="finding")


def card(*children: Component) -> Component:
    """Hidden while all its slots are empty."""
    return html.Section(list(children), className="card")


def tools(*children: Component) -> Component:
    """A page's downloads, in a menu that sits in the header where there is room."""
    return menu("Download", list(children), "tools")
