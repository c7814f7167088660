"""How finely an operating model is stepped, and what its stocks grow by in each step."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.fishery import Fishery
from ..model.growth import Logistic
from ..model.reach import log_stock_span
from ..support.arrays import Floats
from .clock import halvings_for
from .lookup import Span, growth_pieces, nodes_between
from .model import OperatingModel

# Each plausible stock has a table for each length of step, so these are kept few, coarse and
# shallow. They then err by about 0.01% of r.
PLAUSIBLE_PARTS, _PLAUSIBLE_BITS, _PLAUSIBLE_DEEPEST = 8, 5, -20.0


class GrowthTables(NamedTuple):
    pieces: Floats  # a row for each duration, in which the stocks' tables follow each other
    # Logistic stocks need no table, as x grows to x/(decay + crowding x). These are the two terms,
    # exp(−r t) and (1 − exp(−r t))/K, by duration, term and stock.
    logistic: Floats = np.zeros((0, 2, 0))


def each_stock(model: OperatingModel) -> tuple[Fishery, ...]:
    """Each plausible stock in its own units, or the one that is known."""
    return model.stocks.around(model.fishery) if model.stocks else (model.fishery,)


def _extremes(model: OperatingModel, sds: float) -> list[tuple[Fishery, float]]:
    """Each stock with its fleet at its strongest, and how far z strays."""
    stocks, conditions = each_stock(model), model.conditions
    if model.creep > 0:
        strongest = (1 + model.creep) ** (math.ceil(model.fishery.horizon) - 1)
        stocks = tuple(replace(one, most=one.most * strongest) for one in stocks)
    swings = conditions.swing(sds).tolist() if conditions else [0.0] * len(stocks)
    return list(zip(stocks, swings, strict=True))


@lru_cache(maxsize=8)
def halvings_of(model: OperatingModel, switches: bool) -> int:
    """As fine as four stocks in five need, and at most one halving coarser than any needs."""
    if model.halvings is not None:
        return model.halvings
    needed = [
        halvings_for(one if swing <= one.most else replace(one, most=swing), switches)
        for one, swing in _extremes(model, 2)
    ]
    return max(math.ceil(np.percentile(needed, 80)), max(needed) - 1) if needed[1:] else needed[0]


@lru_cache(maxsize=4)
def nodes_of(model: OperatingModel) -> tuple[Span, Floats]:
    """The stocks, as a policy sees them, that the tables must cover."""
    ends = np.array([log_stock_span(one, swing) for one, swing in _extremes(model, 5)])
    if (stocks := model.stocks) is None:
        return nodes_between(ends[0, 0], ends[0, 1], bits=8)
    seen = np.log(stocks.capacity * stocks.catchability)[:, None]
    ends = np.maximum(ends, _PLAUSIBLE_DEEPEST) + seen
    return nodes_between(ends.min(), ends.max(), _PLAUSIBLE_BITS)


@lru_cache(maxsize=4)
def growth_tables(model: OperatingModel, durations: tuple[float, ...]) -> GrowthTables:
    stocks, own, lengths = model.stocks, each_stock(model), np.array(durations)
    seen = stocks.capacity * stocks.catchability if stocks else np.ones(1)
    if all(type(one.growth) is Logistic for one in own):
        rates = np.outer(lengths, [-one.growth.r for one in own])
        logistic = np.stack([np.exp(rates), -np.expm1(rates) / seen], axis=1)
        return GrowthTables(np.zeros((lengths.size, 0), np.float32), logistic)
    span, nodes = nodes_of(model)
    tables = np.empty((lengths.size, len(own), 2 * nodes.size - 2), np.float32)
    for place, (one, unit) in enumerate(zip(own, seen, strict=True)):
        tables[:, place] = growth_pieces(one.growth(nodes / unit), span, nodes, lengths)
    return GrowthTables(tables.reshape(lengths.size, -1))
