"""What each column is: by the user's word, by its heading and its values together, or asked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...errors import InputError, Problem
from ...scenario.parameters import quoted
from ..account import Omission
from ..cells import broken_cell_words, is_broken, is_number
from ..layout.extracts import Extract
from ..questions import ROLES, Choices
from .catches import choose_catch
from .claims import check_claims
from .columns import Column
from .draft import Draft
from .index_errors import errors_by_index, find_columns_of_errors
from .indices import choose_indices
from .times import find_years, pair_years

__all__ = ["ROLES", "Column", "assign_roles", "decide_roles"]

UNRECOGNISED = "not recognised"
UNCOUNTED = "not counted in the catch"
_BY_KIND: dict[str | None, str] = {
    None: UNRECOGNISED,
    "catch": UNCOUNTED,
    "other removals": UNCOUNTED,
    "index": "not taken for an index",
    "stock size": "a measure of the stock, but not taken for an index",
    "effort": "not taken for the effort",
    "unrelated": "by the heading, neither a catch nor an index",
    "rate": "by the heading, a rate or a share",
    "young fish": "by the heading, a part of the stock only",
    "time": "the time of a survey",
    **dict.fromkeys(("cv", "se", "interval", "count"), "no value above zero"),
}
_ROLES_OF_KINDS: dict[str | None, str] = {"catch": "catch", "other removals": "catch"}
_ROLES_OF_KINDS |= {"index": "index", "stock size": "index", "effort": "effort"}
_MOST_PROBLEMS = 8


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
    check_claims(draft)
    choose_catch(draft)
    choose_indices(draft)
    pair_years(draft, other_times)
    find_columns_of_errors(draft)
    used = {c.number for c in errors_by_index(draft.finished()).values()}
    idle = [c for c in draft.having("cv", "se") if c.number not in used]
    draft.leave_out(idle, "errors, but of no index that is used")
    _refuse_broken_cells(draft)
    columns = [_with_reason(draft, column) for column in draft.finished()]
    for question in draft.questions:
        role = question.key.split()[0]
        place = next((n for n, c in enumerate(columns) if c.role == role), 0)
        columns[place] = replace(columns[place], questions=(*columns[place].questions, question))
    return columns, draft.notes


def _with_reason(draft: Draft, column: Column) -> Column:
    """Every column with a number in it that has no role says why."""
    if column.role != "ignore" or not any(map(is_number, column.filled)):
        return column
    reason = _BY_KIND[column.kind] if column.heading else "numbers under no heading"
    if not column.has_numbers:
        reason = "mostly text"
    elif _ROLES_OF_KINDS.get(column.kind) in draft.told:
        reason = f"not chosen as the {_ROLES_OF_KINDS[column.kind]}"
    own = Omission(column.source, draft.reasons.get(column.number, reason), column.name)
    return replace(column, omissions=(*column.omissions, own))


def _refuse_broken_cells(draft: Draft) -> None:
    """Those of a column that is used, or that might have been if it had its numbers."""
    problems = []
    for column in draft.columns:
        broken = [cell for cell in column.filled if is_broken(cell)]
        role = draft.roles.get(column.number)
        if role in ("index", "cv", "se") and (gaps := [c for c in broken if c.startswith("#N/A")]):
            cells = ", ".join(cell.split()[-1] for cell in gaps[:8]) + "…" * (len(gaps) > 8)
            draft.notes.append(f"In {quoted(column.name)}, #N/A was taken for no value: {cells}.")
            broken = [cell for cell in broken if not cell.startswith("#N/A")]
        wanted = _ROLES_OF_KINDS.get(column.kind)
        unknown = column.kind is None and column.heading and 2 * len(broken) > len(column.filled)
        candidate = (wanted and wanted not in draft.told) or (unknown and "catch" not in draft.told)
        if broken and (role not in (None, "ignore") or (role is None and candidate)):
            fault = broken_cell_words(broken[0])
            more = f" {quoted(column.name)} has {len(broken)} such cells." if broken[1:] else ""
            problems.append(Problem("", f"{column.source}: {fault}{more}"))
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])
