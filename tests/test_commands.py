import csv
import io

import pytest

from harvest_core import compare, scenario_from_dict

from .helpers import ROOT, harvest, harvest_json, scenario

EVERYTHING = ROOT / "tests/fixtures/version-1-everything.toml"


def test_compare_json_has_the_public_keys_and_equals_the_library():
    found = harvest_json("compare", "shrimp", "--set", "stock.sigma=0,25", "--set", "name=Prawn")
    case = scenario_from_dict(found["scenario"])
    assert (case.name, case.stock) == ("Prawn", scenario("shrimp", sigma=0.25).stock)
    assert found == compare(case).to_dict()
    kinds = [policy["kind"] for policy in found["policies"]]
    assert kinds == ["optimal", "stepwise", "best-stepwise", "constant"]
    assert [policy["effort"] is None for policy in found["policies"]] == [True, True, True, False]
    first = found["policies"][0]
    assert first["exact_value"] == pytest.approx(593.20e6, rel=1e-4)
    assert set(first["discounted_profit"]) == {"mean", "sd", "se"}
    assert set(first["risk"]) == {"average", "ever", "worst_year"}


def test_csv_keeps_names_as_text_and_notes_out_of_the_results():
    run = harvest("compare", EVERYTHING, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert [row["label"] for row in rows[5:7]] == ["'=1+1", "<b>x</b>"]
    assert float(rows[1]["difference_from_optimal_percent"]) < 0
    assert "Note: " in run.stderr
    assert "Note: " not in run.stdout


def test_the_table_states_the_finding():
    assert "379.0 M USD" in harvest("compare", "halibut").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["halibt"], 'Did you mean "halibut"?'),
        (["."], "cannot be read"),
        (["halibut", "--set", "stock.sigma"], "has no value"),
        (["halibut", "--set", "sigma=0.1"], 'Did you mean "stock.sigma"?'),
        (["halibut", "--set", "stok.r=1"], 'Did you mean "stock"?'),
        (["halibut", "--set", "stock.r=-1"], "stock.r: -1 is out of range"),
        (["halibut", "--set", "policies.9.step=1"], "from 1 to 4"),
        (["halibut", "--format", "xml"], "xml"),
    ],
)
def test_bad_input_exits_2(arguments, message):
    run = harvest("compare", *arguments)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def test_a_report_that_cannot_be_written_says_why(tmp_path):
    run = harvest("report", "halibut", "-o", tmp_path / "missing" / "report.html")
    assert run.exit_code == 2
    assert "cannot be written" in run.stderr
