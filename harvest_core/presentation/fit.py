"""A fit, and the data behind it, in words and rows."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..fitting import CatchSeries, Fit
from ..fitting.checks import Checklist
from ..fitting.diagnostics import NAMES, is_determined, undetermined
from ..fitting.likelihoods import peak
from ..fitting.posterior import Estimate, Posterior
from ..fitting.priors import Prior
from ..fitting.settings import FITTED_LAWS
from .finding import Finding
from .rounding import figures, listed
from .spreadsheets import Record
from .table import Grid

_CAUTION = "This is exploration, not a stock assessment."
_REMEDY = "Give what you know of the species or the stock as a prior."


def understood(series: CatchSeries) -> str:
    counts = [
        f"{name} ({np.isfinite(index).sum()} values)" for name, index in series.indices.items()
    ]
    return (
        f"{series.years.size} years of catch, {series.years[0]} to {series.years[-1]}. "
        f"{'Index' if len(counts) == 1 else 'Indices'}: {', '.join(counts)}."
    )


def rounded(number: float) -> str:
    """Three digits, and two under 1: no fit knows more."""
    digits = 2 if number < 0.995 else 3
    return figures(float(f"{number:.{digits}g}"), digits)


def _mass(number: float, series: CatchSeries) -> str:
    return f"{rounded(number)} {series.catch_unit}".strip()


def _chance(share: float) -> str:
    """A few thousand draws cannot tell never from seldom."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def _range(estimate: Estimate | Prior) -> str:
    return f"{rounded(estimate.low)} to {rounded(estimate.high)}"


def finding(fit: Fit, series: CatchSeries) -> Finding:
    if (posterior := fit.posterior) is None:
        return _finding_of_best_fit(fit, series)
    msy, status, pressure = (posterior.estimates[k] for k in ("msy", "b_over_bmsy", "f_over_fmsy"))
    last = series.years[-1]
    chances = (
        f"The chance that it is overfished is {_chance(posterior.overfished)}, and of overfishing "
        f"in {last}, {_chance(posterior.overfishing)}."
    )
    fishing = f"Nothing was caught in {last}"
    if pressure.high:
        fishing = f"Fishing in {last} was {rounded(pressure.median)} × Fmsy ({_range(pressure)})"
    numbers = (
        f"With 95% probability, MSY is from {_mass(msy.low, series)} to {_mass(msy.high, series)}. "
        f"The stock starts {last + 1} at {rounded(status.median)} × Bmsy ({_range(status)}). "
        f"{fishing}."
    )
    if not fit.unsafe:
        headline = f"The stock can sustain about {_mass(msy.median, series)} a year. {chances}"
        return Finding(headline, f"{numbers} {_CAUTION}")
    if not posterior.chains_agree:
        return Finding(
            "The fit did not settle, so advice from it is unsafe.", f"{numbers} {_CAUTION}"
        )
    what = listed([NAMES[name] for name in undetermined(posterior)] or ["the stock's growth"], "or")
    headline = f"These data do not determine {what}, so advice from them is unsafe."
    return Finding(headline, f"{numbers} {_REMEDY} {_CAUTION}")


def _finding_of_best_fit(fit: Fit, series: CatchSeries) -> Finding:
    vague = [name for name, found in fit.intervals.items() if not is_determined(name, found)]
    msy, today = fit.intervals["msy"], fit.intervals["b_over_bmsy"]
    state = (
        f"The stock can sustain about {_mass(msy.estimate, series)} a year, and stands at "
        f"{today.estimate:.2f} times Bmsy."
    )
    side = "could be on either side of"
    if today.low > 1 or today.high < 1:
        side = "is above" if today.low > 1 else "is under"
    doubt = (
        f"With 95% confidence, MSY is from {_mass(msy.low, series)} to {_mass(msy.high, series)}, "
        f"and the stock at the start of {series.years[-1] + 1} {side} Bmsy."
    )
    if not fit.unsafe:
        return Finding(state, f"{doubt} {_CAUTION}")
    if not vague:
        headline = "These data say little about what the stock can sustain."
        return Finding(headline, f"{_REMEDY} {_CAUTION}")
    rest = f"{state} {doubt}"
    if {"msy", "b_over_bmsy"} & set(vague):
        rest = "Very different stocks fit them about equally well, so do not lean on one estimate."
    headline = f"These data do not determine {listed([NAMES[name] for name in vague], 'or')}."
    return Finding(headline, f"{rest} {_REMEDY} {_CAUTION}")


def notes(fit: Fit, better_law: str = "") -> list[str]:
    found = []
    if better_law:
        found.append(f"The {FITTED_LAWS[better_law]} law fits these data clearly better. Try it.")
    if fit.posterior is None:
        found.append(
            "The observation-error fit estimates no σ. It assumes a stock without noise, so its "
            "intervals are too narrow for one that has any."
        )
    if fit.posterior:
        lowest = fit.posterior.estimates["initial"].low
    else:
        lowest = fit.relative_biomass[1][0] * np.exp(peak(fit.b)[0])
    if lowest > 1.1:
        found.append("The fit starts the stock well above K. Look at the early years with care.")
    elif fit.posterior and (side := fit.on_bounds.get("initial")):
        found.append(
            f"Without the priors, the best fit puts the first year's stock at the {side} bound of "
            "the search, so its estimate leans on them."
        )
    if fit.settings.b is not None and fit.settings.growth != "generalized-logistic":
        found.append("The exponent b was not used: only the generalized logistic law has one.")
    return found


