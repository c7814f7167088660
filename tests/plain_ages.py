"""A stock with ages in plain NumPy, in tonnes: a check on the kernels, and their benchmark."""

from typing import NamedTuple

import numpy as np

from harvest_core import scenario_from_dict
from harvest_core.operating import Weather
from harvest_core.scenario.ages import Gear, by_age_of

LIFE_HISTORY = {
    "last_age": 15,
    "natural_mortality": 0.2,
    "steepness": 0.75,
    "recruitment_sd": 0.6,
    "recruitment_autocorrelation": 0.3,
    "max_length": 120,
    "growth_rate": 0.18,
    "mature_at": [55, 70],
    "caught_at": [35, 45],
}
DATA = {
    "stock": {"growth": "age-structured", "K": 500_000, "initial": 0.15, "limit": 0.12},
    "ages": LIFE_HISTORY,
    "fleet": {"q": 1e-3, "max_effort": "F 1"},
    "economics": {"p1": 2000, "c1": 1e5, "delta": 0.05},
    "management": {"survey_cv": 0.2},
    "simulation": {"horizon": 30},
}
TODAY = {"kind": "constant", "effort": "F 0.2254"}
RULE = {"kind": "control-rule", "control": "catch", "target": "F 0.13", "trigger": 0.25}
FOUR = [
    TODAY,
    TODAY | {"caught_at": [60, 70]},
    {"kind": "quota", "catch": "16000 biomass"},
    RULE | {"limit": 0.05},
]


def aged(*policies, paths=1000, horizon=30, **ages):
    simulation = {"horizon": horizon, "paths": paths}
    tables = {"ages": LIFE_HISTORY | ages, "simulation": simulation}
    return scenario_from_dict(DATA | tables | {"policies": list(policies or FOUR)})


class Run(NamedTuple):
    """By year and path."""

    stock: np.ndarray
    catch: np.ndarray
    discounted_profit: np.ndarray


def weather_of(scenario):
    """The factors on the recruits and on the surveys, as the product draws them."""
    ages = scenario.ages
    settings = scenario.simulation
    weather = Weather(settings.seed, settings.paths)
    paths, years = slice(0, settings.paths), round(settings.horizon)
    noise = (ages.recruitment_sd, ages.recruitment_autocorrelation)
    errors = weather.survey_errors(paths, np.arange(float(years)), scenario.management.survey_cv)
    return weather.recruit_factors(paths, years, *noise), errors.astype(float)


def _left_and_mean(fish, mortality):
    """By age, and by path unless all have one F."""
    dying = fish.natural_mortality[:, None] + fish.killed[:, None] * mortality
    left = np.exp(-dying)
    return left, (1 - left) / dying, dying


def catch_at(fish, numbers, mortality):
    return mortality * (fish.landed @ (numbers * _left_and_mean(fish, mortality)[1]))


def mortality_for(fish, numbers, quota, most=1.0):
    """Newton's method, from the quota's share of the fish that can be caught."""
    mortality = np.minimum(quota / (0.8 * fish.landed @ numbers), most)
    for _ in range(20):
        left, mean, dying = _left_and_mean(fish, mortality)
        per_f = fish.landed @ (numbers * mean)
        bend = (fish.landed * fish.killed) @ (numbers * (left - mean) / dying)
        step = (quota - mortality * per_f) / (per_f + mortality * bend)
        before, mortality = mortality, np.clip(mortality + step, 0, most)
        if np.all(abs(mortality - before) <= 3e-4):
            break
    return mortality


def run(scenario, luck, choose, gear=Gear()):  # noqa: B008
    """`choose(fish, numbers, stock, year)` gives a year's F: one for all, or by path."""
    ages = scenario.ages
    size = scenario.stock.K
    fish = by_age_of(ages.with_gear(gear))
    unfished = np.exp(fish.natural_mortality - np.cumsum(fish.natural_mortality))
    unfished[-1] /= 1 - np.exp(-fish.natural_mortality[-1])
    recruits = size / (unfished @ fish.spawning)
    h = ages.steepness
    years, paths = luck.shape
    numbers = np.tile(size * scenario.todays_numbers()[:, None], paths)
    stock = np.empty((years + 1, paths))
    catch, mortality = np.empty((2, years, paths))
    stock[0] = fish.spawning @ numbers
    for year in range(years):
        mortality[year] = chosen = choose(fish, numbers, stock[year], year)
        left, mean, _ = _left_and_mean(fish, chosen)
        if np.ndim(chosen):
            catch[year] = chosen * (fish.landed @ (numbers * mean))
        else:
            catch[year] = chosen * (fish.landed * mean[:, 0]) @ numbers
        survivors = numbers * left
        numbers[1:] = survivors[:-1]
        numbers[-1] += survivors[-1]
        stock[year + 1] = fish.spawning[1:] @ numbers[1:]
        parents = stock[max(year + 1 - ages.first_age, 0)]
        usual = 4 * h * recruits * parents / (size * (1 - h) + (5 * h - 1) * parents)
        numbers[0] = usual * luck[year]
        stock[year + 1] += fish.spawning[0] * numbers[0]
    money = scenario.economics
    profit = (money.p1 - money.p2 * catch) * catch - money.c1 * mortality / scenario.fleet.q
    return Run(stock, catch, profit * np.exp(-money.delta * (np.arange(years) + 0.5))[:, None])


def the_four(scenario, luck, errors):
    """The policies of FOUR. The factors on the recruits and the surveys are by year and path."""

    def today(*_):
        return 0.2254

    def quota(fish, numbers, _stock, _year):
        return mortality_for(fish, numbers, 16_000)

    def rule(fish, numbers, stock, year):
        aimed = 0.13 * np.clip((stock * errors[year] - 25_000) / 100_000, 0, 1)
        return mortality_for(fish, numbers, errors[year] * catch_at(fish, numbers, aimed))

    choices = [(today,), (today, Gear(caught_at=(60, 70))), (quota,), (rule,)]
    return [run(scenario, luck, *choice) for choice in choices]
