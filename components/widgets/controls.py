"""Controls, made from the parameters' declarations. Each holds text; only the server parses it."""

import json
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from harvest_core.presentation.common import title_of
from harvest_core.scenario import (
    Amount,
    Choice,
    Conversions,
    Flag,
    Number,
    Parameter,
    Quantity,
    Units,
)
from harvest_core.scenario.schema import Table, parameters

from .stops import stops_for, text_of
from .units import UNIT, amount_of, options_for, texts_for, with_units

_YES_OR_NO = {"false": "No", "true": "Yes"}


def attributes(**values: object) -> dict[str, Any]:
    """data-* and aria-* attributes, which cannot be keyword arguments."""
    return {key.replace("_", "-"): value for key, value in values.items()}


def slot(name: str, class_name: str = "", **extras: Any) -> Component:
    """A place that the server's replies fill with HTML."""
    return html.Div(className=class_name, **attributes(data_slot=name, **extras))


def only_with(name: str, child: Component) -> Component:
    """Shown while the replies have filled the slot `name`, whether or not the page has one."""
    return html.Div(child, hidden=True, **attributes(data_with=name))


def button(
    text: str, action: str, value: object = "", class_name: str = "", **extras: Any
) -> Component:
    data = attributes(data_action=action, data_value=str(value), **extras)
    return html.Button(text, type="button", className=f"button {class_name}", **data)


def link(text: str, to: str) -> Component:
    """To another page, with the current fishery. `to` may add to the address's query."""
    return html.A(text, href="#", **attributes(data_to=to))


def buttons(*children: Component) -> Component:
    return html.Div(list(children), className="buttons")


def section(title: str, children: list[Component]) -> Component:
    return html.Section([html.H2(title), *children], className="group")


def fold(title: str, children: list[Component], *, opened: bool = False) -> Component:
    return html.Details([html.Summary(title), *children], className="fold", open=opened)


def menu(title: str, children: list[Component], class_name: str = "") -> Component:
    """It opens over the page, and closes once something in it is chosen: see assets/buttons.js."""
    return html.Details([html.Summary(title), html.Div(children)], className=f"menu {class_name}")


def fresh(children: list[Component]) -> Component:
    """Rebuilt controls. A new id stops React from reusing the old ones, with what they held."""
    return html.Div(children, id=f"fresh-{secrets.token_hex(4)}")


def remark(text: str) -> Component:
    return html.P(text, className="help")


def texts_of(table: Table, prefix: str, conversions: Conversions | None = None) -> dict[str, str]:
    """With `conversions`, a stock, catch or effort has a second field for its unit."""
    texts: dict[str, str] = {}
    for key, parameter in parameters(type(table)).items():
        if conversions and (amount := amount_of(parameter)):
            texts |= texts_for(prefix + key, amount, getattr(table, key), conversions)
        else:
            texts[prefix + key] = text_of(getattr(table, key))
    return texts


def under(prefix: str, fields: Mapping[str, str]) -> dict[str, str]:
    """The fields whose keys start with `prefix`, without it."""
    return {
        key.removeprefix(prefix): text for key, text in fields.items() if key.startswith(prefix)
    }


