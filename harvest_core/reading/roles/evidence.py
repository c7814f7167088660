"""What values say about a column, whatever its heading. Arrays run over the same years."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats

_FEWEST_SHARED = 3
_MOST_PARTS_TRIED = 10


def _shared(*series: Floats) -> list[Floats]:
    """The years in which all are above zero."""
    both = np.all([values > 0 for values in series], axis=0)
    return [values[both] for values in series]


def level(values: Floats) -> float:
    (positive,) = _shared(values)
    return float(np.median(positive)) if positive.size else 0.0


def spread(values: Floats) -> float:
    """The standard deviation of the logarithm."""
    (positive,) = _shared(values)
    return float(np.log(positive).std()) if positive.size else 0.0


def _rounding(values: Floats) -> float:
    """Half of the last digit that is written."""
    places = (n for n in range(7) if np.allclose(values, values.round(n), rtol=1e-9, atol=0))
    return 0.5 * 10.0 ** -next(places, 7)


def multiple(copy: Floats, original: Floats) -> float | None:
    """The factor, if one is the other rescaled or rounded and has no year of its own."""
    a, b = _shared(copy, original)
    if a.size < max(_FEWEST_SHARED, (copy > 0).sum()):
        return None
    factor = float(np.median(a / b))
    misfit = np.abs(a - factor * b)
    if (misfit > 0.2 * a).any():
        return None
    allowed = 0.002 * a + 1.5 * (_rounding(a) + factor * _rounding(b))
    return factor if (misfit <= allowed).all() and (misfit / a).mean() < 0.03 else None


def is_same_amount(copy: Floats, original: Floats) -> bool:
    """Equal, or equal but for the unit."""
    factor = multiple(copy, original)
    scales = [10.0**power * pounds for power in range(-6, 7, 3) for pounds in (1, 2.2046, 0.45359)]
    return factor is not None and any(abs(factor / scale - 1) < 0.005 for scale in scales)


def parts_of(total: Floats, others: Sequence[Floats]) -> list[int]:
    """The places of two or more that add up to the total in nearly every year; or none."""
    years = total > 0
    whole = total[years]
    if whole.size < _FEWEST_SHARED or len(others) < 2:
        return []
    values = np.nan_to_num(np.array(others)[:, years])
    fitting = ((values <= 1.01 * whole).mean(axis=1) >= 0.9) & (values.max(axis=1) > 0)
    places = np.flatnonzero(fitting & (values.min(axis=1) >= 0))
    if places.size < 2:
        return []
    if places.size <= _MOST_PARTS_TRIED:
        subsets = np.array(list(itertools.product((0.0, 1.0), repeat=places.size)))
        subsets = subsets[subsets.sum(axis=1) > 1]
    else:
        subsets = np.vstack([np.ones(places.size), 1 - np.eye(places.size)[:50]])
    misfit = np.abs(subsets @ values[places] - whole) / whole
    best = int(np.minimum(misfit, 0.05).mean(axis=1).argmin())
    chosen = places[subsets[best] > 0]
    allowed = 0.005 + np.minimum((chosen.size + 1) * _rounding(whole) / whole, 0.05)
    # A copy of the total, with a trifle added, is no sum.
    copied = any((values[place] == whole).all() for place in chosen)
    return chosen.tolist() if (misfit[best] <= allowed).mean() >= 0.9 and not copied else []


def brackets(low: Floats, middle: Floats, high: Floats) -> bool:
    low, middle, high = _shared(low, middle, high)
    return middle.size >= _FEWEST_SHARED and bool(((low <= middle) & (middle <= high)).all())


def side(end: Floats, middle: Floats) -> int:
    """-1 if it is under the other in nearly every year, 1 if over it, and else 0."""
    both = np.isfinite(end) & np.isfinite(middle)
    gaps = np.sign(end[both] - middle[both])
    sides = (sign for sign in (-1, 1) if (gaps == sign).any() and (gaps == -sign).mean() <= 0.05)
    return next(sides, 0)


def is_code(values: Floats) -> bool:
    """A few small whole values, each for many years."""
    seen = values[np.isfinite(values)]
    few = 1 < np.unique(seen).size <= min(seen.size / 3, 9)
    return bool(few and (seen % 1 == 0).all() and np.abs(seen).max() < 100)


def is_centred(low: Floats, middle: Floats, high: Floats) -> bool:
    """Midway between the two, as an estimate is in its interval, or in its logarithm's."""
    low, middle, high = _shared(low, middle, high)
    centres = ((low + high) / 2, np.sqrt(low * high))
    return any((np.abs(centre / middle - 1) < 0.02).mean() >= 0.9 for centre in centres)


def correlation(first: Floats, second: Floats, *, of_changes: bool = False) -> float:
    """Of the logarithms; 0 where there is too little to tell."""
    a, b = (np.log(values) for values in _shared(first, second))
    if of_changes:
        a = np.diff(a)
        b = np.diff(b)
    if a.size < 5 or min(a.std(), b.std()) < 1e-9:
        return 0.0
    return float(np.corrcoef(a, b)[0, 1])


def is_standardised(values: Floats) -> bool:
    """Scaled to a mean of 1, as indices are."""
    (positive,) = _shared(values)
    return positive.size > 5 and abs(positive.mean() - 1) < 0.003 and spread(values) > 0.02


def moves_like_abundance(values: Floats, catch: Floats) -> bool:
    """Effort and a fleet's catch follow the catch, and effort grows and is often counted."""
    (positive,) = _shared(values)
    if positive.size < _FEWEST_SHARED or spread(values) < 0.02 or (values < 0).any():
        return False
    third = max(positive.size // 3, 1)
    return bool(
        positive[-third:].mean() < 1.2 * positive[:third].mean()
        and (positive != positive.round()).any()
        and correlation(values, catch) < 0.75
        and correlation(values, catch, of_changes=True) < 0.6
    )


def could_be_errors(errors: Floats, index: Floats) -> bool:
    """Small as a CV is, or well under the index, and with hardly a year of their own."""
    small, large = _shared(errors, index)
    if small.size < max(_FEWEST_SHARED, 0.8 * (errors > 0).sum()):
        return False
    return bool(small.max() <= 1.5 or (small < large).mean() >= 0.9)


def is_often_negative(values: Floats) -> bool:
    return bool((values < 0).sum() > max(1, 0.1 * np.isfinite(values).sum()))


def agree(series: Sequence[Floats]) -> bool:
    """Whether no year has two different values."""
    stack = np.array(series)
    return bool((np.isnan(stack) | (stack == np.fmax.reduce(stack))).all())


def is_product(whole: Floats, first: Floats, second: Floats) -> bool:
    """But for a factor and rounding."""
    a, b, c = _shared(whole, first, second)
    return a.size > 5 and spread(a / (b * c)) < min(0.03, spread(b) / 4, spread(c) / 4)


def goes_with(values: Floats, index: Floats, catch: Floats) -> bool:
    """Whether it is the effort behind the index, or follows that more closely than the catch."""
    effort = is_product(catch, index, values)
    return effort or correlation(values, index) > max(0.6, correlation(values, catch))


def scatter(steps: Sequence[float] | Floats) -> float:
    """The standard deviation of steps about zero, which a few wild ones do not move."""
    return 1.4826 * float(np.median(np.abs(steps)))


def is_a_jump(step: float, usual: Sequence[float]) -> bool:
    """Whether a step of a logarithm is large, both in itself and beside the usual ones."""
    return len(usual) >= _FEWEST_SHARED and step > max(np.log(1.4), 2.5 * scatter(usual))
