"""What each column of a table of draws is, as JABBA, Stan and Stock Synthesis name them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..scenario.numbers import grouped
from ..scenario.parameters import quoted
from . import vocabulary as v
from .cells import YEAR, year_in
from .layout.extracts import Extract
from .layout.selection import Selection
from .questions import Answer, capitalised, joined
from .records import Quantity, answers_for, bare_name, choose_column, headed_as
from .roles.columns import Column
from .roles.draft import Draft
from .units import ends_in_unit

_STOCK = "(?:b|sb|ssb|spb|biomass|stock)"
QUANTITIES = {
    "fmsy": Quantity("Fmsy", "[fhu]msy[ds]?"),
    "bmsy": Quantity("Bmsy", f"{_STOCK}msy[ds]?", is_mass=True),
    "msy": Quantity("MSY", "msy[ds]?|(?:deadcatch|totyield)msy", is_mass=True),
    "status": Quantity(
        "today's B/Bmsy", f"(?:stock|status|{_STOCK}(?:over|to)?{_STOCK}msy)(?:ratio)?"
    ),
    "biomass": Quantity(
        "today's biomass", f"{_STOCK}(?:today|current|cur|now|last)?", is_mass=True
    ),
    "depletion": Quantity("today's B/K", f"depl(?:etion)?|{_STOCK}(?:over|to)?(?:k|{_STOCK}0)"),
    "shape": Quantity("Bmsy over K", f"{_STOCK}msy(?:k|{_STOCK}0)"),
    "unfished": Quantity("the unfished stock", f"k|{_STOCK}(?:0|virgin|unfished)", is_mass=True),
    "r": Quantity("the growth rate r", "(?!)"),  # Only the user can say that the law is logistic.
    "harvest": Quantity("F/Fmsy", "harvest|[fhu](?:over|to)?[fhu]msy", may_be_zero=True),
    "yr": Quantity("the year", "yr|year|season|time|ano|annee|jahr|tahun"),
}
DRAW_ROLES = {role: capitalised(one.words) for role, one in QUANTITIES.items()}
DRAW_ROLES["ignore"] = "Not used"
# Outside these the model would clip a value.
RANGES = {"fmsy": (0.005, 1.5), "status": (0.005, 6), "shape": (0.05, 0.86), "harvest": (0, 50)}
MOST_OUTSIDE = 0.1
_TODAY = ("status", "biomass", "depletion")
_SHAPE = ("shape", "unfished")
# Of a quantity's variance, the share between groups of rows that shows them to be different sets.
_APART = 0.1
# A sampler's own columns, logarithms, and parameters that are no reference points.
_NO_POINT = r".*__|(log|ln).*|r|m|q|psi|(tau|sigma).*|iter(ation)?|draw|chain"
_FEWEST = 10
_FIRST_COLUMNS = 12
_LAST_YEARS = 30
_WANTED = "two of Fmsy, Bmsy and MSY, and today's stock"


def propose_draw_roles(draft: Draft, first_year: int | None, *, one_set: bool = True) -> None:
    """Give the columns their roles, or ask. `first_year` picks among columns such as SSB_2021.

    Rows that are not `one_set` of draws may be few, and may differ by any column.
    """
    for role, quantity in QUANTITIES.items():
        alike = next((roles for roles in (_TODAY, _SHAPE) if role in roles), ())
        if not draft.having(*alike):
            choose_column(draft, role, quantity, headed_as(draft, quantity))
    if len(_points_in(draft)) < 2:
        unfished = QUANTITIES["unfished"]
        choose_column(draft, "unfished", unfished, headed_as(draft, unfished))
    _ask_which_rows(draft, one_set)
    if not draft.having(*_TODAY):
        _choose_a_year_of_biomass(draft, first_year)
    _ask_if_the_status_is_a_mass(draft)
    _ask_if_logistic(draft)
    _ask_for_what_is_missing(draft)
    for column in [c for c in draft.columns if c.number not in draft.roles]:
        draft.leave_out([column], "not needed")
    draft.name_the_guesses()
    counts = Counter(map(_count, _used_tables(draft)))
    if len(counts) > 1:
        each = joined([f"{t.source} has {_count(t):,} draws" for t in _used_tables(draft)])
        draft.remarks.refuse(f"{each}. Tables are joined side by side, so give as many of each.")
    elif one_set and counts and min(counts) < _FEWEST:
        source = _used_tables(draft)[0].source
        draft.remarks.refuse(f"{source} has {min(counts)} draws. Give at least {_FEWEST}.")
    if draft.remarks.questions:
        draft.remarks.problems.clear()


def _count(table: Extract) -> int:
    return table.thinned_from or len(table.rows)


def _used_tables(draft: Draft) -> list[Extract]:
    return [draft.extracts[n] for n in sorted({c.table for c in draft.having(*QUANTITIES)})]


def _ask_which_rows(draft: Draft, one_set: bool) -> None:
    """Draws of several years, stocks or runs are not one set."""
    filtered = {text.partition("=")[0].casefold() for text in draft.choices.only}
    for column in draft.columns:
        headed = re.fullmatch(QUANTITIES["yr"].headings, bare_name(column.heading))
        dated = bool(headed) or draft.roles.get(column.number) == "yr"
        role = draft.roles.get(column.number)
        if column.name.casefold() in filtered or role not in (None, "yr"):
            continue
        values = list(dict.fromkeys(column.filled))
        if len(values) < 2:
            continue
        if not (dated or (one_set and _parts_the_draws(draft, column, len(values)))):
            continue
        answers = [Answer(one, [("only", f"{column.name}={one}")]) for one in values]
        words = f"{column.source} holds draws for {len(values)} values of {quoted(column.name)}."
        if dated:
            answers.sort(key=lambda answer: -(year_in(answer.words) or 0))
            draft.remarks.ask("rows", f"{words} Which is the last year of data?", answers)
        else:
            pooled = Answer("All of them, pooled", draft.flags("ignore", [column]))
            draft.remarks.ask("rows", f"{words} Which is meant?", [*answers, pooled])


def _parts_the_draws(draft: Draft, column: Column, groups: int) -> bool:
    """Whether it names stocks or runs, or the draws differ across it as chains' do not."""
    if groups * _FEWEST > len(column.cells):
        return False
    if not column.has_numbers and column.says(f"{v.STOCK_LABEL}|{v.VERSION_LABEL}"):
        return True
    group = np.unique(column.texts, return_inverse=True)[1]
    for used in (c for c in draft.having(*QUANTITIES) if c.table == column.table):
        gaps = np.nan_to_num(draft.numbers(used))
        gaps = gaps - gaps.mean()
        between = (np.bincount(group, gaps) ** 2 / np.bincount(group)).sum()
        if between > (_APART + 3 * groups / gaps.size) * (gaps @ gaps) > 1e-18:
            return True
    return False


