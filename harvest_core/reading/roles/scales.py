"""An index is a measure of the stock on one scale. Logarithms are not, and nor are two surveys."""

import itertools
import math
from collections import defaultdict

import numpy as np

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..questions import Answer, Question
from . import evidence
from .columns import Column
from .draft import Draft, names_for

_MOST_CODES = 12
_MOST_COLUMNS_JUDGED = 60


def looks_logarithmic(draft: Draft, column: Column) -> bool:
    """Its heading says so, or it is often negative."""
    return column.says(v.LOGARITHM) or evidence.is_often_negative(draft.numbers(column))


def doubt_the_scales(draft: Draft) -> None:
    """About the first index that may be in logarithms, or else may be two surveys."""
    kept = {name.casefold() for name in draft.choices.keep}
    for index in draft.having("index"):
        (name,) = names_for([index], draft.columns)
        if not index.logarithms and name.casefold() not in kept and looks_logarithmic(draft, index):
            _ask_about_logarithms(draft, index, name)
            return
    codes = [c for c in draft.columns[:_MOST_COLUMNS_JUDGED] if _could_name_surveys(draft, c)]
    for code in codes:
        for index in (c for c in draft.having("index") if c.table == code.table):
            if (factor := _jump(draft, index, code)) > 1:
                _ask_about_code(draft, index, code, factor)
                return


def _ask_about_logarithms(draft: Draft, index: Column, name: str) -> None:
    called = draft.called([index])
    logged = Answer(f"{called} is on the log scale", [("log", name)])
    if (draft.numbers(index) < 0).any():
        words = (
            f"{called} is often negative, which an index cannot be. Is it on the log scale? If "
            "not, give it as it was before its mean was taken off."
        )
        draft.remarks.ask("log", words, [logged])
        return
    answers = [Answer(f"{called} is not on the log scale", [("keep", name)]), logged]
    question = Question.of(
        "log", f"By its heading, {called} may be on the log scale. Is it?", answers
    )
    draft.remarks.guess(f"{called} is read as it stands.", question)


def _could_name_surveys(draft: Draft, column: Column) -> bool:
    unused = draft.roles.get(column.number, "ignore") == "ignore" and not column.rearranged
    explained = column.number in draft.stated or column.kind in ("cv", "se") or column.gives_units
    few_values = 1 < len(set(column.filled)) <= min(len(column.filled) / 3, _MOST_CODES)
    return unused and not explained and few_values


def _jump(draft: Draft, index: Column, code: Column) -> float:
    """The factor by which the index steps where the code changes, or 1 if that is as usual."""
    rows = zip(draft.year_places(index), code.texts, draft.numbers(index).tolist(), strict=True)
    dated = sorted((year, label, math.log(x)) for year, label, x in rows if label and x > 0)
    logs = [(label, value) for _, label, value in dated]

    across: dict[tuple[str, str], list[float]] = defaultdict(list)
    for pair in itertools.pairwise(logs):
        (one, own), (other, theirs) = sorted(pair)
        if one != other:
            across[one, other].append(theirs - own)
    within = []
    latest: dict[str, float] = {}
    for label, value in logs:
        if label in latest:
            within.append(value - latest[label])
        latest[label] = value

    step = max((abs(float(np.median(steps))) for steps in across.values()), default=0.0)
    return math.exp(step) if evidence.is_a_jump(step, within) else 1.0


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
