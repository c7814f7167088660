"""Another tool's draws, brought to today and thinned to a scenario's plausible stocks."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import exprel, ndtri

from ..reading import Draws, pella_m
from ..support.arrays import Floats

STOCKS = 250
_LOWEST_STATUS = 0.01


def is_carried(draws: Draws, first_year: int | None) -> bool:
    """Whether the draws give the stock before a year's catch, and the advice is for a later year.

    `first_year` is the calendar year of the advice, if it was given.
    """
    if draws.harvest is None or draws.year is None:
        return False
    return first_year is None or first_year > draws.year


def catch_of_their_year(draws: Draws) -> float:
    """The median that their `harvest` implies, in their unit."""
    assert draws.harvest is not None
    return float(np.median(draws.harvest * draws.fmsy * draws.status * draws.bmsy))


def after_their_year(draws: Draws) -> Floats:
    """Each B/Bmsy a year on, by JABBA's equation without noise: B′ = B + growth(B) − H B.

    In units of Bmsy, Pella and Tomlinson's growth is Fmsy s (m − s^(m − 1)) / (m − 1).
    """
    assert draws.harvest is not None
    status = draws.status
    m = 2.0 if draws.bmsy_over_k is None else pella_m(draws.bmsy_over_k)
    # The same, in a form that holds at m = 1 too.
    growth = 1 - np.log(status) * exprel((m - 1) * np.log(status))
    return np.maximum(status * (1 + draws.fmsy * (growth - draws.harvest)), _LOWEST_STATUS)


def central(draws: Draws) -> Draws:
    """One stock with the median MSY and state. Medians do not multiply, so of Bmsy and Fmsy, and
    of the unfished stock and Bmsy's share of it, it has that of the one that the table gave."""

    def median(values: Floats) -> Floats:
        return np.median(values, keepdims=True)

    given = {use.role for use in draws.account.used}
    msy = median(draws.fmsy * draws.bmsy)
    bmsy = (
        msy / median(draws.fmsy) if "fmsy" in given and "bmsy" not in given else median(draws.bmsy)
    )
    peak = None
    if (peaks := draws.bmsy_over_k) is not None:
        peak = median(peaks) if "shape" in given else bmsy / median(draws.bmsy / peaks)
    return replace(draws, fmsy=msy / bmsy, bmsy=bmsy, status=median(draws.status), bmsy_over_k=peak)


def thinned_evenly(draws: Draws) -> Draws:
    """In bands of today's state, and by MSY within each, so that the thinned draws keep both."""
    size = draws.fmsy.size
    count = min(size, STOCKS)
    band = np.argsort(np.argsort(draws.status)) * math.isqrt(STOCKS) // size
    order = np.lexsort((draws.fmsy * draws.bmsy, band))
    kept = order[((np.arange(count) + 0.5) * size / count).astype(int)]
    peaks = draws.bmsy_over_k
    return replace(
        draws,
        fmsy=draws.fmsy[kept],
        bmsy=draws.bmsy[kept],
        status=draws.status[kept],
        bmsy_over_k=None if peaks is None else peaks[kept],
    )


def with_a_years_noise(draws: Draws, sigma: float) -> Draws:
    """Neighbours are alike, so steps of the golden ratio give each run of them every luck."""
    count = draws.status.size
    ranks = np.argsort(np.argsort(np.arange(count) * (math.sqrt(5) - 1) / 2 % 1))
    return replace(draws, status=draws.status * np.exp(sigma * ndtri((ranks + 0.5) / count)))
