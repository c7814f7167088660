"""Getting a server ready in two stages: first what Compare's first screen needs, then the rest.

numba compiles one function at a time, and holds Python's lock for most of it. So where there is a
second core, a helper process compiles the simulator while the server compiles the solvers, and then
compiles the rest while the server answers. They share the kernels through the disk. Run as a
module, this is that helper.
"""

import contextlib
import itertools
import os
import subprocess
import sys
import threading

from numba.core import event

from ..evaluation import Evaluation, compare
from ..policies import plan_policy
from ..scenario import PRESETS, load_scenario, with_changes
from ..scenario.policies import Constant, ControlRule
from ..support.arrays import Memo
from ..support.installation import PACKAGE
from ..support.jit import keeps_kernels
from ..support.progress import Progress
from .pool import cores
from .warm_up import Compilations, warm_up

# About how many functions the first stage compiles. It only scales progress.
_FUNCTIONS = 180
_SIMULATOR_IS_DONE = "simulator"


class FirstStart:
    """`memo` gets the presets' results, and `progress` the first stage's share that is done."""

    def __init__(self, memo: Memo, progress: Progress) -> None:
        self._memo = memo
        self._progress = progress
        self._compiled = itertools.count(1)
        self._may_get_help = cores() > 1 and keeps_kernels()
        self._helper: threading.Thread | None = None
        self._has_the_simulator = threading.Event()

    def prepare_compare(self) -> None:
        """The first stage. A helper is started only once something has had to be compiled."""
        scenario = load_scenario(PRESETS[0])
        with event.install_listener("numba:compile", Compilations(self._compiled_one)):
            planner = Evaluation(scenario).planner
            for policy in scenario.policies:
                plan_policy(policy, planner).valued()
            self._may_get_help = False
            if self._helper:
                # This scheme has a kernel of its own, so the measures are compiled meanwhile.
                compare(with_changes(scenario, {"simulation.method": "published"}), series="yearly")
                self._has_the_simulator.wait()
            # Not through the memo, which may hold the results of kernels that are gone.
            compare(scenario, series="yearly")
        self._progress(1)

    def prepare_the_rest(self) -> None:
        """The second stage, which also compiles whatever a helper has failed to."""
        if self._helper:
            self._helper.join()
        warm_up(self._memo)

    def _compiled_one(self) -> None:
        if self._may_get_help and not self._helper:
            self._helper = threading.Thread(target=self._follow_a_helper, daemon=True)
            self._helper.start()
        self._progress(min(next(self._compiled) / _FUNCTIONS, 0.99))

    def _follow_a_helper(self) -> None:
        call = [sys.executable, "-m", __name__]
        try:
            with subprocess.Popen(
                call,
                cwd=PACKAGE.parent,
                text=True,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            ) as helper:
                for line in helper.stdout or ():
                    if line.strip() == _SIMULATOR_IS_DONE:
                        self._has_the_simulator.set()
                    elif not self._has_the_simulator.is_set():
                        self._compiled_one()
        except OSError:
            pass  # The server then does it all itself.
        finally:
            self._has_the_simulator.set()


def _help() -> None:
    """It writes a line for each function, so it ends on a broken pipe once the server has gone."""

    def say(line: str = "") -> None:
        try:
            print(line, flush=True)
        except OSError:
            os._exit(0)

    with event.install_listener("numba:compile", Compilations(say)):
        evaluation = Evaluation(load_scenario(PRESETS[0]))
        for policy in (Constant(effort=0.5), ControlRule()):
            evaluation.record(policy)
        say(_SIMULATOR_IS_DONE)
        with contextlib.suppress(AttributeError, OSError):
            os.nice(10)
        warm_up()


if __name__ == "__main__":
    _help()
