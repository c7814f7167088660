"""From a fit to a scenario that starts today. Prices and costs are the user's, never a preset's."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from ..analysis.stress import Surprise
from ..arrays import Floats
from ..scenario import Scenario, scenario_from_dict
from ..scenario.parameters import Choice, Number, Text
from ..scenario.tables import Table
from .estimation import Fit
from .reading import CatchSeries

_TONNES = {"t": 1.0, "kt": 1000.0, "kg": 0.001}
_STAND_IN_SIGMA = 0.1


class Market(Table):
    name: Annotated[str, Text(label="Name", longest=200, help="What to call this fishery.")] = (
        "My fishery"
    )
    price: Annotated[
        float | None,
        Number(
            label="Price",
            unit="a tonne",
            low=1e-9,
            high=1e12,
            scale="none",
            optional=True,
            help="What landed fish sell for.",
        ),
    ] = None
    currency: Annotated[
        str, Text(label="Currency", longest=24, help="A label only, such as EUR.")
    ] = ""
    cost_share: Annotated[
        float | None,
        Number(
            label="Last year's costs",
            unit="share of revenue",
            low=0,
            high=5,
            scale="none",
            optional=True,
            help="0.6 or 60% if fishing cost 60% of what it earned.",
        ),
    ] = None
    catch_unit: Annotated[
        str,
        Choice(
            label="Catch is in",
            options={
                "heading": "As its heading says",
                "t": "Tonnes",
                "kt": "1000 tonnes",
                "kg": "Kilograms",
            },
            help="Needed to apply a price a tonne.",
        ),
    ] = "heading"


def missing_inputs(fit: Fit, series: CatchSeries, market: Market) -> dict[str, tuple[str, str]]:
    """For each thing that the data cannot give: the question, and what stands in for an answer."""
    missing = {
        "price": (
            market.price is None,
            "The price is not in the data.",
            "It was set to 1 a tonne.",
        ),
        "cost_share": (
            market.cost_share is None,
            "Costs are not in the data.",
            "They were set to 0.",
        ),
        "catch_unit": (
            market.catch_unit == "heading" and not series.catch_unit,
            "The catch's heading names no unit.",
            "It was taken to be in tonnes.",
        ),
        "sigma": (
            fit.value("sigma") is None and fit.settings.sigma is None,
            "The observation-error fit estimates no σ.",
            f"It was set to {_STAND_IN_SIGMA}.",
        ),
    }
    return {
        key: (question, stand_in)
        for key, (lacking, question, stand_in) in missing.items()
        if lacking
    }


def _efforts(series: CatchSeries) -> Floats:
    """In the file's units, or else catch over the main index."""
    if series.effort is not None and np.isfinite(series.effort).any():
        return series.effort
    return np.where(series.catch > 0, series.catch / series.indices[series.main_index], np.nan)


def _noise(fit: Fit) -> float:
    known = (fit.value("sigma"), fit.settings.sigma, _STAND_IN_SIGMA)
    return next(value for value in known if value is not None)


def scenario_from_fit(fit: Fit, series: CatchSeries, market: Market) -> Scenario:
    """What `missing_inputs` lists is filled with its stand-in."""
    r, capacity = fit.intervals["r"].estimate, fit.intervals["K"].estimate
    unit = (series.catch_unit or "t") if market.catch_unit == "heading" else market.catch_unit
    effort, mortality = _efforts(series), fit.mortality(series)
    q = float(np.exp(np.nanmean(np.log(mortality / effort)))) if effort is series.effort else fit.q

    last = np.flatnonzero(series.catch > 0)[-1]
    last_effort = effort[last] if np.isfinite(effort[last]) else mortality[last] / q
    price = (market.price or 1.0) * _TONNES[unit]
    stock = {"r": min(max(r, 0.01), 3), "K": capacity, "sigma": min(_noise(fit), 1)}
    stock["initial"] = min(max(fit.biomass[0][-1] / capacity, 0.01), 1.5)
    # The fleet is as large as it has ever been, and at least large enough to matter.
    fleet = {
        "q": q,
        "max_effort": min(max(round(float(mortality.max()) / r, 2), 1.5 * fit.fmsy / r), 2),
    }
    money = {"p1": price, "c1": (market.cost_share or 0) * price * series.catch[last] / last_effort}
    tables = {"stock": stock, "fleet": fleet, "economics": money}
    data = {
        name: {k: float(f"{v:.6g}") for k, v in table.items()} for name, table in tables.items()
    }
    return scenario_from_dict(
        {
            **data,
            "name": market.name[:170] + " (poorly determined fit)" * bool(fit.warnings),
            "stock": {"growth": fit.settings.growth, **data["stock"]},
            "units": {"biomass": unit, "money": market.currency},
        }
    )


def interval_seas(fit: Fit) -> Iterator[Surprise]:
    """A sea at each end of the intervals of r, K and σ, the rest being what fits best there."""
    r, capacity, today = (
        fit.intervals["r"].estimate,
        fit.intervals["K"].estimate,
        fit.biomass[0][-1],
    )

    def factor(ratio: float) -> float:
        return float(f"{min(max(ratio, 0.05), 20):.3g}")

    for name, (its_r, its_capacity, its_sigma, its_today) in fit.ends.items():
        yield Surprise(
            name=f"{name} of the fit",
            growth=factor(its_r / r),
            capacity=factor(its_capacity / capacity),
            noise=round(its_sigma - (fit.value("sigma") or 0), 3),
            initial=factor(its_today / today),
        )
