"""What data cannot tell of a fishery: its name, its price and its costs."""

from typing import Annotated

from ..reading import CATCH_UNITS, size_of, unit_in
from ..scenario import Scenario, with_changes
from ..scenario.as_fitted import fitted_values, recorded, values_of
from ..scenario.parameters import Choice, Number, Text
from ..scenario.quantities import tonnes_in
from ..scenario.schema import Table

HIGHEST_COST_SHARE = 5
_POORLY_DETERMINED = " (poorly determined fit)"


class Market(Table):
    """A name, a price a tonne and recent costs, for the scenario that a fit becomes."""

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
            help="Left empty, policies are judged by catch. For a catch in numbers, the price of "
            "one fish.",
        ),
    ] = None
    currency: Annotated[
        str, Text(label="Currency", longest=24, help="A label only, such as EUR.")
    ] = ""
    cost_share: Annotated[
        float | None,
        Number(
            label="Recent costs",
            unit="share of revenue",
            low=0,
            high=HIGHEST_COST_SHARE,
            scale="none",
            optional=True,
            help="0.6 or 60% if, over the last five years, fishing cost 60% of what it earned.",
        ),
    ] = None
    catch_unit: Annotated[
        str,
        Choice(
            label="Catch is in",
            options={"heading": "As its heading says", **CATCH_UNITS},
            help="Needed if the table does not say.",
        ),
    ] = "heading"


def market_of(scenario: Scenario) -> Market:
    """A fishery's name, price, currency and recent costs, as `with_market` takes them."""
    unit = unit_in(scenario.units.biomass)
    price = share = None
    if scenario.priced and unit:
        price = float(f"{scenario.economics.p1 / unit.size:.10g}")
    if scenario.priced and scenario.economics.c1:
        share = float(f"{scenario.economics.c1 / scenario.revenue_of_effort():.4g}")
    return Market.model_construct(
        name=scenario.name.removesuffix(_POORLY_DETERMINED),
        price=price,
        currency=scenario.units.money,
        cost_share=share,
    )


def with_market(scenario: Scenario, market: Market) -> Scenario:
    """The fishery with what `market` gives. What it leaves empty stays as it was."""
    unit = scenario.units.biomass
    usual = Market()
    changes: dict[str, object] = {}
    if market.currency:
        changes["units.money"] = market.currency
    if market.price is not None:
        changes["economics.p1"] = float(f"{market.price * size_of(unit):.12g}")
        changes["units.price_per"] = "t" if tonnes_in(unit) not in (None, 1) else ""
    if market.cost_share is not None and (market.price is not None or scenario.priced):
        changes["economics.cost_share"] = market.cost_share
    name = scenario.name if market.name == usual.name else market.name
    name = name.removesuffix(_POORLY_DETERMINED)[:170]
    changes["name"] = name + _POORLY_DETERMINED * scenario.history.unsafe
    scenario = with_changes(scenario, changes)
    # The market goes with the fit, so it is not among the changes made by hand since.
    if values := fitted_values(scenario):
        set_now = {key.replace("cost_share", "c1") for key in changes}
        scenario = recorded(
            scenario, values | {k: v for k, v in values_of(scenario).items() if k in set_now}
        )
    return scenario
