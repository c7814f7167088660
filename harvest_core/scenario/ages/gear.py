"""Which fish are caught and kept. The stock has today's gear, and a policy may change it."""

from dataclasses import dataclass
from typing import NamedTuple

from ..numbers import readings
from ..parameters import Number, Parameter, quoted
from ..quantities import members

OLDEST = 200
LENGTH = Number(label="", help="", low=0, high=1e6)


@dataclass(frozen=True, kw_only=True, eq=False)
class LengthsAt(Parameter):
    """The lengths at 50% and at 95% of a logistic curve. The first may stand `alone`."""

    alone: bool = False

    def check(self, value: object) -> tuple[float, ...]:
        given = value if isinstance(value, list | tuple) else [] if value is None else [value]
        if isinstance(value, str):
            given = [value] if readings(value) else members(value) if value.strip() else []
        lengths = tuple(float(LENGTH.check(length) or 0) for length in given[:3])
        rising = len(lengths) == 2 and lengths[0] < lengths[1]
        if lengths and not (rising or (self.alone and len(lengths) == 1)):
            raise ValueError(
                f"{quoted(value)} does not make a curve. Give the length at 50%, and a greater one "
                "at 95%, such as [35, 45]."
            )
        return lengths


GEAR: dict[str, Parameter] = {
    "caught_at": LengthsAt(
        label="Mesh: half are caught at",
        alone=True,
        help="The length at which the gear takes half of the fish that meet it.",
    ),
    "min_size": Number(
        label="Size limit",
        unit="length",
        low=0,
        high=LENGTH.high,
        optional=True,
        help="Smaller fish are thrown back.",
    ),
    "min_age": Number(
        label="Size limit, as an age",
        unit="years",
        low=0,
        high=OLDEST,
        whole=True,
        optional=True,
        help="Younger fish are thrown back.",
    ),
    "discard_mortality": Number(
        label="Discards that die",
        unit="share",
        low=0,
        high=1,
        optional=True,
        help="Of the fish that the size limit throws back.",
    ),
}


class Gear(NamedTuple):
    """What a policy changes. Whatever is empty stays as it is today."""

    caught_at: tuple[float, ...] = ()
    min_size: float | None = None
    min_age: int | None = None
    discard_mortality: float | None = None

    @property
    def changes(self) -> dict[str, object]:
        return {key: value for key, value in self._asdict().items() if value not in (None, ())}
