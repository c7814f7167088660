"""Which column is the catch, or which add up to it."""

import re
from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats
from .. import vocabulary as v
from ..dates import month_in, quarter_in
from ..headings import qualifiers, says, series_in, words_of
from ..questions import Answer
from ..units import is_weighed
from . import evidence
from .columns import Column
from .draft import Draft

Group = list[Column]  # one candidate: a column, or several that the user said to add up
_MOST_COMPARED = 40
_PART = "part of a total"
_RIVALS = r"\b(official|ices|wg|reported|adjusted|estimated?s?|corrected|revised|old|new|fao)\b"


def choose_catch(draft: Draft) -> None:
    """Whatever is left without a role may yet be an index."""
    if "catch" in draft.told:
        return _set_parts_aside(draft)
    named = _groups(draft, "catch")
    extras = _groups(draft, "other removals")
    loose = [g for g in _groups(draft, None) if not (draft.values(*g) < 0).any()]
    extras = [group for group in extras if (draft.values(*group) > 0).any()]
    named = [g for g in named if (draft.values(*g) > 0).any()] or named or _implied(draft, loose)
    if not named and not loose:
        named = _last_resort(draft)
        extras = [group for group in extras if group not in named]
    if not named:
        # Row by row, its faults say more than "there is no catch" would.
        garbled = [c for c in draft.columns if c.kind == "catch" and c.number not in draft.roles]
        # "Catch Port Price" may be one after all.
        aside = draft.undecided("unrelated", "rate", "effort", "young fish")
        loose += [[c] for c in aside if series_in(c.heading) == "catch"]
        if garbled and not loose:
            return draft.give(garbled[:1], "catch")
        return _ask_which(draft, loose or extras, extras if loose else [])
    tables = {g[0].table for g in named}
    taken = {g[0].number for g in named}
    loose = [g for g in loose if g[0].number not in taken and g[0].table in tables]
    loose = [g for g in loose if g[0].heading or not named[0][0].heading]
    named = _without_rates(draft, named if draft.sums_sheets else _without_copies(draft, named))
    one_each = len({group[0].table for group in named}) == len(named)
    if _is_whole_year(named) or (draft.sums_sheets and one_each and not extras):
        return draft.give(_columns(named), "catch")

    totals = [*named, *(g for g in loose if _is_total(g) or not any(map(_is_plain, named)))]
    summed, parts, short = _sums(draft, totals, [*named, *extras, *loose])
    rivals = [g for g in (*named, *summed) if g not in parts]
    rivals = [g for n, g in enumerate(rivals) if g not in rivals[:n]]
    rivals = _whole_among(draft, rivals)
    whole = len(rivals) == 1 and _is_total(rivals[0]) and not _says(rivals[0], v.LANDINGS)
    extras = [g for g in extras if g not in parts and (not whole or rivals[0] in summed)]
    fellows = [g for g in loose if g not in parts and g not in rivals]
    fellows = [g for g in fellows if not whole and _could_add(draft, g, rivals)]
    if len(rivals) == 1 and not (extras or fellows or short or rivals[0][0].disputed):
        draft.give(rivals[0], "catch")
        return draft.leave_out(_columns(parts), f"part of {draft.called(rivals[0])}")
    readings = [*short, *_readings(rivals, extras, fellows)]
    words = "Several columns could be the catch. Which is meant?"
    if all(reading == rivals[:1] for reading in readings):
        words = "No column is clearly the catch. Is it this one? If not, add a file that has it."
    _ask(draft, words, readings)
    draft.leave_out([c for c in _columns(parts) if c.number not in draft.roles], _PART)
    return None


def _groups(draft: Draft, kind: str | None) -> list[Group]:
    groups: dict[object, Group] = {}
    for column in draft.undecided(kind):
        together = draft.extracts[column.table].summed and column.stem
        groups.setdefault((column.table, together or column.number), []).append(column)
    return [_without_total(draft, group) for group in groups.values()]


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
    return group[0].stem if group[1:] else group[0].heading


def _says(group: Group, pattern: str) -> bool:
    return says(_heading(group), pattern)


def _is_total(group: Group) -> bool:
    return _says(group, v.TOTAL)


def _is_plain(group: Group) -> bool:
    return not qualifiers(_heading(group))


