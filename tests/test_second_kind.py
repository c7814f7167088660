"""A toy kind of stock, which nothing outside this file knows of."""

import numpy as np
import pytest

from harvest_core import Control, InputError, Rule, advise, compare, register_stock, tune
from harvest_core.operating import MaximumYield, Yardstick, YearlyModel

from .helpers import scenario

SURVIVAL = 0.8


def young_of(spawners):
    return (1 - SURVIVAL) * 4 * spawners / (1 + 3 * spawners)


def resting_stock(mortality):
    left = np.exp(-mortality)
    return ((4 - 4 * SURVIVAL) * left / (1 - SURVIVAL * left) - 1) / (3 * left)


class TwoAges(YearlyModel):
    """Adults are fished and then spawn. Their young join them a year later."""

    @classmethod
    def maximum_yield(cls, scenario):
        mortality = np.linspace(0, 0.4, 4001)
        catch = resting_stock(mortality) * -np.expm1(-mortality)
        fmsy = mortality[catch.argmax()]
        return MaximumYield(msy=catch.max(), bmsy=resting_stock(fmsy), fmsy=fmsy)

    def state_at(self, stock):
        return np.array([stock, young_of(stock)])

    def stock_in(self, state):
        return state[0]

    def catch_from(self, state, mortality):
        return state[0] * -np.expm1(-mortality)

    def next_state(self, state, mortality, luck):
        spawners = state[0] * np.exp(-mortality)
        return np.array([SURVIVAL * spawners + state[1], luck * young_of(spawners)])

    def sustainable_effort(self, memo):
        return self.peak.fmsy

    def optimum(self, memo):
        """Each year, all but the spawners that give MSY."""
        stock = np.geomspace(self.peak.bmsy * np.exp(-self.peak.fmsy), 3, 200)
        years = np.arange(self.terms.horizon)
        return Yardstick(Rule(Control.HELD_EFFORT, years, stock, np.log(stock / stock[0])))


@pytest.fixture
def toy(forget_what_was_registered):
    register_stock("two-ages")(TwoAges)
    policies = ["optimal", "constant", "control-rule", "ices", {"kind": "quota", "catch": 0.03}]
    usual = {"growth": "two-ages", "policies": policies, "horizon": 20, "paths": 200}
    return lambda **changes: scenario(**usual | {"c1": 0, "c2": 0, "p2": 0} | changes)


def test_under_compare_it_comes_to_rest_where_its_equations_say(toy):
    calm = toy(policies=[{"kind": "constant", "effort": "F 0.1"}], sigma=0, horizon=100)
    final = compare(calm).policies[0].measures["final_stock"].mean
    assert final == pytest.approx(resting_stock(0.1) * calm.stock.K, rel=1e-4)
    found = compare(toy())
    assert all(0 < p.expected_profit <= found.optimum.expected_profit for p in found.policies)
    assert found.to_dict()["policies"] == compare(toy(r=0.1)).to_dict()["policies"]
    assert "than the optimum" in found.finding.headline


def test_its_advice_is_what_fmsy_takes_from_the_stock(toy):
    case = toy(initial=0.6)
    wanted = 0.6 * case.stock.K * -np.expm1(-TwoAges.maximum_yield(case).fmsy)
    assert advise(case).to_dict()["advice"]["ices"] == pytest.approx(wanted, rel=5e-3)


def test_a_tuned_rule_keeps_to_its_risk_and_beats_the_sustainable_effort(toy):
    case = toy(sigma=0.4, initial=0.8)
    tuned = tune(case, max_risk=0.05, max_catch_variability=None).result
    assert tuned.risk.ever <= 0.05
    assert tuned.expected_profit > compare(case).constant.expected_profit


@pytest.mark.parametrize("kind", ["best-stepwise", "smoothed", "best-constant"])
def test_what_needs_the_backward_equation_says_so(toy, kind):
    with pytest.raises(InputError, match="needs a growth law, such as"):
        compare(toy(policies=[kind]))
