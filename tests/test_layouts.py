"""Tables of many layouts give the clean series, or a question whose answers lead to it."""

import csv
import itertools
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest

from harvest_core import InputError, load_scenario
from harvest_core.reading import (
    Choices,
    QuestionError,
    interpret,
    read_tables,
    recalled,
    saved_texts,
    sheets_of,
)
from harvest_core.reading.series.series import NO_INDEX as NO_INDEX_MESSAGE
from harvest_core.scenario.quantities import tonnes_in

from . import made_up_tables as made
from .helpers import harvest, harvest_json
from .made_up_tables import CATCH, CV, FOLDER, INDEX, STEP, SURVEY, YEAR, down, each
from .table_layouts import ASKED, CATCHES, CLEAN, DATA, NO_INDEX, READ, beside, coded

CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text().splitlines()))


def sheets(case):
    files = case if isinstance(case, dict) else {"f": case}
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    return [sheet for name, content in contents.items() for sheet in sheets_of(name, content)]


def read(case, *flags):
    return read_tables(sheets(case), Choices().with_flags(flags))


def is_clean(series):
    return (
        series.years.tolist() == YEAR.tolist()
        and np.allclose(series.catch, CATCH)
        and len(series.indices) == 1
        and np.allclose(*series.indices.values(), INDEX)
    )


def checked(question):
    words = [answer.words for answer in question.answers]
    assert len(set(words)) == len(words) > 0
    return question


def outcomes(loaded, flags=(), rounds=3):
    """Every series that the offered answers lead to, and that has no question left."""
    try:
        series = read_tables(loaded, Choices().with_flags(flags))
        questions = series.doubts
    except QuestionError as error:
        questions = error.questions
    except InputError:
        return
    if not questions:
        yield series
    elif rounds:
        for answers in itertools.product(*(checked(one).answers for one in questions)):
            more = [flag for answer in answers for flag in answer.flags]
            yield from outcomes(loaded, [*flags, *more], rounds - 1)


def offered(command):
    """The command with each set of the answers that it prints, or as it is if it asks nothing."""
    run = harvest(*command, "--format", "json")
    if "Add the flags" in run.stderr:
        assert json.loads(run.stdout)["unsafe"] if run.stdout else run.exit_code == 2
        blocks = itertools.groupby(run.stderr.splitlines(), lambda line: line.startswith("  "))
        questions = [list(lines) for answers, lines in blocks if answers]
        for lines in itertools.product(*questions):
            flags = [word for line in lines for word in shlex.split(line.partition(":  ")[2])]
            yield from offered([*command, *flags])
    elif not run.exit_code:
        yield command


DOUBTED = {"log_index.csv": "log scale", "one_wild_value.csv": "2020", "one_wild_catch.csv": "2016"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["files"].split()[-1])
def test_the_command_fits_each_case_or_prints_flags_that_do(case, tmp_path):
    files = [FOLDER / name for name in case["files"].split()]
    command = ["fit", *files, *case["flags"].split(), "--estimator", "observation-error"]

    def is_right(command):
        found = harvest_json(*command)
        indices = len(found["data"]["indices"])
        whole = indices == 1 and case["expect"] != "doubt"
        near = found["msy"] == pytest.approx(1332, rel=1e-3 if whole else 0.03)
        state = found["b_over_bmsy"] == pytest.approx(1.09, rel=0.01 if whole else 0.04)
        return near and state and indices <= int(case["indices"]) and not found["unsafe"]

    if case["expect"] == "read":
        assert is_right(command)
    elif case["expect"] == "ask":
        assert any(map(is_right, offered(command)))
    elif case["expect"] == "doubt":
        said = harvest(*command).stderr
        assert DOUBTED[case["files"]] in said.partition("Add the flags")[0]
        # A catch cannot be left out, so its slip is mended in the file.
        assert any(map(is_right, offered(command))) == ("catch" not in case["files"])
    elif case["expect"] == "tonnes":
        found = harvest_json(*command, "--price", 2000, "--save", tmp_path / "stock.toml")
        saved = load_scenario(tmp_path / "stock.toml")
        msy = saved.stock.r * saved.stock.K / 4
        assert msy == pytest.approx(found["msy"], rel=1e-4)
        assert msy * tonnes_in(saved.units.biomass) == pytest.approx(1332, rel=1e-3)
        assert msy * saved.economics.p1 == pytest.approx(1332 * 2000, rel=1e-3)
    else:
        run = harvest(*command)
        assert (case["expect"], run.exit_code, run.stdout) == ("refuse", 2, "")
        assert "cell C2 holds a formula with no saved value. Open" in run.stderr


