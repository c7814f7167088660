"""An age-structured stock: does constant or periodic fishing earn more?"""

from .cycles import NEGLIGIBLE_GAIN, Cycle, best_cycle
from .settings import AgeModel, Fishing
from .study import PATTERNS, AgeStudy, study_age
from .transport import Trajectory

__all__ = [
    "NEGLIGIBLE_GAIN",
    "PATTERNS",
    "AgeModel",
    "AgeStudy",
    "Cycle",
    "Fishing",
    "Trajectory",
    "best_cycle",
    "study_age",
]
