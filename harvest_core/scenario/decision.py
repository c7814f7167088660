"""This year's decision: the question, the option recommended, and the years since the data."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import model_validator

from .parameters import Number, Several, Text
from .quantities import members
from .schema import Table, refusal, yearly_catch, yearly_catches
from .uncertainty import MAX_STOCKS, Numbers

MOST_YEARS = 50
MOST_YEARS_BETWEEN = 20


def _chance(label: str, help: str, low: float, high: float) -> Number:
    return Number(label=label, unit="chance", low=low, high=high, scale="none", help=help)


class AdviceSettings(Table):
    """The table [advice]: the risk that is accepted, the user's catches and the decision."""

    catch: Annotated[
        float | None,
        yearly_catch(
            "Your catch", "One catch, or one for each year: 240, 220, 200.", optional=True
        ),
    ] = None
    years: Annotated[
        int,
        Number(
            label="Years ahead",
            low=1,
            high=MOST_YEARS,
            whole=True,
            scale="none",
            help="How long a catch is held.",
        ),
    ] = 10
    max_risk: Annotated[
        float,
        _chance(
            "Acceptable risk",
            "Of a stock under the limit, in any one year. It stands in for an objective.",
            0,
            0.5,
        ),
    ] = 0.05
    rebuild_by: Annotated[
        int | None,
        Number(
            label="Rebuild by",
            unit="year",
            low=1,
            high=9999,
            whole=True,
            optional=True,
            scale="none",
            help="The year at whose end the stock should be at Bmsy or above.",
        ),
    ] = None
    confidence: Annotated[
        float, _chance("With a chance of", "How sure the rebuilding must be.", 0.05, 0.99)
    ] = 0.6
    schedule: Annotated[
        Numbers, yearly_catches("Your schedule", "A catch for each year. The last one is held.")
    ] = ()
    option: Annotated[
        str,
        Text(
            label="Recommended option",
            longest=120,
            help='ices, none, last, fmsy, safe, rebuild, own or schedule; or "policy:" and a '
            "policy's name. Left empty, your own catch if there is one, and else ices.",
        ),
    ] = ""
    marked: Annotated[
        str,
        Text(
            label="Marked policy",
            longest=120,
            help="While the option has this name, it means the policy that is marked recommended.",
        ),
    ] = ""
    reason: Annotated[
        str, Text(label="Your reason", longest=600, help="It goes on the brief's first page.")
    ] = ""

    @model_validator(mode="before")
    @classmethod
    def _several_catches_are_a_schedule(cls, data: Any) -> Any:
        catch = data.get("catch") if isinstance(data, Mapping) else None
        if isinstance(catch, str) and members(catch)[1:]:
            return {**data, "catch": None, "schedule": catch}
        return data


def _kept(label: str, low: float = 0.0) -> Number:
    return Number(label=label, low=low, high=1e30, scale="none", optional=True, help="")


def _each(label: str, low: float = 0.0, most: int = MAX_STOCKS) -> Several:
    return Several(
        label=label, each=Number(label="", low=low, high=1e30, help=""), most=most, help=""
    )


class Interim(Table):
    """Catches that have carried the stock on from the end of the data, and how it stood before.

    The scenario's other tables already count them. This one lets them be changed or taken back.
    """

    catches: Annotated[Numbers, _each("Catches, in the biomass unit", most=MOST_YEARS_BETWEEN)] = ()
    shares: Annotated[
        Numbers,
        _each(
            "The share of K at the start of each of those years, and after",
            0,
            MOST_YEARS_BETWEEN + 1,
        ),
    ] = ()
    last_catch: Annotated[float | None, _kept("The last catch before, in the biomass unit")] = None
    productivity_change: Annotated[float | None, _kept("How far today's z moved", -2)] = None
    initial_cv: Annotated[float | None, _kept("uncertainty.initial_cv before")] = None
    initial: Annotated[Numbers, _each("uncertainty.initial before")] = ()
    productivity_today: Annotated[Numbers, _each("uncertainty.productivity_today before", -2)] = ()
    numbers: Annotated[Numbers, _each("ages.numbers before")] = ()

    def check_together(self) -> None:
        if self.catches and (len(self.shares) != len(self.catches) + 1 or not all(self.shares)):
            raise refusal("shares", "Give one above 0 for each catch, and one for today.")
