"""The values at which a slider stops. A typed value need not be one of them."""

import math
from fractions import Fraction

import numpy as np

from harvest_core.scenario import Number, Quantity, exact_text


def stops_for(number: Number, value: float | None, telling: float | None = None) -> list[str]:
    """`telling` is a size at which a price fall or a cost matters; its slider reaches past it."""
    low, high = number.slider or (number.low, number.high)
    if number.scale == "months":
        months = [text_of(month / 12) for month in range(1, 13)]
        return months + [exact_text(half / 2) for half in range(3, 21)]
    if number.scale == "relative":
        centre = value or telling or 1.0
        low, high = centre / 10, centre * 10
        if telling:
            low, high = min(centre, telling) / 100, max(high, 5 * telling)
        values = [centre, *_rounded(np.geomspace(low, high, 100))]
        if number.low == 0:
            values.append(0.0)
    elif number.scale == "log":
        values = _rounded(np.geomspace(low, high, 61))
    else:
        steps = (m * 10.0**power for power in range(-4, 4) for m in (1, 5))
        step = next(step for step in steps if (high - low) / step <= 300 and step >= number.whole)
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        values = [round(k * step, 10) for k in multiples]
    return [text_of(v) for v in sorted(set(values)) if number.low <= v <= number.high]


def _rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.2g}") for value in values]


def text_of(value: object) -> str:
    """What a control shows for a value. It reads back as exactly that value."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        separator = "; " if any(isinstance(one, Quantity) for one in value) else ", "
        return ("\t" if value and isinstance(value[0], str) else separator).join(
            map(text_of, value)
        )
    if isinstance(value, Quantity) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = exact_text(value)
    # Under a million, a single comma could be taken for a decimal one.
    if isinstance(value, float) and 1e6 <= value < 1e15:
        return f"{value:,}".removesuffix(".0")
    if len(text) > 12 and float(fraction := Fraction(value).limit_denominator(12)) == value:
        return str(fraction)
    return text
