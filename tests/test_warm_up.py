"""After the warm-up no page waits for the compiler. Run as a module, it names any that would."""

import gc
import subprocess
import sys
import tempfile
from pathlib import Path

from numba.core.dispatcher import Dispatcher

from harvest_core import compare
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.compute.warm_up import warm_up
from harvest_core.fitting import fit_stock
from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_to_link

from .helpers import ROOT, compare_request, scenario
from .random_scenarios import random_scenario
from .test_pages import COMPARE_TABS, EVERYTHING, SMALL_STUDY, STOCK, STUDIES, check, finished


def loaded():
    kernels = [found for found in gc.get_objects() if type(found) in Dispatcher.__subclasses__()]
    return {f"{kernel.__name__}{types}" for kernel in kernels for types in kernel.signatures}


def use_every_page(folder):
    link = {"s": scenario_to_link(scenario(horizon=6, paths=100))}
    requests = [
        *(compare_request(EVERYTHING, query={"tab": tab}) for tab in COMPARE_TABS),
        *(
            {"page": "/sensitivity", "query": link | {"study": study}, "fields": SMALL_STUDY}
            for study in STUDIES
        ),
        *({"page": "/age", "query": {"age-tab": tab}} for tab in ("test", "steady", "time")),
        {"page": "/pulse", "fields": STOCK},
        {"page": "/learn", "query": link | {"learn": "game"}, "fields": {"effort": "0.3"}},
    ]
    # The second service reads from the disk what the first computed.
    for _ in range(2):
        service = Service(ResultCache(folder))
        for request in requests:
            check(finished(request, service))
        service.cache.close()
    fit_stock(simulated_series(seed=2, years=20)[0])
    for seed in range(12):
        compare(random_scenario(seed, paths=4 + 50 * seed, longest=5))


def test_the_warm_up_leaves_nothing_to_compile():
    warm_up()
    call = [sys.executable, "-m", __name__]
    run = subprocess.run(call, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout) == (0, ""), run.stderr
    assert "Compiling" not in run.stderr


if __name__ == "__main__":
    warm_up()
    warm = loaded()
    assert warm
    with tempfile.TemporaryDirectory() as temporary:
        use_every_page(Path(temporary))
    sys.stdout.write("\n".join(loaded() - warm))
