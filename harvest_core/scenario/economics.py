"""Prices and costs. Without a price, a policy is worth what it catches."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import model_validator

from .parameters import Choice, Number
from .schema import Table
from .tables import relative

MONEY_KEYS = ("p1", "p2", "c1", "c2", "cost_share")
NEEDS_PRICES = (
    "There is no price, but under open access boats come and go with their profit. Enter a price "
    "and a cost of effort, or remove that policy."
)
_PRICE = relative(
    "Price",
    "p1",
    "{money} per {biomass}",
    "What the first fish landed earns. Left empty, policies are judged by catch.",
)


class Economics(Table):
    """The table [economics]: prices, costs and discounting, in the money unit."""

    p1: Annotated[float, replace(_PRICE, optional=True)] = 1.0
    p2: Annotated[
        float,
        relative(
            "Price fall",
            "p2",
            "{money} per {biomass}",
            "What the price loses for each further unit landed a year.",
            low=0,
        ),
    ] = 0.0
    c1: Annotated[
        float,
        relative(
            "Cost of effort",
            "c1",
            "{money} per {effort} a year",
            "What the first unit of effort costs.",
            low=0,
        ),
    ] = 0.0
    c2: Annotated[
        float,
        relative(
            "Cost rise",
            "c2",
            "{money} per {effort} a year",
            "What the cost of a unit gains for each further unit of effort.",
            low=0,
        ),
    ] = 0.0
    delta: Annotated[
        float,
        Number(
            label="Discount rate",
            symbol="δ",
            unit="a year",
            low=0,
            high=0.3,
            help="At 0.05, next year counts 5% less than this one.",
        ),
    ] = 0.05
    idle_cost: Annotated[
        float,
        Number(
            label="Cost while closed",
            unit="share",
            low=0,
            high=1,
            help="At 0.2, boats pay a fifth of their costs through a closed season.",
        ),
    ] = 0.0
    stock_left: Annotated[
        str,
        Choice(
            label="Stock left",
            options={"worthless": "Worthless", "valued": "Valued"},
            help="Valued, fish left at the horizon count for what they could still yield.",
        ),
    ] = "worthless"
    cost_share: Annotated[
        float | None,
        Number(
            label="Costs",
            unit="share of revenue",
            low=0,
            high=5,
            scale="none",
            optional=True,
            help="In the place of c1, which it sets: at the fitted F of the last five years, or "
            "else at today's stock.",
        ),
    ] = None
    # Without a price, p1 is 1 and no cost counts, so every profit is a catch.
    priced: bool = True

    @model_validator(mode="before")
    @classmethod
    def _see_if_priced(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        price = data.get("p1")
        if price is None or not str(price).strip():
            return {**data, "p1": 1.0, "priced": False}
        return {**data, "priced": price != 1 or data.get("priced", True)}
