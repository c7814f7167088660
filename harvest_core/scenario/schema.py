"""What any table of settings is built from: frozen, checked, and with declared parameters."""

from functools import cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

from .parameters import Parameter
from .quantities import Amount, Amounts, Kind, Quantity


class Table(BaseModel):
    """One table of settings. Its fields are declared parameters, and it refuses any other key."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="after")
    def _checked(self) -> Self:
        self.check_together()
        return self

    def check_together(self) -> None:
        """Raise a `refusal` for values in conflict. It runs again once units are converted."""

    def _require_order(self, lower: str, upper: str, *, strictly: bool = False) -> None:
        low, high = getattr(self, lower), getattr(self, upper)
        if low is not None and high is not None and (low > high or (strictly and low == high)):
            name, other = (parameters(type(self))[key].label.lower() for key in (lower, upper))
            relation = "above" if low > high else "not under"
            remedy = f"Lower the {name} or raise the {other}."
            low, high = (v.text if isinstance(v, Quantity) else f"{v:g}" for v in (low, high))
            raise refusal(lower, f"{low} is {relation} the {other} ({upper} = {high}). {remedy}")


def refusal(field: str, message: str) -> PydanticCustomError:
    """For a validator that compares fields: the `field` to blame, and the user's `message`."""
    return PydanticCustomError("conflict", "{message}", {"field": field, "message": message})


@cache
def parameters(table: type[Table]) -> dict[str, Parameter]:
    """The declared parameters of a table, by key."""
    return {
        key: declared
        for key, field in table.model_fields.items()
        for declared in field.metadata
        if isinstance(declared, Parameter)
    }


def share_of_k(
    label: str, help: str, low: float = 0.0, high: float = 1.5, kind: Kind = "stock", **more: Any
) -> Amount:
    """Declares a stock, from `low` to `high` as a share of K.

    `label`, `help`, `kind` and `more` are as for `Amount`.
    """
    return Amount(kind=kind, label=label, help=help, unit="share of K", low=low, high=high, **more)


def effort_multiple(label: str, help: str, **more: Any) -> Amount:
    """Declares an effort, bare in r/q. `label`, `help` and `more` are as for `Amount`."""
    return Amount(kind="effort", label=label, help=help, unit="× r/q", low=0, high=2, **more)


def yearly_catch(label: str, help: str, **more: Any) -> Amount:
    """Declares a catch, bare in K a year. `label`, `help` and `more` are as for `Amount`."""
    unit = "share of K a year"
    return Amount(
        kind="catch", label=label, help=help, unit=unit, low=0, high=10, slider=(0, 1), **more
    )


def yearly_catches(label: str, help: str) -> Amounts:
    """Declares a catch for each year. `label` and `help` are as for `yearly_catch`."""
    return Amounts(label=label, help=help, each=yearly_catch(label, ""), most=200)
