"""A stock from a table by age: real ones against their own programs, and tables as they come."""

import pytest

import harvest_core
from harvest_core import InputError, advise, compare, load_scenario, with_changes
from harvest_core.operating import AgeStructured
from harvest_core.reading import read_ages, sheets_of
from harvest_core.scenario.ages import at_rest
from harvest_core.support.arrays import no_memo

from .helpers import harvest, harvest_json

TABLE = """\
Age,N,M,Mat,PF,PM,SWt,Sel,CWt
1,50000,0.4,0,0,0,0.1,0.05,0.2
2,30000,0.3,0.2,0,0,0.4,0.2,0.5
3,14000,0.2,0.7,0,0,0.9,0.4,1.1
4,6000,0.2,1,0,0,1.6,0.45,1.8
5,4000,0.2,1,0,0,2.6,0.45,2.7
"""
ROWS = [line.split(",") for line in TABLE.splitlines()]
FLAGS = ("--recruits", "60000", "--f-ages", "2 to 4", "--unit", "t", "--first-year", "2027")


def read(text):
    return read_ages(sheets_of("ages.csv", text.encode()))


def joined(rows, between=","):
    return "\n".join(between.join(row) for row in rows)


def test_hake_has_stock_synthesis_s_reference_points(stocks):
    table = stocks / "ages/hake_pacific.csv"
    hake = harvest_core.new(ages=table, unfished="3,500,350 t", steepness=0.861909)
    points = compare(with_changes(hake, {"simulation.paths": 2})).reference_points
    found = (points.without_noise.msy, points.without_noise.bmsy, points.per_recruit.yield_at_f40)
    assert found == pytest.approx((307_007, 834_649, 287_880), rel=1e-3)


def test_plaice_has_flbrp_s(stocks):
    curve = {"recruitment": "ricker", "steepness": 1.9983076, "f_ages": [2, 6]}
    table = stocks / "ages/plaice_north_sea.csv"
    plaice = harvest_core.new(ages=table, unfished="1,738,829 t", **curve)
    model = AgeStructured.of(with_changes(plaice, {"economics.c1": 30e6}))
    peak = model.peak.scaled(plaice.stock.K)
    found = (peak.msy, peak.fmsy, peak.bmsy, model.at_rest.f01, model.sustainable_effort(no_memo))
    assert found == pytest.approx((82_011, 0.275362, 732_515, 0.155315, 0.261291), rel=1e-3)


@pytest.mark.parametrize("name", ["sea_bass.csv", "sea_bass_as_saved.csv"])
def test_sea_bass_has_ices_s_forecast(stocks, tmp_path, name):
    given = ("--recruits", 9184, "--f-ages", "4 to 15", "--unit", "t", "--first-year", 2020)
    steady = ("--steepness", 1, "--recruitment-sd", 0)
    saved = tmp_path / "bass.toml"
    harvest_json("new", "--ages", stocks / "ages" / name, *given, *steady, "--save", saved)
    bass = load_scenario(saved)
    for catch, mortality, left in ((2000, 0.136, 11_209), (1680, 0.113, 11_472)):
        efforts = [f"F {bass.todays_f():.5f}", f"F {mortality}"]
        data = bass.to_dict() | {"policies": [{"kind": "constant", "efforts": efforts}]}
        found = compare(harvest_core.scenario_from_dict(data), series="yearly")
        lines = found.policies[0].series.lines
        ours = (*lines["catch"].mean[:2], lines["stock"].mean[2])
        assert ours == pytest.approx((1507, catch, left), rel=0.03)


def test_the_command_saves_the_table_s_stock_with_its_f_as_today_s(tmp_path):
    (table := tmp_path / "ages.csv").write_text(TABLE)
    said = harvest_json("new", "--ages", table, *FLAGS, "--save", tmp_path / "mine.toml")
    assert any("a steepness of 0.75" in note for note in said["notes"])
    mine = load_scenario(tmp_path / "mine.toml")
    spawners = 30_000 * 0.2 * 0.4 + 14_000 * 0.7 * 0.9 + 6000 * 1.6 + 4000 * 2.6
    assert mine.stock.initial * mine.stock.K == pytest.approx(spawners)
    assert pytest.approx(60_000 * at_rest(mine.ages).unfished) == mine.stock.K
    assert (mine.todays_f(), mine.simulation.first_year) == (pytest.approx(0.35), 2027)
    assert mine.policies[0].baseline
    assert advise(mine).table


@pytest.mark.parametrize(
    "text",
    [
        joined(ROWS, ";").replace(".", ","),
        joined(zip(*ROWS, strict=True), "\t"),
        joined([ROWS[0], *ROWS[:0:-1]]),
        "Forecast input\n\n" + TABLE.replace("\n5,", "\n5+,"),
        TABLE.replace("Age,N,M,Mat", "age,Numbers (thousands),natural_mortality,maturity").replace(
            "SWt,Sel,CWt", "Stock weight (kg),F,Catch weight (kg)"
        ),
    ],
    ids=["commas", "across", "backward", "plus-group", "words"],
)
def test_a_table_as_it_comes_reads_like_a_clean_one(text):
    assert (read(text).first_age, read(text).lists) == (1, read(TABLE).lists)


def test_units_in_the_headings_are_obeyed():
    in_grams = read(TABLE.replace(",N,", ",N (millions),").replace("Wt", "Wt (g)"))
    assert in_grams.lists["weight"] == read(TABLE).lists["weight"]
    lighter = read(TABLE.replace(",N,", ",N (thousands),").replace("Wt", "Wt (g)"))
    assert lighter.lists["weight"][-1] == pytest.approx(0.0026)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (joined(ROWS[:3] + ROWS[4:]), "no row for age 3"),
        (joined(ROWS + ROWS[1:]), "several rows for age 1"),
        (TABLE.replace("0.7", "7"), "reaches 7"),
        (TABLE.replace("0.9", ""), "row 4"),
        (joined(row[:2] + row[3:] for row in ROWS), "natural mortality"),
    ],
)
def test_a_faulty_table_is_refused_by_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "--recruits"),
        (("--recruits", "60000", "--steepness", "0.1"), "--steepness"),
        (("--recruits", "60000", "--f-ages", "3 to 9"), "--f-ages"),
        (("--recruits", "60"), "Check their unit"),
    ],
)
def test_the_command_names_the_flag(tmp_path, flags, words):
    (table := tmp_path / "ages.csv").write_text(TABLE)
    run = harvest("new", "--ages", table, *flags)
    assert (run.exit_code, words in run.stderr) == (2, True), run.stderr


def test_discards_count_as_catch_only_where_they_have_a_weight():
    rows = [[*ROWS[0], "DSel", "DWt"], *([*row, "0.05", "0.1"] for row in ROWS[1:])]
    landings, catch = (read(joined(row[:width] for row in rows)) for width in (-1, None))
    assert (landings.lists["landed"][0], landings.lists["discarded"][0]) == (0.05, 0.05)
    assert (catch.lists["landed"][0], catch.lists["catch_weight"][0]) == (0.1, 0.15)
    assert "discarded" not in catch.lists
    assert any("The catch is the landings" in note for note in landings.notes)
    assert any("count as catch" in note for note in catch.notes)
