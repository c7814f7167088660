"""The measures by which policies are judged, each declared once with its sentence."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Measure:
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
        "Discounted profit",
        "profit",
        "money",
        True,
        "All profit up to the horizon, with later years counting less: its present value.",
    ),
    "total_profit": Measure(
        "Total profit",
        "profit",
        "money",
        True,
        "All profit up to the horizon, with every year counting the same.",
    ),
    "discounted_yearly_profit": Measure(
        "Discounted, a year",
        "profit",
        "money a year",
        True,
        "The steady yearly profit that would have the same present value.",
        noun="discounted profit a year",
    ),
    "yearly_profit": Measure(
        "Average a year",
        "profit",
        "money a year",
        True,
        "Total profit over the number of years.",
        noun="average yearly profit",
    ),
    "profit_5th_percentile": Measure(
        "Profit in a bad future",
        "profit",
        "money",
        True,
        "The 5th percentile of discounted profit: one future in twenty does worse.",
    ),
    "loss_years": Measure(
        "Years with a loss",
        "profit",
        "share",
        False,
        "The share of years in which costs exceed revenue.",
        noun="share of years with a loss",
    ),
    "risk_ever": Measure(
        "Risk: ever under limit",
        "stock",
        "share",
        False,
        "The chance that the stock ends at least one year under the limit (Blim).",
        noun="risk of ever going under the limit",
    ),
    "risk_average": Measure(
        "Risk: average year",
        "stock",
        "share",
        False,
        "The chance that the stock ends a year under the limit, averaged over the years.",
        noun="risk in an average year",
    ),
    "risk_worst_year": Measure(
        "Risk: worst year",
        "stock",
        "share",
        False,
        "The chance that the stock is under the limit in the year when that is likeliest.",
        noun="risk in the worst year",
    ),
    "final_stock": Measure(
        "Final stock", "stock", "biomass", True, "The mean stock that is left at the horizon."
    ),
    "healthy_years": Measure(
        "Healthy years",
        "stock",
        "share",
        True,
        "The share of years with B ≥ Bmsy and F ≤ Fmsy, both taken without noise.",
        noun="share of healthy years",
    ),
    "mean_catch": Measure(
        "Mean catch", "fleet", "biomass a year", True, "What is landed in an average year."
    ),
    "catch_variability": Measure(
        "Catch variability, mean of futures",
        "fleet",
        "share",
        False,
        "Catch variability taken in each future alone. Futures with hardly any catch inflate it.",
        noun="catch variability of an average future",
    ),
    "effort_variability": Measure(
        "Effort variability",
        "fleet",
        "share",
        False,
        "How much effort changes from one year to the next, as a share of the effort.",
    ),
    "time_closed": Measure(
        "Time closed",
        "fleet",
        "share",
        False,
        "The share of time that the fleet spends at the least effort allowed.",
    ),
    "quota_shortfall": Measure(
        "Quota not landed",
        "fleet",
        "share",
        False,
        "The share of years in which the whole fleet could not land the quota.",
        noun="share of years with the quota not landed",
    ),
    "pooled_catch_variability": Measure(
        "Catch variability",
        "fleet",
        "share",
        False,
        "How much the catch changes from one year to the next, as a share of the catch.",
    ),
    "first_catch": Measure(
        "First year's catch",
        "fleet",
        "biomass",
        True,
        "What is landed in the first year, on average.",
    ),
}
PROFIT_MEASURES = tuple(MEASURES)[:4]
RISKS = ("average", "ever", "worst_year")
