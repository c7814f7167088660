"""What a table of models has beside the columns of draws: a name, a weight and a role for each."""

import re
from typing import NamedTuple

from ..scenario import MAX_MODELS, quoted
from .cells import is_blank, number_in
from .draw_columns import DRAW_ROLES
from .records import Quantity, bare_name, choose_column
from .roles.columns import Column
from .roles.draft import Draft
from .roles.marks import decimal_mark, marks_around

OF_A_MODEL = {
    "name": Quantity(
        "the model's name", "(?:model|om|run|scenario|case)?(?:name|id|label)?|operatingmodel"
    ),
    "weight": Quantity(
        "its weight", "(?:model)?(?:weights?|weighting|wt|w)|plausibility|prob(?:ability)?"
    ),
    "role": Quantity("its role", "role|set|type"),
}
MODEL_ROLES = {"name": "Name", "weight": "Weight", "role": "Role"} | DRAW_ROLES
_ROLES = {"reference": r"(ref|base).*|", "robustness": r"(rob|sens).*"}


class ModelRow(NamedTuple):
    """A model's name, which may be empty; its weight; and "reference" or "robustness"."""

    name: str
    weight: float
    role: str


def propose_model_roles(draft: Draft) -> None:
    """By their headings. Without one, the first column of text is taken for the names."""
    for role, quantity in OF_A_MODEL.items():
        free = (c for c in draft.columns if c.number not in draft.roles and c.filled)
        headed = [c for c in free if re.fullmatch(quantity.headings, bare_name(c.heading))]
        if role == "name":
            headed = [c for c in headed if not c.has_numbers] or headed
        choose_column(draft, role, quantity, headed)
    texts = [c for c in draft.columns if c.number not in draft.roles and c.filled]
    texts = [c for c in texts if not (c.has_numbers or c.gives_units)]
    roles = [c for c in texts if all(map(_role_in, c.texts))]
    if roles and not draft.having("role") and "role" not in draft.told:
        draft.give(roles[:1], "role")
    named = [c for c in texts if c not in roles and len(set(c.filled)) == len(c.cells)]
    if named and not draft.having("name"):
        draft.guess(named[:1], "name", "the models' names")


def _role_in(cell: str) -> str | None:
    word = "" if is_blank(cell) else cell.strip().casefold()
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, word)), None)


def model_rows(draft: Draft, count: int) -> list[ModelRow]:
    """Of so many rows. What cannot be read goes among the draft's problems."""
    name, weight, role = (next(iter(draft.having(key)), None) for key in OF_A_MODEL)
    if count > MAX_MODELS:
        draft.remarks.refuse(
            f"The table has {count:,} rows, and a scenario holds at most {MAX_MODELS} models. If "
            "they are posterior draws, give them as draws."
        )
    if any(column and len(column.cells) != count for column in (name, weight, role)):
        draft.remarks.refuse("The tables differ in length. Give one row for each model in each.")
    if draft.remarks.problems:
        return []
    roles = _roles(draft, role) if role else ["reference"] * count
    weights = _weights(draft, weight, roles) if weight else [1.0] * count
    names = [" ".join(text.split())[:80] for text in name.texts] if name else [""] * count
    printable = ("".join(filter(str.isprintable, text)) for text in names)
    return list(map(ModelRow, printable, weights, roles))


def _roles(draft: Draft, column: Column) -> list[str]:
    for row, cell in column.cells:
        if _role_in(cell) is None:
            draft.remarks.refuse(
                f"{column.source}, row {row}: {column.name} is {quoted(cell)}. Write reference or "
                "robustness, or leave that column out."
            )
    return [_role_in(cell) or "reference" for cell in column.texts]


def _weights(draft: Draft, column: Column, roles: list[str]) -> list[float]:
    """A robustness model needs none."""
    beside = marks_around([c for c in draft.columns if c.table == column.table and c.has_numbers])
    mark = decimal_mark(column, beside, draft.choices.decimal, draft.remarks)
    weights = []
    for (row, cell), role in zip(column.cells, roles, strict=True):
        number = number_in(cell.removesuffix("%").strip(), mark)
        weight = (number or 0.0) / (100 if cell.endswith("%") else 1)
        if role == "reference" and not 0 < weight < 1e6:
            found = quoted(cell) if cell else "empty"
            draft.remarks.refuse(
                f"{column.source}, row {row}: {column.name} is {found}. "
                "Give a number above 0, or make that model's role robustness."
            )
        weights.append(weight if weight > 0 else 1.0)
    return weights
