"""The best rule of a family within limits, for the fishery as it is.

Rules are run over all the plausible stocks, with the errors of management and any good and bad
years. Three sets of paths keep the search honest: one to search on, a larger one on which the
answer is brought within its limits with a margin, and a fresh one on which it is reported.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..evaluation import MEASURES, Evaluation, PolicyResult
from ..model.plausible import paths_in
from ..operating import Weather, model_of
from ..scenario import Scenario
from ..scenario.parameters import Choice
from ..scenario.policies import Policy
from ..support.arrays import Floats, Memo, no_memo, remembering
from ..support.lazy import cached_property
from ..support.progress import Progress, part_of, unwatched
from .families import Family
from .response import Box, Climb, Surface, Trial, merit, shortfall, spread
from .scoring import Judge, Levels, excess, is_risk, missed

_SCAN_PATHS = 400
_SEARCH_PATHS = 2000
# The sets that check and report are halved for a search larger than this.
_CHECK_PATHS = 20_000
_LARGE = 50
# Standard errors kept between a rule's measure and its level, so that it holds afresh too.
_MARGIN = 1.0
# By the number of coordinates. A trend rule's two make narrow peaks, which need a close scan.
_STARTS = {1: 24, 2: 120, 3: 36, 4: 48}
_PEAKS = 3
_CORRECTIONS = 4
_HALVINGS = 4
_RETRIES = 3

AIM = Choice(
    label="Aim",
    options={"profit": "Profit", "catch": "Catch"},
    help="What is made greatest, with later years counting less. Without prices it is the catch.",
)


def aimed(scenario: Scenario, aim: str) -> Scenario:
    """The scenario whose discounted profit is the aim."""
    return scenario.without_prices() if aim == "catch" and scenario.priced else scenario


def search_size(scenario: Scenario) -> float:
    """The horizon, times the steps in a month. A search takes time in proportion."""
    return scenario.simulation.horizon * model_of(scenario).steps_a_month()


@dataclass(frozen=True)
class Found:
    """`result` is on fresh paths. If it `missed` a level, its rule came nearest to them all."""

    result: PolicyResult
    missed: list[str]
    idle: bool  # whether it is the rule that fishes least
    least_risk: float | None = None  # set if even the least fishing is over the risk level

    @property
    def rule(self) -> Policy:
        return self.result.policy


class RuleSearch:
    """Searches one family in one scenario. An answer does not depend on what was asked before.

    Parameters
    ----------
    scenario
        The fishery. Its policies play no part.
    family
        The rules to choose among.
    risk
        The kind of risk that levels may limit: "average", "ever" or "worst_year".
    memo
        Where answers are kept.
    """

    def __init__(
        self, scenario: Scenario, family: Family, risk: str = "worst_year", memo: Memo = no_memo
    ) -> None:
        self._scenario = scenario
        self._family = family
        self._risk = risk
        self._memo = remembering(memo)
        self._measure = f"risk_{risk}"
        self._paths = _CHECK_PATHS // (2 if search_size(scenario) > _LARGE else 1)
        self.fresh = Evaluation(scenario, memo=memo, weather=self._weather(self._paths, 3))
        past = (scenario.past_index(), scenario.observed_index())
        settings = (scenario.management, past, scenario.simulation.seed)
        self._key = ("best rule", self.fresh.model, self.fresh.scales, *settings, family)

    def _weather(self, paths: int, edition: int) -> Weather:
        return Weather(self._scenario.simulation.seed, paths_in(self._scenario, paths), edition)

    @cached_property
    def _scan(self) -> Judge:
        return Judge(self.fresh, self._weather(_SCAN_PATHS, 1), self._risk)

    @cached_property
    def _check(self) -> Judge:
        return Judge(self.fresh, self._weather(self._paths, 2), self._risk)

    @property
    def _least(self) -> Policy:
        return self._family.rule_at(self._family.safest)

    @property
    def safest(self) -> PolicyResult:
        """The rule that fishes least, on the fresh paths."""
        return self._afresh(self._family.safest)

    def best(self, levels: Levels, progress: Progress = unwatched) -> Found:
        """The best rule found whose measures keep to `levels`, in the scenario's units."""
        levels = {key: top for key, top in sorted(levels.items()) if top < 1 or not is_risk(key)}
        risk = self._measure
        if risk in levels and (least := self.safest.measures[risk].mean) > levels[risk]:
            return Found(self.safest, missed(self.safest.measures, levels), True, least)
        point = self._point(levels, progress)
        result = self._afresh(point)
        idle = result.measures["time_closed"].mean == 1 or result.policy == self._least
        return Found(result, missed(result.measures, levels), idle)

    def _point(self, levels: Levels, progress: Progress) -> Floats:
        def find() -> Floats:
            others = {key: level for key, level in levels.items() if not is_risk(key)}
            if others == levels or self._surely_binds(levels, others):
                return self._find(self._starts, levels, progress)
            # The rule that is best at any risk comes first, since it may be safe enough.
            free = self._point(others, part_of(progress, 0, 0.5))
            risk = {self._measure: levels[self._measure]}
            amply = self._afresh(free).measures[self._measure].mean <= risk[self._measure] / 2
            if amply or self._holds(free, risk, self._inside(risk, free)):
                return free
            return self._find(np.vstack([free, self._starts]), levels, part_of(progress, 0.5, 1))

        return self._memo((*self._key, *levels.items()), lambda: {"point": find()})["point"]

    def _surely_binds(self, levels: Levels, others: Levels) -> bool:
        """Whether even a first guess at the best rule at any risk is well over the level."""
        guess = Climb(self._trial(self._scan, others), self._starts).leader
        risk = self._scan(self._family.rule_at(guess)).measures[self._measure]
        return risk.mean - 2 * risk.se > levels[self._measure]

    def _afresh(self, point: Floats) -> PolicyResult:
        return self.fresh.result(self._family.rule_at(point))

    @cached_property
    def _starts(self) -> Floats:
        size = self._family.safest.size
        return np.vstack([self._family.safest, spread(_STARTS[size], size)])

    @cached_property
    def _unit(self) -> float:
        """A value that counts as large here."""
        values = [self._scan(self._family.rule_at(point)).value for point in self._starts]
        return max(abs(max(values)), 0.01 * float(np.ptp(values))) or 1.0

    def _trial(self, judge: Judge, levels: Levels) -> Trial:
        def trial(point: Floats) -> Floats:
            score = judge(self._family.rule_at(point))
            return np.append(score.value / self._unit, score.slack(levels))

        return trial

    def _climb(self, starts: Floats, levels: Levels, progress: Progress) -> tuple[Climb, Surface]:
        """Far and wide on few paths, and then nearby on more."""
        size = starts.shape[1]
        progress(0)
        rough = Climb(self._trial(self._scan, levels), starts)
        progress(0.1)
        # The value may have several peaks, so the climb starts from a few places far apart.
        boxes = [
            rough.run(Box.around(start, 0.2), [3 * size, 2 * size])[0]
            for start in rough.leaders(_PEAKS, apart=0.35)
        ]
        box = min(boxes, key=lambda one: float(np.abs(one.centre - rough.leader).sum()))
        progress(0.3)
        box, _ = rough.run(Box(rough.leader, box.axes), [3 * size] * 6)
        progress(0.45)
        judge = Judge(self.fresh, self._weather(_SEARCH_PATHS, 1), self._risk)
        trial = self._trial(judge, levels)
        shift = np.zeros(1)
        if levels:
            # Few paths misjudge each year's risk, by much the same for all the rules nearby.
            aims = self._inside(levels, box.centre)
            shift = self._trial(self._check, aims)(box.centre) - trial(box.centre)
        fine = Climb(lambda point: trial(point) + shift, box.centre[None])
        rounds = [4 * size] + [2 * size] * (3 if levels else 1)
        box = box.enlarged(1.5, at_least=0.04 if levels else 0)
        return fine, fine.run(box, rounds, patient=True)[1]

    def _find(self, starts: Floats, levels: Levels, progress: Progress) -> Floats:
        climb, surface = self._climb(starts, levels, part_of(progress, 0, 0.8))
        progress(0.8)
        if not levels:
            return self._or_the_safest(climb.leader, levels)
        aims = self._inside(levels, climb.points[-1])
        for _ in range(_RETRIES):
            point = self._settle(climb, surface, aims)
            found = self._afresh(point).measures
            if not (over := missed(found, levels)) or not self._keeps(point, aims):
                break
            # Chance went against it, so the margin grows by what it missed, and a little more.
            checked = self._check(self._family.rule_at(point)).measures
            for key in over:
                further = excess(key, found[key].mean, levels[key]) + found[key].se / 4
                aims[key] = self._moved_in(key, checked[key].mean, further)
        if over and not missed(self.safest.measures, levels):
            return self._bisect(
                self._family.safest, point, lambda at: self._holds(at, levels, levels)
            )
        return self._or_the_safest(point, levels)

    def _or_the_safest(self, point: Floats, levels: Levels) -> Floats:
        """Where no fishing pays, a rule that hardly ever opens is no better than none."""
        pays = self._afresh(point).expected_profit > self.safest.expected_profit
        return point if pays or missed(self.safest.measures, levels) else self._family.safest

    def _holds(self, point: Floats, levels: Levels, aims: Levels) -> bool:
        return self._keeps(point, aims) and not missed(self._afresh(point).measures, levels)

    def _keeps(self, point: Floats, levels: Levels) -> bool:
        return not missed(self._check(self._family.rule_at(point)).measures, levels)

    def _inside(self, levels: Levels, near: Floats) -> dict[str, float]:
        """The levels less their margins, for rules like the one at `near`."""
        found = self._check(self._family.rule_at(near)).measures
        aims = {}
        for key, level in levels.items():
            # An error shrinks with its measure, about as the square root.
            error = found[key].se * min(level / max(found[key].mean, 1e-300), 1) ** 0.5
            if is_risk(key) and found[key].se:
                error = (level * (1 - level) / self._paths) ** 0.5
            aims[key] = self._moved_in(key, level, _MARGIN * error)
        return aims

    def _moved_in(self, key: str, level: float, margin: float) -> float:
        """No margin asks for less risk than the least fishing leaves."""
        if MEASURES[key].higher_is_better:
            return level + margin
        if is_risk(key) and self.safest.measures[key].mean > level / 3:
            return max(level - margin, self._check(self._least).measures[key].mean)
        return max(level - margin, 0.0)

    def _settle(self, climb: Climb, surface: Surface, aims: Levels) -> Floats:
        """The best point that keeps to `aims` on the larger set of paths; else the nearest."""
        trial = self._trial(self._check, aims)
        point = climb.points[-1]
        tried = [point]
        for done in range(_CORRECTIONS):
            # The surface has the right slopes, and the larger set says how far off it lies.
            shift = trial(point) - surface(point)[0]
            shift[1:] -= 2e-4 * 2**done
            tried.append(point := surface.best(shift, reach=2))
            if self._keeps(point, aims) and trial(point)[1:].min() < 1e-3:
                break
        if not any(self._keeps(one, aims) for one in tried):
            # The surface does not reach far enough, so a way is sought from a safer rule.
            wide = Climb(self._trial(self._scan, aims), self._starts)
            anchors = [*_safer(climb), *_safer(wide), self._family.safest]
            if (safe := next((one for one in anchors if self._keeps(one, aims)), None)) is None:
                return min([*tried, *anchors[:-1]], key=lambda one: float(shortfall(trial(one))))
            tried += [safe, self._bisect(safe, point, lambda at: self._keeps(at, aims))]
        kept = [one for one in tried if self._keeps(one, aims)]
        return max(kept, key=lambda one: trial(one)[0])

    @staticmethod
    def _bisect(safe: Floats, unsafe: Floats, holds: Callable[[Floats], bool]) -> Floats:
        for _ in range(_HALVINGS):
            middle = (safe + unsafe) / 2
            safe, unsafe = (middle, unsafe) if holds(middle) else (safe, middle)
        return safe


def _safer(climb: Climb) -> list[Floats]:
    """The best points that a climb tried, with ever more room inside the constraints."""
    rooms = [np.append(0, np.full(climb.results.shape[1] - 1, room)) for room in (0, 0.03, 0.1)]
    strict = [(climb.results - room) * np.where(room > 0, 10, 1) for room in rooms]
    return [climb.points[np.argmax(merit(results))] for results in strict]
