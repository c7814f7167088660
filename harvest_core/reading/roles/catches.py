"""Which column is the catch, or which add up to it."""

import itertools
from collections.abc import Sequence

import numpy as np

from .. import vocabulary as v
from ..choices import SHEETS
from ..dates import month_in, quarter_in
from ..headings import qualifiers, says, series_in, words_of
from ..questions import Answer, Question, capitalised
from ..units import ends_in_unit, is_weighed
from . import evidence
from .columns import Column
from .draft import Draft

Group = list[Column]  # one candidate: a column, or several that the user said to add up
_KINDS = ("catch", "other removals", None)
_MOST_COMPARED = 40
_MOST_ANSWERS = 400
_RIVALS = r"\b(official|ices|wg|reported|adjusted|estimated?s?|corrected|revised|old|new|fao)\b"


def choose_catch(draft: Draft) -> None:
    """Where headings compete, ask. Whatever is left without a role may yet be an index."""
    held = draft.having("catch")
    named, extras, unknown = _candidates(draft)
    if "catch" in draft.told:
        return _leave_out_versions(draft, held, unknown)
    named = [held, *named] if held else named
    implied = [] if named else _implied(draft, unknown, extras)
    if not (named := named or implied):
        return _ask_without_a_heading(draft, unknown, extras)
    extras = [group for group in extras if group not in named]
    tables = {group[0].table for group in named}
    unknown = [g for g in unknown if g not in named and g[0].table in tables]
    unknown = [g for g in unknown if g[0].heading or not named[0][0].heading]
    by_sheet = SHEETS in draft.choices.sum
    named = named if by_sheet else _without_copies(draft, named)
    if _is_whole_year(named) or (by_sheet and len(tables) == len(named) and not extras):
        draft.give(_columns(named), "catch")
        return _leave_out_versions(draft, _columns(named), unknown)

    totals = [*named, *(g for g in unknown if _says(g, v.TOTAL) or not any(map(_is_plain, named)))]
    sums = _sums(draft, totals, [*named, *extras, *unknown])
    parts = [part for _, own in sums for part in own]
    parts += [t for (t, own), (_, more) in itertools.permutations(sums, 2) if _is_within(own, more)]
    rivals = [g for g in (*named, *(t for t, _ in sums if t not in named)) if g not in parts]
    rivals = [g for g in rivals if not any(_holds(draft, total, g) for total in rivals)]
    closed = len(rivals) == 1 and _is_whole(rivals[0]) and not sums
    extras = [] if closed else [g for g in extras if g not in parts]
    fellows = [g for g in unknown if g not in parts and g not in rivals]
    fellows = [g for g in fellows if _could_be_more(draft, g, _columns(rivals))]
    # A total that covers fewer years than its parts is a poorer catch than their sum.
    longer = [own for total, own in sums if _covers_more(draft, own, total)]
    fleets = any(_is_another_fleet(draft, g, rivals[0]) for g in fellows)
    if rivals[1:] or extras or longer or fleets or rivals[0][0].disputed:
        words = "Several columns could be the catch. Which is meant?"
        if not (rivals[1:] or extras or fellows or longer):
            words = (
                "No column is clearly the catch. Is it this one? If not, add a file that has it."
            )
        _ask(draft, words, [*longer, *_readings(rivals, extras, fellows)])
    elif implied and not sums:
        draft.guess(rivals[0], "catch", "the catch")
    else:
        draft.give(rivals[0], "catch")
    for total, own in sums:
        idle = [c for c in _columns(own) if c.number not in draft.roles]
        draft.leave_out(idle, f"part of {draft.called(total)}")
    return None


def doubt_the_catch(draft: Draft) -> None:
    """An unknown column that is left over may be more of the catch."""
    catch = draft.having("catch")
    if not catch or "catch" in draft.told:
        return
    tables = {c.table for c in catch}
    indices = [draft.values(c) for c in draft.having("index")]
    suspects = []
    for group in _candidates(draft)[2]:
        values = draft.values(*group)
        beside = group[0].table in tables and (group[0].heading or not catch[0].heading)
        explained = any(evidence.goes_with(values, x, draft.values(*catch)) for x in indices)
        weighed = ends_in_unit(_heading(group))
        if _could_be_more(draft, group, catch) and (weighed or (beside and not explained)):
            suspects.append(group)
    if suspects:
        called = draft.called(_columns(suspects))
        like = "unit" if all(ends_in_unit(_heading(group)) for group in suspects) else "size"
        words = f"By its {like}, {called} could be more of the catch. What is the catch?"
        readings = [[catch], [catch, *suspects], *([catch, g] for g in suspects)]
        question = Question.of("catch", words, _answers(draft, [*readings, *zip(suspects)]))
        draft.remarks.guess(f"The catch is {draft.called(catch)}, without {called}.", question)
        draft.leave_out(_columns(suspects), "not counted in the catch", guess=True)


