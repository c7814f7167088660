"""A fleet that nobody limits, and the two levers that act on it through its profit."""

from typing import Annotated, Literal

from ..parameters import Number, quoted
from ..quantities import Conversions
from ..schema import effort_multiple
from .base import AS_PLANNED, Policy, level_words

USUAL_SPEED = 0.3


class _Tax(Number):
    """A share that must leave something."""

    @property
    def allowed(self) -> str:
        return "a share from 0 to under 100%, such as 40%"

    def check(self, value: object) -> float | None:
        if (share := super().check(value)) == 1:
            raise ValueError(
                f"A tax of {quoted(value)[1:-1]} takes all the revenue, so no boat would fish. "
                f"Enter {self.allowed}."
            )
        return share


TAX = _Tax(
    label="Landing tax",
    unit="share",
    low=0,
    high=1,
    slider=(0, 0.95),
    help="The share of the revenue that goes to the state.",
)
SUBSIDY = Number(
    label="Subsidy",
    unit="share",
    low=0,
    high=1,
    slider=(0, 0.95),
    help="The share of the costs that the state pays.",
)


class OpenAccess(Policy):
    """Each year the effort grows if the last year paid, and shrinks if it did not."""

    title = "Open access"
    summary = "Nobody limits the fleet: boats enter while fishing pays, and leave when it does not."
    needs_prices = True

    kind: Literal["open-access"] = "open-access"
    tax: Annotated[float, TAX] = 0.0
    subsidy: Annotated[float, SUBSIDY] = 0.0
    entry_speed: Annotated[
        float,
        Number(
            label="Speed of entry",
            unit="a year",
            low=0,
            high=3,
            slider=(0, 1),
            help="At 0.3, a year whose income is twice its outlay adds 16% to the fleet.",
        ),
    ] = USUAL_SPEED
    effort: Annotated[
        float | None,
        effort_multiple(
            "Effort at the start", "Left empty, it is today's.", optional=True, **AS_PLANNED
        ),
    ] = None

    @property
    def decides(self) -> tuple[str, float] | None:
        return "effort", 1.0

    @property
    def follows_the_stock(self) -> bool:
        """Boats go by their own accounts, which no survey can falsify."""
        return False

    @property
    def chosen(self) -> bool:
        return True

    def label_in(self, conversions: Conversions) -> str:
        levers = {"tax": self.tax, "subsidy": self.subsidy}
        traits = [f"{level_words(share)} {name}" for name, share in levers.items() if share]
        if self.entry_speed != USUAL_SPEED:
            traits.append(f"speed {self.entry_speed:.3g}")
        name = "Today: open access" if self.baseline else self.title
        return f"{name} ({', '.join(traits)})" if traits else name
