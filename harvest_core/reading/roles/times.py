"""Which columns hold years, dates or months: told by their values, and then by their headings."""

import itertools
from collections.abc import Sequence

import numpy as np

from .. import vocabulary as v
from ..choices import DATA_ROLES
from ..dates import moments_of
from ..headings import says
from ..layout.labels import is_period
from ..questions import Answer
from .columns import Column, named_by, subject_of
from .draft import Draft

_OTHER_TIMES = "years or dates, which no series needs"


def find_years(draft: Draft) -> dict[int, list[Column]]:
    """Settle each table's main column of years. Returns its other columns of time."""
    main = {}
    others = {}
    for table, extract in enumerate(draft.extracts):
        columns = [c for c in draft.columns if c.table == table]
        told = [c for c in columns if draft.roles.get(c.number) == "year"]
        free = [c for c in columns if c.number not in draft.roles]
        first = columns[extract.year_column]
        timed = [c for c in free if c is first or _holds_times(c)]
        plain = [c for c in timed if says(c.heading, v.YEAR) and not subject_of(c)]
        if told:
            main[table] = told[0]
            draft.leave_out(timed, _OTHER_TIMES)
        elif timed:
            main[table] = found = next(iter(plain), first if first in timed else timed[0])
            draft.leave_out(timed, _OTHER_TIMES)
            draft.give([found], "year")
            draft.guess([] if found.says(v.YEAR) else [found], "year", "the year")
            others[table] = [c for c in timed if c is not found]
        periods = [c for c in free if c not in timed and is_period(c.heading, c.texts)]
        if "period" not in draft.told:
            # Of a month and a quarter that say the same, the finer.
            finest = {frozenset(subject_of(c)): c for c in sorted(periods, key=_variety)}
            draft.leave_out(periods, _OTHER_TIMES)
            draft.give([c for c in finest.values() if c.kind != "unrelated"], "period")
    draft.date_rows(main)
    for column in draft.undecided(None, "index", "stock size"):
        if _counts_rows(draft, column):
            draft.leave_out([column], "a count of the rows")
    return others


def _variety(column: Column) -> int:
    return len(set(column.filled))


def _holds_times(column: Column) -> bool:
    headed = says(column.heading, v.YEAR)
    if len(column.filled) < 3 or (not headed and len(column.filled) < 5):
        return False
    sample = [m for m in moments_of(column.filled[:12]) if m]
    if not sample or (not headed and len(column.filled[0]) < 4):
        return False
    if not headed and all(cell.isdecimal() and len(cell) == 5 for cell in column.filled[:12]):
        return column.kind not in ("catch", "effort") and len(sample) == len(column.filled[:12])
    found = [moment.year for moment in moments_of(column.filled) if moment]
    years = sorted(set(found))
    steps = [later - year for year, later in itertools.pairwise(years)]
    if len(found) < 0.8 * len(column.filled):
        return False
    if headed and years[0] >= 1500:
        return column.kind is None or not steps or float(np.median(steps)) <= 5
    in_order = found in (sorted(found), sorted(found, reverse=True))
    close = sum(step <= (2 if in_order else 1) for step in steps) >= 0.8 * len(steps)
    return len(years) >= 5 and close and (years[0] >= 1500 or column.kind is None or in_order)


def _counts_rows(draft: Draft, column: Column) -> bool:
    numbers = np.sort(draft.numbers(column))
    return numbers.size > 3 and bool((np.diff(numbers) == 1).all())


def pair_years(draft: Draft, others: dict[int, list[Column]]) -> None:
    """Once the series are known: which further columns of time date one of them."""
    columns = draft.finished()
    for table, extra in others.items():
        data = [c for c in columns if c.table == table and c.role in DATA_ROLES]
        (main,) = (c for c in draft.having("year") if c.table == table)
        for column in extra:
            beside = [c for c in data if abs(c.number - column.number) == 1]
            named = named_by(column, data)
            subject = subject_of(column)
            plain = not {word for word in subject if not word.isdigit()} and bool(beside)
            if column.kind == "unrelated" or _variety(column) < 3 or not (named or plain):
                continue
            if _is_season(main) and not _is_season(column):
                continue  # a date within the season would move its value to the next
            twin = not subject_of(main) and _same_words(main, column)
            headed = says(column.heading, v.YEAR)
            if (headed and (named or twin)) or _agree(main, column):
                draft.give([column], "year")
            elif headed or not column.heading:
                _ask_whose(draft, main, column, beside)


def _is_season(column: Column) -> bool:
    moment = next(iter(moments_of(column.filled[:30])), None)
    return bool(moment and moment.share is None and any(c in column.filled[0] for c in "/-–_"))


def _same_words(main: Column, column: Column) -> bool:
    return column.heading.casefold().rstrip("0123456789._ ") == main.heading.casefold()


def _agree(main: Column, column: Column) -> bool:
    pairs = zip(moments_of(main.texts), moments_of(column.texts), strict=True)
    return all(a and a.year == b.year for a, b in pairs if b)


def _ask_whose(draft: Draft, main: Column, column: Column, beside: Sequence[Column]) -> None:
    if beside[-1].number < column.number:
        return
    both = draft.flags("year", [main, column])
    draft.remarks.ask(
        f"year {column.number}",
        f"{draft.called([column])} has other years than {draft.called([main])}. Which dates "
        f"{draft.called(beside[-1:])}?",
        [Answer(draft.called([column]), both), Answer(draft.called([main]), both[:1])],
    )
