"""The first start, with no kernel compiled: to the first table, and to all of them."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from unittest import mock

from tests.helpers import ROOT, ask, compare_request, scenario, serving

from .common import Row, seconds


def run() -> Iterator[Row]:
    def without_kernels(folder: str) -> mock._patch_dict:
        return mock.patch.dict(os.environ, NUMBA_CACHE_DIR=folder)

    with tempfile.TemporaryDirectory() as folder, without_kernels(folder):
        call = [sys.executable, "-m", "harvest_core.compute.warm_up"]
        whole = seconds(lambda: subprocess.run(call, cwd=ROOT, check=True, capture_output=True))
    with tempfile.TemporaryDirectory() as folder, without_kernels(folder):
        began = time.perf_counter()
        with serving(f"{folder}/cache", until="") as server:
            assert ask(server.url, compare_request(scenario()))["figures"]
            table = time.perf_counter() - began
            moved = seconds(lambda: ask(server.url, compare_request(scenario(r=0.9))))
            while "Every page is prepared" not in server.log():
                assert server.poll() is None, server.log()
                time.sleep(0.1)
            prepared = time.perf_counter() - began
    yield Row("Compiling everything in one process", f"{whole:.0f} s")
    yield Row("The first table", f"{table:.0f} s", "about 30 s", table <= 30)
    yield Row("That over the whole compiling", f"{table / whole:.0%}", "60%", table <= 0.6 * whole)
    yield Row("A slider's move just then", f"{moved:.2f} s")
    yield Row("Every page is prepared", f"{prepared:.0f} s")
