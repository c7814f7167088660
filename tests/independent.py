"""Slow, plain ways to the same numbers, sharing no code with the product's solvers."""

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.linalg import solve_banded


def growth(stock, x):
    if stock.growth == "gompertz":
        return -stock.r * np.log(x)
    if stock.growth == "allee":
        return stock.r * (1 - x) * (x - stock.allee_threshold) / (1 - stock.allee_threshold)
    u = 1 - x**stock.b
    return stock.r * x ** (stock.a - 1) * np.sign(u) * abs(u) ** stock.c


def profit(case, effort, biomass, biomass_squared=None):
    money, q = case.economics, case.fleet.q
    squared = biomass**2 if biomass_squared is None else biomass_squared
    revenue = money.p1 * q * effort * biomass - money.p2 * (q * effort) ** 2 * squared
    return revenue - (money.c1 + money.c2 * effort) * effort


def calm_value(case, effort, start=0.0, end=None, x=None):
    """Discounted profit and final share of K under a constant effort without noise."""

    def rates(t, state):
        share = np.exp(state[0])
        gain = profit(case, effort, share * case.stock.K) * np.exp(-case.economics.delta * t)
        return [growth(case.stock, share) - case.fleet.q * effort, gain / scale]

    scale = case.economics.p1 * case.stock.K
    span = (start, case.simulation.horizon if end is None else end)
    first = [np.log(x or case.stock.initial), 0]
    y, value = solve_ivp(rates, span, first, method="LSODA", rtol=1e-10, atol=1e-13).y[:, -1]
    return value * scale, np.exp(y)


def gompertz_moments(case, effort, t):
    """E X and E X², from the normal law of ln X."""
    stock = case.stock
    settled = -(case.fleet.q * effort + stock.sigma**2 / 2) / stock.r
    mean = settled + (np.log(stock.initial) - settled) * np.exp(-stock.r * t)
    variance = stock.sigma**2 / (2 * stock.r) * -np.expm1(-2 * stock.r * t)
    return stock.K * np.exp(mean + variance / 2), stock.K**2 * np.exp(2 * mean + 2 * variance)


def gompertz_value(case, effort):
    def rate(t):
        discount = np.exp(-case.economics.delta * t)
        return discount * profit(case, effort, *gompertz_moments(case, effort, t))

    return quad(rate, 0, case.simulation.horizon, limit=200)[0]


def optimal_value(case, nodes=1500, steps=400):
    """Implicit Euler and central differences, uniform in ln X, extrapolated in time."""
    stock, fleet, money = case.stock, case.fleet, case.economics
    y, h = np.linspace(-14, 3.5, nodes, retstep=True)
    biomass, diffusion = stock.K * np.exp(y), stock.sigma**2 / 2 / h**2
    g = growth(stock, np.exp(y)) - stock.sigma**2 / 2
    bounds = np.array([fleet.min_effort, fleet.max_effort]) * stock.r / fleet.q

    def march(count):
        value, dt = np.zeros(nodes), case.simulation.horizon / count
        for _ in range(count):
            later = value
            for _ in range(3):
                margin = fleet.q * (money.p1 * biomass - np.gradient(value, h)) - money.c1
                divisor = 2 * (money.p2 * (fleet.q * biomass) ** 2 + money.c2)
                effort = np.clip(margin / (divisor + 1e-300 + 1e-30 * abs(margin)), *bounds)
                drift = (g - fleet.q * effort) / (2 * h)
                spread = np.maximum(diffusion, abs(drift))
                up, down = spread + drift, spread - drift
                up[-1] = down[0] = 0
                diagonal = 1 / dt + money.delta + up + down
                bands = [np.roll(-up, 1), diagonal, np.roll(-down, -1)]
                value = solve_banded((1, 1), bands, later / dt + profit(case, effort, biomass))
        return np.interp(np.log(stock.initial), y, value)

    return 2 * march(2 * steps) - march(steps)
