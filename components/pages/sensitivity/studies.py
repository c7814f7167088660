"""What each study computes, and how its runs are displayed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from harvest_core import api
from harvest_core.compute import cached_stress_test, check_study_limits
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.sensitivity import Display, Runs, cases, ranges, tornado_display
from harvest_core.scenario import STRESS_NEEDS_A_LAW, Amount, Quantity, Scenario
from harvest_core.studies.sensitivity import (
    GROWTH_CASES,
    VARIABLES,
    Axis,
    Changes,
    Run,
    StressCase,
    one_by_one,
    points_of,
    present_values,
    scenarios_at,
    spaced,
    tornado_points,
    usual_range,
)
from harvest_core.support import Memo, Progress, tracked

from .form import PAGE_POINTS, Study

_NO_LAWS = "A stock with ages has no growth law. Under One parameter, vary its steepness or M."


@dataclass(frozen=True)
class StudyPlan:
    run: Callable[[Progress], list[Run]]
    display: Callable[[Sequence[Run]], Display]


def cases_of(stresses: list[StressCase]) -> list[StressCase]:
    """As the stress test's table lists them. See `plan_study`."""
    return [*one_by_one(stresses[0]), *stresses[1:]]


def plan_study(
    kind: str, scenario: Scenario, study: Study, stresses: list[StressCase], memo: Memo
) -> StudyPlan:
    """`stresses` starts with the one in the controls; any others are tried as they are."""

    def sweep(points: list[Changes], display: Callable[[Runs], Display]) -> StudyPlan:
        check_study_limits(scenarios_at(scenario, points))
        return StudyPlan(
            lambda seen: api.sweep(scenario, points, threads=1, progress=seen, memo=memo).runs,
            lambda runs: display(Runs(scenario, runs)),
        )

    if kind == "one":
        axis = _axis(scenario, study, "x", study.points)
        return sweep(
            list(points_of([axis])), lambda runs: ranges.one_parameter(runs, axis, study.measure)
        )
    if kind == "two":
        across, up = _two_axes(scenario, study)
        return sweep(
            list(points_of([across, up])), lambda runs: ranges.two_parameters(runs, across, up)
        )
    if kind == "tornado":
        moves = list(tornado_points(scenario))
        place = min(study.policy, len(scenario.policies)) - 1
        keys = [key for key, *_ in moves]
        points = [end for _, *ends in moves for end in ends]
        return sweep([{}, *points], lambda runs: tornado_display(runs, keys, study.measure, place))
    if scenario.has_ages:
        raise InputError(STRESS_NEEDS_A_LAW if kind == "stress" else _NO_LAWS)
    if kind == "laws":
        return sweep(
            list(GROWTH_CASES.values()), lambda runs: cases.growth_laws(runs, study.measure)
        )
    # A fit's cases are some of its plausible stocks, so the doubt is not added to them again.
    tried = [(scenario, stress) for stress in one_by_one(stresses[0])]
    tried += [(scenario.taken_as_known(), stress) for stress in stresses[1:]]
    names = [stress.name for _, stress in tried]
    check_study_limits(case for case, _ in tried)
    return StudyPlan(
        lambda seen: [cached_stress_test(*one, memo) for one in tracked(tried, seen)],
        lambda runs: cases.stress(Runs(scenario, runs), names, fitted=len(stresses) > 1),
    )


def _two_axes(scenario: Scenario, study: Study) -> tuple[Axis, Axis]:
    if study.x == study.y:
        raise InputError([Problem("vary.y", "This is the first parameter too. Choose another.")])
    if study.side**2 > PAGE_POINTS:
        raise InputError(
            [
                Problem(
                    "vary.side",
                    f"{study.side} a side is {study.side**2:,} points, and the page takes "
                    f"{PAGE_POINTS:,}. Use {int(PAGE_POINTS**0.5)} or fewer, or the harvest sweep "
                    "command.",
                )
            ]
        )
    return _axis(scenario, study, "x", study.side), _axis(scenario, study, "y", study.side)


def _axis(scenario: Scenario, study: Study, side: str, count: int) -> Axis:
    key = getattr(study, side)
    if key not in present_values(scenario):
        message = "This scenario's growth law and policies do not use it. Choose another."
        raise InputError([Problem(f"vary.{side}", message)])
    number = VARIABLES[key]
    ends = []
    for end, usual in zip(("from", "to"), usual_range(scenario, key), strict=True):
        try:
            value = number.check(getattr(study, f"{side}_{end}") or usual)
            if isinstance(number, Amount) and isinstance(value, Quantity):
                value = scenario.conversions.convert(number, value)
            ends.append(float(value or 0))
        except ValueError as error:
            raise InputError([Problem(f"vary.{side}_{end}", str(error))]) from None
    low, high = sorted(ends)
    if low == high:
        raise InputError([Problem(f"vary.{side}_to", f"Both ends are {low:g}. Make them differ.")])
    return Axis(key, spaced(number, low, high, count, log=ranges.is_logarithmic(low, high)))
