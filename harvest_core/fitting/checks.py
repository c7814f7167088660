"""Can this fit be used? Checks after SPiCT's guidelines, and a look at the priors."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc, stdtr
from threadpoolctl import threadpool_limits

from ..errors import InputError
from ..reading import CatchSeries
from ..support.arrays import Floats
from ..support.progress import Progress, part_of, unwatched
from .diagnostics import NAMES, WIDEST_MSY, WIDEST_STATUS, both_ways, disagreement, vagueness
from .estimation import Fit
from .peels import PEELS, Peel, peels_of, tested_years, unpeeled
from .posterior import Posterior
from .priors import Prior

TITLES = {
    "convergence": "Do the chains agree?",
    "precision": "Is the stock's state pinned down?",
    "residuals": "Do the residuals look like noise?",
    "retrospective": "Do estimates hold as years are added?",
    "hindcast": "Can it predict the index?",
    "priors": "Do the data outweigh the priors?",
}
# The chance that a right model fails the residual tests, all of them together.
_LEVEL = 0.05
_LAGS = 4
_FEWEST_RESIDUALS = 8
# Mohn's ρ for long-lived and short-lived stocks (Hurtado-Ferro et al. 2015), which Fmsy parts here.
_LONG_LIVED = (-0.15, 0.2)
_SHORT_LIVED = (-0.22, 0.3)
_FAST = 0.3
# The data must narrow MSY's prior to this share.
_MOST_LEFT = 0.75
# Less of these than the default priors expect is no fault.
_NOISES = ("sigma", "productivity_sd", "index_error")
_NO_INDEX = "Catches alone have no index to test this on."
_ONE_PRIOR = "Its interval holds only under one prior, as the last check shows."
# Findings that a warning of the fit always implies.
_SAID = (_NO_INDEX, _ONE_PRIOR)
# Whether it passed, or None if it could not be tested; and the finding.
Outcome = tuple[bool | None, str]
_FAULTS = {"bias": "biased", "autocorrelation": "autocorrelated", "normality": "not normal"}


@dataclass(frozen=True)
class Check:
    name: str  # a key of TITLES
    passed: bool
    finding: str
    tested: bool = True  # a check that was not tested has not passed either

    @property
    def result(self) -> str:
        return "Passed" if self.passed else "Failed" if self.tested else "Not tested"

    @property
    def warning(self) -> str:
        if self.tested:
            return f"The fit failed its {self.name} check. {self.finding}"
        return f"The fit's {self.name} check was not tested. {self.finding}"


@dataclass(frozen=True)
class Checklist:
    """A line for each check of a fit, and the figures behind them."""

    lines: list[Check]
    mohn_b: float | None
    mohn_f: float | None
    mase: float | None
    residual_tests: dict[str, dict[str, float]]  # p-values, by index and test
    peels: list[Peel]
    unsafe: bool = False  # as the fit is; a line has then failed, or a question is open
    whole: Peel | None = None  # what the peels are set against, if the fit itself has a belief

    @property
    def failures(self) -> list[str]:
        """A sentence for each check that failed or could not be tested."""
        return [line.warning for line in self.lines if not line.passed]

    def beyond(self, warnings: list[str]) -> list[str]:
        """Those of `failures` that the fit's `warnings` do not say already."""
        left = [line for line in self.lines if not line.passed and line.finding not in _SAID]
        return [line.warning for line in left if not any(said in line.finding for said in warnings)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": not self.failures,
            **{key: value for key, value in asdict(self).items() if key not in ("peels", "whole")},
            "peels": len(self.peels),
        }


