"""A reading: which sheets and rows count, each column's role, what is added up, and the units.

The user states any part of it, and the reader proposes the rest. Its text is the command's flags.
"""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace

from ..errors import InputError
from ..scenario.parameters import quoted

ROLES = {
    "year": "Year",
    "catch": "Catch",
    "index": "Abundance index",
    "log": "Index, as logarithms",
    "effort": "Effort",
    "period": "Month or quarter",
    "cv": "CV of an index",
    "se": "Standard error",
    "ignore": "Not used",
}
DATA_ROLES = {"catch", "index", "effort"}
ROW_FLAGS = ("sheet", "stock", "only", "sum", "split")
SHEETS = "sheets"  # what --sum is given to add up the catches of several sheets
THE_REST = "*"  # what --ignore is given to leave out every column that is not named
_NO_FLAGS = ("roles", "corrections", "catches_alone", "earlier")

Flag = tuple[str, str]  # its name without the dashes, and its value


@dataclass(frozen=True)
class Choices:
    """A reading, or a part of one. A column is named by its heading or its number."""

    # By column. A role that is given here is taken from the columns that are not named.
    roles: Mapping[str, str] = field(default_factory=dict)
    sheet: tuple[str, ...] = ()
    stock: tuple[str, ...] = ()
    only: tuple[str, ...] = ()  # COLUMN=VALUE
    sum: tuple[str, ...] = ()  # columns whose rows are added up
    decimal: str = "auto"
    zeros: str = ""  # "missing"
    repeats: str = ""  # "add" or "once"
    # Roles by column number, which overrule the others. An index among them joins those found.
    corrections: Mapping[int, str] = field(default_factory=dict)
    catches_alone: bool = False  # whether a table may lack both an index and effort
    last_zeros: str = ""  # "missing" or "closed"
    units: str = ""  # "convert" or "ignore"
    split: tuple[str, ...] = ()  # columns with an index for each of their values
    log: tuple[str, ...] = ()  # indices on the log scale
    keep: tuple[str, ...] = ()  # SERIES=YEAR or SERIES: values that are right as they stand
    drop: tuple[str, ...] = ()  # SERIES=YEAR: values to leave out
    catch_unit: str = ""  # in the place of what the table says
    # The roles of an earlier table's columns, which hold for those that are still there.
    earlier: Mapping[str, str] = field(default_factory=dict)

    def with_flags(self, flags: Iterable[Flag]) -> "Choices":
        """With these flags too."""
        roles = dict(self.roles)
        changes = {**vars(self), "roles": roles}
        for name, value in flags:
            role, column = role_given(name, value)
            if not role:
                if (key := name.replace("-", "_")) not in changes or key in _NO_FLAGS:
                    raise InputError(f"--{name[:60]} is not a flag of a reading. Leave it out.")
                held = changes[key]
                changes[key] = (*dict.fromkeys((*held, value)),) if type(held) is tuple else value
            elif roles.setdefault(column, role) != role:
                raise InputError(
                    f"The column {quoted(column)} is given as both --{roles[column]} and "
                    f"--{role}. Keep one."
                )
        return Choices(**changes)

    def revised(self, flags: Iterable[Flag], removed: Iterable[Flag] = ()) -> "Choices":
        """With these flags in the place of those that speak of the same thing."""
        flags = list(flags)
        gone = set(removed)
        subjects = {subject for flag in flags for subject in _subjects(flag)}
        kept = [one for one in self.flags if one not in gone and not _subjects(one) & subjects]
        bare = replace(Choices(), catches_alone=self.catches_alone, earlier=self.earlier)
        return bare.with_flags([*kept, *flags])

    @property
    def flags(self) -> list[Flag]:
        """What `with_flags` would make it from."""
        found = [role_flag(role, column) for column, role in self.roles.items()]
        for one in fields(self):
            value = getattr(self, one.name)
            if one.name not in _NO_FLAGS and value != one.default:
                values = value if isinstance(value, tuple) else [value]
                found += [(one.name.replace("_", "-"), text) for text in values]
        return sorted(found, key=lambda flag: flag[0] not in ROW_FLAGS)

    def __str__(self) -> str:
        return typed(self.flags)


def role_flag(role: str, column: str) -> Flag:
    """The flag that gives a `column` this `role`.

    The roles of a catch table have flags of their own, and the others share --column.
    """
    return (role, column) if role in ROLES else ("column", f"{role}={column}")


def role_given(name: str, value: str) -> tuple[str, str]:
    """The role and the column, if a flag with this `name` and `value` gives a column a role.

    Else the role is empty.
    """
    if name != "column":
        return (name if name in ROLES and name != "log" else ""), value
    role, sign, column = value.partition("=")
    if not sign or not role.strip():
        raise InputError(f"--column {quoted(value)} has no role. Write it like --column fmsy=F30.")
    return role.strip().lower(), column


def _subjects(flag: Flag) -> set[tuple[str, str]]:
    """What a flag speaks of."""
    name, value = flag
    role, column = role_given(name, value)
    if role or name == "log":
        own = {("column", column.casefold())}
        return own if role in ("", "ignore") else own | {("role", role)}
    if name in ("sum", "split"):
        return {("rows", value.casefold())}
    if name in ("keep", "drop"):
        return {("value", value.casefold())}
    return {(name, value.partition("=")[0].casefold() if name == "only" else "")}


def typed(flags: Iterable[Flag]) -> str:
    """As they are typed on the command line."""
    return " ".join(f"--{name} {_for_shell(value)}" for name, value in flags)


def arguments(flags: Iterable[Flag]) -> list[str]:
    """As a program passes them to the command."""
    return [word for name, value in flags for word in (f"--{name}", value)]


def _for_shell(value: str) -> str:
    if re.fullmatch(r"[\w.+=/:-]+", value):
        return value
    # Double quotes work on Windows too.
    return shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
