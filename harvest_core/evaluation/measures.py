"""The measures by which policies are judged, each declared once with its sentence."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Measure:
    """How a measure is named, in what kind of unit, and which way is better."""

    label: str
    group: Literal["profit", "stock", "fleet"]
    unit: Literal["money", "money a year", "biomass", "biomass a year", "share", "percent"]
    higher_is_better: bool
    help: str
    noun: str = ""  # if the label, which heads a column, cannot stand after "the"

    @property
    def in_a_sentence(self) -> str:
        return self.noun or self.label.lower()


MEASURES = {
    "discounted_profit": Measure(
        label="Discounted profit",
        group="profit",
        unit="money",
        higher_is_better=True,
        help="All profit up to the horizon, with later years counting less: its present value.",
    ),
    "total_profit": Measure(
        label="Total profit",
        group="profit",
        unit="money",
        higher_is_better=True,
        help="All profit up to the horizon, with every year counting the same.",
    ),
    "discounted_yearly_profit": Measure(
        label="Discounted, a year",
        group="profit",
        unit="money a year",
        higher_is_better=True,
        help="The steady yearly profit that would have the same present value.",
        noun="discounted profit a year",
    ),
    "yearly_profit": Measure(
        label="Average a year",
        group="profit",
        unit="money a year",
        higher_is_better=True,
        help="Total profit over the number of years.",
        noun="average yearly profit",
    ),
    "profit_5th_percentile": Measure(
        label="Profit in a bad future",
        group="profit",
        unit="money",
        higher_is_better=True,
        help="The 5th percentile of discounted profit: one future in twenty does worse.",
    ),
    "loss_years": Measure(
        label="Years with a loss",
        group="profit",
        unit="share",
        higher_is_better=False,
        help="The share of years in which costs exceed revenue.",
        noun="share of years with a loss",
    ),
    "risk_ever": Measure(
        label="Risk: ever under limit",
        group="stock",
        unit="share",
        higher_is_better=False,
        help="The chance that the stock ends at least one year under the limit (Blim).",
        noun="risk of ever going under the limit",
    ),
    "risk_average": Measure(
        label="Risk: average year",
        group="stock",
        unit="share",
        higher_is_better=False,
        help="The chance that the stock ends a year under the limit, averaged over the years.",
        noun="risk in an average year",
    ),
    "risk_worst_year": Measure(
        label="Risk: worst year",
        group="stock",
        unit="share",
        higher_is_better=False,
        help="The chance that the stock is under the limit in the year when that is likeliest.",
        noun="risk in the worst year",
    ),
    "final_stock": Measure(
        label="Final stock",
        group="stock",
        unit="biomass",
        higher_is_better=True,
        help="The mean stock that is left at the horizon.",
    ),
    "healthy_years": Measure(
        label="Healthy years",
        group="stock",
        unit="share",
        higher_is_better=True,
        help="The share of years with B ≥ Bmsy and F ≤ Fmsy, both taken without noise.",
        noun="share of healthy years",
    ),
    "mean_catch": Measure(
        label="Mean catch",
        group="fleet",
        unit="biomass a year",
        higher_is_better=True,
        help="What is landed in an average year.",
    ),
    "catch_variability": Measure(
        label="Catch variability, mean of futures",
        group="fleet",
        unit="share",
        higher_is_better=False,
        help="Catch variability taken in each future alone. "
        "Futures with hardly any catch inflate it.",
        noun="catch variability of an average future",
    ),
    "effort_variability": Measure(
        label="Effort variability",
        group="fleet",
        unit="share",
        higher_is_better=False,
        help="How much effort changes from one year to the next, as a share of the effort.",
    ),
    "time_closed": Measure(
        label="Time closed",
        group="fleet",
        unit="share",
        higher_is_better=False,
        help="The share of time that the fleet spends at the least effort allowed.",
    ),
    "quota_shortfall": Measure(
        label="Quota not landed",
        group="fleet",
        unit="share",
        higher_is_better=False,
        help="The share of years in which the whole fleet could not land the quota.",
        noun="share of years with the quota not landed",
    ),
    "pooled_catch_variability": Measure(
        label="Catch variability",
        group="fleet",
        unit="share",
        higher_is_better=False,
        help="How much the catch changes from one year to the next, as a share of the catch.",
    ),
    "first_catch": Measure(
        label="First year's catch",
        group="fleet",
        unit="biomass",
        higher_is_better=True,
        help="What is landed in the first year, on average.",
    ),
}
PROFIT_MEASURES = tuple(MEASURES)[:4]
RISKS = ("average", "ever", "worst_year")
