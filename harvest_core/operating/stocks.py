"""The first stage of the loop, as the loop sees it: the true stocks of a batch of paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ..model.rule import Rule
from ..support.arrays import Floats
from .clock import Clock
from .record import Record
from .weather import Weather


class Accounts(NamedTuple):
    """Of one year, by path: the effort as the F that it gives, and money in units of p1 K."""

    effort: Floats
    revenue: Floats
    cost: Floats


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What a run asks of the true stocks.

    Parameters
    ----------
    rule
        When decisions fall and what they set, or what is done at every instant.
    own_rules
        If given, each plausible stock follows its own of these at every instant, in its own units.
    lag
        How many years before its report a survey is made.
    yearly_surveys
        Whether there is a survey in every year, and not only for each decision.
    accounts
        Whether `TrueStocks.accounts_of` will be asked.
    within_years
        Whether the record should also follow the stocks within each year.
    """

    rule: Rule
    own_rules: Sequence[Rule] = ()
    lag: float = 0.0
    yearly_surveys: bool = False
    accounts: bool = False
    within_years: bool = False


class TrueStocks(Protocol):
    """Every array has a value for each path."""

    @property
    def biomass(self) -> Floats:
        """What a perfect survey would see now, as a share of K."""

    @property
    def numbers(self) -> Floats | None:
        """By age and path, if it has ages."""

    def hold(self, decision: Floats, closed: Floats) -> None:
        """Fish by this decision until the next.

        Parameters
        ----------
        decision
            An effort, as the F that it gives a year; or a quota, as a share of K a year.
        closed
            1 where the decision counts as a closure, and else 0.
        """

    def advance(self, step: int) -> None:
        """Grow and fish until the time step of this number on the clock."""

    def catch_of(self, year: int) -> Floats:
        """What was landed in a year that has ended, counted from 0, as a share of K."""

    def accounts_of(self, year: int) -> Accounts:
        """The same for the fleet's effort and money."""

    def record(self) -> Record:
        """Once the clock's last step has been reached."""


class Scheme(Protocol):
    """An operating model that is ready for some `Needs`. Threads may share it."""

    @property
    def clock(self) -> Clock:
        """When it steps, surveys and decides."""

    def start(self, weather: Weather, batch: slice) -> TrueStocks:
        """The true stocks of a batch of the weather's paths, on their first day."""
