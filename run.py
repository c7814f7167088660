"""Set up Harvest Lab in .venv and run it. It needs nothing but Python 3.11 or newer.

python run.py [--host HOST] [--port PORT]    serve the dashboard
python run.py test [pytest options]          run the tests
python run.py bench [names]                  run the benchmarks
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {"test": "pytest", "bench": "benchmarks"}


def must(command: list[str | Path], remedy: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"Set-up failed. {remedy}")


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
    remedy = "Check the network connection and run this again."
    must([*pip, "install", "--requirement", requirements], remedy)
    must([*pip, "install", "--no-deps", "--editable", "."], remedy)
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
