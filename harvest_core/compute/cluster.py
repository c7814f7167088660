"""A sweep's points or a scorecard's models on a Dask cluster, whose workers may come and go."""

import contextlib
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from ..errors import HarvestError, InputError
from ..operating import model_of
from ..scenario import Scenario
from ..studies.sensitivity import run_point
from ..support.installation import is_built_in, source_digest

_WAIT_SECONDS = 15.0
_CHECK_SECONDS = 0.5
_MOST_IN_FLIGHT = 512
_RESUME = "Run the command again to resume it."


@contextlib.contextmanager
def dask_runner(
    address: str, work: Callable[..., Any] = run_point
) -> Iterator[tuple[Callable[..., Any], int]]:
    """What does `work(scenario, …)` on a Dask cluster, and how many calls to keep in flight."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'No Dask scheduler answers at "{address}" ({error}). Start one, or check the address.'
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
            digests = client.run(source_digest)
        except Exception as error:
            raise InputError(
                f"The scheduler has no worker that can run Harvest Lab ({error}). "
                "Start workers where it is installed."
            ) from None
        if others := [name for name, digest in digests.items() if digest != source_digest()]:
            raise InputError(_another_version(others[0]))
        yield _Runner(client, work), min(2 * sum(client.nthreads().values()), _MOST_IN_FLIGHT)


def _another_version(worker: str) -> str:
    return f"Worker {worker} has another version. Install this one there."


class _Runner:
    """Its errors are not `InputError`s, which would fail one point and let the sweep go on."""

    def __init__(self, client: Any, work: Callable[..., Any]) -> None:
        self._work = work
        self._client = client
        self._lock = threading.Lock()
        self._checked_at = self._worker_seen_at = time.monotonic()

    def __call__(self, scenario: Scenario, *more: object) -> Any:
        from cloudpickle import dumps

        stock = scenario.stock.law if scenario.stock.has_growth_law else model_of(scenario)
        for kind in map(type, (stock, *scenario.policies)):
            if not is_built_in(kind):
                raise HarvestError(
                    f"A cluster's workers know only the built-in laws and policies, and not "
                    f"{kind.__name__}. Leave the scheduler out."
                )

        # A local function travels whole, and the scenario is unpacked after the check, so that
        # a worker of any version gets as far as giving its name.
        def task(digest: str, packed: bytes) -> Any:
            from distributed import get_worker

            if source_digest() != digest:
                return str(get_worker().address)
            work, *arguments = pickle.loads(packed)
            return work(*arguments)

        try:
            packed = dumps((self._work, scenario, *more))
            future = self._client.submit(task, source_digest(), packed, pure=False)
            outcome = self._result_of(future)
        except HarvestError:
            raise
        except Exception as error:
            raise HarvestError(f"The cluster failed ({error!r}). {_RESUME}") from None
        if isinstance(outcome, str):
            raise HarvestError(f"{_another_version(outcome)} {_RESUME}")
        return outcome

    def _result_of(self, future: Any) -> Any:
        while True:
            self._check_for_workers()
            with contextlib.suppress(TimeoutError):
                future.exception(timeout=_CHECK_SECONDS)  # which waits, and fetches no result
                break
        return future.result(timeout=_WAIT_SECONDS)

    def _check_for_workers(self) -> None:
        """Dask itself would wait for ever. A short gap is allowed, for a worker that restarts."""
        with self._lock:
            if (now := time.monotonic()) - self._checked_at >= _CHECK_SECONDS:
                self._checked_at = now
                if self._client.nthreads():
                    self._worker_seen_at = now
            if self._checked_at - self._worker_seen_at > _WAIT_SECONDS:
                raise HarvestError(f"The cluster has no worker left. Start one. {_RESUME}")
