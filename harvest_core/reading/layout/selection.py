"""Which sheets and rows are meant: from all that was loaded to the tables of one stock."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...scenario.parameters import quoted
from ..account import Omission
from ..cells import broken_cell_words, is_broken
from ..files.sheets import Sheet
from ..headings import role_in
from ..questions import DATA_ROLES, SHEETS, Answer, Choices, Flag, Question, QuestionError, listed
from .extracts import Extract
from .labels import labelled
from .reshaping import MOST_CELLS, reshaped
from .tables import tables_in


@dataclass(frozen=True)
class Selection:
    """The tables that are meant, and what must be asked to know."""

    extracts: list[Extract] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # answered ones too
    sheets: dict[str, bool] = field(default_factory=dict)  # whether each that has a table is used


def extracts_of(sheets: Sequence[Sheet]) -> list[Extract]:
    """The tables, where nothing need be asked about which are meant."""
    selection = select(sheets, Choices())
    if asked := [question for question in selection.questions if question.chosen is None]:
        raise QuestionError(asked)
    return selection.extracts


def select(sheets: Sequence[Sheet], choices: Choices) -> Selection:
    """Find the tables in the sheets, and keep those that `choices` mean."""
    tables, omissions = _tables(sheets, choices)
    used, questions = _choose_sheets(tables, choices)
    why = "not chosen" if choices.sheet or questions else "no catch, index or effort in it"
    omissions += [
        Omission(quoted(t.file), why, sheet=t.title)
        for t in tables
        if not any(t is other for other in used)
    ]
    extracts: list[Extract] = []
    heeded: set[Flag] = {("sum", SHEETS)}
    assumed = choices
    for table in used:
        try:
            found = labelled(table, assumed)
        except InputError:
            found = labelled(table, choices)
        heeded |= found.heeded
        for question in found.questions:
            if all(question.key != other.key for other in questions):
                questions.append(question)
            elif question.chosen is None and question.answers not in [q.answers for q in questions]:
                questions.append(replace(question, key=f"{question.key} {len(extracts)}"))
        # The stock of one file is the stock of the next.
        if found.assumed_stock and not assumed.stock:
            assumed = replace(assumed, stock=(found.assumed_stock,))
        extracts.append(reshaped(table, found))
    for flag in ("stock", "only", "sum"):
        for text in getattr(choices, flag):
            if (flag, text) not in heeded:
                raise InputError(
                    f"--{flag} {quoted(text)} matches no column that tells rows apart. Leave it "
                    "out, to see the choices."
                )
    if sum(len(table.rows) * len(table.headings) for table in extracts) > 2 * MOST_CELLS:
        raise InputError("The sheets are too large together. Choose the ones that are needed.")
    extracts[0] = replace(extracts[0], omissions=[*extracts[0].omissions, *omissions])
    titled = {t.title: any(t is other for other in used) for t in tables if t.title}
    return Selection(extracts, questions, titled if len(titled) > 1 else {})


def _tables(sheets: Sequence[Sheet], choices: Choices) -> tuple[list[Extract], list[Omission]]:
    """A workbook's sheets without a table are passed over, and named."""
    found = [(sheet, tables_in(sheet)) for sheet in sheets]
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
            raise InputError("\n".join(map(_why_barren, fellows[:5] or [sheet])))
        why = f"it {sheet.unread or 'has no column of years'}"
        omissions.append(Omission(quoted(sheet.file), why, sheet=sheet.title))
    titles = [table.title for table in tables]
    return [
        replace(t, title=f"{t.file} {t.title}") if t.title and titles.count(t.title) > 1 else t
        for t in tables
    ], omissions


def _why_barren(sheet: Sheet) -> str:
    if sheet.unread:
        return f"{sheet.name} {sheet.unread}, so it is not read. Copy the table to a new file."
    if not sheet.rows:
        return f"{sheet.name} is empty. Give a table with year, catch and an index."
    if broken := next((c for _, cells in sheet.rows for c in cells if is_broken(c)), ""):
        return f"{sheet.name}: {broken_cell_words(broken)}"
    number, cells = sheet.rows[0]
    return (
        f"{sheet.name} has no column of years with numbers beside it; row {number} is "
        f"{quoted(' '.join(cells[:30]))}. Give one row for each year, with year, catch and an "
        "index."
    )


def _names(table: Extract) -> list[str]:
    """What its series are called: headings, or the first cells of rows whose years run across."""
    first = min(table.years_across, default=0)
    labels = [cell for _, cells in table.rows[:20] for cell in cells[:first]]
    return labels if table.years_across else table.headings[:200]


def _choose_sheets(tables: list[Extract], choices: Choices) -> tuple[list[Extract], list[Question]]:
    titles = [table.title for table in tables if table.title]
    if choices.sheet:
        wanted = {title.casefold() for title in choices.sheet}
        for title in choices.sheet:
            if title.casefold() not in map(str.casefold, titles):
                known = f"Choose from {listed(titles, 40)}." if titles else "Leave --sheet out."
                raise InputError(f"There is no sheet {quoted(title)} with a table. {known}")
        return [t for t in tables if not t.title or t.title.casefold() in wanted], []
    return (tables, []) if len(titles) < 2 else _likely_sheets(tables, choices)


def _likely_sheets(tables: list[Extract], choices: Choices) -> tuple[list[Extract], list[Question]]:
    """Sheets that complete each other are joined. Of those that each have a catch, one is meant."""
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
    if len(rivals) < 2:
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
    return [tables[n] for n in readings[0]], [Question("sheet", words, answers)]


def _may_hold_errors(table: Extract, tables: list[Extract]) -> bool:
    """A sheet of standard errors repeats the headings of the indices."""
    return role_in(table.title) == "ignore" and any(
        other is not table and set(table.headings[1:]) & set(other.headings[1:]) for other in tables
    )
