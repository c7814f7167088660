"""Which policies meet the user's limits, in a sentence and a table."""

from ...evaluation import MEASURES, Comparison
from ...scenario.numbers import chance
from ...studies.strategy import LIMITED, USUAL_LEVELS, Limits, Standing, best_of, standings
from ..common import Finding, Grid, share_of, worth_of

_NAMES = {
    "risk_limit": "risk",
    "variability_limit": "catch variability",
    "closed_limit": "time closed",
    "least_catch": "catch",
}


def limits_finding(comparison: Comparison, limits: Limits) -> Finding:
    """Which policies meet all the limits, and which of those does best."""
    judged = standings(comparison, limits)
    worth = worth_of(comparison.scenario)
    them = "all your limits" if len(limits.given) > 1 else "your limit"
    if not (meeting := best_of(judged)):
        nearest = min(judged, key=lambda one: (len(one.missed), -one.result.expected_profit))
        missed = " and ".join(_NAMES[key] for key in nearest.missed)
        detail = f"{nearest.result.label} misses only on {missed}."
        return Finding(
            f"No policy here meets {them}.",
            detail if len(nearest.missed) < len(limits.given) else "",
        )
    best = meeting[0].result
    earns = worth.amount(best.expected_profit)
    headline = f"Only {best.label} meets {them}, and it {worth.verb} {earns}."
    details = []
    riskiest = max((one.result for one in meeting), key=lambda result: result.worst_risk)
    if limits.risk_limit is None and riskiest.worst_risk > USUAL_LEVELS["risk"]:
        details.append(
            f"You have set no limit on risk, and that of {riskiest.label} is "
            f"{chance(riskiest.worst_risk)} in its worst year."
        )
    if len(meeting) > 1:
        count = f"{len(meeting)} of {len(judged)} policies meet {them}"
        headline = f"{count}; of those, {best.label} {worth.verb} most, {earns}."
        runner_up = meeting[1].result
        if (gap := runner_up.against(best)) and gap.tie:
            details.append(f"{runner_up.label} ties with it.")
        workable = next((one.result for one in meeting if one.result.workable), None)
        if workable and workable is not best:
            details.append(
                f"{best.label} is not workable; of those that are, {workable.label} comes first."
            )
    if close := [one.result.label for one in judged if _undecided(one)]:
        details.append(f"Sampling error could change the verdict on {', '.join(close)}.")
    return Finding(headline, " ".join(details))


def _undecided(standing: Standing) -> bool:
    return bool(standing.close) and set(standing.missed) <= set(standing.close)


def limits_grid(comparison: Comparison, limits: Limits) -> Grid:
    """Each policy's figure beside each limit."""
    scenario = comparison.scenario
    worth = worth_of(comparison.scenario)

    def cell(standing: Standing, key: str) -> str:
        value = standing.found[key]
        by_catch = key == "least_catch"
        text = (
            scenario.conversions.words(value / scenario.stock.K, "catch")
            if by_catch
            else share_of(key, value)
        )
        if key in standing.missed:
            return f"{text} ({'too low' if by_catch else 'too high'})"
        return text

    rows = [
        [
            standing.result.label,
            "✗ no" if standing.missed else "✓ yes",
            *(cell(standing, key) for key in limits.given),
            worth.amount(standing.result.expected_profit),
        ]
        for standing in standings(comparison, limits)
    ]
    measures = [MEASURES[LIMITED[key]].label for key in limits.given]
    return Grid("Policies against your limits", ["Policy", "Meets", *measures, worth.title], rows)
