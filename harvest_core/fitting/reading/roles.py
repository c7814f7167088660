"""What each column is: by the user's word, by its heading and its values together, or asked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .catches import choose_catch
from .columns import Column
from .draft import Draft
from .index_errors import errors_by_index, find_columns_of_errors
from .indices import choose_indices
from .questions import ROLES, Choices, listed
from .tables import Extract
from .times import find_years, pair_years

__all__ = ["ROLES", "Column", "assign_roles", "decide_roles"]


def assign_roles(
    extracts: Sequence[Extract], chosen: Mapping[str, str]
) -> tuple[list[Column], list[str]]:
    """The columns with their roles, and notes. `chosen` maps a heading or a number to a role.

    Choosing a role for any column takes that role from the columns that were not chosen.
    """
    return decide_roles(extracts, Choices(chosen))


def decide_roles(extracts: Sequence[Extract], choices: Choices) -> tuple[list[Column], list[str]]:
    """Where a role is in doubt, the columns that have it for now carry the question."""
    draft = Draft(extracts, choices)
    other_times = find_years(draft)
    choose_catch(draft)
    choose_indices(draft)
    pair_years(draft, other_times)
    find_columns_of_errors(draft)
    used = {c.number for c in errors_by_index(draft.finished()).values()}
    draft.give([c for c in draft.having("cv", "se") if c.number not in used], "ignore")
    if not draft.questions:
        if unknown := [c.name for c in draft.undecided(None, "stock size")]:
            draft.notes.append(
                f"Not recognised, and not used: {listed(unknown)}. Reassign any that is wrong."
            )
        doubtful = draft.undecided("interval", "young fish", "other removals")
        draft.leave_out([c for c in doubtful if c.kind != "interval"], "no part of this reading")
    columns = draft.finished()
    for question in draft.questions:
        role = question.key.split()[0]
        place = next((n for n, c in enumerate(columns) if c.role == role), 0)
        columns[place] = replace(columns[place], questions=(*columns[place].questions, question))
    return columns, draft.notes
