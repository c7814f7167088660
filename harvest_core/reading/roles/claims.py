"""A word such as "upper" or "N" sets a column aside only if its values and neighbours agree.

Otherwise the column is what the rest of its heading says, and comes up in the question about the
catch or the index.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import vocabulary as v
from ..choices import DATA_ROLES
from ..headings import (
    is_catch_rate,
    parts_of_heading,
    qualifiers,
    says,
    series_in,
    without,
    words_of,
)
from ..units import unit_of_heading
from . import evidence
from .columns import Column
from .draft import Draft

# In the order of checking, since "CPUE N" may be what "CPUE N lower" is about.
_COMPANIONS = {"count": rf"\b(n|no|num)\b|{v.COUNT}", "interval": v.INTERVAL}
_COMPANIONS |= {"se": v.STANDARD_ERROR, "cv": v.CV}
_OTHERS = {"unrelated": v.UNRELATED, "rate": v.RATE, "young fish": v.YOUNG_FISH}
_OTHERS |= {"effort": v.EFFORT}
_FAMILIES = {"stock size": "index"}
_NEIGHBOURS = 12
_MOST_CHECKED = 100
_LARGEST_CV = 300  # per cent


def check_claims(draft: Draft) -> None:
    for kind in _COMPANIONS:
        for column in draft.having(*DATA_ROLES):
            if column.kind == kind:  # the user's word goes before the heading's
                draft.rekind(replace(column, kind=_series(column)))
        for count, column in enumerate(draft.undecided(kind)):
            if count >= _MOST_CHECKED:
                draft.rekind(replace(column, kind=_series(column), disputed=True))
            elif (draft.values(column) > 0).any():
                _check_companion(draft, column, kind)
    for column in draft.undecided(*_OTHERS):
        if not column.is_money and _is_one_of_several(draft, column):
            draft.rekind(replace(column, kind=_series(column), disputed=True))


def _series(column: Column) -> str | None:
    return series_in(column.stem) or series_in(column.heading)


def _near(draft: Draft, column: Column) -> list[Column]:
    """The nearest columns of numbers: of its own table, if that has others."""
    around = draft.columns[max(column.number - 4 * _NEIGHBOURS, 0) :][: 8 * _NEIGHBOURS]
    found = [c for c in around if c is not column and c.has_numbers]
    found = [c for c in found if draft.roles.get(c.number) not in ("year", "period")]
    found.sort(key=lambda c: (c.table != column.table, abs(c.number - column.number)))
    return found[: 2 * _NEIGHBOURS]


def _own_words(column: Column, *patterns: str) -> set[str]:
    """Those that tell it from others of its kind."""
    telling = qualifiers(column.heading)
    words = " ".join(word for word in words_of(column.heading).split() if word in telling)
    return without(words, *patterns, v.ESTIMATE, v.OTHER_REMOVALS)


def _share_a_name(column: Column, other: Column, claim: str) -> bool:
    name = without(parts_of_heading(column.heading)[0], claim, v.FILLER, v.ESTIMATE)
    return name - qualifiers(column.heading) <= set(words_of(other.heading).split())


def _check_companion(draft: Draft, column: Column, kind: str) -> None:
    series = _series(column)
    near = _near(draft, column)
    if kind in ("se", "cv") and (original := _original_of(draft, column, near)):
        return draft.leave_out([column], f"a rescaled copy of {draft.called([original])}")
    claim = _COMPANIONS[kind]
    family = _FAMILIES.get(series or "", series)
    subjects = [
        c
        for c in near
        if c.kind not in _COMPANIONS
        and (not series or _FAMILIES.get(c.kind or "", c.kind) in (family, None))
    ]
    a_unit = _is_a_unit(column, claim, near, alone=not any(c.kind for c in subjects))
    words = without(column.heading, claim)
    # "Catch SE" beside "Catch NW" is a place, whatever its values.
    a_place = any(
        set(words_of(c.heading).split()) > words and without(c.heading, v.PLACE) == words
        for c in subjects
    )
    for subject in [] if a_unit or a_place else subjects:
        if reason := _relation(draft, column, subject, near):
            draft.reasons[column.number] = f"{reason} {draft.called([subject])}"
            return None
    # Beside nothing else, "Catch Upper Bay" is plainly the catch, and "catch upper" is not.
    named = series == "catch" and bool(_own_words(column, claim) - {"log", "ln"})
    plain = a_unit or named or column.says("^abundance n$")
    return draft.rekind(replace(column, kind=series, disputed=not plain))


def _original_of(draft: Draft, column: Column, near: Sequence[Column]) -> Column | None:
    values = draft.values(column)
    others = (c for c in near if c.kind not in _COMPANIONS and evidence.spread(values) > 0.02)
    return next((c for c in others if evidence.multiple(values, draft.values(c))), None)


def _is_a_unit(column: Column, claim: str, near: Sequence[Column], *, alone: bool) -> bool:
    """Whether lb is pounds and no lower bound, or "(n)" the fish that were caught."""
    if column.says(r"\blb\b") and not says(" ".join(without(column.heading, r"\blb\b")), claim):
        return not any(c.says(r"\bub\b") for c in near)
    unit = unit_of_heading(column.heading)[0]
    return alone and column.kind == "count" and unit is not None and unit.counts_fish


def _relation(draft: Draft, column: Column, subject: Column, near: Sequence[Column]) -> str:
    """What the values show the column to be of `subject`, if that is what its heading says."""
    own = draft.values(column)
    theirs = draft.values(subject)
    series = _series(column)
    claim = _COMPANIONS[column.kind or ""]
    same_words = _own_words(column, claim, r"\b(log|ln|limit|\d\d)\b") == _own_words(subject)
    namesake = same_words and _share_a_name(column, subject, claim)
    of_catch = series in ("catch", "other removals")
    # A series that is only called a companion follows the others, and a catch is of their size.
    share = evidence.level(own) / (evidence.level(theirs) or 1)
    placed = column.says(v.PLACE) or bool(_own_words(column, claim))
    apart = (
        share < (0.02 if placed else 0.2) if of_catch else evidence.correlation(own, theirs) < 0.6
    )
    if column.kind == "count":
        counted = not (draft.numbers(column) % 1 > 0).any() and (namesake or apart or not series)
        return "a sample size or a count, beside" if counted else ""
    if column.kind == "interval":
        side = evidence.side(own, theirs)
        ends = [draft.values(c) for c in near if c.kind == "interval"]
        ends = [end for end in ends if side and evidence.side(end, theirs) == -side]
        bare = not series and not _own_words(column, claim, r"\d+")
        close = same_words or bare or bool(subject.kind and not of_catch and not apart)
        between = any(close or evidence.is_centred(own, theirs, end) for end in ends)
        return "an end of the interval of" if between or (series and namesake and side) else ""
    small = evidence.could_be_errors(own, theirs)
    if column.kind == "cv":
        small = float(np.nanmax(own)) <= _LARGEST_CV and (apart or namesake or not series)
    elif namesake or not series:
        small = small or share < 3
    else:
        # "Survey SE" may be the error of "Biomass", but hardly that of "CPUE".
        akin = is_catch_rate(column.heading) == is_catch_rate(subject.heading)
        akin = (akin and share < 0.6) or _share_a_name(column, subject, claim)
        small = small and (apart or (akin and not of_catch))
    return "a measure of the error of" if small else ""


def _is_one_of_several(draft: Draft, column: Column) -> bool:
    """Whether the word that would set it aside may be part of a name, as in "Catch small boats"."""
    series = _series(column)
    claim = _OTHERS[column.kind or ""]
    values = draft.values(column)
    if series not in ("catch", "other removals", "index") or (values < 0).any():
        return False
    near = _near(draft, column)
    words = set() if column.says(v.MODELLED) else _own_words(column, claim, r"\b(fishing|with)\b")
    catches = [c for c in near if c.kind == "catch"]
    if series == "index":
        others = [c for c in near if c.kind in ("index", "stock size")]
        if any(_own_words(c) in (words, set()) for c in others if _share_a_name(column, c, claim)):
            return False
        efforts = [draft.values(c) for c in near if c.kind == "effort"]
        rates = [draft.values(*catches) / np.where(x > 0, x, np.nan) for x in efforts]
        known = [*map(draft.values, others), *rates]
        alike = not known or any(evidence.correlation(values, x) > 0.5 for x in known)
        # What is said about a survey, such as its days or its area, is mostly in whole numbers.
        measured = column.says(v.ABOUT_A_SURVEY) and bool((values % 1 > 0).any())
        return alike and (measured or (bool(words) and column.says(claim)))
    top = max((evidence.level(draft.values(c)) for c in catches), default=0)
    if "catch" in draft.told or not top / 50 < evidence.level(values) < top * 50:
        return False
    if series == "other removals":
        return bool(words)
    if any(_own_words(c, v.TOTAL) in (words, set()) for c in catches) or column.says(v.COUNT):
        return False
    return bool(words) or column.kind in ("rate", "young fish") or column.says("boats|vessels")
