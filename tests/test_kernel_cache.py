"""Machine code on disk is never used with source that it was not compiled from."""

import os
import shutil
import subprocess
import sys

from harvest_core.support import installation
from harvest_core.support.installation import PACKAGE, reachable_digest

KERNEL = """
from .support.jit import kernel
from .middle import (
    Pair,
)

@kernel
def first_of(pair: Pair) -> float:
    return pair.first
"""
RUN = """
from harvest_core.probe import Pair, first_of
print(first_of(Pair(first=1.0, second=2.0)), len(first_of.stats.cache_hits))
"""


def test_swapping_the_fields_of_a_record_two_imports_away_recompiles(tmp_path):
    package = tmp_path / "harvest_core"
    (package / "support").mkdir(parents=True)
    for name in ("jit.py", "installation.py"):
        shutil.copy(PACKAGE / "support" / name, package / "support")
    (package / "__init__.py").touch()
    (package / "probe.py").write_text(KERNEL)
    (package / "middle.py").write_text("from . import record\nPair = record.Pair\n")

    def run(*fields):
        lines = ["import typing", "class Pair(typing.NamedTuple):"]
        (package / "record.py").write_text("\n".join(lines + [f"  {f}: float" for f in fields]))
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
        call = [sys.executable, "-B", "-c", RUN]
        return subprocess.check_output(call, cwd=tmp_path, env=settings, text=True).split()

    assert run("first", "second") == ["1.0", "0"]
    assert run("first", "second") == ["1.0", "1"]
    assert run("second", "first") == ["1.0", "0"]


def test_the_path_kernel_follows_its_inputs_but_not_the_wording_or_line_endings(tmp_path):
    def digest_after(name, edit):
        copy = tmp_path / str(len(list(tmp_path.iterdir())))
        shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
        (copy / name).write_bytes(edit((copy / name).read_bytes()))
        return reachable_digest(copy / "operating/production/stepping.py")

    usual = reachable_digest(PACKAGE / "operating/production/stepping.py")
    assert digest_after("operating/production/inputs.py", lambda text: text + b"#") != usual
    assert digest_after("api.py", lambda text: text + b"#") == usual
    assert (
        digest_after("operating/production/inputs.py", lambda text: text.replace(b"\n", b"\r\n"))
        == usual
    )


def test_no_module_imports_the_package_in_a_form_that_the_digest_would_miss():
    for path in PACKAGE.rglob("*.py"):
        text = installation._source(path)
        assert "import harvest_core" not in text, path
        assert "from harvest_core" not in text, path
