"""A fit, and the data behind it, in words and rows."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...fitting import (
    FITTED_LAWS,
    NAMES,
    CatchSeries,
    Checklist,
    Fit,
    Posterior,
    Prior,
    is_determined,
    peak,
    span_words,
    undetermined,
)
from ...scenario.numbers import chance
from ..common import Finding, Grid, Record, figures, fixed, listed
from .numbers import mass, range_of, rounded
from .state import conditions, notes_on_indices, question

_CAUTION = "This is exploration, not a stock assessment."
_REMEDY = "Give what you know of the species or the stock as a prior."


def understood(series: CatchSeries) -> str:
    """The years of catch and the indices that were read, in a line."""
    counts = [
        f"{name} ({np.isfinite(index).sum() + (name in series.next_indices)} values)"
        for name, index in series.indices.items()
    ]
    indices = f"{'Index' if len(counts) == 1 else 'Indices'}: {', '.join(counts)}."
    indices = indices if counts else "No index."
    return f"{series.years.size} years of catch, {series.years[0]} to {series.years[-1]}. {indices}"


def finding(fit: Fit, series: CatchSeries) -> Finding:
    """What the stock can sustain and how it stands, or why the fit is unsafe."""
    if series.doubts:
        headline = "This fit is unsafe until a question about the table is answered."
        return Finding(headline, f"{' '.join(one.words for one in series.doubts)} {_CAUTION}")
    if (posterior := fit.posterior) is None:
        return _finding_of_best_fit(fit, series)
    msy, status = (posterior.estimates[name] for name in ("msy", "b_over_bmsy"))
    numbers = " ".join(filter(None, [_numbers(fit, posterior, series), conditions(fit, series)]))
    if not posterior.chains_agree:
        headline = "The fit did not settle, so advice from it is unsafe."
        return Finding(headline, f"{numbers} {_CAUTION}")
    if fit.other:
        headline = (
            "These data do not determine whether the stock is overfished, so advice from them is "
            "unsafe."
        )
        words, offers = question(series)
        ways = (
            f"The chance is {chance(posterior.overfished)} as fitted, and "
            f"{chance(fit.other.posterior.overfished)} if the stock was "
            f"{fit.other.belief.words} in {series.years[0]}."
        )
        return Finding(headline, f"{ways} {_CAUTION} {words}", offers)
    if fit.conflicts and not undetermined(posterior):
        headline = "These data do not settle today's stock, so advice from them is unsafe."
        words, offers = question(series)
        asked = f"How did the stock stand in {series.years[0]}?"
        return Finding(headline, f"{fit.conflicts[0]} {_CAUTION} {asked} {words}", offers)
    if fit.unsafe:
        what = listed(
            [NAMES[name] for name in undetermined(posterior)] or ["the stock's growth"], "or"
        )
        headline = f"These data do not determine {what}, so advice from them is unsafe."
        if fit.conflicts:
            words, offers = question(series)
            return Finding(headline, f"{numbers} {_CAUTION} {words}", offers)
        return Finding(headline, f"{numbers} {_REMEDY} {_CAUTION}")
    sustained = _sustained(msy.median, status.median, series)
    if not series.indices:
        headline = (
            f"If the stock is at about {rounded(status.median)} × Bmsy, it can sustain "
            f"{sustained}. That state is your belief, and not a finding."
        )
        return Finding(headline, f"{numbers} {_CAUTION}")
    opening = (
        "The stock" if fit.state_from == "data" else "Given your belief about its state, the stock"
    )
    headline = (
        f"{opening} can sustain {sustained}. The chance that it is overfished is "
        f"{chance(posterior.overfished)}, and of overfishing in {series.years[-1]}, "
        f"{chance(posterior.overfishing)}."
    )
    return Finding(headline, f"{numbers} {_CAUTION}")


def _sustained(msy: float, status: float, series: CatchSeries) -> str:
    """A stock under Bmsy cannot yet give MSY, and that must not be read as this year's quota."""
    return f"about {mass(msy, series)} a year{' once it is rebuilt' * (status < 1)}"


def _numbers(fit: Fit, posterior: Posterior, series: CatchSeries) -> str:
    msy, status, pressure = (posterior.estimates[k] for k in ("msy", "b_over_bmsy", "f_over_fmsy"))
    last = series.years[-1]
    fishing = f"Nothing was caught in {last}"
    if pressure.high:
        fishing = f"Fishing in {last} was {rounded(pressure.median)} × Fmsy ({range_of(pressure)})"
    subject = "By your belief, the stock" if fit.state_from == "belief" else "The stock"
    return (
        f"With 95% probability, MSY is from {mass(msy.low, series)} to {mass(msy.high, series)}. "
        f"{subject} starts {last + 1} at {rounded(status.median)} × Bmsy ({range_of(status)}). "
        f"{fishing}."
    )


