"""One sea for a class: its rules, and the decisions of each round. Nothing here simulates.

The sea holds one share of stock for each fleet that is there when the first round closes. So the
mean number of boats in a fleet does the same to it, whether 3 play or 100.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Self

from ...errors import InputError
from ...scenario import Scenario, scenario_from_dict
from ...scenario.parameters import Number
from ...scenario.policies import SUBSIDY, TAX
from ...scenario.schema import Table, parameters
from .game import GameSettings

MOST_BOATS = 50
FIRST_BOATS = 8
# One fleet's share. Its profit is greatest at about 11 boats, and gone at 22. It grows fast and
# starts at its best size, or else fishing it down would long pay as well as looking after it.
_SHARE = {
    "name": "the class's sea",
    "stock": {"r": 0.8, "K": 10_000, "sigma": 0.1, "initial": 0.65},
    "fleet": {"q": 0.025, "max_effort": "F 1.25"},
    "economics": {"p1": 2000, "c1": 150_000, "delta": 0, "stock_left": "valued"},
    "units": {"biomass": "t", "money": "EUR", "effort": "boats"},
}
_SIMULATED = "Simulated "

BOATS = Number(
    label="Your boats",
    low=0,
    high=MOST_BOATS,
    whole=True,
    help="",
)


@cache
def share_of_the_sea() -> Scenario:
    """The made-up fishery of which the sea has one for each fleet."""
    return scenario_from_dict(_SHARE)


def _fleets(label: str, help: str) -> Number:
    return Number(label=label, help=help, low=0, high=99, whole=True, scale="none")


class SeaSettings(Table):
    """What is fixed when a game begins."""

    weather: Annotated[int, parameters(GameSettings)["weather"]] = 1
    years: Annotated[int, replace(parameters(GameSettings)["years"], label="Rounds")] = 12
    survey_cv: Annotated[float, parameters(GameSettings)["survey_cv"]] = 0.1
    others: Annotated[
        int, _fleets("Other fleets", "They are simulated, when you play alone. A board has none.")
    ] = 4

    @property
    def game(self) -> GameSettings:
        return GameSettings(weather=self.weather, years=self.years, survey_cv=self.survey_cv)


class Rules(Table):
    """What a teacher may change between rounds."""

    tax: Annotated[float, TAX] = 0.0
    subsidy: Annotated[float, SUBSIDY] = 0.0
    cap: Annotated[
        int | None,
        replace(
            BOATS,
            label="Cap on each fleet",
            unit="boats",
            optional=True,
            help="Left empty, there is none.",
        ),
    ] = None
    quota: Annotated[
        float | None,
        Number(
            label="Quota for each fleet",
            unit="t a year",
            low=0,
            high=10_000,
            slider=(0, 4000),
            whole=True,
            optional=True,
            help="A fleet stops once it has landed this.",
        ),
    ] = None
    seconds: Annotated[
        int | None,
        Number(
            label="Timer",
            unit="seconds a round",
            low=5,
            high=3600,
            whole=True,
            optional=True,
            scale="none",
            help="Left empty, only you close a round.",
        ),
    ] = None
    simulated: Annotated[
        int, _fleets("Simulated fleets", "Each looks after itself. They let you rehearse alone.")
    ] = 0

    def allowed(self, boats: float) -> float:
        """How many of the `boats` that a fleet chose may fish."""
        return boats if self.cap is None else min(boats, self.cap)


@dataclass(frozen=True)
class Choice:
    """`fleet` is a student's seat, or a simulated fleet's name."""

    fleet: str
    boats: float
    kept: bool = False  # from the round before, since none was made


@dataclass(frozen=True)
class Round:
    """One that is closed, with the rules that it had."""

    rules: Rules
    choices: tuple[Choice, ...]

    @property
    def boats(self) -> list[float]:
        """Of each choice, within any cap."""
        return [self.rules.allowed(choice.boats) for choice in self.choices]


def is_simulated(fleet: str) -> bool:
    """Whether the key of a fleet is a simulated one's name."""
    return fleet.startswith(_SIMULATED)


