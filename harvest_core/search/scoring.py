"""Scoring rules in one weather: what each earns, and how far it is inside some limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..evaluation import (
    MEASURES,
    Estimate,
    Evaluation,
    PerPath,
    estimates_of,
    outcome_of,
    path_values,
)
from ..operating import Weather
from ..policies import plan_policy
from ..scenario.policies import Policy
from ..support.arrays import Floats

# The level of each limited measure, in the scenario's units. At most one of them is a risk.
Levels = Mapping[str, float]

_RANKS = 120
# Beyond this multiple of Blim, more stock says nothing more about risk.
_AMPLE = 3.0


def is_risk(measure: str) -> bool:
    return measure.startswith("risk_")


def excess(measure: str, found: float, level: float) -> float:
    """How far a measure is on the wrong side of its level; negative if it is inside."""
    return level - found if MEASURES[measure].higher_is_better else found - level


def missed(measures: Mapping[str, Estimate], levels: Levels) -> list[str]:
    """The measures that are beyond their levels."""
    return [key for key, level in levels.items() if excess(key, measures[key].mean, level) > 0]


@dataclass(frozen=True)
class Score:
    """`quantiles[i, j]` is the stock, as a multiple of Blim, that has `chances[j]` under it. The
    worst year's risk has a row for each year, and the other kinds have one."""

    measures: dict[str, Estimate]
    chances: Floats
    quantiles: Floats

    @property
    def value(self) -> float:
        return self.measures["discounted_profit"].mean

    def slack(self, levels: Levels) -> Floats:
        """Numbers of about unit size, all of which are at least 0 if the levels are kept to.

        A counted risk moves in jumps, and is flat where it is 0. The stock at that chance says
        the same and changes smoothly with the rule, so it stands in.
        """
        parts = [np.ones(1)]
        for key, level in levels.items():
            found = self.measures[key].mean
            if is_risk(key):
                place = float(np.interp(level, self.chances, np.arange(self.chances.size)))
                low = min(int(place), self.chances.size - 2)
                below, above = self.quantiles[:, low : low + 2].T
                parts.append(below + (place - low) * (above - below) - 1)
            elif MEASURES[key].higher_is_better:
                parts.append(np.array([found / max(level, 1e-300) - 1]).clip(max=_AMPLE))
            else:
                parts.append(np.array([math.sqrt(max(level, 0)) - math.sqrt(found)]))
        return np.concatenate(parts)


class Judge:
    """Scores each rule once.

    Parameters
    ----------
    evaluation
        Gives the world and the errors of management.
    weather
        The paths that all the rules share.
    risk
        The kind whose quantiles are kept: "average", "ever" or "worst_year".
    """

    def __init__(self, evaluation: Evaluation, weather: Weather, risk: str) -> None:
        self._evaluation = evaluation
        self._weather = weather
        self._risk = risk
        self._scores: dict[Policy, Score] = {}

    def __call__(self, rule: Policy) -> Score:
        if rule not in self._scores:
            evaluation = self._evaluation
            model = self._evaluation.model
            strategy = evaluation.strategy(rule, plan_policy(rule, evaluation.planner))
            outcome = outcome_of(model, strategy, self._weather, year_ends=True)
            paths = path_values(PerPath(*outcome["per_path"]), evaluation.scales)
            measures = estimates_of(paths, outcome["under_by_year"])
            self._scores[rule] = Score(measures, *self._quantiles(outcome["over_limit"]))
        return self._scores[rule]

    def _quantiles(self, stocks: Floats) -> tuple[Floats, Floats]:
        if self._risk != "worst_year":
            stocks = (stocks.min(axis=0) if self._risk == "ever" else stocks).reshape(1, -1)
        count = stocks.shape[1]
        ranks = np.unique(np.geomspace(1, count, _RANKS).round().astype(int)) - 1
        return ranks / count, np.minimum(np.sort(stocks, axis=1)[:, ranks], _AMPLE)
