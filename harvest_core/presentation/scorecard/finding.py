"""The scorecard's sentences: which policies pass, which earns most, and what pooling hides."""

from collections.abc import Iterator

from ...evaluation import InModel, Mark, Scorecard, Standing, notes_on_doubt, notes_on_rules
from ...scenario import Scenario, as_in_model
from ..common import (
    Finding,
    bound_of,
    hedged,
    listed,
    period,
    subject_of,
    value_of,
    with_belief,
    worth_of,
)

_MOST_NAMED = 4
_MOST_MISSES = 3


def _them(standing: Standing, scenario: Scenario) -> str:
    """As in "it meets …"."""
    first, *others = (mark.criterion for mark in standing.marks)
    them = "all your objectives" if others else "your objective"
    if first.default:
        them = f"the default objective, a risk of {bound_of(first, scenario)} in any one year"
    count = scenario.reference_models
    pooled = f"{',' * first.default} over the {count} reference models together"
    return them + pooled * (count > 1)


def _miss(mark: Mark, scenario: Scenario) -> str:
    level = bound_of(mark.criterion, scenario)
    return f"{subject_of(mark.criterion, scenario)} is {value_of(mark, scenario)}, not {level}"


def _misses(marks: tuple[Mark, ...], scenario: Scenario) -> str:
    return "; ".join(_miss(mark, scenario) for mark in marks if not mark.met)


def verdict_words(standing: Standing, scenario: Scenario) -> str:
    """As in "it …", of one policy."""
    if standing.meets:
        return f"meets {_them(standing, scenario)}"
    return f"does not meet {_them(standing, scenario)}: {_misses(standing.marks, scenario)}"


def scorecard_finding(card: Scorecard, about: Standing | None = None) -> Finding:
    """A quick scorecard names as passing only those that are clear of every level.

    What single models show is told `about` one policy; by default, the one that is proposed.
    """
    scenario = card.scenario
    best = card.nearest
    if card.quick:
        return Finding(_at_first_sight(card), "")
    headline, named = _headline(card)
    headline = with_belief(hedged(headline, scenario, named=named), scenario)
    nearest = ""
    if not best.meets and card.policies[1:]:
        nearest = f"{best.label} comes nearest, but {_misses(best.marks, scenario)}."
    return Finding.of(headline, [nearest, *_cautions(card, about or card.proposed)])


def _at_first_sight(card: Scorecard) -> str:
    near = [one.label for one in card.policies if one.undecided]
    clear = [one.label for one in card.passing if not one.undecided]
    them = _them(card.policies[0], card.scenario)
    said = f"no {'policy clearly' if near else 'policy'} meets {them}"
    if clear:
        said = f"{listed(clear)} {'meet' if clear[1:] else 'meets'} {them}"
    if near:
        said += f"; {listed(near)} {'are' if near[1:] else 'is'} about at the limit"
    return f"In {card.paths:,} futures, {said}."


def _headline(card: Scorecard) -> tuple[str, bool]:
    """And whether it starts with a policy's name."""
    scenario = card.scenario
    best = card.nearest
    them = _them(best, scenario)
    worth = worth_of(scenario)
    if not card.passing and card.policies[1:]:
        return f"No policy here meets {them}.", False
    if not card.passing:
        return f"{best.label} {verdict_words(best, scenario)}.", True
    total = f"{worth.amount(abs(best.profit))} {period(scenario)}, discounted"
    if scenario.economics.stock_left == "valued":
        total += " and counting the stock left"
    verb = "loses" if best.profit < 0 else worth.verb
    if not card.policies[1:]:
        return f"{best.label} meets {them}, and {verb} {total}.", True
    if not card.passing[1:]:
        return f"Only {best.label} meets {them}, and it {verb} {total}.", False
    most = f"{best.label} {verb} {'least' if best.profit < 0 else 'most'}: {total}"
    if len(card.passing) == len(card.policies):
        return f"Every policy here meets {them}, and {most}.", False
    passing = [one.label for one in card.policies if one.meets]
    failing = [one.label for one in card.policies if not one.meets]
    if len(passing) > max(_MOST_NAMED, len(failing)):
        return f"Every policy but {listed(failing)} meets {them}; of those, {most}.", False
    return f"{listed(passing)} meet {them}; of those, {most}.", True


