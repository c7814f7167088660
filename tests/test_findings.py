"""Each claim in a finding agrees with the table under it."""

import re

import numpy as np
import pytest

from components.pages.sensitivity.form import Study
from components.pages.sensitivity.studies import plan_study
from harvest_core import advise, compare, load_scenario, scenario_from_dict
from harvest_core.presentation.advice.options import matrix_grid
from harvest_core.presentation.compare.finding import finding_of
from harvest_core.presentation.compare.table import YARDSTICK, table_of
from harvest_core.studies.sensitivity.stress import USUAL_STRESS
from harvest_core.support.arrays import no_memo

from .helpers import ROOT, harvest_json, scenario
from .random_scenarios import random_scenario

FIGURE = r"[<>]?[\d,.]+%"
NAME = r"P\d|Optimal|Sustainable effort|Best constant effort|(?:Best s|S)tepwise \(yearly\)"
PLAIN = (
    rf"A fleet that never changes earns ({FIGURE}) less.*catch by ({FIGURE}) instead of ({FIGURE})"
    rf".*of the unfished stock, is ({FIGURE}) within \S+ years?\."
)


def random_comparison(seed):
    rng = np.random.default_rng(seed)
    usual = scenario(r=rng.uniform(0.1, 1), sigma=rng.uniform(0, 0.4), c1=rng.uniform(0, 200))
    data = (random_scenario(seed, longest=15) if seed % 2 else usual).to_dict()
    data["simulation"] |= {"paths": 200, "horizon": min(data["simulation"]["horizon"], 15)}
    data["economics"]["stock_left"] = str(rng.choice(["worthless", "worthless", "valued"]))
    own = [
        {"kind": "control-rule", "target": rng.uniform(0, 2), "limit": 0, "control": "catch"},
        {"kind": "control-rule", "target": rng.uniform(0, 1), "trigger": rng.uniform(0.1, 1)},
        {"kind": "quota", "catch": rng.uniform(0, 0.5) * data["stock"]["r"]},
        {"kind": "constant", "effort": rng.uniform(0, 1.5)},
    ]
    choices = [policy | {"label": f"P{n}"} for n, policy in enumerate(own)]
    choices += [{"kind": kind} for kind in ("optimal", "stepwise", "best-stepwise", "constant")]
    data["policies"] = [choices[i] for i in rng.permutation(8)[: rng.integers(1, 6)]]
    return compare(scenario_from_dict(data), series=False)


@pytest.mark.parametrize("seed", range(400, 460))
def test_every_claim_agrees_with_the_table(seed):
    comparison = random_comparison(seed)
    table, finding = table_of(comparison, "overview"), comparison.finding
    keys = [column.key for column in table.columns]
    rows = {row.label: dict(zip(keys, row.cells, strict=True)) for row in table.rows}
    text = f"{finding.headline} {finding.detail}".replace(" (the default limit is 10%)", "")
    if plain := re.match(PLAIN, text):
        best, steady = rows.get("Optimal") or rows[YARDSTICK], rows["Sustainable effort"]
        swings = "pooled_catch_variability"
        cells = (steady["against_optimal"], best[swings], steady[swings], steady["risk_ever"])
        assert plain.groups() == tuple(cell.text.lstrip("−") for cell in cells), text
        text = f"Sustainable effort leads.{text[plain.end() :]}"
    columns = {
        rf"({FIGURE}) less than the optimum": "against_optimal",
        rf"(?:risk of |risk |riskier: |risky too: |years? is | \()({FIGURE})": "risk_ever",
        rf"swings ({FIGURE})": "pooled_catch_variability",
        rf"({FIGURE}) of the time": "time_closed",
        r"(?:earns|loses) ([\d,.]+)(?![\d,.]*%)": "expected_profit",
    }

    def subject(place):
        return re.findall(NAME, text[:place])[-1]

    checked = set()
    for pattern, key in columns.items():
        for claim in re.finditer(pattern, text):
            assert rows[subject(claim.start(1))][key].text.lstrip("−") == claim[1].rstrip(",."), (
                text
            )
            checked.add(claim.start(1))
    assert checked >= {figure.start() for figure in re.finditer(FIGURE, text)}, text
    assert checked, text
    assert set(re.findall(NAME, text)) <= rows.keys(), text
    assert not re.search(r"about [<>]|nan|\bbest (?!constant|level)", text), text

    profits = {label: row["expected_profit"].value for label, row in rows.items()}
    risks = {label: row["risk_ever"].value for label, row in rows.items()}
    workable = {label: profit for label, profit in profits.items() if label != "Optimal"}
    workable = {
        label: v for label, v in workable.items() if rows[label]["time_closed"].value <= 0.1
    }
    workable.pop(YARDSTICK, None)
    for claim in re.finditer("is the most profitable workable|No other workable", text):
        named = subject(claim.start()) if claim[0][0] == "i" else re.match(NAME, text)[0]
        assert workable[named] == max(workable.values()), text
    for claim in re.finditer("no simulated future takes", text):
        assert risks[subject(claim.start())] == 0, text
    for claim in re.finditer("ties with the optimum", text):
        gap = rows[subject(claim.start())]["against_optimal"]
        assert gap.text in ("tie", "–") or gap.value > 0, text
    for claim in re.finditer(r" loses \d", text):
        assert profits[subject(claim.start())] < 0, text
    if "every policy earns the same" not in text:
        listed = {result.label: risks[result.label] for result in comparison.policies}
        from_ending = comparison.causes.risk_from_ending
        shown = finding_of(comparison)
        for label, risk in listed.items():
            riskier = risk > min(listed.values()) + 0.3 and label not in from_ending
            if risk >= 0.5 or riskier or (profits[label] < 0 and "never pays" not in text):
                assert label in f"{shown.headline} {shown.detail}", text
        own = [label for label in rows if label[0] == "P"]
        if own and "never pays" not in text:
            assert text.startswith(own[-1]), text
        assert not re.search(r"\. ", shown.headline), text
        assert len(re.findall(r"\.(?: |$)", shown.detail)) <= 2, text
    for claim in re.finditer("ruinous", text):
        result = next(p for p in comparison.policies if p.label == subject(claim.start()))
        assert result.under_by_year[-1] >= 0.5, text
    assert {"Optimal", YARDSTICK} & rows.keys()


