"""What explains a gap or a risk: the level of an effort, or the horizon's end."""

from collections.abc import Iterator

from ...evaluation import Comparison, PolicyResult
from ...scenario.numbers import chance
from ...scenario.policies import BestConstant
from ..common import Offer, listed, worth_of

VALUE_THE_STOCK = Offer(
    "Value the stock left",
    "set",
    "economics.stock_left=valued",
    "To value the stock that is left, set economics.stock_left=valued.",
)
_ADD_BEST_CONSTANT = Offer(
    "Add the best constant effort",
    "add",
    "best-constant",
    "To see the best level, add a policy of the kind best-constant.",
)


def causes_of(comparison: Comparison, lead: PolicyResult) -> tuple[list[str], tuple[Offer, ...]]:
    """A sentence for each cause, and the buttons that would remove them."""
    causes = comparison.causes
    offers = []
    explained = sorted(_explained(comparison), key=lambda cause: lead.label not in cause[0])
    has_best = any(isinstance(p.policy, BestConstant) for p in comparison.policies)
    if causes.gap_from_level and not has_best:
        offers.append(_ADD_BEST_CONSTANT)
    from_ending = len(explained) > bool(causes.gap_from_level)
    if from_ending and comparison.scenario.simulation.method == "accurate":
        offers.append(VALUE_THE_STOCK)
    return [sentence for _, sentence in explained], tuple(offers)


def causes_bearing_on(lead: PolicyResult, comparison: Comparison) -> int:
    """How many of `causes_of` are about the lead's own profit or risk. Those come first."""
    return sum(lead.label in labels for labels, _ in _explained(comparison))


def _explained(comparison: Comparison) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each cause's policies, and its sentence."""
    causes = comparison.causes
    noun = worth_of(comparison.scenario).noun
    risks = {p.label: f"{p.label} ({chance(p.risk.ever)})" for p in comparison.policies}
    lower = tuple(name for name in causes.stock_from_ending if name not in causes.risk_from_ending)
    if labels := causes.gap_from_level:
        yield (
            labels,
            (
                f"Most of the gap of {listed(labels)} comes from the level of effort, not from its "
                "constancy."
            ),
        )
    if labels := causes.risk_from_ending:
        yield (
            labels,
            (
                "Fish left at the end count for nothing here, which causes most of the risk of "
                f"{listed([risks[label] for label in labels])}."
            ),
        )
    if labels := causes.gap_from_ending:
        yield (
            labels,
            f"The ending, which values no fish, makes much of the gap of {listed(labels)}.",
        )
    if labels := causes.flattered_by_ending:
        yield labels, f"The ending, which values no fish, flatters the {noun} of {listed(labels)}."
    if lower:
        yield (), f"The ending, which values no fish, lowers the final stock of {listed(lower)}."
