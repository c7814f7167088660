"""Does a promised risk of 5% come true? Each made-up stock is fitted with the logistic law and
the default priors, saved as a scenario, and advised on. The truth then takes that catch."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from harvest_core.analysis import projection
from harvest_core.compute.pool import cores
from harvest_core.fitting import Market, fit_stock, scenario_from_fit
from harvest_core.scenario import scenario_from_link, scenario_to_link

from .common import Row
from .made_up_stocks import FLEETS, PRESSURES, SPEEDS, YEARS_AHEAD, Stock, made_up

LEVEL = 0.05
# The priors were chosen on seeds from 1,000 up.
CASES = {
    "Logistic": (540, {}),
    "Truly Gompertz": (72, {"b": 0}),
    "Truly generalized logistic, b = 2.5": (72, {"b": 2.5}),
    "Logistic, starting at 0.25 to 0.5 K": (72, {"first": (0.25, 0.5)}),
}


def trial(stock: Stock) -> dict[str, float | str]:
    fit = fit_stock(stock.series)
    found = {"allowed": stock.safe_catch(LEVEL), "unsafe": bool(fit.unsafe)}
    for name, one in (("posterior", fit), ("point", replace(fit, posterior=None))):
        saved = scenario_from_link(scenario_to_link(scenario_from_fit(one, stock.series, Market())))
        found[name] = catch = projection.Projector(saved, YEARS_AHEAD).safe_catch(LEVEL) or 0.0
        found[f"{name} risk"] = stock.risk(catch)
    truths = {
        "msy": stock.fmsy * stock.bmsy,
        "b_over_bmsy": stock.biomass[-1] / stock.bmsy,
        "f_over_fmsy": stock.last_mortality / stock.fmsy,
    }
    for name, truth in truths.items():
        found[name] = fit.posterior.estimates[name].low < truth < fit.posterior.estimates[name].high
    kind = {"pressure": stock.pressure, "speed": stock.speed, "fleet": stock.fleet}
    return found | kind | {"warned": bool(fit.warnings), "agreed": fit.posterior.chains_agree}


def judged(table: dict[str, np.ndarray], rows: np.ndarray, by: str) -> tuple[float, float, str]:
    """The mean true risk where a catch is advised, and the median share of what the truth allows.

    Where the truth allows a catch and none is advised, that share is 0.
    """
    catch, allowed, risks = (table[key][rows] for key in (by, "allowed", f"{by} risk"))
    risks, share = risks[catch > 0], np.median(catch[allowed > 0] / allowed[allowed > 0])
    error = risks.std(ddof=1) / np.sqrt(risks.size)
    words = (
        f"true risk {risks.mean():.1%} ± {100 * error:.1f} over {risks.size} stocks with a catch; "
        f"{share:.0%} of the allowed catch"
    )
    return risks.mean(), share, words


def rows_of(name: str, trials: list[dict], *, in_full: bool) -> Iterator[Row]:
    table = {key: np.array([one[key] for one in trials]) for key in trials[0]}
    everything = np.full(len(trials), True)
    risk, share, words = judged(table, everything, "posterior")
    goal = ("10% or less, with 75% of the catch", risk <= 0.1 and share >= 0.75) if in_full else ()
    yield Row(f"{name}, {len(trials)} stocks", words, *goal)
    yield Row("  From point estimates", judged(table, everything, "point")[2])
    held = (f"{key} {table[key].mean():.0%}" for key in ("msy", "b_over_bmsy", "f_over_fmsy"))
    yield Row("  95% intervals that hold the truth", ", ".join(held))
    if not in_full:
        return
    for key, groups in (("pressure", PRESSURES), ("speed", SPEEDS), ("fleet", FLEETS)):
        for group in groups:
            yield Row(f"  {key} {group}", judged(table, table[key] == group, "posterior")[2])
    for words, rows in (("called unsafe", table["unsafe"]), ("not so called", ~table["unsafe"])):
        yield Row(f"  {words}", judged(table, rows, "posterior")[2])
    shares = (f"{key} {table[key].mean():.0%}" for key in ("unsafe", "warned", "agreed"))
    yield Row("  Of all fits", ", ".join(shares))


def run() -> Iterator[Row]:
    for n, (name, (count, truth)) in enumerate(CASES.items()):
        with ThreadPoolExecutor(cores()) as pool:
            trials = list(pool.map(trial, [made_up(seed, **truth) for seed in range(count)]))
        yield from rows_of(name, trials, in_full=not n)
