"""From files as people save them to a series of catches and indices.

`sheets` turns bytes into cells, `tables` finds the headings and the years, `selection` picks the
sheets and the stock, `roles` says what each column is, and `series` reads the numbers. Whatever is
assumed on the way is put in a note, what is left out goes into the `account`, and what nothing
settles is asked.
"""

from .account import Account
from .columns import Column
from .extracts import Extract
from .outcome import Reading, interpret, read_tables
from .questions import ROLES, Answer, Choices, Question, QuestionError
from .roles import assign_roles
from .selection import Selection, extracts_of, select
from .series import CatchSeries, read_series
from .sheets import MAX_UPLOAD_BYTES, Sheet, sheets_of

__all__ = [
    "MAX_UPLOAD_BYTES",
    "ROLES",
    "Account",
    "Answer",
    "CatchSeries",
    "Choices",
    "Column",
    "Extract",
    "Question",
    "QuestionError",
    "Reading",
    "Selection",
    "Sheet",
    "assign_roles",
    "extracts_of",
    "interpret",
    "read_series",
    "read_tables",
    "select",
    "sheets_of",
]
