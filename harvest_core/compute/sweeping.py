"""Running many points: in order, a few at a time, each kept in the cache as it ends."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from ..analysis.stress import Surprise, stress_test
from ..analysis.sweeps import Changes, Run, run_point
from ..arrays import Memo, plain_data
from ..errors import ConvergenceError, HarvestError, InputError
from ..installation import source_digest
from ..scenario import Scenario, with_changes

Item = TypeVar("Item")
Result = TypeVar("Result")
Runner = Callable[[Scenario], Run]

_CONNECT_SECONDS, _MOST_IN_FLIGHT = 15, 512


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Like `map`, on several threads. It reads only a little ahead, so memory stays flat."""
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


def cached_point(
    scenario: Scenario, changes: Changes, memo: Memo, runner: Runner = run_point
) -> Run:
    def run() -> Run:
        point = with_changes(scenario, changes)
        return plain_data(memo, ("point", point), lambda: runner(point))

    return _attempt(changes, run)


def cached_stress_test(scenario: Scenario, sea: Surprise, memo: Memo) -> Run:
    test = partial(stress_test, scenario, sea, memo=memo)
    return _attempt({"sea": sea.name}, lambda: plain_data(memo, ("stress", scenario, sea), test))


def _attempt(changes: Changes, run: Callable[[], Run]) -> Run:
    """A point that fails is kept as its reason, so that it spoils no other."""
    try:
        return {"changes": changes, **run()}
    except (InputError, ConvergenceError) as error:
        return {"changes": changes, "error": " ".join(str(error).splitlines())}


@contextlib.contextmanager
def dask_runner(address: str) -> Iterator[tuple[Runner, int]]:
    """A runner on a Dask cluster, and how many points to keep in flight."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'No Dask scheduler answers at "{address}" ({error}). Start one, or check the address.'
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            digests = client.run(source_digest)
        except Exception as error:
            raise InputError(
                f"The scheduler has no worker that can run Harvest Lab ({error}). "
                "Start workers where it is installed."
            ) from None
        if strangers := [name for name, digest in digests.items() if digest != source_digest()]:
            raise InputError(f"Worker {strangers[0]} has another version. Install this one there.")

        def runner(scenario: Scenario) -> Run:
            try:
                return client.submit(run_point, scenario, pure=False).result()
            except HarvestError:
                raise
            except Exception as error:
                raise HarvestError(
                    f"The cluster failed ({error!r}). Run the sweep again to resume it."
                ) from None

        yield runner, min(2 * sum(client.nthreads().values()), _MOST_IN_FLIGHT)
