"""The ways to start: another assessment's points or draws, and a fishery without prices."""

import re

import numpy as np
import pytest

from components.pages.compare.form import scenario_texts
from components.server.exchange import answer
from harvest_core import InputError, advise, compare, fit, load_scenario, new, with_changes
from harvest_core.compute.service import Service
from harvest_core.model.reference_points import maximum_yield
from harvest_core.operating.kinds import model_of
from harvest_core.presentation.brief.report import report_html
from harvest_core.scenario import scenario_from_link, scenario_from_toml, scenario_to_toml

from .helpers import compare_request, harvest, harvest_json, scenario
from .test_plans import PLAN
from .test_year_to_year import last_years_fit, table


def points_of(case):
    """MSY, Bmsy, Fmsy and B/Bmsy of each plausible stock."""
    model = model_of(case)
    stocks, size = model.each_stock(), model.stocks.capacity if model.stocks else 1
    msy, bmsy, fmsy = np.array([list(vars(maximum_yield(s.growth)).values()) for s in stocks]).T
    mass = size * case.stock.K
    return msy * mass, bmsy * mass, fmsy, [s.initial for s in stocks] / bmsy


@pytest.mark.parametrize(
    "given",
    [
        {"msy": "50 kt", "fmsy": 0.25},
        {"bmsy": "200 kt", "fmsy": "0,25"},
        {"msy": "50 kt", "bmsy": "200,000 t"},
        {"msy": 50, "bmsy": 200, "fmsy": 0.25, "unit": "kt"},
    ],
)
def test_any_two_reference_points_give_the_same_stock(given):
    case = new(**given, today=0.8)
    assert np.ravel(points_of(case)) == pytest.approx([50, 200, 0.25, 0.8])
    assert (case.units.biomass, case.priced, case.uncertain) == ("kt", False, False)


def test_ranges_become_plausible_stocks_and_the_command_saves_them(tmp_path):
    flags = ["--msy", "50 kt", "--msy-cv", "0.2", "--fmsy", "0.25", "--today", "0.8"]
    flags += ["--fmsy-range", "0.18 to 0.35", "--today-cv", "0.3", "--last-catch", "45"]
    found = harvest_json("new", *flags, "--save", tmp_path / "new.toml")
    assert "MSY of 50 kt" in found["finding"]["headline"]
    case = load_scenario(tmp_path / "new.toml")
    msy, _, fmsy, status = logs = np.log(points_of(case))
    assert np.exp(np.median(logs, axis=1))[[0, 2, 3]] == pytest.approx([50, 0.25, 0.8], rel=0.01)
    assert (msy.std(), status.std()) == pytest.approx((0.198, 0.294), abs=0.005)
    assert np.exp(np.quantile(fmsy, [0.025, 0.975])) == pytest.approx([0.18, 0.35], rel=0.03)
    assert np.abs(np.corrcoef([msy, fmsy, status]) - np.eye(3)).max() < 0.1
    assert compare(case, series=False).policies[0].first_quota == advise(case, years=1).ices


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--msy 50 --today 1", "--bmsy: This is missing"),
        ("--msy 50 --fmsy 0.2", "--today: This is missing"),
        ("--msy 50 --fmsy 0.2 --bmsy 500 --today 1", "is not Bmsy × Fmsy, which is 100 t"),
        ("--msy 50boats --fmsy 0.2 --today 1", '--msy: "50boats" cannot be read'),
        ("--msy 50kt --bmsy 200t --today 1", "Check the units of MSY and Bmsy"),
        ("--msy 50 --msy-range 60-70 --fmsy 0.2 --today 1", "does not hold the value"),
        ("--msy 50 --bmsy-cv 0.2 --fmsy 0.2 --today 1", "--bmsy-cv: A doubt needs its value"),
    ],
)
def test_points_that_cannot_be_used_are_refused_by_name(flags, words):
    run = harvest("new", *flags.split())
    assert run.exit_code == 2
    assert words in run.stderr


def jabba(peak, count=3000):
    rng = np.random.default_rng(1)
    msy, fmsy = rng.lognormal(np.log([[14_000], [0.2]]), [[0.1], [0.3]], (2, count))
    stock = rng.lognormal(np.log(0.9), 0.2, count) * (fmsy / 0.2) ** 0.3
    shape = np.full(count, peak) if peak else rng.uniform(0.38, 0.6, count)
    return {"Fmsy": fmsy, "Bmsy": msy / fmsy, "MSY": msy, "BmsyK": shape, "stock": stock}


@pytest.mark.parametrize(
    ("peak", "law"),
    [
        (0.5, "logistic"),
        (0.4, "generalized-logistic"),
        (0.368, "gompertz"),
        (0, "generalized-logistic"),
    ],
)
def test_draws_keep_their_points_their_spread_and_their_shape(peak, law):
    draws = jabba(peak)
    case = new(draws=draws)
    ours, theirs = (
        np.log(points_of(case)),
        np.log([draws[k] for k in ("MSY", "Bmsy", "Fmsy", "stock")]),
    )
    assert case.stock.growth == law
    assert np.median(ours, axis=1) == pytest.approx(np.median(theirs, axis=1), abs=0.04)
    assert ours.std(axis=1) == pytest.approx(theirs.std(axis=1), rel=0.12)
    assert np.corrcoef(ours) == pytest.approx(np.corrcoef(theirs), abs=0.12)
    assert maximum_yield(case.stock.law).bmsy == pytest.approx(np.median(draws["BmsyK"]), abs=0.002)


