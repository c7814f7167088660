"""A fit, and the data behind it, in words and rows."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..fitting import CatchSeries, Fit
from ..fitting.doubts import QUANTITIES, is_determined
from ..fitting.settings import FITTED_LAWS
from .finding import Finding
from .rounding import figures
from .spreadsheets import Record
from .table import Grid

UNIT_NAMES = {"": "", "t": "t", "kt": "1000 t", "kg": "kg"}
_ROWS = {
    "msy": "MSY\nThe largest catch a year that the stock can sustain.",
    "b_over_bmsy": "Today's B/Bmsy\nUnder 1, the stock is overfished.",
    "r": "Growth rate (r)\nA year.",
    "K": "Carrying capacity (K)\nThe stock if nobody fished.",
    "sigma": "Environmental noise (σ)\nPer √year.",
}


def listed(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def understood(series: CatchSeries) -> str:
    counts = [
        f"{name} ({np.isfinite(index).sum()} values)" for name, index in series.indices.items()
    ]
    return (
        f"{series.years.size} years of catch, {series.years[0]} to {series.years[-1]}. "
        f"{'Index' if len(counts) == 1 else 'Indices'}: {', '.join(counts)}."
    )


def finding(fit: Fit, series: CatchSeries) -> Finding:
    caution = "This is exploration, not a stock assessment."
    vague = [name for name, found in fit.intervals.items() if not is_determined(name, found)]
    msy, today = fit.intervals["msy"], fit.intervals["b_over_bmsy"]
    catch = f"{figures(float(f'{msy.estimate:.3g}'), 3)} {UNIT_NAMES[series.catch_unit]}".strip()
    state = (
        f"The stock can sustain about {catch} a year, and stands at {today.estimate:.2f} times "
        "Bmsy."
    )
    side = (
        "is above"
        if today.low > 1
        else "is under"
        if today.high < 1
        else "could be on either side of"
    )
    doubt = (
        f"With 95% confidence, MSY is from {figures(msy.low, 3)} to {figures(msy.high, 3)}, and "
        f"the stock at the start of {series.years[-1] + 1} {side} Bmsy."
    )
    if not fit.warnings:
        return Finding(state, f"{doubt} {caution}")
    advice = "Fix r or σ, or give a prior, from what is known of the species."
    if not vague:
        return Finding(
            "These data say little about what the stock can sustain.", f"{advice} {caution}"
        )
    rest = f"{state} {doubt}"
    if {"msy", "b_over_bmsy"} & set(vague):
        rest = "Very different stocks fit them about equally well, so do not lean on one estimate."
    headline = f"These data do not determine {listed([QUANTITIES[name] for name in vague])}."
    return Finding(headline, f"{rest} {advice} {caution}")


def notes(fit: Fit, rivals: Iterable[Fit] = ()) -> list[str]:
    found = [
        f"The {FITTED_LAWS[rival.settings.growth]} law fits these data clearly better. Try it."
        for rival in rivals
        if fit.negative_log_likelihood - rival.negative_log_likelihood > 2
    ]
    if fit.value("sigma") is None:
        found.append(
            "The observation-error fit estimates no σ. It assumes a stock without noise, so its "
            "intervals are too narrow for one that has any."
        )
    if fit.relative_biomass[1][0] > 2.2 * (np.e / 2 if fit.settings.growth == "gompertz" else 1):
        found.append("The fit starts the stock well above K. Look at the early years with care.")
    return found


def grid(fits: Mapping[str, Fit]) -> Grid:
    """One column for each growth law."""

    def cell(fit: Fit, name: str) -> str:
        if (found := fit.intervals.get(name)) is None:
            return "not estimated"
        if found.fixed:
            return f"{figures(found.estimate, 3)}\nfixed"
        low, high = figures(found.low, 3), figures(found.high, 3)
        span = f"{low}{' or less' * found.open_low} to {high}{' or more' * found.open_high}"
        return (
            f"{figures(found.estimate) if is_determined(name, found) else 'not determined'}\n{span}"
        )

    best = min(fit.negative_log_likelihood for fit in fits.values())
    rows = [[title, *(cell(fit, name) for fit in fits.values())] for name, title in _ROWS.items()]
    rows.append(
        [
            "Catchability (q)\nThe main index over the biomass.",
            *(figures(fit.q) for fit in fits.values()),
        ]
    )
    if len(fits) > 1:
        gaps = (f"{2 * (fit.negative_log_likelihood - best):.1f}" for fit in fits.values())
        rows.append(["Misfit (ΔAIC)\n0 is the better law; under 2, the data cannot choose.", *gaps])
    caption = (
        "Under each estimate is its 95% profile-likelihood interval. Biomass is in the unit of "
        "the catch."
    )
    return Grid("Estimates", ["Estimate", *(FITTED_LAWS[law] for law in fits)], rows, caption)


def history_records(fit: Fit, series: CatchSeries) -> Iterator[Record]:
    """One row for each year's start, the last being today."""
    columns = {"year": np.append(series.years, series.years[-1] + 1).tolist()}
    columns["catch"] = [*series.catch.tolist(), None]
    columns["f_over_fmsy"] = [*(fit.mortality(series) / fit.fmsy).tolist(), None]
    for name, lines in (("biomass", fit.biomass), ("b_over_bmsy", fit.relative_biomass)):
        columns |= dict(zip((name, f"{name}_low", f"{name}_high"), lines, strict=True))
    for row in zip(*columns.values(), strict=True):
        yield dict(zip(columns, row, strict=True))
