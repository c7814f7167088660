"""The management loop, which every simulated figure comes from."""

from .loop import Simulation

__all__ = ["Simulation"]