def _candidates(draft: Draft) -> tuple[list[Group], list[Group], list[Group]]:
    """Those called a catch, those called other removals, and those with unknown headings."""
    groups: dict[object, Group] = {}
    for column in draft.undecided(*_KINDS):
        together = column.summed and column.stem
        if not column.is_money:
            groups.setdefault((column.table, together or column.number), []).append(column)
    found: dict[str | None, list[Group]] = {kind: [] for kind in _KINDS}
    for group in groups.values():
        kinds = {c.kind for c in group}
        kind = "catch" if "catch" in kinds else None if None in kinds else "other removals"
        found[kind].append(_without_total(draft, group))
    named, extras, unknown = (
        [g for g in found[kind] if (draft.values(*g) > 0).any()] for kind in _KINDS
    )
    # FLR calls fishing mortality "harvest".
    rates = [g for g in named if _says(g, "^harvest$") and evidence.level(draft.values(*g)) < 2]
    named = [g for g in named if g not in rates] or named or found["catch"]
    return named, extras, [g for g in unknown if not (draft.values(*g) < 0).any()]


def _without_total(draft: Draft, group: Group) -> Group:
    """Among rows to be added up, one may already be the sum of the rest."""
    if len(group) > 2:
        largest = max(group, key=lambda c: np.nansum(draft.values(c)))
        rest = [c for c in group if c is not largest]
        factor = evidence.multiple(draft.values(largest), draft.values(*rest))
        # Fixed shares, such as a half and two quarters, prove nothing.
        fixed = all(evidence.multiple(draft.values(c), draft.values(largest)) for c in rest)
        if factor and abs(factor - 1) < 0.002 and not fixed:
            draft.leave_out([largest], "the sum of the other rows")
            return rest
    return group


def _columns(groups: Sequence[Group]) -> list[Column]:
    return sorted((column for group in groups for column in group), key=lambda c: c.number)


def _heading(group: Group) -> str:
    return (group[0].stem if group[1:] else "") or group[0].heading


def _says(group: Group, pattern: str) -> bool:
    return says(_heading(group), pattern)


def _is_plain(group: Group) -> bool:
    return not qualifiers(_heading(group))


def _is_whole(group: Group) -> bool:
    return _says(group, v.TOTAL) and not _says(group, v.LANDINGS)


def _holds(draft: Draft, total: Group, part: Group) -> bool:
    """A total that is never under a fleet beside it holds it, though others are not shown."""
    named = total is not part and _says(total, v.TOTAL) and not _says(part, v.TOTAL)
    return named and _says(part, v.FLEET) and not _exceeds(draft, part, total)


def _exceeds(draft: Draft, group: Group, other: Group) -> bool:
    return bool((draft.values(*group) > 1.01 * draft.values(*other)).any())


def _implied(draft: Draft, unknown: list[Group], extras: list[Group]) -> list[Group]:
    """Where none is called catch, those with the best sign of being it."""
    free = [g for g in unknown if draft.hints[g[0].table] in ("", "catch")]
    indexed = bool(draft.undecided("index", "effort", "stock size") or draft.having("index"))
    periods = [g for g in free if _period_in(g)]
    partly = [*extras, *([c] for c in draft.undecided("young fish"))]
    partly = [g for g in partly if _says(g, v.CATCH) and not _says(g, v.INDEX)]
    totals = [g for g in free if _says(g, v.TOTAL) and _is_plain(g)]
    signs = (
        [g for g in free if draft.hints[g[0].table] == "catch"],
        [g for g in free if is_weighed(_heading(g)) or _says(g, v.AMOUNT)],
        periods if indexed and _is_whole_year(periods) else [],
        totals if indexed else [total for total, _ in _sums(draft, totals, free)],
        partly if len(partly) == 1 and not unknown else [],  # such as "catch age 1+"
    )
    return next(filter(None, signs), [])


