"""A reading can always be stated, and a proposal knows which of its parts are guesses."""

import json
import shlex

import numpy as np
import pytest

import harvest_core
from harvest_core import InputError, load_scenario, scenario_to_toml
from harvest_core.reading import (
    Choices,
    QuestionError,
    interpret,
    read_tables,
    recalled,
    saved_texts,
    select,
)
from harvest_core.scenario import scenario_from_toml

from . import made_up_tables as made
from .helpers import harvest, harvest_json
from .made_up_tables import (
    CATCH,
    CV,
    DISCARDS,
    FOLDER,
    GILLNET,
    INDEX,
    LANDINGS,
    OTHER_CATCH,
    OTHER_INDEX,
    STEP,
    SURVEY,
    TRAWL,
    YEAR,
    changed,
    down,
)
from .random_tables import random_table
from .table_layouts import CLEAN, INDICES, across, beside, headed, stacked
from .test_layouts import is_clean, outcomes, read, sheets

QUICK = ("--estimator", "observation-error")


@pytest.mark.parametrize("seed", range(6))
def test_the_true_reading_gives_the_series_and_a_proposal_with_no_guess_is_right(seed):
    rng, sure, guessed = np.random.default_rng(seed), 0, 0
    for _ in range(100):
        table = random_table(rng)
        loaded = sheets(table.files)
        stated = Choices().with_flags(table.flags)
        assert table.is_in(read_tables(loaded, stated)), (table.files, table.flags)
        proposed = interpret(select(loaded, Choices()), Choices())
        if proposed.series and not proposed.guesses:
            assert table.is_in(proposed.series), table.files
            sure += 1
        guessed += bool(proposed.series and proposed.guesses)
    assert min(sure, guessed) >= 3


@pytest.mark.parametrize(
    "case", [CLEAN, headed("Year,Landings (t),Survey index"), beside("cv", CV), beside("row", STEP)]
)
def test_a_plain_table_has_no_guess(case):
    assert read(case).guesses == []


def questions_of(case, *flags):
    try:
        return read(case, *flags).doubts
    except QuestionError as error:
        return error.questions


