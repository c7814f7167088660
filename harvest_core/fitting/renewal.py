"""A new fit of a fishery that is already set up: its name, market, plans and Blim stay."""

import math
from typing import Any

import numpy as np

from ..reading import CATCH_UNITS, CatchSeries
from ..scenario import Scenario, scenario_from_dict
from ..scenario.as_fitted import fitted_values, recorded, values_of
from ..scenario.naming import is_last_catch
from ..scenario.numbers import significant
from ..scenario.objectives import CHANGES
from ..scenario.quantities import in_unit, tonnes_in
from ..scenario.tables import LONGEST_HORIZON
from ..studies.advice import at_the_end_of_the_data

# What only a fit can say, besides the stock and the tables of doubt and history.
_FITTED = (
    "fleet.q",
    "fleet.creep",
    "units.biomass",
    "simulation.first_year",
    "simulation.method",
    "management.stock_estimate",
    "management.last_catch",
)
# What a fit suggests, and a user may know better.
_SUGGESTED = ("fleet.max_effort", "management.survey_cv")


def mass_ratio(old: Scenario, unit: str) -> float:
    """How many of `unit` make one of the old scenario's biomass unit; 1 if they do not convert."""
    theirs = tonnes_in(old.units.biomass)
    ours = tonnes_in(unit)
    return theirs / ours if theirs and ours else 1.0


def in_the_unit_of(old: Scenario, series: CatchSeries) -> CatchSeries:
    """A table that names no unit is taken to be in the fishery's own."""
    known = not series.catch_unit and old.units.biomass in CATCH_UNITS
    return series.in_unit(old.units.biomass) if known else series


def by_year(values: tuple[float, ...], last_year: int | None) -> dict[int, float]:
    return dict(enumerate(values, (last_year or 0) - len(values) + 1))


def is_the_same_stock(old: Scenario, series: CatchSeries) -> bool:
    """Whether most of the catches that both hold agree, allowing for some revision."""
    past = by_year(old.history.catch, old.history.last_year)
    ratio = mass_ratio(old, series.catch_unit)
    pairs = zip(series.years.tolist(), series.catch.tolist(), strict=True)
    agree = [math.isclose(c, past[year] * ratio, rel_tol=0.15) for year, c in pairs if year in past]
    return len(agree) >= 3 and sum(agree) > 0.7 * len(agree)


def renewed(old: Scenario, fitted: Scenario) -> Scenario:
    """`old` with the stock that `fitted` found, at the end of the new data.

    The option that was recommended stays only if the data end in the same year as before.
    """
    old = at_the_end_of_the_data(old)
    data = old.with_the_question_of(old).to_dict()
    following = [n for n, policy in enumerate(old.policies) if is_last_catch(policy, old)]
    new = fitted.to_dict()
    then = fitted_values(old)
    now = values_of(old)
    by_hand = [key for key in _SUGGESTED if then and then.get(key) != now.get(key)]
    taken = [key for key in (*_FITTED, *_SUGGESTED) if key not in by_hand]
    for table, key in (key.split(".") for key in taken):
        data[table][key] = new[table][key]
    data["stock"] = new["stock"] | {"limit": data["stock"]["limit"]}
    data |= {name: new.get(name, {}) for name in ("productivity", "uncertainty", "history")}
    if old.priced:
        data["economics"] |= _same_market(old, fitted)
        if mass_ratio(old, fitted.units.biomass) != 1:
            data["units"].setdefault("price_per", old.units.biomass)
    if old.history.last_year != fitted.history.last_year:
        first = fitted.simulation.first_year or 0
        asked = old.advice.rebuild_by
        settled = (
            "option",
            "reason",
            "catch",
            "schedule",
            *["rebuild_by"] * ((asked or 0) < first),
        )
        data["advice"] = {k: v for k, v in data.get("advice", {}).items() if k not in settled}
    for place in following:
        data["policies"][place]["catch"] = new["management"]["last_catch"]
    _keep_the_question(data, old)
    scenario = scenario_from_dict(data)
    suggested = fitted_values(fitted)
    values = {key: value for key, value in values_of(scenario).items() if key not in by_hand}
    return recorded(scenario, values | {key: suggested[key] for key in by_hand if key in suggested})


def _keep_the_question(data: dict[str, Any], old: Scenario) -> None:
    """Objectives whose years have all gone by are dropped, and the horizon reaches the others'."""
    simulation = data["simulation"]
    first = simulation.get("first_year") or 0
    kept = []
    for objective in data.pop("objectives", ()):
        last = objective.get("years", [0])[-1]
        if last > LONGEST_HORIZON:
            left = last - first + 1
            if left < (2 if objective["measure"] in CHANGES else 1):
                continue
            simulation["horizon"] = max(simulation["horizon"], left)
        kept.append(objective)
    data["objectives"] = kept
    for values in (model.get("set", {}) for model in data.get("models", ())):
        if (
            isinstance(values.get("stock.K"), float)
            and mass_ratio(old, data["units"]["biomass"]) != 1
        ):
            values["stock.K"] = in_unit(values["stock.K"], old.units.biomass, 12)


def _same_market(old: Scenario, fitted: Scenario) -> dict[str, Any]:
    """The old price and costs in the new units of mass and effort."""
    money = old.economics
    mass = mass_ratio(old, fitted.units.biomass)
    then, now = (by_year(s.history.biomass[:-1], s.history.last_year) for s in (old, fitted))
    ratios = [now[year] / then[year] for year in now if then.get(year)]
    today = fitted.stock.initial * fitted.stock.K / (old.stock.initial * old.stock.K)
    # A unit of effort is known by what it caught, which changes when an index is rescaled.
    effort = float(np.median(ratios or [today])) / mass * fitted.fleet.q / old.fleet.q
    effort = 1.0 if abs(math.log(effort or 1)) < 0.15 else effort
    values = (money.p1 / mass, money.p2 / mass**2, money.c1 * effort, money.c2 * effort**2)
    return dict(zip(("p1", "p2", "c1", "c2"), significant(values, 12), strict=True))
