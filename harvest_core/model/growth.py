"""The growth laws as the model uses them."""

import math
from functools import lru_cache

import numpy as np

from ..scenario.laws import (
    FASTEST,
    Allee,
    GeneralizedLogistic,
    Gompertz,
    Growth,
    Logistic,
    with_allee,
)

__all__ = [
    "FASTEST",
    "Allee",
    "GeneralizedLogistic",
    "Gompertz",
    "Growth",
    "Logistic",
    "stiffness",
    "with_allee",
]

_FISHED_STOCKS = np.geomspace(0.25, math.exp(0.1), 9)


@lru_cache(maxsize=512)
def stiffness(growth: Growth) -> float:
    """How fast, at most, a fished stock returns to its equilibrium, in year⁻¹."""
    g = growth(_FISHED_STOCKS)
    return float(np.abs(g[1:] - g[:-1]).max()) / math.log(_FISHED_STOCKS[1] / _FISHED_STOCKS[0])
