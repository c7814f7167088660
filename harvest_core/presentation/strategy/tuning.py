"""A tuned rule in a plan's words, with its four figures."""

from ...evaluation import MEASURES, MOST_TIME_CLOSED, is_proven
from ...scenario import Scenario
from ...scenario.numbers import chance
from ...scenario.policies import level_words
from ...studies.strategy import Goal, PolicyClass, Tuning
from ..common import Finding, Grid, change, listed, percent, period, share_of, worth_of
from .frontier import class_words
from .rules import hedged, opening_words, procedure_words, shape_words

_RISKS = {
    "ever": "ever going under the limit",
    "average": "being under the limit in an average year",
    "worst_year": "being under the limit in the worst year",
}


def limit_words(goal: Goal, scenario: Scenario) -> dict[str, str]:
    """What was asked for, by measure, as in "the rule keeps …"."""
    names = {
        f"risk_{goal.risk}": f"the risk of {_RISKS[goal.risk]} {period(scenario, 'within')}",
        "pooled_catch_variability": "catch swings",
        "time_closed": "the time closed",
    }
    return {key: f"{names[key]} under {level_words(top)}" for key, top in goal.limits().items()}


def tuning_grid(tuning: Tuning, scenario: Scenario) -> Grid:
    """The four figures, each with its limit as small print."""
    found = tuning.result.measures
    worth = worth_of(scenario)
    levels = tuning.goal.limits()
    profit = found["discounted_profit"].mean
    gap = tuning.result.difference_from_optimal
    title = worth.title
    if gap and profit > 0 and gap.percent < 0 and not gap.tie:
        title += f"\n{change(gap.percent, signed=False)} under the optimum"
    rows = [[title, worth.amount(profit)]]
    for key in (f"risk_{tuning.goal.risk}", "pooled_catch_variability", "time_closed"):
        limit = f"limit {level_words(levels[key])}" if key in levels else "no limit"
        rows.append([f"{MEASURES[key].label}\n{limit}", share_of(key, found[key].mean)])
    return Grid("The tuned rule", ["Tuned rule", "Value"], rows)


def tuning_finding(tuning: Tuning, scenario: Scenario) -> Finding:
    headline, sentences = _verdict(tuning, scenario)
    # The figures and the curve say the rest, so it folds away. What went wrong does not.
    shown = 1 if tuning.met and tuning.result.workable else 2
    detail, more = (" ".join(filter(None, part)) for part in (sentences[:shown], sentences[shown:]))
    return Finding(hedged(headline, scenario), detail, more=more)


def _verdict(tuning: Tuning, scenario: Scenario) -> tuple[str, list[str]]:
    limits = limit_words(tuning.goal, scenario)
    rule = tuning.rule
    asked = listed(list(limits.values()))
    shape = shape_words(rule, scenario)
    if tuning.least_risk is not None:
        return f"No rule keeps {limits[f'risk_{tuning.goal.risk}']}.", [
            f"The least risk to be had is {chance(tuning.least_risk)}, with as little "
            "fishing as is allowed.",
            "Accept more risk, or lower the stock limit.",
        ]
    if not tuning.met:
        missed = listed([limits[key] for key in tuning.missed])
        nearest = f"The nearest {shape}, but does not keep {missed}."
        return f"No rule was found that keeps {asked}.", [nearest, "Loosen or lift a limit."]
    if tuning.idle:
        if not tuning.pays:
            why = ["Its costs are above what the catch earns."] if scenario.priced else []
            return "More effort than the least allowed does not pay here, at any risk.", why
        return f"Only the least effort allowed was found to keep {asked}.", []
    paths = tuning.result.paths["discounted_profit"].size
    doubt = ", over all the plausible stocks" if scenario.uncertain else ""
    quota = tuning.result.first_quota is not None
    opening = opening_words(tuning.result.opening_catch, scenario, quota=quota)
    first, *rest = procedure_words(rule, scenario)
    return f"The {worth_of(scenario).best} rule found {shape}.", [
        *filter(None, [_loss(tuning, scenario), _closures(tuning, scenario)]),
        f"{first} It starts with {opening}.",
        *rest,
        f"It keeps {asked}.",
        f"Its figures are from {paths:,} fresh futures{doubt}.",
        _against_the_bound(tuning, scenario),
    ]


def _loss(tuning: Tuning, scenario: Scenario) -> str:
    profit = tuning.result.expected_profit
    if profit >= 0 or not scenario.priced:
        return ""
    return (
        f"Even so it loses {worth_of(scenario).amount(-profit)}: no rule within your limits pays."
    )


def _closures(tuning: Tuning, scenario: Scenario) -> str:
    closed = tuning.result.measures["time_closed"].mean
    if closed <= MOST_TIME_CLOSED:
        return ""
    state = "at the least effort" if scenario.fleet.min_effort else "closed"
    return (
        f"It is {state} {percent(closed)} of the time, which is not workable; limit the time "
        "closed to get a rule that is."
    )


def _against_the_bound(tuning: Tuning, scenario: Scenario) -> str:
    gap = tuning.gap if is_proven(scenario) else None
    if not (gap and gap.met and gap.bound > 0):
        return ""
    peers = f"No policy that {class_words(PolicyClass.of(tuning.rule))} and is as safe"
    verb = worth_of(scenario).verb
    lead = gap.beyond or 0
    if lead <= gap.beyond_error:
        return f"{peers} {verb} more, beyond sampling error."
    return f"{peers} {verb} over {change(100 * lead / (gap.bound - lead), signed=False)} more."
