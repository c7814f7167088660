"""Compiling or loading every kernel ahead of the first user. Run as a module, it does just that."""

import itertools
from collections.abc import Callable
from dataclasses import replace

from numba.core import event

from ..age import AgeModel, study_age
from ..evaluation import compare
from ..fitting import FitSettings, fit_stock, simulated_series
from ..pulse import PulseSettings, study_pulse
from ..scenario import PRESETS, load_scenario, scenario_from_dict, with_changes
from ..scenario.policies import DEFAULT_POLICIES
from ..support.arrays import Memo, no_memo
from ..support.progress import Progress, unwatched

# About how many functions a first start compiles, numba's own among them. It only scales progress.
_FUNCTIONS = 300


class Compilations(event.Listener):
    """Tells `finished` of each function that numba compiles."""

    def __init__(self, finished: Callable[[], None]) -> None:
        self._finished = finished

    def on_start(self, _event: event.Event) -> None:
        """Only finished work counts."""

    def on_end(self, _event: event.Event) -> None:
        self._finished()


def warm_up(memo: Memo = no_memo, progress: Progress = unwatched) -> None:
    """Run each kernel once, and put the presets into `memo`.

    Parameters
    ----------
    memo
        The cache for the presets' results.
    progress
        Told roughly what share of the compiling is done, and 1 at the end.
    """
    compiled = itertools.count(1)
    counter = Compilations(lambda: progress(min(next(compiled) / _FUNCTIONS, 0.99)))
    with event.install_listener("numba:compile", counter):
        _run_each_kernel(memo)
    progress(1)


def _run_each_kernel(memo: Memo) -> None:
    data = load_scenario(PRESETS[0]).to_dict()
    data["simulation"] |= {"horizon": 2, "paths": 4}
    data["stock"]["growth"] = "allee"
    kinds = ({"far_sighted": True}, {"max_risk": 0.5}, {"max_change": 0.2})
    best = [{"kind": "best-stepwise"} | keys for keys in kinds]
    data["productivity"] = {"sd": 0.1}
    data["policies"] = [*DEFAULT_POLICIES, *best, {"kind": "ices", "survey_weight": 0.5}]
    compare(scenario_from_dict(data))
    del data["productivity"]
    compare(scenario_from_dict(data))
    data["stock"]["growth"] = "logistic"
    data["policies"] = [{"kind": "optimal"}]
    data["simulation"] |= {"method": "published", "time_steps": 6}
    compare(scenario_from_dict(data))
    compare(with_changes(load_scenario("cod"), {"policies.2.survey_weight": 0.5}))
    for preset in PRESETS:
        compare(load_scenario(preset), series="yearly", memo=memo)
    study_pulse(load_scenario(PRESETS[0]), PulseSettings()).paths()
    fit_stock(series := simulated_series(seed=1, years=10)[0])
    fit_stock(replace(series, indices={}), FitSettings(today=1))
    study_age(AgeModel()).histories()


if __name__ == "__main__":
    warm_up()
