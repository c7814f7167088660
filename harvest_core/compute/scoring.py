"""A scorecard's models, on this machine's cores or on a Dask cluster."""

from collections.abc import Callable, Iterator
from functools import partial

from ..evaluation import Criteria, Scorecard, Scorer, score
from ..scenario import Scenario
from ..support.arrays import Arrays, Memo
from ..support.progress import Progress
from .cluster import dask_runner
from .pool import cores
from .sweeping import in_order


def scorecard_of(
    scenario: Scenario,
    *,
    threads: int | None,
    scheduler: str | None,
    progress: Progress,
    memo: Memo,
) -> Scorecard:
    """The scorecard of the scenario's policies, with `threads` models running at once.

    By default there is one for each core. `scheduler` is a Dask cluster's address, or None for this
    machine. The numbers are the same wherever the models run, and however many run at once.
    """
    if scheduler is None:

        def here(scorer: Scorer, places: range) -> Iterator[list[Arrays]]:
            # The first model plans every policy, so that no two threads solve for the same one.
            work = partial(scorer.tallies, scenario.policies)
            yield work(places[0])
            yield from in_order(work, places[1:], threads or cores())

        return score(scenario, in_each=here, progress=progress, memo=memo)
    with dask_runner(scheduler, _tallies) as (runner, usual):

        def there(scorer: Scorer, places: range) -> Iterator[list[Arrays]]:
            work = partial(_kept, runner, scenario, scorer.criteria, memo)
            return in_order(work, places, threads or usual)

        return score(scenario, in_each=there, progress=progress)


def _tallies(scenario: Scenario, criteria: Criteria, place: int) -> Arrays:
    """Of every policy in one model, with the policy's place before each name."""
    each = enumerate(Scorer(scenario, criteria).tallies(scenario.policies, place))
    return {f"{n} {name}": array for n, tally in each for name, array in tally.items()}


def _kept(
    runner: Callable[..., Arrays], scenario: Scenario, criteria: Criteria, memo: Memo, place: int
) -> list[Arrays]:
    arrays = memo(("model", scenario, criteria, place), lambda: runner(scenario, criteria, place))
    tallies: list[Arrays] = [{} for _ in scenario.policies]
    for key, array in arrays.items():
        number, name = key.split()
        tallies[int(number)][name] = array
    return tallies