def _implied(draft: Draft, loose: list[Group]) -> list[Group]:
    """Where none is called catch: those with a unit of mass, in a file of catches, or a total."""
    hinted = [g for g in loose if draft.hints[g[0].table] == "catch"]
    loose = [g for g in loose if draft.hints[g[0].table] in ("", "catch")]
    weighed = [g for g in loose if is_weighed(_heading(g)) or _says(g, v.AMOUNT)]
    if len(found := hinted or weighed) == 1:
        draft.notes.append(f"{draft.called(found[0])} was taken for the catch.")
    if found:
        return found
    indexed = {c.table for c in draft.undecided("index", "effort", "stock size")}
    if indexed and _is_whole_year(periods := [g for g in loose if _period_in(g)]):
        return periods
    return [g for g in loose if indexed and _is_total(g) and _is_plain(g)]


def _last_resort(draft: Draft) -> list[Group]:
    """A lone column with the word, such as "recreational catch" or "catch age 1+"."""
    found = draft.undecided("other removals", "young fish")
    found = [c for c in found if c.says(v.CATCH) and not c.says(v.INDEX)]
    return [found] if len(found) == 1 else []


def _period_in(group: Group) -> tuple[str, int] | None:
    words = " ".join(
        w for w in words_of(_heading(group)).split() if w in qualifiers(_heading(group))
    )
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
    kept: list[Group] = []
    for group in sorted(named, key=lambda g: -np.isfinite(draft.values(*g)).sum()):
        same = [g for g in kept if evidence.is_same_amount(draft.values(*group), draft.values(*g))]
        if same and (_is_plain(group) or _is_plain(same[0]) or _are_surveys(group, same[0])):
            draft.leave_out(group, f"the same as {draft.called(same[0])}")
        else:
            kept.append(group)
    return [group for group in named if group in kept]


def _are_surveys(*groups: Group) -> bool:
    """A long table of surveys repeats the year's catch beside each."""
    return all(g[0].rearranged and not _says(g, v.FLEET) for g in groups)


def _without_rates(draft: Draft, named: list[Group]) -> list[Group]:
    """FLR calls fishing mortality "harvest"."""
    rates = [g for g in named if _says(g, "^harvest$") and evidence.level(draft.values(*g)) < 2]
    if len(rates) == len(named):
        return named
    draft.leave_out(_columns(rates), "a rate")
    return [group for group in named if group not in rates]


def _sums(
    draft: Draft, totals: list[Group], pool: list[Group]
) -> tuple[list[Group], list[Group], list[list[Group]]]:
    """The totals that others add up to; those others; and the sums that cover more years."""
    summed = []
    parts = []
    longer = []
    values = [draft.values(*group) for group in pool]
    largest = sorted(totals, key=lambda group: -evidence.level(draft.values(*group)))
    for total in largest[:8]:
        others = [n for n, group in enumerate(pool) if group != total and group not in summed]
        found = evidence.parts_of(draft.values(*total), [values[n] for n in others])
        if own := [pool[others[n]] for n in found]:
            summed.append(total)
            parts += [group for group in own if group not in parts]
            main = max(own, key=lambda group: np.nansum(draft.values(*group)))
            if main[0].kind and _years(draft.values(*main)) > _years(draft.values(*total)):
                longer.append(own)
    return summed, parts, longer


def _years(values: Floats) -> int:
    return int((values > 0).sum())


def _whole_among(draft: Draft, rivals: list[Group]) -> list[Group]:
    """A total that is never under the fleets beside it holds them, even if some are not shown."""
    totals = [group for group in rivals if _is_total(group)]
    rest = [group for group in rivals if group not in totals]
    if len(totals) != 1 or not rest or not all(_says(group, v.FLEET) for group in rest):
        return rivals
    if (draft.values(*_columns(rest)) > 1.01 * draft.values(*totals[0])).any():
        return rivals
    draft.leave_out(_columns(rest), f"part of {draft.called(totals[0])}")
    return totals


