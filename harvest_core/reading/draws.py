"""Another tool's draws of the reference points: their numbers, in one unit and checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError
from ..scenario.numbers import grouped
from ..support.arrays import Floats
from .account import Account
from .cells import year_in
from .choices import Choices
from .draw_columns import MOST_OUTSIDE, QUANTITIES, RANGES, propose_draw_roles, year_of
from .files.sheets import Sheet
from .layout.records import select_records
from .layout.selection import Selection
from .model_columns import OF_A_MODEL, ModelRow, model_rows, propose_model_roles
from .outcome import Reading, reading_of, refused
from .questions import Guess
from .records import check_roles, numbers_in, unit_of
from .roles.columns import Column
from .roles.draft import Draft
from .units import CATCH_UNITS, size_of


@dataclass(frozen=True)
class Draws:
    """A value for each draw. Masses are in `unit`, or in the file's own if it names none."""

    fmsy: Floats
    bmsy: Floats
    status: Floats  # B/Bmsy
    bmsy_over_k: Floats | None
    source: str
    notes: list[str]
    unit: str = ""  # one of CATCH_UNITS
    harvest: Floats | None = None  # F/Fmsy in `year`, if a column dates them both
    year: int | None = None  # at whose start the stock has that status, if the table says
    account: Account = field(default_factory=Account)
    guesses: list[Guess] = field(default_factory=list)  # their words are among `notes`
    reading: Choices = field(default_factory=Choices)  # that gives these draws with no guess
    models: tuple[ModelRow, ...] = ()  # one for each row, if the rows are models


def read_draws(
    sheets: Sequence[Sheet],
    choices: Choices | None = None,
    *,
    first_year: int | None = None,
    unit: str = "",
    of_models: bool = False,
) -> Draws:
    """The draws in the sheets, read as `choices` say. Raises QuestionError where that is unclear.

    `first_year` picks today's stock from columns such as SSB_2021. `unit` is one of CATCH_UNITS:
    that of the result, and of any mass whose heading names none. In a table `of_models`, each row
    is a model, with a name and any weight and role.
    """
    choices = choices or Choices()
    selection = select_records(sheets, choices)
    return interpret_draws(
        selection, choices, first_year=first_year, unit=unit, of_models=of_models
    ).settled()


def interpret_draws(
    selection: Selection,
    choices: Choices,
    *,
    first_year: int | None = None,
    unit: str = "",
    of_models: bool = False,
) -> Reading[Draws]:
    """Propose a role for each column, and read the draws if that settles it.

    See `read_draws` for `first_year` and `unit`. In a table `of_models`, each row is a model.
    """
    try:
        draft = Draft(selection.extracts, choices)
        check_roles(draft, QUANTITIES | (OF_A_MODEL if of_models else {}))
    except InputError as error:
        return refused(selection, choices, error)
    if of_models:
        propose_model_roles(draft)
    propose_draw_roles(draft, first_year, one_set=not of_models)
    remarks = draft.remarks
    del remarks.questions[1:]  # The others follow from its answer.
    draws = None
    if not (selection.questions or remarks.questions or remarks.problems):
        draws = _draws(draft, unit, each_row=of_models)
    if draws and of_models:
        rows = tuple(model_rows(draft, draws.fmsy.size))
        draws = None if remarks.problems or remarks.questions else replace(draws, models=rows)
    reading: Reading[Draws] = reading_of(selection, draft, draft.numbers)
    if draws is None:
        return reading
    notes = [*remarks.notes, *reading.account.sentences]
    draws = replace(
        draws,
        notes=notes,
        account=reading.account,
        guesses=reading.guesses,
        reading=reading.proposal,
    )
    return replace(reading, result=draws, notes=notes)


