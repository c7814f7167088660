"""Can this fit be used? The checks that SPiCT's guidelines ask for, and a look at the priors."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc, stdtr
from threadpoolctl import threadpool_limits

from ..errors import InputError
from ..support.arrays import Floats
from ..support.progress import Progress, unwatched
from ..tables import CatchSeries
from .diagnostics import NAMES, WIDEST_STATUS, disagreement
from .estimation import Fit
from .peels import PEELS, Peel, peels_of
from .posterior import Posterior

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
_LAGS, _FEWEST_RESIDUALS = 4, 8
# Mohn's ρ for long-lived and short-lived stocks (Hurtado-Ferro et al. 2015), which Fmsy parts here.
_LONG_LIVED, _SHORT_LIVED, _FAST = (-0.15, 0.2), (-0.22, 0.3), 0.3
# The data must narrow MSY's prior to this share, and move no prior by more than this many sd.
_MOST_LEFT, _CONFLICT = 0.75, 2.576
_FAULTS = {"bias": "biased", "autocorrelation": "autocorrelated", "normality": "not normal"}


@dataclass(frozen=True)
class Check:
    name: str  # a key of TITLES
    passed: bool
    finding: str


@dataclass(frozen=True)
class Checklist:
    lines: list[Check]
    mohn_b: float | None
    mohn_f: float | None
    mase: float | None
    residual_tests: dict[str, dict[str, float]]  # p-values, by index and test
    peels: list[Peel]

    @property
    def failures(self) -> list[str]:
        failed = [line for line in self.lines if not line.passed]
        return [f"The fit failed its {line.name} check. {line.finding}" for line in failed]

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": not self.failures,
            **{key: value for key, value in asdict(self).items() if key != "peels"},
            "peels": len(self.peels),
        }


@threadpool_limits.wrap(limits=1, user_api="blas")
def check_fit(fit: Fit, series: CatchSeries, *, progress: Progress = unwatched) -> Checklist:
    if (posterior := fit.posterior) is None:
        raise InputError("The checks need the state-space estimator. Choose it, and fit again.")
    tests = {
        name: residual_tests(np.array(values))
        for name, values in posterior.residuals.items()
        if len(values) >= _FEWEST_RESIDUALS
    }
    peels = peels_of(series, fit.settings, progress)
    mohn_b = mohns_rho([peel.relative_biomass for peel in peels], posterior.relative_biomass[0])
    mohn_f = mohns_rho([peel.relative_mortality for peel in peels], posterior.relative_mortality[0])
    mase = _mase(peels)
    verdicts = {
        "convergence": _convergence(posterior),
        "precision": _precision(posterior),
        "residuals": _residuals(tests),
        "retrospective": _retrospective(posterior, len(peels), mohn_b, mohn_f),
        "hindcast": _hindcast(mase),
        "priors": _priors(posterior),
    }
    lines = [Check(name, *verdict) for name, verdict in verdicts.items()]
    return Checklist(lines, mohn_b, mohn_f, mase, tests, peels)


def residual_tests(residuals: Floats) -> dict[str, float]:
    """The p-values of Student's t, Ljung and Box's Q, and Shapiro and Wilk's W."""
    # Importing this takes longer than most commands do.
    from scipy.stats import shapiro

    n, centred = residuals.size, residuals - residuals.mean()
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


def _convergence(posterior: Posterior) -> tuple[bool, str]:
    if not posterior.chains_agree:
        return False, disagreement(posterior)
    return True, (
        f"Four chains from far-apart starts give one answer (R-hat {posterior.r_hat:.3f}, "
        f"{posterior.effective_draws:,.0f} effective draws)."
    )


def _precision(posterior: Posterior) -> tuple[bool, str]:
    status, pressure = posterior.estimates["b_over_bmsy"], posterior.estimates["f_over_fmsy"]
    words = f"The interval of B/Bmsy spans a factor of {status.span:.1f}"
    if pressure.high:
        words += f", and that of F/Fmsy {pressure.span:.1f}"
    passed = max(status.span, pressure.span) < WIDEST_STATUS
    return passed, f"{words}. Under {WIDEST_STATUS} is asked."


def _residuals(tests: dict[str, dict[str, float]]) -> tuple[bool, str]:
    if not tests:
        return False, f"No index has the {_FEWEST_RESIDUALS} values that the residual tests need."
    level, faults = _LEVEL / (len(tests) * len(_FAULTS)), []
    for name, found in tests.items():
        if failed := [f"{_FAULTS[test]} ({_p(p)})" for test, p in found.items() if p < level]:
            faults.append(f'The residuals of "{name[:60]}" are {" and ".join(failed)}.')
    if faults:
        more = [f"{len(faults) - 2} more failed too."] if len(faults) > 2 else []
        return False, " ".join([*faults[:2], *more, "The intervals may be too narrow."])
    least = min(p for found in tests.values() for p in found.values())
    return True, (
        f"No clear bias, autocorrelation or departure from normality (least {_p(least)}; with "
        f"{len(tests) * len(_FAULTS)} tests, under {level:.2g} fails)."
    )


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def _retrospective(
    posterior: Posterior, count: int, mohn_b: float | None, mohn_f: float | None
) -> tuple[bool, str]:
    if count < PEELS or mohn_b is None:
        return False, f"The series is too short to be refitted without its last {PEELS} years."
    low, high = _SHORT_LIVED if posterior.estimates["fmsy"].median > _FAST else _LONG_LIVED
    found = {"B/Bmsy": mohn_b} | ({} if mohn_f is None else {"F/Fmsy": mohn_f})
    words = " and ".join(f"{rho:+z.2f} for {name}" for name, rho in found.items())
    words = f"Mohn's ρ is {words}; {low:+.2f} to {high:+.2f} is asked.".replace("-", "−")
    if all(low <= rho <= high for rho in found.values()):
        return True, words
    rosy = mohn_b > high or (mohn_b >= low and (mohn_f or 0) < low)
    return False, f"{words} Earlier fits were too {'hopeful' if rosy else 'gloomy'} by today's."


def _hindcast(mase: float | None) -> tuple[bool, str]:
    if mase is None:
        return False, f"The last {PEELS} years hold no change in an index to test a forecast on."
    if mase < 1:
        return True, (
            f"A year ahead, it missed the index by {mase:.2f} times as much as a guess of no "
            "change did (MASE)."
        )
    return False, (
        f"A year ahead, the fit predicted the index no better than a guess of no change (MASE "
        f"{mase:.2f}; under 1 is asked)."
    )


def _priors(posterior: Posterior) -> tuple[bool, str]:
    free = {name: prior for name, prior in posterior.priors.items() if prior.log_sd}
    for name, prior in free.items():
        shift = math.log(posterior.estimates[name].median / prior.median) / prior.log_sd
        # An index that is better than expected is no fault.
        if abs(shift) > _CONFLICT and (name != "index_error" or shift > 0 or prior.yours):
            side = "above" if shift > 0 else "under"
            return False, f"The data put {NAMES[name]} far {side} its prior. Look at both again."
    if "msy" not in free or free["msy"].yours:
        return True, "The stock's size rests on what you gave, and the data contradict no prior."
    left = posterior.doubt_left("msy")
    if left > _MOST_LEFT:
        return False, (
            f"The data leave MSY's interval {min(left, 1):.0%} as wide as its prior's on a log "
            f"scale, so MSY rests largely on the prior. Under {_MOST_LEFT:.0%} is asked."
        )
    return True, (
        f"The data narrow MSY's interval to {left:.0%} of its prior's on a log scale, and "
        "contradict no prior."
    )
