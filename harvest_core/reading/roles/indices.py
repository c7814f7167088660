"""Which columns are indices of abundance, or the effort that stands in for one."""

import itertools

from .. import vocabulary as v
from ..headings import series_in, without, words_of
from ..questions import Answer
from . import evidence
from .columns import Column
from .draft import Draft
from .index_errors import find_files_of_errors
from .sifting import of_this_catch, sifted, strangers

_MOST_OFFERED = 12


def choose_indices(draft: Draft) -> None:
    """All that is unclear goes into one question, since naming an index leaves out the others."""
    doubted = find_files_of_errors(draft)
    if "index" in draft.told:
        draft.leave_out(doubted, "not chosen as the index")
        return _choose_effort(draft, asking=False)
    named = [c for c in draft.undecided("index") if c not in doubted]
    codes = [c for c in draft.undecided(None) if evidence.is_code(draft.values(c))]
    draft.leave_out(codes, "a code, with a few small whole values")
    sure = sifted(draft, of_this_catch(draft, named))
    doubted += (strange := strangers(draft, sure))
    sure = [c for c in sure if c not in strange]
    efforts = _efforts(draft)
    wanting = not (sure or draft.having("index", "effort"))

    sizes = sifted(draft, draft.undecided("stock size")) if wanting else []
    doubted += [c for c in sizes if c.disputed and c not in doubted]
    sizes = [c for c in sizes if c not in doubted]
    adopted, unknown = _unknown(draft, doubted, bare=wanting and not (efforts or sizes))
    if adopted:
        filed = [c for c in sizes if draft.hints[c.table] == "index"]
        sure += [c for c in filed if not c.says(v.ASSESSED)]
        sizes = [c for c in filed if c not in sure]
    elif wanting and not (efforts or doubted or unknown):
        plausible, unknown = (sizes, []) if sizes else _last_resort(draft)
        sure, sizes = (plausible, []) if len(plausible) == 1 else ([], plausible)
        if sure:
            echo = (
                " If it comes from an assessment, the fit only echoes that."
                if not sure[0].says(v.INDEX)
                else ""
            )
            draft.notes.append(f"{draft.called(sure)} was taken for the index.{echo}")
    sure = sifted(draft, of_this_catch(draft, [*sure, *adopted])) if adopted else sure
    if adopted := [c for c in adopted if c in sure]:
        fate = "an abundance index" if len(adopted) == 1 else "abundance indices"
        draft.notes.append(f"Not recognised, and taken for {fate}: {draft.called(adopted)}.")
    doubted += [*sizes, *unknown]
    versions = _versions(draft, sure)
    draft.give(versions[0] if versions else sure, "index")
    if doubted or versions:
        _ask(draft, versions or [sure], doubted, efforts)
    _choose_effort(draft, asking=not doubted)
    return None


def _last_resort(draft: Draft) -> tuple[list[Column], list[Column]]:
    """Those that would not be used beside a plain index: the plausible, and the possible."""
    plausible = []
    possible = []
    for column in draft.undecided("young fish", "rate", "count", "unrelated"):
        values = draft.values(column)
        if (values < 0).any() or evidence.spread(values) < 1e-9:
            continue
        if not column.says(v.INDEX):
            effort = column.says(v.OPERATIONS) or series_in(column.heading) == "effort"
            possible += [column] if effort and column.heading != "F" else []
        elif column.kind == "young fish" or column.says(r"^index .*\bof \d{4}$"):
            plausible.append(column)
        elif column.kind == "rate" or column.says(v.MODELLED):
            possible.append(column)
    return ([], [*plausible, *possible]) if possible else (plausible, [])


