"""Catch advice in sentences, about the option that the user has chosen."""

import math
from dataclasses import replace

from ...evaluation import ICES_WITH_AGES, criteria_of, notes_on_doubt, notes_on_rules
from ...scenario import Scenario
from ...scenario.decision import MOST_YEARS
from ...scenario.naming import POLICY, REMOVED
from ...scenario.numbers import chance
from ...scenario.parameters import quoted
from ...scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from ...studies.advice import Advice, Option
from ..common import Finding, last_year, period, start_of, stock_title, with_belief
from ..scorecard import in_the_models, verdict_words
from .doubts import both_ways_words, conditions_words
from .options import catches_in_words, held_for, mass, next_year

CAUTION = "This is a model's exploration, not a reviewed stock assessment."
_NAMES = {
    "own": "Your catch",
    "schedule": "Your schedule",
    "last": "Last year's catch",
    "fmsy": "The catch at Fmsy",
    "safe": "The largest catch within the risk level",
    "rebuild": "The largest catch that meets your goal for Bmsy",
}


def finding(advice: Advice) -> Finding:
    """What bears on whether the option is safe comes first, since only two sentences show."""
    scenario = advice.scenario
    headline = _headline(advice, advice.chosen)
    if scenario.uncertainty.given and not scenario.uncertainty.counted:
        headline = f"Leaving out the doubt about the stock, {_lowered(headline, advice)}"
    if scenario.history.unsafe:
        headline = (
            f"The data are too weak for safe advice; as they stand, {_lowered(headline, advice)}"
        )
    warning = over_the_level(advice)
    state = state_words(advice)
    both = both_ways_words(advice)
    # That no catch is advised needs its reason at once.
    first = list(filter(None, [state, both])) if both or not advice.ices else []
    return Finding.of(
        with_belief(headline, scenario),
        [
            " ".join(first),
            on_the_objectives(advice),
            warning,
            "" if first else state,
            beside_the_advice(advice),
            "" if _default_risk_adds_nothing(advice) else safe_words(advice),
            conditions_words(advice),
            limit_words(scenario),
            CAUTION,
        ],
    )


def _default_risk_adds_nothing(advice: Advice) -> bool:
    """Whether a default that no catch meets would only stand beside the user's own level."""
    own = any(one.is_risk for one in criteria_of(advice.scenario))
    return own and advice.risk.default and advice.safe_catch is None


def _lowered(sentence: str, advice: Advice) -> str:
    """For the middle of a sentence. A name of the user's keeps its capital."""
    named = not advice.chosen.held and sentence.startswith(advice.chosen.label)
    return sentence if named else sentence[0].lower() + sentence[1:]


def _headline(advice: Advice, option: Option) -> str:
    outlook = option.outlook
    year = next_year(advice)
    held = held_for(advice)
    stock = f"the {stock_title(advice.scenario).lower()}"
    first = chance(outlook.under_limit[0])
    worst = chance(outlook.worst_risk)
    quota = option.catch if option.held else outlook.quota
    catch = (
        "" if quota is None else f"{mass(advice, quota)} for {year}{_against_last(advice, quota)}"
    )
    if option.key == "ices":
        advised = (
            f"a catch of {catch}" if quota else f"no catch for {year}{_against_last(advice, 0)}"
        )
        return (
            f"The ICES rule advises {advised}, at a risk of {first} that {stock} ends that year "
            "under the limit."
        )
    if option.later:
        return (
            f"Your schedule of {catches_in_words(advice, option)}, from {year} and held {held}, "
            f"runs a risk of {worst} in its worst year that {stock} is under the limit."
        )
    if not option.held and quota is None:
        return (
            f"{option.label} lands {mass(advice, option.catch)} in {year} on average, and followed "
            f"{held} it runs a risk of {worst} in its worst year that {stock} is under the limit."
        )
    if not option.held:
        return (
            f"{option.label} sets a quota of {catch}, and followed {held} it runs a risk of "
            f"{worst} in its worst year that {stock} is under the limit."
        )
    ends = f"that {stock} ends that year under the limit"
    if not quota:
        return f"With no catch in {year}, the risk {ends} is {first}."
    name = _NAMES.get(option.key, "Your catch")
    if option.key == "last" and advice.scenario.interim.catches:
        name = option.label
    if worst == first:
        return f"{name}, {catch}, runs a risk of {first} {ends}."
    return (
        f"{name}, {catch}, runs a risk of {first} {ends}, and of up to {worst} a year if it is "
        f"held {held}."
    )


