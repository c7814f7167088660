"""What each column is: by the user's word, by its heading and its values, or by a guess."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, Problem
from ...scenario.parameters import quoted
from ..cells import broken_cell_words, is_broken
from ..choices import ROLES, Choices
from ..layout.extracts import Extract
from . import evidence
from .catches import choose_catch, doubt_the_catch
from .claims import check_claims
from .columns import Column
from .draft import Draft
from .index_errors import choose_errors
from .indices import choose_indices, doubt_the_indices
from .scales import doubt_the_scales
from .times import find_years, pair_years

__all__ = ["ROLES", "Column", "assign_roles", "propose_roles"]

_BY_KIND: dict[str | None, str] = {
    None: "not recognised",
    "catch": "not counted in the catch",
    "other removals": "not counted in the catch",
    "index": "not taken for an index",
    "stock size": "a measure of the stock, but not taken for an index",
    "effort": "not taken for the effort",
    "unrelated": "by the heading, neither a catch nor an index",
    "rate": "by the heading, a rate or a share",
    "young fish": "by the heading, a part of the stock only",
    "time": "the time of a survey",
}
_ROLES_OF_KINDS: dict[str | None, str] = {"catch": "catch", "other removals": "catch"}
_ROLES_OF_KINDS |= {"index": "index", "stock size": "index", "effort": "effort"}


def assign_roles(
    extracts: Sequence[Extract], chosen: Mapping[str, str]
) -> tuple[list[Column], list[str]]:
    """The columns of the `extracts` with their roles, and notes.

    `chosen` maps a heading or a number to a role. The first column carries the guesses and the
    questions, for `read_series`.
    """
    draft = propose_roles(extracts, Choices(chosen))
    remarks = draft.remarks
    if remarks.problems:
        raise InputError(Problem("", words) for words in remarks.problems)
    first, *rest = draft.finished()
    first = replace(first, questions=tuple(remarks.questions), guesses=tuple(remarks.guesses))
    return [first, *rest], remarks.notes


def propose_roles(extracts: Sequence[Extract], choices: Choices) -> Draft:
    """A role for every column. Where there is a question, that of its first answer."""
    draft = Draft(extracts, choices)
    other_times = find_years(draft)
    check_claims(draft)
    choose_catch(draft)
    choose_indices(draft)
    pair_years(draft, other_times)
    _refuse_broken_cells(draft)
    if not draft.remarks.questions:
        doubt_the_indices(draft)
        doubt_the_catch(draft)
        doubt_the_scales(draft)
    choose_errors(draft)
    _leave_out_the_rest(draft)
    draft.name_the_guesses()
    return draft


def _leave_out_the_rest(draft: Draft) -> None:
    """That is a guess, unless the user has named another for its role or it cannot be a series."""
    settled = "catch" in draft.told and bool(draft.told & {"index", "effort"})
    for column in [c for c in draft.columns if c.number not in draft.roles]:
        role = _ROLES_OF_KINDS.get(column.kind)
        if not column.has_numbers:
            draft.leave_out([column], "text, not numbers")
        elif column.is_money:
            draft.leave_out([column], "money")
        elif reason := draft.reasons.get(column.number):
            draft.leave_out([column], reason, guess=column.kind == "count" and not settled)
        elif role in draft.told:
            draft.leave_out([column], f"not chosen as the {role}")
        elif not np.nan_to_num(draft.numbers(column)).any():
            draft.leave_out([column], "no value but zero")
        elif len(set(column.filled)) == 1 < len(column.filled) and not role:
            draft.leave_out([column], "the same in every row")
        elif column.kind is None and evidence.is_code(draft.values(column)):
            draft.leave_out([column], "a code, with a few small whole values", guess=not settled)
        else:
            reason = _BY_KIND.get(column.kind, _BY_KIND[None])
            reason = reason if column.heading else "numbers under no heading"
            draft.leave_out([column], reason, guess=not settled)


def _refuse_broken_cells(draft: Draft) -> None:
    """Those of a column that is used, or that might have been if it had its numbers."""
    for column in draft.columns:
        broken = [cell for cell in column.filled if is_broken(cell)]
        role = draft.roles.get(column.number)
        gaps = [cell for cell in broken if cell.startswith("#N/A")]
        if gaps and (role in ("index", "cv", "se") or column.kind in ("cv", "se")):
            cells = ", ".join(cell.split()[-1] for cell in gaps[:8]) + "…" * (len(gaps) > 8)
            note = f"In {quoted(column.name)}, #N/A was taken for no value: {cells}."
            draft.remarks.notes.append(note)
            broken = [cell for cell in broken if cell not in gaps]
        wanted = column.kind if column.kind in ("cv", "se") else _ROLES_OF_KINDS.get(column.kind)
        unknown = column.kind is None and column.heading and 2 * len(broken) > len(column.filled)
        candidate = (wanted and wanted not in draft.told) or (unknown and "catch" not in draft.told)
        if broken and (role not in (None, "ignore") or (role is None and candidate)):
            fault = broken_cell_words(broken[0])
            more = f" {quoted(column.name)} has {len(broken)} such cells." if broken[1:] else ""
            draft.remarks.refuse(f"{column.source}: {fault}{more}")
            draft.remarks.questions.clear()  # They may be of its making.
