"""The true stock: what any kind must offer, and the record that it leaves.

`production` is the kind that every growth law gives. Another kind extends `YearlyModel`, or else
`OperatingModel`, and is made known with `register_stock`.
"""

from ..model.reference_points import MaximumYield
from .kinds import model_of, register_stock
from .model import HIGHEST_F, OperatingModel, Yardstick
from .record import Record
from .weather import Weather
from .yearly import YearlyModel

__all__ = [
    "HIGHEST_F",
    "MaximumYield",
    "OperatingModel",
    "Record",
    "Weather",
    "Yardstick",
    "YearlyModel",
    "model_of",
    "register_stock",
]
