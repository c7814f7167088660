"""What run.py says when the real pip cannot install, from a folder that stands for the index."""

import importlib.util
import os
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from .helpers import ROOT


def add_wheel(folder, name, platform):
    with zipfile.ZipFile(folder / f"{name}-99-py3-none-{platform}.whl", "w") as wheel:
        about = f"Metadata-Version: 2.1\nName: {name}\nVersion: 99\n"
        wheel.writestr(f"{name}-99.dist-info/METADATA", about)
        wheel.writestr(f"{name}-99.dist-info/WHEEL", "Wheel-Version: 1.0\n")


@pytest.fixture
def failure(tmp_path, monkeypatch):
    pytest.importorskip("pip")
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    spec.loader.exec_module(run := importlib.util.module_from_spec(spec))
    run.ROOT, run.VENV, run.PYTHON = tmp_path, tmp_path, Path(sys.executable)
    (tmp_path / "requirements.txt").write_text("numba==99 ; python_version > '3'\n")
    (tmp_path / "pyproject.toml").touch()
    settings = {"NO_INDEX": "1", "FIND_LINKS": str(tmp_path), "CONFIG_FILE": os.devnull}
    for name, value in settings.items():
        monkeypatch.setenv(f"PIP_{name}", value)

    def message():
        with pytest.raises(SystemExit) as stopped:
            run.install("requirements.txt")
        assert not list(tmp_path.glob("*.installed"))
        return str(stopped.value)

    return message


def test_a_platform_without_a_wheel_is_named_and_pointed_to_compose(failure, tmp_path):
    add_wheel(tmp_path, "click", "any")
    add_wheel(tmp_path, "numba", "another_platform")
    (tmp_path / "numba-99.tar.gz").touch()
    message = failure()
    for words in ("numba==99 has no wheel", sysconfig.get_platform(), "docker compose up"):
        assert words in message


def test_an_index_out_of_reach_is_not_blamed_on_the_platform(failure):
    assert "Check the network connection" in failure()
