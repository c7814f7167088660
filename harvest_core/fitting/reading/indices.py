"""Which columns are indices of abundance, or the effort that stands in for one."""

import itertools
from collections.abc import Sequence

import numpy as np

from . import evidence
from . import vocabulary as v
from .columns import Column
from .draft import Draft
from .headings import qualifiers, says, without, words_of
from .index_errors import find_files_of_errors
from .questions import Answer

_MOST_COMPARED, _MOST_OFFERED = 30, 12
_KNOWN_QUALIFIERS = (v.PLACE_OR_SEASON, v.FLEET, v.STANDARDISED, v.NOMINAL, v.TOTAL)


def choose_indices(draft: Draft) -> None:
    """All doubts go into one question, since naming an index leaves out the others."""
    doubted = find_files_of_errors(draft)
    if "index" in draft.told:
        draft.give(doubted, "ignore")
        return _choose_effort(draft, asking=False)
    named = [c for c in draft.undecided("index") if c not in doubted]
    sure = _sifted(draft, _of_this_catch(draft, named))
    doubted += (strange := _strangers(draft, sure))
    sure = [c for c in sure if c not in strange]
    efforts = _efforts(draft)
    wanting = not (sure or draft.having("index", "effort"))

    sizes = _sifted(draft, draft.undecided("stock size")) if wanting else []
    if len(sizes) == 1 and not efforts and not doubted:
        sure, sizes = sizes, []
        draft.notes.append(
            f"{draft.called(sure)} was taken for the index. If it comes from an assessment, the "
            "fit only echoes that."
        )
    adopted, unknown = _unknown(draft, doubted, bare=wanting and not (sure or efforts or sizes))
    sure = _sifted(draft, [*sure, *adopted]) if adopted else sure
    if adopted := [c for c in adopted if c in sure]:
        fate = "an abundance index" if len(adopted) == 1 else "abundance indices"
        draft.notes.append(f"Not recognised, and taken for {fate}: {draft.called(adopted)}.")
    doubted += [*sizes, *unknown]
    if wanting and not (sure or efforts or doubted):
        doubted = [c for c in draft.undecided("interval", "young fish") if _says(c, v.INDEX)]
    versions = _versions(draft, sure)
    draft.give(versions[0] if versions else sure, "index")
    if doubted or versions:
        _ask(draft, versions or [sure], doubted, efforts)
    _choose_effort(draft, asking=not doubted)
    return None


def _says(column: Column, pattern: str) -> bool:
    return says(column.heading, pattern)


def _of_this_catch(draft: Draft, named: list[Column]) -> list[Column]:
    """With "cod catch" chosen, "ling cpue" goes the way of "ling catch"."""
    own = [qualifiers(c.heading) for c in draft.having("catch")]
    rivals = [qualifiers(c.heading) for c in draft.undecided("catch")]
    rivals = [words for words in rivals if words and words not in own]
    others = [c for c in named if qualifiers(c.heading) in rivals]
    if not any(qualifiers(c.heading) in filter(None, own) for c in named):
        return named
    draft.leave_out(others, "belonging to another catch")
    return [c for c in named if c not in others]


