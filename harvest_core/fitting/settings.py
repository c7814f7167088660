"""How a fit is asked for."""

from typing import Annotated, Self

from pydantic import model_validator

from ..scenario.parameters import Choice, Number
from ..scenario.tables import GROWTH_LAWS, Table, refusal
from .reading.marks import DECIMAL_MARKS

FITTED_LAWS = {law: GROWTH_LAWS[law] for law in ("logistic", "gompertz")}
ESTIMATORS = {"state-space": "State-space", "observation-error": "Observation error"}


def _known(label: str, symbol: str, unit: str, low: float, high: float) -> Number:
    help = "Left empty, it is estimated. A value fixes it."
    return Number(
        label=label,
        symbol=symbol,
        unit=unit,
        low=low,
        high=high,
        optional=True,
        scale="none",
        help=help,
    )


def _doubt(symbol: str) -> Number:
    help = "Turns that value into a prior: 0.5 means give or take 50%."
    return Number(
        label=f"Doubt about {symbol}",
        unit="CV",
        low=0.01,
        high=10,
        optional=True,
        scale="none",
        help=help,
    )


class FitSettings(Table):
    growth: Annotated[
        str,
        Choice(label="Growth law", options=FITTED_LAWS, help="How growth depends on the stock."),
    ] = "logistic"
    estimator: Annotated[
        str,
        Choice(
            label="Estimator",
            options=ESTIMATORS,
            help="State-space allows noise in the stock as well as in the index.",
        ),
    ] = "state-space"
    decimal: Annotated[
        str, Choice(label="Decimal mark", options=DECIMAL_MARKS, help="Settles what 1,234 means.")
    ] = "auto"
    r: Annotated[float | None, _known("Known growth rate", "r", "a year", 0.01, 3)] = None
    r_cv: Annotated[float | None, _doubt("r")] = None
    sigma: Annotated[float | None, _known("Known noise", "σ", "/√year", 0, 1)] = None
    sigma_cv: Annotated[float | None, _doubt("σ")] = None

    @model_validator(mode="after")
    def _priors_have_medians(self) -> Self:
        for name in ("r", "sigma"):
            if getattr(self, f"{name}_cv") and getattr(self, name) is None:
                raise refusal(
                    f"{name}_cv", f"A prior needs its median too. Give {name}, or leave this empty."
                )
        return self
