"""The unit of a catch, from its heading or from a column."""

import numpy as np
import pytest

import harvest_core
from harvest_core import InputError, load_scenario
from harvest_core.reading.units import CATCH_UNITS, size_of

from .helpers import harvest
from .made_up_tables import CATCH, GILLNET, INDEX, STEP, TRAWL, YEAR, down
from .table_layouts import headed, stacked
from .test_layouts import is_clean, read

POUND = 0.00045359237


def under(heading):
    return read(headed(f'year,"{heading}",cpue'))


@pytest.mark.parametrize(
    ("heading", "tonnes"),
    [
        ("Total catch [t/year]", 1),
        ("Cod landings (kg)", 0.001),
        ("catch_mt", 1),
        ("catch (10³ t)", 1e3),
        ("Fang (Tsd. t)", 1e3),
        ("Catch ('000 tonnes)", 1e3),
        ("Catch (t) (x1000)", 1e3),
        ("catch_1000t", 1e3),
        ("catch (100 t)", 100),
        ("catch (10^4 t)", 1e4),
        ("catch (1e6 kg)", 1e3),
        ("Catch Upper Bay (1,000 kg)", 1),
        ("landings_lbs", POUND),
        ("Landings in millions of pounds", 1e6 * POUND),
        ("catch (Mlb)", 1e6 * POUND),
        ("Landings (1000s of lbs, whole weight)", 1e3 * POUND),
        ("catch (short tons)", 0.90718474),
        ("Captura (miles de libras)", 1e3 * POUND),
        ("Capturas (millones de toneladas)", 1e6),
        ("Prises (milliers de kg)", 1),
        ("Captura (milhões de quilos)", 1e3),
        ("Produksi (juta ton)", 1e6),
        ("Catch (north) (kt)", 1e3),
    ],
)
def test_a_mass_is_any_multiple_of_any_base(heading, tonnes):
    series = under(heading)
    assert is_clean(series)
    assert size_of(series.catch_unit) == pytest.approx(tonnes)
    assert "fish" not in series.catch_unit


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("catch (numbers)", "fish"),
        ("catch (n)", "fish"),
        ("Number of fish caught", "fish"),
        ("Catch (thousands of fish)", "thousand fish"),
        ("Tangkapan (juta ekor)", "million fish"),
    ],
)
def test_fish_may_be_counted(heading, unit):
    assert under(heading).catch_unit == unit


@pytest.mark.parametrize(
    "bracket", ["tusen t", "boxes", "thousands", "Mt", "mil lbs", "тыс. t", "万吨", "25 kg"]
)
def test_a_bracket_that_is_not_understood_is_kept_to_be_asked_about(bracket):
    series = under(f"catch ({bracket})")
    assert (series.catch_unit, series.unclear_unit) == ("", bracket)


def test_an_unclear_unit_is_asked_before_a_price_is_applied(tmp_path):
    (file := tmp_path / "a.csv").write_text(headed("year,catch (tusen t),cpue"))
    command = ["fit", file, "--estimator", "observation-error"]
    assert '"tusen t" was not understood' in harvest(*command).stderr
    run = harvest(*command, "--save", saved := tmp_path / "a.toml")
    assert (run.exit_code, saved.exists()) == (2, False)
    assert "1000 tonnes:  --catch-unit kt" in run.stderr
    assert harvest(*command, "--save", saved, "--catch-unit", "kt", "--price", 2).exit_code == 0
    assert load_scenario(saved).economics.p1 == 2000
    with pytest.raises(InputError, match="was not understood"):
        harvest_core.fit(file, estimator="observation-error").scenario(price=2)


def test_every_unit_gives_a_scenario_with_its_own_price():
    table = {"year": YEAR, "catch (100 t)": CATCH, "cpue": INDEX}
    result = harvest_core.fit(table, estimator="observation-error")
    sizes = [100, 1, 1e3, 1e6, 1e-3, POUND, 1e3 * POUND, 1e6 * POUND, 1, 1e3, 1e6]
    for unit, size in zip(["heading", *CATCH_UNITS], sizes, strict=True):
        assert result.scenario(price=3, catch_unit=unit).economics.p1 == pytest.approx(3 * size)


def test_parts_are_added_only_in_units_that_convert():
    both = [("catch", "2"), ("catch", "3")]
    assert is_clean(
        read(down("year,a (t),b (lb),cpue", YEAR, TRAWL, GILLNET / POUND, INDEX), *both)
    )
    for other in ("numbers", "tusen t"):
        with pytest.raises(InputError, match="cannot be added up"):
            read(down(f"year,a (t),b ({other}),cpue", YEAR, TRAWL, GILLNET, INDEX), *both)


LATE = STEP > 21
MIXED, NAMES = np.where(LATE, CATCH * 1000, CATCH), np.where(LATE, "kg", "tonnes")


@pytest.mark.parametrize(
    "case",
    [
        down("year,catch,cpue,x", YEAR, MIXED, INDEX, NAMES),
        down("year,catch,unit,cpue,unit", YEAR, MIXED, NAMES, INDEX, "kg/h"),
        down("year,catch (t),survey,survey unit", YEAR, CATCH, INDEX * MIXED / CATCH, NAMES),
        stacked(
            "year,variable,value,unit", (YEAR, "catch", MIXED, NAMES), (YEAR, "cpue", INDEX, "kg/h")
        ),
    ],
    ids=["unnamed", "one each", "of the index", "long form"],
)
def test_a_column_of_units_that_changes_is_applied(case):
    series = read(case)
    assert is_clean(series)
    assert series.catch_unit == "t"
    assert "was converted" in series.notes[0]


def test_units_that_cannot_be_converted_are_asked_about():
    case = down("year,catch,cpue,unit", YEAR, MIXED, INDEX, np.where(LATE, "boxes", "t"))
    with pytest.raises(InputError, match="--only unit=t"):
        read(case)
    assert read(case, ("only", "unit=t")).catch.tolist() == CATCH[~LATE].tolist()


def test_a_title_or_a_column_gives_the_unit_that_the_heading_lacks():
    assert (
        read("Landings in thousand pounds\n" + headed("year,catch,cpue")).catch_unit
        == "thousand lb"
    )
    assert read(down("year,catch,cpue,units", YEAR, CATCH, INDEX, "kt")).catch_unit == "kt"
    assert read(down("year,catch,biomass,units", YEAR, CATCH, INDEX, "kt")).unclear_unit == "kt"
