"""How a model differs from the scenario, in words."""

from collections.abc import Callable

from ...scenario import MODEL_KEYS, Model, Scenario, StressCase, as_in_model
from ...scenario.schema import parameters
from ..common import described, mass, title_of

# What the reference points sum up.
_SUMMED_UP = (
    "stock.growth",
    "stock.r",
    "stock.K",
    "stock.initial",
    "stock.a",
    "stock.b",
    "stock.c",
)
_IN_WORDS: dict[str, Callable[[float], str]] = {
    "management.implementation_bias": lambda bias: (
        f"the fleet takes {bias:.0%} of what a rule sets"
    ),
    "management.survey_power": lambda power: (
        f"a stock that halves seems to lose {1 - 0.5**power:.0%}"
    ),
}


def model_words(model: Model | None, scenario: Scenario) -> str:
    """Its reference points if it has a stock of its own, and each other value that it sets.

    None stands for the scenario itself.
    """
    other = as_in_model(scenario, model) if model else scenario
    values = dict(model.set) if model else {}
    parts = []
    if other.has_ages != scenario.has_ages:
        parts.append("with ages" if other.has_ages else "without ages")
    whole = {"ages.weight", "ages.max_length"} & values.keys()
    if model is None or values.keys() & set(_SUMMED_UP) or model.values_in("ages"):
        peak = other.maximum_yield()
        parts.append(
            f"MSY {mass(peak.msy * other.stock.K, scenario)}, Fmsy {peak.fmsy:.3g}, today at "
            f"{other.stock.initial / peak.bmsy:.2f} Bmsy"
        )
    if model and other.uncertain and model.values_in("uncertainty"):
        parts.append("plausible stocks of its own")
    for key, value in values.items():
        name, _, field = key.partition(".")
        planned = getattr(getattr(scenario, name), field, None)
        summed_up = key in _SUMMED_UP or name == "uncertainty" or (name == "ages" and whole)
        if key in MODEL_KEYS and not summed_up:
            own = getattr(getattr(other, name), field, value)
            declared = MODEL_KEYS[key]
            if own != planned and key in _IN_WORDS:
                parts.append(_IN_WORDS[key](own))
            elif own != planned:
                parts.append(f"{title_of(declared)} {described(declared, own, other)}")
    stress = model.stress.model_dump(exclude_defaults=True, exclude={"name"}) if model else {}
    declared_stress = parameters(StressCase)
    parts += [
        f"{declared_stress[key].label}: {described(declared_stress[key], value, scenario)}"
        for key, value in stress.items()
    ]
    words = "; ".join(parts) or "the same as the scenario"
    return f"{words[0].upper()}{words[1:]}."
