"""A stock with ages: beside vectorised NumPy, at several sizes, and its optimum."""

import subprocess
import sys
from collections.abc import Callable, Iterator

from harvest_core import Scenario, compare
from harvest_core.evaluation import Evaluation
from harvest_core.operating import Weather
from harvest_core.policies import plan_policy
from harvest_core.scenario.policies import Optimal
from harvest_core.simulation import Simulation
from tests.plain_ages import aged, the_four, weather_of

from .common import Row, ms, peak_megabytes, side_by_side


def _through_the_loop(scenario: Scenario) -> Callable[[], object]:
    """The four policies. As in NumPy's run, the weather is drawn once, before the timing."""
    evaluation = Evaluation(scenario)
    strategies = [
        evaluation.strategy(policy, plan_policy(policy, evaluation.planner))
        for policy in scenario.policies
    ]

    weather = Weather(scenario.simulation.seed, scenario.simulation.paths)

    def work() -> None:
        for strategy in strategies:
            simulation = Simulation(evaluation.model, strategy, weather)
            for batch in simulation.batches():
                simulation.run(batch)

    return work


def run() -> Iterator[Row]:
    scenario = aged()
    weather = weather_of(scenario)
    ours, plain = side_by_side(_through_the_loop(scenario), lambda: the_four(scenario, *weather))
    measured = f"{ms(ours)}, {plain / ours:.1f} times as fast as NumPy's {ms(plain)}"
    yield Row("4 policies, 1,000 paths, 30 years, 15 ages", measured, "5 times", plain >= 5 * ours)

    usual = {"paths": 4000, "horizon": 30, "last_age": 25}
    for key, name in {"last_age": "ages", "horizon": "years", "paths": "paths"}.items():
        works = [_through_the_loop(aged(**usual | {key: n * usual[key]})) for n in (1, 4)]
        once, more = side_by_side(*works, rounds=5)
        yield Row(f"4 times the {name}", f"{more / once:.1f} times", "5 times", more <= 5 * once)

    (optimum,) = side_by_side(lambda: Evaluation(scenario).result(Optimal()), rounds=5)
    yield Row("The optimum of 1,000 futures", ms(optimum), "about 2 s", optimum <= 2.5)
    call = [sys.executable, "-m", "benchmarks.ages"]
    megabytes = float(subprocess.check_output(call))
    yield Row("Compare on 100,000 paths", f"{megabytes:.0f} MB", "600 MB", megabytes <= 600)


if __name__ == "__main__":
    compare(aged(paths=100_000))
    print(peak_megabytes())
