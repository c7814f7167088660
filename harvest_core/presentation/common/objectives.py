"""Objectives in words: as a sentence, as a heading, as a clause, and with their values."""

from ...evaluation import MOST_TIME_CLOSED, Criteria, Criterion, Mark
from ...scenario import OBJECTIVE_MEASURES, Scenario
from ...scenario.numbers import grouped
from ...scenario.policies import level_words
from .rounding import listed, magnitude, percent, share_of
from .years import period, start_of

# As in "the rule keeps … under 5%".
_KEPT = {
    "healthy_years": "the time in the Kobe green",
    "above_bmsy": "the time at Bmsy or above",
    "risk_worst_year": "the risk of being under the limit in the worst year",
    "risk_ever": "the risk of ever going under the limit",
    "risk_average": "the risk of being under the limit in an average year",
    "catch_variability": "catch swings",
    "change_per_decision": "the mean change per decision",
    "time_closed": "the time closed",
    "mean_catch": "the mean catch",
    "mean_profit": "the mean profit",
}
_KINDS = {"mean_catch": "biomass", "mean_profit": "money"}


def _amount(criterion: Criterion, value: float, scenario: Scenario, digits: int) -> str:
    scale = magnitude(_KINDS[criterion.measure], criterion.level or value, scenario)
    return f"{grouped(value / scale.divisor, digits)} {scale.unit}".strip().replace("-", "−")


def level_of(criterion: Criterion, scenario: Scenario) -> str:
    """Such as "60%" or "12,500 t"."""
    if criterion.measure in _KINDS:
        return _amount(criterion, criterion.level, scenario, 5)
    return level_words(criterion.level)


def bound_of(criterion: Criterion, scenario: Scenario) -> str:
    """Such as "at least 60%"."""
    return f"at {'least' if criterion.at_least else 'most'} {level_of(criterion, scenario)}"


def years_of(criterion: Criterion, scenario: Scenario) -> str:
    """Such as "2031 to 2040" or "years 11 to 25"; nothing for the whole horizon."""
    if criterion.years is None:
        return ""
    start = start_of(scenario)
    first, last = (year + start - 1 if start else year for year in criterion.years)
    if first == last:
        return f"in {first}" if start else f"in year {first}"
    return f"{'' if start else 'years '}{first} to {last}"


def sentence_of(criterion: Criterion, scenario: Scenario) -> str:
    """Such as "In the Kobe green at least 60% of the time, 2031 to 2040"."""
    words = OBJECTIVE_MEASURES[criterion.measure].sentence.format(bound_of(criterion, scenario))
    words = ", ".join(filter(None, [words, years_of(criterion, scenario)]))
    return f"{words} (a default)" if criterion.default else words


def heading_of(criterion: Criterion, scenario: Scenario) -> str:
    """For a column, with the level and the years as small print."""
    parts = [bound_of(criterion, scenario), years_of(criterion, scenario)]
    small = ", ".join(filter(None, [*parts, "a default" * criterion.default]))
    return f"{OBJECTIVE_MEASURES[criterion.measure].title}\n{small}"


def subject_of(criterion: Criterion, scenario: Scenario) -> str:
    """Such as "the mean catch in years 11 to 25"."""
    years = years_of(criterion, scenario).removeprefix("in ")
    return f"{_KEPT[criterion.measure]} in {years}" if years else _KEPT[criterion.measure]


def kept_words(criteria: Criteria, scenario: Scenario) -> str:
    """The `criteria` and their levels, to follow "the rule keeps"."""
    all_default = all(one.default for one in criteria)

    def clause(one: Criterion) -> str:
        subject = subject_of(one, scenario)
        if one.is_risk and one.years is None:
            subject += f" {period(scenario, 'within')}"
        level = level_of(one, scenario)
        words = f"{subject} at {level} or more" if one.at_least else f"{subject} under {level}"
        return f"{words} (a default)" if one.default and not all_default else words

    clauses = listed(list(map(clause, criteria)))
    return clauses + (" (all defaults)" if criteria[1:] else " (a default)") * all_default


def value_of(mark: Mark, scenario: Scenario) -> str:
    """Rounded, but with the digits that tell it from its level."""
    criterion = mark.criterion
    value = mark.value
    if criterion.measure in _KINDS:
        texts = [
            (_amount(criterion, value, scenario, n), float(f"{value:.{n}g}")) for n in (3, 4, 5, 6)
        ]
    else:
        usual = share_of(criterion.measure, value)
        texts = [(usual, float(usual.strip("<>%")) / 100)]
        texts += [(f"{100 * value:.{n}f}%", round(value, n + 2)) for n in (1, 2, 3)]
    return next((t for t, shown in texts if criterion.is_met_by(shown) == mark.met), texts[-1][0])


def closure_words(closed: float, scenario: Scenario) -> str:
    """As in "it is …", of a policy that is closed too often; nothing if the user set a level."""
    if closed <= MOST_TIME_CLOSED or any(o.measure == "time_closed" for o in scenario.objectives):
        return ""
    state = "at the least effort" if scenario.fleet.min_effort else "closed"
    return (
        f"{state} {percent(closed)} of the time, and by default more than "
        f"{level_words(MOST_TIME_CLOSED)} is not workable"
    )
