"""Set up Harvest Lab in .venv and run it. It needs nothing but Python 3.11 or newer.

python run.py [--host HOST] [--port PORT] [--prefix PATH]    serve the dashboard
python run.py test [pytest options]                          run the tests
python run.py bench [names]                                  run the benchmarks
"""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {"test": "pytest", "bench": "benchmarks"}
# A file's tests share their servers and fits, and the browser's slow ones start first.
ON_ALL_CORES = ["--numprocesses", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]
OFFLINE = "Check the network connection and run this again."


def must(command: list[str | Path], remedy: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"Set-up failed. {remedy}")


def why_not_installed(complaint: str, pip: list[str | Path]) -> str:
    missing = re.search(r"No matching distribution found for ([^\s;]+)", complaint)
    if not missing:
        return "pip gives the reason above. Mend that and run this again."
    # pip says the same when it is offline, so ask for a package that suits every platform.
    probe = [*pip, "install", "--dry-run", "--ignore-installed", "--no-deps", "--retries", "0"]
    if subprocess.run([*probe, "click"], capture_output=True).returncode:
        return f"pip cannot reach its package index. {OFFLINE}"
    python = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    return (
        f"{missing[1]} has no wheel (ready-built package) for {python} on "
        f"{sysconfig.get_platform()}. The network is not at fault. Run Harvest Lab in a "
        'container instead, with "docker compose up" in this folder; see docs/serving.md.'
    )


def install(requirements: str) -> None:
    """Install the pins, unless this very list was installed in this very folder before."""
    inputs = [(ROOT / name).read_bytes() for name in (requirements, "pyproject.toml")]
    digest = hashlib.sha256(b"".join([*inputs, os.fsencode(ROOT)])).hexdigest()
    stamp = VENV / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {requirements} into .venv. This happens once.", file=sys.stderr, flush=True)
    pip: list[str | Path] = [PYTHON, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    if not PYTHON.exists() or subprocess.call([*pip, "--version"], stdout=subprocess.DEVNULL):
        remedy = "On Debian or Ubuntu, install the package python3-venv."
        must([sys.executable, "-m", "venv", "--clear", VENV], remedy)
    # Without a wheel, pip would spend minutes failing to build numba, and hide the reason.
    # Tools for developing may come as source.
    needed = re.findall(r"^[\w.-]+", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    pins = [*pip, "install", "--only-binary", ",".join(needed), "--requirement", requirements]
    run = subprocess.run(pins, cwd=ROOT, capture_output=True, text=True, errors="replace")
    print(run.stdout + run.stderr, end="", file=sys.stderr)
    if run.returncode:
        sys.exit(f"Set-up failed. {why_not_installed(run.stderr, pip)}")
    must([*pip, "install", "--no-deps", "--editable", "."], OFFLINE)
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Harvest Lab needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    module = TASKS.get(arguments[0]) if arguments else None
    install("requirements-dev.txt" if module else "requirements.txt")
    command = [str(PYTHON), "-m", module or "components.server", *arguments[bool(module) :]]
    if module == "pytest":
        # Before the caller's own options, so that -n 0 turns it off.
        command[3:3] = ON_ALL_CORES
    os.chdir(ROOT)
    if os.name == "posix":
        # Becoming the server lets a signal to this process stop it.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
