"""Another tool's posterior draws of the reference points, as JABBA writes them."""

import re
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..scenario.parameters import quoted
from ..support.arrays import Floats
from .cells import number_in
from .files.sheets import Sheet

# By the name that we use: the headings that mean it, without their case and punctuation.
_HEADINGS = {
    "Fmsy": ("fmsy", "hmsy"),
    "Bmsy": ("bmsy", "sbmsy"),
    "MSY": ("msy",),
    "stock": ("stock", "bbmsy"),
    "BmsyK": ("bmsyk",),
}
_FEWEST = 10
_LINES_SEARCHED = 30


@dataclass(frozen=True)
class Draws:
    """A value for each draw. Masses are in the file's own unit."""

    fmsy: Floats
    bmsy: Floats
    status: Floats  # today's B/Bmsy
    bmsy_over_k: Floats | None
    source: str
    notes: list[str]


def read_draws(sheets: list[Sheet]) -> Draws:
    """From the first sheet that has two of Fmsy, Bmsy and MSY, and `stock` for B/Bmsy."""
    for sheet in sheets:
        for start, (_, cells) in enumerate(sheet.rows[:_LINES_SEARCHED]):
            places = _places(cells, sheet)
            if "stock" in places and len(places.keys() & {"Fmsy", "Bmsy", "MSY"}) >= 2:
                return _draws(sheet, start, places)
    raise InputError(
        f"{sheets[0].name} has no row of headings with two of Fmsy, Bmsy and MSY, and stock for "
        "today's B/Bmsy. Name its columns so; BmsyK may give the shape."
    )


def _places(cells: list[str], sheet: Sheet) -> dict[str, int]:
    plain = [re.sub(r"[\W_]", "", re.sub(r"[(\[].*", "", cell).lower()) for cell in cells]
    places = {}
    for name, headings in _HEADINGS.items():
        if found := next((heading for heading in headings if heading in plain), None):
            if plain.count(found) > 1:
                raise InputError(f"{sheet.name} has two columns called {name}. Keep one of them.")
            places[name] = plain.index(found)
    return places


def _draws(sheet: Sheet, start: int, places: dict[str, int]) -> Draws:
    headings = sheet.rows[start][1]
    rows = sheet.rows[start + 1 :]
    if len(rows) < _FEWEST:
        raise InputError(f"{sheet.name} has {len(rows)} draws. Give at least {_FEWEST}.")
    # R writes the rows' names in a first column that has no heading.
    shift = int(all(len(cells) == len(headings) + 1 for _, cells in rows))
    columns = {}
    for name, place in places.items():
        cells = [(n, row[place + shift] if place + shift < len(row) else "") for n, row in rows]
        columns[name] = _numbers(cells, name, sheet)
    fmsy = columns["Fmsy"] if "Fmsy" in columns else columns["MSY"] / columns["Bmsy"]
    bmsy = columns["Bmsy"] if "Bmsy" in columns else columns["MSY"] / fmsy
    if "MSY" in columns and abs(off := np.median(columns["MSY"] / (fmsy * bmsy)) - 1) > 0.05:
        raise InputError(
            f"In {sheet.name}, MSY is {1 + off:.3g} times Fmsy × Bmsy, and should be that product. "
            "Put MSY and Bmsy in one unit, or remove the column that does not belong."
        )
    years = [
        row[place + shift]
        for place, name in enumerate(headings)
        if name.lower() == "year"
        for _, row in rows
        if place + shift < len(row)
    ]
    if len(set(years)) > 1:
        raise InputError(f"{sheet.name} holds draws of several years. Keep only the last year's.")
    unused = [name for place, name in enumerate(headings) if name and place not in places.values()]
    notes = [f"Columns that were not used: {', '.join(map(quoted, unused[:20]))}."] * bool(unused)
    return Draws(
        fmsy=fmsy,
        bmsy=bmsy,
        status=columns["stock"],
        bmsy_over_k=columns.get("BmsyK"),
        source=sheet.file,
        notes=notes,
    )


def _numbers(cells: list[tuple[int, str]], name: str, sheet: Sheet) -> Floats:
    """Draws have decimals, so a comma is the decimal mark unless some cell has a point."""
    mark = "." if sheet.separator == "," or any("." in cell for _, cell in cells) else ","
    numbers = [number_in(cell, mark) for _, cell in cells]
    for (row, cell), number in zip(cells, numbers, strict=True):
        if number is None or not 0 < number < 1e30:
            raise InputError(
                f"{sheet.name}, row {row}: {name} is {quoted(cell) if cell else 'empty'}. Give a "
                "number above 0, or remove that draw."
            )
    return np.array(numbers, float)
