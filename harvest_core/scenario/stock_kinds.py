"""Kinds of stock that have no growth law. `operating.register_stock` adds one.

They are known here, beneath their models, because a scenario needs their peak to read "0.5 Bmsy".
"""

from typing import Any, Protocol

from .laws import MaximumYield


class StockKind(Protocol):
    """What a scenario needs of a kind of stock, to convert units such as MSY and Fmsy."""

    def maximum_yield(self, scenario: Any, /) -> MaximumYield:
        """MSY and Bmsy as shares of K, and Fmsy a year. No unit of `scenario` is converted yet."""


# By what `stock.growth` calls it.
STOCK_KINDS: dict[str, StockKind] = {}