@dataclass(frozen=True)
class Form:
    """Builds controls that show `texts`. With `conversions`, amounts get a list of units."""

    texts: Mapping[str, str]
    units: Units = field(default_factory=Units)
    conversions: Conversions | None = None
    start: Mapping[str, str] = field(default_factory=dict)  # what Reset restores, if not `texts`
    resettable: bool = True

    def controls(
        self, table: type[Table], prefix: str, keys: Iterable[str] = ()
    ) -> list[Component]:
        declared = parameters(table)
        return [self.control(prefix + key, declared[key]) for key in keys or declared]

    def control(self, key: str, parameter: Parameter, *, telling: float | None = None) -> Component:
        text = self.texts.get(key, "")
        title: list[Any] = [title_of(parameter)]
        slider: list[Component] = []
        beside: list[Component] = []
        box: Component
        if isinstance(parameter, Flag | Choice):
            options = parameter.options if isinstance(parameter, Choice) else _YES_OR_NO
            box = _select(key, options, text)
        else:
            longest = max(getattr(parameter, "longest", 0), 200)
            box = _box(key, text, longest)
        if (amount := amount_of(parameter)) and self.conversions and key + UNIT in self.texts:
            beside = [_unit_list(key, amount, self.texts[key + UNIT], self.conversions)]
        elif isinstance(parameter, Number):
            title.append(html.Small(self.units.fill(parameter.unit), **attributes(data_unit=key)))
        if isinstance(parameter, Number) and parameter.scale != "none":
            slider = [_slider(self._spanned(parameter), self._value(key, parameter), telling)]
        label = html.Label(title, htmlFor=_label_target(key))
        start = {k: self.start.get(k, self.texts[k]) for k in (key, key + UNIT) if k in self.texts}
        data = attributes(data_control=key, data_start=json.dumps(start))
        if isinstance(parameter, Number) and parameter.under:
            data["data-under"] = f"{key.rpartition('.')[0]}.{parameter.under}"
        undo = f"Reset {parameter.label} to {start.get(key) or 'empty'}"
        reset = html.Button("↺", className="reset", title=undo, **attributes(aria_label=undo))
        kinds = (kind.__name__.lower() for kind in type(amount or parameter).__mro__)
        help_id = f"help-{key.replace('.', '-')}"
        return html.Div(
            [
                html.Div([label, *[reset] * self.resettable, box, *beside], className="line"),
                *slider,
                html.P(className="echo", **attributes(data_hint=key)),
                html.P(className="error", role="alert", **attributes(data_error=key)),
                *([html.P(parameter.help, className="help", id=help_id)] if parameter.help else []),
            ],
            className=f"control {next(kind for kind in kinds if kind[0] != '_')}",
            **data,
        )

    def _spanned(self, number: Number) -> Number:
        """A catch's slider runs to twice MSY."""
        if isinstance(number, Amount) and number.kind == "catch" and self.conversions:
            return replace(number, slider=(0, 2 * (self.conversions.size_of("MSY", "catch") or 0)))
        return number

    def _value(self, key: str, number: Number) -> float | None:
        """The bare number that a box holds, if it holds a valid one."""
        pair = {name: self.texts.get(name, "") for name in (key, key + UNIT)}
        try:
            value = number.check(with_units(pair)[key])
            if isinstance(value, Quantity) and isinstance(number, Amount) and self.conversions:
                return float(self.conversions.convert(number, value))
        except ValueError:
            return None
        return None if isinstance(value, Quantity) else value


def _unit_list(key: str, amount: Amount, chosen: str, conversions: Conversions) -> Component:
    options = options_for(amount.kind, conversions)
    options.setdefault(chosen, (chosen, 0.0))
    listed = [
        html.Option(label, value=unit, selected=unit == chosen, **attributes(data_size=size))
        for unit, (label, size) in options.items()
    ]
    name = f"Unit of {amount.label}"
    data = attributes(data_field=key + UNIT, data_kind=amount.kind, aria_label=name)
    return html.Select(listed, className="unit", **data)


def _select(key: str, options: Mapping[str, str], chosen: str) -> Component:
    """The browser's own list: Dash's dropdown has a hidden tab stop, and is awkward on a phone."""
    listed = [
        html.Option(text, value=name, selected=name == chosen) for name, text in options.items()
    ]
    return html.Select(listed, id=_label_target(key), **attributes(data_field=key))


def _box(key: str, text: str, longest: int) -> Component:
    """The place where boxes.js puts one. React would rewrite Dash's own under the user's hand."""
    data = attributes(
        data_box=key, data_text=text, data_id=_label_target(key), data_longest=longest
    )
    return html.Div(className="box", **data)


def _label_target(key: str) -> str:
    return f"field-{key.replace('.', '-')}"


def only_when(key: str, values: str, children: list[Component]) -> Component:
    """Controls that show while the field or tab `key` has one of the space-separated `values`."""
    return html.Div(children, **attributes(data_when=key, data_is=values))


def hidden(key: str, text: str) -> Component:
    return html.Div(hidden=True, **attributes(data_held=key, data_text=text))


def _slider(number: Number, value: float | None, telling: float | None) -> Component:
    """The place where sliders.js puts one."""
    stops = " ".join(stops_for(number, value, telling))
    return html.Div(className="slider", **attributes(data_stops=stops))
