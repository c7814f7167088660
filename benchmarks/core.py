"""One comparison: uncached, cached, and ten times larger."""

import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harvest_core import Policy, advise, compare, register_procedure
from harvest_core.compute.cache import ResultCache
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.model.plausible import PlausibleStocks
from harvest_core.scenario.policies import ControlRule
from harvest_core.support.arrays import remembering
from tests.helpers import ROOT

from .common import BASELINE, FITTED, NOISE, Row, baseline, in_turn, ms, side_by_side, unseen

_PEAK = """
import psutil, threading, time
from benchmarks.common import unseen
from harvest_core import compare
work = threading.Thread(target=compare, args=[unseen(**{changes})])
work.start()
peak = 0
while work.is_alive():
    peak = max(peak, psutil.Process().memory_info().rss)
    time.sleep(0.001)
print(peak / 1e6)
"""
_ON_REQUEST = """
import sys
from benchmarks.common import seconds, unseen
from harvest_core import compare
for line in sys.stdin:
    print(seconds(lambda: compare(unseen(line.strip()))), flush=True)
"""


def beside_the_baseline() -> list[list[float]]:
    """Halibut's comparison and a fit's, then and now, in two processes that take turns."""
    call = [sys.executable, "-c", _ON_REQUEST]
    with baseline() as old:
        starts = [
            {"args": call, "cwd": root, "env": os.environ | {"PYTHONPATH": str(root)}}
            for root in (old, ROOT)
        ]
        with in_turn(*starts) as medians:
            return [medians(200, "halibut"), medians(40, str(FITTED))]


def own_procedure() -> list[float]:
    """The same quota rule as a function and built in: the policy alone, without its yardsticks."""

    class Ramp(Policy):
        kind: str = "ramp"

    @register_procedure(Ramp)
    def decide(_policy, history):
        survey = history.surveys[-1]
        return 0.355 * np.clip((survey / 80.5e6 - 0.1) / 0.3, 0, 1) * survey

    case = unseen(management__survey_cv=0.2)
    policies = (Ramp(), ControlRule(control="catch"))
    return side_by_side(*(lambda p=p: Evaluation(case).result(p) for p in policies), rounds=100)


def peak_memory(changes: dict[str, object]) -> float:
    return float(subprocess.check_output([sys.executable, "-c", _PEAK.format(changes=changes)]))


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cache, seen = ResultCache(Path(folder)), unseen()
        cold, warm = side_by_side(
            lambda: compare(unseen()), lambda: compare(seen, memo=cache), rounds=30
        )
        cache.close()
    yield Row("Halibut comparison, uncached, one core", ms(cold), "100 ms", cold <= 0.1)
    yield Row("The same, from the disk cache", ms(warm), "10 ms", warm <= 0.01)
    for name, (then, now) in zip(("Halibut", "A fit"), beside_the_baseline(), strict=True):
        measured = f"{now / then:.2f} times the time ({ms(now)} and {ms(then)})"
        yield Row(f"{name}, beside {BASELINE}", measured, "no slower", now <= NOISE * then)
    own, built_in = own_procedure()
    measured = f"{own / built_in:.2f} times the time ({ms(own)} and {ms(built_in)})"
    yield Row("A Python procedure beside a built-in rule", measured, "2 times", own <= 2 * built_in)

    doubt = {"uncertainty__r_cv": 0.3, "uncertainty__K_cv": 0.2, "uncertainty__initial_cv": 0.2}
    count, peak = len(PlausibleStocks.of(unseen(**doubt))), peak_memory(doubt)
    time, advice = side_by_side(
        lambda: compare(unseen(**doubt)), lambda: advise(unseen(**doubt)), rounds=7
    )
    measured = f"{ms(time)}; the process peaks at {peak:.0f} MB"
    yield Row(f"Compare on {count} stocks", measured, "0.5 s; 500 MB", time <= 0.5 and peak < 500)
    yield Row("Advice on them", ms(advice))
    memo, stocks, catches = remembering(), unseen(**doubt), itertools.count(10_000_000, 1000)
    (move,) = side_by_side(lambda: advise(stocks, catches=[next(catches)], memo=memo))
    yield Row("A new catch on Advice's slider", ms(move), "0.2 s", move <= 0.2)

    for work, small, large in (
        ("Ten times the paths", {}, {"simulation__paths": 10_000}),
        (
            "Ten times the horizon (20 to 200 years)",
            {"simulation__horizon": 20},
            {"simulation__horizon": 200},
        ),
    ):
        times = side_by_side(*(lambda c=c: compare(unseen(**c)) for c in (small, large)), rounds=5)
        peak = peak_memory(large)
        ratio = times[1] / times[0]
        measured = f"{ratio:.1f} times the time; the process peaks at {peak:.0f} MB"
        yield Row(work, measured, "11 times; 500 MB", ratio <= 11 and peak < 500)
