"""What a fit's state rests on, and how its recent years went, in words and rows."""

from ...fitting import (
    FIRST_YEARS,
    PERSISTENCE,
    CatchSeries,
    Fit,
    Posterior,
    advised_catch,
    catch_rates,
    ended_indices,
)
from ...scenario.numbers import chance
from ...scenario.parameters import quoted
from ...studies.advice import recent_years
from ..common import Grid, Offer, listed
from .numbers import mass, range_of, rounded


def conditions(fit: Fit, series: CatchSeries) -> str:
    """Nothing, unless the index shows that recent years were poor or good."""
    posterior = fit.posterior
    if not (posterior and posterior.productivity and series.indices) or fit.conflicts:
        return ""
    if not (kind := recent_years(posterior.stocks["productivity_today"])):
        return ""
    z = abs(posterior.productivity_today.median)
    growth = float(f"{z * posterior.biomass[0][-1]:.2g}")
    return (
        f"Recent years were {kind}: in {series.years[-1] + 1} the stock is expected to grow by "
        f"about {mass(growth, series)} {'less' if kind == 'poor' else 'more'} than in a usual year "
        f"({z:.0%} of itself), and the catch that leaves it unchanged is that much "
        f"{'lower' if kind == 'poor' else 'higher'}. The effect fades by "
        f"{1 - PERSISTENCE:.0%} a year."
    )


def question(series: CatchSeries) -> tuple[str, tuple[Offer, ...]]:
    """What would settle a state that is the prior's, and a button for each answer."""
    first = series.years[0]
    words = (
        "Earlier years of catch and index would settle it, and so would what you know of the stock "
        f"today or in {first}."
    )
    return words, tuple(
        Offer(
            f"It was {belief.words} in {first}",
            "first-year",
            name,
            f"If it was {belief.words} then, give --initial {belief.share} "
            f"--initial-cv {belief.cv}.",
        )
        for name, belief in FIRST_YEARS.items()
    )


def both_ways_grid(fit: Fit, series: CatchSeries) -> Grid | None:
    """The fit beside another that puts today's stock elsewhere, if there is one."""
    if fit.posterior is None:
        return None
    if fit.other is None:
        return _with_and_without_priors(fit, fit.posterior, series) if fit.conflicts else None
    first = series.years[0]
    today = series.years[-1] + 1

    def column(posterior: Posterior) -> list[str]:
        start, status, msy = (posterior.estimates[k] for k in ("initial", "b_over_bmsy", "msy"))
        return [
            rounded(start.median),
            f"{rounded(status.median)}\n{range_of(status)}",
            chance(posterior.overfished),
            f"{mass(msy.median, series)}\n{range_of(msy)}",
            mass(advised_catch(fit, series, posterior), series),
        ]

    titles = [
        f"Stock in {first}, share of K",
        f"B/Bmsy at the start of {today}",
        "Chance that it is overfished",
        "MSY, a year",
        f"ICES advice for {today}",
    ]
    rows = zip(titles, column(fit.posterior), column(fit.other.posterior), strict=True)
    headers = ["The answer both ways", "As fitted", f"If {fit.other.belief.words} in {first}"]
    caption = "The data rule out neither. Medians, with 95% intervals."
    return Grid("The answer both ways", headers, list(map(list, rows)), caption)


def _with_and_without_priors(fit: Fit, posterior: Posterior, series: CatchSeries) -> Grid:
    first = series.years[0]
    status, msy = (posterior.estimates[name] for name in ("b_over_bmsy", "msy"))
    rows = [
        [
            f"Stock in {first}, share of K",
            rounded(posterior.estimates["initial"].median),
            rounded(fit.biomass[0][0] / fit.intervals["K"].estimate),
        ],
        [
            f"B/Bmsy at the start of {series.years[-1] + 1}",
            f"{rounded(status.median)}\n{range_of(status)}",
            rounded(fit.intervals["b_over_bmsy"].estimate),
        ],
        [
            "MSY, a year",
            f"{mass(msy.median, series)}\n{range_of(msy)}",
            mass(fit.intervals["msy"].estimate, series),
        ],
    ]
    headers = ["The answer both ways", "With the priors", "The best fit, without them"]
    caption = "The first are medians with 95% intervals, and are what the other pages use."
    return Grid("The answer both ways", headers, rows, caption)


def notes_on_indices(fit: Fit, series: CatchSeries) -> list[str]:
    """How the indices were used, where that is not plain from the table."""
    found = []
    creep = fit.settings.creep
    today = series.years[-1] + 1
    ended = ended_indices(series, fit.settings)
    # If all have ended, that is a warning.
    if 0 < len(ended) < len(series.indices):
        names = listed([f"{quoted(name)} ended in {year}" for name, year in ended.items()])
        found.append(f"Not every index is still running: {names}.")
    if series.next_indices:
        names = listed(list(map(quoted, series.next_indices)))
        found.append(f"The fit uses {names} of {today}, the year after the last catch.")
    if creep and series.indices:
        names = listed(list(map(quoted, catch_rates(series))))
        found.append(
            f"The fleet's yearly gain of {100 * creep:g}% was taken out of {names}. The scenario "
            "lets it go on."
        )
    return found
