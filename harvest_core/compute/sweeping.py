"""Running many points: in order, a few at a time, each kept in the cache as it ends."""

import contextlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from ..errors import ConvergenceError, InputError
from ..scenario import Scenario, with_changes
from ..studies.sensitivity import Changes, Run, StressCase, run_point, stress_test
from ..support.arrays import Memo, plain_data
from .cluster import dask_runner as dask_runner
from .pool import cores

Item = TypeVar("Item")
Result = TypeVar("Result")
Runner = Callable[[Scenario], Run]


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Like `map(work, items)`, on so many `threads`.

    It reads only a little ahead, so memory stays flat.
    """
    if threads == 1:
        # In the caller's own thread, and so under its time budget.
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    started: deque[Future[Result]] = deque()
    try:
        for item in items:
            started.append(pool.submit(work, item))
            if len(started) >= 4 * threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def sweep_runs(
    scenario: Scenario,
    points: Iterable[Changes],
    *,
    threads: int | None,
    scheduler: str | None,
    memo: Memo,
) -> Generator[Run, None, None]:
    """A run for each of the `points` in order, with `threads` of them under way at once.

    A point is dotted keys with their values. `scheduler` is a Dask cluster's address, or None for
    this machine's cores.
    """
    local = contextlib.nullcontext((run_point, cores()))
    with dask_runner(scheduler) if scheduler else local as (runner, usual):
        point = partial(cached_point, scenario, memo=memo, runner=runner)
        yield from in_order(point, points, threads or usual)


def cached_point(
    scenario: Scenario, changes: Changes, memo: Memo, runner: Runner = run_point
) -> Run:
    def run() -> Run:
        point = with_changes(scenario.alone(), changes)
        return plain_data(memo, ("point", point), lambda: runner(point))

    return _attempt(changes, run)


def cached_stress_test(scenario: Scenario, stress: StressCase, memo: Memo) -> Run:
    """One case of the stress test, kept in `memo`. A failure is reported in the run."""
    test = partial(stress_test, scenario, stress, memo=memo)
    return _attempt(
        {"sea": stress.name}, lambda: plain_data(memo, ("stress", scenario, stress), test)
    )


def _attempt(changes: Changes, run: Callable[[], Run]) -> Run:
    """A point that fails is kept as its reason, so that it spoils no other."""
    try:
        return {"changes": changes, **run()}
    except (InputError, ConvergenceError) as error:
        return {"changes": changes, "error": " ".join(str(error).splitlines())}
