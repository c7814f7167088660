"""What a shared server computes with: one cache, one scheduler, and limits on a request's size."""

from collections.abc import Callable, Hashable, Iterable

from ..errors import InputError, Problem
from ..evaluation import paths_per_model, search_size
from ..model.plausible import paths_in
from ..operating import model_of
from ..scenario import Scenario
from ..support.arrays import Arrays, Memo
from ..support.budget import expect_to_take
from .boards import Boards
from .cache import ResultCache
from .deferring import DeferringCache
from .jobs import Jobs
from .scheduler import QUICK_SECONDS, Scheduler

PAGE_PATHS = 10_000
PAGE_PATH_YEARS = 8_000_000  # paths × years × policies
_TUNING_YEARS = 800  # the horizon, times the steps in a month
_STEPS_A_SECOND = 6e7
# What solving and simulating one plausible stock's optimum costs, by its ending.
_STEPS_FOR_EACH_STOCK = {"valued": 5e4, "worthless": 1.5e5}
# A thousand points of any preset, with room to spare.
_STUDY_STEPS = 2e10


def check_page_limits(scenario: Scenario) -> None:
    """Refuse a scenario that is more work than a shared page allows."""
    settings = scenario.simulation
    policies = len(scenario.policies)
    most = min(PAGE_PATHS, int(PAGE_PATH_YEARS / (settings.horizon * policies)))
    if settings.paths > most:
        why = (
            f" for {policies} policies over {settings.horizon:g} years" if most < PAGE_PATHS else ""
        )
        message = (
            f"{settings.paths:,} is more than the page allows{why}. "
            f"Use at most {most:,}, or the harvest command."
        )
        raise InputError([Problem("simulation.paths", message)])


def check_tuning_limits(scenario: Scenario, command: str = "tune") -> None:
    """The same for a search. The refusal offers `command` in its place."""
    if search_size(scenario) > _TUNING_YEARS:
        raise InputError(
            "Tuning a fishery this fast over so many years would take minutes. "
            f"Shorten the horizon, or use the harvest {command} command."
        )


def check_scorecard_limits(scenario: Scenario) -> None:
    """The same for every policy in every model."""
    each = simulation_steps(scenario.alone()) * paths_per_model(scenario) / paths_in(scenario)
    if (excess := each * (1 + len(scenario.models)) / _STUDY_STEPS) > 1:
        raise InputError(
            f"This scorecard is {excess:.1f} times the work that the page allows. Use fewer "
            "models, years or policies, or the harvest strategy command."
        )


def check_study_limits(scenarios: Iterable[Scenario]) -> None:
    """The same for all the scenarios of a study together."""
    if (excess := sum(map(simulation_steps, scenarios)) / _STUDY_STEPS) > 1:
        raise InputError(
            f"This study is {excess:.1f} times the work that the page allows. Use fewer points, "
            "paths, years or policies, or the harvest sweep command."
        )


def simulation_steps(scenario: Scenario) -> float:
    """Roughly how many path steps a comparison takes."""
    model = model_of(scenario)
    settings = scenario.simulation
    switching = [policy.switches for policy in scenario.policies]
    per_month = sum(model.steps_a_month(switches=switches) for switches in switching)
    if settings.method == "published":
        return 4.0 * len(switching) * (settings.time_steps + 12 * settings.horizon) * settings.paths
    stocks = model.stocks
    solves = _STEPS_FOR_EACH_STOCK[scenario.economics.stock_left] * len(stocks) if stocks else 0
    return 12 * per_month * settings.horizon * paths_in(scenario) + solves


def is_quick(scenario: Scenario) -> bool:
    """Whether its comparison is expected to stay in the quick queue."""
    return simulation_steps(scenario) / _STEPS_A_SECOND <= QUICK_SECONDS


class Service:
    """The cache, the scheduler, the jobs and the boards that a server's pages share."""

    def __init__(self, cache: ResultCache | None = None) -> None:
        self.cache = cache or DeferringCache()
        self.scheduler = Scheduler(clean_up=self.cache.disconnect)
        self.jobs = Jobs(self.scheduler)
        self.boards = Boards(self.cache.folder.with_name("boards"), self.cache)
        self.starting = False  # whether some kernels are still to be compiled

    def memo_for(self, scenario: Scenario) -> Memo:
        """The cache, which tells the time budget what this scenario's comparison will cost."""
        estimated = False

        def memo(key: Hashable, compute: Callable[[], Arrays], /) -> Arrays:
            # Only when the cache lacks a part, so that a large but known comparison stays quick.
            nonlocal estimated
            if not estimated and key not in self.cache:
                estimated = True
                expect_to_take(simulation_steps(scenario) / _STEPS_A_SECOND)
            return self.cache(key, compute)

        return memo
