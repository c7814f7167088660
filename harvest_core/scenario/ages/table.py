"""The table [ages]: a stock from its life history, or from lists by age."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from ..laws import GROWTH_LAWS
from ..numbers import readings
from ..parameters import Choice, Number, Parameter, Several, quoted
from ..quantities import members
from ..schema import Table, parameters, refusal, share_of_k
from .gear import GEAR, LENGTH, OLDEST, Gear, LengthsAt

AGE_STRUCTURED = "age-structured"
GROWTH_LAWS[AGE_STRUCTURED] = "With ages"
MOST_AGES = 150
# The keys of one description, which the other has no use for.
BY_LENGTH = (
    "max_length",
    "growth_rate",
    "age_at_length_zero",
    "length_cv",
    "weight_exponent",
    "mature_at",
    "caught_at",
    "min_size",
)
BY_AGE = ("weight", "maturity", "landed", "discarded", "catch_weight", "price", "numbers")
_OF_A_TABLE = (*BY_AGE[:-1], "f_ages", "recruits", "min_age")
Numbers = tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class _OneOrEach(Number):
    """One number for all ages, or a list by age."""

    def check(self, value: object) -> Any:
        if isinstance(value, str) and value.strip() and not readings(value) and members(value)[1:]:
            value = members(value)
        if not isinstance(value, list | tuple):
            return super().check(value)
        each = Number(label="", help="", low=self.low, high=self.high)
        return Several(label="", help="", each=each, most=MOST_AGES).check(value)


@dataclass(frozen=True, kw_only=True, eq=False)
class _AgeSpan(Parameter):
    def check(self, value: object) -> tuple[int, ...]:
        given = value if isinstance(value, list | tuple) else [] if value is None else [value]
        if isinstance(value, str):
            given = members(value.replace("to", ";").replace("-", ";").replace("–", ";"))
        remedy = f"{quoted(value)} is not a span of ages. Give two, such as 2 to 6."
        try:
            ages = [int(_age("", "").check(age) or 0) for age in given[:3]]
        except ValueError:
            raise ValueError(remedy) from None
        if ages[2:] or ages != sorted(ages):
            raise ValueError(remedy)
        return (ages[0], ages[-1]) if ages else ()


def _age(label: str, help: str, **more: Any) -> Number:
    return Number(label=label, help=help, unit="years", low=0, high=OLDEST, whole=True, **more)


def _by_age(label: str, help: str = "", high: float = 1e30) -> Several:
    return Several(
        label=label, help=help, each=Number(label="", help="", low=0, high=high), most=MOST_AGES
    )


def _required(key: str) -> Parameter:
    return replace(GEAR[key], optional=False)  # type: ignore[call-arg]


AGE_SPAN = _AgeSpan(
    label="F is over the ages", help="Left empty, F is that of the most fished age."
)


class Ages(Table):
    """With `weight` it is described by lists, and else by lengths."""

    first_age: Annotated[int, _age("First age", "That of the recruits.", slider=(0, 10))] = 1
    last_age: Annotated[
        int | None, _age("Last age", "It holds all older fish too.", optional=True, slider=(2, 60))
    ] = None
    natural_mortality: Annotated[
        Any,
        _OneOrEach(
            label="Natural mortality",
            symbol="M",
            unit="a year",
            low=0.001,
            high=5,
            slider=(0.02, 1),
            optional=True,
            help="At 0.2, about 18% die each year without fishing.",
        ),
    ] = None
    recruitment: Annotated[
        str,
        Choice(
            label="Recruits follow",
            options={
                "beverton-holt": "Beverton–Holt",
                "ricker": "Ricker",
                "hockey-stick": "A hockey stick",
            },
            help="How the number of recruits depends on the spawning stock.",
        ),
    ] = "beverton-holt"
    steepness: Annotated[
        float,
        Number(
            label="Steepness",
            symbol="h",
            low=0.201,
            high=20,
            slider=(0.25, 1),
            help="The share of the unfished recruits that a fifth of the spawning stock gives.",
        ),
    ] = 0.75
    breakpoint: Annotated[
        float | None,
        share_of_k(
            "Breakpoint",
            "Under this spawning stock, the recruits fall in a line.",
            low=0.001,
            high=0.99,
            kind="threshold",
            optional=True,
        ),
    ] = None
    recruitment_sd: Annotated[
        float,
        Number(
            label="Noise in the recruits",
            unit="sd of the log",
            low=0,
            high=2,
            slider=(0, 1.2),
            help="At 0.6, one year class in six is over 1.5 times the usual.",
        ),
    ] = 0.0
    recruitment_autocorrelation: Annotated[
        float,
        Number(
            label="How long it lasts",
            symbol="ρ",
            low=0,
            high=1,
            help="The share of one year's luck that is left the next year.",
        ),
    ] = 0.0
    max_length: Annotated[
        float | None,
        replace(
            LENGTH,
            label="Greatest length",
            symbol="L∞",
            low=1e-6,
            scale="relative",
            optional=True,
            help="Von Bertalanffy's. All other lengths are in its unit.",
        ),
    ] = None
    growth_rate: Annotated[
        float | None,
        Number(
            label="Growth rate",
            symbol="k",
            unit="a year",
            low=0.005,
            high=5,
            slider=(0.02, 1),
            optional=True,
            help="How fast a fish nears its greatest length.",
        ),
    ] = None
    age_at_length_zero: Annotated[
        float,
        Number(label="Age at length 0", symbol="t₀", low=-20, high=10, slider=(-3, 1), help=""),
    ] = 0.0
    length_cv: Annotated[
        float,
        Number(
            label="Spread of lengths",
            unit="CV",
            low=0,
            high=0.4,
            help="Among the fish of one age. It makes a size limit act smoothly.",
        ),
    ] = 0.1
    weight_exponent: Annotated[
        float,
        Number(label="Weight exponent", low=1, high=4, help="Weight is this power of length."),
    ] = 3.0
    mature_at: Annotated[
        Numbers, LengthsAt(label="Half are mature at", help="The length at which half spawn.")
    ] = ()
    caught_at: Annotated[Numbers, replace(GEAR["caught_at"], alone=False)] = ()
    min_size: Annotated[float, _required("min_size")] = 0.0
    min_age: Annotated[int, _required("min_age")] = 0
    discard_mortality: Annotated[float, _required("discard_mortality")] = 0.0
    weight: Annotated[Numbers, _by_age("Weight by age", "At the start of the year.")] = ()
    maturity: Annotated[Numbers, _by_age("Maturity by age", high=1)] = ()
    landed: Annotated[Numbers, _by_age("F that is landed, by age", "Or in proportion to it.")] = ()
    discarded: Annotated[Numbers, _by_age("F of dead discards, by age")] = ()
    catch_weight: Annotated[Numbers, _by_age("Weight in the catch, by age")] = ()
    price: Annotated[Numbers, _by_age("Factors on the price, by age")] = ()
    numbers: Annotated[
        Numbers,
        _by_age(
            "Today's numbers by age",
            "Times a weight, they give the biomass unit. At L∞ a fish weighs 1.",
        ),
    ] = ()
    f_ages: Annotated[tuple[int, ...], AGE_SPAN] = ()
    recruits: Annotated[
        float | None,
        Number(
            label="Unfished recruits",
            symbol="R₀",
            low=1e-30,
            high=1e30,
            scale="none",
            optional=True,
            help="It may stand for K.",
        ),
    ] = None

    @property
    def given(self) -> bool:
        return self != _NONE

    @property
    def by_length(self) -> bool:
        return not self.weight

    @property
    def count(self) -> int:
        """Of ages."""
        return len(self.weight) or (self.last_age or 0) - self.first_age + 1

    def unused(self) -> list[str]:
        """The keys that bear on no result."""
        curve = "steepness" if self.recruitment == "hockey-stick" else "breakpoint"
        return [*(_OF_A_TABLE if self.by_length else BY_LENGTH), curve]

    def with_gear(self, gear: Gear) -> Self:
        """A mesh that is given by one length keeps today's spread."""
        changes = gear.changes
        if len(gear.caught_at) == 1:
            half = gear.caught_at[0]
            changes["caught_at"] = (half, half + self.caught_at[1] - self.caught_at[0])
        return self.model_copy(update=changes) if changes else self

    def check_whole(self) -> None:
        """Raise a `refusal` unless it describes a stock. Other tables may hold only a part."""
        self._check_the_description()
        if not 2 <= self.count <= MOST_AGES:
            message = f"That makes {max(self.count, 0)} ages. Give from 2 to {MOST_AGES}."
            raise refusal("last_age" if self.by_length else "weight", message)
        last = self.first_age + self.count - 1
        if self.last_age not in (None, last):
            message = f"{self.last_age} is not the lists' last age, {last}. Leave it out."
            raise refusal("last_age", message)
        for key in ("natural_mortality", *BY_AGE):
            if isinstance(values := getattr(self, key), tuple) and len(values) not in (
                0,
                self.count,
            ):
                message = f"The list has {len(values)} values, for {self.count} ages."
                raise refusal(
                    key, f"{message} Give one for each age from {self.first_age} to {last}."
                )
        if self.f_ages and not self.first_age <= self.f_ages[0] <= self.f_ages[1] <= last:
            span = " to ".join(map(str, self.f_ages))
            raise refusal("f_ages", f"{span} is not within the ages {self.first_age} to {last}.")
        if self.first_age == 0 and self.maturity[:1] > (0,):
            raise refusal(
                "maturity", "Fish of age 0 cannot be their own parents. Make the first 0."
            )
        if self.recruitment == "beverton-holt" and self.steepness > 1:
            message = f"{self.steepness:g} is above 1, which only Ricker's curve can be."
            raise refusal("steepness", f"{message} Enter up to 1.")
        if self.recruitment == "hockey-stick" and self.breakpoint is None:
            raise refusal("breakpoint", "A hockey stick needs this. Enter a stock, such as 0.2.")

    def _check_the_description(self) -> None:
        lists = any(getattr(self, key) for key in BY_AGE[:3])
        needed = ("last_age", "max_length", "growth_rate", "mature_at", "caught_at")
        for key in ("natural_mortality", *(BY_AGE[:3] if lists else needed)):
            if getattr(self, key) in (None, ()):
                label = parameters(Ages)[key].label
                raise refusal(key, f"This is missing. A stock with ages needs it: {label}.")
        for key in _OF_A_TABLE if self.by_length else BY_LENGTH:
            if getattr(self, key) != getattr(_NONE, key):
                raise refusal(key, self.misfit(key))

    def misfit(self, key: str) -> str:
        """Why a key of the other description is refused."""
        if self.by_length:
            instead = "Use min_size." if key == "min_age" else "Leave it out, or give the lists."
            return f"This is for a stock from a table by age, and this one has lengths. {instead}"
        instead = "Use min_age." if key in GEAR else "Leave it out, or the lists."
        return f"This needs lengths, and this stock is from a table by age. {instead}"


_NONE = Ages()