def _draws(draft: Draft, stated_unit: str, *, each_row: bool) -> Draws | None:
    """Unless `each_row` must be right, a few odd ones are let through."""
    columns = {role: found[0] for role in QUANTITIES if (found := draft.having(role))}
    dating = columns.pop("yr", None)
    values = {role: numbers_in(draft, c, QUANTITIES[role]) for role, c in columns.items()}
    units = {
        role: named
        for role, column in columns.items()
        if QUANTITIES[role].is_mass and (named := unit_of(draft, column, stated_unit))
    }
    if draft.remarks.questions or draft.remarks.problems:
        return None
    unit = stated_unit or next(
        (u.label if u.label in CATCH_UNITS else "t" for u in units.values()), ""
    )
    for role, own in units.items():
        if own.counts_fish != unit.endswith("fish"):
            draft.remarks.refuse(
                f"{draft.called([columns[role]])} is in {own.label}, not in {unit}."
            )
        values[role] = values[role] * own.size / size_of(unit)
    if "msy" in values and "fmsy" in values and "bmsy" in values:
        _check_product(draft, values, each_row)
    _add_what_the_law_gives(values)
    if "fmsy" not in values:
        draft.remarks.notes.append("Fmsy is taken as MSY over Bmsy.")
        values["fmsy"] = values["msy"] / values["bmsy"]
    bmsy = values["bmsy"] if "bmsy" in values else values["msy"] / values["fmsy"]
    if "biomass" in values and "status" not in values:
        values["status"] = values["biomass"] / bmsy
    if "unfished" in values and "shape" not in values:
        values["shape"] = bmsy / values["unfished"]
    if "depletion" in values and "status" not in values:
        values["status"] = values["depletion"] / values.get("shape", 0.5)
    _check_ranges(draft, columns, values, each_row)
    if draft.remarks.problems:
        return None
    year = year_in(dating.filled[0]) if dating and dating.filled else None
    return Draws(
        fmsy=values["fmsy"],
        bmsy=bmsy,
        status=values["status"],
        bmsy_over_k=values.get("shape"),
        source=", ".join(dict.fromkeys(column.file for column in columns.values())),
        notes=[],
        unit=unit,
        harvest=values.get("harvest") if year else None,
        year=year or (year_of(columns["biomass"].heading) if "biomass" in columns else None),
    )


def _add_what_the_law_gives(values: dict[str, Floats]) -> None:
    """From r and K, as far as the points are lacking. Without a shape the law is logistic."""
    shape = values.get("shape")
    if "r" in values and "fmsy" not in values:
        values["fmsy"] = values["r"] / (2 if shape is None else pella_m(shape))
    known = "bmsy" in values or {"fmsy", "msy"} <= values.keys()
    if "unfished" in values and not known:
        values["bmsy"] = values["unfished"] * (0.5 if shape is None else shape)


def pella_m(peaks: Floats) -> Floats:
    """Pella and Tomlinson's m for each of the `peaks`, which are Bmsy/K.

    Bmsy/K is m^(1 / (1 − m)), and Fox's curve has 1.
    """
    m = np.geomspace(1e-3, 100, 20_000)
    return np.interp(np.log(peaks), np.log(m) / (1 - m), m)


def _check_product(draft: Draft, values: dict[str, Floats], each_row: bool) -> None:
    ratios = values["msy"] / (values["fmsy"] * values["bmsy"])
    place = int(np.argmax(np.abs(ratios - 1)))
    ratio = float(ratios[place] if each_row else np.median(ratios))
    where = f"{_row_at(draft, place)}: " * each_row
    if abs(ratio - 1) > 0.05:
        draft.remarks.refuse(
            f"{where}MSY is {ratio:.3g} times Fmsy × Bmsy, and should be that product. Put MSY and "
            "Bmsy in one unit, or leave out the column that does not belong (--ignore)."
        )


def _row_at(draft: Draft, place: int) -> str:
    column = draft.having(*QUANTITIES)[0]
    return f"{column.source}, row {column.cells[place][0]}"


def _check_ranges(
    draft: Draft, columns: dict[str, Column], values: dict[str, Floats], each_row: bool
) -> None:
    """A few draws may be clipped. Many are a wrong column, or a wrong unit."""
    made_from = {
        "fmsy": ("r", "msy", "bmsy"),
        "status": ("biomass", "depletion", "bmsy"),
        "shape": ("bmsy", "unfished"),
    }
    for role, (low, high) in RANGES.items():
        if role not in values:
            continue
        if role == "status":
            high = 1.5 / float(np.median(values.get("shape", 0.5)))  # The stock is at most 1.5 K.
        beyond = (values[role] < low) | (values[role] > high)
        outside = float(beyond.mean())
        if each_row and outside:
            place = int(beyond.argmax())
            draft.remarks.refuse(
                f"{_row_at(draft, place)}: {QUANTITIES[role].words} comes out at "
                f"{grouped(float(values[role][place]), 3)}, which is not within {low:g} to "
                f"{high:.2g}. Check its numbers and their units."
            )
        elif outside > MOST_OUTSIDE:
            own = [role] if role in columns else [r for r in made_from[role] if r in columns]
            called = draft.called([columns[one] for one in own])
            draft.remarks.refuse(
                f"From {called}, {QUANTITIES[role].words} is about "
                f"{grouped(float(np.median(values[role])), 3)}, and {outside:.0%} of the draws are "
                f"not within {low:g} to {high:.2g}. Check the unit, or choose another column."
            )
