"""A scenario's years in words: calendar years where it has a first year."""

from ...scenario import Scenario


def start_of(scenario: Scenario) -> int:
    """What a chart or a table adds to a time."""
    return scenario.simulation.first_year or 0


def last_year(scenario: Scenario) -> int:
    """The last calendar year that is simulated, or 0 if the scenario names none."""
    return scenario.simulation.years.get("last_year", 0)


def period(scenario: Scenario, preposition: str = "over") -> str:
    """Such as "over 50 years", which begins with the `preposition`; or "in 2027–2046"."""
    horizon = scenario.simulation.horizon
    first = start_of(scenario)
    last = last_year(scenario)
    if first:
        return f"in {first}" if first == last else f"in {first}–{last}"
    return f"{preposition} 1 year" if horizon == 1 else f"{preposition} {horizon:g} years"


def year_name(scenario: Scenario, number: int) -> str:
    """The first year has the number 1."""
    return str(start_of(scenario) + number - 1) if start_of(scenario) else f"year {number}"
