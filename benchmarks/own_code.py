"""What `solvers/vectors.py` and `compute/packing.py` buy on a whole reply, beside plain code."""

import io
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np

from components.server.exchange import answer
from harvest_core import frontier, scenario_from_dict
from harvest_core.compute import cache
from harvest_core.compute.service import Service
from harvest_core.solvers import passes, period
from tests.helpers import ROOT, compare_request

from . import plain_loops
from .common import Row, in_turn, seconds, side_by_side, unseen

_WORKS = {
    "Compare on halibut": 60,
    "Compare with the best policy at a risk of 5%": 20,
    "The frontier against risk": 8,
}


def _npz(_name, arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def _cached_replies(folder: Path) -> list[float]:
    request = compare_request(unseen())
    ours, plain = (Service(cache.ResultCache(folder / name)) for name in ("ours", "npz"))

    def with_npz() -> None:
        with patch.multiple(
            cache, pack=_npz, unpack=lambda _, kept: dict(np.load(io.BytesIO(kept)))
        ):
            assert answer(request, plain).figures

    return side_by_side(lambda: answer(request, ours), with_npz, rounds=60)


def _gain(work: str, ours: float, plain: float) -> Row:
    measured = f"saves {1 - ours / plain:.0%} ({1000 * ours:.0f} ms, beside {1000 * plain:.0f})"
    return Row(work, measured)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield _gain("packing.py, a cached reply of Compare", *_cached_replies(Path(folder)))
        call = [sys.executable, "-m", "benchmarks.own_code"]
        # The plain loops need a kernel cache of their own.
        plain = {"args": [*call, "plain"], "env": os.environ | {"NUMBA_CACHE_DIR": folder}}
        with in_turn({"args": call, "cwd": ROOT}, plain | {"cwd": ROOT}) as medians:
            for work, rounds in _WORKS.items():
                yield _gain(f"vectors.py, {work}", *medians(rounds, work))


def _serve(service: Service) -> None:
    safe = {"policies": [{"kind": "best-stepwise", "max_risk": 0.05}]}
    for work in sys.stdin:
        case = scenario_from_dict(
            unseen(stock__limit=0.35).to_dict() | (safe if "5%" in work else {})
        )
        if "frontier" in work:
            took = seconds(lambda case=case: frontier(case).chart())
        else:
            took = seconds(lambda case=case: answer(compare_request(case), service).html["table"])
        print(took, flush=True)


if __name__ == "__main__":
    if "plain" in sys.argv:
        period.carry_back = passes.carry_back = plain_loops.carry_back
        passes._carry_ahead, passes._share_under = plain_loops.carry_ahead, plain_loops.share_under
    with tempfile.TemporaryDirectory() as results:
        _serve(Service(cache.ResultCache(Path(results))))
