"""Where the profit goes, in words: the steps down from the optimum to one policy."""

from ...errors import TimeLimitError
from ...evaluation import MOST_TIME_CLOSED, Comparison, Criteria, search_size
from ...scenario import Scenario
from ...scenario.numbers import chance
from ...scenario.policies import level_words
from ...studies.strategy import Steps, ending_counts, find_steps
from ...support.arrays import Memo, no_memo
from ..common import Chart, Grid, hedged, kept_words, listed, percent, period, sentence_of, worth_of
from . import waterfall as steps_figure
from .rules import every, opening_words

# Ten times the work of twenty years in monthly steps.
_MOST_FOR_A_BRIEF = 200
_FAR_MORE = 1.25
_MOST_MODELS_FOR_A_BRIEF = 12
_LIMITS = {
    "healthy_years": "the Kobe green",
    "above_bmsy": "Bmsy",
    "catch_variability": "catch variability",
    "change_per_decision": "the change per decision",
    "time_closed": "time closed",
    "mean_catch": "the mean catch",
    "mean_profit": "the mean profit",
    "cap": "change",
}


def steps_summary(
    comparison: Comparison, place: int, memo: Memo = no_memo, criteria: Criteria = ()
) -> tuple[str, Chart] | None:
    """The steps' one sentence and their chart. This is the function that the brief calls.

    Parameters
    ----------
    comparison
        Gives the optimum, the policy and the paths.
    place
        Of the policy in the comparison, counted from 0.
    memo
        Where solves and searches are kept between calls.
    criteria
        What the fourth step keeps to. By default the scenario's objectives, or the usual risk.

    Returns
    -------
    (str, Chart) or None
        None for a policy that acts at every instant, in a fishery that never pays or has no choice
        of effort, for a stock without a growth law, and where the search would take over half a
        minute.
    """
    scenario = comparison.scenario
    if not scenario.stock.has_growth_law or search_size(scenario) > _MOST_FOR_A_BRIEF:
        return None
    if scenario.reference_models > _MOST_MODELS_FOR_A_BRIEF:
        return None
    try:
        steps = find_steps(comparison, place, criteria, memo=memo)
    except TimeLimitError:
        return None  # The rest of a brief is worth having without them.
    return (steps_sentence(steps, comparison), steps_chart(steps, comparison)) if steps else None


def _limits(steps: Steps, scenario: Scenario) -> str:
    """As in "a rule that keeps to …"."""
    parts: list[str] = []
    others = []
    for one in steps.criteria:
        level = level_words(one.level)
        if one.is_yearly_risk:
            parts.insert(0, f"a {'default ' * one.default}risk of {level} a year")
        elif one.is_risk and steps.out_of_reach:
            # Its level may have been eased, and is then no longer the user's.
            eased = sentence_of(one, scenario)
            parts.insert(0, eased[0].lower() + eased[1:])
        elif one.measure == "time_closed" and not (one.years or one.at_least):
            parts.append(f"{'a default of ' * one.default}at most {level} of the time closed")
        else:
            others.append(one)
    if (cap := steps.policy_class.max_change) is not None:
        parts.insert(1, f"a cap of {level_words(cap)}")
    elif steps.caps != (None, None):
        parts.insert(1, "the same caps")
    if others:
        parts.append(f"your {'other ' * (len(others) < len(steps.criteria))}objectives")
    return listed(parts)


def steps_sentence(steps: Steps, comparison: Comparison) -> str:
    return hedged(_standing(steps, comparison), comparison.scenario, named=True)