def year_of(heading: str) -> int | None:
    """Of the stock under a heading such as SSB_2021."""
    found = re.fullmatch(f"{_STOCK}{YEAR}", bare_name(heading))
    return int(found[1]) if found else None


def _choose_a_year_of_biomass(draft: Draft, first_year: int | None) -> None:
    """Such columns run on into a forecast, so the last of them need not be today's."""
    dated = {
        year: c
        for c in draft.columns
        if c.number not in draft.roles and (year := year_of(c.heading))
    }
    if first_year in dated:
        draft.give([dated[first_year]], "biomass")
    elif dated and first_year:
        draft.remarks.refuse(
            f"{draft.columns[0].source} has the stock of {min(dated)} to {max(dated)}, and not of "
            f"the first year, {first_year}. Give one of those as the first year."
        )
    elif len(dated) == 1:
        draft.guess(list(dated.values()), "biomass", "today's biomass")
    elif dated:
        words = (
            "The table has the stock at the start of several years, and the last may be a "
            "forecast. Which is the first year of the advice?"
        )
        answers = [Answer(f"{year}", [("first-year", f"{year}")]) for year in sorted(dated)[::-1]]
        draft.remarks.ask("first-year", words, answers)
        draft.guess([dated[max(dated)]], "biomass", "today's biomass")


def _ask_if_the_status_is_a_mass(draft: Draft) -> None:
    """By its values, a column that is only called "stock" may be one."""
    for column in [c for c in draft.having("status") if c.number not in draft.stated]:
        middle = float(np.nanmedian(np.append(draft.numbers(column), 0)))
        if middle > RANGES["status"][1] and bare_name(column.heading) == "stock":
            words = (
                f"{draft.called([column])} is about {grouped(middle, 3)}, which B/Bmsy cannot be. "
                "Which is today's stock?"
            )
            draft.remarks.ask("status", words, _answers(draft, "status", "biomass", also=[column]))


