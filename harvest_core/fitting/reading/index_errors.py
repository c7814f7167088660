"""An index's own measure of its precision, from a column or a file, as a CV."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from . import evidence
from .columns import Column, named_by, subject_of
from .draft import Draft
from .headings import says

_LARGEST_CV, _MOST_COMPARED = 3, 300


def find_files_of_errors(draft: Draft) -> list[Column]:
    """A table that repeats the headings of the indices, as JABBA's third file does.

    Returns those that could as well be indices.
    """
    free = draft.undecided(None, "index", "stock size")
    if len(free) > _MOST_COMPARED:
        return []
    doubted: list[Column] = []
    for table, hint in enumerate(draft.hints):
        own = [c for c in free if c.table == table]
        others = [c for c in (*free, *draft.having("index")) if c.table != table]
        others = [c for c in others if draft.hints[c.table] in ("index", "") and c.heading]
        others = [c for c in others if draft.roles.get(c.number, "index") == "index"]
        pairs = [(c, twin) for c in own for twin in others if twin.heading == c.heading]
        values = [(draft.values(c), draft.values(twin)) for c, twin in pairs]
        if not pairs or not all(
            evidence.could_be_errors(*two) for two in values if (two[0] > 0).any()
        ):
            if hint in ("se", "cv") and not pairs and len(own) == 1 and own[0].kind is None:
                draft.give(own, hint)
            continue
        steadier = [
            evidence.level(errors) < min(0.6 * evidence.level(index), 1)
            and not evidence.multiple(errors, index)
            and ((errors > 0) == (index > 0)).mean() > 0.9
            for errors, index in values
        ]
        if hint in ("se", "cv"):
            draft.give(own, hint)
        elif (
            not hint and all(steadier) and not any(c.table == table for c in draft.having("catch"))
        ):
            flat = all(evidence.spread(e) < 0.5 * evidence.spread(i) for e, i in values)
            if flat and all(c.kind is None for c in own):
                draft.give(own, "se")
                draft.notes.append(f"{own[0].source} was taken for the indices' standard errors.")
            else:
                doubted += [c for c, _ in pairs]
    return doubted


def find_columns_of_errors(draft: Draft) -> None:
    for role in {"cv", "se"} - draft.told:
        free = [c for c in draft.columns if c.number not in draft.roles]
        numeric = [c for c in free if c.has_numbers]
        draft.give([c for c in numeric if c.kind == role], role)


def errors_by_index(columns: Sequence[Column]) -> dict[int, Column]:
    """By the index's number. A CV goes before a standard error."""
    found: dict[int, Column] = {}
    indices = [c for c in columns if c.role == "index"]
    for errors in sorted((c for c in columns if c.role in ("cv", "se")), key=lambda c: c.role):
        table = [c for c in columns if c.table == errors.table]
        beside = [c for c in table if c.role in ("catch", "index", "effort")]
        subject = subject_of(errors)
        if errors.kind not in ("cv", "se") or not beside:
            whose = [c for c in indices if c.heading == errors.heading and c is not errors]
            alone = sum(c.role in ("cv", "se") for c in table) == 1 == len(indices)
            whose = whose or named_by(errors, indices) or (indices if alone else [])
        elif all(word.isdigit() for word in subject):
            # A bare "CV" follows what it is about, perhaps after an interval.
            about = ("cv", "se", "interval", "count")
            before = [c for c in table if c.number < errors.number and c.kind not in about]
            last = [c for c in before if c.has_numbers and c.role not in ("year", "period")][-1:]
            whose = last if last and last[0].role != "ignore" else []
            if not last or (not whose and last[0].kind in (None, "unrelated")):
                whose = [c for c in beside if c.role == "index"]
        else:
            series = [c for c in table if c.kind not in ("cv", "se", "interval")]
            whose = named_by(errors, [c for c in series if c.role not in ("year", "period")])
        whose = [c for c in whose if c.role == "index"]
        if len(whose) == 1:
            found.setdefault(whose[0].number, errors)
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
    size, share = evidence.level(given), evidence.level(given / index)
    if size > 1.5:
        return False
    if not 0.01 <= share <= 1.5:
        return True
    own, relative = evidence.spread(given), evidence.spread(given / index)
    return own < 0.3 * relative if errors.kind == "se" else relative > 0.7 * own
