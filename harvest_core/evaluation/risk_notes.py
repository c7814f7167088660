"""What to know about a policy that is planned to a risk level."""

from collections.abc import Iterator

from ..scenario import Scenario
from ..scenario.numbers import chance
from ..scenario.policies import BestStepwise, level_words
from .results import Comparison, PolicyResult, is_proven


def risk_level_notes(comparison: Comparison) -> Iterator[str]:
    for result in comparison.policies:
        policy = result.policy
        planned = result.planned_risk
        if not isinstance(policy, BestStepwise) or policy.max_risk is None or planned is None:
            continue
        if not policy.keeps_to(planned):
            yield _out_of_reach(result.label, policy, planned, comparison.scenario)
        elif words := _beside_the_level(result, policy.max_risk, comparison.scenario):
            yield words


def _out_of_reach(label: str, policy: BestStepwise, least: float, scenario: Scenario) -> str:
    means = "at the least effort" if scenario.fleet.min_effort else "by closing"
    if policy.max_change is not None and scenario.management.last_catch:
        means = "by cutting as fast as its cap allows"
    centre = ", for the central stock" if scenario.uncertain else ""
    return (
        f"{label} cannot keep the risk under {level_words(policy.max_risk or 0)} in every year, "
        f"even {means}: the least risk that can be had is {chance(least)} in the worst "
        f"year{centre}. It fishes as little as it may through the last such year."
    )


def _beside_the_level(result: PolicyResult, level: float, scenario: Scenario) -> str:
    """Why the table may show more risk than the level."""
    worst = result.risk.worst_year
    ever = result.risk.ever
    if worst > 1.1 * level and not is_proven(scenario):
        return (
            f"{result.label} is planned for a known stock and perfect management, so its level "
            f"is no guarantee here: its worst-year risk comes out at {chance(worst)}."
        )
    if ever <= 1.1 * level:
        return ""
    words = (
        f"The level of {result.label} is for each year on its own. The chance that the stock is "
        f"ever under the limit is greater, {chance(ever)}."
    )
    if worst > 1.1 * level:
        words += f" Its simulated worst year shows {chance(worst)} only by sampling error."
    return words
