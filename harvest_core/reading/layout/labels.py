"""Columns that tell the rows of one year apart: the stock, the fleet, the series."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...errors import InputError
from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..account import Omission, rows_omitted
from ..cells import is_blank, is_number, year_in
from ..dates import shares_of_year
from ..files.sheets import Row
from ..headings import kind_in, role_in, says, words_of
from ..questions import DATA_ROLES, Answer, Choices, Flag, Question, listed
from ..units import is_weighed
from .extracts import Extract

_MOST_LABELS = 12
_MOST_COLUMNS_UNASKED = 12
_ROWS_JUDGED = 1000
_MOST_ROWS_OF_INDICES = 20_000


@dataclass
class Labelled:
    """The rows that the user wants, and the places of the columns that tell them apart."""

    rows: list[Row]
    time: list[int]
    labels: list[int] = field(default_factory=list)
    codes: list[int] = field(default_factory=list)  # all that could have been labels
    series: list[int] = field(default_factory=list)  # those whose values are headings
    summed: bool = False
    questions: list[Question] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    heeded: set[Flag] = field(default_factory=set)
    assumed_stock: str = ""  # while that question is open


def name_of(table: Extract, place: int) -> str:
    return table.headings[place] or f"column {place + 1}"


def _sample(rows: list[Row], place: int) -> list[str]:
    cells = (cells[place] for _, cells in rows[:: len(rows) // _ROWS_JUDGED + 1])
    return [cell for cell in cells if not is_blank(cell)]


def holds_text(rows: list[Row], place: int) -> bool:
    cells = _sample(rows, place)[::3]
    return 2 * sum(is_number(cell) or bool(year_in(cell)) for cell in cells) < len(cells)


def is_period(heading: str, cells: Sequence[str]) -> bool:
    if not says(heading, v.PERIOD) or re.search(r"/|\bper\b", heading):
        return False
    filled = [cell for cell in cells[:300] if not is_blank(cell) and not says(cell, v.TOTAL)]
    shares = shares_of_year(heading, filled)
    return bool(filled) and sum(share is not None for share in shares) >= 0.9 * len(filled)


def _time_columns(table: Extract, choices: Choices) -> list[int]:
    if table.years_across:
        return []
    told = {name.casefold() for name, role in choices.roles.items() if role == "period"}
    periods = [
        place
        for place, heading in enumerate(table.headings)
        if place != table.year_column
        and (
            heading.casefold() in told
            or is_period(heading, [cells[place] for _, cells in table.rows[:300]])
        )
    ]
    return [table.year_column, *periods]


def _candidates(table: Extract, time: list[int], choices: Choices) -> list[int]:
    """The likeliest first: the stock, the series, others from left to right, and versions last."""
    told = {name.casefold() for name, role in choices.roles.items() if role != "ignore"}
    ranked = []
    for place, heading in enumerate(table.headings[: min([*table.years_across, 200])]):
        cells = _sample(table.rows, place)
        if place in time or not cells or heading.casefold() in told or says(heading, v.REMARK):
            continue
        text = holds_text(table.rows, place)
        if not text and not table.years_across:
            column = [cells[place] for _, cells in table.rows[:_ROWS_JUDGED]]
            coded = all(re.fullmatch(r"\d{1,9}([.,]0)?", cell) for cell in cells)
            named = kind_in(heading) not in (None, "unrelated")
            measured = named and not says(heading, "^(stock|survey|index)$")
            if not coded or measured or 3 * len(set(column)) > len(column):
                continue
        stock = _names_stock(heading)
        series = text and _names_series(list(dict.fromkeys(cells)))
        rank = 0 if stock else 1 if series else 3 if says(heading, v.VERSION_LABEL) else 2
        ranked.append((not text and not stock, rank, not text, place))
    return [place for *_, place in sorted(ranked)][:_MOST_LABELS]


def _names_series(values: list[str]) -> bool:
    return any(role_in(value) in DATA_ROLES for value in values[:30])


def _names_stock(heading: str) -> bool:
    return says(heading, v.STOCK_LABEL) and not says(heading, r"\b(size|units?|note|group)\b")


def _filled_down(rows: list[Row], place: int) -> list[Row]:
    """A label may stand in the first row of its group only, as merged cells are saved."""
    empty = sum(not cells[place] for _, cells in rows)
    if not rows or not rows[0][1][place] or 2 * empty < len(rows):
        return rows
    filled = []
    last = ""
    for number, cells in rows:
        last = cells[place] or last
        filled.append((number, [*cells[:place], last, *cells[place + 1 :]]))
    return filled


def labelled(table: Extract, choices: Choices) -> Labelled:
    time = _time_columns(table, choices)
    found = Labelled(table.rows, time)
    if time[1:]:
        found.rows = _filled_down(found.rows, time[0])
    candidates = _candidates(table, time, choices)
    wanted = {place: _wanted(table, place, choices, found) for place in candidates}
    # What the user asked for comes first, so that no guess can remove it.
    found.codes = candidates
    for place in sorted(candidates, key=lambda place: not wanted[place]):
        _consider(table, place, wanted[place], choices, found)
    return found


def _wanted(table: Extract, place: int, choices: Choices, found: Labelled) -> list[Flag]:
    """The user's flags that are about this column."""
    name = name_of(table, place).casefold()
    flags = [("only", text) for text in choices.only if text.casefold().startswith(f"{name}=")]
    if choices.stock:
        values = {value.casefold() for value in {cells[place] for _, cells in table.rows}}
        flags += [
            ("stock", text)
            for text in choices.stock
            if text.casefold() in values and ("stock", text) not in found.heeded
        ]
    found.heeded.update(flags)
    return flags