def _standing(steps: Steps, comparison: Comparison) -> str:
    worth = worth_of(comparison.scenario)
    label = comparison.policies[steps.place].label
    (top, *_, own) = steps.steps
    limits = _limits(steps, comparison.scenario)
    verb = worth.verb
    scale = steps_figure.scale_of(steps, comparison.scenario)
    unit = ""
    if not comparison.scenario.priced:
        unit = " of discounted catch"
    total = scale.words(top.value - own.value) + unit
    waste = scale.words(abs(own.cost))
    best = "the best policy" if steps.exact else "the best rule found"
    total += f" against {steps_figure.top_of(steps, comparison)}"
    if not steps.met:
        return f"{label} gives up {total}, and no rule found keeps to {limits}."
    if steps.broken:
        names = dict.fromkeys(_LIMITS.get(key, "risk") for key in steps.broken)
        limit = f"the limit on {listed(list(names))}"
        rival = f"{best} that keeps to {limits}"
        if steps.is_nothing(own):
            return f"{label} breaks {limit}, and {verb} no more than {rival}."
        if own.cost < 0:
            return f"{label} {verb} {waste}{unit} more than {rival}, by breaking {limit}."
        return f"{label} breaks {limit}, and still {verb} {waste}{unit} less than {rival}."
    if all(map(steps.is_nothing, steps.steps)):
        return f"{label} {verb} as much as any policy that was tried, the optimum included."
    if steps.is_nothing(own):
        rivals = "no policy of its class" if steps.exact else "no rule found"
        return f"{label} gives up {total}, but {rivals} that keeps to {limits} does better."
    winner = steps.steps[-2]
    scenario = comparison.scenario
    prices = []
    if winner.time_closed > MOST_TIME_CLOSED:
        prices.append(f"is closed {percent(winner.time_closed)} of the time")
    if winner.first_catch > _FAR_MORE * own.first_catch > 0:
        first, usual = (
            opening_words(step.first_catch, scenario, quota=step.sets_quota)
            for step in (winner, own)
        )
        prices.append(f"starts with {first} instead of {usual}")
    rival = "policy" if steps.exact else "rule"
    price = f", though that {rival} {listed(prices)}" if prices else ""
    return (
        f"{label} gives up {total}, of which {waste} could be won back by a {rival} that keeps to "
        f"{limits}{price}."
    )


def step_names(steps: Steps, scenario: Scenario) -> list[str]:
    """Of the four falls."""
    known = scenario.management.perfect and not scenario.uncertain and not steps.exact
    return [
        f"Deciding only {every(steps.policy_class.step)}",
        "Following a fixed rule" if known else "Not knowing the stock",
        "Keeping to the limits",
        "Gained by breaking them" if steps.steps[-1].cost < 0 else "The rule's own waste",
    ]


def steps_chart(steps: Steps, comparison: Comparison) -> Chart:
    """The steps down from the optimum, as a waterfall."""
    scenario = comparison.scenario
    return steps_figure.chart(
        steps, comparison, step_names(steps, scenario), _caption(steps, comparison)
    )


def _caption(steps: Steps, comparison: Comparison) -> str:
    scenario = comparison.scenario
    (*planned, _, limited, own) = steps.steps
    best = "best policy" if steps.exact else "best rule found"
    parts = [f"The limits are {_limits(steps, scenario)}."]
    if steps.out_of_reach:
        asked, least = steps.out_of_reach
        parts = [
            f"No rule keeps {kept_words((asked,), scenario)}: the least to be had is "
            f"{chance(least)}. So the limits here are {_limits(steps, scenario)}."
        ]
    if scenario.reference_models > 1:
        parts.append(
            f"They are judged over the {scenario.reference_models} reference models, and the "
            f"steps are those in “{scenario.model_names()[0]}”."
        )
    if limited.risk > 1.5 * own.risk + 0.005 and not steps.is_nothing(own):
        parts.append(
            f"Some of the waste buys safety: {period(scenario, 'within')} the worst year's risk "
            f"is {chance(own.risk)}, against {chance(limited.risk)} under the {best}."
        )
    if ending_counts(scenario) and not comparison.policies[steps.place].policy.sees_the_end:
        which = "last" if steps.exact else "second"
        parts.append(
            f"The {which} step includes not fishing harder as the horizon nears; to leave that "
            "out, value the stock that is left."
        )
    if any(step.raised for step in planned):
        parts.append(
            "One policy that was tried beats the optimum, which was planned for unchanging "
            "conditions, so the first steps may be larger than they are shown."
        )
    solved = ", or the solver's where a step is exact" if steps.exact else ""
    return " ".join([*parts, f"± is the standard error{solved}."])


def steps_grid(steps: Steps, comparison: Comparison) -> Grid:
    """The same steps as rows."""
    scenario = comparison.scenario
    scale = steps_figure.scale_of(steps, scenario)
    rows = [
        [name, steps_figure.cost_words(step, scale)]
        for name, step in zip(step_names(steps, scenario), steps.steps[1:], strict=True)
    ]
    title = f"Where the {worth_of(scenario).noun} goes"
    return Grid(title, [title, scale.title("Change")], rows, _caption(steps, comparison))
