"""A scenario cut down to few futures and few stocks, for a result that must come at once."""

import numpy as np

from ..model.plausible import PlausibleStocks
from ..scenario import Scenario
from ..scenario.uncertainty import LISTS, Uncertainty

ROUGH_PATHS = 128
ROUGH_STOCKS = 24


def roughly(scenario: Scenario) -> Scenario:
    """The same fishery on a sample of its futures; the scenario itself if it has few already.

    Each sampled stock gets one mirrored pair of futures, so that the standard errors count the
    choice of stocks too. The sample rests on the factors alone, so it holds still in a drag.
    """
    stocks = PlausibleStocks.of(scenario)
    paths = ROUGH_PATHS
    changes: dict[str, object] = {}
    if stocks and len(stocks) > ROUGH_STOCKS:
        # Evenly from the least to the most productive today, which is what risk mostly follows.
        order = np.argsort(stocks.row("r") * stocks.capacity * stocks.row("initial"), kind="stable")
        chosen = order[((np.arange(ROUGH_STOCKS) + 0.5) * len(stocks) / ROUGH_STOCKS).astype(int)]
        lists = dict(zip(LISTS, map(tuple, stocks.factors[:, chosen].tolist()), strict=True))
        changes["uncertainty"] = Uncertainty.model_validate(lists)
        paths = 2 * ROUGH_STOCKS
    if paths < scenario.simulation.paths:
        changes["simulation"] = scenario.simulation.model_copy(update={"paths": paths})
    return scenario.model_copy(update=changes) if changes else scenario
