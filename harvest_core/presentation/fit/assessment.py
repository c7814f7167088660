"""What was understood of another assessment's reference points or draws."""

from collections.abc import Callable, Mapping

import numpy as np

from ...fitting import catch_of_their_year, is_carried
from ...model.reference_points import maximum_yield
from ...operating import ProductionModel
from ...reading import Draws
from ...scenario import Scenario, as_in_model
from ...scenario.quantities import split
from ..common import Finding, Grid, listed, mass, percent, stock_title

_HIGH_LIMIT = 0.6  # of Bmsy


def finding(scenario: Scenario) -> Finding:
    """The MSY and today's state that were understood."""
    peak = scenario.maximum_yield()
    stock = scenario.stock
    first = scenario.simulation.first_year
    stands = f"starts {first}" if first else "stands"
    if scenario.history.model:
        return _of_models(scenario)
    return Finding(
        f"{scenario.name} has an MSY of {mass(peak.msy * stock.K, scenario)} a year, and its "
        f"{stock_title(scenario).lower()} {stands} at {stock.initial / peak.bmsy:.2f} Bmsy.",
        "",
    )


def _points_by_model(scenario: Scenario) -> list[tuple[float, ...]]:
    """MSY, Bmsy, Fmsy and today's B/Bmsy, of the scenario and then of each of its models."""
    points: list[tuple[float, ...]] = []
    for one in (scenario, *(as_in_model(scenario, model) for model in scenario.models)):
        peak = one.maximum_yield().scaled(float(one.stock.K))
        points.append((peak.msy, peak.bmsy, peak.fmsy, one.stock.initial * one.stock.K / peak.bmsy))
    return points


def _of_models(scenario: Scenario) -> Finding:
    count = scenario.reference_models
    others = 1 + len(scenario.models) - count
    counted = [True, *(model.role == "reference" for model in scenario.models)]
    msy, _, _, status = np.array(_points_by_model(scenario))[counted].T
    masses = " to ".join(dict.fromkeys(mass(end, scenario) for end in (msy.min(), msy.max())))
    states = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (status.min(), status.max())))
    return Finding(
        f"{scenario.name} has {count} reference model{'s' * (count > 1)}, with an MSY of {masses} "
        f"a year and a stock at {states} Bmsy{f', and {others} for robustness' * bool(others)}.",
        f"Policies are planned for “{scenario.history.model}”, the heaviest and most central.",
    )


def _models_grid(scenario: Scenario) -> Grid:
    weights = [1.0, *(model.weight * (model.role == "reference") for model in scenario.models)]
    each = zip(scenario.model_names(), weights, _points_by_model(scenario), strict=True)
    rows = [
        [
            name,
            percent(weight / sum(weights)) if weight else "robustness",
            mass(msy, scenario),
            mass(bmsy, scenario),
            f"{fmsy:.3g}",
            f"{status:.2f}",
        ]
        for name, weight, (msy, bmsy, fmsy, status) in each
    ]
    headers = ["Model", "Weight", "MSY", "Bmsy", "Fmsy", "Today's B/Bmsy"]
    return Grid("What was understood", headers, rows, marked=0)


def notes(scenario: Scenario, given: Mapping[str, object], draws: Draws | None = None) -> list[str]:
    """On what had to be assumed. `given` holds the options that were not left empty."""
    found = [*(draws.notes if draws else []), *scenario.history.warnings]
    if draws:
        found += _on_the_year(draws, scenario)
    named = draws.unit if draws else any(split(str(given.get(key, ""))) for key in ("msy", "bmsy"))
    if not (named or given.get("unit") or given.get("catch_unit")):
        found.append("No unit was given, so masses are taken to be in tonnes.")
    found.append(
        f"An assessment's points do not tell the noise or the survey's error, which are set to "
        f"σ = {scenario.stock.sigma:g} and a CV of {scenario.management.survey_cv:g}."
    )
    if (limit := scenario.stock.limit / scenario.maximum_yield().bmsy) > _HIGH_LIMIT:
        found.append(
            f"The stock limit is {scenario.stock.limit:.0%} of the unfished stock, which here is "
            f"{limit:.2f} Bmsy. If yours is lower, set it before you read a risk."
        )
    if scenario.models:
        found.append(
            "Each model's stock is taken as known, and its survey sees that stock. Compare and "
            "Advice show the model that is planned for; the scorecard and Tune count them all."
        )
    elif not scenario.uncertain:
        found.append(
            "No range was given, so the stock is taken as known and risks will be too low."
        )
    return found


def _on_the_year(draws: Draws, scenario: Scenario) -> list[str]:
    """Which day's stock the draws were taken to give."""
    first = scenario.simulation.first_year
    if draws.harvest is None or draws.year is None:
        if draws.models or all(use.role != "status" for use in draws.account.used):
            return []
        return [
            "The draws' B/Bmsy is taken for today's. JABBA's is that at the start of the last data "
            "year, before its catch: if these are JABBA's, add its columns yr and harvest, and the "
            "stock is carried through that year."
        ]
    if not is_carried(draws, first):
        return [f"The stock is that of the start of {draws.year}, before that year's catch."]
    catch = catch_of_their_year(draws)
    found = [
        f"The draws' stock, {np.median(draws.status):.2f} Bmsy, is that of the start of "
        f"{draws.year}. It was carried through that year at their {np.median(draws.harvest):.2f} "
        f"Fmsy, which is a catch of {mass(catch, scenario)}."
    ]
    if first and first > draws.year + 1:
        found.append(
            f"The stock of {draws.year + 1} is taken for that of {first}. To count the catches "
            f"between, start in {draws.year + 1}, and give them with the advice."
        )
    return found


def points_grid(scenario: Scenario, draws: Draws | None = None) -> Grid:
    """Each reference point's median, with its range over the plausible stocks; or each model's."""
    if scenario.history.model:
        return _models_grid(scenario)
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

    def masses(value: float) -> str:
        return mass(value, scenario)

    central = {"Bmsy": scaled.bmsy, "Fmsy": scaled.fmsy, "unfished stock": float(scenario.stock.K)}
    medians = dict(central)
    if draws:
        medians |= {"Bmsy": float(np.median(draws.bmsy)), "Fmsy": float(np.median(draws.fmsy))}
        peak = centre.bmsy if draws.bmsy_over_k is None else draws.bmsy_over_k
        medians["unfished stock"] = float(np.median(draws.bmsy / peak))
    words: dict[str, Callable[[float], str]] = {
        "Bmsy": masses,
        "Fmsy": "{:.3g}".format,
        "unfished stock": masses,
    }
    rows = [
        row("MSY", scaled.msy, fmsy * bmsy, masses),
        row("Bmsy", medians["Bmsy"], bmsy, masses),
        row("Fmsy", medians["Fmsy"], fmsy, words["Fmsy"]),
        row("Unfished stock", medians["unfished stock"], bmsy / share, masses),
        row("Today's B/Bmsy", scenario.stock.initial / centre.bmsy, status, "{:.2f}".format),
    ]
    others = [
        f"{name} is {words[name](value)}"
        for name, value in central.items()
        if words[name](value) != words[name](medians[name])
    ]
    caption = ""
    if others:
        caption = (
            "Medians do not multiply. Policies are planned for a central stock with this MSY, "
            f"whose {listed(others)}."
        )
    return Grid("What was understood", ["Point", "Median", "95% of the stocks"], rows, caption)