def _cautions(card: Scorecard, about: Standing) -> Iterator[str]:
    scenario = card.scenario
    if card.passing and not (best := card.passing[0]).policy.workable:
        other = card.proposed
        instead = f"; of the others that pass, {other.label} comes first"
        yield f"Nobody could follow {best.label}{instead * (other.meets and other is not best)}."
    if about.meets:
        if scenario.reference_models > 1:
            yield in_the_models(about, "reference", scenario)
        yield in_the_models(about, "robustness", scenario)
    if card.passing:
        best, *others = card.passing
        if others and others[0].ties_with(best):
            yield f"{others[0].label} ties with {best.label} for {worth_of(scenario).noun}."
    if not any(one.wants_less_fishing for one in card.criteria):
        yield "No objective here protects the stock, so a policy can pass while it endangers it."
    if close := [one.label for one in card.policies if one.undecided]:
        yield f"Sampling error could change the verdict on {listed(close)}."


def in_the_models(standing: Standing, role: str, scenario: Scenario) -> str:
    """How a policy that passes does in each model of a role, taken alone."""
    among = [model for model in standing.models if model.role == role]
    failed = [model for model in among if not model.meets]
    if not among:
        return ""
    count = f"{len(among)} {role} models" if among[1:] else f"{role} model"
    if not failed:
        return f"{standing.label} passes in {'each of ' * bool(among[1:])}the {count}."

    def miss(model: InModel) -> float:
        return max(mark.relative_miss for mark in model.marks)

    worst = max(failed, key=miss)
    marks = sorted(worst.marks, key=lambda one: -one.relative_miss)[:_MOST_MISSES]
    where = f"{len(failed)} of the {count}" if among[1:] else f"the {count}"
    fails = f"Model by model, {standing.label} fails in {where}"
    if role == "robustness":
        fails = f"{standing.label} fails in {where}, which does not count against it"
    return f"{fails}: in “{worst.name}”, {_misses(tuple(marks), scenario)}."


def scorecard_notes(card: Scorecard) -> list[str]:
    """On policies that are not run as they are written, and on what the models leave out."""
    scenario = card.scenario
    notes = [*notes_on_doubt(scenario), *notes_on_rules(scenario)]
    named = list(zip(scenario.model_names()[1:], scenario.models, strict=True))
    erring = [n for n, model in named if model.values_in("management") or model.stress.survey_drift]
    spared = [one.label for one in card.policies if not one.policy.surveyed]
    if spared and (erring or scenario.management.implementation_bias != 1):
        notes.append(
            "Overruns and the survey's errors act only on policies that decide from a survey. Not "
            f"affected: {'; '.join(spared)}."
        )
    aged = any(model.values_in("ages") for model in scenario.models)
    if aged and not scenario.has_ages:
        notes.append(
            "In a model with ages, the survey and the limit are of the spawning stock, and the "
            "stock that is left counts for nothing."
        )
    ageless = not scenario.has_ages or not all(as_in_model(scenario, m).has_ages for _, m in named)
    if ageless and any(policy.gear.changes for policy in scenario.policies):
        notes.append("A mesh or a size limit changes nothing in a model without ages.")
    estimate = scenario.management.stock_estimate
    own_stocks = any(model.values_in("stock") for model in scenario.models)
    if estimate and own_stocks and len(spared) < len(card.policies):
        notes.append(
            "A rule's first decision is the same in every model, since it rests on today's "
            f"estimate of {scenario.conversions.words(estimate, 'stock')}. Later ones follow each "
            "model's own stock."
        )
    first = scenario.simulation.first_year
    if stale := [model for _, model in named if model.first_year not in (None, first)]:
        whose = f"{len(stale)} models start" if stale[1:] else "One model starts"
        notes.append(
            f"{whose} from a stock that was given for {stale[0].first_year}, and is not carried "
            f"to {first or 'today'}. A newer fit should replace {'them' if stale[1:] else 'it'}."
        )
    return notes