def _against_last(advice: Advice, catch: float) -> str:
    if (last := advice.last_catch) is None or advice.chosen.key == "last":
        return ""
    year = start_of(advice.scenario)
    size = mass(advice, last)
    then = f"the {size} of {year - 1}" if year else f"last year's {size}"
    if year and advice.scenario.interim.catches:
        then = f"the {size} assumed for {year - 1}"
    gap = 100 * (catch / last - 1) if last else math.inf
    if abs(gap) < 0.5:
        return f", the same as {then}"
    if math.isinf(gap) or not catch:
        return f", against {then}"
    return f", {abs(gap):,.0f}% {'more' if gap > 0 else 'less'} than {then}"


def over_the_level(advice: Advice) -> str:
    """Nothing, unless the option is riskier than is accepted, and no objectives say so."""
    option = advice.chosen
    level = f"{100 * advice.risk.level:g}%"
    outlook = option.outlook
    held = held_for(advice)
    if outlook.worst_risk <= advice.risk.level or not any(option.catches):
        return ""
    if option.key != "ices" or outlook.under_limit[0] >= outlook.worst_risk:
        if advice.verdict:
            return ""
        if advice.risk.default:
            return f"That is more than the default limit of {level} a year."
        return f"That is more than the {level} a year that you accept."
    return (
        f"The advice is for one year: held {held}, that catch would reach a risk of "
        f"{chance(outlook.worst_risk)}."
    )


def on_the_objectives(advice: Advice) -> str:
    """The scorecard's verdict on the option, if it were kept up. Nothing without objectives."""
    if advice.verdict is None:
        return ""
    scenario = advice.scenario
    option = advice.chosen
    what = "Held as a quota {}, that catch" if option.held else "Followed {}, it"
    if option.key == "ices":
        what = "Given anew each year {}, the ICES advice"
    elif option.held and not any(option.catches):
        what = "Kept up {}, a closure"
    verdict = advice.verdict
    span = period(scenario, "for")
    if scenario.simulation.horizon > advice.years:
        end = last_year(scenario)
        span = f"all the way to {end}" if end else period(scenario, "for all of")
    words = f"{what.format(span)} {verdict_words(verdict, scenario)}."
    if verdict.meets and not all(model.meets for model in verdict.models):
        words += f" {in_the_models(replace(verdict, label='it'), 'reference', scenario)}"
    return words


def state_words(advice: Advice) -> str:
    """A sentence on today's stock beside Bmsy, and on what the ICES rule makes of it."""
    status = f"{advice.status:.2f}"
    read = f"{advice.ices_status:.2f}"
    year = start_of(advice.scenario)
    stock = stock_title(advice.scenario).lower()
    stands = f"At the start of {year} the {stock}" if year else f"The {stock}"
    stands += f" stands at about {status} Bmsy"
    if not advice.fmsy:
        noise = advice.scenario.stock.sigma
        return (
            f"{stands}, but its noise (σ = {noise:g}) outweighs its growth. No fishing can last, "
            "so the Fmsy with noise that the ICES rule uses is 0."
        )
    if advice.ices_status >= ICES_TRIGGER:
        return f"{stands}."
    if read != status:
        stands += f" ({read} of the Bmsy with noise, which the ICES rule uses)"
    if advice.ices_status < ICES_LIMIT:
        return f"{stands}, under the {ICES_LIMIT} at which the ICES rule closes the fishery."
    return f"{stands}, under the {ICES_TRIGGER} at which the ICES rule cuts back."


def beside_the_advice(advice: Advice) -> str:
    """A sentence on what the ICES rule advises, unless that is the chosen option."""
    if advice.chosen.key == "ices":
        return ""
    return f"The ICES rule advises {mass(advice, advice.ices) if advice.ices else 'no catch'}."


