"""Which columns are indices of abundance, or the effort that stands in for one."""

import itertools

from .. import vocabulary as v
from ..headings import series_in, without, words_of
from ..questions import Answer, Question, capitalised
from . import evidence
from .columns import Column
from .draft import Draft
from .index_errors import find_files_of_errors, with_own_errors
from .scales import looks_logarithmic
from .sifting import of_this_catch, sifted, strangers

_MOST_OFFERED = 12
_ECHO = ". If it comes from an assessment, the fit only echoes that"


def choose_indices(draft: Draft) -> None:
    """All that is unclear goes into one question, since naming an index leaves out the others."""
    twins = find_files_of_errors(draft)
    if "index" in draft.told:
        draft.leave_out(twins, "not chosen as the index")
        _choose_effort(draft, asking=False)
        return
    named = [c for c in draft.undecided("index") if c not in twins]
    named = sifted(draft, of_this_catch(draft, named))
    related = [c for product in _products(draft, named[:_MOST_OFFERED]) for c in product]
    unclear = [*twins, *(c for c in strangers(draft, named) if c not in related)]
    draft.give([c for c in named if c not in unclear], "index")
    efforts = _efforts(draft)
    lacking = not draft.having("index", "effort")

    sizes = sifted(draft, of_this_catch(draft, draft.undecided("stock size"))) if lacking else []
    sizes = [c for c in sizes if c not in unclear]
    likely, possible = _unknown(draft, unclear, bare=lacking and not (efforts or sizes))
    if likely:
        sizes = [c for c in sizes if draft.hints[c.table] == "index"]
        likely += [c for c in sizes if not c.says(v.ASSESSED)]
        likely = sifted(draft, of_this_catch(draft, likely))
        sizes = [c for c in sizes if c.says(v.ASSESSED)]
        draft.guess(likely, "index", "an abundance index")
    elif lacking and not (efforts or unclear or possible):
        sizes = sizes or _last_resort(draft)
        # What the user has split into several is still one column of the file.
        origins = {(c.table, c.stem if draft.choices.split and c.stem else c.number) for c in sizes}
        if len(origins) == 1 and _will_do_alone(sizes[0]):
            echo = "" if sizes[0].says(v.INDEX) else _ECHO
            draft.guess(sizes, "index", f"an index{echo}")
            sizes = []
    unclear += [*sizes, *possible]
    if (versions := _versions(draft))[1:] or unclear:
        _ask(draft, versions, unclear, efforts)
    _choose_effort(draft, asking=not unclear)


def _last_resort(draft: Draft) -> list[Column]:
    """Those that would not be used beside a plain index, but are called one, or an effort."""
    found = []
    for column in draft.undecided("young fish", "rate", "count", "unrelated"):
        values = draft.values(column)
        if column.says(v.INDEX):
            fits = column.kind in ("young fish", "rate") or column.says(v.MODELLED)
        else:
            effort = column.says(v.OPERATIONS) or series_in(column.heading) == "effort"
            fits = (effort and column.heading != "F") or column.says(v.LOGARITHM)
        signed = (values < 0).any() and not column.says(v.LOGARITHM)
        found += [column] if fits and not signed and len(set(column.filled)) > 1 else []
    return found


def _will_do_alone(column: Column) -> bool:
    relative = column.says(r"^index .*\bof \d{4}$")
    return not column.disputed and (column.kind in ("stock size", "young fish") or relative)


def _versions(draft: Draft) -> list[list[Column]]:
    """The readings, likeliest first. There are several where indices are versions of each other."""
    indices = draft.having("index")
    free = [c for c in indices if c.number not in draft.stated]
    stems = [without(c.heading, v.STANDARDISED) for c in indices if c.says(v.STANDARDISED)]
    raw = [c for c in indices if c.says(v.NOMINAL) or set(words_of(c.heading).split()) in stems]
    # A workbook's other sheet may hold another version of the index beside the catch.
    caught = {c.table for c in draft.having("catch")}
    beside = {(c.file, c.heading) for c in indices if c.table in caught}
    again = [c for c in indices if c.table not in caught and (c.file, c.heading) in beside]
    for lesser in (raw, again):
        if free and 0 < len(lesser) < len(indices):
            return [[c for c in indices if c not in lesser], lesser, indices]
    return [indices]


def _unknown(
    draft: Draft, unclear: list[Column], *, bare: bool
) -> tuple[list[Column], list[Column]]:
    """Of the columns with unknown headings: those likely to be indices, and those to ask about.

    `bare` says that there is no other index or effort.
    """
    catch = draft.having("catch")
    unknown = [c for c in draft.undecided(None) if c not in unclear and _varies(draft, c)]
    likely: list[Column] = []
    apart: list[Column] = []
    for table, group in itertools.groupby(unknown, lambda c: c.table):
        if all(c.table != table for c in catch):
            own = _in_a_table_apart(draft, list(group), unclear, bare=bare)
            likely += own[0]
            apart += own[1]
    headless = [
        c for c in unknown if any(c.table == own.table and not own.heading for own in catch)
    ]
    beside = [c for c in unknown if any(c.table == own.table for own in catch)]
    beside = [c for c in beside if c.heading] or beside
    beside = [c for c in beside if bare and not apart and draft.hints[c.table] != "catch"]
    if beside and all(_shows_itself(draft, c) for c in beside):
        return beside, []
    return likely, [c for c in (*(headless or beside), *apart) if c not in likely]


