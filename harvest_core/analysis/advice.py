"""What next year's catch should be: the ICES rule, the options beside it, and rebuilding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from ..errors import InputError, Problem
from ..scenario import Scenario
from ..scenario.parameters import Number
from ..scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from ..scenario.schema import Table, yearly_catch
from ..support.arrays import Memo, no_memo
from .projection import CHANCES, Outlook, Projector

# The ICES rule advises this percentile of the catch at its F.
ICES_PERCENTILE = 35
MOST_YEARS = 50
_MATRIX_ROWS = 8


def _chance(label: str, help: str, low: float, high: float) -> Number:
    return Number(label=label, unit="chance", low=low, high=high, scale="none", help=help)


class AdviceSettings(Table):
    catch: Annotated[
        float | None,
        yearly_catch("Your catch", "Left empty, it is the ICES advice.", optional=True),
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
        float, _chance("Acceptable risk", "Of a stock under the limit, in any one year.", 0, 0.5)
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


@dataclass(frozen=True)
class Option:
    """A constant catch or, if not `held`, a policy that decides anew as it goes."""

    label: str
    catch: float
    outlook: Outlook
    held: bool = True

    def to_dict(self) -> dict[str, Any]:
        outlook = self.outlook
        return {
            "label": self.label,
            "catch": self.catch,
            "constant": self.held,
            "f": outlook.mortality,
            "f_over_fmsy": outlook.f_over_fmsy,
            "next_stock": float(outlook.stock[0, 1]),
            "next_b_over_bmsy": outlook.b_over_bmsy,
            "profit": outlook.profit,
            **{name: getattr(outlook, name).tolist() for name in CHANCES},
        }


@dataclass(frozen=True)
class Rebuilding:
    """Years are calendar years if the scenario has a first year, and else count from 1."""

    year: int
    confidence: float
    catch: float | None  # None if even no fishing falls short
    chance_unfished: float
    earliest_year: int | None  # None if not within MOST_YEARS
    risk: float | None = None  # of that catch, in the worst year until then


@dataclass(frozen=True)
class Advice:
    scenario: Scenario
    settings: AdviceSettings
    status: float  # the median B/Bmsy today
    msy: float
    advised: Option
    fmsy: float
    safe_catch: float | None
    own: Option  # the user's catch, or else the advised one
    table: list[Option]
    options: list[Option]  # the rows of the strategy matrix
    rebuilding: Rebuilding | None
    paths: int

    @property
    def ices(self) -> float:
        return self.advised.catch

    @property
    def last_catch(self) -> float | None:
        last = self.scenario.management.last_catch
        return None if last is None else _biomass(last, self.scenario)

    def to_dict(self) -> dict[str, Any]:
        def finite(value: Any) -> Any:
            return None if value == math.inf else value

        rebuilding = self.rebuilding and {k: finite(v) for k, v in vars(self.rebuilding).items()}
        first = self.scenario.simulation.first_year or 1
        return {
            "scenario": self.scenario.to_dict(),
            "advice": {"ices": self.ices, "fmsy": self.fmsy},
            "b_over_bmsy": self.status,
            "last_catch": self.last_catch,
            "max_risk": self.settings.max_risk,
            "safe_catch": finite(self.safe_catch),
            "years": list(range(first, first + self.settings.years)),
            "options": [option.to_dict() for option in self.options],
            "table": [option.to_dict() for option in self.table],
            "rebuilding": rebuilding,
        }


def _biomass(share: float, scenario: Scenario) -> float:
    return float(f"{share * scenario.stock.K:.12g}")


def advise(
    scenario: Scenario,
    settings: AdviceSettings | None = None,
    catches: Sequence[float] = (),
    *,
    memo: Memo = no_memo,
) -> Advice:
    """`catches`, in the biomass unit, replace the strategy matrix's own."""
    settings = scenario.converted(settings or AdviceSettings())
    rebuilding = _rebuilding(scenario, settings, memo)
    projector = Projector(scenario, settings.years, memo)

    def option(label: str, catch: float) -> Option:
        return Option(label, catch, projector.under_catch(catch))

    status = float(np.median(projector.status_today()))
    share = 0.0 if status < ICES_LIMIT else min(status / ICES_TRIGGER, 1.0)
    advised = option("ICES advice", float(projector.catches_at(share, (ICES_PERCENTILE,))[0]))
    fmsy = float(projector.catches_at(1.0, (50,))[0])
    safe = projector.safe_catch(settings.max_risk)

    table = [advised, option("No catch", 0.0), option("Catch at Fmsy", fmsy)]
    if (last := scenario.management.last_catch) is not None:
        table.insert(2, option("Last year's catch", _biomass(last, scenario)))
    if safe and math.isfinite(safe):
        table.append(option(f"Largest at {100 * settings.max_risk:g}% risk", safe))
    if rebuilding and rebuilding.catch and math.isfinite(rebuilding.catch):
        goal = "Largest that keeps Bmsy" if status >= 1 else "Largest that rebuilds"
        table.append(option(goal, rebuilding.catch))
    largest = max(projector.peak.msy, *(row.catch for row in table))
    own = advised
    if settings.catch is not None:
        table.append(own := option("Your catch", _biomass(settings.catch, scenario)))
    table += [option("Your catch", catch) for catch in catches]
    for policy, label in zip(scenario.policies, scenario.labels(), strict=True):
        outlook = projector.under_policy(policy)
        table.append(Option(label, outlook.catch, outlook, held=False))
    options = [option("", catch) for catch in catches or _round_catches(largest)]
    return Advice(
        *(scenario, settings, status, projector.peak.msy, advised, fmsy, safe, own),
        table=table,
        options=options,
        rebuilding=rebuilding,
        paths=projector.paths,
    )


def _round_catches(largest: float) -> list[float]:
    """From 0 to the largest or just past it."""
    power = 10.0 ** math.floor(math.log10(largest / _MATRIX_ROWS))
    step = next(m * power for m in (1, 2, 2.5, 5, 10) if m * power * _MATRIX_ROWS >= largest)
    return [float(f"{k * step:.12g}") for k in range(math.ceil(largest / step) + 1)]


def _rebuilding(scenario: Scenario, settings: AdviceSettings, memo: Memo) -> Rebuilding | None:
    if settings.rebuild_by is None:
        return None
    first, wanted = scenario.simulation.first_year or 1, settings.confidence
    years = settings.rebuild_by - first + 1
    if not 1 <= years <= MOST_YEARS:
        remedy = f"Enter a year from {first} to {first + MOST_YEARS - 1}"
        if scenario.simulation.first_year is None:
            remedy += ", or for calendar years set First year (simulation.first_year)"
        raise InputError(
            [Problem("rebuild_by", f"{settings.rebuild_by} is out of range. {remedy}.")]
        )
    projector = Projector(scenario, years, memo)
    catch = projector.largest_catch(lambda outlook: outlook.above_bmsy[-1] >= wanted)
    unfished = projector.under_catch(0.0).above_bmsy
    chance = float(unfished[-1])
    if unfished.max() < wanted:
        unfished = Projector(scenario, MOST_YEARS, memo).under_catch(0.0).above_bmsy
    reached = np.flatnonzero(unfished >= wanted)
    earliest = first + int(reached[0]) if reached.size else None
    risk = projector.under_catch(catch).worst_risk if catch and math.isfinite(catch) else None
    return Rebuilding(settings.rebuild_by, wanted, catch, chance, earliest, risk)
