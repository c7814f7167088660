"""Whether recent years were poor or good, which a fit and its advice must judge alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...policies import ices_advice
from ...scenario import Scenario
from ...support.arrays import Memo
from .projection import Projector

# They are named if this share of the plausible stocks agree, and growth differs by this much.
_AGREED = 0.7
_NOTICEABLE = 0.01


def recent_years(today: ArrayLike) -> str:
    """Say "poor" or "good", or nothing if the years were usual or the stocks disagree.

    Parameters
    ----------
    today
        Each plausible stock's z in the coming year: growth a year, as a share of the stock.
    """
    z = np.asarray(today)
    middle = np.median(z)
    if abs(middle) < _NOTICEABLE or np.mean(z * middle > 0) < _AGREED:
        return ""
    return "poor" if middle < 0 else "good"


@dataclass(frozen=True)
class Conditions:
    """What poor or good recent years do to the advice. Catches are in the biomass unit."""

    kind: str  # "poor" or "good"
    today: float  # the median z
    usual_ices: float  # the advice if that median were 0, with the same stock and doubt
    usual_safe_catch: float | None  # likewise


def conditions_of(scenario: Scenario, years: int, max_risk: float, memo: Memo) -> Conditions | None:
    """None unless recent years were poor or good. The safe catch is for `years` at `max_risk`."""
    added = scenario.uncertainty.productivity_today if scenario.uncertain else ()
    today = scenario.productivity.today + np.array(added or [0.0])
    if not (kind := recent_years(today)):
        return None
    middle = float(np.median(today))
    centred = min(max(scenario.productivity.today - middle, -1), 1)
    productivity = scenario.productivity.model_copy(update={"today": centred})
    usual = scenario.model_copy(update={"productivity": productivity})
    safe_catch = Projector(usual, years, memo).safe_catch(max_risk)
    return Conditions(kind, middle, ices_advice(usual, memo).catch * usual.stock.K, safe_catch)