@pytest.mark.parametrize("name", READ)
def test_what_is_plain_is_read_unasked(name):
    series = read(READ[name])
    assert is_clean(series)
    assert series.doubts == []


@pytest.mark.parametrize("name", ASKED)
def test_what_is_in_doubt_is_asked_and_the_answers_lead_to_the_series(name):
    loaded = sheets(ASKED[name])
    assert not list(outcomes(loaded, rounds=0))
    assert any(map(is_clean, outcomes(loaded)))


@pytest.mark.parametrize("name", [*READ, *ASKED])
def test_a_reading_once_stated_gives_the_same_series_with_no_column_guessed(name):
    loaded = sheets((READ | ASKED)[name])
    series = next(filter(is_clean, outcomes(loaded)))
    stated = Choices().with_flags(series.reading.flags)
    for choices, saved in ((stated, []), (Choices(), saved_texts(series.reading))):
        reading = interpret(*recalled(loaded, choices, saved))
        assert is_clean(again := reading.settled())
        assert again.index_cvs.keys() == series.index_cvs.keys()
        assert [c.name for c in reading.columns if c.guess] == []
    assert [guess for guess in again.guesses if "of the usual 4" not in guess.words] == []


@pytest.mark.parametrize("name", NO_INDEX)
def test_catches_alone_are_told_just_that(name):
    with pytest.raises(InputError) as refusal:
        read(NO_INDEX[name])
    assert str(refusal.value) == NO_INDEX_MESSAGE


def irrelevant_column(rng):
    """A heading that does not claim to be a series of this stock, or values that show it is not."""
    noise = rng.lognormal(0, rng.uniform(0.05, 0.6), YEAR.size)
    unrelated = [
        noise * 10.0 ** rng.integers(-2, 5),
        (noise * 10 ** rng.integers(1, 4)).round(),
        np.exp(np.log(noise).cumsum() / 3) * 10.0 ** rng.integers(-1, 4),
        rng.normal(0, 1, YEAR.size),
        rng.integers(1, 4, YEAR.size),
        rng.choice(["a", "b", "c"], YEAR.size),
        np.where(noise > 1, noise, np.nan),
        CATCH * noise,
        CATCH / INDEX * 1e-4,
        INDEX * noise / 5,
    ]
    telling = [YEAR + rng.random(), each("{}-05-17"), STEP + 1, 0 * STEP + 7, INDEX * 100, CATCH]
    harmless = [
        *("", "x", "V7", "Notes", "source", "code", "area", "region", "flag", "depth", "SST", "n"),
        *("price", "TAC", "F", "value", "weight", "total", "count", "rate", "ratio", "age", "id"),
        *(
            "cpue_se",
            "cv",
            "index lower",
            "upper",
            "survey n",
            "survey month",
            "catch share",
            "SSB",
        ),
        *("catch value", "landings price", "recruits", "mean length", "fuel index", "year class"),
        *("month", "season", "time", "date", "fleet", "gear", "type", "unit", "model"),
    ]
    if rng.random() < 0.25:
        headings = ["index2", "survey", "survey index", "abundance", *harmless[:5]]
        return rng.choice(headings), telling[rng.integers(len(telling))]
    values = [*unrelated, *telling]
    return rng.choice(harmless), values[rng.integers(len(values))]