def break_even_boats(share: Scenario, rules: Rules) -> float:
    """For each share of the sea: the boats under which it rests with no profit left."""
    income = (1 - rules.tax) * share.economics.p1 * share.fleet.q * share.stock.K
    stock = (1 - rules.subsidy) * share.economics.c1 / income
    return share.stock.r / share.fleet.q * max(1 - stock, 0)


@dataclass(frozen=True)
class Sea:
    """All that was decided. Each change gives a new one, and is safe to repeat."""

    rules: Rules = field(default_factory=Rules)
    rounds: tuple[Round, ...] = ()
    chosen: dict[str, int] = field(default_factory=dict)  # for the open round, by seat
    deadline: float | None = None  # of the open round, in seconds since 1970
    shows_stock: bool = False
    shows_boats: bool = False
    ended: bool = False

    @property
    def number(self) -> int:
        """Of the open round, from 1."""
        return len(self.rounds) + 1

    @property
    def size(self) -> int:
        """How many shares it has; 0 until the first round is closed."""
        return len(self.rounds[0].choices) if self.rounds else 0

    def is_open(self, number: int) -> bool:
        return number == self.number and not self.ended

    def boats_of(self, seat: str) -> int:
        """What this student sends out unless they choose again."""
        last = (one.boats for past in self.rounds[-1:] for one in past.choices if one.fleet == seat)
        return self.chosen[seat] if seat in self.chosen else round(next(last, FIRST_BOATS))

    def with_choice(self, number: int, seat: str, boats: int) -> Self:
        return replace(self, chosen=self.chosen | {seat: boats}) if self.is_open(number) else self

    def with_rules(self, rules: Rules, now: float) -> Self:
        """They hold from the open round on. A timer starts again only if it has changed.

        `now` is in seconds since the epoch.
        """
        changed = replace(self, rules=rules)
        return changed if rules.seconds == self.rules.seconds else changed.timed_from(now)

    def timed_from(self, now: float) -> Self:
        """With any timer started again. `now` is in seconds since 1970."""
        return replace(self, deadline=self.rules.seconds and now + self.rules.seconds)

    def closed(
        self, number: int, seats: Sequence[str], *, share: Scenario, years: int, now: float
    ) -> Self:
        """With that round closed, if it is open and anybody fishes. `seats` are the students'.

        `now` is in seconds since the epoch.
        """
        if not self.is_open(number) or not (seats or self.rules.simulated):
            return self
        choices = [Choice(seat, self.boats_of(seat), seat not in self.chosen) for seat in seats]
        choices += self._simulated(len(seats), share)
        rounds = (*self.rounds, Round(self.rules, tuple(choices)))
        return replace(self, rounds=rounds, chosen={}, ended=number >= years).timed_from(now)

    def _simulated(self, students: int, share: Scenario) -> list[Choice]:
        """Each moves toward its best lasting answer to the others: half of what they leave."""
        fleets = students + self.rules.simulated
        room = (self.size or fleets) * break_even_boats(share, self.rules)
        before = self.rounds[-1] if self.rounds else Round(self.rules, ())
        last = dict(zip((one.fleet for one in before.choices), before.boats, strict=True))
        left = room - sum(last.values())
        choices = []
        for name in (f"{_SIMULATED}{n}" for n in range(1, self.rules.simulated + 1)):
            boats = room / (fleets + 1)
            if name in last:
                # With larger steps, all together would overshoot.
                boats = last[name] + (left - last[name]) / (fleets + 1)
            choices.append(Choice(name, round(min(max(boats, 0), MOST_BOATS), 2)))
        return choices

    def check_that_it_took(self, number: int, seat: str, boats: int) -> None:
        """Refuse a choice that came too late for its round, unless it was what counted anyway."""
        if self.is_open(number):
            return
        if not 1 <= number <= len(self.rounds):
            raise InputError(f"Round {number} is not open, so your choice was not counted.")
        own = [one for one in self.rounds[number - 1].choices if one.fleet == seat]
        if own and own[0].boats == boats:
            return
        what = f"you sent out {own[0].boats:g}" if own else "you did not fish in it"
        remedy = "" if self.ended else f" Choose again for round {self.number}."
        raise InputError(
            f"Round {number} had closed when your choice of {boats} boats arrived, so "
            f"{what}.{remedy}"
        )
