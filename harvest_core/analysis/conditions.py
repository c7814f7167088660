"""Whether recent years were poor or good, which a fit and its advice must judge alike."""

import numpy as np
from numpy.typing import ArrayLike

# They are named if this share of the plausible stocks agree, and growth differs by this much.
_AGREED, _NOTICEABLE = 0.7, 0.01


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