def _points_in(draft: Draft) -> set[str]:
    """Those of Fmsy, Bmsy and MSY that a column gives, or that follow from r or K."""
    points = {role for role in ("fmsy", "bmsy", "msy") if draft.having(role)}
    if draft.having("r"):
        points.add("fmsy")
    if draft.having("unfished") and draft.having("r", "shape"):
        points.add("bmsy")
    return points


def _ask_if_logistic(draft: Draft) -> None:
    rates = [c for c in draft.columns if c.heading == "r" and c.number not in draft.roles]
    if rates and len(_points_in(draft)) < 2 and draft.having("unfished", "msy", "bmsy"):
        law = "Pella–Tomlinson" if draft.having("shape") else "logistic, so that Fmsy is r/2"
        words = 'The draws have "r" and no Fmsy. Under another law, add a column with Fmsy.'
        draft.remarks.ask("r", words, [Answer(f"The stock is {law}", draft.flags("r", rates[:1]))])


def _ask_for_what_is_missing(draft: Draft) -> None:
    lacking = [role for role in ("fmsy", "bmsy", "msy") if role not in _points_in(draft)]
    if len(lacking) < 2:
        lacking = [] if draft.having(*_TODAY) else ["status", "biomass"]
    if not lacking and draft.having("depletion") and not draft.having(*_SHAPE, "r"):
        draft.remarks.refuse(
            f"{draft.called(draft.having('depletion'))} is a share of the unfished stock, which no "
            "column gives. Add one called K or BmsyK, or one with B/Bmsy."
        )
    if not lacking or draft.remarks.problems:
        return
    names = joined([QUANTITIES[role].words for role in lacking]).replace(" and ", " or ")
    words = f"No column of {draft.columns[0].source} is called {names}. The draws need {_WANTED}."
    if answers := _answers(draft, *lacking):
        draft.remarks.ask("missing", f"{words} Is it one of these? If not, add it.", answers)
    else:
        draft.remarks.refuse(f"{words} Add a file that has what is missing.")


def _answers(draft: Draft, *roles: str, also: Sequence[Column] = ()) -> list[Answer]:
    """Each column with no role, in each of these roles that its values allow."""
    free = [*also, *(c for c in draft.columns if c.number not in draft.roles and c.has_numbers)]
    free = [c for c in free if not re.fullmatch(_NO_POINT, c.heading, re.I)]
    answers = []
    for role in roles:
        low, high = RANGES.get(role, (RANGES["status"][1], np.inf))
        fitting = []
        for column in free[:100]:
            numbers = draft.numbers(column)
            counts_rows = (np.diff(numbers) == 1).all()
            within = ((low <= numbers) & (numbers <= high)).mean() > 1 - MOST_OUTSIDE
            possible = QUANTITIES[role].is_mass if ends_in_unit(column.heading) else within
            if possible and not counts_rows:
                fitting.append(column)
        answers += answers_for(draft, role, QUANTITIES[role], fitting)
    return answers


def thinned(selection: Selection, most_cells: int) -> Selection:
    """Cut to about `most_cells` cells: the columns that could matter, of random draws."""
    if sum(len(table.rows) * len(table.headings) for table in selection.extracts) <= most_cells:
        return selection
    places = [_places_worth_keeping(table) for table in selection.extracts]
    longest = max(len(table.rows) for table in selection.extracts)
    count = min(most_cells // sum(map(len, places)), longest)
    # Every so many would pick one year, where the rows go through the years in turn.
    picked = np.sort(np.random.default_rng(0).choice(longest, count, replace=False)).tolist()
    extracts = []
    for table, own in zip(selection.extracts, places, strict=True):
        rows = [table.rows[n] for n in picked if n < len(table.rows)]
        note = (
            f"{table.source} is large, so the page holds {len(rows):,} of its {len(table.rows):,} "
            f"rows and {len(own)} of its {len(table.headings):,} columns. The command uses all."
        )
        extracts.append(
            replace(
                table,
                headings=[table.headings[place] for place in own],
                rows=[(number, [cells[place] for place in own]) for number, cells in rows],
                notes=[*table.notes, note],
                thinned_from=len(table.rows),
            )
        )
    return replace(selection, extracts=extracts)


def _places_worth_keeping(table: Extract) -> list[int]:
    names = [bare_name(heading) for heading in table.headings]
    named = [
        n
        for n, name in enumerate(names)
        if any(re.fullmatch(q.headings, name) for q in QUANTITIES.values())
    ]
    dated = [n for n, heading in enumerate(table.headings) if year_of(heading)]
    return sorted({*range(min(len(names), _FIRST_COLUMNS)), *named, *dated[-_LAST_YEARS:]})
