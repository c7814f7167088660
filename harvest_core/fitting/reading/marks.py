"""Whether 1,234 is about one or over a thousand: decided by evidence, or else asked."""

import re
from collections.abc import Sequence

from ...errors import InputError
from ...scenario.parameters import quoted
from .roles import Column

DECIMAL_MARKS = {"auto": "As the file shows", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
_MARKS = {"point": ".", "comma": ","}
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def _shown_by(cell: str) -> str | None:
    """The decimal mark, if this cell can be read in only one way."""
    marks = re.findall(r"[.,]", cell)
    if (
        not marks
        or _DOUBTFUL.fullmatch(cell)
        or cell.endswith("e0")
        or re.search(r"[a-df-z]", cell.lower())
    ):
        return None
    repeated = len(marks) > 1 and len(set(marks)) == 1
    return ".,".replace(marks[0], "") if repeated else marks[-1]


def _shown_in(columns: Sequence[Column]) -> set[str]:
    return {
        mark
        for c in columns
        for _, cell in c.cells
        if any(map(str.isdigit, cell)) and (mark := _shown_by(cell))
    }


def decimal_mark(column: Column, neighbours: Sequence[Column], told: str, notes: list[str]) -> str:
    """The column's own cells decide first, and then those of the rest of its table."""
    if told in _MARKS:
        return _MARKS[told]
    own, doubtful = _shown_in([column]), [(n, c) for n, c in column.cells if _DOUBTFUL.fullmatch(c)]
    if len(own) == 1 or not doubtful:
        return own.pop() if len(own) == 1 else ""
    number, cell = doubtful[0]
    mark, around = cell[-4], _shown_in(neighbours)
    # 987 beside 1.234 suggests thousands. Where commas part the cells, a point is a decimal point.
    hundreds = any(re.fullmatch(r"\d{3}", other) for _, other in column.cells)
    if not own and len(around) == 1 and (around == {mark} or hundreds or mark == ","):
        found = around.pop()
        if found != mark or mark == ",":
            use = "a decimal mark" if found == mark else "a thousands mark"
            notes.append(
                f'In {quoted(column.name)}, "{mark}" was read as {use}, to match the other columns.'
            )
        return found
    if not own and mark == "." and not hundreds and not around and column.separator == ",":
        return mark
    raise InputError(
        f"{column.source}, row {number}: {quoted(cell)} in {quoted(column.name)} could be "
        f"{cell.replace(',', '.')} or {cell.replace(mark, '')}. Say whether the decimal mark is a "
        "point or a comma (on the command line, --decimal)."
    )
