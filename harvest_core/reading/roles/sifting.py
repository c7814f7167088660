"""Columns that are called an index, and whose values or neighbours show that they are not."""

import itertools
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ...support.arrays import Floats
from .. import vocabulary as v
from ..headings import is_catch_rate, qualifiers, without, words_of
from . import evidence
from .columns import Column
from .draft import Draft

_MOST_COMPARED = 30
_MOST_COMBINED = 12
_KNOWN_QUALIFIERS = (v.PLACE_OR_SEASON, v.FLEET, v.STANDARDISED, v.NOMINAL, v.TOTAL)


def of_this_catch(draft: Draft, indices: list[Column]) -> list[Column]:
    """Without those that seem to be of another stock."""
    others = _of_rejected_catches(draft, indices) + _named_otherwise(draft, indices)
    draft.leave_out(others, "belonging to another catch", guess=True)
    return [c for c in indices if c not in others]


def _named_otherwise(draft: Draft, indices: list[Column]) -> list[Column]:
    """Where the stock is cod, "ling survey" stands beside "cod survey" in another's name."""

    def name_in(heading: str) -> set[str]:
        return without(" ".join(qualifiers(heading)), *_KNOWN_QUALIFIERS)

    def rest_of(column: Column) -> set[str]:
        return set(words_of(column.heading).split()) - name_in(column.heading)

    headings = [*draft.choices.stock, *(c.heading for c in draft.having("catch"))]
    stock = set().union(*map(name_in, headings))
    named = [c for c in indices[:_MOST_COMPARED] if name_in(c.heading)]
    forms = [rest_of(c) for c in named if name_in(c.heading) <= stock]
    return [c for c in named if not name_in(c.heading) & stock and rest_of(c) in forms]


def _of_rejected_catches(draft: Draft, indices: list[Column]) -> list[Column]:
    """With "cod catch" chosen, "ling cpue" goes the way of "ling catch"."""
    chosen = draft.having("catch")
    tables = {c.table for c in chosen}
    rejected = [c for c in draft.undecided("catch") if not c.is_money]
    if not any(c.kind for c in chosen):
        rejected += [c for c in draft.undecided(None) if c.table in tables and c not in indices]
    if not rejected or not chosen:
        return []
    catches = [*chosen, *rejected]
    words = {c.number: _naming_words(c) for c in (*catches, *indices)}
    common = set.intersection(*(words[c.number] for c in catches))
    kinds = Counter((c.table, _without_digits(c.heading)) for c in catches)

    def ties(index: Column, catch: Column) -> tuple[int, bool, bool, int]:
        """By their words; or else by their table, or their places in tables side by side."""
        shared = len(words[index.number] & words[catch.number] - common)
        twin = kinds[catch.table, _without_digits(catch.heading)] > 1
        before = twin and catch.table == index.table and catch.number < index.number
        return shared, catch.table == index.table, before, catch.number * before

    def leaning(index: Column) -> int:
        own, other = (max(ties(index, c) for c in some) for some in (chosen, rejected))
        return (own > other) - (own < other)

    leanings = [leaning(index) for index in indices]
    others = [c for c, lean in zip(indices, leanings, strict=True) if lean < 0]
    # A fleet's catch rate is an index of the whole stock, even where its catch is not the catch.
    fleets = any(c.says(f"{v.FLEET}|{v.TOTAL}") or not c.kind for c in catches)
    named = not fleets and all(words[c.number] - common for c in chosen)
    if not others or not (max(leanings) > 0 or (named and {c.table for c in rejected} <= tables)):
        return []
    return others


def _naming_words(column: Column) -> set[str]:
    return without(column.heading, v.CATCH, v.INDEX, v.STOCK_SIZE)


def _without_digits(heading: str) -> str:
    return heading.rstrip("0123456789._ ").casefold()


