"""Which settings the standard studies visit: ranges, the tornado, and the growth laws."""

from collections.abc import Iterator

from ...scenario import Scenario
from ...scenario.economics import MONEY_KEYS
from ...scenario.laws import laws_offering
from ...scenario.parameters import Number
from ...scenario.policies import STEP
from ...scenario.scenario import MODEL_TABLES, TABLES
from ...scenario.schema import parameters
from .sweeps import Changes, idle_with_its_kind

TORNADO_SHARE = 0.25
_NOT_OF_THE_FISHERY = (
    "first_year",
    "last_catch",
    "stock_estimate",
    "cost_share",
    "paths",
    "seed",
    "time_steps",
    "stock_steps",
    "first_age",
    "last_age",
    "min_age",
    "recruits",
)

# The five cases of Brites (2022), then Gompertz.
GROWTH_CASES: dict[str, Changes] = {
    name: {"stock.growth": "generalized-logistic", "stock.a": 1, "stock.b": b, "stock.c": c}
    for name, b, c in (
        ("Logistic (b = 1, c = 1)", 1, 1),
        ("Blumberg (b = 1, c = 2)", 1, 2),
        ("Richards (b = 2, c = 1)", 2, 1),
        ("Richards (b = 2, c = 2)", 2, 2),
        ("Generalized (b = 2, c = 3)", 2, 3),
    )
} | {"Gompertz": {"stock.growth": "gompertz", "stock.a": 1, "stock.b": 1, "stock.c": 1}}

VARIABLES: dict[str, Number] = {
    f"{name}.{key}": parameter
    for name in MODEL_TABLES
    for key, parameter in parameters(TABLES[name]).items()
    if isinstance(parameter, Number) and key not in _NOT_OF_THE_FISHERY
} | {"policies.step": STEP}


def present_values(scenario: Scenario) -> dict[str, float]:
    """The value of each variable that this scenario uses."""
    law = scenario.stock.growth
    idle = idle_with_its_kind(scenario)
    values = {}
    for key in VARIABLES:
        table, name = key.split(".")
        holders = scenario.policies if table == "policies" else [getattr(scenario, table)]
        if table == "uncertainty" and scenario.uncertainty.listed:
            continue
        if key in idle or (scenario.has_ages and table in ("uncertainty", "productivity")):
            continue
        if table == "ages" and not isinstance(getattr(scenario.ages, name), float):
            continue
        if name in MONEY_KEYS and not scenario.priced:
            continue
        if name == "autocorrelation" and scenario.productivity_is_idle:
            continue
        if (table != "stock" or law in laws_offering(name)) and (
            holder := next((h for h in holders if hasattr(h, name)), None)
        ):
            values[key] = float(getattr(holder, name))
    return values


def usual_range(scenario: Scenario, key: str) -> tuple[float, float]:
    """From half to twice the present value of this dotted `key`.

    If that is 0, it is from 0 to a size that matters.
    """
    number = VARIABLES[key]
    value = present_values(scenario)[key]
    if number.scale == "months":
        return (1.0, 5.0) if scenario.has_ages else (0.25, 5.0)
    if key == "ages.min_size":
        return 0.0, 0.7 * (scenario.ages.max_length or 0)
    if key == "ages.steepness" and value <= 1:
        return 0.4, 1.0
    if value <= 0:
        return number.slider or (number.low, scenario.telling_sizes().get(key, number.high / 2))
    return max(value / 2, number.low), min(2 * value, number.high)


def tornado_points(scenario: Scenario) -> Iterator[tuple[str, Changes, Changes]]:
    """Each variable that is not 0, a quarter lower and a quarter higher, within its range."""

    def moved(key: str, value: float, share: float) -> float:
        return min(max(float(f"{value * share:.10g}"), VARIABLES[key].low), VARIABLES[key].high)

    shares = (1 - TORNADO_SHARE, 1 + TORNADO_SHARE)
    for key, value in present_values(scenario).items():
        values = {key: value}
        if key == "policies.step":
            steps = {n: getattr(p, "step", 0) for n, p in enumerate(scenario.policies, 1)}
            values = {f"policies.{n}.step": step for n, step in steps.items() if step}
        # A stock with ages moves in whole years.
        if value and not (scenario.has_ages and VARIABLES[key].unit == "years"):
            low, high = ({k: moved(key, v, share) for k, v in values.items()} for share in shares)
            yield key, low, high