def _in_a_table_apart(
    draft: Draft, columns: list[Column], unclear: list[Column], *, bare: bool
) -> tuple[list[Column], list[Column]]:
    """Of a table with no catch: those likely to be indices, and all that may be."""
    table = columns[0].table
    hint = draft.hints[table]
    others = (*draft.having("index"), *unclear, *draft.undecided("effort"))
    headed = not bare and any(c.table == table for c in others)
    # Beside a series that has a heading, numbers that have none are somebody's workings.
    if headed or any(
        c.heading for c in (*columns, *draft.undecided("stock size")) if c.table == table
    ):
        columns = [c for c in columns if c.heading]
    fleets = [c for c in columns if c.says(v.FLEET) and not c.says("^(fleet|gear)$")]
    if hint == "index":
        return (fleets, []) if headed else (fleets or _moving_together(draft, columns), columns)
    catch = draft.having("catch")
    own_file = all(c.file != other.file or not c.file for c in columns for other in catch)
    if headed or hint not in ("", "catch") or not (bare or own_file):
        return [], []
    likely = fleets or (columns if len(columns) == 1 else [])
    like = [evidence.moves_like_abundance(draft.values(c), draft.values(*catch)) for c in likely]
    return likely if bare and own_file and not hint and 2 * sum(like) >= len(like) else [], columns


def _varies(draft: Draft, column: Column) -> bool:
    values = draft.values(column)
    return bool((values > 0).any()) and len(set(column.filled)) > 1 and not evidence.is_code(values)


def _moving_together(draft: Draft, columns: list[Column]) -> list[Column]:
    """All or none: indices of one stock follow each other, or each other's years."""
    ages = any(c.says(r"^(age|a|x)? ?\d+$") or not c.heading for c in columns[1:])
    ties = (evidence.correlation(draft.values(c), draft.values(columns[0])) for c in columns[1:])
    return [] if ages or columns[_MOST_OFFERED:] or any(tie < 0.7 for tie in ties) else columns


def _shows_itself(draft: Draft, column: Column) -> bool:
    """Beside the catch, where it could be anything, an index needs strong evidence."""
    values = draft.values(column)
    catch = draft.values(*draft.having("catch"))
    if evidence.is_standardised(values):
        return evidence.correlation(values, catch, of_changes=True) < 0.6 and bool(column.heading)
    small = evidence.level(values) < evidence.level(catch) / 100
    return small and column.says(v.FLEET) and evidence.moves_like_abundance(values, catch)


def _answers(draft: Draft, known: list[Column], others: list[Column]) -> list[Answer]:
    """The known indices alone, with each of the others, and with all."""
    answers = [Answer(f"Only {draft.called(known)}", draft.flags("index", known))] if known else []
    too = " too" if known else ""
    for column in others[:_MOST_OFFERED]:
        flags = draft.flags("index", [*known, column])
        words = f"{draft.called([column])} is an index{too}"
        if looks_logarithmic(draft, column):
            answers.append(
                Answer(f"{words}, on the log scale", flags + draft.flags("log", [column]))
            )
        else:
            answers.append(Answer(words, flags))
    if 1 < len(others) <= _MOST_OFFERED:
        flags = draft.flags("index", [*known, *others])
        answers.append(Answer(f"{draft.called(others)} are indices{too}", flags))
    return [Answer(capitalised(a.words), a.flags) for a in answers]


