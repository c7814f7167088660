"""A table with a row for each age, as ICES's forecasts and Stock Synthesis give them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError
from ..scenario.ages import MOST_AGES
from ..scenario.parameters import quoted
from ..support.arrays import Floats
from .account import Account
from .cells import is_number
from .choices import Choices
from .files.sheets import Sheet
from .headings import words_of
from .layout.records import select_records
from .layout.selection import Selection
from .outcome import Reading, reading_of, refused
from .questions import Guess, capitalised
from .records import (
    Quantity,
    answers_for,
    bare_name,
    check_roles,
    choose_column,
    headed_as,
    numbers_in,
)
from .roles.columns import Column
from .roles.draft import Draft
from .units import size_of

_WEIGHT = "w(?:eigh)?ts?"
_AT_AGE = "(?:(?:at)?age)?"
_YEAR = r"(?:\d{4})?"


def _list(words: str, headings: str, *, has_unit: bool = False) -> Quantity:
    return Quantity(words, f"(?:{headings}){_AT_AGE}{_YEAR}", is_mass=has_unit, may_be_zero=True)


def _f_of(fleet: str) -> str:
    return f"(?:f|sel){_AT_AGE}(?:{fleet})|(?:{fleet})(?:f|sel(?:ectivity)?)"


QUANTITIES = {
    "age": Quantity("the age", "ages?(?:years?|yrs?|group|class)?|edad|alter", may_be_zero=True),
    "natural_mortality": _list("natural mortality", "m|nat(?:ural)?mort(?:ality)?|nm"),
    "weight": _list(
        "the weight in the stock",
        f"(?:s|stk|stock|mean)?{_WEIGHT}(?:beg|instock)?|west|sw|w",
        has_unit=True,
    ),
    "spawning": _list("maturity times weight", "matfecund|fec(?:undity)?"),
    "maturity": _list("maturity", "(?:prop(?:ortion)?|age)?mat(?:ure|urity)?(?:prop)?|mo|ogive"),
    "landed": _list(
        "the F or selectivity that is landed",
        f"f|sel(?:ex|ectivity)?|exploitationpattern|landed|{_f_of('l|land(?:ed|ings?)?')}",
    ),
    "discarded": _list("the F of dead discards", f"discarded|{_f_of('d|disc(?:ard(?:ed|s)?)?')}"),
    "other": _list("the F of another fleet", _f_of("r|rec(?:reational)?|other")),
    "catch_weight": _list(
        "the weight in the catch",
        f"(?:c|l|catch|landings?|sel){_WEIGHT}|{_WEIGHT}(?:mid|incatch)|weca|cw",
        has_unit=True,
    ),
    "other_weight": _list(
        "the weight in that fleet's catch", f"{_WEIGHT}{_AT_AGE}rec|r{_WEIGHT}", has_unit=True
    ),
    "discard_weight": _list(
        "the weight of the discards, which then count as catch",
        f"d{_WEIGHT}|{_WEIGHT}{_AT_AGE}disc(?:ards?)?|disc(?:ards?)?{_WEIGHT}",
        has_unit=True,
    ),
    "price": _list("the price", "prices?", has_unit=True),
    "numbers": _list("today's numbers", "(?:stock)?(?:n|numbers?)|abundance", has_unit=True),
}
AGE_ROLES = {role: capitalised(one.words) for role, one in QUANTITIES.items()}
AGE_ROLES["ignore"] = "Not used"
_NEEDED = ("age", "natural_mortality", "weight", "maturity", "landed")
_WEIGHTS = ("weight", "catch_weight", "other_weight", "discard_weight")
_BEFORE_SPAWNING = "p[fm]|prop[fm]|[fm]prop"
_NOT_NEEDED = f"{_BEFORE_SPAWNING}|retfrac|(?:sd|cv|len).*|.*cv"
# In tonnes, and in fish.
_MASSES = {"g|grams?": 1e-6, "kg|kilo\\w*": 1e-3, "lbs?|pounds?": 4.5359237e-4, "t|mt|tonnes?": 1.0}
_COUNTS = {"millions?": 1e6, "thousands?|1?000s?": 1e3, "individuals|fish": 1.0}


@dataclass(frozen=True)
class AgeTable:
    """`lists` has the keys of [ages]. Numbers times weights are in the unit that was asked for."""

    first_age: int
    lists: dict[str, list[float]]
    source: str
    notes: list[str] = field(default_factory=list)
    year: int | None = None  # of the numbers, if their heading says
    account: Account = field(default_factory=Account)
    guesses: list[Guess] = field(default_factory=list)  # their words are among `notes`
    reading: Choices = field(default_factory=Choices)


def select_ages(sheets: Sequence[Sheet], choices: Choices) -> Selection:
    """Like `select_records`, but the ages may also run across the top of the `sheets`."""
    return select_records(list(map(_with_the_ages_down, sheets)), choices)


def _with_the_ages_down(sheet: Sheet) -> Sheet:
    for place, (_, cells) in enumerate(sheet.rows[:10]):
        ages = [_whole(cell) for cell in cells[1:]]
        first = next(iter(ages), None) or 0
        if ages[2:] and not is_number(cells[0]) and ages == [*range(first, first + len(ages))]:
            rows = [["age", *cells[1:]], *(row for _, row in sheet.rows[place + 1 :] if row[1:])]
            turned = [[row[n] if n < len(row) else "" for row in rows] for n in range(len(cells))]
            note = f"{sheet.name} has its ages across, so its columns are counted as rows."
            return replace(sheet, rows=list(enumerate(turned, 1)), notes=[*sheet.notes, note])
    return sheet


def _whole(cell: str) -> int | None:
    """An age, which may be marked as the plus group."""
    found = re.fullmatch(r"(?i)(?:age ?)?(\d{1,3})(?:[.,]0+)? ?(?:\+ ?(?:gp)?|plus)?", cell.strip())
    return int(found[1]) if found else None


def read_ages(sheets: Sequence[Sheet], choices: Choices | None = None, unit: str = "") -> AgeTable:
    """The table in the sheets, read as `choices` say. Raises QuestionError where that is unclear.

    `unit` is one of CATCH_UNITS: that of numbers times weights, by default tonnes.
    """
    choices = choices or Choices()
    return interpret_ages(select_ages(sheets, choices), choices, unit=unit).settled()


def interpret_ages(selection: Selection, choices: Choices, *, unit: str = "") -> Reading[AgeTable]:
    """Propose a role for each column, and read the table if that settles it.

    See `read_ages` for `unit`.
    """
    try:
        draft = Draft(selection.extracts, choices)
        check_roles(draft, QUANTITIES)
    except InputError as error:
        return refused(selection, choices, error)
    _propose_roles(draft)
    remarks = draft.remarks
    del remarks.questions[1:]  # The others follow from its answer.
    table = None
    if not (selection.questions or remarks.questions or remarks.problems):
        table = _table(draft, unit or "t")
    reading: Reading[AgeTable] = reading_of(selection, draft, draft.numbers)
    if table is None or remarks.questions or remarks.problems:
        return reading
    notes = [*remarks.notes, *reading.account.sentences]
    known = {"account": reading.account, "guesses": reading.guesses, "reading": reading.proposal}
    return replace(reading, result=replace(table, notes=notes, **known), notes=notes)  # type: ignore[arg-type]


def _propose_roles(draft: Draft) -> None:
    for role, quantity in QUANTITIES.items():
        found = headed_as(draft, quantity)
        # ICES's forecasts call the catch's weight plainly that, beside the stock's own.
        plain = [c for c in found if re.fullmatch(f"{_WEIGHT}{_AT_AGE}", bare_name(c.heading))]
        if plain and len(found) == 2 and not {role, "catch_weight"} & draft.told and not plain[1:]:
            draft.guess(plain, "catch_weight", QUANTITIES["catch_weight"].words)
            found.remove(plain[0])
        if not draft.having(role) and not (role == "maturity" and draft.having("spawning")):
            choose_column(draft, role, quantity, found)
    unknown = [c for c in draft.columns if c.number not in draft.roles and c.has_numbers]
    for role in _NEEDED:
        if not draft.having(role, *["spawning"] * (role == "maturity")):
            _ask_for(draft, role, unknown)
    for column in [c for c in draft.columns if c.number not in draft.roles]:
        name = bare_name(column.heading)
        if re.fullmatch(_BEFORE_SPAWNING, name) and np.nansum(draft.numbers(column)):
            draft.remarks.guess(
                f"{draft.called([column])} has some of the year pass before spawning. Here the "
                "spawning stock is that at the start of the year, and so larger than yours."
            )
        varies = column.has_numbers and len(set(column.filled)) > 1
        is_a_guess = varies and not re.fullmatch(_NOT_NEEDED, name)
        draft.leave_out([column], "not needed", guess=is_a_guess)
    draft.name_the_guesses()
    if draft.remarks.questions:
        draft.remarks.problems.clear()


def _ask_for(draft: Draft, role: str, unknown: list[Column]) -> None:
    quantity = QUANTITIES[role]
    if unknown:
        words = f"No heading names {quantity.words}. Which column is it?"
        draft.remarks.ask(role, words, answers_for(draft, role, quantity, unknown))
    else:
        draft.remarks.refuse(
            f"No column holds {quantity.words}. Give the age, M, weight, maturity, and F or "
            "selectivity."
        )


def _table(draft: Draft, unit: str) -> AgeTable | None:
    columns = {role: found[0] for role in QUANTITIES if (found := draft.having(role))}
    if len({len(column.cells) for column in columns.values()}) > 1:
        draft.remarks.refuse("The tables differ in length. Give one row for each age in each.")
        return None
    ages = _ages(draft, columns.pop("age"))
    lists = {role: numbers_in(draft, column, QUANTITIES[role]) for role, column in columns.items()}
    if draft.remarks.questions or draft.remarks.problems:
        return None
    _in_one_unit(draft, columns, lists, unit)
    _as_shares_mature(draft, columns, lists)
    _as_one_catch(draft, columns, lists)
    order = np.argsort(ages)
    dated = "numbers" in columns and re.search(r"(19|20)\d\d", columns["numbers"].heading)
    return AgeTable(
        first_age=min(ages),
        lists={key: [float(f"{x:.9g}") for x in values[order]] for key, values in lists.items()},
        source=", ".join(dict.fromkeys(column.file for column in columns.values())),
        year=int(dated[0]) if dated else None,
    )


def _as_one_catch(draft: Draft, columns: dict[str, Column], lists: dict[str, Floats]) -> None:
    """Another fleet's fish join the landed ones. So do discards that have a weight."""
    if "other" in lists:
        draft.remarks.notes.append(f"{draft.called([columns['other']])} counts as landed too.")
        _join_the_landed(lists, "other", "other_weight")
    if "discarded" in lists and "discard_weight" in lists:
        weighed = draft.called([columns["discard_weight"]])
        draft.remarks.notes.append(
            f"Dead discards count as catch, as in ICES's advice, and earn the price. To count only "
            f"the landings, leave out {weighed}."
        )
        _join_the_landed(lists, "discarded", "discard_weight")
    elif "discarded" in lists:
        draft.remarks.notes.append(
            "The catch is the landings, without the dead discards. To count them too, as ICES's "
            "advice does, give their weight."
        )
    for key in ("other_weight", "discard_weight"):
        lists.pop(key, None)