def sifted(draft: Draft, columns: list[Column]) -> list[Column]:
    """Without those whose values show that they are something else."""
    if len(columns) > _MOST_COMPARED:
        return columns
    held = draft.having("index")
    values = {c.number: draft.values(c) for c in (*held, *columns)}
    catch = draft.values(*draft.having("catch"))
    kept = list(columns)

    def drop(dropped: Sequence[Column], why: str, *, guess: bool = False) -> None:
        dropped = [c for c in dropped if c in kept]
        kept[:] = [c for c in kept if c not in dropped]
        draft.leave_out(dropped, why, guess=guess)

    drop([c for c in kept if evidence.is_same_amount(values[c.number], catch)], "the catch again")
    marked = [c for c in kept if all(map(_is_marked_missing, c.filled))]
    drop(marked, "every value is marked missing")
    steady_effort = any(
        not evidence.spread(draft.values(c)) > 1e-9 for c in draft.undecided("effort")
    )
    other_ways = held or [
        c for c in draft.undecided("effort", "stock size", None) if c not in columns
    ]

    def drop_if(test: Callable[[Floats], object], why: str, *, guess: bool = False) -> None:
        """Unless that would leave nothing to fit."""
        failing = [c for c in kept if test(values[c.number])]
        if len(failing) < len(kept) or other_ways:
            drop(failing, why, guess=guess)

    drop_if(lambda x: evidence.multiple(x, catch) and not steady_effort, "the catch rescaled")
    drop_if(lambda x: (x > 0).sum() > 2 and evidence.spread(x) < 1e-9, "the same in every year")
    drop_if(evidence.is_code, "a code, with a few small whole values", guess=True)
    drop_if(evidence.is_often_negative, "often negative, as on a log scale", guess=True)
    for total in list(kept):
        others = [c for c in kept if c is not total and c.table == total.table]
        parts = evidence.parts_of(values[total.number], [values[c.number] for c in others])
        if total in kept and len(kept) <= _MOST_COMBINED:
            drop([others[n] for n in parts], f"part of {draft.called([total])}")
    for trio in itertools.combinations(kept[:_MOST_COMBINED], 3):
        low, middle, high = sorted(trio, key=lambda c: np.nanmean(np.append(values[c.number], 0)))
        three = [values[c.number] for c in (low, middle, high)]
        product = evidence.is_product(three[1], three[0], three[2])
        if all(c in kept for c in trio) and evidence.brackets(*three) and not product:
            stem = all(_extends(end, middle) for end in (low, high))
            if stem or (evidence.is_centred(*three) and not evidence.multiple(*three[:2])):
                drop([low, high], f"an end of the interval of {draft.called([middle])}", guess=True)
    ranked = sorted(kept, key=lambda c: (-(values[c.number] > 0).sum(), len(qualifiers(c.heading))))
    for original, copy in itertools.combinations([*held, *ranked], 2):
        if original in (*held, *kept) and evidence.multiple(
            values[copy.number], values[original.number]
        ):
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
    """Those called an index that look like something else, with any that may be it instead."""
    if len(named) > _MOST_COMPARED:
        return [c for c in named if c.disputed]
    catch = draft.values(*draft.having("catch"))

    def is_strange(column: Column) -> bool:
        values = draft.values(column)
        if column.disputed or evidence.is_code(values):
            return True
        if evidence.multiple(values, catch):
            return not draft.undecided("effort")
        if column.says(v.CATCH) and column.says(r"^survey \w+$|^\w+ survey$"):
            return len(named) > 1  # may be what the research vessel took
        odd = without(" ".join(qualifiers(column.heading)), *_KNOWN_QUALIFIERS)
        for other in named:
            theirs = draft.values(other)
            if other is column or other.disputed or not qualifiers(column.heading):
                continue
            plain = not qualifiers(other.heading)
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

    found = [column for column in named if is_strange(column)]
    others = [*named, *draft.undecided("stock size", None)[:_MOST_COMPARED]]
    for column, other in itertools.product(named, others):
        if other is not column and _is_rate(draft, column, other, catch):
            found += [c for c in (other, column) if c not in found]
    return found


def _is_rate(draft: Draft, column: Column, other: Column, catch: Floats) -> bool:
    """The catch over an index is a rate of fishing, as the catch over effort is an index.

    So where one column is the catch over another, only a heading or a closer tie to the catch
    tells which is which.
    """
    own = draft.values(column)
    theirs = draft.values(other)
    if not evidence.multiple(own, catch / np.where(theirs > 0, theirs, np.nan)):
        return False
    if is_catch_rate(column.heading):
        return other.kind == "stock size"
    ties = [evidence.correlation(values, catch, of_changes=True) for values in (own, theirs)]
    return other.kind is not None or ties[0] > ties[1]
