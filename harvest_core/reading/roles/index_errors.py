"""An index's own measure of its precision, from a column or a file, as a CV."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats
from ..choices import DATA_ROLES
from ..headings import says
from . import evidence
from .columns import Column, named_by, subject_of
from .draft import Draft

_LARGEST_CV = 3
_MOST_COMPARED = 300


def find_files_of_errors(draft: Draft) -> list[Column]:
    """A table that repeats the headings of the indices, as JABBA's third file does.

    Returns the columns that could as well be indices.
    """
    free = draft.undecided(None, "index", "stock size")
    if len(free) > _MOST_COMPARED:
        return []
    doubted: list[Column] = []
    for table, hint in enumerate(draft.hints):
        own = [c for c in free if c.table == table]
        pairs = _twins(draft, own, free)
        values = [(draft.values(c), draft.values(twin)) for c, twin in pairs]
        possible = bool(pairs) and all(evidence.could_be_errors(*two) for two in values)
        if hint in ("se", "cv") and (possible or (len(own) == 1 and not pairs and not own[0].kind)):
            draft.give(own, hint)
        elif hint in ("se", "cv"):
            doubted += [c for c, _ in pairs]
        if hint or not possible or any(c.table == table for c in draft.having("catch")):
            continue
        if any(evidence.level(errors) > 0.6 * evidence.level(index) for errors, index in values):
            continue
        small = all(evidence.level(errors) < 1 for errors, _ in values)
        steady = all(evidence.spread(e) < 0.5 * evidence.spread(index) for e, index in values)
        unknown = all(c.kind is None for c in own)
        if small and steady and unknown:
            draft.guess(own, "se", "the standard errors of the index with its heading")
        elif unknown or (small and all(((e > 0) == (index > 0)).all() for e, index in values)):
            doubted += own
    return doubted


def _twins(draft: Draft, own: list[Column], free: list[Column]) -> list[tuple[Column, Column]]:
    """Each with the column of the same heading in another table, which may be an index."""
    others = [
        c
        for c in (*free, *draft.having("index"))
        if c.heading
        and draft.hints[c.table] in ("index", "")
        and draft.roles.get(c.number, "index") == "index"
    ]
    return [
        (column, twin)
        for column in own
        for twin in others
        if twin.heading == column.heading
        and twin.table != column.table
        and (draft.values(column) > 0).any()
    ]


def choose_errors(draft: Draft) -> None:
    """Those that are called errors, and are about an index that is used."""
    for role in {"cv", "se"} - draft.told:
        draft.give(draft.undecided(role), role)
    used = {c.number for c in errors_by_index(draft.finished()).values()}
    idle = [c for c in draft.having("cv", "se") if c.number not in used]
    draft.stated -= {c.number for c in idle}
    draft.leave_out(idle, "errors, but of no index that is used")


def with_own_errors(draft: Draft, columns: Sequence[Column]) -> list[Column]:
    """Those of the columns that a column of errors is about."""
    every = draft.finished()
    errors = draft.undecided("cv", "se")
    subjects = {c.number for one in errors for c in _subjects(every[one.number - 1], every)}
    return [c for c in columns if c.number in subjects]


def _subjects(errors: Column, columns: Sequence[Column]) -> list[Column]:
    """The columns that it names. A bare "CV" follows its own, perhaps after an interval."""
    about = ("cv", "se", "interval")
    table = [c for c in columns if c.table == errors.table and c.number != errors.number]
    series = [c for c in table if c.role not in ("year", "period", "cv", "se") and c.has_numbers]
    series = [c for c in series if c.kind not in about]
    if errors.kind in about and not all(word.isdigit() for word in subject_of(errors)):
        return named_by(errors, series)
    return [c for c in series if c.number < errors.number and c.kind != "count"][-1:]


def errors_by_index(columns: Sequence[Column]) -> dict[int, Column]:
    """By the index's number. A CV goes before a standard error."""
    found: dict[int, Column] = {}
    indices = [c for c in columns if c.role == "index"]
    every = sorted((c for c in columns if c.role in ("cv", "se")), key=lambda c: c.role)
    for errors in every:
        beside = [c for c in columns if c.table == errors.table and c.role in DATA_ROLES]
        whose = [c for c in indices if c.heading and c.heading == errors.heading]
        whose = whose or (_subjects(errors, columns) if beside else named_by(errors, indices))
        vague = not beside or errors.kind not in ("cv", "se") or not subject_of(errors)
        if vague and all(c.role == "ignore" and c.kind in (None, "unrelated") for c in whose):
            whose = [c for c in beside if c.role == "index"] or indices[
                : not beside and not every[1:]
            ]
        if errors.stated and not whose:
            # The user says that they are errors, so they are those of the index before them.
            whose = [c for c in indices if c.number < errors.number][-1:] or indices
        if len(whose := [c for c in whose if c.role == "index"]) == 1:
            found.setdefault(whose[0].number, errors)
    # Errors that only the user's word names go with the indices in their order.
    unnamed = [c for c in every if c.kind not in ("cv", "se")]
    if len(unnamed) == len(indices) > len(found):
        return dict(
            zip((c.number for c in indices), sorted(unnamed, key=lambda c: c.number), strict=True)
        )
    return found


def as_cvs(errors: Column, given: Floats, index: Floats) -> tuple[Floats, str]:
    """NaN where there is none; and in words, what the numbers were taken for."""
    given = np.where((given > 0) & (index > 0), given, np.nan)
    if errors.role == "cv":
        percent = evidence.level(given) > _LARGEST_CV or "%" in errors.heading + errors.filled[0]
        return (given / 100, "CVs in per cent") if percent else (given, "CVs")
    if _is_of_logarithm(errors, given, index):
        cvs = np.sqrt(np.expm1(np.minimum(given, _LARGEST_CV) ** 2))
        return cvs, "standard errors of the logarithm"
    return given / index, "standard errors in the index's own unit"


def _is_of_logarithm(errors: Column, given: Floats, index: Floats) -> bool:
    """An error in the index's unit rises and falls with it. JABBA's file has the logarithm's."""
    if says(errors.heading, r"\b(log|ln|(log|ln)s[ed]|s[ed]log)\b"):
        return True
    size = evidence.level(given)
    share = evidence.level(given / index)
    if size > 1.5:
        return False
    if not 0.01 <= share <= 1.5:
        return True
    own = evidence.spread(given)
    relative = evidence.spread(given / index)
    return own < 0.3 * relative if errors.kind == "se" else relative > 0.7 * own
