"""Scoring rules in one weather: what each earns, and how far it is inside some criteria."""

import math
from dataclasses import dataclass

import numpy as np

from ..evaluation import Criteria, Criterion, Estimate, Scorer, Window, pooled, step_of, tally_of
from ..operating import Record, Weather
from ..scenario.policies import Policy
from ..support.arrays import Floats

_RANKS = 120
# Beyond this multiple of Blim, more stock says nothing more about risk.
_AMPLE = 3.0
# A model has at least this share of the paths, and this many.
_FEWEST_SHARE = 0.01
_FEWEST = 100
_EDITIONS_APART = 10

# What a criterion measures, whatever its level.
Gauge = tuple[str, Window]


def gauge_of(criterion: Criterion) -> Gauge:
    return criterion.measure, criterion.years


@dataclass(frozen=True)
class Quantiles:
    """`stocks[i, j]` is the stock, as a multiple of Blim, that has `chances[j]` under it. The
    worst year's risk has a row for each year, and the other kinds have one."""

    chances: Floats
    stocks: Floats

    def at(self, chance: float) -> Floats:
        place = float(np.interp(chance, self.chances, np.arange(self.chances.size)))
        low = min(int(place), self.chances.size - 2)
        below, above = self.stocks[:, low : low + 2].T
        return below + (place - low) * (above - below)


@dataclass(frozen=True)
class Score:
    """A rule over the reference models. `value` is its mean discounted profit."""

    value: float
    measures: dict[Gauge, Estimate]
    quantiles: dict[Gauge, Quantiles]
    small_profit: float  # a year, against which a level near 0 is measured

    def of(self, criterion: Criterion) -> Estimate:
        return self.measures[gauge_of(criterion)]

    def keeps_to(self, criteria: Criteria) -> bool:
        return all(one.is_met_by(self.of(one).mean) for one in criteria)

    def slack(self, criteria: Criteria) -> Floats:
        """Numbers of about unit size, all of which are at least 0 if the criteria are kept to.

        A counted risk moves in jumps, and is flat where it is 0. The stock at that chance says
        the same and changes smoothly with the rule, so it stands in.
        """
        parts: list[Floats] = [np.ones(1)]
        for one in criteria:
            found = self.of(one).mean
            if one.is_risk:
                parts.append(self.quantiles[gauge_of(one)].at(one.level) - 1)
            elif one.at_least or one.measure.startswith("mean_"):
                least = self.small_profit if one.measure == "mean_profit" else 1e-30
                room = -one.excess(found) / max(abs(one.level), least)
                parts.append(np.array([room]).clip(-_AMPLE, _AMPLE))
            else:
                parts.append(np.array([math.sqrt(max(one.level, 0)) - math.sqrt(found)]))
        return np.concatenate(parts)


class Judge:
    """Scores each rule once.

    Parameters
    ----------
    scorer
        Gives the reference models, and plans the rules.
    criteria
        Those whose measures are kept. Their levels do not matter.
    paths, edition
        The futures that all the rules share. The models divide them by weight, and each has its
        own weather, so that together they see as many different futures.
    """

    def __init__(self, scorer: Scorer, criteria: Criteria, paths: int, edition: int) -> None:
        self._scorer = scorer
        self._criteria = {gauge_of(one): one for one in criteria}
        seed = scorer.scenario.simulation.seed
        fewest = max(_FEWEST, _FEWEST_SHARE * paths)
        self._evaluations = []
        for place, (truth, share) in enumerate(zip(scorer.truths, scorer.shares, strict=True)):
            own = truth.paths_for(round(max(share * paths, fewest)))
            weather = Weather(seed, own, edition + _EDITIONS_APART * place)
            self._evaluations.append(truth.evaluation(weather))
        planned = scorer.truths[0].model
        self._small_profit = 0.05 * planned.peak.msy * planned.scales.money
        self._scores: dict[Policy, Score] = {}

    def __call__(self, rule: Policy) -> Score:
        if rule not in self._scores:
            self._scores[rule] = self._score(rule)
        return self._scores[rule]

    @property
    def scored(self) -> list[Score]:
        """Of every rule so far."""
        return list(self._scores.values())

    def _score(self, rule: Policy) -> Score:
        scorer = self._scorer
        plan = scorer.plan(rule)
        tallies = []
        stocks = []
        batches: list[Floats] = []

        def watch(record: Record) -> None:
            batches.append(record.year_end_stock / np.maximum(record.thresholds.limit, 1e-20))

        for truth, evaluation in zip(scorer.truths, self._evaluations, strict=True):
            strategy = evaluation.strategy(rule, truth.meeting(plan))
            run = (truth.model, strategy, evaluation.weather, scorer.windows)
            tallies.append(tally_of(*run, step=step_of(rule), watch=watch))
            stocks.append(np.hstack(batches))
            batches.clear()
        return Score(
            value=float(scorer.shares @ [tally["profit"].mean() for tally in tallies]),
            measures={
                gauge: pooled(one, tallies, scorer.shares, scorer.windows, same_weather=False)
                for gauge, one in self._criteria.items()
            },
            quantiles={
                gauge: _quantiles(one, stocks, scorer.shares)
                for gauge, one in self._criteria.items()
                if one.is_risk
            },
            small_profit=self._small_profit,
        )


def _quantiles(risk: Criterion, by_model: list[Floats], shares: Floats) -> Quantiles:
    """Each model has its stocks by year and path, and gives evenly spaced ones by its share."""
    first, last = risk.years or (1, None)
    rows = [stocks[first - 1 : last] for stocks in by_model]
    if risk.measure == "risk_ever":
        rows = [stocks.min(axis=0, keepdims=True) for stocks in rows]
    elif risk.measure == "risk_average":
        rows = [stocks.reshape(1, -1) for stocks in rows]
    rows = [np.sort(stocks, axis=1) for stocks in rows]
    if rows[1:]:
        counts = np.rint(shares * sum(stocks.shape[1] for stocks in rows)).astype(int)
        picked = [
            stocks[:, ((np.arange(count) + 0.5) * stocks.shape[1] / max(count, 1)).astype(int)]
            for stocks, count in zip(rows, counts, strict=True)
        ]
        rows = [np.sort(np.hstack(picked), axis=1)]
    count = rows[0].shape[1]
    ranks = np.unique(np.geomspace(1, count, _RANKS).round().astype(int)) - 1
    return Quantiles(ranks / count, np.minimum(rows[0][:, ranks], _AMPLE))