def _could_add(draft: Draft, group: Group, rivals: list[Group]) -> bool:
    """Whether a column that is not called catch looks like more of it."""
    values = draft.values(*group)
    catch = draft.values(*_columns(rivals))
    size = evidence.level(values) / (evidence.level(catch) or 1)
    fleet = _says(group, v.FLEET) or is_weighed(_heading(group))
    if any(map(_is_plain, rivals)):
        # A part of the catch is never more than it.
        larger = (values > catch).sum() > 0.2 * catch.size and evidence.correlation(
            values, catch
        ) > 0.5
        return larger and (fleet or _is_total(group))
    if fleet or any(_says(rival, v.FLEET) for rival in rivals):
        return size > 0.02
    return size > 0.05 and evidence.correlation(values, catch) > 0.5


def _readings(rivals: list[Group], extras: list[Group], fellows: list[Group]) -> list[list[Group]]:
    """The likeliest first. Rival versions of the whole catch are not added to each other."""
    wholes = [g for g in rivals if _is_plain(g) or _says(g, _RIVALS) or _is_total(g)]
    pieces = [g for g in (*rivals, *fellows) if g not in wholes]
    readings = [[*pieces, *extras]] if not wholes else []
    for whole in wholes:
        alone = [whole]
        added = [whole, *extras]
        readings += [added, alone] if _says(whole, v.LANDINGS) else [alone, added]
    if wholes and pieces:
        readings += [[*pieces, *extras], [*wholes[:1], *pieces, *extras]]
    readings += [pieces, *([piece] for piece in pieces)]
    if len({_says(g, v.LANDINGS) for g in wholes}) == 1 and not any(
        _says(g, _RIVALS) for g in wholes
    ):
        readings.append([*wholes, *extras])
    if doubtful := [g for g in (*pieces, *extras) if g[0].disputed]:
        readings.append([g for g in (*wholes[:1], *pieces, *extras) if g not in doubtful])
    if extras[1:]:
        readings += [[rivals[0], extra] for extra in extras]
    return [reading for reading in readings if reading]


def _ask_which(draft: Draft, loose: list[Group], extras: list[Group]) -> None:
    """No heading says catch."""
    loose = [g for g in loose if draft.hints[g[0].table] not in ("index", "se", "cv")]
    if not loose:
        return
    loose.sort(key=lambda group: -evidence.level(draft.values(*group)))
    top = evidence.level(draft.values(*loose[0]))
    pool = [
        g
        for g in loose
        if g[0].table == loose[0][0].table and evidence.level(draft.values(*g)) > top / 100
    ]
    summed, parts, _ = _sums(draft, loose[:1], [*pool, *extras])
    indexed = bool(draft.undecided("index", "effort", "stock size")) or len(pool) < len(loose)
    rival = any(_says(group, _RIVALS) for group in pool)
    alone = [[group] for group in loose]
    together = [[*pool, *extras]] if not summed else []
    fleets = all(_says(group, v.FLEET) for group in pool)
    readings = [*together, *alone] if (indexed or fleets) and not rival else [*alone, *together]
    _ask(
        draft,
        "No column is called catch. Which is it? If none is, add a file with the catches.",
        [r for r in readings if r],
    )
    draft.leave_out([c for c in _columns(parts) if c.number not in draft.roles], _PART)


def _ask(draft: Draft, words: str, readings: list[list[Group]]) -> None:
    answers = []
    for columns in map(_columns, readings[:400]):
        called = draft.called(columns)
        words_of_answer = f"The sum of {called}" if columns[1:] else f"{called} alone"
        answers.append(Answer(words_of_answer, draft.flags("catch", columns)))
    draft.ask("catch", words, answers)
    draft.give(_columns(readings[0]), "catch")


def _set_parts_aside(draft: Draft) -> None:
    """What adds up to the catch that the user named, or what that adds up to, is no index."""
    catch = draft.having("catch")
    loose = [c for c in draft.undecided(None) if c.table in {own.table for own in catch}]
    if not catch or len(loose) > _MOST_COMPARED:
        return
    total = draft.values(*catch)
    parts = [loose[n] for n in evidence.parts_of(total, [draft.values(c) for c in loose])]
    same = [c for c in loose if evidence.is_same_amount(draft.values(c), total)]
    rivals = [c for c in loose if re.search(_RIVALS, words_of(c.heading))]
    draft.leave_out([*same, *rivals], "another version of the catch")
    draft.leave_out(parts, _PART)
