"""Nothing in a table is dropped in silence."""

import io
import struct
import zipfile

import numpy as np
import pytest

from harvest_core import InputError
from harvest_core.reading import Choices, QuestionError, interpret, read_tables, select
from harvest_core.reading.cells import is_number

from . import made_up_tables as made
from .helpers import harvest, harvest_json
from .made_up_tables import CATCH, DISCARDS, EFFORT, FOLDER, INDEX, LANDINGS, SURVEY, YEAR, down
from .table_layouts import ASKED, CATCHES, CLEAN, READ
from .test_layouts import irrelevant_column, is_clean, outcomes, read, sheets

PLACES = [
    *("Upper Bay", "Lower Bay", "Upper", "High Bank", "Low Head", "N", "N Coast", "S", "SE", "NW"),
    *("SD 25", "Min River", "Port Price", "Wind Point", "Days Cove", "Station Bay", "Rio Inferior"),
    *("Lake Superior", "El Nino Bank", "Cape Change", "USA/Canada", "Flag Island", "Gulf", "CV"),
]
UNITS = ["t", "lb", "lbs", "kg", "1000 t", "million lb", "n", "no", "t/yr", "thousand pounds"]
RATES = ["kg/h", "lb/day", "n/1000 hooks", "no/tow", "t", "lb", "n"]
BASES = [
    {"catch": CATCH, "cpue": INDEX},
    {"catch": CATCH, "cpue": INDEX, "survey": SURVEY},
    {"catch": CATCH, "effort": EFFORT},
    {"landings": LANDINGS, "discards": DISCARDS, "index": INDEX},
    {"catch east": made.TRAWL, "catch": made.GILLNET, "cpue": INDEX},
    {"catch": CATCH, "cpue west": INDEX, "cpue": SURVEY},
]


@pytest.mark.parametrize("seed", range(4))
def test_a_place_or_a_unit_in_a_heading_never_changes_a_fit_in_silence(seed):
    rng, unasked = np.random.default_rng(seed), 0
    for _ in range(60):
        base = BASES[rng.integers(len(BASES))]
        names = list(base)
        name = rng.choice([name for name in names if " " not in name])
        rate, summed = name in ("cpue", "survey", "index"), base[names[0]] is not CATCH
        if rng.random() < 0.7 or name == "effort":
            shape, word = rng.choice(["{} {}", "{}_{}", "{} ({})", "{1} {0}"]), rng.choice(PLACES)
        else:
            shape, word = rng.choice(["{} ({})", "{}_{}"]), rng.choice(RATES if rate else UNITS)
        names[names.index(name)] = shape.format(name, word)
        found = list(outcomes(sheets(down(",".join(["year", *names]), YEAR, *base.values()))))
        wanted = [INDEX, SURVEY] if any(x is SURVEY for x in base.values()) else [INDEX]
        right = [
            np.allclose(series.catch, CATCH)
            and len(series.indices) == len(wanted)
            and np.allclose(sorted(series.indices.values(), key=sum), wanted)
            for series in found
        ]
        assert any(right), names
        unasked += len(found) == 1 and not summed
    assert unasked > 20


def rows_named(account):
    spans = (span for one in account.left_out for span in one.rows)
    return {row for first, last in spans for row in range(first, last + 1)}


@pytest.mark.parametrize("seed", range(4))
def test_every_column_of_numbers_and_every_row_is_used_or_named(seed):
    rng, fitted = np.random.default_rng(seed), 0
    for _ in range(40):
        columns = [("year", YEAR), ("catch", CATCH), ("cpue", INDEX)]
        for _ in range(rng.integers(1, 4)):
            heading, values = irrelevant_column(rng)
            columns.insert(rng.integers(1, len(columns) + 1), (heading, values))
        body = down("", *(values for _, values in columns)).splitlines()
        padding = "," * (len(columns) - 1)
        for extra in rng.choice(["# 1990,5", f"checked{padding}", f"1980{padding}"], 2, False):
            body.insert(rng.integers(1, len(body)), extra)
        above = ["Cod", "r,0.4", "25"][: rng.integers(4)]
        lines = [*above, ",".join(h for h, _ in columns), *body, "Source: the ministry"]
        try:
            account = read("\n".join(lines)).account
        except InputError:
            continue
        fitted += 1
        named = [one.column for one in (*account.used, *account.left_out) if one.column]
        numeric = [
            heading or f"column {n}"
            for n, (heading, values) in enumerate(columns, 1)
            if any(is_number(made.cell(value)) for value in values)
        ]
        assert all(named.count(name) >= numeric.count(name) for name in numeric), lines
        data = {n for n, line in enumerate(lines, 1) if line[:4] in made.each("{}")}
        assert rows_named(account) == set(range(1, len(lines) + 1)) - data - {len(above) + 1}
    assert fitted > 20


@pytest.mark.parametrize("name", [*READ, *ASKED])
def test_in_every_layout_each_column_of_numbers_is_used_or_named(name):
    reading = interpret(select(sheets((READ | ASKED)[name]), Choices()), Choices())
    account = reading.account
    named = {(one.source, one.column) for one in (*account.used, *account.left_out)}
    assert {(c.source, c.name) for c in reading.columns if c.has_numbers} <= named
    assert reading.columns


