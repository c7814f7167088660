"""The parameters of the age-structured model, and of the ways of fishing tried on it.

    n_t + n_a = −(μ + m z + v χ) n,    n(t, 0) = ∫ β n da,    z = ∫ γ n da

The aim is the long-run average of v (∫ γ χ n da − c), with the effort v from 0 to 1.
"""

from typing import Annotated, Any, Self

from pydantic import model_validator

from ..scenario.parameters import Number
from ..scenario.schema import Table
from ..support.arrays import Floats


def _age(label: str, help: str, low: float = 0, high: float = 100, **more: Any) -> Number:
    more.setdefault("slider", (low, 40))
    return Number(label=label, help=help, unit="years", low=low, high=high, **more)


class AgeModel(Table):
    """The defaults are the benchmark of Belyakov and Veliov."""

    min_age: Annotated[
        float, _age("Minimum fishing age", "Younger fish escape the gear.", slider=(0, 30))
    ] = 10.0
    cost: Annotated[
        float,
        Number(
            label="Cost of effort",
            symbol="c",
            unit="biomass",
            low=0,
            high=1e6,
            slider=(0, 30),
            help="Fishing pays while the fishable biomass is above this.",
        ),
    ] = 2.0
    mortality: Annotated[
        float,
        Number(
            label="Natural mortality",
            symbol="μ",
            unit="a year",
            low=0,
            high=1,
            slider=(0, 0.1),
            help="The share of fish that die each year, at any age.",
        ),
    ] = 0.005
    crowding: Annotated[
        float,
        Number(
            label="Crowding",
            symbol="m",
            unit="a year per biomass",
            low=1e-9,
            high=1,
            scale="log",
            slider=(1e-4, 1e-2),
            help="The mortality that each unit of biomass adds.",
        ),
    ] = 0.001
    fertility: Annotated[
        float,
        Number(
            label="Fertility",
            symbol="β",
            unit="a year",
            low=0,
            high=5,
            slider=(0, 1),
            help="Young born to each fish of fertile age.",
        ),
    ] = 0.16
    fertile_from: Annotated[float, _age("First fertile age", "When a fish starts to breed.")] = 10.0
    fertile_to: Annotated[float, _age("Last fertile age", "When it stops.", low=0.5)] = 20.0
    half_size_age: Annotated[
        float, _age("Age at half size", "Size is age / (this + age) of the full size.")
    ] = 10.0
    max_age: Annotated[
        float, _age("Maximum age", "No fish lives longer.", low=2, slider=(2, 100))
    ] = 30.0

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        self._require_order("fertile_from", "fertile_to", strictly=True)
        self._require_order("fertile_to", "max_age")
        self._require_order("min_age", "max_age")
        return self

    def size(self, age: Floats) -> Floats:
        """γ(a), from 0 to 1, at each `age` in years."""
        return age / (self.half_size_age + age + 1e-300)


def _share(label: str, help: str, low: float, *, optional: bool = False) -> Number:
    return Number(label=label, help=help, low=low, high=1, optional=optional)


class Fishing(Table):
    """A periodic pattern of effort, to compare with the constant one."""

    period: Annotated[
        float, _age("Period", "The length of one cycle of effort.", low=0.5, slider=(0.5, 30))
    ] = 6.3
    effort: Annotated[
        float | None,
        _share("Mean effort", "Left empty, it is the best constant effort.", 0, optional=True),
    ] = None
    swing: Annotated[
        float, _share("Swing of the sine wave", "At 1 it just touches 0, or the cap of 1.", 0)
    ] = 1.0
    open_share: Annotated[
        float, _share("Share of the cycle open", "The same effort is packed into this part.", 0.001)
    ] = 0.25
