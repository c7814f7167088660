"""The tables of a scenario. A bare stock is a share of K, and a bare effort a multiple of r/q."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, model_validator

from .ages import AGE_STRUCTURED
from .laws import GROWTH_LAWS, LAWS, Growth, law_named, laws_using, no_growth_law
from .parameters import Choice, Number, Text
from .quantities import Amount, tonnes_in
from .schema import Table, effort_multiple, refusal, share_of_k, yearly_catch

MAX_PATHS = 100_000
LONGEST_HORIZON = 200  # years
INITIAL_RANGE = (0.01, 1.5)  # shares of K
# Wide enough for any unit, narrow enough that products of these stay finite.
_TINY = 1e-30
_HUGE = 1e30
_SPELLED_OUT = {"SFU": "standard fishing unit"}


def relative(label: str, symbol: str, unit: str, help: str, low: float = _TINY) -> Number:
    """Declares a number from `low` up, of any size, whose slider lies around its value.

    `label`, `symbol`, `unit` and `help` are as for `Number`.
    """
    return Number(
        label=label, symbol=symbol, unit=unit, help=help, low=low, high=_HUGE, scale="relative"
    )


def _yearly_gain(label: str, help: str) -> Number:
    return Number(label=label, unit="share", low=-0.1, high=0.1, slider=(0, 0.05), help=help)


_ANY_NUMBER = Number(label="", help="", low=-_HUGE, high=_HUGE)
# A stock with ages has no use for these, so they need not be given.
_WITH_AGES = {"r": 1.0, "sigma": 0.0}


class Stock(Table):
    """The table [stock]: its growth, size, noise, state and limit."""

    growth: Annotated[
        str,
        Choice(label="Growth law", options=GROWTH_LAWS, help="How growth depends on the stock."),
    ] = "logistic"
    r: Annotated[
        float,
        Number(
            label="Growth rate",
            symbol="r",
            unit="a year",
            low=0.01,
            high=3,
            help="How fast the stock rebuilds after fishing.",
        ),
    ]
    K: Annotated[
        float,
        Amount(
            kind="capacity",
            label="Carrying capacity",
            symbol="K",
            unit="{biomass}",
            low=_TINY,
            high=_HUGE,
            scale="relative",
            help="The size of the stock if nobody fished.",
        ),
    ]
    sigma: Annotated[
        float,
        Number(
            label="Environmental noise",
            symbol="σ",
            unit="/√year",
            low=0,
            high=1,
            help="At 0.2, chance moves the stock about 20% a year.",
        ),
    ]
    initial: Annotated[
        float, share_of_k("Initial stock", "The stock on the first day.", *INITIAL_RANGE)
    ] = 0.5
    limit: Annotated[
        float, share_of_k("Stock limit, Blim", "Risk is the chance of a stock under this.", high=1)
    ] = 0.2
    a: Annotated[
        float,
        Number(
            label="Small-stock exponent",
            symbol="a",
            low=0.5,
            high=2,
            help="Above 1, a small stock recovers more slowly.",
        ),
    ] = 1.0
    b: Annotated[
        float,
        Number(
            label="Crowding exponent",
            symbol="b",
            low=0.1,
            high=5,
            help="Above 1, crowding bites only near capacity.",
        ),
    ] = 1.0
    c: Annotated[
        float,
        Number(
            label="Slowing exponent",
            symbol="c",
            low=0.5,
            high=3,
            help="Above 1, growth fades well before capacity.",
        ),
    ] = 1.0
    allee_threshold: Annotated[
        float,
        share_of_k(
            "Allee threshold",
            "Under this the stock shrinks unfished. Below 0 it only slows.",
            low=-1,
            high=0.9,
            kind="threshold",
        ),
    ] = 0.1
    # The values of registered laws' parameters, beyond those above.
    others: tuple[tuple[str, float], ...] = Field((), exclude=True)

    @model_validator(mode="before")
    @classmethod
    def _gather_others(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        others = {}
        for key in (key for key in data if key not in cls.model_fields and laws_using(key)):
            try:
                others[key] = _ANY_NUMBER.check(data[key])
            except ValueError as error:
                raise refusal(key, str(error)) from None
        declared = {key: value for key, value in data.items() if key not in others}
        if str(data.get("growth")).strip().lower() == AGE_STRUCTURED:
            declared = _WITH_AGES | declared
        return declared | {"others": tuple(others.items())}

    @property
    def starts_under_limit(self) -> bool:
        """Of an uncertain stock, whether the central one does."""
        return self.initial < self.limit

    @property
    def has_growth_law(self) -> bool:
        """Whether the stock is one number, so that a backward equation can be solved for it."""
        return self.growth in LAWS

    @property
    def law(self) -> Growth:
        """Its growth law, or an `InputError` if it is of a kind that has none."""
        if not self.has_growth_law:
            raise no_growth_law(GROWTH_LAWS[self.growth])
        law = law_named(self.growth)
        given = vars(self) | dict(self.others)
        own = {key: float(given.get(key, usual)) for key, usual in law.defaults().items()}
        return law(self.r, **own)

    def unused(self) -> dict[str, bool]:
        """The keys that belong to other laws, and whether each differs from its default."""
        given = vars(self) | dict(self.others)
        ageless = _WITH_AGES if self.growth == AGE_STRUCTURED else {}
        return {key: given[key] != usual for key, usual in ageless.items()} | {
            key: given[key] != usual
            for law in LAWS.values()
            for key, usual in law.defaults().items()
            if key in given and self.growth not in laws_using(key)
        }


class Productivity(Table):
    """Runs of good and bad years: z is added to growth per head, and holds for a year."""

    sd: Annotated[
        float,
        Number(
            label="Good and bad years",
            unit="sd of growth a year",
            low=0,
            high=1,
            slider=(0, 0.3),
            help="At 0.08, a run of years adds or takes about 8% of the stock a year.",
        ),
    ] = 0.0
    autocorrelation: Annotated[
        float,
        Number(
            label="How long they last",
            symbol="ρ",
            low=0,
            high=1,
            help="The share of a year's conditions that is left the next year. At 1, all of it.",
        ),
    ] = 0.75
    today: Annotated[
        float,
        Number(
            label="Today's conditions",
            symbol="z",
            unit="growth a year",
            low=-1,
            high=1,
            slider=(-0.3, 0.3),
            help="At −0.1, the stock grows by 10% of itself less than usual in the first year.",
        ),
    ] = 0.0


class Fleet(Table):
    """The table [fleet]: its catchability, and the bounds on its effort."""

    q: Annotated[
        float,
        relative(
            "Catchability", "q", "per {effort} a year", "The share of the stock one unit catches."
        ),
    ]
    min_effort: Annotated[
        float,
        effort_multiple(
            "Least effort", "What is still fished when the fishery is closed.", under="max_effort"
        ),
    ] = 0.0
    max_effort: Annotated[
        float,
        effort_multiple("Greatest effort", "What the whole fleet can exert."),
    ] = 1.0
    creep: Annotated[
        float,
        _yearly_gain(
            "Creep", "At 2%, a unit of effort catches 2% more each year. No policy knows that."
        ),
    ] = 0.0

    def check_together(self) -> None:
        self._require_order("min_effort", "max_effort")


class Management(Table):
    """The table [management]: the errors of surveys and of implementation, and the past."""

    survey_cv: Annotated[
        float,
        Number(
            label="Survey error",
            unit="CV",
            low=0,
            high=2,
            slider=(0, 1),
            help="At 0.3, the estimate of the stock is about 30% off.",
        ),
    ] = 0.0
    lag: Annotated[
        float,
        Number(
            label="Survey lag",
            unit="years",
            low=0,
            high=20,
            slider=(0, 5),
            help="How old the survey is when a decision uses it.",
        ),
    ] = 0.0
    implementation_cv: Annotated[
        float,
        Number(
            label="Implementation error",
            unit="CV",
            low=0,
            high=2,
            slider=(0, 1),
            help="How far real effort or catch strays from the decision.",
        ),
    ] = 0.0
    implementation_bias: Annotated[
        float,
        Number(
            label="Overrun",
            unit="× the decision",
            low=0.1,
            high=10,
            slider=(0.5, 2),
            help="At 1.2, the fleet takes 20% more than each quota or effort that a rule decides.",
        ),
    ] = 1.0
    survey_power: Annotated[
        float,
        Number(
            label="Survey's response",
            symbol="β",
            low=0.05,
            high=3,
            slider=(0.2, 1.5),
            help="Under 1 it hides a fall: at 0.5, a stock that halves seems to lose 29%.",
        ),
    ] = 1.0
    survey_bias: Annotated[
        float,
        Number(
            label="Survey bias",
            unit="× the truth",
            low=0.1,
            high=10,
            slider=(0.5, 2),
            help="At 1.3, the survey is 30% too high on average.",
        ),
    ] = 1.0
    survey_drift: Annotated[
        float,
        _yearly_gain(
            "Survey drift",
            "At 2%, the survey reads 2% higher each year, as a catch rate does when the fleet "
            "improves.",
        ),
    ] = 0.0
    stock_estimate: Annotated[
        float | None,
        share_of_k(
            "Today's estimate",
            "The first decision uses this in the place of a survey, so it is one number.",
            low=0.001,
            high_with_unit=10,
            optional=True,
        ),
    ] = None
    last_catch: Annotated[
        float | None,
        yearly_catch(
            "Last year's catch",
            "A cap on change measures the first decision from it.",
            optional=True,
        ),
    ] = None

    @property
    def strays(self) -> bool:
        """Whether what is fished can differ from what was decided."""
        return bool(self.implementation_cv) or self.implementation_bias != 1

    @property
    def perfect(self) -> bool:
        """Whether every decision sees the stock as it is, and is carried out to the letter."""
        return self.model_copy(update={"last_catch": None}) == _PERFECT


_PERFECT = Management()


def _intervals(label: str, what: str, low: int, high: int) -> Number:
    help = f"The published scheme cuts {what} into this many."
    return Number(label=label, help=help, low=low, high=high, whole=True, slider=(25, 600))


class Simulation(Table):
    """The table [simulation]: the years, the paths and the method."""

    horizon: Annotated[
        float,
        Number(
            label="Horizon",
            symbol="T",
            unit="years",
            low=1,
            high=LONGEST_HORIZON,
            help="How many years of fishing are compared.",
        ),
    ] = 50.0
    first_year: Annotated[
        int | None,
        Number(
            label="First year",
            low=1,
            high=9999,
            whole=True,
            optional=True,
            scale="none",
            help="Such as 2027. Left empty, years are counted from the start.",
        ),
    ] = None
    paths: Annotated[
        int,
        Number(
            label="Simulated futures",
            unit="paths",
            low=1,
            high=MAX_PATHS,
            whole=True,
            scale="log",
            slider=(100, 10_000),
            help="More paths give a smaller sampling error.",
        ),
    ] = 1000
    seed: Annotated[
        int,
        Number(
            label="Random seed",
            low=0,
            high=2**53 - 1,
            whole=True,
            slider=(0, 100),
            help="The same seed gives the same weather.",
        ),
    ] = 1
    method: Annotated[
        str,
        Choice(
            label="Method",
            options={"accurate": "Accurate", "published": "As published"},
            help="The papers' scheme is coarse, and can blow up.",
        ),
    ] = "accurate"
    time_steps: Annotated[int, _intervals("Time steps", "the horizon", 1, 5000)] = 150
    stock_steps: Annotated[int, _intervals("Stock steps", "the stock from 0 to 2 K", 5, 1000)] = 75

    @property
    def years(self) -> dict[str, int]:
        """The first and last calendar year, if there are any."""
        if self.first_year is None:
            return {}
        last = self.first_year + math.ceil(self.horizon) - 1
        return {"first_year": self.first_year, "last_year": last}


class Units(Table):
    """The table [units]: what masses, money and effort are counted in."""

    biomass: Annotated[
        str, Text(label="Biomass unit", longest=24, help="Such as t. Other masses convert to it.")
    ] = ""
    money: Annotated[
        str, Text(label="Money unit", longest=24, help="A label only, such as USD.")
    ] = ""
    effort: Annotated[
        str, Text(label="Effort unit", longest=24, help="A label only, such as vessel.")
    ] = ""

    price_per: Annotated[
        str,
        Text(
            label="Price is shown per",
            longest=24,
            help="Another mass, such as t. In a file, p1 is per biomass unit all the same.",
        ),
    ] = ""

    @property
    def price_size(self) -> float:
        """The biomass units in the mass that a price is shown per."""
        sold = tonnes_in(self.price_per)
        own = tonnes_in(self.biomass)
        return sold / own if sold and own else 1.0

    @property
    def price(self) -> str:
        """The unit in which a price is shown."""
        mass = self.biomass if self.price_size == 1 else self.price_per
        return f"{self.money or 'money'} per {mass or 'biomass'}"

    @property
    def efforts(self) -> str:
        """The effort unit for people, after a number."""
        return f"{_SPELLED_OUT[self.effort]}s" if self.effort in _SPELLED_OUT else self.effort

    def fill(self, unit: str) -> str:
        """A declared unit with this scenario's labels in it."""
        return unit.format(
            biomass=self.biomass or "biomass",
            money=self.money or "money",
            effort=_SPELLED_OUT.get(self.effort, self.effort).removesuffix("s") or "unit",
        )
