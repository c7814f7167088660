"""The equilibrium under a constant effort v, and the test of whether oscillating around it pays.

Survival to age a is ℓ = exp(−(α + μ) a − v (a − a₀)₊), where the crowding mortality α = m z makes
each fish leave one young: ∫ β ℓ da = 1. Integrals are Gauss–Legendre on panels that end at
every age where something changes, so no age needs to fall on a grid.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from ..support.arrays import Floats
from .settings import AgeModel

_GAUSS = np.polynomial.legendre.leggauss(8)


def gauss_points(edges: Floats) -> tuple[Floats, Floats]:
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _GAUSS[0])).ravel(), (half * _GAUSS[1]).ravel()


def breaks(model: AgeModel) -> Floats:
    """Where fertility or fishing starts or stops, and where young fish grow fast."""
    young = model.half_size_age * 4.0 ** np.arange(5)
    ages = [
        0,
        model.min_age,
        model.fertile_from,
        model.fertile_to,
        model.max_age,
        *young[young < 1],
    ]
    return np.unique(ages)


@dataclass(frozen=True)
class Equilibrium:
    """All but the effort and the cost of it are 0 where the stock dies out."""

    effort: float
    crowding_mortality: float
    births: float
    biomass: float
    catch: float
    profit: float


class Ages:
    """One model's quadrature, with the weights of births, biomass and fishable biomass."""

    def __init__(self, model: AgeModel) -> None:
        self.model = model
        panels = [np.linspace(a, b, math.ceil(2 * (b - a)) + 1) for a, b in pairwise(breaks(model))]
        self.age, width = gauss_points(np.unique(np.concatenate(panels)))
        fertile = (self.age > model.fertile_from) & (self.age < model.fertile_to)
        self._fished_years = np.maximum(self.age - model.min_age, 0)
        self._breeding = model.fertility * fertile * width
        self._mass = model.size(self.age) * width
        self._fishable = self._mass * (self.age > model.min_age)

    def survival(self, v: float, alpha: float, age: Floats | None = None) -> Floats:
        age = self.age if age is None else age
        fished = np.maximum(age - self.model.min_age, 0)
        return np.exp(-(alpha + self.model.mortality) * age - v * fished)

    def offspring(self, v: float = 0.0, alpha: float = 0.0) -> float:
        """The young that one newborn leaves in its life."""
        return float(self._breeding @ self.survival(v, alpha))

    def greatest_effort(self) -> float:
        """The effort that wipes the stock out, or the cap of 1."""
        if self.offspring(1.0) > 1:
            return 1.0
        return float(brentq(lambda v: self.offspring(v) - 1, 0, 1, xtol=1e-14))

    def equilibrium(self, v: float) -> Equilibrium:
        if self.offspring(v) <= 1:
            return Equilibrium(
                effort=v,
                crowding_mortality=0.0,
                births=0.0,
                biomass=0.0,
                catch=0.0,
                profit=-self.model.cost * v,
            )
        alpha = 0.0
        # ln ∫ β ℓ is convex and falling in α, so Newton's method climbs straight to the root.
        for _ in range(100):
            young = self._breeding * self.survival(v, alpha)
            step = math.log(young.sum()) * young.sum() / (young @ self.age)
            alpha += step
            if step < 1e-14:
                break
        alive = self.survival(v, alpha)
        biomass = alpha / self.model.crowding
        births = biomass / float(self._mass @ alive)
        catch = v * births * float(self._fishable @ alive)
        return Equilibrium(
            effort=v,
            crowding_mortality=alpha,
            births=births,
            biomass=biomass,
            catch=catch,
            profit=catch - self.model.cost * v,
        )

    def best(self) -> Equilibrium:
        """The most profitable constant effort. The stock must be able to replace itself."""
        efforts = self.greatest_effort() * np.linspace(0, 1, 25) ** 2
        scan = [self.equilibrium(float(v)) for v in efforts]
        top = int(np.argmax([state.profit for state in scan]))
        found = minimize_scalar(
            lambda v: -self.equilibrium(v).profit,
            bounds=(efforts[max(top - 1, 0)], efforts[min(top + 1, efforts.size - 1)]),
            method="bounded",
            options={"xatol": 1e-11},
        )
        return max(scan[top], self.equilibrium(float(found.x)), key=lambda state: state.profit)

    def curvature(self, state: Equilibrium, periods: ArrayLike) -> Floats:
        """J″, the second derivative of mean profit in ε under v + ε sin Ωt, for each period.

        w and u are the first- and second-order relative changes in n. Their equations have
        constant coefficients between the breaks, so they are solved in closed form.
        """
        m = self.model.crowding
        a = self.age
        fished = self._fished_years
        i_omega = 2j * np.pi / np.atleast_1d(periods)[:, None]
        alive = self.survival(state.effort, state.crowding_mortality)
        young = self._breeding * alive
        mass = state.births * self._mass * alive

        # w = w₀ free + Z crowded + forced, with w₀ = ∫ β ℓ w and Z = ∫ γ n w.
        free = np.exp(-i_omega * a)
        crowded = m * (free - 1) / i_omega
        forced = np.expm1(-i_omega * fished) / i_omega
        parts = np.stack([free, crowded, forced], axis=1) @ np.stack([young, mass], axis=1)
        system = np.eye(2) - parts[:, :2].transpose(0, 2, 1)
        w0, z = np.linalg.solve(system, parts[:, 2, :, None]).transpose(1, 0, 2)
        w = w0 * free + z * crowded + forced

        # ∫ w from 0, and from the minimum age, follow from w's own equation.
        entry = np.exp(-i_omega * self.model.min_age)
        w_entry = w0 * entry + z * m * (entry - 1) / i_omega
        from_birth = (w0 - w - m * z * a - fished) / i_omega
        from_entry = (fished > 0) * (w_entry - w - (m * z + 1) * fished) / i_omega
        loss = m * (z * from_birth.conj()).real + from_entry.real
        z0 = -(loss @ young) / (m * (young @ a))
        shape = -m * z0[:, None] * a - loss
        u = ((z0 - shape @ mass) / mass.sum())[:, None] + shape
        return (w.real + state.effort * u) @ (state.births * self._fishable * alive)
