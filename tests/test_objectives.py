"""One verdict: what Tune says meets the objectives passes everywhere, and in later years."""

import numpy as np
import pytest

from harvest_core import (
    InputError,
    Policy,
    advise,
    compare,
    fit,
    frontier,
    new,
    register_procedure,
    scenario_from_dict,
    strategy,
    survey,
    tune,
    with_changes,
)
from harvest_core.fitting import with_another_fit
from harvest_core.presentation.brief import paper_html, report_html
from harvest_core.presentation.fit import update as update_words
from harvest_core.scenario import as_in_model, scenario_from_toml, scenario_to_toml
from harvest_core.scenario.ready_made import in_usual_units
from harvest_core.support.arrays import no_memo, remembering

from .helpers import harvest, harvest_json
from .test_scorecard import DATA, WORLDS
from .test_year_to_year import last_years, table

GREEN = {"measure": "healthy_years", "at_least": 0.6, "years": [5, 10]}
RISK = {"measure": "risk_ever", "at_most": 0.1}
SHORT = DATA | {"simulation": {"horizon": 10, "first_year": 2027, "paths": 400}, "models": []}


def with_the_rule(case, rule):
    """As the page adds it: rounded, and in tonnes and F."""
    written = in_usual_units(rule, case, 6).model_copy(update={"label": "Tuned"})
    saved = case.model_copy(update={"policies": (*case.policies, written)})
    return scenario_from_toml(scenario_to_toml(saved).encode())


def seeded(seed):
    rng = np.random.default_rng(seed)
    others = [
        GREEN | {"at_least": round(rng.uniform(0.3, 0.6), 2)},
        {"measure": "catch_variability", "at_most": round(rng.uniform(0.25, 0.4), 2)},
        {"measure": "mean_catch", "at_least": "300 t", "years": [2027, 2029]},
    ]
    risk = {"measure": rng.choice(["risk_ever", "risk_worst_year", "risk_average"]).item()}
    stock = {"r": rng.uniform(0.4, 0.7), "sigma": rng.uniform(0.1, 0.2), "initial": 0.5}
    return scenario_from_dict(
        SHORT
        | {"stock": DATA["stock"] | stock, "management": {"survey_cv": rng.choice([0, 0.2])}}
        | {"objectives": [risk | {"at_most": 0.05}, *others[: 1 + seed % 3]]}
        | {"models": [WORLDS[1], WORLDS[3], WORLDS[4]][: seed % 4]}
    )


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3))])
def test_a_tuned_rule_passes_on_the_scorecard_in_the_advice_and_in_print(seed):
    case = seeded(seed)
    memo = remembering(no_memo)
    tuned = tune(case, memo=memo)
    assert tuned.met
    assert not tuned.idle
    saved = with_changes(with_the_rule(case, tuned.rule), {"advice.option": "policy:Tuned"})
    card = strategy(saved, memo=memo)
    standing = card.policies[-1]
    wanted = [mark.value for mark in tuned.standing.marks]
    assert [mark.value for mark in standing.marks] == pytest.approx(wanted, rel=1e-4)
    assert standing.meets
    compared = compare(saved, memo=memo)
    assert compared.scorecard.policies[-1].marks == standing.marks
    advice = advise(saved, memo=memo)
    assert advice.verdict.marks == standing.marks
    assert "it meets all your objectives" in advice.finding.detail
    assert "Adopt Tuned, which meets all" in paper_html(card, len(card.policies) - 1, memo)
    brief = report_html(compared, memo).partition("To reproduce this")[0]
    assert card.finding.headline.partition(";")[0].partition(", and")[0] in brief
    # Only the largest safe catch needs a yearly risk, which may have to be the default.
    assert ("default" in brief.partition("<main>")[2]) != card.criteria[0].is_yearly_risk


def test_the_frontier_and_the_survey_study_keep_to_the_objectives():
    case = scenario_from_dict(SHORT | {"objectives": [GREEN, RISK]})
    case = with_changes(case, {"management.survey_cv": 0.2})
    memo = remembering(no_memo)
    (row,) = survey(case, cv=0.2, every=1, memo=memo).rows
    found = frontier(case, levels=[0.2], memo=memo)
    rules = (row.policy, found.points[0].policy(found.policy_class))
    assert all(one.meets for one in strategy(case.model_copy(update={"policies": rules})).policies)
    assert found.to_dict()["scorecard"]["policies"] == strategy(case).to_dict()["policies"]
    # They bind: the best rule without them fails.
    free = tune(case, max_risk=1, memo=memo).rule
    assert not strategy(case.model_copy(update={"policies": (free,)})).policies[0].meets


def test_objectives_that_conflict_are_named_and_the_others_are_not():
    much = {"measure": "mean_catch", "at_least": "1350 t", "years": [1, 4]}
    closed = {"measure": "time_closed", "at_most": 0.5}
    tuned = tune(scenario_from_dict(SHORT | {"objectives": [closed, RISK, much]}))
    assert not tuned.met
    assert [one.measure for one in tuned.conflict] == ["risk_ever", "mean_catch"]
    assert tuned.finding.headline.startswith("These objectives conflict")
    assert "The nearest" in tuned.finding.detail
    assert tune(scenario_from_dict(SHORT | {"objectives": [closed, much]})).met


