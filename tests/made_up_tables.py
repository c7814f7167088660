"""One made-up fishery, and ways to save it as people do."""

import csv
import io

import numpy as np
import openpyxl
from odf import opendocument, style, table, text

from .helpers import ROOT

FOLDER = ROOT / "tests/fixtures/tables"
YEAR, CATCH, INDEX = np.loadtxt(FOLDER / "clean.csv", delimiter=",", skiprows=1).T
STEP = np.arange(YEAR.size)
TRAWL = (CATCH * (0.3 + 0.015 * STEP)).round()
GILLNET = CATCH - TRAWL
DISCARDS = (CATCH * (0.15 + 0.04 * np.sin(STEP))).round()
LANDINGS = CATCH - DISCARDS
EFFORT = CATCH / INDEX
CV = (0.2 + 0.03 * np.cos(2 * STEP)).round(3)
NOISE = np.random.default_rng(1).lognormal(0, 0.25, (6, YEAR.size))
# A second survey, and another stock.
SURVEY = (40 * INDEX * NOISE[0]).round(1)
OTHER_CATCH, OTHER_INDEX = (CATCH[::-1] / 3).round(), (5 * INDEX[::-1] * NOISE[1]).round(2)


def cell(value):
    if isinstance(value, str):
        return value
    return "" if value is None or value != value else f"{value:.12g}"


def rows_of(*columns):
    """A lone value stands in every row."""
    size = max(len(c) for c in columns if np.ndim(c))
    return [
        list(row) for row in zip(*(c if np.ndim(c) else [c] * size for c in columns), strict=True)
    ]


def lines(rows, separator=","):
    writer = csv.writer(buffer := io.StringIO(), delimiter=separator, lineterminator="\n")
    writer.writerows([cell(value) for value in row] for row in rows)
    return buffer.getvalue()


def down(headings, *columns, separator=","):
    """Text with the years running down, under headings that are given as they are typed."""
    return f"{headings}\n" * bool(headings) + lines(rows_of(*columns), separator)


def each(shape, values=YEAR):
    return [shape.format(int(value), (int(value) + 1) % 100) for value in values]


def changed(values, changes):
    return [changes.get(place, value) for place, value in enumerate(values)]


def split(count):
    """Each year's catch in this many unequal whole parts: rows of year, number and catch."""
    shares = np.arange(1, count + 1) / (count * (count + 1) / 2)
    parts = np.diff((CATCH[:, None] * np.append(0, shares.cumsum())).round())
    return YEAR.repeat(count), np.tile(np.arange(1, count + 1), YEAR.size), parts.ravel()


def once_a_year(count, place):
    return np.where(np.tile(np.arange(count), YEAR.size) == place, INDEX.repeat(count), np.nan)


def xlsx(sheets, hidden=()):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append([None if value != value else value for value in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(sheets, hidden=(), repeats=1):
    """With the runs of empty cells and rows that LibreOffice writes."""
    book = opendocument.OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(unseen := style.Style(name="unseen", family="table"))
    unseen.addElement(style.TableProperties(display="false"))
    for title, rows in sheets.items():
        sheet = table.Table(name=title, **{"stylename": unseen} if title in hidden else {})
        for row in rows:
            sheet.addElement(line := table.TableRow(numberrowsrepeated=repeats))
            for value in row:
                if isinstance(value, str):
                    line.addElement(words := table.TableCell())
                    words.addElement(text.P(text=value))
                else:
                    number = {"valuetype": "float", "value": value} if value == value else {}
                    line.addElement(table.TableCell(**number))
            line.addElement(table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(empty := table.TableRow(numberrowsrepeated=1_000_000))
        empty.addElement(table.TableCell(numbercolumnsrepeated=16_384))
        book.spreadsheet.addElement(sheet)
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


def sheet(headings, *columns):
    return [headings.split(","), *rows_of(*columns)]
