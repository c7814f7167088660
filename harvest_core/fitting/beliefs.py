"""Is today's state the data's, or the prior's? The test is another belief about the first year.

Weighting the draws by that belief over the prior estimates the answer under it, and the mean weight
says how well it explains the data. Only a belief that looks to matter is then sampled in full.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..reading import CatchSeries
from ..support.arrays import Floats
from ..support.progress import Progress
from .draws import Draws, draw
from .posterior import Posterior, summarize
from .priors import Prior
from .settings import FitSettings


@dataclass(frozen=True)
class FirstYear:
    """A belief about the first year's stock."""

    words: str  # they follow "the stock was"
    share: float  # the median B/K
    cv: float

    def added_to(self, settings: FitSettings) -> FitSettings:
        return settings.model_copy(update={"initial": self.share, "initial_cv": self.cv})


FIRST_YEARS = {
    "collapsed": FirstYear("collapsed", 0.1, 0.5),
    "depleted": FirstYear("already depleted", 0.3, 0.15),
    "unfished": FirstYear("hardly fished", 0.9, 0.15),
}
# A belief is reasonable unless the data are this many times likelier under the prior.
_RULED_OUT = 3.0
# A stock that never changed by this factor rules out nothing. The model would take its calm for a
# sign of a full stock, but a low one under a steady hand is as calm.
_CONTRAST = 1.5
# The state does not survive if the chance of being overfished moves by this much.
_SHIFT = 0.4


@dataclass(frozen=True)
class OtherAnswer:
    """The posterior under a reasonable belief that today's state does not survive."""

    belief: FirstYear
    posterior: Posterior

    def to_dict(self) -> dict[str, Any]:
        return {
            "initial": self.belief.share,
            "initial_cv": self.belief.cv,
            "posterior": self.posterior.to_dict(),
        }


def other_answer(
    draws: Draws, series: CatchSeries, settings: FitSettings, progress: Progress
) -> OtherAnswer | None:
    """The answer under a reasonable belief that today's state does not survive, if there is one."""
    overfished = np.mean(draws.values["b_over_bmsy"] < 1)
    belief = FIRST_YEARS["depleted" if overfished < 0.5 else "unfished"]
    if not (series.indices and _may_matter(belief, draws)):
        return None
    again = draw(series, belief.added_to(settings), effective=400, rounds=4, progress=progress)
    posterior = summarize(again, series)
    return (
        OtherAnswer(belief, posterior) if abs(posterior.overfished - overfished) > _SHIFT else None
    )


def _may_matter(belief: FirstYear, draws: Draws) -> bool:
    prior = draws.surface.priors["initial"]
    if prior.yours and not prior.low < belief.share < prior.high:
        return False
    history = np.median(draws.biomass, axis=0)
    if history.max() < _CONTRAST * history.min():
        return True
    first = np.log(draws.values["initial"])
    other = Prior.given(belief.share, belief.cv)
    weights = np.exp(_log_density(first, other) - _log_density(first, prior))
    if weights.mean() * _RULED_OUT < 1:
        return False
    overfished = draws.values["b_over_bmsy"] < 1
    # Few draws carry the weight, so this rough estimate gets some slack.
    return bool(abs(np.average(overfished, weights=weights) - overfished.mean()) > 0.75 * _SHIFT)


def _log_density(logs: Floats, prior: Prior) -> Floats:
    return -(((logs - math.log(prior.median)) / prior.log_sd) ** 2) / 2 - math.log(prior.log_sd)
