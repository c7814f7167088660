"""What a shared server computes with: one cache, and separate lanes so no user starves others."""

import contextlib
from collections.abc import Callable, Hashable, Iterable
from functools import partial

from ..analysis.comparison import compare
from ..analysis.results import Comparison
from ..errors import InputError, OverdueError, Problem
from ..model.fishery import Fishery
from ..model.plausible import PlausibleStocks, paths_in
from ..patience import within
from ..scenario import Scenario
from ..simulation.clock import halvings_for
from .cache import ResultCache
from .jobs import Jobs
from .pool import Pool, Result, cores

PAGE_PATHS = 10_000
PAGE_PATH_YEARS = 8_000_000  # paths × years × policies
_TUNING_YEARS = 800  # the horizon, times the steps in a month
# About half a second of one core.
_QUICK_STEPS = 5e7
_QUICK_SECONDS, _MOST_SECONDS = 1.0, 60.0
# What solving and simulating one plausible stock's optimum costs.
_STEPS_FOR_EACH_STOCK = 1.5e5
# A thousand points of any preset, with room to spare.
_STUDY_STEPS = 2e10


def check_page_limits(scenario: Scenario) -> None:
    settings, policies = scenario.simulation, len(scenario.policies)
    most = min(PAGE_PATHS, int(PAGE_PATH_YEARS / (settings.horizon * policies)))
    if settings.paths > most:
        why = f" for {policies} policies over {settings.horizon:g} years" * (most < PAGE_PATHS)
        message = (
            f"{settings.paths:,} is more than the page allows{why}. "
            f"Use at most {most:,}, or the harvest command."
        )
        raise InputError([Problem("simulation.paths", message)])


def check_tuning_limits(scenario: Scenario) -> None:
    if scenario.simulation.horizon * 2 ** halvings_for(Fishery.of(scenario), False) > _TUNING_YEARS:
        raise InputError(
            "Tuning a fishery this fast over so many years would take minutes. "
            "Shorten the horizon, or use the harvest tune command."
        )


def check_study_limits(scenarios: Iterable[Scenario]) -> None:
    if (excess := sum(map(simulation_steps, scenarios)) / _STUDY_STEPS) > 1:
        raise InputError(
            f"This study is {excess:.1f} times the work that the page allows. Use fewer points, "
            "paths, years or policies, or the harvest sweep command."
        )


def simulation_steps(scenario: Scenario) -> float:
    """Roughly how many path steps a comparison takes."""
    fishery, settings = Fishery.of(scenario), scenario.simulation
    switching = [policy.kind in ("quota", "pulse") for policy in scenario.policies]
    per_month = sum(1 << halvings_for(fishery, switches) for switches in switching)
    if settings.method == "published":
        return 4.0 * len(switching) * (settings.time_steps + 12 * settings.horizon) * settings.paths
    stocks = PlausibleStocks.of(scenario)
    solves = _STEPS_FOR_EACH_STOCK * len(stocks) if stocks else 0
    return 12 * per_month * settings.horizon * paths_in(scenario) + solves


class Service:
    def __init__(self, cache: ResultCache | None = None) -> None:
        self.cache = cache or ResultCache()
        self.quick = Pool(workers=cores() + 1, waiting=40)
        self.heavy = Pool(workers=max(1, cores() // 2), waiting=3, background=True)
        studies = Pool(workers=cores() + 2, waiting=30, background=True)
        self.jobs = Jobs(studies, cores=max(1, cores() - 1), turn_seconds=_MOST_SECONDS)
        self._overdue: list[Hashable] = []

    def run(
        self, work: Callable[[], Result], *, heavy: bool = False, subject: Hashable = None
    ) -> Result:
        """Work that proves slow starts again in the heavy lane, where it has a limit too.

        Meanwhile, so does all work on its `subject`, which would only wait for the same solve.
        """
        limited = partial(within, _MOST_SECONDS, work, final=True)
        if heavy or (subject is not None and subject in self._overdue):
            return self.heavy.run(limited)
        with contextlib.suppress(OverdueError):
            return self.quick.run(partial(within, _QUICK_SECONDS, work))
        self._overdue.append(subject)
        try:
            return self.heavy.run(limited)
        finally:
            self._overdue.remove(subject)

    def compare(self, scenario: Scenario) -> Comparison:
        check_page_limits(scenario)
        heavy = simulation_steps(scenario) > _QUICK_STEPS
        work = partial(compare, scenario, memo=self.cache)
        return self.run(work, heavy=heavy, subject=Fishery.of(scenario))