def _titles(series: CatchSeries) -> dict[str, str]:
    last, unit = series.years[-1], f", {series.catch_unit}" if series.catch_unit else ""
    return {
        "msy": f"MSY{unit} a year\nThe largest catch that the stock can sustain.",
        "b_over_bmsy": f"B/Bmsy at the start of {last + 1}\nUnder 1, the stock is overfished.",
        "f_over_fmsy": f"F/Fmsy in {last}\nOver 1 is overfishing.",
        "fmsy": "Fmsy, a year\nThe fishing mortality that gives MSY.",
        "r": "Growth rate (r), a year",
        "K": f"Carrying capacity (K){unit}\nThe stock if nobody fished.",
        "b": "Crowding exponent (b)\n1 is the logistic law.",
        "initial": f"Stock in {series.years[0]}, share of K",
        "sigma": "Environmental noise (σ), /√year",
        "index_error": "The main index's error, sd\n"
        + ("Beyond the table's CVs." if series.main_index in series.index_cvs else ""),
    }


def grid(fit: Fit, series: CatchSeries) -> Grid:
    if fit.posterior:
        return _posterior_grid(fit.posterior, series)
    rows = [
        [title, *_best_cells(fit, name)]
        for name, title in _titles(series).items()
        if name in fit.intervals
    ]
    if fit.settings.growth == "generalized-logistic":
        rows.append([_titles(series)["b"], figures(fit.b, 3), ""])
    rows.append(["Catchability (q)\nThe main index over the biomass.", figures(fit.q), ""])
    caption = "The best fit, with profile-likelihood intervals."
    return Grid("Estimates", ["Quantity", "Estimate", "95% interval"], rows, caption)


def _best_cells(fit: Fit, name: str) -> list[str]:
    found = fit.intervals[name]
    if found.fixed:
        return [figures(found.estimate, 3), "fixed"]
    low = figures(found.low, 3) + (" or less" if found.open_low else "")
    high = figures(found.high, 3) + (" or more" if found.open_high else "")
    estimate = figures(found.estimate) if is_determined(name, found) else "not determined"
    return [estimate, f"{low} to {high}"]


def _posterior_grid(posterior: Posterior, series: CatchSeries) -> Grid:
    def before(prior: Prior | None) -> str:
        if prior is None:
            return ""
        if not prior.log_sd:
            return "fixed by you"
        return f"{_range(prior)}\nyours" if prior.yours else _range(prior)

    rows = [
        [
            title.strip(),
            rounded(found.median),
            _range(found) if found.span > 1 + 1e-9 else "",
            before(posterior.priors.get(name)),
        ]
        for name, title in _titles(series).items()
        if (found := posterior.estimates.get(name))
    ]
    caption = (
        "Medians of the stocks that fit the data. A prior is the 95% range assumed before the data."
    )
    return Grid("Estimates", ["Quantity", "Estimate", "95% interval", "Prior"], rows, caption)


def laws_grid(fits: Mapping[str, Fit], series: CatchSeries) -> Grid:
    """One column for each growth law."""

    def cell(fit: Fit, name: str) -> str:
        if fit.posterior is None:
            return "\n".join(_best_cells(fit, name))
        found = fit.posterior.estimates[name]
        return f"{rounded(found.median)}\n{_range(found)}"

    titles = _titles(series)
    rows = [
        [titles[name].partition("\n")[0], *(cell(fit, name) for fit in fits.values())]
        for name in ("msy", "b_over_bmsy")
    ]
    scores = [
        2 * fit.negative_log_likelihood + (2 if law == "generalized-logistic" else 0)
        for law, fit in fits.items()
    ]
    gaps = (f"{score - min(scores):.1f}" for score in scores)
    rows.append(["Misfit (ΔAIC)\n0 is the best law; under 2, the data cannot choose.", *gaps])
    return Grid("Growth laws", ["Quantity", *(FITTED_LAWS[law] for law in fits)], rows)


def verdict(checklist: Checklist) -> str:
    failed, count = len(checklist.failures), len(checklist.lines)
    if not failed:
        return f"It passes all {count} checks."
    return f"It fails {failed} of {count} checks, so treat advice from it with care."


def history_records(fit: Fit, series: CatchSeries) -> Iterator[Record]:
    """One row for each year's start, the last being today."""
    shown, pressure = fit.posterior or fit, fit.pressure(series)
    columns = {"year": np.append(series.years, series.years[-1] + 1).tolist()}
    columns["catch"] = [*series.catch.tolist(), None]
    columns["f_over_fmsy"] = [*pressure[0], None]
    for name, lines in (("biomass", shown.biomass), ("b_over_bmsy", shown.relative_biomass)):
        columns |= dict(zip((name, f"{name}_low", f"{name}_high"), lines, strict=True))
    for name, line in zip(("f_over_fmsy_low", "f_over_fmsy_high"), pressure[1:], strict=False):
        columns[name] = [*line, None]
    for row in zip(*columns.values(), strict=True):
        yield dict(zip(columns, row, strict=True))
