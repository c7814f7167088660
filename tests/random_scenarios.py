"""Seeded scenarios from all over the allowed ranges, with the ends of each range favoured."""

import contextlib
import math

import numpy as np

from harvest_core import InputError, scenario_from_dict
from harvest_core.scenario.ages import GEAR
from harvest_core.scenario.laws import LAWS
from harvest_core.scenario.parameters import Choice, Flag, Number
from harvest_core.scenario.policies import POLICY_KINDS
from harvest_core.scenario.schema import parameters
from harvest_core.scenario.tables import Stock
from harvest_core.scenario.validation import table_from_dict

from .helpers import scenario


def random_scenario(seed, *, paths=200, longest=200.0):
    rng = np.random.default_rng(seed)

    def within(low, high, log=False):
        if rng.random() < 0.25:
            return float(rng.choice([low, high]))
        if log:
            return float(np.clip(math.exp(rng.uniform(math.log(low), math.log(high))), low, high))
        return float(rng.uniform(low, high))

    def zero_or(low, high):
        return 0.0 if rng.random() < 0.35 else within(low, high, log=True)

    growth = str(rng.choice(list(LAWS)))
    r, capacity = within(0.01, 3, log=True), 10 ** rng.uniform(0, 9)
    q, price = 10 ** rng.uniform(-8, 0), 10 ** rng.uniform(-1, 4)
    most = within(0.05, 2)
    stock = {
        "growth": growth,
        "r": r,
        "K": capacity,
        "sigma": within(0, 1) if rng.random() < 0.6 else within(0, 0.15),
        "initial": within(0.01, 1.5),
    }
    for key in LAWS[growth].defaults():
        declared = parameters(Stock)[key]
        stock[key] = within(declared.low, declared.high, log=key == "b")
    step = within(1 / 12, 10, log=True)
    return scenario_from_dict(
        {
            "stock": stock,
            "fleet": {
                "q": q,
                "min_effort": 0.0 if rng.random() < 0.75 else most * within(0, 1),
                "max_effort": most,
            },
            "economics": {
                "p1": price,
                "p2": zero_or(0.01, 3) * price / (r * capacity),
                "c1": zero_or(0.001, 1.2) * price * q * capacity,
                "c2": zero_or(0.001, 3) * price * q**2 * capacity / r,
                "delta": within(0, 0.3),
            },
            "simulation": {"horizon": within(1, longest, log=True), "paths": paths, "seed": seed},
            "policies": [
                {"kind": "optimal"},
                {"kind": "stepwise", "step": step},
                {"kind": "best-stepwise", "step": step},
                {"kind": "constant"},
            ],
        }
    )


def random_policy(kind, rng):
    """A registered kind, with settings from its sliders' spans that it accepts together."""
    table = POLICY_KINDS[kind]
    for _ in range(1000):
        settings = {"kind": kind}
        for key, declared in parameters(table).items():
            if key in GEAR:
                continue
            if isinstance(declared, Choice):
                settings[key] = str(rng.choice(list(declared.options)))
            elif isinstance(declared, Flag) and key != "baseline":
                settings[key] = bool(rng.random() < 0.5)
            elif isinstance(declared, Number) and not (declared.optional and rng.random() < 0.7):
                value = rng.uniform(*declared.slider or (declared.low, declared.high))
                settings[key] = round(value) if declared.whole else value
        with contextlib.suppress(InputError):
            table_from_dict(table, settings)
            return settings
    raise AssertionError(f"No settings of {kind} were accepted.")


def plausible_scenario(rng, paths=10_000):
    """Any law and either ending, with values that a real stock might have."""
    law = str(rng.choice(list(LAWS)))
    return scenario(
        str(rng.choice(["halibut", "shrimp"])),
        growth=law,
        **({"b": rng.uniform(0.5, 3)} if law == "generalized-logistic" else {}),
        r=rng.uniform(0.4, 1.2),
        sigma=rng.uniform(0.12, 0.3),
        initial=rng.uniform(0.5, 0.9),
        limit=rng.uniform(0.25, 0.4),
        horizon=float(rng.choice([5, 7.5])),
        stock_left=str(rng.choice(["worthless", "valued"])),
        paths=paths,
    )


def doubtful_scenario(rng):
    """A plausible one with a poor survey, perhaps several stocks, and a rule of its own."""
    data = plausible_scenario(rng, paths=2000).to_dict()
    data["management"] |= {"survey_cv": rng.uniform(0.15, 0.4), "lag": int(rng.integers(2))}
    if rng.random() < 0.5:
        data["uncertainty"] = {key: rng.uniform(0.75, 1.3, 5).tolist() for key in ("r", "K", "q")}
    shape = {"target": rng.uniform(0.2, 0.5), "trigger": rng.uniform(0.4, 0.7), "limit": 0.1}
    control = str(rng.choice(["effort", "catch"]))
    return scenario_from_dict(
        data | {"policies": [{"kind": "control-rule", "control": control, **shape}]}
    )
