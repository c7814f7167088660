"""The profit rate at each node of a grid, as a parabola in the fishing mortality."""

from dataclasses import dataclass
from typing import NamedTuple

from ..model.fishery import Fishery
from ..support.arrays import Floats


@dataclass(frozen=True)
class Penalty:
    """weight × (u − centre)², taken from the profit while planning."""

    weight: float = 0.0
    centre: float = 0.0


NO_PENALTY = Penalty()


class Reward(NamedTuple):
    """π = gain u − curve u² − fixed at each node, for u from `least` to `most`."""

    gain: Floats
    curve: Floats
    fixed: float
    least: float
    most: float


def reward_on(fishery: Fishery, x: Floats, penalty: Penalty = NO_PENALTY) -> Reward:
    """The profit a year in units of p1 K, less the penalty, at the stocks `x` as shares of K."""
    return Reward(
        gain=x + (2 * penalty.weight * penalty.centre - fishery.cost),
        curve=fishery.price_fall * x**2 + (fishery.cost_rise + penalty.weight),
        # The trifle keeps a worthless stock's value from the subnormal numbers, which are slow.
        fixed=penalty.weight * penalty.centre**2 - 1e-100,
        least=fishery.least,
        most=fishery.most,
    )