def test_the_command_shows_the_data_and_what_it_left_out(tmp_path):
    table = down("stock,year,catch,cpue,TAC", "cod", YEAR, CATCH, INDEX, 2500)
    (file := tmp_path / "a.csv").write_text(f"Made up\n{table}ling,1999,1,1,1\n")
    command = ["fit", file, "--stock", "cod", "--estimator", "observation-error"]
    said = harvest(*command).stderr
    assert said.startswith("Data: 1996 ▂▃▅▆▇███▇▇▆▄▄▃▂▂▂▃▃▄▅▅▆▆▆ 2020  catch, 367 to 2,366\n")
    assert 'Left out of "a.csv": row 28 (only "cod" in "stock" is used).' in said
    account = harvest_json(*command)["account"]
    assert [(use["column"], use["role"]) for use in account["used"]] == [
        ("year", "year"),
        ("catch", "catch"),
        ("cpue", "index"),
    ]
    left_out = [one.get("rows") or one["column"] for one in account["left_out"]]
    assert left_out == [[[1, 1]], [[28, 28]], "TAC"]


def test_last_zeros_are_a_closure_only_if_an_index_or_the_user_says_so():
    assert read(CLEAN + "2021,0,1.9\n").years[-1] == 2021
    assert read(CLEAN + "2021,0,\n", ("last-zeros", "closed")).catch[-1] == 0
    assert rows_named(read(CLEAN + "2021,0,\n", ("last-zeros", "missing")).account) == {27}
    with pytest.raises(QuestionError, match="a catch of 0 and no index in 2021"):
        read_tables(sheets(CATCHES + "2021,0\n"), Choices(catches_alone=True))


def test_a_rescaled_copy_weighs_an_index_only_on_the_users_word():
    case = (FOLDER / "scaled_copy_sd.csv").read_bytes()
    assert read(case).index_cvs == {}
    assert list(read(case, ("se", "tb_sd")).index_cvs) == ["tb"]


def book(changes, headings="year,catch,cpue,notes", margin=0):
    rows = made.sheet(headings, YEAR, CATCH, INDEX, "")
    for (row, column), value in changes.items():
        rows[row - 1][column] = value
    return made.xlsx({"data": [[None] * margin + row for row in [[]] * margin + rows]})


def edited(content, member, old, new):
    source = zipfile.ZipFile(io.BytesIO(content))
    assert old in source.read(member)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            part = source.read(name)
            archive.writestr(name, part.replace(old, new) if name == member else part)
    return copy.getvalue()


def saved_as(result, content):
    return edited(content, "xl/worksheets/sheet1.xml", b"<v />", b"<v>%b</v>" % result)


def in_ods(cell):
    content = made.ods(
        {"notes": [["a"]], "data": made.sheet("year,catch,cpue", YEAR, CATCH, INDEX)}
    )
    return edited(content, "content.xml", b'office:value-type="float" office:value="1534.0"', cell)


# As LibreOffice marks one. An empty cell follows, to take the old one's closing mark.
ODS_ERROR = (
    b'xmlns:x="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" '
    b'table:formula="of:=#REF!" office:value-type="string" office:string-value="" '
    b'x:value-type="error"><text:p>#REF!</text:p></table:table-cell><table:table-cell'
)


def in_xls():
    """The last row's record of three numbers becomes one of its year and one of an error."""
    content = (FOLDER / "old_workbook.xls").read_bytes()
    start = content.index(struct.pack("<4H", 0x00BD, 24, 25, 0))
    year = struct.pack("<5HI", 0x027E, 10, 25, 0, 0, 2020 << 2 | 2)
    error = year + struct.pack("<5H4B", 0x0205, 10, 25, 1, 0, 23, 1, 0, 0)
    return content[:start] + error + content[start + len(error) :]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: book({(26, 1): "#REF!"}), "cell B26 holds the error #REF!. Mend it"),
        (lambda: book({(26, 1): "#N/A"}, margin=2), "cell D28 holds the error #N/A"),
        (lambda: book({(26, n): "#REF!" for n in range(3)}), "cell A26 holds the error"),
        (lambda: book({(9, 2): "#DIV/0!"}), "cell C9 holds the error #DIV/0!"),
        (lambda: book({(n, 0): f"=A{n - 1}+1" for n in range(3, 27)}), "cell A3 holds a formula"),
        (lambda: book({(n, 3): "=B2" for n in range(2, 27)}, "year,catch,cpue,Net"), "cell D2"),
        (lambda: saved_as(b"0", book({(26, 1): "=B25-69"})), "cell B26 holds a formula"),
        (lambda: in_ods(b'table:formula="of:=1+1"'), "cell B26 holds a formula"),
        (lambda: in_ods(ODS_ERROR), "cell B26 holds the error #REF!"),
        (in_xls, "cell B26 holds the error #REF!"),
    ],
)
def test_a_broken_cell_is_not_an_empty_one(make, message):
    with pytest.raises(InputError, match=message):
        read(make())


def test_broken_cells_that_cannot_matter_are_passed_over():
    assert is_clean(read(book({(5, 3): "#REF!", (6, 3): "=1+1"})))
    assert is_clean(read(saved_as(b"1534", book({(26, 1): "=B25-69"}))))
    assert "#N/A was taken for no value: C9." in read(book({(9, 2): "#N/A"})).notes[0]
    uncomputed = (FOLDER / "formulas_never_computed.xlsx").read_bytes()
    account = read(uncomputed, ("catch", "landings")).account
    assert [one.column for one in account.left_out] == ["discards", "total catch"]
