"""Which sheets and rows are meant: from all that was loaded to the tables of one stock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...scenario.parameters import quoted
from ..account import Omission
from ..cells import broken_cell_words, is_broken
from ..choices import DATA_ROLES, SHEETS, Choices, Flag
from ..files.sheets import Sheet
from ..headings import role_in
from ..questions import Answer, Question, QuestionError, listed
from .extracts import Extract
from .labels import labelled
from .reshaping import MOST_CELLS, reshaped
from .rows import Label, Rows, keep_stated_rows
from .tables import tables_in


@dataclass(frozen=True)
class Selection:
    """The tables that are meant. While a question is open, those of one of its answers."""

    extracts: list[Extract] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    sheets: dict[str, bool] = field(default_factory=dict)  # whether each that has a table is used
    labels: list[Label] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)  # that state what was guessed

    @classmethod
    def of(
        cls,
        *,
        extracts: list[Extract],
        among: list[Extract],
        used: list[Extract],
        omissions: list[Omission],
        questions: list[Question],
        labels: list[Label],
        flags: list[Flag],
    ) -> "Selection":
        """`extracts` were made from the tables `used`. The others `among` them are named."""
        titled = {table.title: any(table is one for one in used) for table in among if table.title}
        guess = any(name == "sheet" for name, _ in flags)
        why = "no catch, index or effort in it" if guess else "not chosen"
        unused = [
            Omission(quoted(table.file), why, sheet=table.title, guess=guess)
            for table in among
            if not titled.get(table.title, True)
        ]
        first = replace(extracts[0], omissions=[*extracts[0].omissions, *omissions, *unused])
        return cls(
            extracts=[first, *extracts[1:]],
            questions=questions[:1],
            sheets=titled if len(titled) > 1 else {},
            labels=list({label.name: label for label in reversed(labels)}.values())[::-1],
            flags=list(dict.fromkeys(flags)),
        )


def extracts_of(sheets: Sequence[Sheet]) -> list[Extract]:
    """The tables in the `sheets`. Raises QuestionError if it must be asked which are meant."""
    selection = select(sheets, Choices())
    if selection.questions:
        raise QuestionError(selection.questions)
    return selection.extracts


def select(sheets: Sequence[Sheet], choices: Choices) -> Selection:
    """Find the tables of years in the sheets, and keep the rows that `choices` mean."""
    tables, omissions = tables_of(sheets, choices, tables_in, "column of years")
    flags: list[Flag] = []
    questions: list[Question] = []
    if choices.sheet:
        used = chosen_sheets(tables, choices)
    else:
        used, questions = _likely_sheets(tables, choices)
        if len(used) < len(tables) and not questions:
            flags = [("sheet", table.title) for table in used if table.title]
    every = [Rows(table) for table in used]
    questions += keep_stated_rows(every, choices)
    for flag, name in choices.flags:
        lacking = flag in ("sum", "split") and all(rows.place_of(name) is None for rows in every)
        if lacking and (flag, name) != ("sum", SHEETS):
            names = [rows.table.name_of(place) for rows in every for place in rows.places]
            raise InputError(
                f"--{flag} {quoted(name)} matches no column. Choose from {listed(names, 30)}."
            )
    found = [labelled(rows, choices) for rows in every]
    questions += [question for one in found for question in one.questions]
    extracts = [reshaped(one, provisional=bool(questions)) for one in found]
    if sum(len(table.rows) * len(table.headings) for table in extracts) > 2 * MOST_CELLS:
        raise InputError("The sheets are too large together. Choose the ones that are needed.")
    return Selection.of(
        extracts=extracts,
        among=tables,
        used=used,
        omissions=omissions,
        questions=questions,
        labels=[label for one in found for label in one.offered],
        flags=[*flags, *(flag for one in found for flag in one.flags)],
    )


def tables_of(
    sheets: Sequence[Sheet], choices: Choices, find: Callable[[Sheet], list[Extract]], sought: str
) -> tuple[list[Extract], list[Omission]]:
    """What `find` finds. A workbook's sheets that lack what is `sought` are passed over."""
    found = [(sheet, find(sheet)) for sheet in sheets]
    tables = [table for _, some in found for table in some]
    omissions = []
    for sheet, some in found:
        if some:
            continue
        wanted = sheet.title.casefold() in map(str.casefold, choices.sheet)
        # It may be its formulas that hide a sheet's table.
        top = [cell for _, cells in sheet.rows[:20] for cell in cells[:40]]
        if not choices.sheet and any(map(is_broken, top)):
            wanted = any(role_in(cell) in DATA_ROLES for cell in top if len(cell) < 30)
        if wanted or not sheet.title or not any(table.file == sheet.file for table in tables):
            fellows = [s for s in sheets if s.file == sheet.file and s.title and not wanted]
            raise InputError("\n".join(_why_barren(s, sought) for s in fellows[:5] or [sheet]))
        why = f"it {sheet.unread or f'has no {sought}'}"
        omissions.append(Omission(quoted(sheet.file), why, sheet=sheet.title))
    titles = [table.title for table in tables]
    return [
        replace(t, title=f"{t.file} {t.title}") if t.title and titles.count(t.title) > 1 else t
        for t in tables
    ], omissions


