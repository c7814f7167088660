"""The roles of the columns while they are being proposed, and their values by year."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...scenario.parameters import quoted, suggest
from ...support.arrays import Floats
from .. import vocabulary as v
from ..account import Omission
from ..cells import is_missing_mark, is_number, number_in
from ..choices import SHEETS, THE_REST, Choices, Flag, role_flag
from ..dates import moments_of
from ..headings import says, words_of
from ..layout.extracts import Extract
from ..questions import Guess, Remarks, capitalised, joined
from .columns import Column, columns_of
from .marks import marks_shown

CHOSEN = "as you chose"
_MOST_CALLED = 8


class Draft:
    """A column has a role by the user's word, by proof or by a guess; or it has none yet."""

    def __init__(self, extracts: Sequence[Extract], choices: Choices) -> None:
        self.extracts = extracts
        self.choices = choices
        self.columns = columns_of(extracts)
        self.remarks = Remarks([note for extract in extracts for note in extract.notes])
        self.hints = _hints(extracts)
        self.roles: dict[int, str] = {}
        self.reasons: dict[int, str] = {}  # why a column is left out
        self.guessed: set[int] = set()
        self._taken_for: list[tuple[Sequence[Column], str, str]] = []
        self._numbers: dict[int, Floats] = {}
        self._by_year: dict[int, Floats] = {}
        self._places: dict[int, list[int]] = {}
        self._years = 0
        self._headings = Counter(c.heading.casefold() for c in self.columns)
        self.told = self._obey(choices)  # the roles that no other column may be given
        self.stated = set(self.roles)
        # What was guessed of the layout was accepted with a saved reading of the same columns.
        self._as_before = bool(choices.earlier) and not any(
            c.filled and c.number not in self.stated for c in self.columns
        )
        for guess in (guess for extract in extracts for guess in extract.guesses):
            if self._as_before:
                self.remarks.notes.append(guess.words)
            else:
                self.remarks.guess(guess.words)

    def _obey(self, choices: Choices) -> set[str]:
        named = [(name, role) for name, role in choices.roles.items() if name != THE_REST]
        # A column's own heading goes before the stem that it shares with others.
        for name, role in sorted(named, key=lambda pair: -len(self.named(*pair))):
            self.give(self.named(name, role), role)
        corrected = {n: r for n, r in choices.corrections.items() if 0 < n <= len(self.columns)}
        told = set(self.roles.values()) | set(corrected.values()) - {"index"}
        self.roles |= corrected
        for name in choices.log:
            self._give_logarithms(self.named(name, "index"))
        self._recall(told)
        if THE_REST in choices.roles or (THE_REST in choices.earlier and not choices.roles):
            self.give([c for c in self.columns if c.number not in self.roles], "ignore")
        self.reasons |= dict.fromkeys(self.roles, CHOSEN)
        return told

    def _recall(self, told: set[str]) -> None:
        """An earlier table's roles hold for its columns, but for what the user says now."""
        earlier = {name: role for name, role in self.choices.earlier.items() if name != THE_REST}
        found = {name: self._matching(name) for name in earlier}
        known = {c.number for columns in found.values() for c in columns}
        unchanged = all(found.values()) and all(c.number in known for c in self.columns if c.filled)
        if any(map(str.isdecimal, earlier)) and not (unchanged or THE_REST in self.choices.earlier):
            self.remarks.guess("The columns have changed, so the saved reading is not used.")
            return
        for name in sorted(earlier, key=lambda name: len(found[name])):
            role = earlier[name]
            free = [c for c in found[name] if c.number not in self.roles]
            shared = found[name][1:] and len({c.heading for c in found[name]}) == 1
            if role.replace("log", "index") in told or (shared and role not in ("year", "ignore")):
                continue
            if role == "log":
                self._give_logarithms(free)
            else:
                self.give(free, role)
            if not found[name] and role != "ignore":
                self.remarks.guess(f"The saved reading used {quoted(name)}, which is not there.")

    def _give_logarithms(self, columns: Sequence[Column]) -> None:
        self.give(columns, "index")
        for column in columns:
            self.rekind(replace(column, logarithms=True))

    def _matching(self, name: str) -> list[Column]:
        wanted = " ".join(name.split()).casefold()
        return (
            [c for c in self.columns if str(c.number) == wanted]
            or [c for c in self.columns if wanted and c.heading.casefold() == wanted]
            or [c for c in self.columns if wanted and c.stem.casefold() == wanted]
        )

    def named(self, name: str, role: str) -> list[Column]:
        """The columns that a flag means by this heading or number."""
        if not (found := self._matching(name)):
            names = [c.name for c in self.columns[:60]]
            raise InputError(f"There is no column {quoted(name)}. {suggest(name, names)}")
        shared = found[1:] and len({c.heading for c in found}) == 1
        if shared and role in ("catch", "effort") and SHEETS not in self.choices.sum:
            numbers = " or ".join(f"--{role} {c.number} ({c.source})" for c in found[:8])
            raise InputError(f"Several columns are called {quoted(name)}. Give {numbers}.")
        if shared and role == "index":
            return [c for c in found if self.hints[c.table] in ("index", "")] or found
        return found

    def having(self, *roles: str) -> list[Column]:
        return [c for c in self.columns if self.roles.get(c.number) in roles]

    def undecided(self, *kinds: str | None) -> list[Column]:
        """Those of these kinds that hold numbers and have no role yet."""
        found = (c for c in self.columns if c.number not in self.roles and c.kind in kinds)
        return [c for c in found if c.has_numbers]

    def give(self, columns: Iterable[Column], role: str) -> None:
        self.roles |= {c.number: role for c in columns}

    def guess(self, columns: Sequence[Column], role: str, what: str) -> None:
        """Give a role that no heading plainly names. `what` follows "is taken for"."""
        self.give(columns, role)
        self.guessed |= {c.number for c in columns}
        self._taken_for.append((columns, role, what))

    def name_the_guesses(self) -> None:
        """Those of `guess` that still stand come first among the remarks."""
        said = []
        for columns, role, what in self._taken_for:
            if kept := [c for c in columns if self.roles[c.number] == role]:
                verb = "are each" if kept[1:] and not kept[0].summed else "is"
                said.append(capitalised(f"{self.called(kept)} {verb} taken for {what}."))
        self.remarks.guesses[:0] = map(Guess, said)
        self.remarks.notes[:0] = said

    def leave_out(self, columns: Sequence[Column], why: str, *, guess: bool = False) -> None:
        """Unless it is a `guess`, the values prove `why`."""
        columns = [c for c in columns if c.number not in self.stated]
        self.give(columns, "ignore")
        self.reasons |= {c.number: why for c in columns}
        self.guessed |= {c.number for c in columns if guess}

    def rekind(self, column: Column) -> None:
        self.columns[column.number - 1] = column

    def finished(self) -> list[Column]:
        """The columns with their roles. One that holds a number and is left out says why."""
        columns = []
        for column in self.columns:
            role = self.roles.get(column.number, "ignore")
            guess = column.number in self.guessed
            reason = self.reasons.get(column.number, "") if role == "ignore" else ""
            omissions = column.omissions
            if self._as_before:
                omissions = tuple(replace(one, guess=False) for one in omissions)
            if reason and any(map(is_number, column.filled)):
                omissions += (Omission(column.source, reason, column.name, guess=guess),)
            stated = column.number in self.stated
            columns.append(
                replace(
                    column,
                    role=role,
                    guess=guess and not stated,
                    stated=stated,
                    reason=reason,
                    omissions=omissions,
                )
            )
        return columns

    def reading(self) -> Choices:
        """The choices that would leave nothing about the columns to be guessed."""
        roles = dict.fromkeys(self.roles.values())
        flags = [
            f for role in roles if role != "ignore" for f in self.flags(role, self.having(role))
        ]
        flags += self.flags("log", [c for c in self.columns if c.logarithms])
        unused = [c for c in self.columns if self.roles.get(c.number, "ignore") == "ignore"]
        flags += self.flags("ignore", [c for c in unused if c.filled])
        bare = replace(self.choices, roles={}, corrections={}, log=(), earlier={})
        return bare.with_flags(flags)

    def numbers(self, column: Column) -> Floats:
        """By row, and NaN for what is not one. Good enough to judge by; the fit reads strictly."""
        if column.number not in self._numbers:
            shown = marks_shown(column)
            hundreds = any(re.fullmatch("[0-9]{3}", cell) for cell in column.texts)
            grouped = [cell for cell in column.texts if re.fullmatch(r"\d+[.,]\d{3}", cell)]
            guess = ".,".replace(grouped[0][-4], "") if hundreds and grouped else ""
            mark = shown.pop() if len(shown) == 1 else guess
            found = np.array([number_in(cell, mark) for cell in column.texts], dtype=float)
            found[[is_missing_mark(number) for number in found.tolist()]] = np.nan
            if column.logarithms:
                found = column.base ** found.clip(-50, 50)
            found[(np.abs(found) > 1e18) | ((np.abs(found) < 1e-18) & (found != 0))] = np.nan
            self._numbers[column.number] = found
        return self._numbers[column.number]

    def date_rows(self, main: dict[int, Column]) -> None:
        """`main` has each table's column of years."""
        years = {t: [m and m.year for m in moments_of(c.texts)] for t, c in main.items()}
        every = sorted({year for some in years.values() for year in some if year is not None})
        place = {year: n for n, year in enumerate(every)}
        self._years = len(every)
        self._places = {
            table: [len(every) if year is None else place[year] for year in some]
            for table, some in years.items()
        }

    def year_places(self, column: Column) -> list[int]:
        """For each row, the place of its year in `values`; past the end if it has none."""
        return self._places.get(column.table, [self._years] * len(column.cells))

    def values(self, *columns: Column) -> Floats:
        """The sum of these columns' means in each year."""
        for column in columns:
            if column.number not in self._by_year:
                numbers = self.numbers(column)
                seen = np.isfinite(numbers)
                places = np.array(self.year_places(column), int)[seen]
                sums = np.bincount(places, numbers[seen], self._years + 1)[:-1]
                counts = np.bincount(places, minlength=self._years + 1)[:-1]
                self._by_year[column.number] = sums / np.where(counts, counts, np.nan)
        stack = np.array([self._by_year[column.number] for column in columns])
        stack = stack.reshape(len(columns), self._years)
        return np.where(np.isnan(stack).all(axis=0), np.nan, np.nansum(stack, axis=0))

    def flags(self, role: str, columns: Sequence[Column]) -> list[Flag]:
        return [role_flag(role, name) for name in names_for(columns, self.columns)]

    def called(self, columns: Sequence[Column]) -> str:
        """In a sentence. Rows that are added up go by their stem."""
        names = []
        for column in columns:
            if column.summed and column.stem and columns[1:]:
                names.append(quoted(column.stem))
            elif self._headings[column.heading.casefold()] > 1 and column.heading:
                names.append(f"{quoted(column.name)} (column {column.number})")
            else:
                names.append(quoted(column.heading) if column.heading else column.name)
        names = list(dict.fromkeys(names))
        return joined(names[:_MOST_CALLED], len(names))