def test_a_flag_stands_in_for_the_objectives(tmp_path):
    case = scenario_from_dict(SHORT | {"objectives": [GREEN]})
    (path := tmp_path / "case.toml").write_text(scenario_to_toml(case))
    (alone := tmp_path / "alone.toml").write_text(scenario_to_toml(case.alone()))
    flagged = harvest_json("tune", path, "--max-risk", "0.3")
    assert flagged["rule"] == harvest_json("tune", alone, "--max-risk", "0.3")["rule"]
    assert [one["measure"] for one in harvest_json("tune", path)["objectives"]] == ["healthy_years"]
    assert "a default" in harvest("tune", alone).stdout


@pytest.mark.usefixtures("forget_what_was_registered")
def test_the_numbers_of_a_users_own_procedure_are_tuned():
    class Share(Policy):
        kind: str = "share"
        share: float = 0.1
        step: float = 1.0

    register_procedure(Share)(lambda policy, history: policy.share * history.surveys[-1])
    case = scenario_from_dict(SHORT | {"objectives": [RISK], "policies": [{"kind": "share"}]})
    tuned = tune(case, policy=1, vary={"share": (0.02, 0.6)})
    shares = np.arange(0.1, 0.35, 0.01)
    cards = [strategy(with_changes(case, {"policies.1.share": share})) for share in shares]
    best = max(card.policies[0].profit for card in cards if card.passing)
    assert not cards[-1].passing
    assert tuned.met
    assert tuned.standing.profit > 0.99 * best
    with pytest.raises(InputError, match=r'vary: "shar" .*share'):
        tune(case, policy=1, vary=["shar"])


@pytest.mark.slow
def test_the_question_is_kept_at_next_years_update():
    first = last_years().simulation.first_year
    gone = {"measure": "above_bmsy", "at_least": 0.01, "years": [first, first]}
    green = GREEN | {"years": [first + 5, first + 14]}
    question = {"objectives": [green, RISK, gone], "models": [WORLDS[3]]}
    case = scenario_from_dict(last_years().to_dict() | question)
    tuned = tune(case)
    assert tuned.met
    saved = with_the_rule(case, tuned.rule)
    updated = fit(table(), update=saved)
    later = updated.scenario()
    assert later.simulation.first_year == first + 1
    assert (later.objectives, later.models) == (saved.objectives[:2], saved.models)
    assert "One objective was dropped" in str(update_words.finding(updated.update))
    card = strategy(later)
    assert card.criteria[0].years == (5, 14)
    assert advise(later, option="policy:Tuned").verdict.marks == card.policies[-1].marks


def test_another_fit_is_a_model_with_its_own_doubt():
    case = last_years()
    other = fit(table(2024), r=0.25, r_cv=0.2).scenario(name="Slower prior")
    both = scenario_from_toml(scenario_to_toml(with_another_fit(case, other)).encode())
    world = as_in_model(both, both.models[0])
    assert (world.stock.r, world.stock.K) == (other.stock.r, other.stock.K)
    assert world.uncertainty == other.uncertainty != case.uncertainty
    held = [{"kind": "quota", "catch": "6000 t"}]
    question = {"policies": held, "objectives": [{"measure": "above_bmsy", "at_least": 0.5}]}
    there = strategy(scenario_from_dict(both.to_dict() | question)).policies[0].models[1]
    own = other.to_dict() | question | {"fleet": {"q": other.fleet.q, "max_effort": 2}}
    assert there.marks[0].value == pytest.approx(
        strategy(scenario_from_dict(own)).policies[0].marks[0].value, abs=0.01
    )


MODELS = """Model;Weight;Set;Fmsy;Bmsy (t);B/Bmsy
Low;0,25;reference;0,12;95000;0,85
Base;0,5;reference;0,18;72000;1,1
High;0,25;reference;0,26;55000;1,4
Poor;;robustness;0,1;90000;0,7
"""


def test_a_table_of_models_keeps_each_rows_points_weight_and_role(tmp_path):
    (path := tmp_path / "models.csv").write_text(MODELS)
    case = new(models=path)
    assert case.model_names() == ["Base", "Low", "High", "Poor"]
    worlds = [case, *(as_in_model(case, model) for model in case.models)]
    points = [
        (peak.fmsy, peak.bmsy * one.stock.K, one.stock.initial / peak.bmsy)
        for one in worlds
        for peak in [one.maximum_yield()]
    ]
    wanted = [(0.18, 72e3, 1.1), (0.12, 95e3, 0.85), (0.26, 55e3, 1.4), (0.1, 90e3, 0.7)]
    assert np.array(points) == pytest.approx(np.array(wanted), rel=1e-4)
    assert [one.share for one in score_of(case).models] == [0.5, 0.25, 0.25, 0]
    assert "3 reference models" in harvest("new", "--models", path).stdout


def score_of(case):
    return strategy(with_changes(case, {"simulation.horizon": 2})).policies[0]


@pytest.mark.parametrize(
    ("old", "typed", "words"),
    [
        ("Low;0,25", "Low;", "row 2: .*Weight.* is empty"),
        ("High;0,25;reference", "High;0,25;spare", 'row 4: .*"spare".*reference or robustness'),
        ("0,18;72000", ";72000", "row 3"),
        ("reference", "robustness", "Make at least one a reference"),
    ],
)
def test_a_faulty_table_of_models_names_its_row(old, typed, words, tmp_path):
    (path := tmp_path / "models.csv").write_text(MODELS.replace(old, typed))
    with pytest.raises(InputError, match=words):
        new(models=path)
