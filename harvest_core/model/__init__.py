"""Growth laws, profit, and the long run under constant effort."""

from .plausible import paths_in
from .terms import Terms

__all__ = [
    "Terms",
    "fishery",
    "growth",
    "mismatch",
    "paths_in",
    "plausible",
    "reach",
    "reference_points",
    "rest_curve",
    "rule",
    "stationary",
    "terms",
]