def test_draws_are_read_as_r_and_spreadsheets_write_them(tmp_path):
    draws, file = jabba(0.5, 40), tmp_path / "draws.csv"
    rows = [[f"{value:.6g}" for value in row] for row in zip(*draws.values(), strict=True)]

    def read(lines):
        file.write_text("\n".join(lines))
        return new(draws=file)

    plain = read(map(",".join, [draws, *rows]))
    named = [[f'"{n}"', *row] for n, row in enumerate(rows, 1)]
    assert read(map(",".join, [['""', *draws], *named])) == plain
    assert read(map(" ".join, [draws, *named])) == plain
    assert read(";".join(row).replace(".", ",") for row in [draws, *rows]) == plain
    with pytest.raises(InputError, match=r'row 3: Fmsy is "NA"'):
        read(map(",".join, [draws, rows[0], ["NA", *rows[1][1:]], *rows[2:]]))
    with pytest.raises(InputError, match="is called Fmsy, Bmsy or MSY"):
        read(map(",".join, [list("abcde"), *rows]))


def test_without_a_price_policies_are_judged_by_discounted_catch():
    text = re.sub(r"p1 = .*\n", "", scenario_to_toml(PLAN))
    unpriced = scenario_from_toml(text.encode())
    assert "p1" not in scenario_to_toml(unpriced)
    assert scenario_from_toml(scenario_to_toml(unpriced).encode()) == unpriced
    found, free = compare(unpriced), compare(with_changes(PLAN, {"economics.c1": 0}))
    assert found.policies[0].expected_profit == pytest.approx(
        free.policies[0].expected_profit / 2000
    )
    assert "costs and the price fall that are given are not used" in " ".join(found.notes)
    assert with_changes(unpriced, {"economics.p1": 2000}) == PLAN


def test_without_a_price_no_page_and_no_brief_shows_money():
    case = new(msy="50 kt", fmsy=0.25, today=0.8, last_catch=45)
    case = with_changes(case, {"simulation.horizon": 4, "simulation.paths": 100})
    service, link = Service(), {"s": compare_link(case)}
    views = [{"tab": tab} for tab in ("trade-off", "spread", "kobe", "rules", "growth", "long-run")]
    views += [{"layout": "overlay"}, *({"group": name} for name in ("downside", "stock", "fleet"))]
    replies = [answer(compare_request(case, query=link | view), service) for view in views]
    replies.append(answer({"page": "/advice", "query": link}, service))
    shown = [" ".join(reply.html.values()) + repr(reply.figures) for reply in replies]
    brief = report_html(compare(case, series="yearly"), appendix=True)
    shown += [
        brief[brief.index("<main>") : brief.index("<details>")],
        brief.rpartition("const figures")[2],
    ]
    assert all(len(text) > 2000 for text in shown)
    for text in shown:
        words = re.sub(r'(data-[\w-]+|value)="[^"]*"', "", text)
        assert not re.findall(r"(?i).{30}\b(?:profit|earn|money|revenue|price).{30}", words)


def compare_link(case):
    return answer(compare_request(case), Service()).query["s"]


def test_costs_as_a_share_of_revenue_rest_on_recent_years_not_on_one_index():
    assert scenario(cost_share=0.5).economics.c1 == pytest.approx(
        0.5 * 1.59 * 3.3e-6 * 40.25e6, 1e-3
    )
    result = last_years_fit()
    case = result.scenario(price=2000, cost_share="60%")
    effort = np.sum(result.fit.posterior.mortality[-5:]) / case.fleet.q
    assert case.economics.c1 * effort / (2000 * result.series.catch[-5:].sum()) == pytest.approx(
        0.6, 0.05
    )
    odd = fit(table(2024, factor=0.6), r=0.5, r_cv=0.4).scenario(price=2000, cost_share="60%")
    assert odd.economics.c1 == pytest.approx(case.economics.c1, rel=0.2)


def test_a_price_stays_in_the_unit_that_it_was_typed_in():
    case = new(msy="50 kt", fmsy=0.25, today=0.8, price=2500, currency="EUR")
    texts = scenario_texts(with_changes(case, {"simulation.horizon": 2}))
    assert (case.economics.p1, texts["economics.p1"]) == (2.5e6, "2500")
    reply = answer(
        {"page": "/", "fields": texts | {"economics.p1": "3000", "economics.c1": "40%"}}, Service()
    )
    assert scenario_from_link(reply.query["s"]).economics.p1 == 3e6
    assert reply.hints["unit:economics.p1"] == "EUR per t"
    assert reply.hints["economics.c1"] == "That is 40% of revenue at today's stock."