def _why_barren(sheet: Sheet, sought: str) -> str:
    if sheet.unread:
        return f"{sheet.name} {sheet.unread}, so it is not read. Copy the table to a new file."
    if not sheet.rows:
        return f"{sheet.name} is empty. Choose the file that holds the table."
    if broken := next((c for _, cells in sheet.rows for c in cells if is_broken(c)), ""):
        return f"{sheet.name}: {broken_cell_words(broken)}"
    number, cells = sheet.rows[0]
    return (
        f"{sheet.name} has no {sought} in a table; row {number} is "
        f"{quoted(' '.join(cells[:30]))}. Give a row of headings, with rows of numbers under it."
    )


def _names(table: Extract) -> list[str]:
    """What its series are called: headings, or the first cells of rows whose years run across."""
    first = min(table.years_across, default=0)
    labels = [cell for _, cells in table.rows[:20] for cell in cells[:first]]
    return labels if table.years_across else table.headings[:200]


def chosen_sheets(tables: list[Extract], choices: Choices) -> list[Extract]:
    """Those that --sheet names. A text file with one table has no title, and always counts."""
    titles = [table.title for table in tables if table.title]
    for title in choices.sheet:
        if title.casefold() not in map(str.casefold, titles):
            known = f"Choose from {listed(titles, 40)}." if titles else "Leave --sheet out."
            raise InputError(f"There is no sheet {quoted(title)} with a table. {known}")
    wanted = {title.casefold() for title in choices.sheet}
    return [table for table in tables if not table.title or table.title.casefold() in wanted]


def _likely_sheets(tables: list[Extract], choices: Choices) -> tuple[list[Extract], list[Question]]:
    """Sheets that complete each other are joined. Of those that each have a catch, one is meant."""
    if sum(bool(table.title) for table in tables) < 2:
        return tables, []
    headed = [{role_in(name) for name in _names(table)} & DATA_ROLES for table in tables]
    roles = [
        found or {role_in(table.title), role_in(table.caption)} & {*DATA_ROLES, "ignore"}
        for table, found in zip(tables, headed, strict=True)
    ]
    told = {name.casefold(): role for name, role in choices.roles.items()}
    if any(name.isdecimal() for name in told):
        return tables, []  # the numbers run through all the sheets
    named = [{told.get(name.casefold()) for name in _names(table)} - {None} for table in tables]
    every = set().union(*roles)
    complete = "catch" in every and bool(every & {"index", "effort"})
    large = [len(table.rows) * len(table.headings) > MOST_CELLS for table in tables]
    kept = [
        n
        for n, table in enumerate(tables)
        if not table.title
        or named[n]
        or (roles[n] & DATA_ROLES and ("catch" in roles[n] or not (large[n] and complete)))
        or (not large[n] and (not complete or _may_hold_errors(table, tables)))
    ] or list(range(len(tables)))
    catches = named if "catch" in told.values() else roles
    rivals = [n for n in kept if tables[n].title and "catch" in catches[n]]
    if len(rivals) < 2 or SHEETS in choices.sum:
        return [tables[n] for n in kept], []
    rivals.sort(key=lambda n: (large[n], not roles[n] & {"index", "effort"}))
    readings = [[n for n in kept if n == rival or n not in rivals] for rival in rivals]
    answers = []
    for rival, reading in zip(rivals, readings, strict=True):
        titles = [tables[n].title for n in reading if tables[n].title]
        caption = f" ({tables[rival].caption})" if tables[rival].caption else ""
        answers.append(Answer(listed(titles) + caption, [("sheet", title) for title in titles]))
    if sum(bool(roles[n] & {"index", "effort"}) for n in rivals) < 2 and not any(large):
        flags = [("sheet", tables[n].title) for n in kept if tables[n].title]
        answers.append(Answer("All, with their catches added up", [*flags, ("sum", SHEETS)]))
    words = "Several sheets or tables have a catch. Which is meant?"
    return [tables[n] for n in readings[0]], [Question.of("sheet", words, answers)]


def _may_hold_errors(table: Extract, tables: list[Extract]) -> bool:
    """A sheet of standard errors repeats the headings of the indices."""
    return role_in(table.title) == "ignore" and any(
        other is not table and set(table.headings[1:]) & set(other.headings[1:]) for other in tables
    )