def _versions(draft: Draft, sure: list[Column]) -> list[list[Column]]:
    """The readings, where indices are versions of one another or each has a catch of its own."""
    raw = [c for c in sure if c.says(v.NOMINAL)]
    worked = [c for c in sure if c.says(v.STANDARDISED)]
    if worked and not raw:
        stems = [without(c.heading, v.STANDARDISED) for c in worked]
        raw = [c for c in sure if c not in worked and set(words_of(c.heading).split()) in stems]
    if raw and len(raw) < len(sure):
        return [[c for c in sure if c not in raw], raw, sure]
    caught = {c.table for c in draft.columns if c.kind == "catch" and c.has_numbers}
    tables = sorted({c.table for c in sure} & caught)
    rival = any(c.kind == "catch" for c in draft.undecided("catch") if c.table in tables)
    # A workbook's other sheet may hold another version of the index beside the catch.
    beside = {(c.file, c.heading) for c in sure if c.table in caught}
    again = [c for c in sure if c.table not in caught and (c.file, c.heading) in beside]
    if again:
        return [[c for c in sure if c not in again], again, sure]
    if len(tables) > 1 and rival:
        own = [[c for c in sure if c.table == t or c.table not in tables] for t in tables]
        return [*own, sure]
    return []


def _unknown(
    draft: Draft, doubted: list[Column], *, bare: bool
) -> tuple[list[Column], list[Column]]:
    """Of the columns with unknown headings: those shown to be indices, and those to ask about.

    `bare` says that there is no other index or effort.
    """
    catch_tables = {c.table for c in draft.having("catch")}
    catch_files = {c.file for c in draft.having("catch")}
    catch = draft.values(*draft.having("catch"))
    unheaded = {c.table for c in draft.having("catch") if not c.heading}
    adopted: list[Column] = []
    asked: list[Column] = []
    loose = [c for c in draft.undecided(None) if c not in doubted and (draft.values(c) > 0).any()]
    for table, group in itertools.groupby(loose, lambda c: c.table):
        columns = list(group)
        hint = draft.hints[table]
        # Beside a series that has a heading, numbers that have none are somebody's workings.
        named = any(c.table == table and c.kind in ("index", "stock size") for c in draft.columns)
        if named or (table not in catch_tables and any(c.heading for c in columns)):
            columns = [c for c in columns if c.heading]
        if not columns:
            continue
        coded = [c for c in columns if c.says(v.FLEET) and len(set(c.filled)) > 3]
        coded = [c for c in coded if not c.says("^(fleet|gear)$") or len(columns) == 1]
        size = {c.number: evidence.level(draft.values(c)) for c in columns}
        if table in catch_tables:
            if table in unheaded:
                asked += columns
            elif (
                bare and hint != "catch" and not (draft.having("effort") or loose[-1].table > table)
            ):
                fleets = [c for c in coded if size[c.number] > evidence.level(catch) / 30]
                fleets = fleets if any(c.says(v.FLEET) for c in draft.having("catch")) else []
                asked += [c for c in columns if c not in fleets]
            continue
        headed = any(c.table == table and c.kind in ("index", "effort") for c in draft.columns)
        own_file = columns[0].file not in catch_files or not columns[0].file
        if hint in ("effort", "se", "cv") or not (bare or hint == "index" or own_file):
            continue
        if headed and not bare and not (coded and hint == "index"):
            continue
        likely = coded or (_moving_together(draft, columns) if hint or not columns[1:] else [])
        like = [evidence.moves_like_abundance(draft.values(c), catch) for c in likely]
        if hint == "index" or (bare and own_file and 2 * sum(like) >= len(like) and not hint):
            adopted += likely
        asked += [c for c in columns if c not in adopted and not (headed and not bare)]
    shown = [c for c in asked if c.table in catch_tables and _shows_itself(draft, c)]
    if shown and len(shown) == len(asked):
        return [*adopted, *shown], []
    if adopted:
        asked = [c for c in asked if c.table not in catch_tables - unheaded]
    return adopted, asked


def _moving_together(draft: Draft, columns: list[Column]) -> list[Column]:
    """All or none: indices of one stock follow each other, or each other's years."""
    if len(columns) > _MOST_OFFERED:
        return []
    if any(c.says(r"^(age|a|x)? ?\d+$") or not c.heading for c in columns[1:]):
        return []  # perhaps ages
    for column in columns[1:]:
        if evidence.correlation(draft.values(column), draft.values(columns[0])) < 0.7:
            return []
    return columns


