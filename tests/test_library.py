"""The Python interface: results for a notebook, and a user's own law and policy."""

import ast
from dataclasses import dataclass

import numpy as np
import orjson
import pytest

import harvest_core
from harvest_core import (
    Control,
    Growth,
    InputError,
    Plan,
    Policy,
    Rule,
    compare,
    register_law,
    register_policy,
    sweep,
    with_changes,
)
from harvest_core.compute.cache import ResultCache
from harvest_core.scenario import scenario_from_toml, scenario_to_toml

from .helpers import ROOT, harvest_json, scenario

SMALL = scenario(horizon=4, paths=100)
pytestmark = pytest.mark.usefixtures("forget_what_was_registered")


@pytest.mark.parametrize(
    "make",
    [
        lambda: compare(SMALL),
        lambda: harvest_core.advise(SMALL, years=3),
        lambda: harvest_core.tune(SMALL),
        lambda: harvest_core.frontier(SMALL, levels=[0.05]),
        lambda: sweep(SMALL, {"stock.sigma": np.array([0.1, 0.2]), "stock.growth": ["gompertz"]}),
    ],
    ids=["compare", "advise", "tune", "frontier", "sweep"],
)
def test_a_result_is_at_home_in_a_notebook(make):
    result = make()
    assert len(repr(result)) < 400
    assert "<table>" in result._repr_html_()
    assert len(result.figure().data) >= 1
    assert orjson.loads(orjson.dumps(result.to_dict()))
    records = result.to_records()
    assert records
    assert all(np.isscalar(value) or value is None for row in records for value in row.values())


def test_the_command_and_the_function_sweep_alike():
    found = sweep(scenario(horizon=4), {"stock.sigma": [0.1, 0.2]}).to_dict()
    flags = ["--set", "simulation.horizon=4", "--vary", "stock.sigma=0.1,0.2"]
    assert found == harvest_json("sweep", "halibut", *flags)
    for values, message in [({"stock.sigma": [7]}, "out of range"), ({"stock.sgma": [0]}, "sigma")]:
        with pytest.raises(InputError, match=message):
            sweep(SMALL, values)


def test_listed_points_are_swept_like_combinations_and_can_be_streamed():
    sigmas, seen, shares = [0.1, 0.2], [], []
    points = [{"stock.sigma": sigma} for sigma in np.array(sigmas)]
    listed = sweep(SMALL, points, progress=shares.append)
    assert listed.to_dict() == sweep(SMALL, {"stock.sigma": sigmas}).to_dict()
    assert shares == [0, 0.5]
    assert listed.figure().layout.xaxis.ticktext == ("stock.sigma=0.1", "stock.sigma=0.2")
    streamed = sweep(SMALL, points, stream=lambda runs, count: seen.extend([count, *runs]))
    assert (seen, streamed.runs) == ([2, *listed.runs], [])
    with pytest.raises(InputError, match="not a list of points"):
        sweep(SMALL, sigmas)


def test_commands_and_pages_compute_through_the_public_functions():
    beneath = {"compare", "advise", "tune", "find_frontier", "sweep_runs", "cached_point"}
    beneath |= {"fit_stock", "check_fit", "scenario_from_fit"}
    files = [*(ROOT / "components").rglob("*.py"), *(ROOT / "harvest_core/cli").glob("*.py")]
    sources = {
        node.module
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and beneath & {name.name for name in node.names}
    }
    # Without a module, it is a package's list of its own pages or commands.
    assert sources - {None} == {"api", "harvest_core.api"}


def test_a_users_law_reaches_compare_and_sweep_with_its_own_parameter():
    @register_law("theta")
    @dataclass(frozen=True)
    class Theta(Growth):
        theta: float = 1.0

        def shape(self, x):
            return 1 - x**self.theta

    mine = with_changes(SMALL, {"stock.growth": "theta", "stock.theta": "2"})
    assert scenario_from_toml(scenario_to_toml(mine).encode()) == mine
    runs = sweep(mine, {"stock.theta": [1, 2]}).runs
    for run, b in zip(runs, (1, 2), strict=True):
        built_in = compare(with_changes(SMALL, {"stock.b": b})).optimum.exact_value
        assert run["policies"][0]["exact_value"] == pytest.approx(built_in, rel=1e-9)
    with pytest.raises(InputError, match=r'stock\.theta: "steep" is not a number'):
        with_changes(mine, {"stock.theta": "steep"})


def test_a_users_policy_reaches_compare_and_sweep_and_an_edit_is_never_served_from_a_cache():
    class Flat(Policy):
        kind: str = "flat"
        f: float = 0.1

    def register(share):
        @register_policy(Flat)
        def plan(policy, planner):
            return Plan(Rule(Control.HELD_EFFORT, effort=np.full((1, 2), share * policy.f)))

    cache = ResultCache()
    for share in (1, 0.5):
        register(share)
        case = scenario(policies=["flat", {"kind": "constant", "effort": f"F {0.2 * share}"}])
        run = sweep(case, {"policies.1.f": [0.2]}, memo=cache).runs[0]
        mine, built_in = (policy["discounted_profit"]["mean"] for policy in run["policies"])
        assert mine == pytest.approx(built_in, rel=1e-6)
    assert compare(case).figure().data[-2].name == "Flat"
    with pytest.raises(InputError, match=r'policies\.1\.f: "much" does not fit'):
        with_changes(case, {"policies.1.f": "much"})


def test_what_cannot_be_registered_says_why():
    @dataclass(frozen=True)
    class Endless(Growth):
        def shape(self, x):
            return x

    with pytest.raises(InputError, match="negative above"):
        register_law("endless")(Endless)
    with pytest.raises(InputError, match="built in"):
        register_law("logistic")(Endless)
    with pytest.raises(InputError, match="needs a kind"):
        register_policy(Policy)(print)


def test_saving_leaves_out_unused_keys_but_keeps_what_was_chosen():
    assert not {"a", "allee_threshold", "time_steps"} & set(scenario_to_toml(SMALL).split())
    chosen = scenario(growth="gompertz", b=2, time_steps=300)
    assert scenario_from_toml(scenario_to_toml(chosen).encode()) == chosen
    assert SMALL.to_dict()["stock"]["a"] == 1
