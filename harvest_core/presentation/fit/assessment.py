"""What was understood of another assessment's reference points or draws."""

from collections.abc import Callable, Mapping

import numpy as np

from ...model.reference_points import maximum_yield
from ...operating import ProductionModel
from ...reading import Draws
from ...scenario import Scenario
from ...scenario.quantities import split
from ..common import Finding, Grid, mass


def finding(scenario: Scenario) -> Finding:
    """The MSY and today's state that were understood."""
    peak = scenario.maximum_yield()
    stock = scenario.stock
    return Finding(
        f"{scenario.name} has an MSY of {mass(peak.msy * stock.K, scenario)} a year, and its stock "
        f"stands at {stock.initial / peak.bmsy:.2f} Bmsy.",
        "",
    )


def notes(scenario: Scenario, given: Mapping[str, object], draws: Draws | None = None) -> list[str]:
    """On what had to be assumed. `given` holds the options that were not left empty."""
    found = [*(draws.notes if draws else []), *scenario.history.warnings]
    named = draws.unit if draws else any(split(str(given.get(key, ""))) for key in ("msy", "bmsy"))
    if not (named or given.get("unit") or given.get("catch_unit")):
        found.append("No unit was given, so masses are taken to be in tonnes.")
    found.append(
        f"An assessment's points do not tell the noise or the survey's error, which are set to "
        f"σ = {scenario.stock.sigma:g} and a CV of {scenario.management.survey_cv:g}."
    )
    if not scenario.uncertain:
        found.append(
            "No range was given, so the stock is taken as known and risks will be too low."
        )
    return found


def points_grid(scenario: Scenario) -> Grid:
    """Each reference point, with its range over the plausible stocks."""
    model = ProductionModel.of(scenario)
    stocks = model.each_stock()
    capacity = model.stocks.capacity if model.stocks else 1.0

    peaks = [maximum_yield(stock.growth.with_rate(1)) for stock in stocks]
    fmsy = np.array([peak.fmsy * stock.growth.r for peak, stock in zip(peaks, stocks, strict=True)])
    share = np.array([peak.bmsy for peak in peaks])
    bmsy = share * capacity * scenario.stock.K
    status = [stock.initial for stock in stocks] / share
    centre = scenario.maximum_yield()
    scaled = centre.scaled(float(scenario.stock.K))

    def row(
        name: str, value: float, values: np.ndarray, words: Callable[[float], str]
    ) -> list[str]:
        low, high = map(words, np.quantile(values, [0.025, 0.975]).tolist())
        return [name, words(value), "–" if low == high else f"{low} to {high}"]

    rows = [
        row("MSY", scaled.msy, fmsy * bmsy, lambda value: mass(value, scenario)),
        row("Bmsy", scaled.bmsy, bmsy, lambda value: mass(value, scenario)),
        row("Fmsy", scaled.fmsy, fmsy, "{:.3g}".format),
        row("Today's B/Bmsy", scenario.stock.initial / centre.bmsy, status, "{:.2f}".format),
    ]
    return Grid("What was understood", ["Point", "Central value", "95% of the stocks"], rows)
