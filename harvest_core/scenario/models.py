"""Other models of the same fishery, in which the scenario's policies are tried as they are."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from .ages import Ages
from .economics import Economics
from .laws import laws_using
from .parameters import Choice, Number, Parameter, Text, quoted, suggest
from .quantities import as_written
from .schema import Table, parameters, refusal
from .stress import StressCase
from .tables import Fleet, Management, Productivity, Simulation, Stock
from .uncertainty import Uncertainty

MAX_MODELS = 300
AS_PLANNED = "As planned"
ROLE = Choice(
    label="Role",
    options={"reference": "Reference", "robustness": "Robustness"},
    help="Reference models are pooled, and give the verdict. The others are only shown.",
)
WEIGHT = Number(
    label="Weight",
    low=1e-6,
    high=1e6,
    scale="none",
    help="How much it counts, beside 1 for the first model. To count none, make it robustness.",
)
_WORLD: dict[str, type[Table]] = {
    "stock": Stock,
    "ages": Ages,
    "productivity": Productivity,
    "fleet": Fleet,
    "economics": Economics,
    "management": Management,
    "uncertainty": Uncertainty,
}
# These belong to the plan, or to how every model is judged.
_SHARED = (
    "management.stock_estimate",
    "management.last_catch",
    "economics.delta",
    "economics.idle_cost",
    "economics.stock_left",
    "economics.cost_share",
)
# What a model may set.
MODEL_KEYS = {
    f"{name}.{key}": declared
    for name, table in _WORLD.items()
    for key, declared in parameters(table).items()
    if f"{name}.{key}" not in _SHARED
}
_OF_A_LAW = Number(label="", help="", low=-1e30, high=1e30)

Values = tuple[tuple[str, Any], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class _Values(Parameter):
    """Dotted keys of the scenario, each with a value."""

    def check(self, value: object) -> Values:
        if not isinstance(value, Mapping):
            raise ValueError(f'{quoted(value)} is not a table. Write it as {{ "stock.r" = 0.2 }}.')
        flat: dict[str, object] = {}
        for key, inner in value.items():
            # Without quotation marks, TOML reads stock.r as a table within a table.
            nested = isinstance(inner, Mapping)
            flat |= {f"{key}.{k}": v for k, v in inner.items()} if nested else {str(key): inner}
        return tuple((key, _checked(key, given)) for key, given in flat.items())


def _checked(key: str, value: object) -> Any:
    declared = MODEL_KEYS.get(key)
    if declared is None and key.startswith("stock.") and laws_using(key.removeprefix("stock.")):
        declared = _OF_A_LAW
    if declared is None:
        remedy = suggest(key, MODEL_KEYS)
        raise refusal(quoted(key)[1:-1], f"A model cannot set this. {remedy}")
    try:
        checked = declared.check(value)
    except ValueError as error:
        raise refusal(key, str(error)) from None
    if checked is None:
        raise refusal(key, "This is empty. Enter a value, or leave the key out.")
    return checked


class Model(Table):
    """One of [[models]]: the scenario with the values in `set`, and then under `stress`."""

    name: Annotated[str, Text(label="Name", longest=80, help="What the results call it.")] = ""
    weight: Annotated[float, WEIGHT] = 1.0
    role: Annotated[str, ROLE] = "reference"
    set: Annotated[Values, _Values(label="Its own values", help="")] = ()
    stress: StressCase = StressCase()
    # The year at whose start it has its `stock.initial`, if that is known.
    first_year: Annotated[int | None, parameters(Simulation)["first_year"]] = None

    def values_in(self, table: str) -> dict[str, Any]:
        """What it sets in one table of the scenario, by that table's keys."""
        prefix = f"{table}."
        return {k.removeprefix(prefix): value for k, value in self.set if k.startswith(prefix)}

    def dated(self, first_year: int | None) -> "Model":
        """Before the scenario leaves this year, since a model's own stock stays as it is."""
        if self.first_year or "initial" not in self.values_in("stock"):
            return self
        return self.model_copy(update={"first_year": first_year})

    def to_dict(self) -> dict[str, Any]:
        """As a scenario file holds it."""
        optional = {
            "first_year": self.first_year,
            "set": {key: as_written(value) for key, value in self.set},
            "stress": self.stress.model_dump(exclude_defaults=True),
        }
        given = {key: value for key, value in optional.items() if value}
        return {"name": self.name, "weight": self.weight, "role": self.role, **given}