@threadpool_limits.wrap(limits=1, user_api="blas")
def check_fit(fit: Fit, series: CatchSeries, *, progress: Progress = unwatched) -> Checklist:
    """Check a fit of this series: its residuals, its hindcasts and its retrospective."""
    if (posterior := fit.posterior) is None:
        raise InputError("The checks need the state-space estimator. Choose it, and fit again.")
    tests = {
        name: residual_tests(np.array(values))
        for name, values in posterior.residuals.items()
        if len(values) >= _FEWEST_RESIDUALS
    }
    years = tested_years(series, fit.settings)
    whole = None
    biomass = posterior.relative_biomass[0]
    mortality = posterior.relative_mortality[0]
    if years and fit.settings.belief:
        whole = unpeeled(series, fit.settings, part_of(progress, 0, 0.15))
        biomass = whole.relative_biomass
        mortality = whole.relative_mortality
    peels = peels_of(series, fit.settings, part_of(progress, 0.15 if whole else 0, 1))
    mohn_b = mohns_rho([peel.relative_biomass for peel in peels], biomass)
    mohn_f = mohns_rho([peel.relative_mortality for peel in peels], mortality)
    mase = _mase(peels)
    outcomes = {
        "convergence": _convergence(posterior),
        "precision": _precision(fit, posterior, series),
        "residuals": _residuals(tests),
        "retrospective": _retrospective(posterior, len(peels), len(years), mohn_b, mohn_f),
        "hindcast": _hindcast(mase, len(peels)),
        "priors": _priors(fit, posterior, series),
    }
    if not series.indices:
        outcomes |= dict.fromkeys(("residuals", "retrospective", "hindcast"), (None, _NO_INDEX))
    elif not years:
        old = f"None of the last {PEELS} years has an index."
        outcomes |= dict.fromkeys(("retrospective", "hindcast"), (None, old))
    lines = [
        Check(name, bool(passed), finding, tested=passed is not None)
        for name, (passed, finding) in outcomes.items()
    ]
    return Checklist(
        lines=lines,
        mohn_b=mohn_b,
        mohn_f=mohn_f,
        mase=mase,
        residual_tests=tests,
        peels=peels,
        unsafe=bool(fit.unsafe),
        whole=whole,
    )