HALVED = np.where(STEP < 12, INDEX, INDEX / 2)
SHARE = 0.5 + 0.2 * np.sin(STEP)
DOUBTS = {
    "in the catch's unit": down(
        "year,kept_kg,Dumped kg,cpue", YEAR, LANDINGS, DISCARDS, INDEX
    ).replace("kept", "catch"),
    "of the catch's size": down("year,landings,slipped,cpue", YEAR, LANDINGS, DISCARDS, INDEX),
    "in a file of its own": {
        "a": down("year,catch (t),cpue", YEAR, LANDINGS, INDEX),
        "b": down("year,slipped (t)", YEAR, DISCARDS),
    },
    "a product of named indices": down(
        "year,catch,index presence,index positive,index",
        *(YEAR, CATCH, SHARE.round(3), (INDEX / SHARE).round(3), INDEX),
    ),
    "a product with an unknown name": down(
        "year,catch,cpue north,cpue south,both", YEAR, CATCH, SHARE, INDEX / SHARE, INDEX
    ),
    "logarithms under a plain heading": down("year,catch,index", YEAR, CATCH, np.log(INDEX)),
    "logarithms in a bracket": down("year,catch,Index (ln)", YEAR, CATCH, np.log(INDEX)),
    "logarithms to base 10": down("year,catch,log10 cpue", YEAR, CATCH, np.log10(INDEX)),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_guess_that_could_matter_is_asked_about(name):
    assert questions_of(DOUBTS[name])
    assert any(map(is_clean, outcomes(sheets(DOUBTS[name]))))


@pytest.mark.parametrize(
    "codes", [1 + (STEP >= 12), np.where(STEP < 12, "Ada", "Bo"), 101 + 104 * (STEP >= 12)]
)
def test_a_code_across_which_an_index_jumps_may_split_it(codes):
    case = down("year,catch,ship,cpue", YEAR, CATCH, codes, HALVED)
    assert "jumps by a factor of" in questions_of(case)[0].words
    series = read(case, ("split", "ship"))
    assert (series.catch.tolist(), series.doubts) == (CATCH.tolist(), [])
    np.testing.assert_allclose(np.nansum(list(series.indices.values()), axis=0), HALVED)
    assert [np.isfinite(index).sum() for index in series.indices.values()] == [12, 13]
    assert questions_of(down("year,catch,ship,cpue", YEAR, CATCH, codes, INDEX)) == []


def test_surveys_in_alternate_years_are_told_apart():
    case = down("year,catch,code,cpue", YEAR, CATCH, 1 + STEP % 2, INDEX * (1 + 2 * (STEP % 2)))
    assert questions_of(case)[0].answers[1].flags == [("split", "code")]


@pytest.mark.parametrize("errors", ["dep_cv", "cv", "SE (dep)"])
def test_a_column_with_its_own_errors_may_be_a_survey(errors):
    (question,) = questions_of(beside(f"dep,{errors}", SURVEY, CV))
    both = read(beside(f"dep,{errors}", SURVEY, CV), *question.answers[1].flags)
    assert (list(both.indices), list(both.index_cvs)) == (["cpue", "dep"], ["dep"])


@pytest.mark.parametrize("place", [0, 7, 12, 23, 24])
@pytest.mark.parametrize("factor", [0.1, 10])
def test_one_wild_value_of_an_index_is_named_by_its_year(place, factor):
    case = down("year,catch,cpue", YEAR, CATCH, changed(INDEX, {place: INDEX[place] * factor}))
    (question,) = questions_of(case)
    assert f'"cpue" in {YEAR[place]:.0f}' in question.words
    kept, dropped = (read(case, *answer.flags) for answer in question.answers)
    assert kept.doubts == dropped.doubts == []
    assert kept.indices["cpue"][place] == pytest.approx(INDEX[place] * factor)
    assert np.isnan(dropped.indices["cpue"]).tolist() == (place == STEP).tolist()


@pytest.mark.parametrize(
    ("place", "factor"), [(0, 10), (5, 4), (6, 0.1), (7, 0), (24, 4), (24, 0.1)]
)
def test_one_wild_catch_is_named_by_its_year(place, factor):
    catch = changed(CATCH, {place: CATCH[place] * factor})
    (question,) = questions_of(down("year,catch,cpue", YEAR, catch, INDEX))
    assert f"the catch of {YEAR[place]:.0f}" in question.words


def test_a_unit_that_changes_down_a_column_is_asked_about():
    case = down("year,catch,cpue", YEAR, np.where(STEP < 8, 1000, 1) * CATCH, INDEX)
    (question,) = read(case).doubts
    assert "From 2003 to 2004" in question.words
    assert not read(case, *question.answers[0].flags).doubts


def test_areas_such_as_4a_label_the_rows():
    parts = ((YEAR, "4a", LANDINGS, INDEX), (YEAR, "4b", DISCARDS, INDEX))
    (question,) = questions_of(case := stacked("year,area,landings,cpue", *parts))
    assert is_clean(read(case, *question.answers[0].flags))


def test_errors_that_the_user_names_go_with_the_index_before_them():
    case = down(
        "year,catch,cpue,Herwig,WH se", YEAR, CATCH, INDEX, OTHER_INDEX, OTHER_INDEX[::-1] / 5
    )
    series = read(case, ("index", "cpue"), ("index", "Herwig"), ("se", "WH se"))
    assert list(series.index_cvs) == ["Herwig"]


def test_a_wild_value_that_something_else_bears_out_is_not_doubted():
    spike = np.where(STEP == 10, 5, 1)
    for case in (
        down("year,catch,effort", YEAR, CATCH * spike, CATCH / INDEX * spike),
        down("year,catch,cpue", YEAR, CATCH * spike, INDEX * np.where(STEP > 10, 0.5, 1)),
        down("year,catch,cpue,survey", YEAR, CATCH, INDEX * spike, SURVEY * spike),
        down("year,catch,cpue,cv", YEAR, CATCH, INDEX * spike, np.where(spike > 1, 1.2, 0.2)),
    ):
        assert questions_of(case) == []


def test_an_open_question_makes_the_fit_unsafe_until_it_is_answered(tmp_path):
    command = ["fit", FOLDER / "released_beside_landed.csv", *QUICK]
    run = harvest(*command, "--format", "json", "--save", saved := tmp_path / "a.toml")
    found = json.loads(run.stdout)
    assert run.stderr.startswith(f"Guess: {found['guesses'][0]}\n")
    assert (run.exit_code, found["unsafe"], load_scenario(saved).history.unsafe) == (0, True, True)
    assert "unsafe until a question" in found["finding"]["headline"]
    # What was not answered is asked again next year.
    assert harvest_json(*command, "--update", saved)["questions"] == found["questions"]
    answered = harvest_json(*command, *found["questions"][0]["answers"][1]["flags"])
    assert (answered["unsafe"], answered["guesses"], answered["questions"]) == (False, [], [])
    assert answered["data"]["catch"] == CATCH.tolist()


def test_the_reading_that_is_printed_leaves_nothing_to_guess():
    command = ["fit", FOLDER / "synthesis_catch.csv", FOLDER / "synthesis_index.csv", *QUICK]
    (line,) = [one for one in harvest(*command).stderr.splitlines() if one.startswith("Reading")]
    first, again = harvest_json(*command), harvest_json(*command, *shlex.split(line)[1:])
    assert (len(first["guesses"]), again["guesses"]) == (2, [])
    assert (again["data"], again["reading"]) == (first["data"], first["reading"])


REPORTS = stacked(
    "key,report,year,catch,cpue",
    (871, "doc-17", YEAR, OTHER_CATCH, OTHER_INDEX),
    (902, "", YEAR, CATCH, INDEX),
)


@pytest.mark.parametrize("only", ["report=", "REPORT=", "key=902", "key=902.0", "1=902"])
def test_only_acts_before_anything_is_guessed(only):
    series = read(REPORTS, ("only", only))
    assert is_clean(series)
    assert series.guesses == []


def test_values_of_one_column_add_and_several_columns_narrow():
    case = stacked(
        "area,gear,status,year,catch,cpue",
        ("bay", "trawl", "final", YEAR, TRAWL, INDEX),
        ("bay", "net", "final", YEAR, GILLNET, ""),
        ("bay", "pots", "final", YEAR, 99, ""),
        ("bay", "net", "draft", YEAR, 5, ""),
        ("reef", "net", "final", YEAR, OTHER_CATCH, OTHER_INDEX),
    )
    wanted = ["area=bay", "gear=trawl", "gear=net", "status=final"]
    assert is_clean(read(case, *(("only", text) for text in wanted)))
    late = read(CLEAN, *(("only", f"year={year:.0f}") for year in YEAR[10:]))
    assert late.catch.tolist() == CATCH[10:].tolist()
    with pytest.raises(InputError, match='no row with "area=reef" and "gear=pots"'):
        read(case, ("only", "area=reef"), ("only", "gear=pots"))
    with pytest.raises(InputError, match=r'no "sea" in "area"\. Choose from "bay" and "reef"'):
        read(case, ("only", "area=sea"))
    with pytest.raises(InputError, match=r'--split "ship" matches no column\. Choose from "area"'):
        read(case, ("split", "ship"))


@pytest.mark.parametrize(
    "headings",
    [
        "Spain kg,France kg",
        "north_kg,dumped_kg",
        '"A (kg, gutted)","B (kg, whole)"',
        "Catch kg,B kg",
    ],
)
def test_two_columns_in_one_unit_are_added_up(headings):
    case = down(f"year,{headings},cpue", YEAR, TRAWL, GILLNET, INDEX)
    series = read(case, ("catch", "2"), ("catch", "3"))
    assert (is_clean(series), series.catch_unit, series.doubts) == (True, "kg", [])


def test_the_users_word_on_a_unit_goes_before_the_headings():
    case = down("year,a (t),b (boxes of fish),cpue", YEAR, TRAWL, GILLNET, INDEX)
    series = read(case, ("catch", "2"), ("catch", "3"), ("catch-unit", "kg"))
    assert (is_clean(series), series.catch_unit) == (True, "kg")


@pytest.mark.parametrize(
    "case",
    [
        down("year,trawl,landed value,revenue,cpue", YEAR, CATCH, 3 * TRAWL, 2 * GILLNET, INDEX),
        down("year,xa,Landings (€),Catch USD,cpue", YEAR, CATCH, 3 * TRAWL, 2 * GILLNET, INDEX),
        {
            "a": stacked(
                "year,type,tonnes,value",
                (YEAR, "Landings", LANDINGS, 3 * TRAWL),
                (YEAR, "Discards", DISCARDS, GILLNET),
            ),
            "b": INDICES,
        },
        {
            "a": stacked("year,unit,landings", (YEAR, "t", CATCH), (YEAR, "USD", 3 * TRAWL)),
            "b": INDICES,
        },
        down("year,catch (t),Captura (soles),Receita,cpue", YEAR, CATCH, TRAWL, GILLNET, INDEX),
    ],
    ids=range(5),
)
def test_no_answer_makes_money_a_catch(case):
    found = list(outcomes(sheets(case)))
    assert any(map(is_clean, found))
    assert all(any(np.allclose(s.catch, x) for x in (CATCH, LANDINGS, DISCARDS)) for s in found)


@pytest.mark.parametrize(
    "case",
    [
        down(
            "year,ling catch,ling biomass,cod catch,cod biomass",
            YEAR,
            OTHER_CATCH,
            OTHER_INDEX,
            CATCH,
            INDEX,
        ),
        down("year,catch,cpue,catch.1,cpue.1", YEAR, OTHER_CATCH, OTHER_INDEX, CATCH, INDEX),
        down(
            "year,Landings_A,Landings_B,Index_A,Index_B",
            YEAR,
            OTHER_CATCH,
            CATCH,
            OTHER_INDEX,
            INDEX,
        ),
        {"a": down("year,catch,cpue", YEAR, OTHER_CATCH, OTHER_INDEX), "b": CLEAN},
    ],
    ids=range(4),
)
def test_choosing_a_stocks_catch_leaves_out_the_other_stocks_indices(case):
    (question,) = questions_of(case)
    chosen = [read(case, *answer.flags) for answer in question.answers if len(answer.flags) == 1]
    assert [is_clean(series) for series in chosen] == [False, True]
    np.testing.assert_allclose(*chosen[0].indices.values(), OTHER_INDEX)


def test_an_index_in_another_stocks_name_is_left_out_as_a_guess():
    series = read(down("year,Cod catch,Cod CPUE,Ling CPUE", YEAR, CATCH, INDEX, OTHER_INDEX))
    assert is_clean(series)
    assert '"Ling CPUE"' in series.guesses[0].words


def test_rows_that_only_a_status_tells_apart_can_be_added_up():
    parts = (
        (YEAR, "Industrial", "Reported", 0.7 * LANDINGS),
        (YEAR, "Industrial", "Unreported", DISCARDS),
        (YEAR, "Artisanal", "Reported", 0.3 * LANDINGS),
    )
    case = {"a": stacked("year,sector,reporting_status,tonnes", *parts), "b": INDICES}
    (question,) = questions_of(case)
    assert is_clean(read(case, *question.answers[0].flags))


def test_a_stock_with_no_index_does_not_get_anothers():
    case = down("year,cod catch,ling catch,ling cpue", YEAR, CATCH, OTHER_CATCH, OTHER_INDEX)
    with pytest.raises(InputError, match="no abundance index"):
        read(case, ("catch", "cod catch"))


def quarters(*lacking):
    year, quarter, catch = made.split(4)
    rows = [
        row
        for fleet, share in (("trawl", 0.75), ("net", 0.25))
        for row in made.rows_of(year, quarter, fleet, catch * share)
        if tuple(row[:3]) not in lacking
    ]
    return {"a": "year,quarter,fleet,catch\n" + made.lines(rows), "b": INDICES}


def test_a_fleet_with_no_row_for_a_quarter_keeps_the_rest_of_its_catch():
    idle = read(quarters((2020, 4, "net"), (1996, 1, "net"), (2003, 2, "net")), ("sum", "fleet"))
    parts = made.split(4)[2].reshape(-1, 4) / 4
    lost = {0: parts[0, 0], 7: parts[7, 1], 24: parts[24, 3]}
    np.testing.assert_allclose(idle.catch, [c - lost.get(n, 0) for n, c in enumerate(CATCH)])
    assert idle.doubts == []
    # If every fleet lacks it, the year is not in yet. If the main one lacks most, it may not be.
    assert read(quarters((2020, 4, "net"), (2020, 4, "trawl")), ("sum", "fleet")).years[-1] == 2019
    late = quarters((2020, 3, "trawl"), (2020, 4, "trawl"))
    question = questions_of(late, ("sum", "fleet"))[0]
    assert read(late, ("sum", "fleet"), *question.answers[1].flags).years[-1] == 2019


@pytest.mark.parametrize(
    "case",
    [
        "Name,Cod\nM,0.2\n"
        + across(["Year"], ["Catch", CATCH], ["Index", INDEX])
        + "Units,thousand tonnes\n",
        "Units,thousand tonnes\n" + across(["Year"], ["Catch", CATCH], ["Index", INDEX]),
        "Stock:,cod\nCatch units:,1000 t\n\n" + CLEAN,
        "# units: kt\n" + CLEAN,
        "Index units,t\nUnit,kt\n" + CLEAN,
    ],
    ids=range(5),
)
def test_a_row_of_settings_gives_the_unit(case):
    series = read(case)
    assert (is_clean(series), series.catch_unit) == (True, "kt")


def test_rows_by_age_are_no_series_whether_longer_or_shorter_than_the_years():
    for ages in (12, 40):
        below = made.lines([["", *range(1, ages)], ["Vuln Index 1", 0, 0.5, *[1] * (ages - 3)]])
        assert is_clean(read(across(["Year"], ["Catch", CATCH], ["Index", INDEX]) + below))


def test_errors_that_the_user_names_go_with_the_indices_in_their_order():
    case = down("year,catch,a,b,x,y", YEAR, CATCH, INDEX, SURVEY, CV, 2 * CV)
    series = read(case, ("index", "a"), ("index", "b"), ("cv", "x"), ("cv", "y"))
    np.testing.assert_allclose([series.index_cvs[name] for name in "ab"], [CV, 2 * CV])


def yearly(years, headings="stock,year,landings,discards,xq,cpue", *more):
    """Two stocks, to the given count of years."""
    cod = [x[:years] for x in (YEAR, LANDINGS, DISCARDS, SURVEY, INDEX, *more)]
    ling = [x[:years] for x in (YEAR, OTHER_CATCH, DISCARDS, SURVEY, OTHER_INDEX, *more)]
    return stacked(headings, ("ling", *ling), ("cod", *cod))


STATED = ["--stock", "cod", "--catch", "landings", "--catch", "discards", "--catch-unit", "kg"]


def test_next_years_table_needs_no_flags(tmp_path):
    (old := tmp_path / "2019.csv").write_text(yearly(24))
    (new := tmp_path / "2020.csv").write_text(yearly(25))
    harvest_json("fit", old, *STATED, *QUICK, "--save", saved := tmp_path / "cod.toml")
    fishery = load_scenario(saved)
    assert scenario_from_toml(scenario_to_toml(fishery).encode()) == fishery
    found = harvest_json("fit", new, "--update", saved, "--save", later := tmp_path / "later.toml")
    assert (found["data"]["catch"], found["guesses"]) == (CATCH.tolist(), [])
    assert load_scenario(later).history.reading == fishery.history.reading
    assert load_scenario(later).units.biomass == "kg"
    assert is_clean(harvest_core.fit(new, update=saved).series)
    # A flag goes before what was saved.
    other = harvest_json("fit", new, "--update", saved, "--catch", "landings", "--index", "xq")
    assert (other["data"]["catch"], [*other["data"]["indices"]]) == (LANDINGS.tolist(), ["xq"])


def next_year(before, flags, after):
    texts = saved_texts(read(before, *flags).reading)
    return interpret(*recalled(sheets(after), Choices(), texts))


def test_only_what_has_changed_in_the_columns_is_asked_or_guessed():
    flags = [("stock", "cod"), ("catch", "landings"), ("catch", "discards")]
    headings = "stock,year,landings,discards,xq,cpue"
    more = next_year(yearly(24), flags, yearly(25, f"{headings},recreational", TRAWL))
    assert "recreational" in more.questions[0].answers[0].words + more.questions[0].answers[1].words
    survey = next_year(yearly(24), flags, yearly(25, f"{headings},survey", SURVEY[::-1]))
    assert (list(survey.series.indices), survey.guesses) == (["cpue", "survey"], [])
    assert survey.series.catch.tolist() == CATCH.tolist()
    fewer = next_year(yearly(24), flags, down("year,landings,cpue", YEAR, LANDINGS, INDEX))
    assert '"discards", which is not there' in fewer.guesses[0].words
    numbered = [("catch", "2"), ("index", "3")]
    assert is_clean(next_year(headed(""), numbered, headed("")).settled())
    assert next_year(headed(""), numbered, down("", YEAR, SURVEY, CATCH, INDEX)).questions


def test_a_saved_unit_does_not_overrule_another_heading():
    before = headed("year,catch (boxes),cpue")
    assert next_year(before, [("catch-unit", "kg")], before).series.catch_unit == "kg"
    after = next_year(before, [("catch-unit", "kg")], headed("year,catch (t),cpue"))
    assert after.series.catch_unit == "t"


def test_the_reading_of_a_very_wide_table_is_saved_in_a_few_words():
    others = [(f"catch of stock {n}", OTHER_CATCH + n) for n in range(150)]
    case = down(
        ",".join(["year,cod catch,cpue", *dict(others)]), YEAR, CATCH, INDEX, *dict(others).values()
    )
    assert len(saved_texts(read(case, ("catch", "cod catch")).reading)) == 4
    assert is_clean(next_year(case, [("catch", "cod catch")], case).settled())
