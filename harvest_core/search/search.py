"""The best rule of a family that meets some criteria, for the fishery as it is.

Rules are run over the reference models and all their plausible stocks, with the errors of
management and any good and bad years. Three sets of paths keep the search honest: one to search
on, a larger one on which the answer is brought within its levels with a margin, and the
scorecard's fresh one, on which it is reported.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, Problem
from ..evaluation import (
    Criteria,
    Criterion,
    Evaluation,
    PolicyResult,
    Scorer,
    Standing,
    many_paths,
)
from ..scenario import Scenario
from ..scenario.parameters import Choice
from ..scenario.policies import Policy
from ..support.arrays import Floats, Memo, no_memo, remembering
from ..support.lazy import cached_property
from ..support.progress import Progress, part_of, unwatched
from .families import Family
from .response import Box, Climb, Surface, Trial, merit, shortfall, spread
from .scoring import Judge

_SCAN_PATHS = 400
_SEARCH_PATHS = 2000
# Standard errors kept between a rule's measure and its level, so that it holds afresh too.
_MARGIN = 1.0
# By the number of coordinates. A trend rule's two make narrow peaks, which need a close scan.
_STARTS = {1: 24, 2: 120, 3: 36, 4: 48, 5: 80, 6: 120}
_PEAKS = 3
_CORRECTIONS = 4
_HALVINGS = 4
_RETRIES = 3
# Room beyond this counts for nothing, where any rule that keeps to the criteria will do.
_ROOMY = 0.1
_ANY_RISK = Criterion(measure="risk_worst_year", level=1.0)

AIM = Choice(
    label="Aim",
    options={"profit": "Profit", "catch": "Catch"},
    help="What is made greatest, with later years counting less. Without prices it is the catch.",
)


def aimed(scenario: Scenario, aim: str) -> Scenario:
    """The scenario whose discounted profit is the aim."""
    if aim != "catch" or not scenario.priced:
        return scenario
    if any(objective.measure == "mean_profit" for objective in scenario.objectives):
        message = '"catch" leaves the prices out, but an objective is on profit. Aim at profit.'
        raise InputError([Problem("aim", message)])
    models = tuple(
        model.model_copy(update={"set": tuple(v for v in model.set if "economics." not in v[0])})
        for model in scenario.models
    )
    return scenario.without_prices().model_copy(update={"models": models})


@dataclass(frozen=True)
class Found:
    """A rule on the fresh paths. If it `missed` a criterion, it came nearest to them all."""

    result: PolicyResult  # in the scenario's own model
    standing: Standing  # over the reference models
    idle: bool  # whether it is the rule that fishes least
    out_of_reach: Criteria = ()  # those that even the least fishing misses

    @property
    def rule(self) -> Policy:
        return self.result.policy

    @property
    def missed(self) -> Criteria:
        return self.standing.missed

    @property
    def least_risk(self) -> float | None:
        """Set if even the least fishing is over a risk level."""
        beyond = (mark for mark in self.standing.marks if mark.criterion in self.out_of_reach)
        return next((mark.value for mark in beyond if mark.criterion.is_risk), None)


class RuleSearch:
    """Searches one family in one scenario. An answer does not depend on what was asked before.

    Parameters
    ----------
    scenario
        The fishery and its reference models. Its policies and objectives play no part.
    family
        The rules to choose among.
    criteria
        Every measure and span of years that `best` will be asked about, at any level. Without a
        risk among them, it may be asked about the worst year's.
    memo
        Where answers are kept.
    """

    def __init__(
        self, scenario: Scenario, family: Family, criteria: Criteria = (), memo: Memo = no_memo
    ) -> None:
        self._family = family
        self._criteria = (*criteria, *[_ANY_RISK] * (not any(one.is_risk for one in criteria)))
        self._memo = remembering(memo)
        self._scorer = Scorer(scenario, criteria, robustness=False, memo=self._memo)
        self._paths = many_paths(scenario)
        weather = self._scorer.weather_of(self._scorer.truths[0])
        self.fresh = Evaluation(scenario, memo=memo, weather=weather)
        past = (scenario.past_index(), scenario.observed_index())
        worlds = tuple(
            (truth.model, truth.model.scales, truth.managed.management, truth.mismatch)
            for truth in self._scorer.truths
        )
        shares = tuple(self._scorer.shares.tolist())
        self._key = ("best rule", worlds, shares, past, scenario.simulation.seed, family)

    @cached_property
    def _scan(self) -> Judge:
        return Judge(self._scorer, self._criteria, _SCAN_PATHS, edition=1)

    @cached_property
    def _check(self) -> Judge:
        return Judge(self._scorer, self._criteria, self._paths, edition=2)

    def standing(self, policy: Policy, criteria: Criteria) -> Standing:
        """Of any policy, as the scorecard has it."""
        return self._scorer.standing(policy, criteria)

    def safest(self, criteria: Criteria = (_ANY_RISK,)) -> Standing:
        """Of the rule that fishes least."""
        return self._afresh(self._family.safest, criteria)

    def best(self, criteria: Criteria, progress: Progress = unwatched) -> Found:
        """The best rule found that meets the criteria."""
        family = self._family
        binding = tuple(one for one in criteria if one.level < 1 or not one.is_risk)
        beyond = self.safest(binding).missed if family.has_safest else ()
        beyond = tuple(one for one in beyond if one.wants_less_fishing)
        point = family.safest if beyond else self._point(binding, progress)
        result = self.fresh.result(family.rule_at(point))
        least = family.has_safest and result.policy == family.rule_at(family.safest)
        idle = least or result.measures["time_closed"].mean == 1
        return Found(result, self._afresh(point, criteria), idle, beyond)

    def conflict(self, criteria: Criteria, missed: Criteria) -> Criteria:
        """As few of the criteria as no rule is found to meet together, on the scan's few paths.

        `missed` are those that the nearest rule misses, and are the last to be let go.
        """
        left = sorted(criteria, key=lambda one: one in missed)
        for one in tuple(left):
            others = tuple(other for other in left if other is not one)
            if others and not self._can_meet(others):
                left.remove(one)
        return tuple(one for one in criteria if one in left)

    def _can_meet(self, criteria: Criteria) -> bool:
        if not any(score.keeps_to(criteria) for score in self._scan.scored):
            self._roomiest(self._scan, criteria, self._starts)
        return any(score.keeps_to(criteria) for score in self._scan.scored)

    def _roomiest(self, judge: Judge, criteria: Criteria, starts: Floats) -> Climb:
        """A climb toward the rule that is furthest inside the criteria, whatever it earns."""

        def trial(point: Floats) -> Floats:
            slack = judge(self._family.rule_at(point)).slack(criteria)
            return np.append(min(slack.min(), _ROOMY), slack)

        climb = Climb(trial, starts)
        size = starts.shape[1]
        for start in climb.leaders(2, apart=0.35):
            climb.run(Box.around(start, 0.15), [3 * size] * 3, patient=True)
        return climb

    def _point(self, criteria: Criteria, progress: Progress) -> Floats:
        def find() -> Floats:
            others = tuple(one for one in criteria if not one.is_risk)
            risks = tuple(one for one in criteria if one.is_risk)
            if not risks or self._surely_binds(risks, others):
                return self._find(self._starts, criteria, progress)
            # The rule that is best at any risk comes first, since it may be safe enough.
            free = self._point(others, part_of(progress, 0, 0.5))
            amply = all(m.value <= m.criterion.level / 2 for m in self._afresh(free, risks).marks)
            if amply or self._holds(free, risks, self._inside(risks, free)):
                return free
            return self._find(np.vstack([free, self._starts]), criteria, part_of(progress, 0.5, 1))

        asked = sorted(repr(replace(one, default=False)) for one in criteria)
        return self._memo((*self._key, *asked), lambda: {"point": find()})["point"]

    def _surely_binds(self, risks: Criteria, others: Criteria) -> bool:
        """Whether even a first guess at the best rule at any risk is well over a level."""
        guess = Climb(self._trial(self._scan, others), self._starts).leader
        score = self._scan(self._family.rule_at(guess))
        return any(one.excess(score.of(one).mean) > 2 * score.of(one).se for one in risks)

    def _afresh(self, point: Floats, criteria: Criteria) -> Standing:
        return self.standing(self._family.rule_at(point), criteria)

    @cached_property
    def _starts(self) -> Floats:
        size = self._family.safest.size
        return np.vstack([self._family.safest, spread(_STARTS[size], size)])

    @cached_property
    def _unit(self) -> float:
        """A value that counts as large here."""
        values = [self._scan(self._family.rule_at(point)).value for point in self._starts]
        return max(abs(max(values)), 0.01 * float(np.ptp(values))) or 1.0

    def _trial(self, judge: Judge, criteria: Criteria) -> Trial:
        def trial(point: Floats) -> Floats:
            score = judge(self._family.rule_at(point))
            return np.append(score.value / self._unit, score.slack(criteria))

        return trial

    def _climb(
        self, starts: Floats, criteria: Criteria, progress: Progress
    ) -> tuple[Climb, Surface]:
        """Far and wide on few paths, and then nearby on more."""
        size = starts.shape[1]
        progress(0)
        rough = Climb(self._trial(self._scan, criteria), starts)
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
        judge = Judge(self._scorer, self._criteria, _SEARCH_PATHS, edition=1)
        trial = self._trial(judge, criteria)
        shift = np.zeros(1)
        if criteria:
            # Few paths misjudge each year's risk, by much the same for all the rules nearby.
            aims = self._inside(criteria, box.centre)
            shift = self._trial(self._check, aims)(box.centre) - trial(box.centre)
        fine = Climb(lambda point: trial(point) + shift, box.centre[None])
        rounds = [4 * size] + [2 * size] * (3 if criteria else 1)
        box = box.enlarged(1.5, at_least=0.04 if criteria else 0)
        return fine, fine.run(box, rounds, patient=True)[1]

    def _find(self, starts: Floats, criteria: Criteria, progress: Progress) -> Floats:
        climb, surface = self._climb(starts, criteria, part_of(progress, 0, 0.8))
        progress(0.8)
        if not criteria:
            return self._or_the_safest(climb.leader, criteria)
        aims = self._inside(criteria, climb.points[-1])
        for _ in range(_RETRIES):
            point = self._settle(climb, surface, aims)
            found = self._afresh(point, criteria)
            if found.meets or not self._keeps(point, aims):
                break
            # Chance went against it, so the margin grows by what it missed, and a little more.
            checked = self._check(self._family.rule_at(point))
            aims = tuple(
                aim
                if mark.met
                else self._moved_in(
                    replace(aim, level=checked.of(aim).mean),
                    mark.criterion.excess(mark.value) + mark.se / 4,
                )
                for aim, mark in zip(aims, found.marks, strict=True)
            )
        if not found.meets and self.safest(criteria).meets:
            return self._bisect(
                self._family.safest, point, lambda at: self._holds(at, criteria, criteria)
            )
        return self._or_the_safest(point, criteria)

    def _or_the_safest(self, point: Floats, criteria: Criteria) -> Floats:
        """Where no fishing pays, a rule that hardly ever opens is no better than none."""
        safest = self.safest(criteria)
        pays = self._afresh(point, criteria).profit > safest.profit
        return point if pays or not safest.meets else self._family.safest

    def _holds(self, point: Floats, criteria: Criteria, aims: Criteria) -> bool:
        return self._keeps(point, aims) and self._afresh(point, criteria).meets

    def _keeps(self, point: Floats, criteria: Criteria) -> bool:
        return self._check(self._family.rule_at(point)).keeps_to(criteria)

    def _inside(self, criteria: Criteria, near: Floats) -> Criteria:
        """The criteria with their levels moved in by a margin, for rules like the one `near`."""
        score = self._check(self._family.rule_at(near))
        aims = []
        for one in criteria:
            found = score.of(one)
            # An error shrinks with its measure, about as the square root.
            error = found.se * min(abs(one.level) / max(found.mean, 1e-300), 1) ** 0.5
            if one.is_risk and found.se:
                error = (one.level * (1 - one.level) / self._scorer.paths) ** 0.5
            aims.append(self._moved_in(one, _MARGIN * error))
        return tuple(aims)

    def _moved_in(self, criterion: Criterion, margin: float) -> Criterion:
        """No margin asks for less risk than the least fishing leaves."""
        if criterion.at_least:
            return replace(criterion, level=criterion.level + margin)
        floor = -np.inf if criterion.measure == "mean_profit" else 0.0
        limited = criterion.is_risk and self._family.has_safest
        if limited and self.safest((criterion,)).marks[0].value > criterion.level / 3:
            floor = self._check(self._family.rule_at(self._family.safest)).of(criterion).mean
        return replace(criterion, level=max(criterion.level - margin, floor))

    def _settle(self, climb: Climb, surface: Surface, aims: Criteria) -> Floats:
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
            safe = next((one for one in anchors if self._keeps(one, aims)), None)
            if safe is None:
                # Where both too much and too little fishing fail, the room may be narrow.
                roomy = self._roomiest(self._scan, aims, np.vstack([point, self._starts]))
                safe = next((at for at in roomy.leaders(3, 0.02) if self._keeps(at, aims)), None)
            if safe is None:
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
