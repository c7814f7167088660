"""Compiling or loading every kernel ahead of the first user. Run as a module, it does just that."""

from dataclasses import replace

from ..age import AgeModel, study_age
from ..analysis.comparison import compare
from ..fitting import FitSettings, fit_stock
from ..fitting.example import simulated_series
from ..pulse import PulseSettings, study_pulse
from ..scenario import PRESETS, load_scenario, scenario_from_dict
from ..scenario.policies import DEFAULT_POLICIES
from ..support.arrays import Memo, no_memo


def warm_up(memo: Memo = no_memo) -> None:
    """Run each kernel once, then put the presets into `memo`."""
    data = load_scenario(PRESETS[0]).to_dict()
    data["simulation"] |= {"horizon": 2, "paths": 4}
    data["stock"]["growth"] = "allee"
    best = [{"kind": "best-stepwise"} | keys for keys in ({"far_sighted": True}, {"max_risk": 0.5})]
    data["productivity"] = {"sd": 0.1}
    data["policies"] = [*DEFAULT_POLICIES, *best, {"kind": "ices", "survey_weight": 0.5}]
    compare(scenario_from_dict(data))
    del data["productivity"]
    compare(scenario_from_dict(data))
    data["stock"]["growth"], data["policies"] = "logistic", [{"kind": "optimal"}]
    data["simulation"] |= {"method": "published", "time_steps": 6}
    compare(scenario_from_dict(data))
    for preset in PRESETS:
        compare(load_scenario(preset), series="yearly", memo=memo)
    study_pulse(load_scenario(PRESETS[0]), PulseSettings()).paths()
    fit_stock(series := simulated_series(seed=1, years=10)[0])
    fit_stock(replace(series, indices={}), FitSettings(today=1))
    study_age(AgeModel()).histories()


if __name__ == "__main__":
    warm_up()
