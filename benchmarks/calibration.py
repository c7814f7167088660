"""Does a promised risk of 5% come true? Each made-up stock is fitted with the logistic law and
the default priors, saved as a scenario, and advised on. The truth then takes that catch."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from harvest_core.compute.pool import cores
from harvest_core.fitting import FitSettings, Market, fit_stock, scenario_from_fit
from harvest_core.scenario import scenario_from_link, scenario_to_link
from harvest_core.studies.advice import projection

from .common import Row
from .made_up_stocks import FLEETS, PRESSURES, SPEEDS, YEARS_AHEAD, made_up

LEVEL, DEPLETED = 0.05, (0.25, 0.5)
POINT = "Without z, from point estimates"
# The seeds of each case, and its truth. The priors were chosen on seeds from 1,000 up.
JUDGED = {
    "Without z": (range(108), {}),
    "With z": (range(108, 216), {"lasting": True}),
    "Depleted at the start, without z": (range(216, 270), {"first": DEPLETED}),
    "Depleted at the start, with z": (range(270, 324), {"first": DEPLETED, "lasting": True}),
}
OTHERS = {
    "Catches alone, without z": (range(36), {"alone": True}),
    "Catches alone, with z": (range(108, 144), {"alone": True, "lasting": True}),
    "Truly Gompertz": (range(24), {"b": 0}),
    "Truly generalized logistic, b = 2.5": (range(24), {"b": 2.5}),
    POINT: (range(36), {"point": True}),
}
Table = dict[str, np.ndarray]


def trial(
    seed: int, *, alone: bool = False, point: bool = False, **truth: object
) -> dict[str, float | str]:
    """If `alone`, the index gives way to a belief that is as far off as its CV of 0.3 says.
    If `point`, the best fit is advised on too."""
    stock = made_up(seed, **truth)
    series, settings, status = stock.series, FitSettings(), stock.biomass[-1] / stock.bmsy
    if alone:
        believed = np.clip(status * np.random.default_rng(seed).lognormal(0, 0.29), 0.05, 2)
        series, settings = replace(series, indices={}), FitSettings(today=believed)
    fit = fit_stock(series, settings)
    found = {"allowed": stock.safe_catch(LEVEL), "unsafe": bool(fit.unsafe)}
    fits = {"posterior": fit}
    if point:
        fits["point"] = replace(fit, posterior=None, other=None)
    for name, one in fits.items():
        saved = scenario_from_link(scenario_to_link(scenario_from_fit(one, series, Market())))
        found[name] = catch = projection.Projector(saved, YEARS_AHEAD).safe_catch(LEVEL) or 0.0
        found[f"{name} risk"] = stock.risk(catch)
    truths = {
        "msy": stock.fmsy * stock.bmsy,
        "b_over_bmsy": status,
        "f_over_fmsy": stock.last_mortality / stock.fmsy,
    }
    for name, value in truths.items():
        found[name] = fit.posterior.estimates[name].low < value < fit.posterior.estimates[name].high
    kind = {key: getattr(stock, key) for key in ("pressure", "speed", "fleet", "informative")}
    return found | kind | {"prior's": bool(fit.other), "agreed": fit.posterior.chains_agree}


def judged(table: Table, rows: np.ndarray, by: str = "posterior") -> tuple[float, float, str]:
    """The mean true risk where a catch is advised, and the median share of what the truth allows.

    Where the truth allows a catch and none is advised, that share is 0.
    """
    catch, allowed, risks = (table[key][rows] for key in (by, "allowed", f"{by} risk"))
    risks, shares = risks[catch > 0], catch[allowed > 0] / allowed[allowed > 0]
    again = np.median(np.random.default_rng(0).choice(shares, (500, shares.size)), axis=1)
    words = (
        f"true risk {risks.mean():.1%} ± {100 * risks.std(ddof=1) / np.sqrt(risks.size):.1f} over "
        f"{risks.size} stocks with a catch; {np.median(shares):.0%} ± {100 * again.std():.0f} of "
        "the allowed catch"
    )
    return risks.mean(), np.median(shares), words


def _table(trials: list[dict]) -> Table:
    return {key: np.array([one[key] for one in trials]) for key in trials[0]}


def _group(name: str, table: Table, rows: np.ndarray, *, goal: bool = True) -> Iterator[Row]:
    yield Row(f"{name}, {rows.sum()} stocks", judged(table, rows)[2])
    risk, _, words = judged(table, rows & ~table["unsafe"])
    target = ("12% or less", risk <= 0.12) if goal else ()
    yield Row(f"  the {(rows & ~table['unsafe']).sum()} not called unsafe", words, *target)


def _coverage(table: Table) -> Row:
    held = (f"{key} {table[key].mean():.0%}" for key in ("msy", "b_over_bmsy", "f_over_fmsy"))
    return Row("  95% intervals that hold the truth", ", ".join(held))


def rows_of(trials: dict[str, list[dict]]) -> Iterator[Row]:
    table = _table([one | {"case": name} for name in JUDGED for one in trials[name]])
    everything = np.full(table["case"].size, True)
    risk, share, words = judged(table, everything)
    met = risk <= 0.08 and share >= 0.7
    yield Row(f"All {everything.size} stocks", words, "8% or less, with 70% of the catch", met)
    yield Row("  not called unsafe", judged(table, ~table["unsafe"])[2])
    yield Row("  informative", judged(table, table["informative"])[2])
    yield _coverage(table)
    shares = (f"{key} {table[key].mean():.0%}" for key in ("unsafe", "prior's", "agreed"))
    yield Row("  Of all fits", ", ".join(shares))
    alarms = table["unsafe"][table["informative"]]
    words = f"{alarms.mean():.0%} ± {100 * alarms.std() / np.sqrt(alarms.size):.0f} called unsafe"
    yield Row(f"  Of {alarms.size} informative series", words, "15% or less", alarms.mean() <= 0.15)
    kinds = {"case": JUDGED, "pressure": PRESSURES, "speed": SPEEDS, "fleet": FLEETS}
    for key, groups in kinds.items():
        for group in groups:
            yield from _group(group.capitalize(), table, table[key] == group)
    for name in OTHERS:
        table = _table(trials[name])
        if name == POINT:
            yield Row(name, judged(table, np.full(len(trials[name]), True), "point")[2])
            continue
        yield from _group(name, table, np.full(len(trials[name]), True), goal=False)
        yield _coverage(table)


def run() -> Iterator[Row]:
    with ThreadPoolExecutor(cores()) as pool:
        started = {
            name: [pool.submit(trial, seed, **truth) for seed in seeds]
            for name, (seeds, truth) in (JUDGED | OTHERS).items()
        }
    yield from rows_of({name: [one.result() for one in own] for name, own in started.items()})
