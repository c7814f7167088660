"""Columns that tell the rows of one year apart: the stock, the fleet, the series."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..cells import is_blank, year_in
from ..choices import DATA_ROLES, Choices, Flag
from ..dates import shares_of_year
from ..headings import is_money, kind_in, role_in, says, words_of
from ..questions import Answer, Guess, Question, listed
from ..units import is_amount, is_weighed
from .extracts import Extract
from .rows import Label, Rows, holds_text, may_label, sample_of

_MOST_LABELS = 12
_MOST_COLUMNS_UNASKED = 12
_MOST_ROWS_OF_INDICES = 20_000


@dataclass
class Labelled:
    """The places of the columns that date a table's rows, and of those that tell them apart."""

    rows: Rows
    time: list[int]
    codes: list[int]  # all that could have been labels
    labels: list[int] = field(default_factory=list)
    series: list[int] = field(default_factory=list)  # the labels whose values are headings
    summed: bool = False
    offered: list[Label] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)  # that state those guesses
    # While there are questions, the rows are those of the first answers.
    questions: list[Question] = field(default_factory=list)


def is_period(heading: str, cells: Sequence[str]) -> bool:
    if not says(heading, v.PERIOD) or re.search(r"/|\bper\b", heading):
        return False
    filled = [cell for cell in cells[:300] if not is_blank(cell) and not says(cell, v.TOTAL)]
    shares = shares_of_year(heading, filled)
    return bool(filled) and sum(share is not None for share in shares) >= 0.9 * len(filled)


def labelled(rows: Rows, choices: Choices) -> Labelled:
    """What is done with the rows of one year: as the user says, as is plain, or as is asked."""
    # A sum keeps the indices apart too, so it goes before a split of the same column.
    stated = {
        place: flag
        for flag in sorted(choices.flags, key=lambda flag: flag[0] == "sum")
        if flag[0] in ("sum", "split") and (place := rows.place_of(flag[1])) is not None
    }
    time = [place for place in _time_columns(rows.table, choices) if place not in stated]
    candidates = _candidates(rows, time, choices)
    places = list(dict.fromkeys([*stated, *(p for p in rows.stated if p not in time), *candidates]))
    found = Labelled(rows, time, codes=[p for p in places if p in stated or p in candidates])
    for place in places:
        flag = stated.get(place)
        treatment = _treat(found, place, flag[0] if flag else "")
        label = rows.label(place, treatment, [flag] if flag else [])
        found.offered += [label] if label.values[1:] or label.flags else []
    _ask_one_question(found)
    return found


def _time_columns(table: Extract, choices: Choices) -> list[int]:
    if table.years_across:
        return []
    told = {
        name.casefold(): role for name, role in (*choices.earlier.items(), *choices.roles.items())
    }
    roles = [told.get(heading.casefold()) for heading in table.headings]
    year = roles.index("year") if roles.count("year") == 1 else table.year_column
    periods = [
        place
        for place, heading in enumerate(table.headings)
        if place != year
        and roles[place] in (None, "period", "ignore")
        and (
            roles[place] == "period" or is_period(heading, [c[place] for _, c in table.rows[:300]])
        )
    ]
    return [year, *periods]


def _candidates(rows: Rows, time: list[int], choices: Choices) -> list[int]:
    """The likeliest first: the stock, the series, others from left to right, versions, remarks."""
    table = rows.table
    told = {name.casefold() for name, role in choices.roles.items() if role != "ignore"}
    ranked = []
    for place in rows.places:
        heading = table.headings[place]
        if place in time or heading.casefold() in told:
            continue
        text = holds_text(table.rows, place)
        named = kind_in(heading) not in (None, "unrelated") or is_weighed(heading)
        measured = named and not says(heading, "^(stock|survey|index)$")
        if not may_label(table, place) or (measured and not text and not table.years_across):
            continue
        stock = rows.names_stock(place)
        series = text and _names_series(list(dict.fromkeys(sample_of(table.rows, place))))
        rank = 0 if stock else 1 if series else 3 if says(heading, v.VERSION_LABEL) else 2
        gappy = rank > 1 and "" in rows.cells(place)
        remark = says(heading, v.REMARK)
        ranked.append((remark, not text and not stock, gappy, rank, not text, place))
    return [place for *_, place in sorted(ranked)][:_MOST_LABELS]


def _names_series(values: list[str]) -> bool:
    return any(role_in(value) in DATA_ROLES for value in values[:30])


def _tells_apart(found: Labelled, place: int, of_catch: bool) -> bool:
    rows = found.rows
    known = [rows.labels(p) for p in (*found.time, *found.labels)]
    if not of_catch and found.time and len(rows.kept) < _MOST_ROWS_OF_INDICES:
        # Two surveys differ in their dates too, but their values must not be averaged.
        known[: len(found.time)] = [[str(year_in(cell) or cell) for cell in known[0]]]
    before = len(set(zip(*known, strict=True))) or 1
    if before == len(rows.kept):
        return False
    gain = len(set(zip(*known, rows.labels(place), strict=True))) - before
    return gain >= (1 if rows.table.years_across else 3)