def residual_tests(residuals: Floats) -> dict[str, float]:
    """The p-values of Student's t, Ljung and Box's Q, and Shapiro and Wilk's W."""
    # Importing this takes longer than most commands do.
    from scipy.stats import shapiro

    n = residuals.size
    centred = residuals - residuals.mean()
    t = residuals.mean() / residuals.std(ddof=1) * math.sqrt(n)
    lags = np.arange(1, min(_LAGS, n // 4) + 1)
    correlations = np.array([centred[k:] @ centred[:-k] for k in lags]) / (centred @ centred)
    return {
        "bias": float(2 * stdtr(n - 1, -abs(t))),
        "autocorrelation": float(
            chdtrc(lags.size, n * (n + 2) * sum(correlations**2 / (n - lags)))
        ),
        "normality": float(shapiro(residuals).pvalue),
    }


def mohns_rho(peeled: list[list[float]], whole: list[float]) -> float | None:
    """The mean relative gap between each peel's last estimate and the whole fit's of that time."""
    # F is 0 in a year without catch, in every fit.
    gaps = [one[-1] / whole[len(one) - 1] - 1 for one in peeled if whole[len(one) - 1]]
    return float(np.mean(gaps)) if gaps else None


def _mase(peels: list[Peel]) -> float | None:
    forecasts = [one for peel in peels for one in peel.forecasts]
    naive = sum(abs(math.log(one.observed / one.previous)) for one in forecasts)
    if not naive:
        return None
    return sum(abs(math.log(one.observed / one.predicted)) for one in forecasts) / naive


def _convergence(posterior: Posterior) -> Outcome:
    if not posterior.chains_agree:
        return False, disagreement(posterior)
    if not posterior.catchabilities:
        return True, f"The simulated histories are worth {posterior.effective_draws:,.0f} draws."
    return True, (
        f"Four chains from far-apart starts give one answer (R-hat {posterior.r_hat:.3f}, "
        f"{posterior.effective_draws:,.0f} effective draws)."
    )


def _precision(fit: Fit, posterior: Posterior, series: CatchSeries) -> Outcome:
    if faults := [*vagueness(posterior, fit.intervals, series), *fit.conflicts]:
        return False, " ".join(faults)
    if not series.indices:
        return None, _NO_INDEX
    if fit.other:
        return False, _ONE_PRIOR
    msy, status, pressure = (posterior.estimates[k] for k in ("msy", "b_over_bmsy", "f_over_fmsy"))
    words = f"The interval of B/Bmsy spans a factor of {status.span:.1f}"
    if pressure.high:
        words += f", and that of F/Fmsy {pressure.span:.1f}"
    words += f" (under {WIDEST_STATUS} is asked). MSY's spans {msy.span:.1f} (under {WIDEST_MSY})."
    return True, words


def _residuals(tests: dict[str, dict[str, float]]) -> Outcome:
    if not tests:
        return None, f"No index has the {_FEWEST_RESIDUALS} values that the residual tests need."
    level = _LEVEL / (len(tests) * len(_FAULTS))
    faults = []
    for name, found in tests.items():
        if failed := [f"{_FAULTS[test]} ({_p(p)})" for test, p in found.items() if p < level]:
            faults.append(f'The residuals of "{name[:60]}" are {" and ".join(failed)}.')
    if faults:
        more = [f"{len(faults) - 2} more failed too."] if len(faults) > 2 else []
        return False, " ".join([*faults[:2], *more, "The intervals may be too narrow."])
    least = min(p for found in tests.values() for p in found.values())
    stricter = "would fail this fit" if least < _LEVEL else "would pass it too"
    return True, (
        f"No clear bias, autocorrelation or departure from normality (least {_p(least)}; with "
        f"{len(tests) * len(_FAULTS)} tests, under {level:.2g} fails). SPiCT holds each test to "
        f"{_LEVEL}, and {stricter}."
    )


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def _retrospective(
    posterior: Posterior, count: int, wanted: int, mohn_b: float | None, mohn_f: float | None
) -> Outcome:
    if count < wanted or mohn_b is None:
        return None, f"The series is too short to be refitted without its last {PEELS} years."
    low, high = _SHORT_LIVED if posterior.estimates["fmsy"].median > _FAST else _LONG_LIVED
    found = {"B/Bmsy": mohn_b} | ({} if mohn_f is None else {"F/Fmsy": mohn_f})
    words = " and ".join(f"{rho:+z.2f} for {name}" for name, rho in found.items())
    words = f"Mohn's ρ is {words}; {low:+.2f} to {high:+.2f} is asked.".replace("-", "−")
    words += _counted(count)
    if all(low <= rho <= high for rho in found.values()):
        return True, words
    rosy = mohn_b > high or (mohn_b >= low and (mohn_f or 0) < low)
    return False, f"{words} Earlier fits were too {'hopeful' if rosy else 'gloomy'} by today's."


def _counted(count: int) -> str:
    return f" Only {count} of the last {PEELS} years could be tested." if count < PEELS else ""


def _hindcast(mase: float | None, count: int) -> Outcome:
    if not count:
        return None, "The series is too short to be refitted without its last year."
    if mase is None:
        return None, f"The last {PEELS} years hold no change in an index to test a forecast on."
    if mase < 1:
        return True, (
            f"A year ahead, it missed the index by {mase:.2f} times as much as a guess of no "
            f"change did (MASE).{_counted(count)}"
        )
    return False, (
        f"A year ahead, the fit predicted the index no better than a guess of no change (MASE "
        f"{mase:.2f}; under 1 is asked).{_counted(count)}"
    )


def _side(median: float, prior: Prior) -> str:
    """Where an estimate lies outside the range that the table shows for its prior."""
    return "above" if median > prior.high else "under" if median < prior.low else ""


def _priors(fit: Fit, posterior: Posterior, series: CatchSeries) -> Outcome:
    free = {name: prior for name, prior in posterior.priors.items() if prior.log_sd}
    faults = [both_ways(posterior, fit.other, series)] if fit.other else []
    harmless = []
    for name, prior in free.items():
        side = _side(posterior.estimates[name].median, prior)
        if side == "under" and name in _NOISES and not prior.yours:
            harmless.append(f"They put {NAMES[name]} under its prior's range, which is no fault.")
        elif side:
            faults.append(f"The data put {NAMES[name]} {side} its prior's range.")
    if faults:
        return False, " ".join(faults[:4])
    if not series.indices:
        return None, _NO_INDEX
    ranges = " ".join(harmless) or "They contradict no prior."
    if "msy" not in free or free["msy"].yours:
        return True, f"The data were fitted with the stock's size as you gave it. {ranges}"
    left = posterior.doubt_left("msy")
    if left > _MOST_LEFT:
        return False, (
            f"The data leave MSY's interval {min(left, 1):.0%} as wide as its prior's on a log "
            f"scale, so MSY rests largely on the prior. Under {_MOST_LEFT:.0%} is asked."
        )
    return (
        True,
        f"The data narrow MSY's interval to {left:.0%} of its prior's on a log scale. {ranges}",
    )
