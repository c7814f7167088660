"""A tuned rule in a plan's words, with its figure on each objective."""

from dataclasses import replace

from ...evaluation import MEASURES, Criteria, Standing, is_proven
from ...scenario import Scenario
from ...scenario.numbers import chance, grouped
from ...scenario.policies import SurveyRule
from ...scenario.schema import parameters
from ...studies.strategy import PolicyClass, Tuning
from ..common import (
    Finding,
    Grid,
    change,
    closure_words,
    described,
    heading_of,
    hedged,
    kept_words,
    listed,
    share_of,
    subject_of,
    value_of,
    worth_of,
)
from ..scorecard import in_the_models
from .frontier import class_words
from .rules import opening_words, procedure_words, shape_words

# Shown even if no objective is on them, where the scenario is the only model.
_ALWAYS = {"catch_variability": "pooled_catch_variability", "time_closed": "time_closed"}


def tuning_grid(tuning: Tuning, scenario: Scenario) -> Grid:
    """The profit and each objective's figure, with its level as small print."""
    worth = worth_of(scenario)
    standing = tuning.standing
    alone = scenario.reference_models == 1
    gap = tuning.result.difference_from_optimal
    title = worth.title
    if alone and gap and standing.profit > 0 and gap.percent < 0 and not gap.tie:
        title += f"\n{change(gap.percent, signed=False)} under the optimum"
    rows = [[title, worth.amount(standing.profit)]]
    for mark in standing.marks:
        value = value_of(mark, scenario)
        rows.append([heading_of(mark.criterion, scenario), value if mark.met else f"✗ {value}"])
    for measure, key in _ALWAYS.items():
        if alone and all(one.measure != measure for one in tuning.criteria):
            value = share_of(key, tuning.result.measures[key].mean)
            rows.append([f"{MEASURES[key].label}\nno limit", value])
    return Grid("The tuned rule", ["Tuned rule", "Value"], rows)


def tuning_finding(tuning: Tuning, scenario: Scenario) -> Finding:
    headline, sentences = _verdict(tuning, scenario)
    # The figures and the curve say the rest, so it folds away. What went wrong does not.
    shown = 1 if tuning.met and tuning.result.workable else 2
    shown += tuning.met and scenario.reference_models > 1
    detail, more = (" ".join(filter(None, part)) for part in (sentences[:shown], sentences[shown:]))
    return Finding(hedged(headline, scenario), detail, more=more)


def beyond_reach(criteria: Criteria, standing: Standing, scenario: Scenario) -> list[str]:
    """Of criteria that even the least fishing misses, which has this `standing`."""
    mark = next(mark for mark in standing.marks if mark.criterion in criteria)
    least = "with as little fishing as is allowed"
    if mark.criterion.is_risk:
        return [
            f"The least risk to be had is {chance(mark.value)}, {least}.",
            "Accept more risk, lower the stock limit, or count the objective from a later year.",
        ]
    return [
        f"The most to be had is {value_of(mark, scenario)}, {least}.",
        "Ask for less, or count the objective from a later year.",
    ]


def _shape(tuning: Tuning, scenario: Scenario) -> str:
    """As in "the rule …"."""
    if not tuning.varied:
        return shape_words(tuning.rule, scenario)
    declared = parameters(type(tuning.rule))

    def words(key: str) -> str:
        value = getattr(tuning.rule, key)
        return described(declared[key], value, scenario) if key in declared else grouped(value, 6)

    return f"has {listed([f'{key} = {words(key)}' for key in tuning.varied])}"


def _verdict(tuning: Tuning, scenario: Scenario) -> tuple[str, list[str]]:
    rule = tuning.rule
    standing = tuning.standing
    asked = kept_words(tuning.criteria, scenario)
    shape = _shape(tuning, scenario)
    if beyond := tuning.out_of_reach:
        headline = f"No rule keeps {kept_words(beyond, scenario)}."
        return headline, beyond_reach(beyond, standing, scenario)
    if not tuning.met:
        return _unmet(tuning, scenario, shape)
    if tuning.idle:
        if not tuning.pays:
            why = ["Its costs are above what the catch earns."] if scenario.priced else []
            return "More effort than the least allowed does not pay here, at any risk.", why
        return f"Only the least effort allowed was found to keep {asked}.", []
    paths = tuning.result.paths["discounted_profit"].size
    doubt = ", over all the plausible stocks" if scenario.uncertain else ""
    models = ""
    if (count := scenario.reference_models) > 1:
        doubt = f" in each of the {count} reference models"
        each = in_the_models(replace(standing, label="it"), "reference", scenario)
        models = f"It passes over the {count} models together. {each[0].upper()}{each[1:]}"
    quota = tuning.result.first_quota is not None
    starts = f"It starts with {opening_words(tuning.result.opening_catch, scenario, quota=quota)}."
    first, *rest = procedure_words(rule, scenario) if isinstance(rule, SurveyRule) else [""]
    closed = closure_words(tuning.result.measures["time_closed"].mean, scenario)
    return f"The {worth_of(scenario).best} rule found {shape}.", [
        *filter(None, [models, _loss(tuning, scenario)]),
        *([f"It is {closed}; limit the time closed to get a rule that is."] if closed else []),
        f"{first} {starts}".strip(),
        *rest,
        f"It keeps {asked}.",
        f"Its figures are from {paths:,} fresh futures{doubt}.",
        _against_the_bound(tuning, scenario),
    ]


def _unmet(tuning: Tuning, scenario: Scenario, shape: str) -> tuple[str, list[str]]:
    conflict = tuning.conflict
    kept = kept_words(conflict, scenario)
    headline = f"No rule was found that keeps {kept}."
    remedy = "Loosen that objective, or change the rule's other settings."
    if conflict[1:]:
        headline = f"These objectives conflict: no rule was found that keeps {kept}."
        remedy = "Loosen or remove one of them."
    misses = [
        f"{subject_of(mark.criterion, scenario)} is {value_of(mark, scenario)}"
        for mark in tuning.standing.marks
        if not mark.met
    ]
    return headline, [f"The nearest {shape}; under it {listed(misses)}.", remedy]


def _loss(tuning: Tuning, scenario: Scenario) -> str:
    profit = tuning.standing.profit
    if profit >= 0 or not scenario.priced:
        return ""
    loss = worth_of(scenario).amount(-profit)
    return f"Even so it loses {loss}: no rule that keeps to those levels pays."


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
