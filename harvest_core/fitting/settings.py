"""How a fit is asked for."""

from typing import Annotated, Self

from pydantic import model_validator

from ..scenario.parameters import Choice, Number
from ..scenario.schema import Table, refusal
from ..scenario.tables import GROWTH_LAWS
from ..tables.marks import DECIMAL_MARKS

FITTED_LAWS = {law: GROWTH_LAWS[law] for law in ("logistic", "gompertz", "generalized-logistic")}
ESTIMATORS = {"state-space": "State-space", "observation-error": "Observation error"}
# What a user may know beforehand. Each has a second key, with "_cv", that makes it a prior.
KNOWABLE = ("r", "msy", "K", "initial", "sigma", "index_error", "b")
_FIXES = "Left empty, it is estimated. A value fixes it."


def _known(
    label: str, symbol: str, unit: str, low: float, high: float, help: str = _FIXES
) -> Number:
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
    msy: Annotated[
        float | None,
        _known(
            "Likely MSY",
            "",
            "catch a year",
            1e-12,
            1e15,
            "In the catch's unit. Give its doubt too.",
        ),
    ] = None
    msy_cv: Annotated[float | None, _doubt("MSY")] = None
    K: Annotated[
        float | None,
        _known("Known capacity", "K", "the catch's unit", 1e-12, 1e18, "In the place of MSY."),
    ] = None
    K_cv: Annotated[float | None, _doubt("K")] = None
    initial: Annotated[float | None, _known("First year's stock", "", "share of K", 0.02, 2)] = None
    initial_cv: Annotated[float | None, _doubt("that stock")] = None
    index_error: Annotated[
        float | None, _known("Known index error", "", "sd of its log", 0.005, 3)
    ] = None
    index_error_cv: Annotated[float | None, _doubt("that error")] = None
    b: Annotated[
        float | None,
        _known("Known exponent", "b", "", 0.1, 5, f"Of the generalized logistic law. {_FIXES}"),
    ] = None
    b_cv: Annotated[float | None, _doubt("b")] = None
    index_time: Annotated[
        float,
        Number(
            label="Index's time of year",
            unit="share of the year",
            low=0,
            high=1,
            scale="none",
            help="Unless the table gives it. 0 is the start; 0.5 suits a whole year's CPUE.",
        ),
    ] = 0.0

    @model_validator(mode="after")
    def _priors_have_medians(self) -> Self:
        for name in KNOWABLE:
            if getattr(self, f"{name}_cv") and getattr(self, name) is None:
                raise refusal(
                    f"{name}_cv", f"A prior needs its median too. Give {name}, or leave this empty."
                )
        if self.msy is not None and self.K is not None:
            raise refusal("K", "MSY is given too, and with r each implies the other. Keep one.")
        if self.msy is not None and not self.msy_cv:
            raise refusal("msy_cv", "MSY cannot be fixed. Give its doubt, such as 0.3.")
        return self