def _sifted(draft: Draft, columns: list[Column]) -> list[Column]:
    """Without those whose values show that they are something else."""
    if len(columns) > _MOST_COMPARED:
        return columns
    values = {c.number: draft.values(c) for c in columns}
    catch, kept = draft.values(*draft.having("catch")), list(columns)

    def drop(dropped: Sequence[Column], why: str) -> None:
        dropped = [c for c in dropped if c in kept]
        kept[:] = [c for c in kept if c not in dropped]
        draft.leave_out(dropped, why)

    drop([c for c in kept if evidence.is_same_amount(values[c.number], catch)], "the catch again")
    marked = [c for c in kept if all(map(_is_marked_missing, c.filled))]
    drop(marked, "all its values are marked missing")
    for why, test in (
        ("the catch rescaled", lambda x: evidence.multiple(x, catch)),
        ("the same in every year", lambda x: (x > 0).sum() > 2 and evidence.spread(x) < 1e-9),
        ("often negative", lambda x: (x < 0).sum() > 0.2 * np.isfinite(x).sum()),
    ):
        failing = [c for c in kept if test(values[c.number])]
        drop(failing if len(failing) < len(kept) else [], why)
    for total in list(kept):
        others = [c for c in kept if c is not total and c.table == total.table]
        parts = evidence.parts_of(values[total.number], [values[c.number] for c in others])
        if total in kept and len(kept) <= _MOST_OFFERED:
            drop([others[n] for n in parts], f"parts of {draft.called([total])}")
    for trio in itertools.combinations(kept[:_MOST_OFFERED], 3):
        low, middle, high = sorted(trio, key=lambda c: np.nanmean(np.append(values[c.number], 0)))
        three = [values[c.number] for c in (low, middle, high)]
        if all(c in kept for c in trio) and evidence.brackets(*three):
            stem = all(_extends(end, middle) for end in (low, high))
            if stem or (evidence.is_centred(*three) and not evidence.multiple(*three[:2])):
                drop([low, high], f"the ends of the interval of {draft.called([middle])}")
    ranked = sorted(kept, key=lambda c: (-(values[c.number] > 0).sum(), len(qualifiers(c.heading))))
    for original, copy in itertools.combinations(ranked, 2):
        if original in kept and evidence.multiple(values[copy.number], values[original.number]):
            drop([copy], f"a copy of {draft.called([original])}")
    return kept


def _is_marked_missing(cell: str) -> bool:
    return cell.startswith("-") and not cell.strip("-19.,0e")


def _extends(longer: Column, shorter: Column) -> bool:
    """Its heading is the other's and more, and that is no place, season or fleet."""
    own, other = (set(words_of(c.heading).split()) for c in (longer, shorter))
    more = " ".join(sorted(own - other))
    return other < own and bool(without(more, *_KNOWN_QUALIFIERS, v.STOCK_SIZE, v.INDEX))


def _strangers(draft: Draft, named: list[Column]) -> list[Column]:
    """Those called an index that look like something else beside the others."""
    if len(named) > _MOST_COMPARED:
        return []
    catch = draft.values(*draft.having("catch"))

    def is_strange(column: Column) -> bool:
        values = draft.values(column)
        if evidence.multiple(values, catch):
            return not draft.undecided("effort")
        if _says(column, v.CATCH) and _says(column, r"^survey \w+$|^\w+ survey$"):
            return not _says(column, r"\brates?\b")  # may be what the research vessel took
        odd = without(" ".join(qualifiers(column.heading)), *_KNOWN_QUALIFIERS)
        for other in named:
            theirs = draft.values(other)
            if other is column or not (odd or _says(column, r"\b\d+$")):
                continue
            plain = not qualifiers(other.heading)
            # Catch over an index is effort, or a rate of fishing.
            if plain and evidence.multiple(values, catch / np.where(theirs > 0, theirs, np.nan)):
                return True
            extends = _extends(column, other)
            if extends and evidence.level(values) < 0.5 * evidence.level(theirs):
                return True
            vague = plain and odd and _says(column, r"\b(index|indice|indeks)\b")
            if (extends or vague) and evidence.correlation(values, theirs) < 0.6:
                return True
        return False

    return [column for column in named if is_strange(column)]


