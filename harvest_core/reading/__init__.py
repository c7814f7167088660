"""From files as people save them to a series of catches and indices.

`sheets` turns bytes into cells, `tables` finds the headings and the years, `selection` picks the
sheets and the stock, `roles` says what each column is, and `series` reads the numbers. Whatever is
assumed on the way is put in a note, what is left out goes into the `account`, and what nothing
settles is asked.
"""

from .account import Account
from .draws import Draws, read_draws
from .files.sheets import MAX_UPLOAD_BYTES, Sheet, sheets_of
from .layout.extracts import Extract
from .layout.selection import Selection, extracts_of, select
from .outcome import Reading, first_reading, interpret, read_tables
from .questions import ROLES, Answer, Choices, Question, QuestionError, listed
from .roles.columns import Column
from .roles.marks import DECIMAL_MARKS
from .roles.roles import UNCOUNTED, UNRECOGNISED, assign_roles
from .series.series import CatchSeries, read_series
from .sources import READING_OPTIONS, series_from, sheets_from
from .units import CATCH_UNITS, size_of, unit_in

__all__ = [
    "CATCH_UNITS",
    "DECIMAL_MARKS",
    "MAX_UPLOAD_BYTES",
    "READING_OPTIONS",
    "ROLES",
    "UNCOUNTED",
    "UNRECOGNISED",
    "Account",
    "Answer",
    "CatchSeries",
    "Choices",
    "Column",
    "Draws",
    "Extract",
    "Question",
    "QuestionError",
    "Reading",
    "Selection",
    "Sheet",
    "assign_roles",
    "extracts_of",
    "first_reading",
    "interpret",
    "listed",
    "read_draws",
    "read_series",
    "read_tables",
    "select",
    "series_from",
    "sheets_from",
    "sheets_of",
    "size_of",
    "unit_in",
]
