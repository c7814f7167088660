"""One value that is far from what its neighbours and any stock allow: most likely a slip."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...scenario.numbers import grouped
from ...scenario.parameters import quoted
from ...support.arrays import Floats, Integers
from ..choices import Choices
from ..questions import Answer, Question, Remarks
from ..roles.evidence import scatter

CATCH = "catch"  # what --keep and --drop call it, whatever its columns are called
# A factor, and as many times the series' own scatter. Hardly any stock grows threefold in a year,
# or loses and regains as much, and a slipped decimal point shows even in a rough series.
_FAR = ((3, 5), (6, 3))
_MOST_YEARS_APART = 3
_MOST_NAMED = 3
_ANOTHER_UNIT = 200  # a factor between the years before a step and those after it


def years_in(flags: Sequence[str], name: str, years: Sequence[int]) -> set[int]:
    """Those of a series' years that flags such as "cpue=2020" name. Its name alone means all."""
    found: set[int] = set()
    for text in map(str.casefold, flags):
        own = (year for year in years if text in (name.casefold(), f"{name}={year}".casefold()))
        found.update(own)
    return found


def doubt_wild_values(
    years: Integers,
    catch: Floats,
    indices: Mapping[str, Floats],
    cvs: Mapping[str, Floats],
    effort: Floats | None,
    choices: Choices,
    remarks: Remarks,
) -> None:
    """Each is used as it stands, with a question. Every array runs over `years`."""
    wild = [(CATCH, catch, place) for place in _wild_catches(catch, indices, effort)]
    named = {place for *_, place in wild}
    for name, index in indices.items():
        others = [_gaps(x) for other, x in indices.items() if other != name]
        for place, gap in _wild(index, cvs.get(name)).items():
            shared = any(other[place] / gap > 0.5 for other in others)
            from_the_catch = effort is not None and not others and place in named
            if not (shared or from_the_catch):
                wild.append((name, index, place))
    kept = {name: years_in(choices.keep, name, years.tolist()) for name, *_ in wild}
    unsettled = [one for one in wild if years[one[2]] not in kept[one[0]]]
    for name, values, place in unsettled[:_MOST_NAMED]:
        _doubt(name, years, values, place, remarks)
    for name, values in {CATCH: catch, **indices}.items():
        step = _change_of_unit(values)
        if step and not years_in(choices.keep, name, [int(years[step])]):
            _doubt_the_unit(name, years, values, step, remarks)


def _change_of_unit(values: Floats) -> int | None:
    """The place of a step between two levels, as from kilograms to tonnes."""
    seen = np.flatnonzero(values > 0)
    logs = np.log(values[seen])
    for n in range(2, seen.size - 1):
        before = logs[max(n - 3, 0) : n]
        after = logs[n : n + 3]
        if max(before.min() - after.max(), after.min() - before.max()) > math.log(_ANOTHER_UNIT):
            return int(seen[n])
    return None


def _doubt_the_unit(
    name: str, years: Integers, values: Floats, place: int, remarks: Remarks
) -> None:
    year = int(years[place])
    last = np.flatnonzero(values[:place] > 0)[-1]
    what = "the catch" if name == CATCH else quoted(name)
    words = (
        f"From {years[last]} to {year}, {what} goes from {grouped(values[last])} to "
        f"{grouped(values[place])}, and stays there. If its unit changes, mend the file."
    )
    answers = [Answer(f"The step in {year} is right for {what}", [("keep", f"{name}={year}")])]
    question = Question.of(f"value {name} {year}", words, answers)
    remarks.guess(f"All of {what} is taken to be in one unit.", question)


def _gaps(values: Floats) -> Floats:
    """The log of each value over its neighbours' mean, or over its one neighbour; else NaN."""
    seen = np.flatnonzero(values > 0)
    logs = np.log(values[seen])
    steps = np.where(np.diff(seen) <= _MOST_YEARS_APART, np.diff(logs), np.nan)
    before = np.append(np.nan, steps)
    after = np.append(-steps, np.nan)
    gaps = np.full(values.size, np.nan)
    if seen.size:
        gaps[seen] = np.where(
            np.isnan(before + after), np.fmax(before, after), (before + after) / 2
        )
    return gaps


def _wild(values: Floats, cvs: Floats | None = None) -> dict[int, float]:
    """The gap of each wild value, by its place. Each is taken out before the next is sought."""
    values = values.copy()
    found: dict[int, float] = {}
    while (seen := np.flatnonzero(values > 0)).size > 5 and len(found) < _MOST_NAMED:
        gaps = _gaps(values)[seen]
        steps = np.diff(np.log(values[seen]))
        # How far it stands out from both neighbours. A step to a new level does not.
        rises = np.array([np.append(steps[:1] * -1, steps), np.append(-steps, steps[-1:])])
        clear = np.where(rises[0] * rises[1] > 0, np.abs(rises).min(axis=0), 0)
        usual = np.full(seen.size, scatter(np.diff(steps) / 2))
        usual[[0, -1]] = max(usual[0], min(scatter(steps), 2 * usual[0]))
        if cvs is not None:
            usual = np.fmax(usual, np.sqrt(np.log1p(cvs[seen] ** 2)))
        size = np.nan_to_num(np.abs(gaps))
        far = [(size > math.log(factor)) & (size > sds * usual) for factor, sds in _FAR]
        wild = np.any(far, axis=0) & (clear > math.log(2))
        if not wild.any():
            break
        worst = int(np.argmax(wild * size / (usual + 0.01)))
        found[int(seen[worst])] = float(gaps[worst])
        values[seen[worst]] = np.nan
    return found


def _wild_catches(catch: Floats, indices: Mapping[str, Floats], effort: Floats | None) -> list[int]:
    """Those that are large enough to matter, unless the effort or the stock bears them out."""
    mean = float(np.nanmean(catch))
    found = []
    for place, gap in _wild(catch).items():
        matters = abs(1 - math.exp(-gap)) * catch[place] > mean / 2
        starting = gap < 0 and not (catch[:place] > catch[place]).any()
        fished = effort is not None and _gaps(effort)[place] / gap > 0.5
        falls = [index[place + 1 : place + 2] / index[place] for index in indices.values()]
        felt = gap > 0 and any((fall < 0.6).any() for fall in falls)
        if matters and not (starting or fished or felt):
            found.append(place)
    # One zero among ordinary years is more often a missing catch than a closure.
    zeros = np.flatnonzero(catch[1:-1] == 0) + 1
    if zeros.size == 1 and min(catch[zeros[0] - 1], catch[zeros[0] + 1]) > mean / 2:
        found.append(int(zeros[0]))
    return found


def _doubt(name: str, years: Integers, values: Floats, place: int, remarks: Remarks) -> None:
    year = int(years[place])
    seen = np.flatnonzero(values > 0)
    near = [*seen[seen < place][-1:], *seen[seen > place][:1]]
    beside = " and ".join(f"{grouped(values[n])} in {years[n]}" for n in near)
    what = f"the catch of {year}" if name == CATCH else f"{quoted(name)} in {year}"
    value = grouped(values[place])
    words = f"{value} for {what} is far from {beside}. Is it right? If it is a slip, mend the file."
    answers = [Answer(f"{value} is right for {what}", [("keep", f"{name}={year}")])]
    if name != CATCH or len(near) == 1:
        answers.append(Answer(f"Leave out {what}", [("drop", f"{name}={year}")]))
    question = Question.of(f"value {name} {year}", words, answers)
    remarks.guess(f"{value} for {what} is used as it stands.", question)
