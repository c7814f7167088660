"""The true stock: what any kind must offer, and the record that it leaves.

`production` is the kind that every growth law gives, and `ages` that with ages. Another kind
extends `YearlyModel`, or else `OperatingModel`, and is made known with `register_stock`.
"""

from ..model.reference_points import MaximumYield
from .ages.model import AgeStructured
from .idle import less_idle_costs
from .kinds import model_of, register_stock
from .model import HIGHEST_F, MARGINS, OperatingModel, Yardstick
from .production.environment import conditions_of
from .production.model import ProductionModel
from .production.worth import gain_in_stock_value
from .record import Record
from .stocks import Needs, TrueStocks
from .weather import BLOCK, Weather, simulated_paths
from .yearly import YearlyModel

__all__ = [
    "BLOCK",
    "HIGHEST_F",
    "MARGINS",
    "AgeStructured",
    "MaximumYield",
    "Needs",
    "OperatingModel",
    "ProductionModel",
    "Record",
    "TrueStocks",
    "Weather",
    "Yardstick",
    "YearlyModel",
    "conditions_of",
    "gain_in_stock_value",
    "less_idle_costs",
    "model_of",
    "register_stock",
    "simulated_paths",
]
