"""The roles of the columns while they are being decided, and their values by year."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...scenario.parameters import quoted, suggest
from ...support.arrays import Floats
from .. import vocabulary as v
from ..cells import is_missing_mark, number_in
from ..dates import moments_of
from ..headings import says, words_of
from ..layout.extracts import Extract
from ..questions import SHEETS, Answer, Choices, Flag, Question, listed
from .columns import Column, columns_of
from .marks import marks_shown


class Draft:
    def __init__(self, extracts: Sequence[Extract], choices: Choices) -> None:
        self.extracts = extracts
        self.columns = columns_of(extracts)
        self.notes = [note for extract in extracts for note in extract.notes]
        self.questions: list[Question] = []
        self.hints = _hints(extracts)
        self.sums_sheets = SHEETS in choices.sum
        self.catches_alone = choices.catches_alone
        self.roles: dict[int, str] = {}
        self._numbers: dict[int, Floats] = {}
        self._by_year: dict[int, Floats] = {}
        self._places: dict[int, list[int]] = {}
        self._years = 0
        self._headings = Counter(c.heading.casefold() for c in self.columns)
        for name, role in choices.roles.items():
            self.roles |= {c.number: role for c in self._named(name, role)}
        corrected = {n: r for n, r in choices.corrections.items() if 0 < n <= len(self.columns)}
        # Giving a role to a column takes it from those that were not named.
        self.told = set(self.roles.values()) | set(corrected.values()) - {"index"}
        self.roles |= corrected
        # Why a column is left out, if it is.
        self.reasons = dict.fromkeys(self.roles, "as you chose")

    def _named(self, name: str, role: str) -> list[Column]:
        wanted = " ".join(name.split()).casefold()
        if numbered := [c for c in self.columns if str(c.number) == wanted]:
            return numbered
        found = [c for c in self.columns if c.heading.casefold() == wanted]
        if len(found) > 1 and role in ("catch", "effort"):
            numbers = " or ".join(f"--{role} {c.number} ({c.source})" for c in found[:8])
            raise InputError(f"Several columns are called {quoted(name)}. Give {numbers}.")
        if len(found) > 1 and role == "index":
            found = [c for c in found if self.hints[c.table] in ("index", "")] or found
        if found := found or [c for c in self.columns if wanted and c.stem.casefold() == wanted]:
            return found
        names = [c.name for c in self.columns[:60]]
        raise InputError(f"There is no column {quoted(name)}. {suggest(name, names)}")

    def having(self, *roles: str) -> list[Column]:
        return [c for c in self.columns if self.roles.get(c.number) in roles]

    def undecided(self, *kinds: str | None) -> list[Column]:
        """Those of these kinds that hold numbers and have no role yet."""
        found = (c for c in self.columns if c.number not in self.roles and c.kind in kinds)
        return [c for c in found if c.has_numbers]

    def give(self, columns: Iterable[Column], role: str) -> None:
        self.roles |= {c.number: role for c in columns}

    def leave_out(self, columns: Sequence[Column], why: str) -> None:
        self.give(columns, "ignore")
        self.reasons |= {c.number: why for c in columns}

    def rekind(self, column: Column) -> None:
        self.columns[column.number - 1] = column

    def finished(self) -> list[Column]:
        return [replace(c, role=self.roles.get(c.number, "ignore")) for c in self.columns]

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

    def values(self, *columns: Column) -> Floats:
        """The sum of these columns' means in each year."""
        for column in columns:
            if column.number not in self._by_year:
                numbers = self.numbers(column)
                seen = np.isfinite(numbers)
                places = np.array(self._places.get(column.table, [self._years] * seen.size), int)[
                    seen
                ]
                sums = np.bincount(places, numbers[seen], self._years + 1)[:-1]
                counts = np.bincount(places, minlength=self._years + 1)[:-1]
                self._by_year[column.number] = sums / np.where(counts, counts, np.nan)
        stack = np.array([self._by_year[column.number] for column in columns])
        stack = stack.reshape(len(columns), self._years)
        return np.where(np.isnan(stack).all(axis=0), np.nan, np.nansum(stack, axis=0))

    def flags(self, role: str, columns: Sequence[Column]) -> list[Flag]:
        """By heading where that is sure to name them, and else by number."""
        flags = []
        numbers = {c.number for c in columns}
        for column in columns:
            stem = column.stem
            kin = {c.number for c in self.columns if stem and c.stem == stem}
            if len(kin) > 1 and kin <= numbers and not self._headings[stem.casefold()]:
                flags.append((role, stem))
            else:
                flags.append((role, column.typed(self._headings[column.heading.casefold()] > 1)))
        return list(dict.fromkeys(flags))

    def called(self, columns: Sequence[Column]) -> str:
        """With the file, for a heading that several have."""
        if len(columns) == 1 and self._headings[columns[0].heading.casefold()] > 1:
            if not columns[0].heading:
                return f"column {columns[0].number}"
            return f"{quoted(columns[0].name)} (column {columns[0].number}, {columns[0].source})"
        names = [c.stem if self.extracts[c.table].summed else c.name for c in columns]
        return listed(list(dict.fromkeys(filter(None, names))) or [c.name for c in columns])

    def ask(self, key: str, words: str, answers: Sequence[Answer]) -> None:
        distinct = {tuple(sorted(answer.flags)): answer for answer in reversed(answers)}
        kept = [a for a in answers if distinct[tuple(sorted(a.flags))] is a]
        self.questions.append(Question(key, words, kept))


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