def _join_the_landed(lists: dict[str, Floats], fleet: str, its_weight: str) -> None:
    weight = lists.get("catch_weight", lists["weight"])
    mortality = lists.pop(fleet)
    landed = lists["landed"] * weight + mortality * lists.get(its_weight, weight)
    lists["landed"] = lists["landed"] + mortality
    lists["catch_weight"] = np.divide(landed, lists["landed"], weight + 0, where=landed > 0)


def _ages(draft: Draft, column: Column) -> list[int]:
    ages = []
    for row, cell in column.cells:
        if (age := _whole(cell)) is None:
            found = quoted(cell) if cell else "empty"
            draft.remarks.refuse(
                f"{column.source}, row {row}: the age is {found}. Give whole years."
            )
        ages.append(age or 0)
    if draft.remarks.problems:
        return ages
    if twice := [age for age in set(ages) if ages.count(age) > 1]:
        draft.remarks.refuse(
            f"{column.source} has several rows for age {min(twice)}. Keep those of one year, sex "
            "or area, as in --only Sex=1."
        )
    elif gaps := set(range(min(ages), max(ages))) - set(ages):
        draft.remarks.refuse(f"{column.source} has no row for age {min(gaps)}. Give every age.")
    elif not 2 <= len(ages) <= MOST_AGES:
        draft.remarks.refuse(f"{column.source} has {len(ages)} ages. Give from 2 to {MOST_AGES}.")
    return ages


