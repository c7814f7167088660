"""The Python interface: results for a notebook, and a user's own law and policy."""

import ast
from dataclasses import dataclass, replace
from typing import ClassVar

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
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.scenario import scenario_from_toml, scenario_to_toml
from harvest_core.solvers.hjb import solve_hjb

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


def test_the_released_recipes_for_using_the_layers_alone():
    from harvest_core.analysis.bench import Bench
    from harvest_core.simulation.rule import Control, Rule

    from harvest_core.model.fishery import Fishery
    from harvest_core.model.growth import Growth
    from harvest_core.policies import Plan
    from harvest_core.scenario.policies import Policy
    from harvest_core.solvers.hjb import solve_hjb

    @dataclass(frozen=True)
    class Ricker(Growth):
        def shape(self, x):
            return np.expm1(1 - x) / np.expm1(1)

    fishery = replace(Fishery.of(scenario()), growth=Ricker(r=0.71))
    assert solve_hjb(fishery).value == pytest.approx(2.462, abs=5e-4)
    stock, effort = np.array([0.01, 0.49, 0.5, 2]), np.array([[0, 0, 9, 9]])
    plan = Plan(Rule(Control.FEEDBACK, stock=stock, effort=effort))
    result = Bench(scenario()).follow(Policy(kind="escapement", label="Escapement"), plan)
    assert result.discounted_profit.mean == pytest.approx(384.4e6, abs=0.05e6)


def profit_under(plan, evaluation=None):
    found = (evaluation or Evaluation(SMALL)).follow(Policy(kind="mine"), plan)
    return found.discounted_profit.mean


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"effort": [0, 1]}, "a column for each of the 3 stocks"),
        ({"effort": [[0], [1], [1]]}, r"shape \(3, 1\)"),
        ({"effort": [0, np.nan, 1]}, "NaN"),
        ({"stock": [1, 0.5, 0.1]}, "stock must be a rising list"),
        ({"times": [2027, 2028]}, "start at 2027. Count them in years from 0"),
    ],
)
def test_a_rule_that_the_kernels_would_misread_is_refused(slip, message):
    table = {"stock": [0.1, 0.5, 1], "effort": [0, 0.3, 0.3]} | slip
    with pytest.raises(InputError, match=message):
        profit_under(Plan(Rule(Control.HELD_EFFORT, **table)))


@pytest.mark.parametrize("control", [Control.FEEDBACK, Control.HELD_EFFORT])
def test_one_row_serves_at_all_times_and_times_past_the_horizon_are_left_out(control):
    stock, row = [0.1, 0.5, 1], [0, 0.3, 0.3]
    exact, loose = Rule(control, range(4), stock, [row] * 4), Rule(control, range(9), stock, row)
    assert profit_under(Plan(loose)) == profit_under(Plan(exact))


def test_rules_for_each_plausible_stock_and_a_users_solvers_are_not_mistaken_for_each_other():
    case = scenario(horizon=2, paths=100, r_cv=0.3)
    shared = Evaluation(case)
    for share in (0.2, 0.5):

        def rule_for(own, share=share):
            return Rule(Control.HELD_EFFORT, effort=[share * own.growth.r] * 2)

        plan = Plan(Rule(Control.HELD_EFFORT), rule_for=rule_for)
        assert profit_under(plan, shared) == profit_under(plan, Evaluation(case))
    solvers = [lambda fishery, u=u: solve_hjb(replace(fishery, most=u)) for u in (0.1, 0.3)]
    small, large = (shared.planner.solved(solver).value for solver in solvers)
    assert small < large


def test_a_law_may_neither_hide_a_built_in_name_nor_change_behind_its_fields():
    power = [1.0]

    @dataclass(frozen=True)
    class Loose(Growth):
        def shape(self, x):
            return 1 - x ** power[0]

    @dataclass(frozen=True)
    class Clashing(Loose):
        b: float = 2.0

    with pytest.raises(InputError, match="built in"):
        register_law("Logistic")(Loose)
    with pytest.raises(InputError, match="already has a key b"):
        register_law("clashing")(Clashing)
    register_law("loose")(Loose)
    case = with_changes(SMALL, {"stock.growth": "loose"})
    power[0] = 3.0
    with pytest.raises(InputError, match="Loose has changed since it was registered"):
        compare(case)


def test_a_users_policy_joins_a_frontiers_class_and_may_not_hold_a_list():
    class Yearly(Policy):
        kind: str = "yearly"
        decides: ClassVar = ("effort", 1)

    class Listed(Yearly):
        efforts: list[float]

    register_policy(Yearly)(lambda *_: Rule(Control.HELD_EFFORT, range(4), effort=[0.2, 0.2]))
    found = harvest_core.frontier(scenario(horizon=4, policies=["yearly"]), levels="5%")
    assert "Yearly gives up" in found.finding.headline
    with pytest.raises(InputError, match=r"Listed\.efforts.*tuple"):
        register_policy(Listed)(print)


def test_names_and_single_values_are_taken_as_the_commands_take_them():
    assert compare("halibut", series=False).scenario == scenario()
    for given in ({"catches": "12000"}, {"catches": 12000}, {"catch": 12000}):
        options = harvest_core.advise(SMALL, years=1, **given).options
        assert [option.catch for option in options] == [12000]
    limited = harvest_core.frontier(SMALL, levels=0.05, least_catch="100 kt").to_dict()
    assert [one["missed"] for one in limited["limits"]] == [["least_catch"]] * 4
    with pytest.raises(InputError, match=r"scenario\(price="):
        harvest_core.fit("catches.csv", price=2500)
