"""No command destroys a file."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harvest_core import InputError, load_scenario
from harvest_core.cli.writing import Target

from .helpers import ROOT, harvest
from .made_up_tables import FOLDER

SCENARIO = (ROOT / "tests/fixtures/version-1-least.toml").read_text()
FIT = ("fit", "data.csv", "--estimator", "observation-error", "--save")
REPORT = ("report", "old.toml", "--set", "simulation.paths=20", "-o")
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and limits")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FOLDER / "clean.csv", "data.csv")
    Path("old.toml").write_text(SCENARIO)
    Path("project.toml").write_text('[project]\nname = "stock"\n')
    Path("page.html").write_text("<title>My page</title>")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("command", "target", "why"),
    [
        (FIT, "data.csv", "is read by this command"),
        (FIT, "project.toml", "other than a scenario"),
        (REPORT, "old.toml", "is read by this command"),
        (REPORT, "page.html", "other than a report"),
    ],
)
def test_an_input_or_other_content_is_replaced_only_by_force(command, target, why):
    before, run = files(), harvest(*command, target)
    assert (run.exit_code, run.stdout, files()) == (2, "", before)
    assert why in run.stderr
    assert "--force" in run.stderr
    assert harvest(*command, target, "--force").exit_code == 0
    assert files()[target] != before[target]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_earlier_scenario_is_replaced_and_kept_even_with_a_mistake_in_it(encoding):
    Path("old.toml").write_bytes(old := f"{SCENARIO}oops".encode(encoding))
    run = harvest(*FIT, "old.toml")
    assert "an earlier scenario, which is kept as old.toml.bak" in run.stderr
    assert files()["old.toml.bak"] == old
    assert load_scenario("old.toml").name.startswith("My fishery")


def test_an_earlier_report_is_replaced():
    assert "earlier" not in harvest(*REPORT, "brief.html").stderr
    assert "in place of an earlier report" in harvest(*REPORT, "brief.html").stderr


def test_the_backup_destroys_nothing_either():
    Path("old.toml.bak").write_text("my notes")
    with pytest.raises(InputError, match=r'"old\.toml\.bak" holds something other'):
        Target.checked(Path("old.toml"), "scenario")


def test_a_command_may_renew_the_one_input_that_it_names():
    inputs = ["old.toml", "data.csv"]
    with pytest.raises(InputError, match="is read by"):
        Target.checked(Path("old.toml"), "scenario", inputs)
    with pytest.raises(InputError, match="is read by"):
        Target.checked(Path("data.csv"), "scenario", inputs, may_replace="old.toml")
    Target.checked(Path("old.toml"), "scenario", inputs, may_replace="old.toml").write("new")
    assert (files()["old.toml"], Path("old.toml.bak").read_text()) == (b"new", SCENARIO)


@posix
def test_links_and_modes_are_kept():
    Path("link").symlink_to("old.toml")
    Path("old.toml").chmod(0o640)
    with pytest.raises(InputError, match="is read by"):
        Target.checked(Path("link"), "scenario", ["old.toml"])
    Target.checked(Path("link"), "scenario").write("new")
    assert Path("link").is_symlink()
    assert (files()["old.toml"], Path("old.toml").stat().st_mode & 0o777) == (b"new", 0o640)


@posix
def test_a_write_that_runs_out_of_room_leaves_everything_as_it_was():
    program = (
        "import pathlib, resource; from harvest_core.cli.writing import Target;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000));"
        "Target.checked(pathlib.Path('old.toml'), 'scenario').write('x' * 5000)"
    )
    before = files()
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "was left as it was" in run.stderr
    assert files() == before


def test_a_brief_or_a_note_that_quotes_a_scenario_is_not_taken_for_one():
    assert harvest(*REPORT, "brief.html").exit_code == 0
    Path("notes.md").write_text(f"# Our stock\n\nLast year we used:\n\n{SCENARIO}")
    for name in ("brief.html", "notes.md"):
        before, run = files(), harvest(*FIT, name)
        assert (run.exit_code, files()) == (2, before)
        assert "other than a scenario" in run.stderr


@posix
@pytest.mark.parametrize("command", [FIT, REPORT, ("compare",), ("fit",), ("new", "--draws")])
def test_a_loop_of_links_is_named(command):
    Path("one").symlink_to("other")
    Path("other").symlink_to("one")
    run = harvest(*command, "one")
    assert (run.exit_code, "one" in run.stderr) == (2, True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_output_to_a_full_disk_gets_a_message(form):
    command = [sys.executable, "-m", "harvest_core", "compare", "halibut", "--format", form]
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 1
    assert run.stderr.splitlines() == [
        "Error: The output could not be written whole (No space left on device). Make room, or "
        "send it to another place."
    ]
