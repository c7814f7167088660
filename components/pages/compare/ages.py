"""The controls of a stock with ages, and of a policy's own gear.

A curve of length has a slider for its 50% point, and a second box for how far off its 95% point is.
"""

from collections.abc import Mapping
from dataclasses import replace

from dash.development.base_component import Component

from harvest_core.scenario import Ages, Number, Parameter, Scenario, Stock, exact_text, readings
from harvest_core.scenario.ages import BY_AGE, GEAR, LengthsAt
from harvest_core.scenario.schema import Table, parameters

from ...widgets.controls import Form, fold, hidden, only_when, remark, section
from ...widgets.lists import Texts
from ...widgets.units import UNIT

_SPREAD = ":spread"
_NEARLY_ALL = Number(
    label="95% at this much more",
    unit="length",
    low=0,
    high=1e6,
    scale="none",
    help="A small value makes a sharp edge.",
)


def _as_shown(table: Table, prefix: str, texts: Texts) -> Texts:
    """Only the keys that are in `texts`, with each curve in its two boxes."""
    shown = dict(texts)
    for key, declared in parameters(type(table)).items():
        if prefix + key in texts and isinstance(value := getattr(table, key), tuple):
            if isinstance(declared, LengthsAt):
                spread = [round(value[1] - value[0], 9)] if value[1:] else []
                shown[prefix + key] = "".join(map(exact_text, value[:1]))
                shown[prefix + key + _SPREAD] = "".join(map(exact_text, spread))
            elif prefix == "ages.":
                shown[prefix + key] = "; ".join(map(exact_text, value))
    return shown


def for_the_stock(texts: Texts, scenario: Scenario) -> Texts:
    """A scenario's texts, without those that its kind of stock has no use for."""
    ages = scenario.ages
    idle = set(parameters(Ages))
    if scenario.has_ages:
        idle = {*ages.unused(), "recruits"} - {"steepness", "breakpoint"}
    kept = {
        k: text for k, text in texts.items() if k.removeprefix("ages.") not in idle or "." not in k
    }
    if ages.numbers:
        del kept["stock.initial"], kept[f"stock.initial{UNIT}"]
    return _as_shown(ages, "ages.", kept)


def for_a_policy(texts: Texts, policy: Table, scenario: Scenario) -> Texts:
    """A policy's texts, with only the keys of gear that are set or that the stock can follow."""
    idle = scenario.ages.unused() if scenario.has_ages else GEAR
    kept = {key: text for key, text in texts.items() if text or key not in GEAR or key not in idle}
    return _as_shown(policy, "", kept)


def with_whole_curves(fields: Mapping[str, str]) -> Texts:
    """Each curve in one text again, as a scenario takes it."""
    joined = {key: text for key, text in fields.items() if not key.endswith(_SPREAD)}
    for key, text in joined.items():
        spread = fields.get(key + _SPREAD, "").strip()
        if spread and (half := readings(text)):
            more = readings(spread)
            joined[key] = f"{text}; {exact_text(round(half[0] + more[0], 9)) if more else spread}"
    return joined


def _lengths(form: Form, key: str, declared: Parameter, scenario: Scenario) -> list[Component]:
    """With a slider that spans the stock's lengths, or its ages."""
    longest = scenario.ages.max_length or 100.0
    if isinstance(declared, LengthsAt):
        half = replace(_NEARLY_ALL, label=declared.label, help=declared.help, scale="linear")
        slider = form.control(key, replace(half, slider=(0, longest)))
        return [slider, form.control(key + _SPREAD, _NEARLY_ALL)]
    reach = {"min_size": longest, "min_age": scenario.ages.first_age + scenario.ages.count - 1}
    if isinstance(declared, Number) and (end := reach.get(key.rpartition(".")[2])):
        declared = replace(declared, slider=(0, max(end, 1)))
    return [form.control(key, declared)]


def _some(form: Form, scenario: Scenario, *keys: str) -> list[Component]:
    declared = parameters(Ages)
    shown = (key for key in keys if f"ages.{key}" in form.texts)
    return [one for key in shown for one in _lengths(form, f"ages.{key}", declared[key], scenario)]


def gear_controls(form: Form, prefix: str, scenario: Scenario) -> list[Component]:
    """For a policy's card. Nothing unless its text has keys of gear."""
    keys = [key for key in GEAR if prefix + key in form.texts]
    controls = [one for key in keys for one in _lengths(form, prefix + key, GEAR[key], scenario)]
    words = remark("From the first year. Left empty, each is as it is today.")
    used = any(form.texts[prefix + key] for key in keys)
    return [fold("Mesh and size limit", [words, *controls], opened=used)] if keys else []


def stock_controls(form: Form, scenario: Scenario) -> tuple[list[Component], list[Component]]:
    """The sections that take the place of r and σ, and the fold that takes the growth law's."""
    ages = scenario.ages
    declared = parameters(Stock)
    one_mortality = ["natural_mortality"] * (not isinstance(ages.natural_mortality, tuple))
    stock = [form.control("stock.K", replace(declared["K"], label="Unfished spawning stock"))]
    if not ages.numbers:
        today = replace(declared["initial"], label="Spawning stock today")
        stock.append(form.control("stock.initial", today))
    stock += [
        *_some(form, scenario, *one_mortality),
        only_when("ages.recruitment", "beverton-holt ricker", _steepness(form, ages)),
        only_when("ages.recruitment", "hockey-stick", _some(form, scenario, "breakpoint")),
        *_some(form, scenario, "recruitment_sd"),
    ]
    gear = [
        remark("To try another gear, give it to a policy, or click the chart under Mesh and F."),
        *_some(form, scenario, *GEAR),
    ]
    more = ["recruitment", "recruitment_autocorrelation"]
    held = ["natural_mortality"] * (not one_mortality) + ["f_ages", *BY_AGE]
    if ages.by_length and not ages.numbers and one_mortality:
        more += ["first_age", "last_age"]
    else:
        held += ["first_age", "last_age"]
    more += ["max_length", "growth_rate", "age_at_length_zero", "length_cv", "weight_exponent"]
    rest = _some(form, scenario, *more, "mature_at")
    if not ages.by_length:
        rest.append(remark(f"The rest is from a table of {ages.count} ages, which Save keeps."))
    keys = ["stock.growth", *(f"ages.{key}" for key in held)]
    rest += [hidden(key, form.texts[key]) for key in keys if key in form.texts]
    sections = [section("The stock", stock), section("Today's gear", gear)]
    return sections, [fold("Recruits, growth and maturity", rest)]


def _steepness(form: Form, ages: Ages) -> list[Component]:
    declared = parameters(Ages)["steepness"]
    if isinstance(declared, Number) and ages.recruitment == "ricker":
        declared = replace(declared, slider=(0.25, max(3, ages.steepness)))
    return [form.control("ages.steepness", declared)]