def _versions(draft: Draft, sure: list[Column]) -> list[list[Column]]:
    """The readings, where indices are versions of one another or each has a catch of its own."""
    raw = [c for c in sure if _says(c, v.NOMINAL)]
    worked = [c for c in sure if _says(c, v.STANDARDISED)]
    if worked and not raw:
        stems = [without(c.heading, v.STANDARDISED) for c in worked]
        raw = [c for c in sure if c not in worked and set(words_of(c.heading).split()) in stems]
    if raw and len(raw) < len(sure):
        return [[c for c in sure if c not in raw], raw, sure]
    caught = {c.table for c in draft.columns if c.kind == "catch" and c.has_numbers}
    tables = sorted({c.table for c in sure} & caught)
    rival = any(c.kind == "catch" for c in draft.undecided("catch") if c.table in tables)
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
    adopted: list[Column] = []
    asked: list[Column] = []
    loose = [c for c in draft.undecided(None) if c not in doubted and (draft.values(c) > 0).any()]
    for table, group in itertools.groupby(loose, lambda c: c.table):
        columns, hint = list(group), draft.hints[table]
        coded = [c for c in columns if _says(c, v.FLEET)]
        size = {c.number: evidence.level(draft.values(c)) for c in columns}
        if table in catch_tables:
            if bare and hint != "catch" and not (draft.having("effort") or loose[-1].table > table):
                fleets = [c for c in coded if size[c.number] > evidence.level(catch) / 30]
                fleets = fleets if any(_says(c, v.FLEET) for c in draft.having("catch")) else []
                asked += [c for c in columns if c not in fleets]
            continue
        headed = any(c.table == table and c.kind in ("index", "effort") for c in draft.columns)
        own_file = columns[0].file not in catch_files or not columns[0].file
        if hint in ("effort", "se", "cv") or not (bare or hint == "index" or own_file):
            continue
        if headed and not bare and not (coded and hint == "index"):
            continue
        likely = coded or _moving_together(draft, columns)
        like = [evidence.moves_like_abundance(draft.values(c), catch) for c in likely]
        if hint == "index" or (bare and own_file and 2 * sum(like) >= len(like) and not hint):
            adopted += likely
        asked += [c for c in columns if c not in adopted and not (headed and not bare)]
    shown = [c for c in asked if c.table in catch_tables and _shows_itself(draft, c)]
    if shown and len(shown) == len(asked):
        return [*adopted, *shown], []
    if adopted:
        asked = [c for c in asked if c.table not in catch_tables]
    return adopted, asked


def _moving_together(draft: Draft, columns: list[Column]) -> list[Column]:
    """All or none: indices of one stock follow each other, or each other's years."""
    if len(columns) > _MOST_OFFERED:
        return []
    if any(_says(c, r"^(age|a|x)? ?\d+$") or not c.heading for c in columns[1:]):
        return []  # perhaps ages
    for column in columns[1:]:
        if evidence.correlation(draft.values(column), draft.values(columns[0])) < 0.7:
            return []
    return columns


def _shows_itself(draft: Draft, column: Column) -> bool:
    """Beside the catch, where it could be anything, an index needs strong evidence."""
    values, catch = draft.values(column), draft.values(*draft.having("catch"))
    if evidence.is_standardised(values):
        return evidence.correlation(values, catch, of_changes=True) < 0.6 and bool(column.heading)
    small = evidence.level(values) < evidence.level(catch) / 100
    return small and _says(column, v.FLEET) and evidence.moves_like_abundance(values, catch)


def _ask(
    draft: Draft, sure: list[list[Column]], doubted: list[Column], efforts: list[Column]
) -> None:
    answers = [Answer(f"Only {draft.called(s)}", draft.flags("index", s)) for s in sure if s]
    known, offered = sure[0], doubted[:_MOST_OFFERED]
    if sure[1:]:
        answers[-1] = Answer("All of them", answers[-1].flags)
    as_index, as_effort = [], []
    for column in offered:
        also = " too" if known else ""
        flags = draft.flags("index", [*known, column])
        as_index.append(Answer(f"{draft.called([column])} is an index{also}", flags))
        if not known and column.kind is None:
            flags = draft.flags("effort", [column])
            as_effort.append(Answer(f"{draft.called([column])} is the effort", flags))
    if 1 < len(doubted) <= _MOST_OFFERED:
        flags = draft.flags("index", [*known, *doubted])
        as_index.append(Answer(f"{draft.called(doubted)} are all indices", flags))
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