def _ask(
    draft: Draft, versions: list[list[Column]], unclear: list[Column], efforts: list[Column]
) -> None:
    known = versions[0]
    answers = _answers(draft, known, unclear)
    answers[1:1] = [
        Answer(f"Only {draft.called(s)}", draft.flags("index", s)) for s in versions[1:2]
    ]
    answers += [Answer("All of them", draft.flags("index", every)) for every in versions[2:]]
    for column in [c for c in unclear if c.disputed and known][:_MOST_OFFERED]:
        answers.append(Answer(f"Only {draft.called([column])}", draft.flags("index", [column])))
    headings = {c.heading: c.table for c in known}
    if twins := [c for c in unclear if headings.get(c.heading, c.table) != c.table]:
        flags = [*draft.flags("index", known), *draft.flags("se", twins)]
        answers.insert(0, Answer(f"{twins[0].source} holds the indices' standard errors", flags))
    if not unclear:
        words = "These indices look like rivals, not like separate evidence. Which is meant?"
    elif known:
        words = f"It is not clear whether {draft.called(unclear)} is an index. Which is meant?"
    else:
        words = (
            "No column is clearly an abundance index or the effort, and the fit needs one. Is it "
            "one of these? If not, add a file that has one."
        )
        unnamed = [c for c in unclear if not c.says(f"{v.INDEX}|{v.STOCK_SIZE}")][:_MOST_OFFERED]
        for column in (*unnamed, *efforts):
            called = capitalised(draft.called([column]))
            answers.append(Answer(f"{called} is the effort", draft.flags("effort", [column])))
        if draft.choices.catches_alone:
            answers.append(Answer("None: use the catches alone", draft.flags("ignore", unclear)))
    draft.remarks.ask("index", words, answers)
    draft.leave_out([c for c in draft.having("index") if c not in known], "a rival", guess=True)
    draft.guessed |= {c.number for c in unclear}


def doubt_the_indices(draft: Draft) -> None:
    """An index may be made of others, and a column that has its own errors may be one more."""
    indices = draft.having("index")
    if "index" in draft.told or not draft.having("index", "effort"):
        return
    left = draft.undecided(None, "stock size", "rate", "unrelated")
    left = [c for c in left if _varies(draft, c)]
    for whole, *factors in _products(draft, [*indices, *left][:_MOST_OFFERED]):
        used = [c for c in factors if c in indices and c.number not in draft.stated]
        if len(used) + (whole in indices) >= 2:
            _doubt_a_product(draft, whole, factors, used)
            return
    if measured := with_own_errors(draft, [c for c in left if c.kind in (None, "stock size")]):
        _doubt_a_survey(draft, measured)


def _doubt_a_product(
    draft: Draft, whole: Column, factors: list[Column], used: list[Column]
) -> None:
    """`used` are those of its factors that were taken for indices."""
    known = [c for c in draft.having("index") if c not in used and c is not whole]
    answers = _answers(draft, sorted([*known, whole], key=lambda c: c.number), used)
    instead = [*known, *used]
    answers.append(Answer(f"Only {draft.called(instead)}", draft.flags("index", instead)))
    fact = f"{draft.called([whole])} is the product of {draft.called(factors)}"
    words = f"{fact}, so they are not separate evidence. Which is meant?"
    draft.give([whole], "index")
    draft.leave_out(used, f"a factor of {draft.called([whole])}", guess=True)
    draft.remarks.guess(
        f"{fact}, and is used in their place.", Question.of("index", words, answers)
    )


def _doubt_a_survey(draft: Draft, measured: list[Column]) -> None:
    indices = draft.having("index")
    called = draft.called(measured)
    taken = _answers(draft, indices, measured)[1 if indices else 0 :]
    answers = [Answer(f"Leave out {called}", draft.flags("ignore", measured)), *taken]
    words = f"{called} has its own errors, as a survey does. Is it an index?"
    draft.remarks.guess(
        f"{called} is not taken for an index.", Question.of("index", words, answers)
    )
    draft.leave_out(measured, "not taken for an index", guess=True)


def _products(draft: Draft, pool: list[Column]) -> list[tuple[Column, Column, Column]]:
    """Each column that is two others multiplied, with those two."""
    return [
        (whole, first, second)
        for whole in pool
        for first, second in itertools.combinations([c for c in pool if c is not whole], 2)
        if evidence.is_product(*map(draft.values, (whole, first, second)))
    ]


def _efforts(draft: Draft) -> list[Column]:
    hinted = [c for c in draft.undecided(None) if draft.hints[c.table] == "effort"]
    found = [*draft.undecided("effort"), *hinted]
    return [c for c in found if (draft.values(c) > 0).any()]


def _choose_effort(draft: Draft, *, asking: bool) -> None:
    efforts = [] if "effort" in draft.told or draft.having("effort") else _efforts(draft)
    stems = {(c.table, c.stem) for c in efforts}
    summed = len(stems) == 1 and efforts[0].stem and efforts[0].summed
    for total in [] if summed else efforts[:_MOST_OFFERED]:
        others = [c for c in efforts if c is not total]
        parts = evidence.parts_of(draft.values(total), [draft.values(c) for c in others])
        if others and len(parts) == len(others):
            draft.leave_out(others, f"part of {draft.called([total])}")
            efforts = [total]
            break
    if efforts[1:] and not summed:
        if draft.having("index") or not asking:
            return
        answers = [Answer(draft.called([c]), draft.flags("effort", [c])) for c in efforts]
        answers.append(Answer("Their sum, if they share a unit", draft.flags("effort", efforts)))
        draft.remarks.ask("effort", "Several columns could be the effort. Which is meant?", answers)
        efforts = efforts[:1]
    draft.give(efforts, "effort")
    draft.guess([c for c in efforts if not c.kind], "effort", "the effort")