def _finding_of_best_fit(fit: Fit, series: CatchSeries) -> Finding:
    vague = [name for name, found in fit.intervals.items() if not is_determined(name, found)]
    msy, today = fit.intervals["msy"], fit.intervals["b_over_bmsy"]
    state = (
        f"The stock can sustain {_sustained(msy.estimate, today.estimate, series)}, and stands at "
        f"{today.estimate:.2f} times Bmsy."
    )
    side = "could be on either side of"
    if today.low > 1 or today.high < 1:
        side = "is above" if today.low > 1 else "is under"
    doubt = (
        f"With 95% confidence, MSY is from {mass(msy.low, series)} to {mass(msy.high, series)}, "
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


def notes(fit: Fit, series: CatchSeries, better_law: str = "") -> list[str]:
    """Remarks on the fit. `better_law` names a growth law that fits clearly better, if one does."""
    found = notes_on_indices(fit, series)
    if not series.indices and fit.settings.r is None and fit.settings.resilience == "unknown":
        found.append(
            "Catches alone cannot show the growth rate. Give the species' resilience, or r."
        )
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
    last = series.years[-1]
    unit = f", {series.catch_unit}" if series.catch_unit else ""
    return {
        "msy": f"MSY{unit} a year\nThe largest catch that the stock can sustain.",
        "b_over_bmsy": f"B/Bmsy at the start of {last + 1}\n"
        + (
            "Under 1, the stock is overfished." if series.indices else "Your belief, not a finding."
        ),
        "f_over_fmsy": f"F/Fmsy in {last}\nOver 1 is overfishing.",
        "fmsy": "Fmsy, a year\nThe fishing mortality that gives MSY.",
        "r": "Growth rate (r), a year",
        "K": f"Carrying capacity (K){unit}\nThe stock if nobody fished.",
        "b": "Crowding exponent (b)\n1 is the logistic law.",
        "initial": f"Stock in {series.years[0]}, share of K",
        "sigma": "Environmental noise (σ), /√year",
        "productivity_today": f"Conditions in {last + 1} (z)\n"
        "Growth beyond the usual, as a share of the stock.",
        "productivity_sd": "Good and bad years, sd of z",
        "index_error": "The main index's error, sd\n"
        + (
            "Beyond the table's CVs."
            if series.indices and series.main_index in series.index_cvs
            else ""
        ),
    }


def grid(fit: Fit, series: CatchSeries) -> Grid:
    """The estimates with their 95% intervals: the posterior's, or else the best fit's."""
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
    estimate = figures(found.estimate) if is_determined(name, found) else "not determined"
    return [estimate, span_words(found, lambda end: figures(end, 3))]


def _posterior_grid(posterior: Posterior, series: CatchSeries) -> Grid:
    def before(prior: Prior | None) -> str:
        if prior is None:
            return ""
        if not prior.log_sd:
            return "fixed by you"
        return f"{range_of(prior)}\nyours" if prior.yours else range_of(prior)

    cells = {
        name: [
            rounded(found.median),
            range_of(found) if found.span > 1 + 1e-9 else "",
            before(posterior.priors.get(name)),
        ]
        for name, found in posterior.estimates.items()
    }
    if posterior.productivity and series.indices:
        middle, low, high = (fixed(line[-1], 2) for line in posterior.productivity)
        cells["productivity_today"] = [middle, f"{low} to {high}", ""]
    rows = [
        [title.strip(), *cells[name]] for name, title in _titles(series).items() if name in cells
    ]
    caption = (
        "Medians of the stocks that fit the data. A prior is the 95% range assumed before the "
        "data. Medians do not multiply, so the stock that the other pages start from, which has "
        "this MSY, Fmsy and B/Bmsy, has a slightly different K."
    )
    return Grid("Estimates", ["Quantity", "Estimate", "95% interval", "Prior"], rows, caption)


def laws_grid(fits: Mapping[str, Fit], series: CatchSeries) -> Grid:
    """One column for each of the `fits`, whose keys are their growth laws."""

    def cell(fit: Fit, name: str) -> str:
        if fit.posterior is None:
            return "\n".join(_best_cells(fit, name))
        found = fit.posterior.estimates[name]
        return f"{rounded(found.median)}\n{range_of(found)}"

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
    if series.indices:
        rows.append(["Misfit (ΔAIC)\n0 is the best law; under 2, the data cannot choose.", *gaps])
    return Grid("Growth laws", ["Quantity", *(FITTED_LAWS[law] for law in fits)], rows)


def verdict(checklist: Checklist) -> str:
    """The one answer to "Can this fit be used?"."""
    count = len(checklist.lines)
    untested = sum(not line.tested for line in checklist.lines)
    failed = len(checklist.failures) - untested
    rest = f" {untested} could not be tested." if untested else ""
    if checklist.unsafe and not failed:
        return f"No: advice from it is unsafe, though it fails none of the checks.{rest}"
    if checklist.unsafe:
        return f"No: advice from it is unsafe. It fails {failed} of {count} checks.{rest}"
    if failed:
        return f"With care: it fails {failed} of {count} checks.{rest}"
    if untested:
        return f"With care: {untested} of {count} checks could not be tested."
    return f"Yes: it passes all {count} checks."


def history_records(fit: Fit, series: CatchSeries) -> Iterator[Record]:
    """One row for each year's start, the last being today."""
    shown = fit.posterior or fit
    pressure = fit.pressure(series)
    columns = {"year": np.append(series.years, series.years[-1] + 1).tolist()}
    columns["catch"] = [*series.catch.tolist(), None]
    columns["f_over_fmsy"] = [*pressure[0], None]
    for name, lines in (("biomass", shown.biomass), ("b_over_bmsy", shown.relative_biomass)):
        columns |= dict(zip((name, f"{name}_low", f"{name}_high"), lines, strict=True))
    for name, line in zip(("f_over_fmsy_low", "f_over_fmsy_high"), pressure[1:], strict=False):
        columns[name] = [*line, None]
    z = fit.posterior.productivity if fit.posterior else []
    columns |= dict(zip(("productivity", "productivity_low", "productivity_high"), z, strict=False))
    if fit.state_from != "data":
        columns["state_from"] = [fit.state_from] * (series.years.size + 1)
    for row in zip(*columns.values(), strict=True):
        yield dict(zip(columns, row, strict=True))