def _shows_itself(draft: Draft, column: Column) -> bool:
    """Beside the catch, where it could be anything, an index needs strong evidence."""
    values = draft.values(column)
    catch = draft.values(*draft.having("catch"))
    if evidence.is_standardised(values):
        return evidence.correlation(values, catch, of_changes=True) < 0.6 and bool(column.heading)
    small = evidence.level(values) < evidence.level(catch) / 100
    return small and column.says(v.FLEET) and evidence.moves_like_abundance(values, catch)


def _ask(
    draft: Draft, sure: list[list[Column]], doubted: list[Column], efforts: list[Column]
) -> None:
    answers = [Answer(f"Only {draft.called(s)}", draft.flags("index", s)) for s in sure if s]
    known = sure[0]
    offered = doubted[:_MOST_OFFERED]
    if sure[1:]:
        answers[-1] = Answer("All of them", answers[-1].flags)
    headings = {c.heading: c.table for c in known}
    if twins := [c for c in doubted if headings.get(c.heading, c.table) != c.table]:
        flags = [*draft.flags("index", known), *draft.flags("se", twins)]
        answers.insert(0, Answer(f"{twins[0].source} holds the indices' standard errors", flags))
        offered = [c for c in offered if c.table != twins[0].table or len(doubted) == 1]
    as_index = []
    as_effort = []
    for column in offered:
        also = " too" if known else ""
        flags = draft.flags("index", [*known, column])
        as_index.append(Answer(f"{draft.called([column])} is an index{also}", flags))
        if not known and not column.says(f"{v.INDEX}|{v.STOCK_SIZE}"):
            flags = draft.flags("effort", [column])
            as_effort.append(Answer(f"{draft.called([column])} is the effort", flags))
    if 1 < len(doubted) <= _MOST_OFFERED:
        flags = draft.flags("index", [*known, *doubted])
        as_index.append(Answer(f"{draft.called(doubted)} are indices", flags))
    if not known:
        as_effort += [
            Answer(f"The catch over {draft.called([c])}", draft.flags("effort", [c]))
            for c in efforts
        ]
    answers += [*as_index, *as_effort]
    if not doubted:
        words = "These indices look like rivals, not like separate evidence. Which is meant?"
    elif known:
        words = (
            f"It is not clear whether to use {draft.called(doubted)} as an index. Which is meant?"
        )
    else:
        words = (
            "No column is clearly an abundance index or the effort, and the fit needs one. Is it "
            "one of these? If not, add a file that has one."
        )
        draft.give(offered[:1], "index")
        if draft.catches_alone:
            answers.append(Answer("None: use the catches alone", draft.flags("ignore", doubted)))
    draft.ask("index", words, answers)


def _efforts(draft: Draft) -> list[Column]:
    hinted = [c for c in draft.undecided(None) if draft.hints[c.table] == "effort"]
    found = [*draft.undecided("effort"), *hinted]
    return [c for c in found if (draft.values(c) > 0).any()]


def _choose_effort(draft: Draft, *, asking: bool) -> None:
    efforts = [] if "effort" in draft.told else _efforts(draft)
    summed = len({(c.table, c.stem) for c in efforts}) == 1 and efforts[0].stem
    if len(efforts) < 2 or (summed and draft.extracts[efforts[0].table].summed):
        return draft.give(efforts, "effort")
    for total in efforts[:_MOST_OFFERED]:
        others = [draft.values(c) for c in efforts if c is not total]
        if len(evidence.parts_of(draft.values(total), others)) == len(others):
            return draft.give([total], "effort")
    if draft.having("index") or not asking:
        return draft.leave_out(efforts, "there are several measures of effort")
    answers = [Answer(draft.called([c]), draft.flags("effort", [c])) for c in efforts]
    answers.append(Answer("Their sum, if they share a unit", draft.flags("effort", efforts)))
    draft.ask("effort", "Several columns could be the effort. Which is meant?", answers)
    return draft.give(efforts[:1], "effort")