def _period_in(group: Group) -> tuple[str, int] | None:
    heading = _heading(group)
    words = " ".join(word for word in words_of(heading).split() if word in qualifiers(heading))
    month = month_in(words)
    quarter = quarter_in(words)
    return ("month", month) if month else ("quarter", quarter) if quarter else None


def _is_whole_year(groups: list[Group]) -> bool:
    periods = [_period_in(group) or ("", 0) for group in groups[:13]]
    quarters = [("quarter", n) for n in range(1, 5)]
    months = [("month", n) for n in range(1, 13)]
    return sorted(periods) in (quarters, months)


def _without_copies(draft: Draft, named: list[Group]) -> list[Group]:
    """Two fleets with the same figures are asked about, since they may share the catch equally."""
    if len(named) > _MOST_COMPARED:
        return named
    first = named[0][0]
    values = [draft.values(*group) for group in named]
    repeated = np.isfinite(values).sum(axis=0).max() > 1
    split = all(first.stem and g[0].stem == first.stem for g in named)
    # Splitting an index splits the catch beside it, which a long table may repeat too.
    if split and evidence.agree(values) and not (repeated and _says(named[0], v.FLEET)):
        return [_columns(named)]
    kept: list[Group] = []
    for group in sorted(named, key=lambda g: -np.isfinite(draft.values(*g)).sum()):
        same = [g for g in kept if evidence.is_same_amount(draft.values(*group), draft.values(*g))]
        if (
            same
            and (_is_plain(group) or _is_plain(same[0]))
            and group[0].number not in draft.stated
        ):
            draft.leave_out(group, f"the same as {draft.called(same[0])}")
        else:
            kept.append(group)
    return [group for group in named if group in kept]


def _sums(draft: Draft, totals: list[Group], pool: list[Group]) -> list[tuple[Group, list[Group]]]:
    """Each of the totals that others add up to, with those others."""
    sums: list[tuple[Group, list[Group]]] = []
    for total in sorted(totals, key=lambda group: -evidence.level(draft.values(*group)))[:8]:
        others = [g for g in pool if g != total and all(g != one for one, _ in sums)]
        if found := evidence.parts_of(draft.values(*total), [draft.values(*g) for g in others]):
            sums.append((total, [others[n] for n in found]))
    return sums


def _is_within(parts: list[Group], others: list[Group]) -> bool:
    return len(parts) < len(others) and all(part in others for part in parts)


def _covers_more(draft: Draft, parts: list[Group], total: Group) -> bool:
    main = max(parts, key=lambda group: np.nansum(draft.values(*group)))
    years = [(draft.values(*group) > 0).sum() for group in (main, total)]
    return bool(main[0].kind) and years[0] > years[1]


def _could_be_more(draft: Draft, group: Group, catch: Group) -> bool:
    """Whether a column with an unknown heading is named, weighed or sized like the catch."""
    values = draft.values(*group)
    whole = draft.values(*catch)
    size = evidence.level(values) / (evidence.level(whole) or 1)
    if len(catch) == 1 and _is_whole(catch) and not _exceeds(draft, group, catch):
        return False
    if ends_in_unit(_heading(group)):
        return True
    if _says(group, f"{v.FLEET}|{v.TOTAL}") or _says(catch, v.FLEET):
        return size > 0.02
    # What one fishery takes rises and falls together, but for what it does not land.
    ties = [evidence.correlation(values, whole, of_changes=changes) for changes in (False, True)]
    akin = max(ties) > 0.3 or _says(catch, v.LANDINGS)
    return akin and 0.05 < size < 3 and len(set(group[0].filled)) > 3


def _is_another_fleet(draft: Draft, group: Group, catch: Group) -> bool:
    """Whether the headings themselves say that the catch is only a part."""
    if not _is_plain(catch):
        return _says(group, v.FLEET) or _says(catch, v.FLEET)
    follows = evidence.correlation(draft.values(*group), draft.values(*catch)) > 0.5
    larger = (draft.values(*group) > draft.values(*catch)).mean() > 0.2
    return follows and larger and _says(group, f"{v.FLEET}|{v.TOTAL}")