def names_for(columns: Sequence[Column], among: Sequence[Column]) -> list[str]:
    """How flags name these `columns`, `among` all those of the tables.

    That is by a stem or a heading where it is sure to, and else by number.
    """
    headings = Counter(c.heading.casefold() for c in among)
    stems = Counter(c.stem for c in among)
    own = Counter(c.stem for c in columns)
    names = []
    for column in columns:
        stem = column.stem
        whole = stem and own[stem] == stems[stem] > 1 and not headings[stem.casefold()]
        names.append(stem if whole else column.typed(headings[column.heading.casefold()] > 1))
    return list(dict.fromkeys(names))


def _hints(extracts: Sequence[Extract]) -> list[str]:
    """What each table holds, as far as its caption, sheet or file's name tells it from the rest."""
    files = {e.file: words_of(e.file.rpartition(".")[0] or e.file).split() for e in extracts}
    common = set.intersection(*map(set, files.values()))
    hints = []
    for extract in extracts:
        own = list(files[extract.file])
        for word in common:
            own.remove(word)
        texts = (extract.title, " ".join(own), extract.caption) if extracts[1:] else ()
        hints.append(next(filter(None, map(_hint_in, texts)), ""))
    return hints


def _hint_in(text: str) -> str:
    if says(text, v.CV):
        return "cv"
    if says(text, v.STANDARD_ERROR):
        return "se"
    named = [
        role
        for role, words in (("index", v.INDEX), ("effort", v.EFFORT), ("catch", v.CATCH))
        if says(text, words)
    ]
    per_effort = says(text, r"\bcatch (per|rates?)\b")
    if len(named) == 1 or per_effort:
        return named[0]
    return "index" if not named and says(text, r"\bbiomass") else ""