def _treat(found: Labelled, place: int, stated: str) -> str:
    """Returns "sum" or "split" if the column's values stay apart in the table."""
    rows = found.rows
    table = rows.table
    name = table.name_of(place)
    counts = Counter(rows.labels(place))
    values = [value for value in counts if value]
    if len(counts) < 2:
        return ""
    measures = [h for n, h in enumerate(table.headings[:200]) if n not in found.codes]
    roles = DATA_ROLES & {str(role_in(heading)) for heading in measures}
    if not roles and any(map(is_amount, measures)):
        roles = {"catch"}
    stock = rows.names_stock(place)
    all_catches = all(role_in(value) == "catch" for value in values[:30])
    series = not stock and stated != "sum" and _names_series(values) and (not roles or all_catches)
    # Stocks and series must be told apart even where their times do not overlap.
    spelt = series and not roles and not found.series and min(map(len, values)) > 1
    first = spelt or (stock and not found.questions and not rows.stated)
    apart = first and min(counts[value] for value in values) >= 3
    if not (stated or apart or _tells_apart(found, place, "catch" in roles)):
        return ""
    told = stated or ("sum" if place in rows.stated and not series else "")

    # FAO's tables name no column, but give every row a unit of mass.
    weighed = any(is_weighed(rows.cells(code)[rows.kept[0]]) for code in found.codes)
    of_catches = weighed or "catch" in roles
    of_indices = says(name, v.INDEX) or (not of_catches and says(name, v.INDEX_LABEL))
    single = stock or says(name, v.VERSION_LABEL)
    unnamed = not (roles or weighed or found.series)
    few = len(values) <= _MOST_COLUMNS_UNASKED
    if place not in rows.stated and not series:
        counts = _without_strays(found, place, counts)
    if len(counts) < 2:
        return ""
    if told or series:
        treatment = told or "split"
    elif few and not single and (of_indices or unnamed):
        treatment = "split"
        words = f"In {table.source}, each value of {quoted(name)} is taken for a series of its own."
        found.guesses.append(Guess(words))
        found.flags.append(("split", name))
    else:
        indexed = "index" in roles or not roles
        treatment = _ask(
            found, place, counts, single=single, of_catches=of_catches, indexed=indexed
        )
    parts = {value for value in counts if not re.match(v.TOTAL, words_of(value[:20]))}
    if treatment == "sum" and place not in rows.stated and len(parts - {""}) > 1:
        rows.keep(place, parts, f"totals in {quoted(name)}, which would count twice in the sum")
    found.labels += [place] if treatment else []
    found.series += [place] if series else []
    found.summed |= treatment == "sum"
    return treatment


def _without_strays(found: Labelled, place: int, counts: Counter[str]) -> Counter[str]:
    """Money is no catch, and a model's file switches a fleet off by a negative code."""
    rows = found.rows
    name = rows.table.name_of(place)
    is_stray = is_money if says(name, v.UNIT_LABEL) else re.compile(r"-\d+").fullmatch
    strays = [value for value in counts if is_stray(value)]
    if not strays or len(strays) == len(counts):
        return counts
    kept = Counter({value: count for value, count in counts.items() if value not in strays})
    why = "switches a row off" if strays[0].startswith("-") else "is money"
    rows.keep(place, kept, f"{listed(strays)} in {quoted(name)} {why}", guess=True)
    found.flags += [("only", f"{name}={value}") for value in kept]
    return kept


def _ask(
    found: Labelled,
    place: int,
    counts: Counter[str],
    *,
    single: bool,
    of_catches: bool,
    indexed: bool,
) -> str:
    """Returns what the first answer does with the column."""
    rows = found.rows
    name = rows.table.name_of(place)
    source = rows.table.source
    each = [rows.answer_for(place, value) for value in counts]
    added = [Answer("All of them, with their catches added up", [("sum", name)])]
    apart = [Answer("All of them, with an index for each", [("split", name)])]
    apart = apart if indexed and len(counts) <= _MOST_COLUMNS_UNASKED else []
    if rows.names_stock(place):
        words = f"{source} holds {len(counts)} stocks, in {quoted(name)}. Which is meant?"
        found.questions.append(Question.of("stock", words, each))
    else:
        words = f"{source} has rows for {len(counts)} values of {quoted(name)}. Which is meant?"
        together = [*added, *apart] if of_catches or not apart else apart
        answers = [*each, *apart] if single else [*together, *each]
        found.questions.append(Question.of(f"rows {name}", words, answers))
        if not single:
            return together[0].flags[0][0]
    largest = counts.most_common(1)[0][0]
    rows.keep(place, {largest}, f"only {quoted(largest)} in {quoted(name)} is shown")
    return ""


def _ask_one_question(found: Labelled) -> None:
    """The others follow from its answer. Adding everything up answers all that are about sums."""
    sums = [q for q in found.questions if q.answers[0].flags[0][0] == "sum"]
    others = [q for q in found.questions if q not in sums]
    if others or not sums[1:]:
        found.questions = (others or sums)[:1]
        return
    flags = [question.answers[0].flags[0] for question in sums]
    everything = Answer(
        f"All, with the catches added up over {listed([n for _, n in flags])}", flags
    )
    first = Answer(f"Add them up, and choose among the values of {quoted(flags[1][1])}", flags[:1])
    answers = [everything, first, *sums[0].answers[1:]]
    found.questions = [Question.of(sums[0].key, sums[0].words, answers)]
