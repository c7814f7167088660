"""The scorecard as a two-page paper, with a decision that a commission could vote on."""

from collections.abc import Iterator
from dataclasses import replace

from ...evaluation import Comparison, PolicyResult, Scorecard, Standing, compare, notes_on_today
from ...scenario import OBJECTIVE_MEASURES, Scenario
from ...scenario.ages import Gear
from ...scenario.policies import Constant, ControlRule, IcesRule, Policy, Quota, TrendRule
from ...support.arrays import Memo, no_memo
from ..advice import finding as advice_words
from ..common import (
    UNSAFE,
    Grid,
    changes_words,
    described,
    in_use,
    listed,
    mass,
    policy_settings,
    sentence_of,
    stock_title,
)
from ..compare import cycle_words, recovery_words, rent, steadiness_words, today
from ..scorecard import (
    model_words,
    models_grid,
    scorecard_finding,
    scorecard_grid,
    scorecard_notes,
    verdict_words,
)
from ..strategy import opening_words, procedure_words, shape_words
from .printed import printed

_MOST_MODELS = 14
_ASSUMED = (
    "stock.sigma",
    "ages.steepness",
    "ages.recruitment_sd",
    "ages.caught_at",
    "ages.min_size",
    "ages.min_age",
    "economics.p1",
    "economics.c1",
    "economics.delta",
    "management.survey_cv",
    "management.lag",
    "management.implementation_cv",
    "simulation.horizon",
)


def paper_html(card: Scorecard, place: int | None = None, memo: Memo = no_memo) -> str:
    """The paper, as a page that opens offline and prints on two sheets.

    Parameters
    ----------
    card
        Of the scenario's policies.
    place
        Of the policy that is proposed, counted from 0. By default, the best that passes.
    memo
        Where solves and results are kept.
    """
    scenario = card.scenario
    standing = card.proposed if place is None else card.policies[place]
    comparison = compare(scenario, series=False, memo=memo)
    by_model = models_grid(card, standing, _MOST_MODELS) if scenario.models else None
    shown = {row[0] for row in by_model.rows} if by_model else set()
    models = zip(scenario.model_names(), (None, *scenario.models), strict=True)
    measures = dict.fromkeys(OBJECTIVE_MEASURES[one.measure] for one in card.criteria)
    caveats = [
        *[UNSAFE] * scenario.history.unsafe,
        *scorecard_notes(card),
        *notes_on_today(comparison),
        changes_words(scenario),
    ]
    return printed(
        "paper.html",
        scenario,
        kind="paper",
        command="strategy",
        found=scorecard_finding(card, standing).in_words(),
        caveats=list(filter(None, caveats)),
        proposal=_proposal(card, standing, comparison, chosen=place is not None),
        objectives=[sentence_of(one, scenario) for one in card.criteria],
        scorecard=scorecard_grid(card, card.policies.index(standing)),
        by_model=by_model,
        today=_against_today(comparison, card.policies.index(standing)),
        glossaries={
            "The policies": [
                (one.label, _policy_words(one, scenario)) for one in comparison.policies
            ],
            "The models": [(n, model_words(m, scenario)) for n, m in models if n in shown],
            "What is assumed": _assumed(scenario),
            "The measures": [
                *((one.title, one.help) for one in measures),
            ],
        },
    )


def _in_its_model(scenario: Scenario) -> str:
    return f" in the model “{scenario.model_names()[0]}”" * (scenario.reference_models > 1)


def _against_today(comparison: Comparison, place: int) -> list[Grid]:
    """In profit and in catch, with one caption."""
    if comparison.today is None:
        return []
    grids = [
        today.grid(comparison, name, place) for name in today.quantities_of(comparison.scenario)
    ]
    where = _in_its_model(comparison.scenario)
    captions = [""] * (len(grids) - 1) + [f"This is{where}. " * bool(where) + grids[0].caption]
    return [replace(grid, caption=words) for grid, words in zip(grids, captions, strict=True)]


def _assumed(scenario: Scenario) -> list[tuple[str, str]]:
    """Those of `_ASSUMED` that bear on a result and are not 0."""
    seasons = any(policy.planned_closure for policy in scenario.policies)
    keys = [*_ASSUMED, *["economics.idle_cost"] * seasons]
    settings = [
        f"{declared.label.lower()} {described(declared, value, scenario)}"
        for key, declared, value in in_use(scenario)
        if key in keys and (value or key == "economics.idle_cost")
    ]
    limit = float(scenario.stock.limit) / scenario.maximum_yield().bmsy
    in_bmsy = f"That is {limit:.2g} Bmsy{_in_its_model(scenario)}."
    return [
        ("Stock", model_words(None, scenario)),
        ("Limit", f"{advice_words.limit_words(scenario)} {in_bmsy}"),
        ("Settings", f"{'; '.join(settings)}."),
    ]