def _readings(rivals: list[Group], extras: list[Group], fellows: list[Group]) -> list[list[Group]]:
    """The likeliest first. Rival versions of the whole catch are not added to each other."""
    wholes = [g for g in rivals if _is_plain(g) or _says(g, f"{_RIVALS}|{v.TOTAL}")]
    pieces = [g for g in (*rivals, *fellows) if g not in wholes]
    readings = []
    for whole in wholes:
        both = [[whole], [whole, *extras]]
        readings += both[::-1] if _says(whole, v.LANDINGS) else both
    readings += [[*pieces, *extras], [*wholes[:1], *pieces, *extras], pieces]
    if not any(_says(g, _RIVALS) for g in wholes):
        alike = len({_says(g, v.LANDINGS) for g in wholes}) == 1
        readings += [[*wholes, *extras], wholes] if alike else []
    readings.append([g for g in (*wholes[:1], *pieces, *extras) if not g[0].disputed])
    readings.append([g for g in (*rivals, *extras) if g not in wholes[1:]])
    return [*readings, *([piece] for piece in pieces), *([rivals[0], one] for one in extras)]


def _ask_without_a_heading(draft: Draft, unknown: list[Group], extras: list[Group]) -> None:
    # "Catch Port Price" may be one after all.
    aside = draft.undecided("unrelated", "rate", "effort", "young fish")
    unknown = [g for g in unknown if draft.hints[g[0].table] not in ("index", "se", "cv")]
    unknown += [[c] for c in aside if series_in(c.heading) == "catch" and not c.is_money]
    garbled = [c for c in draft.columns if c.kind == "catch" and c.number not in draft.roles]
    if garbled and not unknown:
        # Row by row, its faults say more than "there is no catch" would.
        return draft.give(garbled[:1], "catch")
    if not unknown and not extras:
        return None
    levels = {g[0].number: evidence.level(draft.values(*g)) for g in (*unknown, *extras)}
    alone = sorted(unknown or extras, key=lambda group: -levels[group[0].number])
    top = alone[0][0]
    large = [g for g in alone if levels[g[0].number] > levels[top.number] / 100]
    beside = [g for g in large if g[0].table == top.table]
    # Each fleet may have a table of its own, laid out as the others are.
    places = {c.number: n for _, t in _by_table(draft.columns) for n, c in enumerate(t)}
    stacked = [[g for g in alone if places[g[0].number] == n] for n in {*places.values()}]
    stacked = sorted((s for s in stacked if s[1:]), key=lambda s: alone.index(s[0]))
    together = [*stacked, [*beside, *(g for g in extras if g not in beside)], beside]
    total = _sums(draft, alone[:1], [*beside, *extras]) or any(_says(g, _RIVALS) for g in beside)
    summing = not total and (len(together[0]) < len(alone) or draft.undecided("index", "effort"))
    each = [[group] for group in alone]
    words = "No column is called catch. Which is it? If none is, add a file with the catches."
    return _ask(draft, words, [*together, *each] if summing else [*each, *together])


def _by_table(columns: Sequence[Column]) -> "itertools.groupby[int, Column]":
    return itertools.groupby(columns, lambda column: column.table)


def _answers(draft: Draft, readings: Sequence[Sequence[Group]]) -> list[Answer]:
    answers = []
    for columns in filter(None, map(_columns, readings[:_MOST_ANSWERS])):
        called = draft.called(columns)
        words = f"The sum of {called}" if columns[1:] else f"{called} alone"
        answers.append(Answer(capitalised(words), draft.flags("catch", columns)))
    return answers


def _ask(draft: Draft, words: str, readings: Sequence[Sequence[Group]]) -> None:
    draft.remarks.ask("catch", words, _answers(draft, readings))
    shown = _columns(next(filter(None, readings)))
    draft.give(shown, "catch")
    draft.guessed |= {c.number for c in shown}


def _leave_out_versions(draft: Draft, catch: Group, unknown: list[Group]) -> None:
    """What adds up to a catch that is settled, or repeats it, is no index."""
    beside = [g for g in unknown if g[0].table in {c.table for c in catch}][:_MOST_COMPARED]
    total = draft.values(*catch)
    same = [g for g in beside if evidence.is_same_amount(draft.values(*g), total)]
    draft.leave_out(_columns([*same, *(g for g in beside if _says(g, _RIVALS))]), "another catch")
    for _, parts in _sums(draft, [catch], beside):
        draft.leave_out(_columns(parts), f"part of {draft.called(catch)}")
