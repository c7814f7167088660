"""The scorecard as a two-page paper, with a decision that a commission could vote on."""

from dataclasses import replace

from ...evaluation import Comparison, Scorecard, Standing, compare
from ...scenario import OBJECTIVE_MEASURES, Scenario
from ...scenario.policies import ControlRule, IcesRule, Policy, TrendRule
from ...support.arrays import Memo, no_memo
from ..advice import finding as advice_words
from ..common import UNSAFE, changes_words, policy_settings, sentence_of
from ..compare import today
from ..scorecard import (
    in_the_models,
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
    caveats = [*[UNSAFE] * scenario.history.unsafe, *scorecard_notes(card), changes_words(scenario)]
    against = None
    if comparison.today:
        against = today.grid(comparison, next(iter(today.quantities_of(scenario))))
        if scenario.reference_models > 1:
            where = f"This is in the model “{scenario.model_names()[0]}”."
            against = replace(against, caption=f"{where} {against.caption}")
    return printed(
        "paper.html",
        scenario,
        kind="paper",
        command="strategy",
        found=scorecard_finding(card).in_words(),
        caveats=list(filter(None, caveats)),
        proposal=_proposal(card, standing, comparison, chosen=place is not None),
        objectives=[sentence_of(one, scenario) for one in card.criteria],
        scorecard=scorecard_grid(card, card.policies.index(standing)),
        by_model=by_model,
        today=against,
        glossaries={
            "The policies": [
                (one.label, _policy_words(one.policy, scenario)) for one in card.policies
            ],
            "The models": [(n, model_words(m, scenario)) for n, m in models if n in shown],
            "The measures": [
                *((one.title, one.help) for one in measures),
                ("The limit", _limit_words(scenario)),
            ],
        },
    )


def _limit_words(scenario: Scenario) -> str:
    words = advice_words.limit_words(scenario)
    return f"{words} That is in “{scenario.model_names()[0]}”." if scenario.models else words


def _policy_words(policy: Policy, scenario: Scenario) -> str:
    if isinstance(policy, ControlRule | TrendRule):
        return " ".join(
            [f"It {shape_words(policy, scenario)}.", *procedure_words(policy, scenario)]
        )
    if isinstance(policy, IcesRule):
        return " ".join([policy.summary, *procedure_words(policy, scenario)])
    settings = policy_settings(policy, scenario)
    return f"{policy.summary} Settings: {settings}." if settings else policy.summary


def _proposal(
    card: Scorecard, standing: Standing, comparison: Comparison, *, chosen: bool
) -> list[str]:
    """The motion, and then what it means."""
    scenario = card.scenario
    result = comparison.policies[card.policies.index(standing)]
    label = standing.label
    motion = f"Adopt {label}, which {verdict_words(standing, scenario)}."
    if not standing.meets and not chosen:
        motion = f"Ask for another policy, or change the objectives. The nearest is {label}."
    elif not standing.policy.workable:
        motion = f"Ask for another policy: {label} is a yardstick, which nobody could follow."
    opening = opening_words(result.opening_catch, scenario, quota=result.first_quota is not None)
    where = f" in the model “{scenario.model_names()[0]}”" if scenario.reference_models > 1 else ""
    said = [motion, _policy_words(standing.policy, scenario), f"It starts with {opening}{where}."]
    if result.against_today and not result.policy.baseline:
        said.append(f"{today.headline(result, comparison)}{' there' * bool(where)}.")
    if standing.meets and standing is not card.proposed and scenario.reference_models > 1:
        said.append(in_the_models(standing, "reference", scenario))
    return said
