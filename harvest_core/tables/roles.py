"""What each column is: by the user's word, by its heading and its values together, or asked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .catches import choose_catch
from .columns import Column
from .draft import Draft
from .extracts import Extract
from .index_errors import errors_by_index, find_columns_of_errors
from .indices import choose_indices
from .questions import ROLES, Choices, listed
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
    unknown = (
        draft.undecided(None) if "index" in draft.told else draft.undecided(None, "stock size")
    )
    uncounted = [
        c for c in draft.undecided("catch", "other removals") if (draft.values(c) > 0).any()
    ]
    if unknown:
        names = listed([c.name for c in unknown])
        draft.notes.append(f"Not recognised, and not used: {names}. Reassign any that is wrong.")
    if uncounted:
        draft.notes.append(f"Not counted in the catch: {listed([c.name for c in uncounted])}.")
    columns = draft.finished()
    for question in draft.questions:
        role = question.key.split()[0]
        place = next((n for n, c in enumerate(columns) if c.role == role), 0)
        columns[place] = replace(columns[place], questions=(*columns[place].questions, question))
    return columns, draft.notes
