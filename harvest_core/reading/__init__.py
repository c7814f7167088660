"""From files as people save them to a series of catches and indices, or to another tool's draws.

`files` turns bytes into cells, `layout` finds the tables and keeps the rows that count, `roles`
proposes what each column is, and `series` or `draws` reads the numbers. A reading is a `Choices`:
the user states any of it, and what is proposed beyond that is named as a `Guess` or is asked.
"""

from .account import Account
from .age_table import AGE_ROLES, AgeTable, interpret_ages, read_ages, select_ages
from .choices import ROLES, ROW_FLAGS, Choices, Flag, role_flag, role_given
from .draw_columns import DRAW_ROLES, thinned
from .draws import Draws, interpret_draws, pella_m, read_draws
from .files.sheets import MAX_UPLOAD_BYTES, Sheet, sheets_of
from .layout.extracts import Extract
from .layout.records import select_records
from .layout.rows import Label
from .layout.selection import Selection, extracts_of, select
from .model_columns import MODEL_ROLES
from .outcome import Reading, interpret, read_tables, reading_to_dict
from .questions import Answer, Guess, Question, QuestionError, how_to_answer, listed
from .roles.columns import Column
from .roles.draft import names_for
from .roles.marks import DECIMAL_MARKS
from .roles.roles import assign_roles
from .saved import recalled, saved_texts
from .series.series import CatchSeries, read_series
from .sources import READING_OPTIONS, choices_from, series_from, sheets_from
from .units import CATCH_UNITS, size_of, unit_in

__all__ = [
    "AGE_ROLES",
    "CATCH_UNITS",
    "DECIMAL_MARKS",
    "DRAW_ROLES",
    "MAX_UPLOAD_BYTES",
    "MODEL_ROLES",
    "READING_OPTIONS",
    "ROLES",
    "ROW_FLAGS",
    "Account",
    "AgeTable",
    "Answer",
    "CatchSeries",
    "Choices",
    "Column",
    "Draws",
    "Extract",
    "Flag",
    "Guess",
    "Label",
    "Question",
    "QuestionError",
    "Reading",
    "Selection",
    "Sheet",
    "assign_roles",
    "choices_from",
    "extracts_of",
    "how_to_answer",
    "interpret",
    "interpret_ages",
    "interpret_draws",
    "listed",
    "names_for",
    "pella_m",
    "read_ages",
    "read_draws",
    "read_series",
    "read_tables",
    "reading_to_dict",
    "recalled",
    "role_flag",
    "role_given",
    "saved_texts",
    "select",
    "select_ages",
    "select_records",
    "series_from",
    "sheets_from",
    "sheets_of",
    "size_of",
    "thinned",
    "unit_in",
]
