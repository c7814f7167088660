"""What a sea's rounds came to: its stock, each fleet's accounts, and two other ways to fish it.

Fish are in the biomass unit and money in the money unit, for the whole sea. A round is a year.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from ...evaluation import Evaluation, PolicyResult
from ...scenario import Scenario
from ...scenario.policies import BestStepwise
from ...support.arrays import Memo
from ...support.lazy import cached_property
from .game import Game, GameSettings, yearly_stock
from .sea import Round, Rules, Sea, break_even_boats


class Account(NamedTuple):
    """Of one fleet in one year. `fished` is its boats, less the time that a quota kept them in."""

    boats: float
    fished: float
    catch: float
    revenue: float
    cost: float
    tax: float
    subsidy: float

    @property
    def rent(self) -> float:
        return self.revenue - self.cost

    @property
    def profit(self) -> float:
        """What the fleet keeps."""
        return self.rent - self.tax + self.subsidy

    @classmethod
    def total(cls, accounts: "list[Account]") -> Self:
        return cls(*(sum(one[place] for one in accounts) for place in range(len(cls._fields))))


@dataclass(frozen=True)
class Year:
    """`effort` is the whole sea's, as a multiple of r/q. `accounts` are by fleet."""

    effort: float
    accounts: dict[str, Account]
    total: Account


@dataclass(frozen=True, eq=False)
class Course:
    """A sea so far. Its surveys and stocks are shares of K, at the start of each round."""

    share: Scenario
    settings: GameSettings
    size: int
    years: tuple[Year, ...]
    surveys: tuple[float, ...]
    stocks: tuple[float, ...]

    @property
    def capacity(self) -> float:
        return self.size * float(self.share.stock.K)

    @cached_property
    def totals(self) -> dict[str, Account]:
        """Of each fleet that has fished."""
        fleets = {fleet for year in self.years for fleet in year.accounts}
        return {
            fleet: Account.total(
                [one.accounts[fleet] for one in self.years if fleet in one.accounts]
            )
            for fleet in fleets
        }


def course_of(sea: Sea, share: Scenario, settings: GameSettings) -> Course:
    """Replay its rounds. `share` is the fishery of which it has one for each first fleet."""
    return _course(share, settings, sea.rounds)


@lru_cache(maxsize=128)
def _course(share: Scenario, settings: GameSettings, rounds: tuple[Round, ...]) -> Course:
    """From the course up to the round before, so that a closed round costs one year's work."""
    size = len(rounds[0].choices) if rounds else 0
    years = _course(share, settings, rounds[:-1]).years if rounds else ()
    if rounds:
        so_far = Game(share, settings, tuple(year.effort for year in years))
        years = (*years, _year(so_far, size, rounds[-1]))
    game = Game(share, settings, tuple(year.effort for year in years))
    capacity = share.stock.K
    return Course(
        share=share,
        settings=settings,
        size=size,
        years=years,
        surveys=tuple((game.surveys() / capacity).tolist()),
        stocks=tuple((yearly_stock(game.own_result())[: len(years) + 1] / capacity).tolist()),
    )


def _effort(boats: float, share: Scenario, size: int) -> float:
    """Beyond the greatest effort, which only latecomers can reach, boats crowd each other."""
    return min(boats / size * share.fleet.q / share.effort_unit, float(share.fleet.max_effort))


def _year(so_far: Game, size: int, closed: Round) -> Year:
    share = so_far.fishery
    rules = closed.rules
    boats = np.array(closed.boats)

    def catch_a_boat(all_boats: float) -> float:
        all_boats = max(all_boats, 1e-6)
        game = replace(so_far, efforts=(*so_far.efforts, _effort(all_boats, share, size)))
        return size * float(game.so_far().catch[-1]) / all_boats

    fished = boats
    if (quota := rules.quota) is not None and boats.any():

        def within_quota(all_boats: float) -> np.ndarray:
            return np.minimum(boats, quota / catch_a_boat(all_boats))

        # A fleet that stops leaves more fish for the others, who then fill their quotas sooner.
        fished = within_quota(boats.sum())
        if 0 < fished.sum() < boats.sum():
            total = brentq(lambda x: within_quota(x).sum() - x, 0, boats.sum(), rtol=1e-7)
            fished = within_quota(total)
    catches = fished * catch_a_boat(fished.sum())
    revenues = catches * share.economics.p1
    costs = fished * share.economics.c1
    columns = (boats, fished, catches, revenues, costs, rules.tax * revenues, rules.subsidy * costs)
    accounts = [Account(*row) for row in np.column_stack(columns).tolist()]
    return Year(
        effort=_effort(float(fished.sum()), share, size),
        accounts={one.fleet: its for one, its in zip(closed.choices, accounts, strict=True)},
        total=Account.total(accounts),
    )


class Outcome(NamedTuple):
    """Of one way to fish the sea, over the rounds that were played."""

    rent: float
    rent_with_stock: float  # counting the change in what the stock is worth
    catch: float
    stocks: tuple[float, ...]  # shares of K, at the start and after each round


class Ending(NamedTuple):
    """All in the same weather."""

    played: Outcome
    sole_owner: Outcome
    each_for_itself: Outcome


@lru_cache(maxsize=16)  # A whole class asks at once.
def ending_of(course: Course, memo: Memo) -> Ending:
    """The sole owner knows the stock, and sets the best effort each year. The selfish fleets are
    as many as fished at the end, and each holds the effort from which it could not gain alone.
    """
    share = course.share
    years = len(course.years)
    settings = course.settings.model_copy(update={"years": years, "survey_cv": 0.0})
    game = Game(share, settings, tuple(year.effort for year in course.years))
    fleets = len(course.years[-1].accounts)
    selfish = _effort(break_even_boats(share, Rules()) * fleets / (fleets + 1), share, 1)

    def outcome(result: PolicyResult) -> Outcome:
        rent, with_stock, catch = (
            course.size * float(result.paths[key][0])
            for key in ("total_profit", "discounted_profit", "mean_catch")
        )
        stocks = tuple((yearly_stock(result) / share.stock.K).tolist())
        return Outcome(rent=rent, rent_with_stock=with_stock, catch=years * catch, stocks=stocks)

    played = outcome(game.own_result())
    # The accounts also hold the cost of boats that crowded each other.
    rent = sum(year.total.rent for year in course.years)
    with_stock = played.rent_with_stock + rent - played.rent
    owner = Evaluation(game.scenario, series="yearly", memo=memo).result(BestStepwise())
    return Ending(
        played=played._replace(rent=rent, rent_with_stock=with_stock),
        sole_owner=outcome(owner),
        each_for_itself=outcome(replace(game, efforts=(selfish,) * years).own_result()),
    )