def test_the_headline_is_about_the_selected_policy_and_a_gap_is_never_ruinous():
    timid = {"kind": "constant", "effort": 0.05, "label": "Timid"}
    comparison = compare(scenario(policies=[timid, "best-stepwise"], stock_left="valued"))
    assert re.match(r"Timid earns [5-9]\d.\d% less", finding_of(comparison).headline)
    other = finding_of(comparison, 1).in_words()
    assert other.headline.startswith("Best stepwise (yearly) earns")
    assert "ruinous" not in other.detail


def test_a_ruinous_rule_of_the_users_leads_the_headline():
    plan = load_scenario(ROOT / "tests/fixtures/plan.toml").to_dict()
    plan["policies"] += [
        {"kind": "constant"},
        {"kind": "constant", "effort": "F 0.7", "label": "Mine"},
    ]
    headline = compare(scenario_from_dict(plan)).finding.headline
    assert re.match(r"Against today's fishing, Mine earns .* less.* risk of (100|>99)% ", headline)


def test_the_ending_is_named_where_it_drives_the_risk_and_the_switch_removes_it():
    finding = harvest_json("compare", "halibut")["finding"]
    assert re.search(
        r"count for nothing .* most of the risk of Optimal \(5.0%\)", finding["detail"]
    )
    assert "economics.stock_left=valued" in finding["detail"]
    valued = compare(scenario(stock_left="valued"))
    assert "count for nothing" not in valued.finding.detail
    assert valued.optimum.risk.ever < 0.005


def test_the_ending_is_named_where_it_makes_a_gap_or_flatters_a_greedy_rule():
    greedy = {"kind": "constant", "effort": 0.7, "label": "Greedy"}
    detail = compare(scenario(policies=["constant", greedy], horizon=5)).finding.detail
    assert "makes much of the gap of Sustainable effort" in detail
    assert "flatters the profit of Greedy" in detail


def test_a_gap_that_comes_from_the_level_says_so():
    slow, usual = (compare(scenario(r=r)).finding for r in (0.1, 0.71))
    assert slow.headline.startswith("Sustainable effort earns 25.8% less")
    assert "comes from the level of effort, not from its constancy" in slow.detail
    assert "level of effort" not in usual.detail


@pytest.mark.parametrize(
    "settings",
    [{"initial": 0.1, "horizon": 10}, {"initial": 0.19, "r": 1.5}],
    ids=["it stays under", "it soon recovers"],
)
def test_a_stock_that_starts_under_the_limit_is_not_said_to_be_taken_there(settings):
    found = compare(scenario(**settings)).finding
    assert "the stock, which starts under the limit, ends a year under it within" in found.headline
    assert "taking the stock" not in found.headline + found.detail


def study(kind, case, **settings):
    plan = plan_study(kind, case, Study(**settings), [USUAL_STRESS], no_memo)
    return plan.display(plan.run(lambda _: None))


def test_the_stress_test_gives_the_worst_risk_over_all_seas_and_shades_by_it():
    display = study("stress", scenario(horizon=15, paths=200))
    shades = np.array([row[1:] for row in display.grid.shades])
    risks = [
        float(re.search(r"risk [<>]?([\d.]+)%", c)[1]) for r in display.grid.rows for c in r[1:]
    ]
    assert shades.ravel() == pytest.approx(np.array(risks) / 100, abs=0.011)
    worst = float(re.search(r"is >?([\d.]+)%", display.finding.headline)[1])
    assert worst == max(risks)


def test_a_study_names_policies_by_their_labels_and_explains_a_wide_gap():
    policies = ["stepwise", {"kind": "control-rule"}, {"kind": "control-rule", "label": "Ours"}]
    case = scenario(policies=policies, horizon=5, paths=20)
    for key, first in (("stock.r", "Stepwise (yearly)"), ("policies.step", "Stepwise")):
        traces = study("one", case, x=key, points=2).charts[0].figure["data"]
        assert [trace["name"] for trace in traces[:3]] == [first, *case.labels()[1:]]
    slow = study("one", scenario(paths=20), x="stock.r", x_from="0.1", points=2)
    assert "level of effort" in slow.finding.detail
    idle = study("one", case, x="economics.c1", points=2)
    assert "hardly moves" in idle.finding.headline


def test_no_chance_in_the_strategy_matrix_is_never_or_always():
    grid = matrix_grid(advise(scenario(sigma=0), years=10), "under_limit")
    cells = {cell for row in grid.rows for cell in row[1:]}
    assert {"<0.1%", ">99%"} <= cells
    assert not {"0%", "100%"} & cells
