"""From files as people save them to a series of catches and indices.

`sheets` turns bytes into cells, `tables` finds the header and the years, `roles` says what each
column is, and `series` reads the numbers. Whatever is assumed on the way is put in a note.
"""

from .roles import ROLES, Column, assign_roles
from .series import CatchSeries, read_series
from .sheets import MAX_UPLOAD_BYTES, Sheet, sheets_of
from .tables import Extract, extracts_of

__all__ = [
    "MAX_UPLOAD_BYTES",
    "ROLES",
    "CatchSeries",
    "Column",
    "Extract",
    "Sheet",
    "assign_roles",
    "extracts_of",
    "read_series",
    "sheets_of",
]
