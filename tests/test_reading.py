"""Catch tables as people save them."""

import datetime
import io
import zipfile

import numpy as np
import pytest

from harvest_core import InputError
from harvest_core.reading import assign_roles, extracts_of, read_series, read_tables, sheets_of
from harvest_core.reading.sources import series_from

from . import made_up_tables

YEARS = list(range(1994, 2004))
CATCH = [950.0, 1234.0, 2210.5, 3100.0, 2875.25, 1990.0, 1500.0, 0.0, 1420.0, 1610.0]
INDEX = [1.52, 1.41, np.nan, 0.98, 0.805, 0.77, 0.9, 1.125, 1.2, 1.31]
ROWS = list(zip(YEARS, CATCH, INDEX, strict=True))


def lines(shape="{y},{c:g},{i}", header="year,catch,index", blank="", rows=ROWS):
    body = [
        shape.format(y=y, n=(y + 1) % 100, c=c, i=blank if np.isnan(i) else i) for y, c, i in rows
    ]
    return "\n".join([header, *body]) + "\n"


def read(*contents, decimal="auto", **chosen):
    files = [c.encode() if isinstance(c, str) else c for c in contents]
    sheets = [sheet for n, content in enumerate(files) for sheet in sheets_of(f"f{n}", content)]
    columns, notes = assign_roles(extracts_of(sheets), chosen)
    return read_series(columns, decimal, notes)


def xlsx(*sheets):
    return made_up_tables.xlsx({f"s{n}": rows for n, rows in enumerate(sheets)})


def ods(rows, repeats=1):
    return made_up_tables.ods({"data": rows}, repeats=repeats)


def european(content):
    return content.translate(str.maketrans(",.", ".,"))


HEADINGS = ("Year", "Catch (t)", "CPUE")
SAME_DATA = {
    "plain": lines(),
    "utf-16 tabs": lines().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "byte-order mark": lines().encode("utf-8-sig"),
    "code page": lines(header="Année,Débarquements (t),Indice").encode("cp1252"),
    "decimal commas": european(lines("{y};{c:g};{i}", "YEAR;LANDINGS;Cpue")),
    "european thousands": european(lines("{y};{c:,.2f};{i}", "Jahr;Fang;Index")),
    "quoted thousands": lines('{y},"{c:,g}",{i}'),
    "spaces in thousands": lines("{y};{c:_g};{i}", "year;catch;index").replace("_", "\u00a0"),
    "spaced": lines("  {y}  {c:9g} {i}", "time catch (t) cpue", "NA"),
    "mixed tabs and spaces": lines("{y}\t{c:g}\t{i}", "Year\tCatch   Index", "-"),
    "markdown": lines("| {y} | {c:g} | {i} |", "| year | catch | index |\n|---|---|---|"),
    "title and comments": "Cod, 1994, to 2003\n\n# by the institute\n"
    + lines().replace("\n1998", "\n\n#x\n,,\n1998"),
    "commented heading": lines("{y} {c:g} {i}", "# year catch index", "NaN"),
    "row of units": lines(header="Year,Catch,CPUE\n,(tonnes),(kg/hour)"),
    "units in headings": lines(header='Fishing year,"Total catch\n[t/year]",Catch per unit effort'),
    "totals": lines() + "Total,16889.75,\nSource: the ministry\n",
    "nameless totals": lines() + ",16889.75,\n",
    "seasons": lines("{y}/{n:02},{c:g},{i}", "Season,Catch,Index"),
    "unsorted": lines(rows=ROWS[::2] + ROWS[::-2], blank="n/a"),
    "extra columns": lines("x,{y},7.5,{c:g},{i},0.2", "area,year,temperature,catch,cpue,cpue_cv"),
    "about the survey": lines(
        "All,{y},{c:g},{i},{y},40,0.5", "area,year,catch,cpue,survey year,Survey effort,cpue_lo"
    ),
    "row names": "year catch index\n"
    + "".join(
        f'"{n}" {line}\n'
        for n, line in enumerate(lines("{y} {c:g} {i}", blank="NA").splitlines()[1:], 1)
    ),
    "excel's separator line": "sep=;\n" + lines().replace(",", ";"),
    "xlsx": xlsx([["Notes"]], [["Cod"], [], HEADINGS, *ROWS, ["Sum", 1]]),
    "xlsx dates": xlsx([HEADINGS, *((datetime.date(y, 1, 1), c, i) for y, c, i in ROWS)]),
    "xlsx in two sheets": xlsx(
        [HEADINGS[:2], *(r[:2] for r in ROWS)], [HEADINGS[::2], *(r[::2] for r in ROWS)]
    ),
    "ods": ods([["Cod"], HEADINGS, *ROWS]),
}


@pytest.mark.parametrize("name", SAME_DATA)
def test_the_same_data_however_it_is_saved(name):
    series = read(SAME_DATA[name])
    assert (series.years.tolist(), series.catch.tolist()) == (YEARS, CATCH)
    np.testing.assert_array_equal(list(series.indices.values()), [INDEX])