@pytest.mark.parametrize("seed", range(8))
def test_an_irrelevant_column_never_changes_a_fit_in_silence(seed):
    rng, fitted = np.random.default_rng(seed), 0
    bases = [
        {"f": {"year": YEAR, "catch": CATCH, "cpue": INDEX}},
        {"f": {"Year": YEAR, "Landings (t)": CATCH, "Effort": CATCH / INDEX}},
        {"f": {"yr": YEAR, "ct": CATCH, "bt": INDEX}},
        {"f": {"timeC": YEAR, "obsC": CATCH, "timeI": YEAR + 0.5, "obsI": INDEX}},
        {"catch.csv": {"Yr": YEAR, "Catch": CATCH}, "cpue.csv": {"Yr": YEAR, "JPN_LL": INDEX}},
        {"one": {"Yr": YEAR, "Catch": CATCH}, "two": {"Yr": YEAR, "Index": INDEX}},
    ]
    for _ in range(60):
        files = {name: list(c.items()) for name, c in bases[rng.integers(len(bases))].items()}
        columns = files[rng.choice(list(files))]
        columns.insert(rng.integers(len(columns) + 1), irrelevant_column(rng))
        case = {
            name: down(",".join(h for h, _ in own), *(values for _, values in own))
            for name, own in files.items()
        }
        try:
            series = read(case)
        except InputError:
            continue
        # An index's unit does not matter to the fit.
        scaled = {name: x * INDEX[0] / x[0] for name, x in series.indices.items()}
        assert is_clean(replace(series, indices=scaled)), case
        fitted += 1
    assert fitted > 45


@pytest.mark.parametrize(
    ("case", "cvs"),
    [
        (beside("cv", CV), CV),
        (beside("CV (%)", 100 * CV), CV),
        (beside("cpue_se", CV * INDEX), CV),
        (beside("n,sd_log", 40, np.sqrt(np.log1p(CV**2))), CV),
        (down("year,catch,cv,cpue", YEAR, CATCH, CV, INDEX), None),
        (down("year,cpue,catch_cv,catch", YEAR, INDEX, CV, CATCH), None),
        (READ["long form with errors"], CV),
        (READ["errors under the index's name"], CV),
        (READ["errors first"], np.sqrt(np.expm1(CV**2))),
        ({"catch": CATCHES, "cpue": coded("A", INDEX), "se": coded("A", CV * INDEX)}, CV),
    ],
    ids=itertools.count(),
)
def test_errors_become_cvs(case, cvs):
    found = list(read(case).index_cvs.values())
    np.testing.assert_allclose(found, [] if cvs is None else [cvs])


@pytest.mark.parametrize(
    ("case", "share"),
    [
        (beside("year.cpue", YEAR + 0.875), 0.875),
        (beside("survey date", each("{}-07-02")), 0.5),
        (beside("survey date", each("10/15/{}")), 0.787),
        (beside("survey date", each("03/04/{}")), None),
        (beside("survey month", 3 + 0 * STEP), 2.5 / 12),
        (READ["quarters in one cell"], 0.625),
        (READ["months"], 0.5),
        (down("date,catch,cpue", each("{}-12-31"), CATCH, INDEX), None),
        (CLEAN, None),
    ],
    ids=itertools.count(),
)
def test_the_time_of_an_index_is_kept_where_the_table_gives_it(case, share):
    found = list(read(case).index_times.values())
    np.testing.assert_allclose(found, [] if share is None else [share + 0 * STEP], atol=0.005)


def test_each_index_has_its_own_years_and_errors():
    late = np.where(STEP < 20, YEAR + 5.25, np.nan)
    series = read(
        down(
            "timeC,obsC,timeI1,obsI1,cv,timeI2,obsI2,cv",
            *(YEAR, CATCH, YEAR, INDEX, CV, late, np.where(STEP < 20, SURVEY, np.nan), 0.4),
        )
    )
    np.testing.assert_allclose(series.indices["obsI2"], [np.nan] * 5 + [*SURVEY[:20]])
    assert (series.index_times.keys(), series.index_times["obsI2"][5]) == ({"obsI2"}, 0.25)
    assert [cvs[5] for cvs in series.index_cvs.values()] == [CV[5], 0.4]


