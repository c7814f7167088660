"""The server while it starts, the image's health check, and a container's share of processors."""

import json
import os
import re
import socket
import subprocess
import sys
import urllib.error
from urllib.parse import urlsplit

import numba
import pytest

from harvest_core.compute.pool import cores
from harvest_core.compute.warm_up import warm_up

from .helpers import DIRECT, ROOT, ask

# The real server, with a warm-up that goes on when the test says so.
HELD_SERVER = """
import sys
from components.server import command
class Held:
    def __init__(self, memo, progress):
        progress(0.4)
    def prepare_compare(self):
        print("held", file=sys.stderr, flush=True)
        assert input() == "go on"
    def prepare_the_rest(self):
        input()
command.FirstStart = Held
command.main(["--port", "0", "--prefix", "/lab/"])
"""


@pytest.fixture
def starting():
    call, pipe = [sys.executable, "-c", HELD_SERVER], subprocess.PIPE
    with subprocess.Popen(call, cwd=ROOT, stdin=pipe, stderr=pipe, text=True, bufsize=1) as process:
        try:
            process.url = re.search(r"http://\S+", process.stderr.readline())[0]
            assert process.stderr.readline() == "held\n"
            yield process
        finally:
            process.kill()


def get(url):
    try:
        response = DIRECT.open(url, timeout=30)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return response.status, response.read().decode()


def is_healthy(url):
    """By the image's own check, with a proxy set that refuses every connection."""
    command = json.loads(re.search(r"^ +CMD (.+)", (ROOT / "Dockerfile").read_text(), re.M)[1])
    code = command[2].replace("8050", str(urlsplit(url).port))
    with socket.socket() as proxy:
        proxy.bind(("127.0.0.1", 0))
        settings = {key: text for key, text in os.environ.items() if "proxy" not in key.lower()}
        settings["http_proxy"] = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        call = [sys.executable, "-c", code]
        return not subprocess.run(call, env=settings, capture_output=True, check=False).returncode


def test_until_it_is_ready_the_address_shows_progress_and_is_not_healthy(starting):
    status, page = get(f"{starting.url}advice?s=anything")
    assert status == 503
    assert "40% done" in page
    assert "location.reload()" in page
    assert get(f"{starting.url}healthz") == (503, "Starting: 40% done")
    assert not is_healthy(starting.url)

    starting.stdin.write("go on\n")
    assert f"ready at {starting.url}" in starting.stderr.readline()
    assert get(f"{starting.url}healthz") == (200, "OK")
    assert get(starting.url)[0] == 200
    assert is_healthy(starting.url)
    asked = {"page": "/learn", "action": "save"}
    assert ask(starting.url.rstrip("/"), asked)["starting"]
    starting.stdin.write("go on\n")
    assert starting.stderr.readline() == "Every page is prepared.\n"
    assert not ask(starting.url.rstrip("/"), asked)["starting"]


def test_a_start_that_fails_ends_the_server(starting):
    starting.stdin.write("fail\n")
    assert starting.wait(30) == 1
    assert "could not start" in starting.stderr.read()


def test_the_warm_up_reports_each_compilation(monkeypatch):
    def compile_three(_memo):
        for _ in range(3):
            numba.njit(lambda: 0)()

    monkeypatch.setattr("harvest_core.compute.warm_up._run_each_kernel", compile_three)
    warm_up(progress=(shares := []).append)
    assert 0 < shares[0] < shares[1] < shares[2] < shares[-1] == 1


def version_1(quota):
    return {"cpu/cpu.cfs_quota_us": quota, "cpu/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("group", "files", "expected"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 16),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": ""}, 16),
        ("0::/pod/app", {"pod/cpu.max": "300000 100000", "pod/app/cpu.max": "max 100000"}, 3),
        ("4:memory:/x\n3:cpu,cpuacct:/docker/abc\n0::/", version_1("400000"), 4),
        ("3:cpu,cpuacct:/", version_1("-1"), 16),
        (None, {}, 16),
    ],
)
def test_the_cores_keep_within_a_quota(group, files, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": group} if group else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert cores(tmp_path) == expected
