"""How a fit is asked for."""

from typing import Annotated, Self

from pydantic import model_validator

from ..reading import DECIMAL_MARKS
from ..scenario.parameters import Choice, Number
from ..scenario.schema import Table, refusal
from ..scenario.tables import GROWTH_LAWS

FITTED_LAWS = {law: GROWTH_LAWS[law] for law in ("logistic", "gompertz", "generalized-logistic")}
ESTIMATORS = {"state-space": "State-space", "observation-error": "Observation error"}
# Today's B/Bmsy in plain words: the median of each belief, and its CV.
STATES = {
    "very-low": ("Very low: about 0.3 Bmsy", 0.3, 0.4),
    "overfished": ("Overfished: about 0.6 Bmsy", 0.6, 0.3),
    "near-bmsy": ("Fully fished: about Bmsy", 1.0, 0.25),
    "healthy": ("Healthy: about 1.4 Bmsy", 1.4, 0.2),
    "lightly-fished": ("Lightly fished: about 1.7 Bmsy", 1.7, 0.12),
}
# The range of the logistic law's r in each of FishBase's classes, as CMSY and JABBA take them.
RESILIENCE = {
    "very-low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
_UNKNOWN = {"unknown": "Not known"}
_TODAY_CV = 0.3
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


def _doubt(
    symbol: str, help: str = "Turns that value into a prior: 0.5 means give or take 50%."
) -> Number:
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
    """How to fit, and what is known beforehand. Each field declares its unit."""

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
    productivity: Annotated[
        str,
        Choice(
            label="Runs of good and bad years",
            options={"on": "Estimate them", "off": "Assume none"},
            help="Real stocks have them. Without them, forecasts are too sure.",
        ),
    ] = "on"
    creep: Annotated[
        float,
        Number(
            label="The fleet's yearly gain",
            unit="share",
            low=-0.1,
            high=0.1,
            scale="none",
            help="0.02 or 2% if the same effort catches 2% more of the stock each year.",
        ),
    ] = 0.0
    state: Annotated[
        str,
        Choice(
            label="Today's stock, as you believe",
            options=_UNKNOWN | {name: words for name, (words, _, _) in STATES.items()},
            help="Needed to fit catches alone. Judge it from anything but the catches.",
        ),
    ] = "unknown"
    today: Annotated[
        float | None,
        _known("Today's stock, as a number", "", "B/Bmsy", 0.05, 3, "In the place of a choice."),
    ] = None
    today_cv: Annotated[
        float | None,
        _doubt("today's stock", f"0.5 means give or take 50%. A number has {_TODAY_CV} if empty."),
    ] = None
    resilience: Annotated[
        str,
        Choice(
            label="Resilience",
            options=_UNKNOWN
            | {
                name: f"{name.replace('-', ' ').capitalize()}: r from {low} to {high}"
                for name, (low, high) in RESILIENCE.items()
            },
            help="The species' class in FishBase, in the place of r.",
        ),
    ] = "unknown"

    @property
    def belief(self) -> tuple[float, float] | None:
        """The median and the CV of today's B/Bmsy, if the user gave either a choice or a number."""
        if self.state in STATES:
            _, median, cv = STATES[self.state]
            return median, self.today_cv or cv
        return None if self.today is None else (self.today, self.today_cv or _TODAY_CV)

    def without_belief(self) -> Self:
        return self.model_copy(update={"state": "unknown", "today": None, "today_cv": None})

    def changed(self) -> list[str]:
        """Each setting that is not the default, as key=value."""
        return [f"{key}={value}" for key, value in self.model_dump(exclude_defaults=True).items()]

    @model_validator(mode="after")
    def _priors_have_medians(self) -> Self:
        if self.state in STATES and self.today is not None:
            raise refusal("today", f'The state "{self.state}" is given too. Keep one of the two.')
        if self.today_cv and self.belief is None:
            raise refusal(
                "today_cv", "A prior needs its median too. Give today, or leave this empty."
            )
        if self.resilience in RESILIENCE and self.r is not None:
            raise refusal(
                "r", f'The resilience "{self.resilience}" is given too. Keep one of the two.'
            )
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
