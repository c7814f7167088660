"""What a policy must achieve: a measure, a level, and the years that count."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, SerializeAsAny

from .parameters import Choice, Number, Parameter, quoted
from .schema import Table, refusal, yearly_catch
from .tables import LONGEST_HORIZON, Simulation

MAX_OBJECTIVES = 20
BOUNDS = ("at_least", "at_most")
CHANGES = ("catch_variability", "change_per_decision")
_YEAR = Number(label="", help="", low=1, high=9999, whole=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Years(Parameter):
    """A first and a last year, one year, or none."""

    def check(self, value: object) -> tuple[int, ...]:
        given = value
        if isinstance(value, str):
            words = re.sub(r"(?i)\b(years?|from|in)\b", "", value).strip(" []")
            given = re.split(r"\s*(?:to|[-–—;,/]|\.\.|\s)\s*", words) if words else []
        elif not isinstance(value, list | tuple):
            given = [] if value is None else [value]
        assert isinstance(given, list | tuple)
        remedy = "Give a first and a last year, such as 11 to 25 or 2031 to 2040."
        try:
            years = [int(_YEAR.check(year) or 0) for year in given[:3]]
        except ValueError:
            raise ValueError(f"{quoted(value)} is not a span of years. {remedy}") from None
        if len(years) == 2 and years[0] > 1000 and years[1] < 100:
            years[1] += years[0] // 100 * 100  # as in 2037-46
        if years[2:] or years != sorted(years):
            raise ValueError(f"{quoted(value)} is not a span of years. {remedy}")
        return (years[0], years[-1]) if years else ()


YEARS = Years(label="Years", help="Such as 11 to 25, or 2031 to 2040. Left empty, all of them.")


class Objective(Table):
    """One of [[objectives]]. A subclass declares the unit of its level."""

    measure: str
    at_least: float | None = None
    at_most: float | None = None
    years: Annotated[tuple[int, ...], YEARS] = ()

    @property
    def bound(self) -> str:
        """The key that holds its level."""
        return "at_most" if self.at_least is None else "at_least"

    @property
    def level(self) -> float:
        """As in a file: a catch is a share of K."""
        return getattr(self, self.bound)

    def check_together(self) -> None:
        usual = OBJECTIVE_MEASURES[self.measure].bound
        if self.at_least is None and self.at_most is None:
            raise refusal(usual, "This is empty. Enter the level that must be kept to.")
        if self.at_least is not None and self.at_most is not None:
            raise refusal("at_most", "at_least is given too. Give one, or write two objectives.")
        if self.measure.startswith("risk_") and self.bound != usual:
            raise refusal("at_least", "A risk has a greatest level, not a least. Use at_most.")

    def counted_years(self, simulation: Simulation) -> tuple[int, int] | None:
        """Its first and last year, counted from 1; None for all. Calendar years that have gone by
        are left out. A ValueError says why they cannot be judged."""
        if not self.years:
            return None
        first, last = self.years
        span = f"{first} to {last}" if first < last else str(first)
        count = math.floor(simulation.horizon + 1e-7)
        start = 1
        if first > LONGEST_HORIZON:
            if simulation.first_year is None:
                raise ValueError(
                    f"{span} is by the calendar, but the scenario has no first year. Set that "
                    f"(simulation.first_year), or count the years from 1 to {count}."
                )
            start = simulation.first_year
        remedy = f"Give years from {start} to {start + count - 1}"
        if last >= start + count:
            raise ValueError(f"{span} goes past the horizon. {remedy}, or lengthen the horizon.")
        if last < start:
            raise ValueError(f"{span} is before the first year. {remedy}.")
        if max(first, start) == last and self.measure in CHANGES:
            raise ValueError(f"{span} leaves one year, and a change takes two. {remedy}.")
        return max(first - start + 1, 1), last - start + 1


def _bounds(number: Number) -> list[Number]:
    plain = replace(number, optional=True, scale="none")
    return [replace(plain, label="At least"), replace(plain, label="At most")]


_SHARE = _bounds(Number(label="", help="Such as 60%.", unit="share", low=0, high=1))
_CHANGE = _bounds(Number(label="", help="Such as 20%.", unit="share", low=0, high=2))
_CATCH = _bounds(yearly_catch("", "What is landed in an average year."))
_PROFIT = _bounds(
    Number(label="", help="Not discounted.", unit="{money} a year", low=-1e30, high=1e30)
)


class _OnShare(Objective):
    at_least: Annotated[float | None, _SHARE[0]] = None
    at_most: Annotated[float | None, _SHARE[1]] = None


class _OnChange(Objective):
    at_least: Annotated[float | None, _CHANGE[0]] = None
    at_most: Annotated[float | None, _CHANGE[1]] = None


class _OnCatch(Objective):
    at_least: Annotated[float | None, _CATCH[0]] = None
    at_most: Annotated[float | None, _CATCH[1]] = None


class _OnProfit(Objective):
    at_least: Annotated[float | None, _PROFIT[0]] = None
    at_most: Annotated[float | None, _PROFIT[1]] = None


class ObjectiveMeasure(NamedTuple):
    """What an objective may be about. `sentence` takes a level such as "at most 5%"."""

    title: str
    table: type[Objective]
    bound: str  # the usual one
    sentence: str
    help: str


OBJECTIVE_MEASURES = {
    "healthy_years": ObjectiveMeasure(
        title="Kobe green",
        table=_OnShare,
        bound="at_least",
        sentence="In the Kobe green {} of the time",
        help="Healthy years: the stock ends them at Bmsy or above, with F at Fmsy or under.",
    ),
    "above_bmsy": ObjectiveMeasure(
        title="At Bmsy or above",
        table=_OnShare,
        bound="at_least",
        sentence="At Bmsy or above {} of the time",
        help="The share of years that the stock ends at Bmsy or above.",
    ),
    "risk_worst_year": ObjectiveMeasure(
        title="Risk: worst year",
        table=_OnShare,
        bound="at_most",
        sentence="A risk of {} of a stock under the limit, in any one year",
        help="The chance that the stock is under the limit in the year when that is likeliest.",
    ),
    "risk_ever": ObjectiveMeasure(
        title="Risk: ever under limit",
        table=_OnShare,
        bound="at_most",
        sentence="A risk of {} of ever going under the limit",
        help="The chance that the stock ends at least one year under the limit (Blim).",
    ),
    "risk_average": ObjectiveMeasure(
        title="Risk: average year",
        table=_OnShare,
        bound="at_most",
        sentence="A risk of {} of a stock under the limit, in an average year",
        help="The chance that the stock ends a year under the limit, averaged over the years.",
    ),
    "catch_variability": ObjectiveMeasure(
        title="Catch variability",
        table=_OnChange,
        bound="at_most",
        sentence="The catch changes by {} in an average year",
        help="How much the catch changes from one year to the next, as a share of the catch.",
    ),
    "change_per_decision": ObjectiveMeasure(
        title="Mean change per decision",
        table=_OnChange,
        bound="at_most",
        sentence="The catch changes by {} at an average decision",
        help="How much the catch changes at an average decision. It is no cap on any one change.",
    ),
    "time_closed": ObjectiveMeasure(
        title="Time closed",
        table=_OnShare,
        bound="at_most",
        sentence="Closed {} of the time",
        help="The share of time that the fleet spends at the least effort allowed.",
    ),
    "mean_catch": ObjectiveMeasure(
        title="Mean catch",
        table=_OnCatch,
        bound="at_least",
        sentence="A mean catch of {} a year",
        help="What is landed in an average year.",
    ),
    "mean_profit": ObjectiveMeasure(
        title="Mean profit",
        table=_OnProfit,
        bound="at_least",
        sentence="A mean profit of {} a year",
        help="What is earned in an average year, not discounted.",
    ),
}
MEASURE = Choice(
    label="Measure", options={key: one.title for key, one in OBJECTIVE_MEASURES.items()}, help=""
)


def _of_its_measure(data: Any) -> Any:
    if not isinstance(data, Mapping):
        return data
    if data.get("measure") is None:
        raise refusal("measure", f"This is missing. Add one of {', '.join(OBJECTIVE_MEASURES)}.")
    try:
        measure = MEASURE.check(data["measure"])
    except ValueError as error:
        raise refusal("measure", str(error)) from None
    return OBJECTIVE_MEASURES[measure].table.model_validate({**data, "measure": measure})


AnyObjective = Annotated[SerializeAsAny[Objective], BeforeValidator(_of_its_measure)]
