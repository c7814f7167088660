"""Short ways to build a scenario and to run the command and the server."""

import contextlib
import csv
import gzip
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import psutil
from click.testing import CliRunner

from components.pages.compare.form import scenario_texts
from harvest_core import compare, load_scenario, scenario_from_dict, with_changes
from harvest_core.cli import main
from harvest_core.scenario.scenario import TABLES

ROOT = Path(__file__).resolve().parent.parent
DASHBOARD = (sys.executable, "-m", "components.server")
# Beside other tests, a job at a low priority would get a tenth of a core.
_NO_NICE = "import os; os.nice = int; from components.server import main; main()"
AT_FULL_PRIORITY = (sys.executable, "-c", _NO_NICE)
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))  # loopback needs no proxy
_READY = r"ready at (http://127\.0\.0\.1:\d+)"
_TABLE_OF = {key: name for name, table in reversed(TABLES.items()) for key in table.model_fields}
with (ROOT / "harvest_core/studies/sensitivity/published_profits.csv").open() as file:
    REFERENCE_ROWS = list(csv.DictReader(file))


def scenario(preset="halibut", policies=None, **changes):
    """A preset with changes given by bare key, such as sigma=0."""
    data = load_scenario(preset).to_dict()
    if policies:
        data["policies"] = [{"kind": p} if isinstance(p, str) else p for p in policies]
    if "last_catch" in changes:  # A trend rule is refused without it.
        data["management"]["last_catch"] = changes["last_catch"]
    keyed = {f"{_TABLE_OF[key]}.{key}": value for key, value in changes.items()}
    return with_changes(scenario_from_dict(data), keyed)


def reference_scenario(row, paths):
    policy = {"kind": row["policy"]} | ({"step": row["step"]} if row["step"] else {})
    changes = dict(change.split("=") for change in row["changes"].split())
    return with_changes(scenario(row["preset"], [policy], paths=paths), changes)


def result_of(policy, preset="halibut", **changes):
    return compare(scenario(preset, [policy], **changes)).policies[0]


def agrees(estimate, value):
    """Within 0.1% plus three standard errors."""
    return abs(estimate.mean - value) <= 1e-3 * abs(value) + 3 * estimate.se


def harvest(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def harvest_json(*arguments):
    run = harvest(*arguments, "--format", "json")
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)


def compare_request(case, **extras):
    """What the Compare page sends when its controls show this scenario."""
    return {"page": "/", "fields": scenario_texts(case), **extras}


def ask(url, request):
    """One exchange with the real server, as the browser makes it."""
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    call = urllib.request.Request(f"{url}/exchange", json.dumps(request).encode(), headers)
    with DIRECT.open(call, timeout=120) as response:
        content, packed = response.read(), response.headers["Content-Encoding"]
    return json.loads(gzip.decompress(content) if packed else content)


@contextlib.contextmanager
def serving(cache, *, command=DASHBOARD, cwd=ROOT, port=0, until=".*Every page is prepared"):
    """The real server on loopback. Yields its process, with the address as `url`.

    After "ready at", its log must match `until`, which an earlier release's does not.
    """
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [*map(str, command), "--port", str(port)],
            cwd=cwd,
            env=os.environ | {"HARVEST_CACHE_DIR": str(cache)},
            stderr=log,
        )
        try:
            process.log = Path(log.name).read_text
            deadline = time.monotonic() + 240
            while not (ready := re.search(_READY + until, process.log(), re.DOTALL)):
                assert process.poll() is None, process.log()
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.05)
            process.url = ready[1]
            yield process
        finally:
            process.kill()
            process.wait()


def check_that_it_comes_to_rest(server):
    """With at most three more seconds of processor time."""
    process = psutil.Process(server.pid)
    first, before = process.cpu_times().user, -1.0
    while (used := process.cpu_times().user) > before:
        assert used < first + 3
        before = used
        time.sleep(0.4)
