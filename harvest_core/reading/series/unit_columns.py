"""A column that gives the unit of another, row by row."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..cells import is_blank
from ..headings import kind_in, without, words_of
from ..questions import Answer, Question, listed
from ..roles.columns import Column
from ..units import Unit, unit_in

_UNMISTAKABLE = 100


class RowUnits(NamedTuple):
    """What a column of units says of a series."""

    unit: Unit | None = None
    unclear: str = ""  # the words, if they were not understood
    factors: Sequence[float] = ()  # by row, that bring its numbers to `unit`
    note: str = ""
    question: Question | None = None


def _column_for(series: Column, table: Sequence[Column]) -> tuple[Column | None, bool]:
    """The column of units, and whether it is surely this series' own."""
    bare = []
    for column in (c for c in table if c.role == "ignore" and c.gives_units):
        subject = without(column.heading, v.UNIT_LABEL, v.FILLER, r"\b(name|code|\d)\b")
        kind = kind_in(" ".join(sorted(subject))) or column.kind
        if subject and subject <= set(words_of(series.heading).split()):
            return column, True
        if kind and kind == series.kind and not series.rearranged:
            return column, True
        bare += [] if kind or series.rearranged else [column]
    if bare[1:]:
        return next((c for c in bare if c.number == series.number + 1), None), True
    alone = series.role == "catch" or all(c.role != "catch" for c in table)
    return next(iter(bare), None), alone


def row_units(
    series: Column, numbers: Sequence[float | None], table: Sequence[Column], told: str
) -> RowUnits:
    """Rows in other units are converted if that takes a jump out of the series, and else asked."""
    column, own = _column_for(series, table)
    if column is None:
        return RowUnits()
    # An empty cell repeats the one above.
    last = column.filled[0]
    cells = [last := last if is_blank(cell) else cell for cell in column.texts]
    counts = Counter(cell for cell, number in zip(cells, numbers, strict=True) if number)
    units = {cell: unit_in(cell) for cell, _ in counts.most_common()}
    if not units:
        return RowUnits()
    usual, main = next(iter(units.items()))
    # After a biomass, a column that names no series may as well be about that.
    before = next((c for c in table if c.number == column.number - 1), series)
    rival = before.number != series.number and before.kind == "stock size" and not column.kind
    plain = RowUnits(main) if main and not rival else RowUnits(None, usual)
    if len({unit or words_of(cell) for cell, unit in units.items()}) == 1 or told == "ignore":
        return plain
    ratios = {
        cell: unit.size / main.size
        for cell, unit in units.items()
        if main and unit and unit.counts_fish == main.counts_fish
    }
    change = f"{quoted(column.name)} changes between {listed(list(units))}"
    answers = [Answer("The numbers are all in one unit", [("units", "ignore")])]
    if len(ratios) == len(units):
        factors = [ratios.get(cell, 1.0) for cell in cells]
        smoother = _jumps(numbers, factors, 1) < _jumps(numbers, factors, 0)
        vast = max(ratios.values()) / min(ratios.values()) >= _UNMISTAKABLE
        if (smoother and (own or vast)) or (own and told == "convert"):
            note = f"{change}, so {quoted(series.name)} was converted to {quoted(usual)}."
            return RowUnits(main, "", factors, note)
        answers.insert(0, Answer(f"Convert them to {quoted(usual)}", [("units", "convert")]))
        doubt = f"the numbers in {quoted(series.name)} show no such change"
    else:
        answers[:0] = [
            Answer(f"Only the rows in {quoted(cell)}", [("only", f"{column.name}={cell}")])
            for cell in ([] if series.rearranged else units)
        ]
        doubt = "these cannot be converted. To use all the rows, give them in one unit"
    words = f"{column.source}: {change}, but {doubt}. Which is meant?"
    return plain._replace(question=Question.of("units", words, answers)) if own else RowUnits()


def _jumps(numbers: Sequence[float | None], factors: Sequence[float], power: int) -> float:
    """The size of the steps where the unit changes, with the factors (1) or without (0)."""
    rows = [(x, f) for x, f in zip(numbers, factors, strict=True) if x and 0 < x < math.inf]
    return sum(
        abs(math.log(a) - math.log(b) + power * math.log(f / g))
        for (a, f), (b, g) in itertools.pairwise(rows)
        if f != g
    )
