"""Another tool's draws go through the one reader."""

import shlex

import numpy as np
import pytest

from harvest_core import InputError, load_scenario, new
from harvest_core.reading import (
    Choices,
    QuestionError,
    interpret_draws,
    read_draws,
    select_records,
    thinned,
)
from harvest_core.scenario.quantities import tonnes_in

from . import made_up_tables as made
from .helpers import harvest, harvest_json
from .made_up_tables import down
from .test_layouts import sheets

FOLDER = made.FOLDER / "draws"
FMSY, BMSY, STATUS = np.loadtxt(FOLDER / "plain.csv", delimiter=",", skiprows=1).T
MSY = FMSY * BMSY


def points(tmp_path, *arguments):
    """MSY in tonnes and B/Bmsy, of the scenario that the command saves."""
    harvest_json("new", *arguments, "--save", saved := tmp_path / "new.toml")
    scenario = load_scenario(saved)
    peak = scenario.maximum_yield()
    msy = peak.msy * scenario.stock.K * tonnes_in(scenario.units.biomass)
    return msy, scenario.stock.initial / peak.bmsy


def answers_to(*arguments):
    run = harvest("new", *arguments)
    assert run.exit_code == 2
    offered = [line.partition(":  ")[2] for line in run.stderr.splitlines() if ":  --" in line]
    return list(map(shlex.split, offered))


PLAIN = ["plain.csv", "kt_heading.csv", "stan.csv", "stock_in_tonnes_and_ratio.csv"]
PLAIN += ["us_thousands_tab.txt"]
OTHERS = [
    "thousands_points.csv",
    "yr_col.csv",
    "b0_20.csv",
    "jabba_kobe.csv",
    "jabba_refpts.csv",
    "synthesis_draws.sso",
]


def test_every_file_of_draws_is_tried():
    assert {file.name for file in FOLDER.iterdir()} == {*PLAIN, *OTHERS}


@pytest.mark.parametrize("name", PLAIN)
def test_the_same_draws_however_they_are_saved(name, tmp_path):
    assert points(tmp_path, "--draws", FOLDER / name) == pytest.approx((48_200, 0.81), rel=0.01)


def test_a_point_that_may_mark_thousands_is_asked_about(tmp_path):
    command = ["--draws", FOLDER / "thousands_points.csv"]
    point, comma = answers_to(*command)
    assert harvest("new", *command, *point).exit_code == 2
    assert points(tmp_path, *command, *comma) == pytest.approx((48_200, 0.81), rel=0.01)


def test_the_draws_of_several_years_are_not_pooled(tmp_path):
    file = FOLDER / "yr_col.csv"
    last, *earlier = answers_to("--draws", file)
    assert (last, earlier[0]) == (["--only", "yr=2024"], ["--only", "yr=2023"])
    year, *_, status = np.loadtxt(file, delimiter=",", skiprows=1).T
    found = points(tmp_path, "--draws", file, *last)[1]
    assert found == pytest.approx(np.median(status[year == 2024]), rel=1e-4)


def test_the_shape_is_read():
    draws = read_draws(sheets((FOLDER / "b0_20.csv").read_bytes()))
    assert set(draws.bmsy_over_k) == {0.2}


def test_jabbas_two_tables_are_joined_side_by_side():
    files = [FOLDER / f"jabba_{name}.csv" for name in ("refpts", "kobe")]
    draws = read_draws(sheets({file.name: file.read_bytes() for file in files}))
    points, kobe = (np.loadtxt(file, delimiter=",", skiprows=1).T for file in files)
    np.testing.assert_array_equal([draws.bmsy, draws.status, draws.harvest], [points[2], *kobe[2:]])
    assert (draws.year, draws.guesses) == (2020, [])
    found = harvest_json("new", "--draws", files[0], "--draws", files[1])
    assert [use["role"] for use in found["account"]["used"]][-3:] == ["yr", "status", "harvest"]
    assert "today's B/Bmsy" in harvest("new", "--draws", files[0]).stderr
    short = {"a": files[0].read_bytes(), "b": b"\n".join(files[1].read_bytes().split(b"\n")[:101])}
    with pytest.raises(InputError, match='"a" has 600 draws and "b" has 100 draws'):
        read_draws(sheets(short))


