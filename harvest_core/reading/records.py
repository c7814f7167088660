"""A table with a row for each draw, model or age: each column's role, its numbers and its unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..scenario.parameters import quoted, suggest
from ..support.arrays import Floats
from . import vocabulary as v
from .cells import broken_cell_words, is_broken, number_in
from .headings import parts_of_heading, says, words_of
from .questions import Answer, listed
from .roles.columns import Column
from .roles.draft import Draft
from .roles.marks import decimal_mark, marks_around
from .units import CATCH_UNITS, Unit, ends_in_unit, hints_at_unit, unit_in, unit_of_heading

_MOST_OFFERED = 12
_MOST_BESIDE = 20
_MASSES = f"{v.STOCK_SIZE}|{v.UNIT_LABEL}|msy|\\bin\\b"


@dataclass(frozen=True)
class Quantity:
    """A role that a column of such a table can have."""

    words: str
    headings: str  # a pattern for a heading's letters and digits, without any unit
    is_mass: bool = False
    may_be_zero: bool = False


def bare_name(heading: str) -> str:
    """Without case, punctuation or unit: "bmsy" for "B_MSY (kt)"."""
    words = words_of(parts_of_heading(heading)[0]).split()
    start = next((n for n in range(1, len(words)) if _is_unit(words[n:])), len(words))
    return "".join(words[:start])


def _is_unit(words: list[str]) -> bool:
    return hints_at_unit(" ".join(words)) and bool(unit_in(" ".join(words)))


def check_roles(draft: Draft, quantities: Mapping[str, Quantity]) -> None:
    """Each role that the user states is one of the table's, and has one column."""
    for role in draft.told - {"ignore"}:
        if role not in quantities:
            raise InputError(f"--column has no role {quoted(role)}. {suggest(role, quantities)}")
        if len({c.heading for c in draft.having(role)}) > 1:
            called = draft.called(draft.having(role))
            raise InputError(f"{called} are each given as {quantities[role].words}. Keep one.")


def headed_as(draft: Draft, quantity: Quantity) -> list[Column]:
    """The columns with no role yet whose headings name it. Only a mass has a unit of mass."""
    return [
        column
        for column in draft.columns
        if column.number not in draft.roles
        and re.fullmatch(quantity.headings, bare_name(column.heading))
        and (quantity.is_mass or not ends_in_unit(column.heading))
        and column.has_numbers
    ]


def choose_column(draft: Draft, role: str, quantity: Quantity, found: list[Column]) -> None:
    """Of several that differ, the user is asked."""
    if role in draft.told or not found:
        return
    if not all(column.texts == found[0].texts for column in found):
        words = f"Several columns could be {quantity.words}. Which is meant?"
        draft.remarks.ask(role, words, answers_for(draft, role, quantity, found))
    draft.give(found[:1], role)


def answers_for(draft: Draft, role: str, quantity: Quantity, found: list[Column]) -> list[Answer]:
    return [
        Answer(f"{draft.called([column])} is {quantity.words}", draft.flags(role, [column]))
        for column in found[:_MOST_OFFERED]
    ]


def numbers_in(draft: Draft, column: Column, quantity: Quantity) -> Floats:
    """Read strictly. What is not a number above 0 goes among the draft's problems."""
    beside = [c for c in draft.columns if c.table == column.table and c.has_numbers]
    beside.sort(key=lambda c: draft.roles.get(c.number, "ignore") == "ignore")
    around = marks_around(beside[:_MOST_BESIDE])
    mark = decimal_mark(column, around, draft.choices.decimal, draft.remarks)
    numbers = np.array([number_in(cell, mark) for cell in column.texts], float)
    allowed = (numbers >= 0 if quantity.may_be_zero else numbers > 0) & (numbers < 1e30)
    for place in np.flatnonzero(~allowed).tolist():
        row, cell = column.cells[place]
        fault = f"{column.name} is {quoted(cell) if cell else 'empty'}. Give a number " + (
            "of 0 or more." if quantity.may_be_zero else "above 0, or remove that row."
        )
        words = broken_cell_words(cell) if is_broken(cell) else fault
        draft.remarks.refuse(f"{column.source}, row {row}: {words}")
    return numbers


def unit_of(draft: Draft, column: Column, stated: str) -> Unit | None:
    """From its heading or its table. One that is not understood is asked about."""
    unit, words = unit_of_heading(column.heading)
    name = " ".join(words_of(parts_of_heading(column.heading)[0]).split())
    if not unit and name.replace(" ", "") != bare_name(column.heading):
        unit = ends_in_unit(column.heading)
    if not unit and not words:
        unit, words = _unit_of_table(draft, column)
    if not unit and words and not stated:
        answers = [Answer(label, [("unit", key)]) for key, label in CATCH_UNITS.items()]
        doubt = f"{quoted(words)} was not understood as the unit of {draft.called([column])}."
        draft.remarks.ask("unit", f"{doubt} What is it in?", answers)
    return unit


def _unit_of_table(draft: Draft, column: Column) -> tuple[Unit | None, str]:
    """By a column of units, a row of settings or the title; and the words for it."""
    beside = (c for c in draft.columns if c.table == column.table and c.gives_units)
    said = sorted({cell for c in beside for cell in c.filled})
    if said[1:]:
        draft.remarks.refuse(f"{column.source} has rows in {listed(said)}. Give them in one unit.")
    elif words := next(iter(said), column.unit):
        return unit_in(words), words
    elif hints_at_unit(column.caption) and says(column.caption, _MASSES):
        ending = re.split(r"\bin\b|[(,:]", column.caption)[-1].strip(" .)")
        return unit_in(ending), column.caption
    return None, ""
