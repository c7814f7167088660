"""What is said and printed of a stock that is under its limit today."""

import html
import re

import numpy as np
import pytest

from harvest_core import advise, compare, fit, frontier, scenario_from_dict, strategy, with_changes
from harvest_core.presentation.brief import paper_html
from harvest_core.presentation.compare import finding_of, today
from harvest_core.presentation.fit import update as update_words
from harvest_core.presentation.strategy import steps_summary
from harvest_core.scenario.numbers import chance

from .helpers import scenario

FEW_BOATS = {"kind": "constant", "effort": "60 boats", "label": "Few"}
RULE = {"kind": "control-rule", "target": "F 0.15", "label": "Rule"}
# No policy can meet it, since the stock cannot double in a year.
OUT_OF_REACH = {"measure": "risk_worst_year", "at_most": 0.01, "years": [2, 10]}


def depleted(*policies, boats=150, objectives=(), **changes):
    todays = {"kind": "constant", "effort": f"{boats} boats", "baseline": True, "label": "Today"}
    settings = {"initial": 0.1, "horizon": 12, "paths": 400} | changes
    data = scenario("coastal", [todays, *policies], **settings).to_dict()
    return scenario_from_dict(data | {"objectives": list(objectives)})


def text_of(page):
    return html.unescape(re.sub(r"\s+", " ", re.sub("<[^>]+>", " ", page)))


def test_the_finding_says_when_the_stock_is_back_above_its_limit():
    comparison = compare(depleted(FEW_BOATS, sigma=0))
    # The logistic curve from 0.1 K at F 0.12 reaches 0.2 K after so many years.
    growth, settled = 0.4 - 0.12, 1 - 0.12 / 0.4
    years = np.log((settled / 0.1 - 1) / (settled / 0.2 - 1)) / growth
    back = "With Few, the stock is probably back above the limit from the end of year"
    assert f"{back} {np.ceil(years):g}." in finding_of(comparison, 1).detail
    assert "under the limit even at the end of year 12" in finding_of(comparison, 0).detail
    assert "With Few" not in compare(depleted(FEW_BOATS, initial=0.25)).finding.detail


def test_nobody_is_told_to_beware_of_a_policy_that_is_no_worse():
    fewer = {"kind": "constant", "effort": "40 boats", "label": "Fewer"}
    detail = finding_of(compare(depleted(fewer, FEW_BOATS, c1=1000)), 2).detail
    assert re.match(r"Beware of Today \(.*?\), and note that Fewer \(.*?\) is risky too\.", detail)


def test_ending_behind_is_said_of_profit_and_of_catch_apart():
    comparison = compare(depleted(FEW_BOATS | {"effort": "100 boats"}, sigma=0.4, horizon=20, c1=0))
    result = comparison.policies[1]
    profit, catch = (
        chance(change.never_repaid)
        for change in (result.against_today.profit, result.against_today.catch)
    )
    assert profit != catch
    words = f"Few ends behind in profit in {profit} of the futures and in catch in {catch}."
    assert today.details(result, comparison).endswith(words)


@pytest.mark.parametrize(("cost", "loses"), [(8000, True), (1000, False)])
def test_a_closure_is_never_behind_only_beside_fishing_that_is_said_to_lose(cost, loses):
    closure = {"kind": "constant", "effort": 0, "label": "Closure"}
    headline = compare(depleted(closure, c1=cost)).finding.headline
    assert ("which loses money from the start" in headline) == loses
    assert ("is never behind" in headline) == loses


def test_a_paper_gives_the_effort_that_was_run_and_the_state_of_the_stock():
    card = strategy(depleted(FEW_BOATS, boats=240, last_catch="500 t"))
    capped = "Today asks for 240 boats, but is kept within the fleet's bounds, at 200 boats."
    assert any(note.startswith(capped) for note in card.notes)
    paper = text_of(paper_html(card, 1))
    assert capped in paper
    assert "The effort is 200 boats in every year" in paper
    assert "The effort is 240" not in paper
    assert "but last year's catch was 500 t" in paper
    assert "from 800 t today, which is under the limit," in paper
    assert "With Few, the stock is probably back above the limit" in paper


def test_an_eased_risk_is_not_called_the_users_objective():
    comparison = compare(depleted(RULE, objectives=[OUT_OF_REACH], c1=1000))
    sentence, chart = steps_summary(comparison, 1)
    assert "No rule keeps the risk" in chart.caption
    assert "keeps to a risk of at most" in sentence
    assert "your objectives" not in sentence + chart.caption


def test_a_frontier_without_points_speaks_of_none():
    found = frontier(depleted(RULE, c1=1000), levels=[0.01])
    assert not any(point.met for point in found.points)
    assert "circle" not in found.chart().caption


def test_advice_sets_no_default_beside_the_users_own_risk_if_no_catch_meets_it():
    own = advise(depleted(objectives=[OUT_OF_REACH]), catch="0 t").finding.detail
    assert "a closure does not meet your objective" in own
    assert "(a default)" not in own
    assert "5% (a default)" in advise(depleted()).finding.detail


def declining(years):
    """Catches that rise and then fail, from a logistic stock."""
    random = np.random.default_rng(3)
    stock = 9000.0
    rows = []
    for year, rate in enumerate(np.linspace(0.05, 0.42, 26)[:years], 2001):
        rows.append((year, rate * stock, stock / 100 * random.lognormal(0, 0.05)))
        stock += 0.3 * stock * (1 - stock / 10_000) - rate * stock
    return dict(zip(("year", "catch (t)", "index"), np.array(rows).T, strict=True))


@pytest.mark.slow
def test_a_fit_and_its_update_where_no_catch_is_advised():
    first = fit(declining(25))
    assert "a year once it is rebuilt" in first.finding.headline
    data = declining(26)
    data["catch (t)"][22] *= 1.12
    old = with_changes(first.scenario(), {"advice.reason": "To keep the series going."})
    update = fit(data, update=old).update
    found = update_words.finding(update)
    assert found.headline.startswith("The advice stays at 0 t for 2027")
    assert "The past catch was revised for 2023." in found.detail
    assert "its reason rested on the old data" in found.detail
    assert update.to_dict()["revised_catches"] == [2023]
    assert update_words.chart(update) is None
    assert not fit(declining(26), update=old).update.revised