def _policy_words(result: PolicyResult, scenario: Scenario) -> str:
    policy = result.policy
    fishing = f"It {cycle_words(result)}." if result.cycle else _fishing_words(policy, scenario)
    return " ".join([fishing, *_gear_words(policy.gear, scenario)])


def _gear_words(gear: Gear, scenario: Scenario) -> Iterator[str]:
    if gear.caught_at:
        yield f"Its gear takes half of the fish at a length of {gear.caught_at[0]:g}."
    if gear.min_size == 0 or gear.min_age == 0:
        yield "It has no size limit."
    elif gear.min_size or gear.min_age:
        size = f"a length of {gear.min_size:g}" if gear.min_size else f"age {gear.min_age}"
        yield f"Fish under {size} are thrown back."
    if gear.min_size or gear.min_age or gear.discard_mortality is not None:
        dying = scenario.ages.with_gear(gear._replace(caught_at=())).discard_mortality
        yield f"Of those thrown back, {dying:.0%} die."


def _fishing_words(policy: Policy, scenario: Scenario) -> str:
    words = scenario.conversions.words
    if isinstance(policy, ControlRule | TrendRule):
        return " ".join(
            [f"It {shape_words(policy, scenario)}.", *procedure_words(policy, scenario)]
        )
    if isinstance(policy, IcesRule):
        return " ".join([policy.summary, *procedure_words(policy, scenario)])
    if isinstance(policy, Constant):
        fleet = scenario.fleet
        as_run = (min(max(one, fleet.min_effort), fleet.max_effort) for one in policy.schedule)
        efforts = [words(effort, "effort") for effort in as_run]
        season = f" It is closed for the first {policy.closed_months} months of each year."
        held = _year_by_year(efforts or ["the one that does best in the long run"])
        return f"The effort is {held}.{season * bool(policy.closed_months)}"
    if isinstance(policy, Quota):
        closing = f" It closes under a stock of {words(policy.limit, 'stock')}."
        held = _year_by_year([words(catch, "catch") for catch in policy.schedule])
        return f"The quota is {held}.{closing * bool(policy.limit)}"
    settings = policy_settings(policy, scenario)
    return f"{policy.summary} Settings: {settings}." if settings else policy.summary


def _year_by_year(amounts: list[str]) -> str:
    *first, last = amounts
    if not first:
        return f"{last} in every year"
    years = f"{len(first)} years" if first[1:] else "year"
    return f"{listed(first)} in the first {years}, and {last} from then on"


def _proposal(
    card: Scorecard, standing: Standing, comparison: Comparison, *, chosen: bool
) -> list[str]:
    """The motion, and then what it means."""
    scenario = card.scenario
    result = comparison.policies[card.policies.index(standing)]
    label = standing.label
    motion = f"Adopt {label}, which {verdict_words(standing, scenario)}."
    if not standing.meets and not chosen:
        motion = f"Adopt none of these policies. The nearest to the objectives is {label}."
    elif not standing.policy.workable:
        motion = f"Adopt none of these policies: {label} is a yardstick, which nobody could follow."
    opening = opening_words(result.opening_catch, scenario, quota=result.first_quota is not None)
    where = _in_its_model(scenario)
    # A first quota from today's estimate is the same in every model.
    shared = result.first_quota is not None and scenario.management.stock_estimate
    said = [motion, _policy_words(result, scenario)]
    said.append(f"It starts with {opening}{'' if shared else where}.")
    # No objective may have asked about these, and a meeting must still hear them.
    msy = comparison.reference_points.without_noise.msy
    if result.opening_catch > 1.05 * msy and not result.policy.gear.changes:
        said.append(f"That is more than MSY ({mass(msy, scenario)}), so it could not last.")
    said.append(steadiness_words(result, scenario))
    if result.against_today and not result.policy.baseline:
        headline = today.headline(result, comparison)
        if scenario.reference_models > 1:
            lowered = headline[0].lower() + headline[1:]
            headline = f"In the model “{scenario.model_names()[0]}”, {lowered}"
        said += [f"{headline}.", today.details(result, comparison)]
    said.append(rent.sentence(result, comparison))
    start, end = scenario.stock.initial * scenario.stock.K, result.measures["final_stock"].mean
    low = ", which is under the limit," * scenario.stock.starts_under_limit
    said.append(
        f"The {stock_title(scenario).lower()} goes from {mass(start, scenario)} today{low} to a "
        f"mean of {mass(end, scenario)} at the end{where}."
    )
    return list(filter(None, [*said, recovery_words(result, scenario)]))
