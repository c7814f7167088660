"""Growth laws: per-capita growth g(x) of a stock at the share x of its carrying capacity.

They lie beneath the scenario, because it needs their peak to read "0.5 Bmsy".
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from functools import lru_cache
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..support.arrays import Floats
from ..support.installation import is_built_in, note_extension
from ..support.lazy import cached_property

# A year⁻¹. Anything faster is over within hours, and capping it keeps steep laws finite.
FASTEST = 5000.0
_SCAN = np.linspace(0, 1, 201)


@dataclass(frozen=True)
class Growth:
    """A subclass gives `shape`. Its other fields, which need defaults, are keys of [stock]."""

    r: float
    # The law of which this one is the case with every further parameter at its default.
    generalized_by: ClassVar[str] = ""

    @classmethod
    def defaults(cls) -> dict[str, float]:
        """Its own parameters."""
        return {f.name: f.default for f in fields(cls) if f.default is not MISSING}

    def notes(self) -> Iterator[str]:
        """What a reader of the results must know about these values."""
        return iter(())

    @np.errstate(over="ignore", divide="ignore")
    def __call__(self, x: ArrayLike) -> Floats:
        rate = self.r * self.shape(np.asarray(x, dtype=float))
        return np.minimum(np.maximum(rate, -FASTEST), FASTEST)

    def shape(self, x: Floats) -> Floats:
        """g(x) / r."""
        raise NotImplementedError

    @cached_property
    def at_zero(self) -> float:
        """The limit of g as the stock vanishes. It decides whether a small stock recovers."""
        with np.errstate(divide="ignore"):
            return self.r * float(self.shape(np.zeros(1))[0])

    @property
    def tipping_point(self) -> float:
        """The stock under which it shrinks even unfished, or 0."""
        return 0.0

    def with_rate(self, r: float) -> "Growth":
        """The same law with the growth rate `r`, a year."""
        return replace(self, r=r)

    def with_crowding(self, factor: float) -> "Growth":
        """The law with its exponent b multiplied, if it has one."""
        return self


# By the name in a file: each law; and the name for people of each law or other kind of stock.
LAWS: dict[str, type[Growth]] = {}
GROWTH_LAWS: dict[str, str] = {}
Law = TypeVar("Law", bound=type[Growth])
_OTHER_KEYS = ("growth", "K", "sigma", "initial", "limit", "others")
# Users' laws, as they were when registered.
_SHAPES: dict[type[Growth], bytes] = {}


def _sample(law: type[Growth]) -> bytes:
    return law(1.0)(0.005 + 2 * _SCAN).tobytes()


def no_growth_law(title: str) -> InputError:
    """The refusal of whatever needs one, for the kind of stock that has this title."""
    return InputError(
        f'This needs a growth law, such as the logistic, and a stock of the kind "{title}" has '
        "none. Constant efforts, quotas, control and trend rules, Advice and Tune work on it."
    )


def law_named(name: str) -> type[Growth]:
    """The law that was registered under this `name`.

    Results are kept by a law's fields, so its shape may depend on nothing else.
    """
    if (law := LAWS[name]) in _SHAPES and _sample(law) != _SHAPES[law]:
        raise InputError(
            f"The shape of {law.__name__} has changed since it was registered. Make what it reads "
            "a field of the class, or define the class again."
        )
    return law


def register_law(name: str, title: str = "") -> Callable[[Law], Law]:
    """Make a frozen dataclass that extends `Growth` available as `stock.growth = name`.

    Parameters
    ----------
    name
        What scenario files call the law.
    title
        What the pages call it. By default, the name with a capital.

    Returns
    -------
    decorator
        For the class, whose `shape(x)` is growth per head over r at the share x of K.
    """

    def register(law: Law) -> Law:
        if name.lower() in LAWS and is_built_in(LAWS[name.lower()]):
            raise InputError(f'The law "{name}" is built in. Choose another name.')
        if "__dataclass_fields__" not in vars(law) or len(law.defaults()) != len(fields(law)) - 1:
            raise InputError(
                f"{law.__name__} must be a @dataclass(frozen=True) whose own fields have defaults."
            )
        for key, default in law.defaults().items():
            sharing = (LAWS[other] for other in laws_using(key) if is_built_in(LAWS[other]))
            if key in _OTHER_KEYS or any(one.defaults()[key] != default for one in sharing):
                raise InputError(
                    f"[stock] already has a key {key}, with a default of its own. "
                    f"Give that field of {law.__name__} another name."
                )
        under, above = law(1.0)([[0.95], [1.5]])
        if not under > 0 > above:
            raise InputError(
                f"The shape of {law.__name__} must be positive just under K (x = 1), and negative "
                "above it."
            )
        LAWS[name.lower()], GROWTH_LAWS[name.lower()] = law, title or name.capitalize()
        if not is_built_in(law):
            _SHAPES.setdefault(law, _sample(law))
        note_extension(law)
        return law

    return register


def laws_using(key: str) -> list[str]:
    """The names of the laws that have this `key` of [stock] as a parameter of their own."""
    return [name for name, law in LAWS.items() if key in law.defaults()]


def laws_offering(key: str) -> list[str]:
    """The laws under which a key of [stock] may be moved."""
    using = laws_using(key)
    special_cases = [name for name, law in LAWS.items() if law.generalized_by in using]
    return using + special_cases or list(GROWTH_LAWS)


def implied_changes(law: str, changes: Mapping[str, object]) -> dict[str, object]:
    """What follows from these `changes` to [stock], when the law is then `law`.

    Moving a parameter that only the general law has picks that law, and picking the special case
    puts those parameters back.
    """
    general = LAWS.get(law, Growth).generalized_by
    defaults = LAWS[general].defaults() if general else {}
    if "growth" in changes:
        return {key: value for key, value in defaults.items() if key not in changes}
    moved = any(changes.get(key, value) != value for key, value in defaults.items())
    return {"growth": general} if moved else {}


@register_law("logistic")
@dataclass(frozen=True)
class Logistic(Growth):
    """g = r (1 − x)."""

    generalized_by = "generalized-logistic"

    def shape(self, x: Floats) -> Floats:
        return 1 - x

    def with_crowding(self, factor: float) -> Growth:
        return self if factor == 1 else GeneralizedLogistic(self.r, 1.0, factor, 1.0)


@register_law("gompertz")
@dataclass(frozen=True)
class Gompertz(Growth):
    """g = −r ln x."""

    def shape(self, x: Floats) -> Floats:
        return -np.log(x)


@register_law("generalized-logistic", "Generalized logistic")
@dataclass(frozen=True)
class GeneralizedLogistic(Growth):
    """g = r x^(a − 1) (1 − x^b)^c, which is the logistic law where all three are 1."""

    a: float = 1.0
    b: float = 1.0
    c: float = 1.0

    def shape(self, x: Floats) -> Floats:
        # Keeping the sign makes a stock above K shrink for every c, even or fractional.
        u = 1 - x**self.b
        return x ** (self.a - 1) * np.sign(u) * np.abs(u) ** self.c

    def with_crowding(self, factor: float) -> Growth:
        return replace(self, b=self.b * factor)

    def notes(self) -> Iterator[str]:
        if self.c % 2 != 1:
            yield (
                f"With c = {self.c:g}, growth is taken to be negative above the carrying capacity, "
                "where the published formula would be positive or undefined."
            )
        if self.a != 1:
            yield f"With a = {self.a:g}, r is no longer the growth rate of a small stock."


@register_law("allee", "Allee effect")
@dataclass(frozen=True)
class Allee(Growth):
    """g = r (1 − x) (x − A)/(1 − A), where the `allee_threshold` A is a share of K."""

    allee_threshold: float = 0.1

    def shape(self, x: Floats) -> Floats:
        return (1 - x) * (x - self.allee_threshold) / (1 - self.allee_threshold)

    @property
    def tipping_point(self) -> float:
        return max(self.allee_threshold, 0.0)


@dataclass(frozen=True)
class _Depensated(Growth):
    law: Growth
    threshold: float

    def shape(self, x: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            scaled = self.law.shape(x) * (x - self.threshold) / (1 - self.threshold)
        return np.where(x == self.threshold, 0.0, scaled)

    def with_crowding(self, factor: float) -> Growth:
        return replace(self, law=self.law.with_crowding(factor))

    @property
    def tipping_point(self) -> float:
        return max(self.threshold, 0.0)


def with_allee(law: Growth, threshold: float) -> Growth:
    """Any law times (x − A)/(1 − A), which turns the logistic law into the Allee law.

    The `threshold` A is a share of K.
    """
    if isinstance(law, Logistic | Allee):
        return Allee(law.r, threshold)
    return _Depensated(law.r, law, threshold)


@dataclass(frozen=True)
class MaximumYield:
    """The greatest long-run catch a year, with the mean stock and the mortality that give it."""

    msy: float
    bmsy: float
    fmsy: float

    def scaled(self, biomass: float) -> "MaximumYield":
        """From shares of K to the biomass unit, in which K is `biomass`."""
        return MaximumYield(self.msy * biomass, self.bmsy * biomass, self.fmsy)


@lru_cache(maxsize=64)
def maximum_yield(growth: Growth) -> MaximumYield:
    """The top of the growth curve, in shares of K."""
    low, high = max(growth.tipping_point, 1e-6), 1.0
    for _ in range(4):
        x = low + (high - low) * _SCAN
        g = growth(x)
        top = int((x * g).argmax())
        low, high = x[max(top - 1, 0)], x[min(top + 1, x.size - 1)]
    return MaximumYield(float(x[top] * g[top]), float(x[top]), float(g[top]))
