"""Other names for `Evaluation` and `OperatingModel`, which programs import."""

from typing import Any

from ..scenario import Scenario
from .evaluation import Evaluation, OperatingModel

Sea = OperatingModel


class Bench(Evaluation):
    def __init__(self, scenario: Scenario, *, sea: Sea | None = None, **options: Any) -> None:
        super().__init__(scenario, truth=sea, **options)