def _size_in(column: Column, sizes: dict[str, float]) -> float | None:
    """Of the unit that its heading ends in."""
    words = f"{words_of(column.heading)} {column.unit}".strip()
    return next((size for named, size in sizes.items() if re.search(rf" ({named})$", words)), None)


def _in_one_unit(
    draft: Draft, columns: dict[str, Column], lists: dict[str, Floats], unit: str
) -> None:
    """The weights are scaled, so that numbers and recruits stay as the table has them."""
    named = {role: _size_in(columns[role], _MASSES) for role in _WEIGHTS if role in columns}
    usual = next(filter(None, named.values()), None)
    count = _size_in(columns["numbers"], _COUNTS) if "numbers" in columns else None
    to_unit = 1.0
    if usual and count:
        to_unit = usual * count / size_of(unit)
    else:
        words = f"Numbers times weights are taken to be in {unit}"
        like = ", as thousands times kg are." if unit == "t" else "."
        is_usual = unit != "t" or (usual in (None, 1e-3) and count in (None, 1e3))
        (draft.remarks.notes.append if is_usual else draft.remarks.guess)(words + like)
    for role, size in named.items():
        lists[role] = lists[role] * to_unit * (size / usual if size and usual else 1)


def _as_shares_mature(draft: Draft, columns: dict[str, Column], lists: dict[str, Floats]) -> None:
    if (spawning := lists.pop("spawning", None)) is not None:
        lists["maturity"] = np.divide(
            spawning, lists["weight"], 0 * spawning, where=lists["weight"] > 0
        )
    if (most := float(lists["maturity"].max())) <= 1:
        return
    called = draft.called([columns.get("spawning") or columns["maturity"]])
    if spawning is None and not 50 <= most <= 100:
        draft.remarks.refuse(f"{called} reaches {most:g}. Give shares from 0 to 1.")
    elif most > 1.001:
        meant = "per cent" if spawning is None else "eggs, and scaled so that its greatest is 1"
        draft.remarks.guess(f"{called} is taken to be in {meant}.")
    lists["maturity"] = lists["maturity"] / (100 if spawning is None else most)
