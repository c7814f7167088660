"""An age-structured stock: does constant or periodic fishing earn more?"""

from .cycles import Cycle, best_cycle
from .settings import AgeModel, Fishing
from .study import AgeStudy, study_age

__all__ = ["AgeModel", "AgeStudy", "Cycle", "Fishing", "best_cycle", "study_age"]
