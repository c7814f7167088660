"""A user's table and what was said of it, held by the browser tab and not by the server."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel, ValidationError

from harvest_core.errors import InputError
from harvest_core.reading import (
    ROW_FLAGS,
    Choices,
    Flag,
    Reading,
    Selection,
    Sheet,
    listed,
    names_for,
    role_flag,
    role_given,
    sheets_of,
)

from ..page import Request, Upload

_MOST_HELD = 150_000  # characters of sheets

# From the sheets and what is stated: the selection, and the choices that it was made with.
Select = Callable[[Sequence[Sheet], Choices], tuple[Selection, Choices]]


class Change(BaseModel):
    """What a control of the reading sends: flags to state and to take back, or a column's role."""

    add: list[Flag] = []
    remove: list[Flag] = []
    column: int = 0
    role: str = ""
    answers: bool = False  # it answers a question, and so needs no click to follow
    restarts: bool = False  # it takes back all that was said

    def text(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    @property
    def moves_rows(self) -> bool:
        """Whether the files must be read again for it."""
        return self.restarts or any(name in ROW_FLAGS for name, _ in (*self.add, *self.remove))


def change_in(request: Request) -> Change:
    try:
        return Change.model_validate_json(request.value)
    except ValidationError:
        raise InputError("That choice is no longer on the page. Choose again.") from None


@dataclass(frozen=True)
class HeldTable:
    """Of large files only the selection is held, so other rows need them sent again."""

    sheets: list[Sheet] = field(default_factory=list)
    large_files: dict[str, str] = field(default_factory=dict)  # digests, by name
    selection: Selection = field(default_factory=Selection)
    stated: list[Flag] = field(default_factory=list)
    earlier: dict[str, str] = field(default_factory=dict)  # see `Choices`
    confirmed: bool = False  # the user has accepted the guesses
    edited: bool = False  # the user has changed the reading, and may not have finished

    @property
    def loaded(self) -> bool:
        return bool(self.selection.extracts)

    @property
    def choices(self) -> Choices:
        return Choices(earlier=self.earlier).with_flags(self.stated)

    def waits(self, reading: Reading[Any]) -> bool:
        """Whether the reading needs an answer or a click before anything is made of it."""
        doubted = any(guess.question for guess in reading.guesses)
        unseen = self.edited or (bool(reading.guesses) and not self.confirmed)
        return reading.result is None or doubted or unseen

    def with_files(self, files: list[Upload], select: Select) -> "HeldTable":
        """With these files too. Its columns may have moved, so only what was said of rows stays."""
        rows = [flag for flag in self.stated if flag[0] in ROW_FLAGS and flag[0] != "sheet"]
        return replace(self, stated=rows, earlier={})._selected(files, select)

    @classmethod
    def of(cls, sheets: list[Sheet], select: Select) -> "HeldTable":
        """A new table, of sheets that are small."""
        return cls(sheets=sheets)._selected([], select)

    def accepted(self) -> "HeldTable":
        return replace(self, confirmed=True, edited=False)

    def changed(
        self, change: Change, reading: Reading[Any], files: list[Upload], select: Select
    ) -> "HeldTable":
        """`reading` is the one that the user saw. `files` are the large ones, sent again."""
        if change.restarts:
            return replace(
                replace(self, stated=[], earlier={})._selected(files, select), edited=True
            )
        if change.role:
            change = _as_flags(change, reading, self.stated)
        stated = self.choices.revised(change.add, change.remove).flags
        edited = self.edited or not change.answers
        held = replace(self, stated=stated, edited=edited, confirmed=False)
        if self.large_files and not change.moves_rows:
            return held
        held = replace(held._selected(files, select), edited=edited)
        before, now = (_headings(one.selection) for one in (self, held))
        if before == now:
            return held
        names = {name.casefold() for name in now}
        kept = [flag for flag in held.stated if (_column_in(flag) or "").casefold() in {"", *names}]
        return replace(held, stated=kept)

    def _selected(self, files: list[Upload], select: Select) -> "HeldTable":
        sent = {file.name: hashlib.sha256(file.base64.encode()).hexdigest() for file in files}
        if lacking := [name for name, known in self.large_files.items() if sent.get(name) != known]:
            raise InputError(
                f"The page no longer holds all of {listed(lacking)}, which is large. Load it again "
                "with Choose a file."
            )
        try:
            new = [sheet for file in files for sheet in sheets_of(file.name, file.content())]
            selection, choices = select([*self.sheets, *new], self.choices)
        except InputError as error:
            raise InputError(f"{error}\nThe page is as it was.") from None
        large = bool(new) and _is_large([*self.sheets, *new])
        return HeldTable(
            sheets=self.sheets if large else [*self.sheets, *new],
            large_files=sent if large else {},
            selection=selection,
            stated=choices.flags,
            earlier=dict(choices.earlier),
        )


def _is_large(sheets: list[Sheet]) -> bool:
    size = 0
    for _, cells in (row for sheet in sheets for row in sheet.rows):
        if (size := size + 10 + sum(len(cell) + 3 for cell in cells)) > _MOST_HELD:
            return True
    return False


def _headings(selection: Selection) -> list[str]:
    return [name for table in selection.extracts for name in (*table.headings, *table.stems)]


def _column_in(flag: Flag) -> str | None:
    role, column = role_given(*flag)
    return column if role or flag[0] == "log" else None


def _as_flags(change: Change, reading: Reading[Any], stated: list[Flag]) -> Change:
    """The role that a column leaves and the one that it takes are stated, as they are shown."""
    column = next((c for c in reading.columns if c.number == change.column), None)
    if column is None:
        raise InputError("That column is no longer on the page. Choose again.")
    role = "index" if change.role == "log" else change.role
    # Only a table of catches has several columns in one role.
    shared = role_flag(role, "")[0] == role
    roles = {c.number: c.role for c in reading.columns if shared or c.role != role}
    roles[column.number] = role
    (name,) = names_for([column], reading.columns)
    add = [role_flag(change.role, name)]
    for one in sorted({column.role, role} - {"ignore"}):
        having = [c for c in reading.columns if roles.get(c.number) == one]
        add += [role_flag(one, own) for own in names_for(having, reading.columns)]
        logs = [c for c in having if c.logarithms and c is not column]
        add += [("log", own) for own in names_for(logs, reading.columns)]
    remove = [flag for flag in stated if role_given(*flag)[0] == column.role != "ignore"]
    return Change(add=add, remove=remove)
