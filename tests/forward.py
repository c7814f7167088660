"""A plain forward simulation of a planned policy's table, sharing no code with the simulator."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from .independent import growth, profit


def follow(case, rule, paths=20_000, per_year=6, worth=None):
    """Strang steps with midpoint growth. `worth` values the share of K that is left."""
    stock, fleet, policy = case.stock, case.fleet, case.policies[0]
    horizon, delta, by_catch = (
        case.simulation.horizon,
        case.economics.delta,
        policy.control == "catch",
    )
    least, most = fleet.min_effort * stock.r, fleet.max_effort * stock.r
    dates = np.concatenate([rule.times, np.arange(0, horizon, 1 / per_year), [horizon]])
    dates, rng = np.unique(dates.round(8)), np.random.default_rng(0)
    x, value = np.full(paths, float(stock.initial)), np.zeros(paths)
    decisions, risks = [np.full(paths, rule.previous)], []

    def mortality(x):
        return np.clip(decisions[-1] / x if by_catch else decisions[-1], least, most)

    def drift(x, start, years):
        middle = np.maximum(x * np.exp((growth(stock, x) - mortality(x)) * years / 2), 1e-100)
        u, discount = mortality(middle), np.exp(-delta * (start + years / 2))
        value[:] += profit(case, u / fleet.q, middle * stock.K) * years * discount
        return np.maximum(x * np.exp((growth(stock, middle) - u) * years), 1e-100)

    for start, end in pairwise(dates):
        if np.isclose(rule.times, start).any():
            decisions.append(_decision(rule, len(decisions) - 1, x, decisions[-1], policy))
        years, noise = end - start, rng.standard_normal(paths // 2)
        shock = stock.sigma * np.sqrt(years) * np.append(noise, -noise) - stock.sigma**2 * years / 2
        x = drift(drift(x, start, years / 2) * np.exp(shock), start + years / 2, years / 2)
        if np.isclose(end, round(end)):
            risks.append(np.mean(x < stock.limit))
    if worth:
        value += np.exp(-delta * horizon) * worth(x) * case.economics.p1 * stock.K
    pairs = value.reshape(2, -1).mean(axis=0)
    se = pairs.std() / np.sqrt(pairs.size)
    return SimpleNamespace(mean=pairs.mean(), se=se, risks=np.array(risks))


def _decision(rule, k, x, previous, policy):
    table = rule.aims[k] if rule.aims.size else rule.mortality[k][None]
    column = np.searchsorted((rule.after[1:] + rule.after[:-1]) / 2, previous)
    place = np.interp(x, rule.stock, np.arange(rule.stock.size))
    node = np.minimum(place.astype(int), rule.stock.size - 2)
    aim = table[column, node] + (place - node) * (table[column, node + 1] - table[column, node])
    aim = aim * x if policy.control == "catch" else aim
    if policy.max_change is None or (k == 0 and not rule.previous):
        return aim
    return np.clip(aim, previous * (1 - policy.max_change), previous * (1 + policy.max_change))