def _keys(rows: list[Row], places: list[int]) -> int:
    if not places:
        return 1
    return len(set(zip(*([cells[place] for _, cells in rows] for place in places), strict=True)))


def _tells_apart(
    table: Extract, rows: list[Row], place: int, found: Labelled, roles: set[str]
) -> bool:
    known = [*found.time, *found.labels]
    if "catch" not in roles and found.time and len(rows) < _MOST_ROWS_OF_INDICES:
        # Two surveys differ in their dates too, but their values must not be averaged.
        year = found.time[0]
        rows = [(n, [*cells, str(year_in(cells[year]) or cells[year])]) for n, cells in rows]
        known = [len(table.headings), *found.labels]
    before = _keys(rows, known)
    gain = _keys(rows, [*known, place]) - before if before < len(rows) else 0
    return gain >= (1 if table.years_across else 3)


def _consider(
    table: Extract, place: int, flags: list[Flag], choices: Choices, found: Labelled
) -> None:
    name = name_of(table, place)
    stock = _names_stock(table.headings[place])
    summing = [("sum", text) for text in choices.sum if text.casefold() == name.casefold()]
    found.heeded.update(summing)
    rows = _filled_down(found.rows, place)
    counts = Counter(cells[place] for _, cells in rows)
    values = [value for value in counts if value]
    lacking = stock and any(("stock", text) not in found.heeded for text in choices.stock)
    if not values or not (flags or lacking or counts.keys() - values[:1]):
        return
    measures = (h for n, h in enumerate(table.headings[:200]) if n not in found.codes)
    roles = DATA_ROLES & {str(role_in(heading)) for heading in measures}
    of_catch = all(role_in(value) == "catch" for value in values[:30])
    series = not stock and _names_series(values) and (not roles or of_catch)
    spelt = min(map(len, values)) > 1
    # Stocks and series must be told apart even where their times do not overlap.
    first = (stock and not found.questions) or (series and not roles and not found.series and spelt)
    apart = first and min(counts[value] for value in values) >= 3
    if not (flags or lacking or apart or _tells_apart(table, rows, place, found, roles)):
        return
    found.rows = rows

    single = stock or says(name, v.VERSION_LABEL)
    # FAO's tables name no column, but give every row a unit of mass.
    weighed = any(is_weighed(rows[0][1][code]) for code in found.codes)
    of_catches = weighed or "catch" in roles
    of_indices = says(name, v.INDEX) or (not of_catches and says(name, v.INDEX_LABEL))
    few = len(values) <= _MOST_COLUMNS_UNASKED
    unnamed = few and not (roles or weighed or found.series or single)
    if not flags and not summing and (series or (of_indices and few and not single) or unnamed):
        found.labels.append(place)
        found.series += [place] if series else []
        return

    parts = [value for value in values if not re.match(v.TOTAL, words_of(value[:20]))]
    keep = _ask(table, place, values, flags, bool(summing), single, choices, found)
    if keep is None:
        keep = set(parts) | {""} if parts[1:] else set(counts)
        found.summed = True
        reason = f"totals in {quoted(name)}, which would count twice in the sum"
    else:
        reason = f"only {listed(sorted(keep))} in {quoted(name)} is used"
    others = (number for number, cells in rows if cells[place] not in keep)
    found.omissions += rows_omitted(table.source, reason, others)
    found.rows = [row for row in rows if row[1][place] in keep]
    if len(keep) > 1:
        found.labels.append(place)
        found.summed = True


def _ask(
    table: Extract,
    place: int,
    values: list[str],
    flags: list[Flag],
    summing: bool,
    single: bool,
    choices: Choices,
    found: Labelled,
) -> set[str] | None:
    """The values to keep, or None to add up all. The question is kept even once it is answered."""
    name = name_of(table, place)
    stock = _names_stock(table.headings[place])
    texts = [text[len(name) + 1 :] if flag == "only" else text for flag, text in flags]
    keep = {value for value in values if value in texts} or {
        value for value in values if value.casefold() in map(str.casefold, texts)
    }
    # A name that is not there lists the names that hold it.
    sought = texts or [
        text for text in choices.stock if stock and ("stock", text) not in found.heeded
    ]
    words = f"{table.source} has rows for {len(values)} values of {quoted(name)}. Which is meant?"
    if stock:
        words = f"{table.source} holds {len(values)} stocks, in {quoted(name)}. Which is meant?"
    if sought and not keep:
        values = [value for value in values if sought[0].casefold() in value.casefold()]
        if not values:
            raise InputError(
                f"{table.source} has no {quoted(sought[0])} in {quoted(name)}. Leave it out, to "
                "see the choices."
            )
        found.heeded.update(("stock", text) for text in sought)
        words = f"{table.source} has no {quoted(sought[0])} in {quoted(name)}. Which is meant?"
    answers = [
        Answer(value, [("stock", value) if stock else ("only", f"{name}={value}")])
        for value in values
    ]
    if not single:
        answers.insert(0, Answer("All of them, with their catches added up", [("sum", name)]))
    picked = (n for n, answer in enumerate(answers) if answer.words in keep)
    chosen = next(picked, 0 if summing else None)
    key = "stock" if stock and not found.questions else f"rows {name}"
    found.questions.append(Question(key, words, answers, chosen))
    if keep or summing or not single:
        return keep or None
    # The one with the most rows raises the most of the other questions.
    counts = Counter(cells[place] for _, cells in found.rows)
    largest = max(values, key=counts.__getitem__)
    found.assumed_stock = largest if key == "stock" else found.assumed_stock
    return {largest}
