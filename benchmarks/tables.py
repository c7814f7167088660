"""Reading the largest tables that are allowed."""

import csv
import io
import itertools
import statistics
from collections.abc import Iterable, Iterator

import numpy as np
import openpyxl

from harvest_core import InputError
from harvest_core.reading import MAX_UPLOAD_BYTES, Choices, read_draws, read_tables, sheets_of

from .common import Row, seconds

_RANDOM = np.random.default_rng(0)
_YEARS = range(1950, 2021)


def _stocks(extra: int) -> Iterator[list[object]]:
    yield ["stock", "year", "catch", "cpue", *(f"other {n}" for n in range(extra))]
    for stock, year in ((stock, year) for stock in itertools.count() for year in _YEARS):
        catch, index, *rest = _RANDOM.lognormal(0, 0.5, 2 + extra).round(3).tolist()
        yield [f"s{stock}", year, round(1000 * catch), index, *rest]


def _fishstat() -> Iterator[list[object]]:
    years = (cell for year in _YEARS for cell in (f"[{year}]", "S"))
    yield ["Country (Name)", "ASFIS species (Name)", "Unit (Name)", *years]
    for n in itertools.count():
        catches = _RANDOM.integers(0, 9000, len(_YEARS)).tolist()
        cells = (cell for catch in catches for cell in (catch, "E" if catch % 9 == 0 else ""))
        yield [f"Land {n % 20}", f"s{n // 20}", "Tonnes - live weight", *cells]


def _draws() -> Iterator[list[object]]:
    yield ["Fmsy", "Bmsy (t)", "stock", *(f"other {n}" for n in range(12))]
    while True:
        fmsy, bmsy, *rest = _RANDOM.lognormal(0, 0.2, 15).round(6).tolist()
        yield [fmsy / 4, round(9000 * bmsy, 1), *rest]


def _text(rows: Iterable[list[object]], quoting: bool = False) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC if quoting else csv.QUOTE_MINIMAL)
    for row in rows:
        writer.writerow(row)
        if buffer.tell() > MAX_UPLOAD_BYTES - 2000:
            break
    return buffer.getvalue().encode()


def _workbook(rows: Iterable[list[object]]) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def cases() -> Iterator[tuple[str, list[bytes], Choices]]:
    one = Choices(stock=("s7",))
    index = "year,cpue\n" + "".join(f"{year},{3 - year % 7 / 10}\n" for year in _YEARS)
    yield "4 columns, one stock read", [narrow := _text(_stocks(0))], one
    yield "4 columns, asked which stock", [narrow], Choices()
    yield "30 columns, as R quotes them", [_text(_stocks(26), quoting=True)], one
    summed = Choices(stock=("s7",), sum=("Country (Name)",))
    yield "years across, as from FishStat", [_text(_fishstat()), index.encode()], summed
    log = ([f"{1990 + n % 30}-03-{1 + n % 28:02}", n % 997, n % 89] for n in itertools.count())
    yield (
        "a logbook, refused",
        [_text(itertools.chain([["date", "catch", "hours"]], log))],
        Choices(),
    )
    yield "xlsx", [_workbook(itertools.islice(_stocks(26), 27_000))], one


def outcome(files: list[bytes], choices: Choices) -> str:
    try:
        sheets = [sheet for n, content in enumerate(files) for sheet in sheets_of(f"{n}", content)]
        return f"{read_tables(sheets, choices).years.size} years"
    except InputError as error:
        return type(error).__name__


def run() -> Iterator[Row]:
    for name, files, choices in cases():
        time = statistics.median(seconds(lambda c=(files, choices): outcome(*c)) for _ in range(3))
        work = f"A table of {len(files[0]) / 1e6:.1f} MB: {name}"
        yield Row(work, f"{time:.1f} s ({outcome(files, choices)})", "about 2 s", time <= 2.2)
    content = _text(_draws())
    time = statistics.median(seconds(lambda: read_draws(sheets_of("a", content))) for _ in range(3))
    yield Row(f"Draws of {len(content) / 1e6:.1f} MB", f"{time:.1f} s", "about 2 s", time <= 2.2)