def test_two_files_are_joined_on_year_and_say_what_they_assume():
    indices = lines("{y},{i}", "Year,North", rows=[(1990, 0, 1), *ROWS[:0:-1]])
    series = read(indices, lines("{y},{c:g}", "Year,Catch"))
    np.testing.assert_array_equal(series.indices["North"], [np.nan, *INDEX[1:]])
    assert "taken for an abundance index" in series.notes[0]
    assert "outside the years of catch" in series.notes[1]
    assert series.source == "f0, f1"


def test_an_unknown_column_is_named_and_can_be_made_an_index():
    content = lines("{y},{c:g},{i},7.{n}", "year,catch,cpue,geom")
    assert read(content).notes[-1] == 'Left out of "f0": the column "geom" (not recognised).'
    assert list(read(content, GEOM="index").indices) == ["geom"]


def test_effort_stands_in_for_an_index():
    series = read(lines("{y},{c:g},50", "year,catch (1000 t),effort (days)"))
    assert series.indices["catch / effort"][:2].tolist() == [19, 24.68]
    assert series.catch_unit == "kt"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines().replace(",3100,", ",,"), "row 5: the catch of 1997 is missing"),
        (lines(rows=ROWS[:3] + ROWS[4:]), "row 4: 1996 is not followed by 1997"),
        (lines().replace("1997", "1995"), "row 5: 1995 is repeated from row 3"),
        (lines().replace("3100", "-3100"), 'row 5: "-3100" in "catch" is negative'),
        (lines().replace("0.98", "0"), 'row 5: "0" in "index" is zero'),
        (lines().replace("3100", "31OO"), 'row 5: "31OO" in "catch" is not a number'),
        (lines().replace("1994", "199A"), 'row 2: "199A" is not a year'),
        (lines().replace("2003", "2OO3"), 'row 11: "2OO3" is not a year'),
        (lines().replace("3100", "3,100"), "row 5 has 4 cells under 3 headings"),
        (lines("{y},{c:g},{i},", "year,catch,index,").replace("3100", "3,100"), "row 5 has 4"),
        (lines("{y} {c:g} {i}", "year catch index"), "row 4 has 2 cells under 3 headings"),
        (lines(rows=ROWS[:4]), "row 5: the series ends here after 4 years, which is too short"),
        (lines("{y},{c},5,{i}", "year,catch,landings,index"), "alone:  --catch landings"),
        (lines("{y};{c:,.0f};7", "year;catch;index"), '"1,234" in "catch" could be 1.234 or 1234'),
        (european(lines("{y};{c:,.0f};7", "year;catch;index")), "could be 1.234 or 1234"),
        (
            lines("{y};{i};80", "Jahr;Fang;Aufwand", rows=[(y, 0, 1.481) for y in YEARS]),
            "1.481 or 1481",
        ),
        (
            lines("{y},{c:g},{i},", "year,catch,cpue,notes").replace("3100", "3,100"),
            "row 5 has 4 cells",
        ),
        (lines().replace("2003", "* 2003"), 'row 11: "* 2003" is not a year'),
        (lines("{y},{c}", "year,catch"), "no abundance index or effort"),
        (lines(header=""), "--catch 2"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0", "protected by a password"),
        (xlsx([HEADINGS, *ROWS])[:-200], "damaged"),
        (b"1" * 5_000_001, "limit of 5 MB"),
        (ods([ROWS[0] * 100], repeats=10**9), "too large"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_read_is_named(content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_a_doubt_is_settled_by_the_user():
    content = lines("{y};{c:,.0f};7", "year;catch;index")
    assert [read(content, decimal=mark).catch[1] for mark in ("point", "comma")] == [1234, 1.234]
    both = lines("{y},{c},5,{i}", "year,catch,landings,index")
    assert read(both, landings="catch").catch[0] == 5


def test_an_over_compressed_workbook_is_refused_unopened():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", bytes(30_000_000))
    with pytest.raises(InputError, match="unpacks to over 20 MB"):
        read(buffer.getvalue())


def test_the_survey_after_the_last_catch_is_kept_with_its_cv_and_time():
    rows = [f"{2000 + n},{100 + 7 * n},{9 - n / 2},0.2,4" for n in range(10)]
    text = "\n".join(["year,catch,survey,cv,survey month", *rows, "2010,,3.5,0.4,10", "2011,,3,,"])
    series = read_tables(sheets_of("a.csv", text.encode()))
    assert series.years[-1] == 2009
    assert series.next_indices == {"survey": 3.5}
    assert series.next_index_cvs == {"survey": 0.4}
    assert series.next_index_times == {"survey": pytest.approx(9.5 / 12, abs=0.01)}
    assert series.index_cvs["survey"].tolist() == [0.2] * 10
    assert "Index values outside the years of catch were not used: 2011." in series.notes


def test_catches_alone_are_read_only_when_that_is_allowed():
    table = {"year": range(2000, 2010), "catch": [100 + 7 * n for n in range(10)]}
    series = series_from(table, "auto", {"catches_alone": True})
    assert series.indices == {}
    assert series.catch.tolist() == table["catch"]
    with pytest.raises(InputError, match="no abundance index"):
        series_from(table, "auto", {})
