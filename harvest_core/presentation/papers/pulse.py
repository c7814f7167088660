"""A pulse study in words and rows."""

from collections.abc import Iterator

from ...pulse import MAP_QUOTAS, MAP_THRESHOLDS, PulseStudy
from ..common import Finding, Grid, Record, figures, mass, percent


def years(value: float, digits: int = 4) -> str:
    """A `value` in years, to so many significant `digits`."""
    return f"{figures(value, digits)} years"


def finding(study: PulseStudy) -> Finding:
    """How long the fishery stays closed, and what it yields."""
    stock = study.scenario.stock
    simulated = study.simulated
    quota, threshold = (
        mass(share * stock.K, study.scenario)
        for share in (study.settings.quota, study.settings.threshold)
    )
    rule = f"The rule takes {quota} each time the stock reaches {threshold}."
    if study.mean_closure is None:
        return Finding(
            "The mean closure is infinite: the fishery may never reopen.",
            f"{rule} {_why_endless(study)} The long-run yield is nil.",
        )
    headline = f"The fishery stays closed for {years(study.mean_closure, 3)} on average"
    if stock.sigma and simulated.percentile_95:
        headline += f", and one closure in twenty lasts over {years(simulated.percentile_95, 3)}"
    calm = study.closure_without_noise
    without = f"a closure would last {years(calm, 3)}" if calm else "the fishery would never reopen"
    yearly = mass(study.long_run_yield, study.scenario)
    detail = f"{rule} That yields {yearly} a year in the long run."
    if stock.sigma:
        detail += f" Without noise {without}."
    return Finding(f"{headline}.", detail)


def _why_endless(study: PulseStudy) -> str:
    sigma = study.scenario.stock.sigma
    small = study.growth.at_zero
    if not sigma:
        return "Without noise the stock stops growing before it gets there."
    if small > sigma**2 / 2:
        return "Reaching it takes luck so rare that the wait is beyond counting."
    return (
        f"A small stock grows by {figures(small, 3)} a year, no more than the "
        f"{figures(sigma**2 / 2, 3)} that noise takes away (σ²/2), so bad years can trap it."
    )


def notes(study: PulseStudy) -> list[str]:
    """A warning, if some simulated closures had not ended."""
    simulated = study.simulated
    if not simulated.cut_off:
        return []
    return [
        f"{simulated.cut_off:,} of {simulated.closures:,} simulated closures "
        f"({percent(simulated.cut_off / simulated.closures)}) had not ended after "
        f"{simulated.max_years:,g} years. They count at that length, so the simulated mean is too "
        "low. A longer limit (--max-years, or under Simulation) follows them further."
    ]


def grid(study: PulseStudy) -> Grid:
    """The closure's exact and simulated figures."""
    simulated = study.simulated
    bounds = study.bounds
    noise = figures(study.scenario.stock.sigma**2 / 2, 3)

    def or_else(value: float | None, otherwise: str) -> str:
        return otherwise if value is None else years(value, 5)

    def no_bound(which: str, rate: float) -> str:
        growth = f"the {which} growth under the threshold, {figures(round(rate, 12), 3)} a year"
        return f"does not hold\n{growth}, is not above σ²/2 = {noise}"

    beyond = f"over {simulated.max_years:,g} years"
    spread = f"± {figures(simulated.se, 2)} · sd {figures(simulated.sd, 3)}"
    mean = f"at least {years(simulated.mean)}" if simulated.cut_off else years(simulated.mean)
    rows = [
        (
            "Mean closure\nFrom an integral, free of sampling error.",
            or_else(study.mean_closure, "infinite"),
        ),
        (
            "Closure without noise\nThe same stock at σ = 0.",
            or_else(study.closure_without_noise, "never ends"),
        ),
        (
            "Long-run yield\nThe quota over the mean closure.",
            mass(study.long_run_yield, study.scenario, "biomass a year"),
        ),
        (
            "Lower bound\nThe paper's: as if the stock always grew at its fastest.",
            or_else(
                bounds.lower, no_bound("fastest", bounds.fastest) if bounds.lower is None else ""
            ),
        ),
        (
            "Upper bound\nThe paper's: as if it always grew at its slowest.",
            or_else(
                bounds.upper, no_bound("slowest", bounds.slowest) if bounds.upper is None else ""
            ),
        ),
        (
            f"Simulated mean\nOver {simulated.closures:,} closures, with its standard error.",
            f"{mean}\n{spread}",
        ),
        (
            "Median\nHalf of the closures are shorter.",
            years(simulated.median, 3) if simulated.median else beyond,
        ),
        (
            "95th percentile\nOne closure in twenty is longer.",
            years(simulated.percentile_95, 3) if simulated.percentile_95 else beyond,
        ),
        ("Cut off\nStill closed when the simulation ended.", f"{simulated.cut_off:,}"),
    ]
    return Grid("The closure in numbers", ("Measure", "Value"), rows)


def map_records(study: PulseStudy) -> Iterator[Record]:
    """A row for each threshold and quota, as shares of K.

    The mean closure is in years, and the yield in the biomass unit a year.
    """
    capacity = study.scenario.stock.K
    for quota, row in zip(MAP_QUOTAS, study.closure_map(), strict=True):
        for threshold, closure in zip(MAP_THRESHOLDS, row, strict=True):
            if closure > 0:
                yield {
                    "threshold": round(threshold, 6),
                    "quota": round(quota, 6),
                    "mean_closure": closure,
                    "long_run_yield": quota * capacity / closure,
                }
