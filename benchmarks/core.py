"""One comparison: uncached, cached, and ten times larger."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harvest_core import compare
from harvest_core.compute.cache import ResultCache

from .common import Row, ms, side_by_side, unseen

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


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cache, seen = ResultCache(Path(folder)), unseen()
        cold, warm = side_by_side(
            lambda: compare(unseen()), lambda: compare(seen, memo=cache), rounds=30
        )
        cache.close()
    yield Row("Halibut comparison, uncached, one core", ms(cold), "100 ms", cold <= 0.1)
    yield Row("The same, from the disk cache", ms(warm), "10 ms", warm <= 0.01)

    for work, small, large in (
        ("Ten times the paths", {}, {"simulation__paths": 10_000}),
        (
            "Ten times the horizon (20 to 200 years)",
            {"simulation__horizon": 20},
            {"simulation__horizon": 200},
        ),
    ):
        times = side_by_side(*(lambda c=c: compare(unseen(**c)) for c in (small, large)), rounds=5)
        peak = float(subprocess.check_output([sys.executable, "-c", _PEAK.format(changes=large)]))
        ratio = times[1] / times[0]
        measured = f"{ratio:.1f} times the time; the process peaks at {peak:.0f} MB"
        yield Row(work, measured, "11 times; 500 MB", ratio <= 11 and peak < 500)
