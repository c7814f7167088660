"""An index is a measure of the stock on one scale. Logarithms are not, and nor are two surveys."""

from collections import defaultdict

import numpy as np

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..questions import Answer, Question
from . import evidence
from .columns import Column
from .draft import Draft

_MOST_CODES = 12
_MOST_COLUMNS_JUDGED = 60


def looks_logarithmic(draft: Draft, column: Column) -> bool:
    """Its heading says so, or it is often negative."""
    return column.says(v.LOGARITHM) or evidence.is_often_negative(draft.numbers(column))


def doubt_the_scales(draft: Draft) -> None:
    kept = {name.casefold() for name in draft.choices.keep}
    for index in draft.having("index"):
        (_, name), *_ = draft.flags("index", [index])
        if not index.logarithms and name.casefold() not in kept and looks_logarithmic(draft, index):
            return _ask_about_logarithms(draft, index, name)
    codes = [c for c in draft.columns[:_MOST_COLUMNS_JUDGED] if _could_name_surveys(draft, c)]
    for code in codes:
        for index in (c for c in draft.having("index") if c.table == code.table):
            if (factor := _jump(draft, index, code)) > 1:
                return _ask_about_code(draft, index, code, factor)
    return None


def _ask_about_logarithms(draft: Draft, index: Column, name: str) -> None:
    called = draft.called([index])
    logged = Answer(f"{called} is on the log scale", [("log", name)])
    if (draft.numbers(index) < 0).any():
        words = (
            f"{called} is often negative, which an index cannot be. Is it on the log scale? If "
            "not, give it as it was before its mean was taken off."
        )
        return draft.remarks.ask("log", words, [logged])
    answers = [Answer(f"{called} is not on the log scale", [("keep", name)]), logged]
    words = f"By its heading, {called} may be on the log scale. Is it?"
    return draft.remarks.guess(
        f"{called} is read as it stands.", Question.of("log", words, answers)
    )


def _could_name_surveys(draft: Draft, column: Column) -> bool:
    unused = draft.roles.get(column.number, "ignore") == "ignore" and not column.rearranged
    if (
        not unused
        or column.number in draft.stated
        or column.kind in ("cv", "se")
        or column.gives_units
    ):
        return False
    return 1 < len(set(column.filled)) <= min(len(column.filled) / 3, _MOST_CODES)


def _jump(draft: Draft, index: Column, code: Column) -> float:
    """The factor by which the index steps where the code changes, or 1 if that is as usual."""
    rows = zip(draft.year_places(index), code.texts, draft.numbers(index).tolist(), strict=True)
    seen = sorted((year, label, np.log(x)) for year, label, x in rows if label and x > 0)
    across: dict[frozenset[str], list[float]] = defaultdict(list)
    within = []
    last: dict[str, float] = {}
    for (_, before, earlier), (_, label, value) in (
        zip([seen[0], *seen], seen, strict=False) if seen else ()
    ):
        if label != before:
            across[frozenset((label, before))].append(
                (value - earlier) * (1 if label > before else -1)
            )
        within += [value - last[label]] if label in last else []
        last[label] = value
    steps = [abs(float(np.median(own))) for own in across.values()]
    return float(np.exp(max(steps))) if steps and evidence.is_a_jump(max(steps), within) else 1.0


def _ask_about_code(draft: Draft, index: Column, code: Column, factor: float) -> None:
    called = draft.called([index])
    place = code.number - min(c.number for c in draft.columns if c.table == code.table) + 1
    name = code.heading or f"column {place}"
    words = (
        f"{called} jumps by a factor of {factor:.2g} where {quoted(name)} changes. Does that "
        "column tell different surveys apart?"
    )
    answers = [
        Answer(f"No: {called} is one index", draft.flags("ignore", [code])),
        Answer(f"Yes: one index for each value of {quoted(name)}", [("split", name)]),
    ]
    draft.guessed.add(code.number)
    guess = f"{called} is taken for one index, whatever {quoted(name)} says."
    draft.remarks.guess(guess, Question.of("split", words, answers))
