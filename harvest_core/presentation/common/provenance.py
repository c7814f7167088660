"""Where a scenario's values came from, and which were changed by hand since."""

from ...scenario import PAPERS_PRESETS, Scenario, load_scenario
from ...scenario.as_fitted import as_fitted
from ...studies.advice import at_the_end_of_the_data
from .rounding import listed, mass
from .settings import changes_between


def source_words(scenario: Scenario) -> str:
    """Where the stock's values came from, in a sentence or two."""
    past = scenario.history
    source = past.source or "data"
    if past.catch and past.last_year:
        first = past.first_year or past.last_year - len(past.catch) + 1
        words = f"The stock was fitted to {source}, with catches for {first}–{past.last_year}."
    elif past.fitted:
        words = f"The stock was {'fitted to' if past.catch else 'set up from'} {source}."
    elif any(_is_made_from(load_scenario(preset), scenario) for preset in PAPERS_PRESETS):
        words = "It starts from a published teaching case, not from today's data on this stock."
    elif scenario.stock == load_scenario("coastal").stock:
        words = "It is a made-up fishery, for teaching."
    else:
        words = "The stock's values were entered, not fitted to data here."
    return f"{words} {interim_words(scenario)}".strip()


def _is_made_from(preset: Scenario, scenario: Scenario) -> bool:
    """By either of the two values that no other fishery would share."""
    return scenario.stock.K == preset.stock.K or scenario.fleet.q == preset.fleet.q


def interim_words(scenario: Scenario) -> str:
    """Which catches carried the stock on from the end of its data."""
    if not (catches := scenario.interim.catches):
        return ""
    start = scenario.simulation.first_year
    assumed = [
        mass(catch, scenario) + (f" in {start + n}" if start else "")
        for n, catch in enumerate(catches, -len(catches))
    ]
    return f"The stock is carried forward with an assumed catch of {listed(assumed)}."


def changes_words(scenario: Scenario) -> str:
    """Nothing for a scenario that was never fitted, or that is as the fit left it."""
    if not scenario.history.fitted:
        return ""
    now = at_the_end_of_the_data(scenario)
    if (fitted := as_fitted(now)) is None:
        return "This scenario does not record its fit's values, so changes by hand cannot be named."
    changes = changes_between(fitted.model_copy(update={"policies": now.policies}), now)
    return f"Changed by hand after the fit: {'; '.join(changes)}." if changes else ""