def test_a_year_that_lacks_a_quarter_of_its_index_is_not_biased():
    rows = made.rows_of(YEAR.repeat(2), [1, 3] * 25, (INDEX[:, None] * [0.5, 1.5]).ravel())
    case = {"a": CATCHES, "b": "year,quarter,cpue\n" + made.lines(rows[:9] + rows[11:])}
    assert is_clean(read(case))


def test_surveys_in_rows_are_kept_apart():
    surveys = down("year,survey,index", YEAR + 0.2, "spring", INDEX) + down(
        "", YEAR + 0.8, "autumn", SURVEY
    )
    indices = read({"a": CATCHES, "b": surveys}).indices
    np.testing.assert_allclose(list(indices.values()), [INDEX, SURVEY])


def test_one_stock_of_hundreds_is_found_by_part_of_its_name():
    rows = [down("", f"ling {n}", YEAR, CATCH + n, INDEX) for n in range(1, 400)]
    loaded = sheets(
        "".join(["stock,year,catch,cpue\n", *rows, down("", "Bay cod", YEAR, CATCH, INDEX)])
    )
    with pytest.raises(QuestionError, match=r"(?s)holds 400 stocks.*375 more"):
        read_tables(loaded)
    with pytest.raises(QuestionError, match=r'meant\?\n  Bay cod:  --stock "Bay cod"\nAdd'):
        read_tables(loaded, Choices(stock=("cod",)))
    assert is_clean(read_tables(loaded, Choices(stock=("bay cod",))))


def test_no_sheet_is_dropped_in_silence_and_a_huge_one_spares_the_rest():
    stray = [[1], *[[]] * 60_000, [None] * 1500 + [2]]
    book = {"huge": stray, "old": DATA, "notes": [["By the institute"]], "data": DATA}
    loaded = sheets(made.xlsx(book, hidden=["old"]))
    series = read_tables(loaded)
    assert is_clean(series)
    for words in ('"huge" (it is too large', '"old" (it is hidden', '"notes" (it has no column'):
        assert any(words in note for note in series.notes)
    with pytest.raises(InputError, match="is hidden"):
        read_tables(loaded, Choices(sheet=("old",)))


@pytest.mark.parametrize(
    ("case", "flags", "message"),
    [
        (CLEAN, [("stock", "cod")], '--stock "cod" matches no column'),
        (CLEAN, [("catch", "cpue"), ("index", "cpue")], "both --catch and --index"),
        (CLEAN, [("sheet", "data")], 'no sheet "data"'),
        (ASKED["a stock in each file"], [("catch", "catch")], "Several columns are called"),
        (READ["one stock, named"], [("stock", "ling")], 'has no "ling"'),
        (
            {
                "a": down("stock,year,catch", "cod", YEAR, CATCH),
                "b": down("stock,year,cpue", "ling", YEAR, INDEX),
            },
            [("stock", "cod")],
            '"b" has no "cod"',
        ),
        (CLEAN.replace("2319", "-999"), [], "the catch of 2003 is missing"),
        (CLEAN.replace("2319", "2 k"), [], "is not a number"),
        (READ["months"].replace("2003,12,357", "2003,12,"), [], "2003 has 11 of the usual 12"),
        (
            down("year,landings,discards,cpue", YEAR, made.changed(CATCH, {7: ""}), 9, INDEX),
            [("catch", "landings"), ("catch", "discards")],
            '"landings" lacks 2003',
        ),
        (
            READ["across, as R writes it"].replace("2319", "x"),
            [],
            'row 2: "x" in "Landings" for 2003',
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_what_would_mislead_is_refused(case, flags, message):
    with pytest.raises(InputError, match=message):
        read(case, *flags)