def test_stock_synthesis_gives_the_stock_of_the_first_year(tmp_path):
    command = ["--draws", FOLDER / "synthesis_draws.sso"]
    assert answers_to(*command) == [["--first-year", year] for year in ("2021", "2020", "2019")]
    found = points(tmp_path, *command, "--first-year", 2021)
    assert found == pytest.approx((1332, 1.09), rel=0.03)
    assert points(tmp_path, *command, "--first-year", 2019)[1] == pytest.approx(
        1.04 * found[1], 1e-3
    )
    assert (
        "2019 to 2021, and not of the first year, 2030"
        in harvest("new", *command, "--first-year", 2030).stderr
    )


NAMES = [f"run {n}" for n in range(FMSY.size)]
PLAIN_TEXT = down("Fmsy,Bmsy,stock", FMSY, BMSY, STATUS)
SAME = {
    "a column of names": down("name,Fmsy,Bmsy,stock", NAMES, FMSY, BMSY, STATUS),
    "a stock's name": down("stock,F_MSY,SSB_MSY,SSB/SSBmsy", "cod", FMSY, BMSY, STATUS),
    "biomass in its own unit": down("MSY (t),Bmsy (t),Stock (kt)", MSY, BMSY, STATUS * BMSY / 1e3),
    "units after the name": down("MSY_t,Bmsy_kt,B_Bmsy", MSY, BMSY / 1e3, STATUS),
    "a row of units": down("Fmsy,Bmsy,stock\n1/yr,kg,ratio", FMSY, BMSY * 1e3, STATUS),
    "a unit among the settings": "Units,kt\n" + down("Fmsy,Bmsy,stock", FMSY, BMSY / 1e3, STATUS),
    "Stan's comments among the rows": "# a, b, c\n" * 250
    + down("lp__,Fmsy,Bmsy,stock\n# Step size = 0.3\n# 1.1, 0.9, 1.2", -3.5, FMSY, BMSY, STATUS),
    "a mean below": PLAIN_TEXT + "mean,,\nSource: the institute\n",
    "a title": "Cod, north\n\n" + PLAIN_TEXT,
    "a workbook": made.xlsx(
        {
            "notes": [["By the institute"]],
            "draws": made.sheet("Fmsy,Bmsy,stock", FMSY, BMSY, STATUS),
        }
    ),
    "a file for each column": {"a": down("Fmsy,Bmsy", FMSY, BMSY), "b": down("stock", STATUS)},
}


def is_plain(draws):
    found = [draws.fmsy, draws.bmsy * tonnes_in(draws.unit or "t"), draws.status]
    return np.allclose(found, [FMSY, BMSY, STATUS])


@pytest.mark.parametrize("name", SAME)
def test_draws_are_read_with_their_units_and_past_what_is_no_draw(name):
    assert is_plain(read_draws(sheets(SAME[name])))


ASKED = {
    "a stock that is a mass": down("Fmsy,Bmsy,stock", FMSY, BMSY, STATUS * BMSY),
    "unknown headings": down("F30,Bmsy,rel", FMSY, BMSY, STATUS),
    "runs under a code": down("case,Fmsy,Bmsy,stock", 1, FMSY, BMSY / 2, STATUS)
    + down("", 2, FMSY, BMSY, STATUS),
    "years in Spanish": down("Año,Fmsy,Bmsy,stock", 2019, FMSY, BMSY, 1.01 * STATUS)
    + down("", 2020, FMSY, BMSY, STATUS),
    "two runs": down("run,Fmsy,Bmsy,stock", "low", FMSY, BMSY / 2, STATUS)
    + down("", "base", FMSY, BMSY, STATUS),
    "r and K": down("r,K,B/K", 2 * FMSY, 2 * BMSY, STATUS / 2),
    "r and a shape": down("r,K,BmsyK,stock", 3 * FMSY, BMSY * 3**0.5, 3**-0.5, STATUS),
    "two rivals": down("Fmsy,Bmsy,SSBmsy,stock", FMSY, 2 * BMSY, BMSY, STATUS),
    "thousands or decimals": down(
        "MSY;Bmsy;Stock (t)",
        *([f"{x:,.0f}" for x in own] for own in (MSY, BMSY, STATUS * BMSY)),
        separator=";",
    ),
}