def limit_words(scenario: Scenario) -> str:
    """A sentence that gives Blim as a share of the unfished stock, and as a mass."""
    limit = float(scenario.stock.limit)
    size = f"{'about ' if scenario.uncertain else ''}{scenario.conversions.words(limit, 'stock')}"
    stock = stock_title(scenario).lower()
    return f"The limit (Blim) is {100 * limit:.3g}% of the unfished {stock}, {size}."


def safe_words(advice: Advice) -> str:
    """A sentence on the largest catch that keeps to the level of risk, or on why there is none."""
    safe = advice.safe_catch
    level = f"{100 * advice.risk.level:g}%{' (a default)' * advice.risk.default}"
    if safe is None:
        unfished = next(row for row in advice.table if row.held and not row.catch)
        return (
            f"Even with no fishing, the risk cannot be kept at {level} or less in every year: it "
            f"reaches {chance(unfished.outlook.worst_risk)}."
        )
    if math.isinf(safe):
        return "The limit is so low that the stock stays above it whatever the catch."
    words = (
        f"The largest catch that can be held {held_for(advice)} at a risk of {level} or less in "
        f"every year is {mass(advice, safe)}"
    )
    if safe > advice.msy:
        words += f", which is more than MSY ({mass(advice, advice.msy)}) and so could not last"
    return f"{words}."


def rebuilding_words(advice: Advice) -> str:
    """Which catch brings the stock to Bmsy by the chosen year."""
    if (found := advice.rebuilding) is None:
        return ""

    def named(year: int) -> str:
        return str(year) if start_of(advice.scenario) else f"year {year}"

    goal = f"a {100 * found.confidence:g}% chance of a stock at Bmsy or above"
    by = f"at the end of {named(found.year)}"
    if found.catch is None:
        unfished = chance(found.chance_unfished)
        words = f"Even with no fishing there is not {goal} {by}: it is {unfished}."
    elif math.isinf(found.catch):
        words = f"Any catch gives {goal} {by}."
    else:
        words = f"The largest constant catch that gives {goal} {by} is {mass(advice, found.catch)}"
        if found.risk is not None:
            words += f", at a risk of {chance(found.risk)} in the worst year until then"
        words += "."
    if advice.status >= 1 and found.earliest_year == (start_of(advice.scenario) or 1):
        return f"The stock is probably above Bmsy already. {words}"
    if found.earliest_year is None:
        return f"{words} With no fishing, that chance is not reached within {MOST_YEARS} years."
    return f"{words} With no fishing, that chance is first reached in {named(found.earliest_year)}."


def notes(advice: Advice) -> list[str]:
    """What a reader must know before trusting the advice, a note for each point."""
    scenario = advice.scenario
    found = [*notes_on_doubt(scenario), *notes_on_rules(scenario)]
    if scenario.has_ages and ICES_WITH_AGES not in found:
        found.append(ICES_WITH_AGES)
    if (count := scenario.reference_models) > 1:
        found.append(
            f"The catches and their risks are those of the model “{scenario.model_names()[0]}”. "
            f"Only a verdict on your objectives counts all {count} reference models."
        )
    elif scenario.has_ages:
        found.append(
            "Today's numbers at age are taken as known, so these risks count only the recruits to "
            "come, and are likely too low. Other models, on the scorecard, can count more."
        )
    elif not scenario.uncertainty.given:
        found.append(
            "This scenario takes the stock as known, so its risks count only the weather, and "
            "small ones are likely too low. Fit your data, or give a doubt about the stock."
        )
    if advice.years > advice.settings.years:
        found.append(f"It looks {advice.years} years ahead, to the end of your schedule.")
    if (picked := advice.settings.option) and advice.recommended is None:
        name = _NAMES.get(picked) or picked.removeprefix(POLICY).removeprefix(REMOVED)
        found.append(
            f"The option that was recommended, {quoted(name)}, is no longer there, and no other "
            "has been picked."
        )
    return found
