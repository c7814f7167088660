"""The valued ending: how much more each path's stock is worth at the end than at the start."""

from functools import lru_cache

import numpy as np

from ...model.fishery import Fishery
from ...model.plausible import PlausibleStocks
from ...solvers.ending import rough_stock_value, stock_value
from ...support.arrays import Floats, Integers
from .world import World

_APART = 2000.0  # more than the logarithms of any two stocks can differ


def gain_in_stock_value(model: World, final: Floats, own: Integers) -> Floats:
    """exp(−δT) (J(X_T) − J(X_0)) for each path, in units of p1 K.

    `final` is each path's last stock as a share of the central K, and `own` the place of its
    plausible stock.
    """
    fishery = model.fishery
    stocks = model.stocks
    discount = np.exp(-fishery.delta * fishery.horizon)
    if stocks is None:
        return discount * stock_value(fishery)(final)
    keys, x, gain, ends = _stock_values(stocks, fishery)
    size = stocks.capacity[own]
    first = ends[own]
    last = ends[own + 1] - 1
    left = np.clip(final / size, x[first], x[last])
    node = np.clip(np.searchsorted(keys, np.log(left) + _APART * own) - 1, first, last - 1)
    share = (left - x[node]) / (x[node + 1] - x[node])
    return discount * size * (gain[node] + share * (gain[node + 1] - gain[node]))


@lru_cache(maxsize=2)
def _stock_values(
    stocks: PlausibleStocks, centre: Fishery
) -> tuple[Floats, Floats, Floats, Integers]:
    """All the stocks' tables end to end, so that one search serves them all: rising keys, the
    stocks, their gains, and where each table begins."""
    values = [rough_stock_value(own) for own in stocks.around(centre)]
    return (
        np.concatenate([np.log(one.x) + _APART * place for place, one in enumerate(values)]),
        np.concatenate([one.x for one in values]),
        np.concatenate([one.gain for one in values]),
        np.cumsum([0, *(one.x.size for one in values)]),
    )
