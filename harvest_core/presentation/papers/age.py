"""An age-structure study in words and rows."""

from collections.abc import Iterator

from ...age import NEGLIGIBLE_GAIN, PATTERNS, AgeStudy, Cycle
from ..common import Finding, Grid, Record, change, figures


def finding(study: AgeStudy, cycle: Cycle | None = None) -> Finding:
    """It leads with the best cycle known: the search's, or else the one that was simulated."""
    tested = _test_finding(study)
    steady = study.simulated_profit.get("constant", 0.0)
    gain = study.simulated_profit["cycle"] / steady - 1 if steady > 0 else 0.0
    if cycle and cycle.pays and cycle.gain >= gain - 10 * NEGLIGIBLE_GAIN:
        gain = cycle.gain
        period = cycle.period
        open_years = cycle.open_years
        source = "It is the best cycle that the search found."
    elif gain > 10 * NEGLIGIBLE_GAIN and study.best:
        mean = study.best.effort if study.fishing.effort is None else study.fishing.effort
        period = study.fishing.period
        open_years = period * max(study.fishing.open_share, mean)
        source = "That is the cycle in your settings" + (
            "." if cycle else "; the search may find a better one."
        )
    else:
        return tested
    return Finding(
        f"Fishing in bursts pays: opening for {open_years:.3g} of every {period:.3g} years earns "
        f"{change(100 * gain, signed=False)} more than the best constant effort.",
        f"{source} " + _steady(study),
    )


def _steady(study: AgeStudy) -> str:
    assert study.best is not None
    effort = figures(study.best.effort)
    profit = figures(study.best.profit)
    return f"The best constant effort is {effort}, earning {profit} a year."


def _test_finding(study: AgeStudy) -> Finding:
    best = study.best
    model = study.model
    if best is None:
        return Finding(
            "This population cannot replace itself, even unfished.",
            f"A newborn leaves {study.ages.offspring():.3g} young in its life, and more than 1 is "
            "needed. Raise the fertility, widen the fertile ages or lower the mortality.",
        )
    if best.effort == 0:
        return Finding(
            "No constant effort pays: the best one is not to fish.",
            "Even unfished, the biomass above the minimum age is under the cost of "
            f"{model.cost:g}. The test for periodic fishing needs an effort between 0 and 1.",
        )
    steady = _steady(study)
    if best.effort == 1:
        return Finding(
            "The best constant effort is the whole fleet, all the time.",
            f"{steady} The test for periodic fishing needs an effort between 0 and 1.",
        )
    if model.min_age == 0:
        return Finding(
            "Constant effort is best: with every age fished, bursts cannot pay.",
            f"{steady} The paper proves that no varying effort earns more.",
        )
    if study.peak is None:
        return Finding("The fertile ages are too few to test periodic fishing.", steady)
    period, curvature = study.peak
    if curvature > 0:
        return Finding(
            "Fishing in bursts can pay here; search to find the best cycle.",
            f"{steady} The paper's test gives each period a score, J″, which is above 0 if a "
            f"small swing gains. Up to {study.justified_period:g} years, where the test is "
            f"proven, it peaks at {figures(curvature, 3)}, for {period:.3g} years. Slower cycles "
            "may gain more.",
        )
    return Finding(
        "Small swings in effort do not pay here.",
        f"{steady} J″ is negative at every period up to {study.justified_period:g} years. "
        "A large or slower cycle still might pay; the search tries those.",
    )


def notes(study: AgeStudy) -> list[str]:
    """Where the chosen period or effort lies beyond what the results hold for."""
    found = []
    fishing = study.fishing
    if study.curvature is not None and fishing.period > study.justified_period:
        found.append(
            f"The paper justifies the test only for periods up to {study.justified_period:g} "
            "years, the span of the fertile ages. Beyond that, trust the simulation."
        )
    if study.best and (mean := study.best.effort if fishing.effort is None else fishing.effort):
        if mean > fishing.open_share:
            found.append(f"At the cap of 1 the cycle must stay open {mean:.0%} of the time.")
        if study.ages.offspring(mean) <= 1:
            found.append(f"Held constant, an effort of {mean:g} would wipe this stock out.")
    return found


def grid(study: AgeStudy) -> Grid | None:
    """The best constant effort, and what each pattern earns; None if there is no best effort."""
    if (best := study.best) is None:
        return None
    steady = study.simulated_profit["constant"]
    period = f"{study.fishing.period:g}"
    curvature = "does not apply" if study.curvature is None else figures(study.curvature)

    def simulated(name: str) -> str:
        profit = study.simulated_profit[name]
        gain = (profit - steady) / abs(steady) if steady else 0.0
        against = change(100 * gain) if abs(gain) > NEGLIGIBLE_GAIN else "a tie"
        compared = name != "constant" and steady > 0
        return f"{figures(profit)}\n{against} against constant" if compared else figures(profit)

    rows = [
        (
            "Best constant effort (v*)\nThe fishing mortality of fish above the minimum age.",
            figures(best.effort, 5),
        ),
        ("Its profit (J)\nCatch less cost a year, in units of biomass.", figures(best.profit, 5)),
        ("Its biomass (z*)\nAll ages, at equilibrium.", figures(best.biomass)),
        (
            f"J″ at a period of {period} years\nAbove 0, a small swing at this period gains.",
            curvature,
        ),
        *(
            (
                f"Simulated profit: {title.lower()}\nThe long-run average.",
                simulated(name),
            )
            for name, title in PATTERNS.items()
        ),
    ]
    return Grid("The fishery in numbers", ("Measure", "Value"), rows)


def cycle_finding(cycle: Cycle) -> Finding:
    """Whether the best cycle found beats constant effort, and by how much."""
    steady = f"{figures(cycle.constant_profit)} for the best constant effort on the same grid"
    if not cycle.pays:
        return Finding(
            "No open/closed cycle that was tried beats constant effort.",
            f"The best earns {figures(cycle.profit)} a year, against {steady}.",
        )
    return Finding(
        f"The best cycle found earns {change(100 * cycle.gain, signed=False)} more than constant "
        "effort.",
        f"It opens for {cycle.open_years:.3g} of every {cycle.period:.4g} years, at an effort of "
        f"{cycle.effort_when_open:.3g}. Once the age classes have settled into that rhythm it "
        f"earns {figures(cycle.profit)} a year, against {steady}.",
    )


def series_records(study: AgeStudy) -> Iterator[Record]:
    """A row for each pattern of fishing and each time, in years."""
    for name, history in study.histories().items():
        columns = (history.times, history.effort, history.biomass, history.catch)
        for row in zip(*columns, strict=True):
            yield {
                "pattern": name,
                **dict(zip(("year", "effort", "biomass", "catch"), row, strict=True)),
            }


def curvature_records(study: AgeStudy) -> Iterator[Record]:
    """A row for each period in years: J″, and whether the paper justifies its test there."""
    for period, curvature in zip(study.periods, study.curvatures, strict=False):
        justified = bool(period <= study.justified_period)
        yield {"period": period, "curvature": curvature, "justified": justified}
