"""What a production model's stocks grow by in each step."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.growth import Logistic
from ...model.reach import log_stock_span
from ...support.arrays import Floats
from ...support.interpolation import Span, nodes_between
from .lookup import growth_pieces
from .time_steps import extremes
from .world import World

# Each plausible stock has a table for each length of step, so these are kept few, coarse and
# shallow. They then err by about 0.01% of r.
PLAUSIBLE_PARTS = 8
_PLAUSIBLE_BITS = 5
_PLAUSIBLE_DEEPEST = -20.0


class GrowthTables(NamedTuple):
    pieces: Floats  # a row for each duration, in which the stocks' tables follow each other
    # Logistic stocks need no table, as x grows to x/(decay + crowding x). These are the two terms,
    # exp(−r t) and (1 − exp(−r t))/K, by duration, term and stock.
    logistic: Floats = np.zeros((0, 2, 0))


@lru_cache(maxsize=4)
def nodes_of(model: World) -> tuple[Span, Floats]:
    """The stocks, as a policy sees them, that the tables must cover."""
    ends = np.array([log_stock_span(one, swing) for one, swing in extremes(model, 5)])
    if (stocks := model.stocks) is None:
        return nodes_between(ends[0, 0], ends[0, 1], bits=8)
    seen = np.log(stocks.capacity * stocks.catchability)[:, None]
    ends = np.maximum(ends, _PLAUSIBLE_DEEPEST) + seen
    return nodes_between(ends.min(), ends.max(), _PLAUSIBLE_BITS)


@lru_cache(maxsize=4)
def growth_tables(model: World, durations: tuple[float, ...]) -> GrowthTables:
    stocks = model.stocks
    own = model.each_stock()
    lengths = np.array(durations)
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
