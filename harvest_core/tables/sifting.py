"""Columns that are called an index, and whose values or neighbours show that they are not."""

import itertools
from collections.abc import Sequence

import numpy as np

from . import evidence
from . import vocabulary as v
from .columns import Column
from .draft import Draft
from .headings import qualifiers, without, words_of

_MOST_COMPARED, _MOST_COMBINED = 30, 12
_KNOWN_QUALIFIERS = (v.PLACE_OR_SEASON, v.FLEET, v.STANDARDISED, v.NOMINAL, v.TOTAL)


def of_this_catch(draft: Draft, named: list[Column]) -> list[Column]:
    """With "cod catch" chosen, "ling cpue" goes the way of "ling catch"."""
    chosen, rejected = draft.having("catch"), draft.undecided("catch", None)
    rejected = [c for c in rejected if c.table in {own.table for own in chosen} and c not in named]
    own = [words for c in chosen[:_MOST_COMPARED] if (words := qualifiers(c.heading))]
    rivals = [words for c in rejected if (words := qualifiers(c.heading)) and words not in own]
    others = []
    if own and rivals and any(qualifiers(c.heading) in own for c in named):
        others = [c for c in named if qualifiers(c.heading) in rivals]
    elif len(chosen) == 1:
        # Tables side by side, with the same headings.
        twins = [
            c for c in rejected if (c.table, c.heading) == (chosen[0].table, chosen[0].heading)
        ]
        starts = sorted(c.number for c in (*chosen, *twins))
        beside = [c for c in named if twins and c.table == chosen[0].table]
        after = {c.number: [n for n in starts if n < c.number][-1:] for c in beside}
        if len({tuple(start) for start in after.values()} - {()}) == len(starts):
            others = [c for c in beside if after[c.number] != [chosen[0].number]]
    draft.leave_out(others, "belonging to another catch")
    return [c for c in named if c not in others]


def sifted(draft: Draft, columns: list[Column]) -> list[Column]:
    """Without those whose values show that they are something else."""
    if len(columns) > _MOST_COMPARED:
        return columns
    values = {c.number: draft.values(c) for c in columns}
    catch, kept = draft.values(*draft.having("catch")), list(columns)

    def drop(dropped: Sequence[Column], why: str) -> None:
        dropped = [c for c in dropped if c in kept]
        kept[:] = [c for c in kept if c not in dropped]
        draft.leave_out(dropped, why)

    drop([c for c in kept if evidence.is_same_amount(values[c.number], catch)], "the catch again")
    marked = [c for c in kept if all(map(_is_marked_missing, c.filled))]
    drop(marked, "all its values are marked missing")
    steady_effort = any(
        not evidence.spread(draft.values(c)) > 1e-9 for c in draft.undecided("effort")
    )
    other_ways = any(c not in columns for c in draft.undecided("effort", "stock size", None))
    for why, test in (
        ("the catch rescaled", lambda x: evidence.multiple(x, catch) and not steady_effort),
        ("the same in every year", lambda x: (x > 0).sum() > 2 and evidence.spread(x) < 1e-9),
        ("often negative", lambda x: (x < 0).sum() > 0.2 * np.isfinite(x).sum()),
    ):
        failing = [c for c in kept if test(values[c.number])]
        drop(failing if len(failing) < len(kept) or other_ways else [], why)
    for total in list(kept):
        others = [c for c in kept if c is not total and c.table == total.table]
        parts = evidence.parts_of(values[total.number], [values[c.number] for c in others])
        if total in kept and len(kept) <= _MOST_COMBINED:
            drop([others[n] for n in parts], f"parts of {draft.called([total])}")
    for trio in itertools.combinations(kept[:_MOST_COMBINED], 3):
        low, middle, high = sorted(trio, key=lambda c: np.nanmean(np.append(values[c.number], 0)))
        three = [values[c.number] for c in (low, middle, high)]
        if all(c in kept for c in trio) and evidence.brackets(*three):
            stem = all(_extends(end, middle) for end in (low, high))
            if stem or (evidence.is_centred(*three) and not evidence.multiple(*three[:2])):
                drop([low, high], f"the ends of the interval of {draft.called([middle])}")
    ranked = sorted(kept, key=lambda c: (-(values[c.number] > 0).sum(), len(qualifiers(c.heading))))
    for original, copy in itertools.combinations(ranked, 2):
        if original in kept and evidence.multiple(values[copy.number], values[original.number]):
            drop([copy], f"a copy of {draft.called([original])}")
    return kept


def _is_marked_missing(cell: str) -> bool:
    return cell.startswith("-") and not cell.strip("-19.,0e")


def _extends(longer: Column, shorter: Column) -> bool:
    """Its heading is the other's and more, and that is no place, season or fleet."""
    own, other = (set(words_of(c.heading).split()) for c in (longer, shorter))
    more = " ".join(sorted(own - other))
    return other < own and bool(without(more, *_KNOWN_QUALIFIERS, v.STOCK_SIZE, v.INDEX))


def strangers(draft: Draft, named: list[Column]) -> list[Column]:
    """Those called an index that look like something else beside the others."""
    if len(named) > _MOST_COMPARED:
        return []
    catch = draft.values(*draft.having("catch"))

    def is_strange(column: Column) -> bool:
        values = draft.values(column)
        if evidence.multiple(values, catch):
            return not draft.undecided("effort")
        if column.says(v.CATCH) and column.says(r"^survey \w+$|^\w+ survey$"):
            return len(named) > 1  # may be what the research vessel took
        odd = without(" ".join(qualifiers(column.heading)), *_KNOWN_QUALIFIERS)
        for other in named:
            theirs = draft.values(other)
            if other is column or not qualifiers(column.heading):
                continue
            plain = not qualifiers(other.heading)
            # Catch over an index is effort, or a rate of fishing.
            if evidence.multiple(values, catch / np.where(theirs > 0, theirs, np.nan)):
                return True
            extends = _extends(column, other)
            if extends and evidence.level(values) < 0.5 * evidence.level(theirs):
                return True
            vague = plain and odd and column.says(r"\b(index|indice|indeks)\b")
            # Days of the year and counts of samples are whole numbers, whatever they are called.
            counted = plain and odd and not (values % 1 > 0).any()
            if counted and evidence.correlation(values, theirs) < 0.3:
                return True
            if (extends or vague) and evidence.correlation(values, theirs) < 0.6:
                return True
        return False

    return [column for column in named if is_strange(column)]