def outcomes(loaded, flags=()):
    try:
        yield read_draws(loaded, Choices().with_flags(flags))
    except QuestionError as error:
        for answer in error.questions[0].answers:
            yield from outcomes(loaded, [*flags, *answer.flags])
    except InputError:
        return


@pytest.mark.parametrize("name", ASKED)
def test_what_is_in_doubt_is_asked(name):
    loaded = sheets(ASKED[name])
    with pytest.raises(QuestionError):
        read_draws(loaded)
    wanted = [np.median(x) for x in (FMSY, BMSY, STATUS)]
    medians = ([np.median(x) for x in (d.fmsy, d.bmsy, d.status)] for d in outcomes(loaded))
    assert any(np.allclose(found, wanted, rtol=1e-4) for found in medians)


@pytest.mark.parametrize(
    ("case", "flags", "message"),
    [
        (
            ASKED["a stock that is a mass"],
            [("column", "status=stock")],
            "100% of the draws are not",
        ),
        (
            down("Fmsy,Bmsy,B/Bmsy", FMSY, BMSY, 100 * STATUS),
            [],
            'From "B/Bmsy", today\'s B/Bmsy is about 8',
        ),
        (
            down("MSY,Bmsy,stock", MSY, BMSY / 1e3, STATUS),
            [],
            'From "MSY" and "Bmsy", Fmsy is about',
        ),
        (down("Fmsy,Bmsy,stock,BmsyK", FMSY, BMSY, STATUS, 50), [], 'From "BmsyK"'),
        (down("Fmsy,Bmsy,MSY,stock", FMSY, BMSY, 2 * MSY, STATUS), [], "MSY is 2 times"),
        (down("Fmsy,Bmsy (Mt),stock", FMSY, BMSY, STATUS), [], "1000 tonnes:  --unit kt"),
        (PLAIN_TEXT, [("column", "stock=3")], '--column has no role "stock"'),
        (PLAIN_TEXT, [("column", "fmsy=1"), ("column", "fmsy=3")], "each given as Fmsy"),
        (PLAIN_TEXT, [("column", "Fmsy")], "has no role. Write it like"),
        (down("Fmsy,Bmsy,stock", FMSY[:9], BMSY[:9], STATUS[:9]), [], "has 9 draws"),
        (PLAIN_TEXT.replace("\n0.", "\n#DIV/0!,1,1\n0.", 1), [], 'row 2: Fmsy is "#DIV/0!"'),
        ("just words\nand more\n", [], "has no rows of numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_wrong_column_is_refused(case, flags, message):
    with pytest.raises(InputError, match=message):
        read_draws(sheets(case), Choices().with_flags(flags))


def test_a_program_states_a_reading_as_the_command_does():
    table = {"F30": FMSY, "Bmsy (kt)": BMSY / 1e3, "depl": STATUS}
    scenario = new(draws=table, column=["fmsy=F30", "status=depl"], unit="t")
    assert scenario.stock == new(draws=FOLDER / "plain.csv").stock
    assert new(draws=FOLDER / "kt_heading.csv").units.biomass == "kt"


def test_the_draws_that_a_page_holds_of_a_large_file_keep_every_year():
    years = np.tile(np.arange(1991, 2021), 300)
    case = down("yr,Fmsy,Bmsy,stock", years, *(x.repeat(30) for x in (FMSY, BMSY, STATUS)))
    held = thinned(select_records(sheets(case), Choices()), 1200)
    assert len(held.extracts[0].rows) == 300
    assert len(interpret_draws(held, Choices()).questions[0].answers) == 30


@pytest.mark.parametrize(
    "case",
    [
        down("Fmsy,Bmsy,stock,unit", FMSY, BMSY / 1e3, STATUS, "kt"),
        "Draws (biomass in thousand tonnes)\n" + down("Fmsy,Bmsy,stock", FMSY, BMSY / 1e3, STATUS),
        down("Fmsy,Bmsy,K,depletion", FMSY, BMSY, 2.5 * BMSY, STATUS / 2.5),
        down("chain,Fmsy,Bmsy,stock", np.arange(FMSY.size) // 75, FMSY, BMSY, STATUS),
    ],
    ids=["a column of units", "a title", "depletion", "chains"],
)
def test_what_the_table_says_beside_its_headings_counts(case):
    draws = read_draws(sheets(case), unit="t")
    assert np.allclose([draws.bmsy, draws.status], [BMSY, STATUS], rtol=1e-4)
