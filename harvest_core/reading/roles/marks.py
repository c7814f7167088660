"""Whether 1,234 is about one or over a thousand: decided by evidence, or else asked."""

import re
from collections.abc import Sequence

from ...scenario.parameters import quoted
from ..cells import unflagged
from ..questions import Answer, Remarks
from .columns import Column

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


def _marked(column: Column) -> list[tuple[int, str]]:
    return [(row, unflagged(cell)) for row, cell in column.cells if "." in cell or "," in cell]


def marks_shown(column: Column) -> set[str]:
    cells = (cell for _, cell in _marked(column) if any(map(str.isdigit, cell)))
    return {mark for cell in cells if (mark := _shown_by(cell))}


def decimal_mark(column: Column, around: set[str], told: str, remarks: Remarks) -> str:
    """The column's own cells decide first, and then the marks shown in the rest of its table."""
    if told in _MARKS:
        return _MARKS[told]
    own = marks_shown(column)
    doubtful = [(row, cell) for row, cell in _marked(column) if _DOUBTFUL.fullmatch(cell)]
    if len(own) == 1 or not doubtful:
        return own.pop() if len(own) == 1 else ""
    number, cell = doubtful[0]
    mark = cell[-4]
    # 987 beside 1.234 suggests thousands. Where commas part the cells, a point is a decimal point.
    hundreds = any(re.fullmatch(r"\d{3}", other) for other in column.texts)
    if not own and len(around) == 1 and (around == {mark} or hundreds or mark == ","):
        (found,) = around
        if found != mark or mark == ",":
            use = "a decimal mark" if found == mark else "a thousands mark"
            remarks.notes.append(
                f'In {quoted(column.name)}, "{mark}" was read as {use}, to match the other columns.'
            )
        return found
    if not own and mark == "." and not hundreds and not around and column.separator == ",":
        return mark
    small = cell.replace(",", ".")
    large = cell.replace(mark, "")
    answers = [
        Answer(
            f"{small if sign == mark else large} (the decimal mark is a {name})",
            [("decimal", name)],
        )
        for name, sign in _MARKS.items()
    ]
    words = (
        f"{column.source}, row {number}: {quoted(cell)} in {quoted(column.name)} could be "
        f"{small} or {large}. Which is it?"
    )
    remarks.ask("decimal", words, answers)
    return "" if own else ".,".replace(mark, "") if hundreds else mark


def marks_around(columns: Sequence[Column]) -> set[str]:
    return set().union(*map(marks_shown, columns))
