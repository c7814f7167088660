"""What next year's catch should be: the ICES rule, the options beside it, and rebuilding."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import InputError, Problem
from ...evaluation import Criterion, Scorer, Standing, criteria_of, usual_risk
from ...policies import ices_advice
from ...scenario import Scenario
from ...scenario.decision import MOST_YEARS, AdviceSettings
from ...scenario.naming import POLICY
from ...scenario.policies import IcesRule, Policy, Quota
from ...support.arrays import Memo, no_memo
from .conditions import Conditions, conditions_of
from .projection import CHANCES, Outlook, Projector

_MATRIX_ROWS = 8
_OWN = ("own", "schedule")


@dataclass(frozen=True)
class Option:
    """A catch that is set beforehand or, if not `held`, a policy that decides as it goes."""

    label: str
    catch: float
    outlook: Outlook
    held: bool = True
    later: tuple[float, ...] = ()  # a schedule's catches from its second year; the last is held
    key: str = ""  # what `AdviceSettings.option` calls it

    @property
    def catches(self) -> tuple[float, ...]:
        return self.catch, *self.later

    def to_dict(self) -> dict[str, Any]:
        outlook = self.outlook
        return {
            "label": self.label,
            "option": self.key,
            "catch": self.catch,
            "constant": self.held and not self.later,
            "quota": outlook.quota,
            "f": outlook.mortality,
            "f_over_fmsy": outlook.f_over_fmsy,
            "next_stock": float(outlook.stock[0, 1]),
            "next_b_over_bmsy": outlook.b_over_bmsy,
            "profit": outlook.profit,
            **{name: getattr(outlook, name).tolist() for name in CHANCES},
        }


@dataclass(frozen=True)
class Rebuilding:
    """Years are calendar years if the scenario has a first year, and else count from 1."""

    year: int
    confidence: float
    catch: float | None  # None if even no fishing falls short
    chance_unfished: float
    earliest_year: int | None  # None if not within MOST_YEARS
    risk: float | None = None  # of that catch, in the worst year until then


@dataclass(frozen=True)
class Advice:
    """The advised catch and the options beside it. Catches are in the biomass unit."""

    scenario: Scenario
    settings: AdviceSettings
    status: float  # the median B/Bmsy today
    msy: float
    advised: Option
    fmsy: float
    safe_catch: float | None
    own: Option  # the user's catch, or else the advised one
    table: list[Option]
    options: list[Option]  # the rows of the strategy matrix
    rebuilding: Rebuilding | None
    paths: int
    ices_status: float = math.nan  # the median B/Bmsy with noise, which the ICES rule reads
    schedule: Option | None = None
    conditions: Conditions | None = None  # if recent years were poor or good
    risk: Criterion = field(kw_only=True)  # the level that `safe_catch` keeps to in every year
    # On the scenario's objectives, if it has any: of the chosen option, kept up to the horizon.
    verdict: Standing | None = field(default=None, kw_only=True)

    @property
    def years(self) -> int:
        """How many it looks ahead: those that were asked for, or to the end of a schedule."""
        return self.advised.outlook.under_limit.size

    @property
    def ices(self) -> float:
        return self.advised.catch

    @property
    def recommended(self) -> Option | None:
        """The option that the user picked, if it is still among the options."""
        picked = self.settings.option
        # One box holds the user's catch or schedule, so either name means what is in it.
        meant = (picked, *_OWN) if picked in _OWN else (picked,)
        return next((row for key in meant for row in self.table if row.key == key), None)

    @property
    def reason(self) -> str:
        """The user's, unless it was given for an option that is gone."""
        return self.settings.reason if self.recommended or not self.settings.option else ""

    @property
    def chosen(self) -> Option:
        """What the finding is about: the option picked, or else the user's own, or the advice."""
        return self.recommended or self.own

    @property
    def last_catch(self) -> float | None:
        last = self.scenario.management.last_catch
        return None if last is None else _biomass(last, self.scenario)

    def to_dict(self) -> dict[str, Any]:
        def finite(value: Any) -> Any:
            return None if value == math.inf else value

        rebuilding = self.rebuilding and {k: finite(v) for k, v in vars(self.rebuilding).items()}
        first = self.scenario.simulation.first_year or 1
        schedule = self.schedule
        return {
            "scenario": self.scenario.to_dict(),
            "advice": {"ices": self.ices, "fmsy": self.fmsy},
            "b_over_bmsy": self.status,
            "last_catch": self.last_catch,
            "max_risk": self.risk.level,
            "verdict": self.verdict and self.verdict.to_dict(),
            "safe_catch": finite(self.safe_catch),
            "years": list(range(first, first + self.years)),
            "options": [option.to_dict() for option in self.options],
            "table": [option.to_dict() for option in self.table],
            "rebuilding": rebuilding,
            "chosen": self.chosen.key,
            "reason": self.reason,
            "conditions": self.conditions
            and {k: finite(v) for k, v in vars(self.conditions).items()},
            "schedule": schedule and schedule.to_dict() | {"catches": list(schedule.catches)},
        }


def _biomass(share: float, scenario: Scenario) -> float:
    return float(f"{share * scenario.stock.K:.12g}")


def advise(
    scenario: Scenario,
    settings: AdviceSettings | None = None,
    catches: Sequence[float] = (),
    *,
    schedule: Sequence[float] = (),
    risk_is_stated: bool = False,
    memo: Memo = no_memo,
) -> Advice:
    """`catches` replace the strategy matrix's own, and `schedule` replaces that of the settings.
    Both are in the biomass unit. The settings are by default the scenario's. Their risk
    goes before an objective's only if it `risk_is_stated` now."""
    settings = scenario.converted(settings or scenario.advice)
    rebuilding = _rebuilding(scenario, settings, memo)
    yearly = schedule or [_biomass(share, scenario) for share in settings.schedule]
    years = max(settings.years, len(yearly))
    risk = replace(usual_risk(settings), default=False)
    risk = risk if risk_is_stated else _accepted_risk(scenario, settings, years)
    projector = Projector(scenario, years, memo)
    taken = set(scenario.labels())

    def option(key: str, label: str, catch: float, *later: float) -> Option:
        # A policy keeps to the fleet's bounds, so a catch of the same name is another thing.
        label = f"{label}, taken in full" if label in taken else label
        return Option(label, catch, projector.under_catch(catch, *later), later=later, key=key)

    status = projector.status_today()
    ices = ices_advice(scenario, memo)
    advised = option("ices", "ICES advice", ices.catch * scenario.stock.K)
    fmsy = ices.at_fmsy * scenario.stock.K
    safe = projector.safe_catch(risk.level)
    at_fmsy = (
        "Catch at Fmsy with noise"
        if scenario.stock.sigma and not scenario.has_ages
        else "Catch at Fmsy"
    )
    table = [advised, option("none", "No catch", 0.0), option("fmsy", at_fmsy, fmsy)]
    if (last := scenario.management.last_catch) is not None:
        label = "Last year's assumed catch" if scenario.interim.catches else "Last year's catch"
        table.insert(2, option("last", label, _biomass(last, scenario)))
    if safe and math.isfinite(safe):
        table.append(option("safe", f"Largest at {100 * risk.level:g}% risk", safe))
    if rebuilding and rebuilding.catch and math.isfinite(rebuilding.catch):
        goal = "Largest that keeps Bmsy" if status >= 1 else "Largest that rebuilds"
        table.append(option("rebuild", goal, rebuilding.catch))
    largest = max(projector.peak.msy, *(row.catch for row in table))

    saved = [] if settings.catch is None else [_biomass(settings.catch, scenario)]
    own = [option("own", "Your catch", catch) for catch in (*catches, *saved)]
    scheduled = [option("schedule", "Your schedule", *yearly)] if yearly else []
    # What is asked for now comes before what was saved. Of several catches, none is singled out.
    if schedule:
        mine = scheduled[0]
    elif len(catches) == 1:
        mine = own[0]
    elif scheduled:
        mine = scheduled[0]
    elif saved:
        mine = own[-1]
    else:
        mine = advised
    rows = [
        *([] if catches else [option("", "", c) for c in _round_catches(largest)]),
        *own,
        *scheduled,
    ]
    advice = Advice(
        scenario=scenario,
        settings=settings,
        status=status,
        msy=projector.peak.msy,
        advised=advised,
        fmsy=fmsy,
        safe_catch=safe,
        own=mine,
        table=[*table, *own, *scheduled, *_policies(projector)],
        options=[replace(row, label="") for row in rows],
        rebuilding=rebuilding,
        paths=projector.paths,
        ices_status=ices.status,
        schedule=next(iter(scheduled), None),
        conditions=conditions_of(scenario, years, risk.level, memo),
        risk=risk,
    )
    if not (criteria := criteria_of(scenario)):
        return advice
    scorer = Scorer(scenario, criteria, robustness=False, memo=memo)
    chosen = advice.chosen
    return replace(
        advice, verdict=scorer.standing(_kept_up(chosen, scenario), criteria, chosen.label)
    )


def _accepted_risk(scenario: Scenario, settings: AdviceSettings, years: int) -> Criterion:
    """The strictest objective on the risk in each of the years ahead; else the usual one."""
    last = min(years, math.floor(scenario.simulation.horizon))
    covering = [
        one
        for one in criteria_of(scenario)
        if one.measure == "risk_worst_year"
        and (one.years is None or (one.years[0] == 1 and one.years[1] >= last))
    ]
    return min(covering, key=lambda one: one.level, default=usual_risk(settings))


def _kept_up(option: Option, scenario: Scenario) -> Policy:
    """The policy that an option comes to, if it is followed in every year."""
    if not option.held:
        return scenario.policies[scenario.labels().index(option.key.removeprefix(POLICY))]
    if option.key == "ices":
        return IcesRule()
    shares = tuple(float(f"{catch / scenario.stock.K:.12g}") for catch in option.catches)
    return Quota(catch=0).model_copy(update={"catch": None, "catches": shares})


def _policies(projector: Projector) -> Iterator[Option]:
    """With the figures of a comparison, or else with a label that says why not."""
    scenario = projector.scenario
    years = projector.years
    shared = math.floor(scenario.simulation.horizon)
    for policy, label in zip(scenario.policies, scenario.labels(), strict=True):
        outlook = projector.under_policy(policy)
        key = POLICY + label
        if policy.within(years) != policy:
            label = f"{label}, to year {years} only"
        if shared < years:
            compared = Projector(scenario, shared, projector.memo).under_policy(policy)
            same_risks = np.array_equal(compared.under_limit, outlook.under_limit[:shared])
            theirs, ours = ((one.catch, one.quota or 0) for one in (compared, outlook))
            if not (same_risks and np.allclose(theirs, ours, rtol=1e-5, atol=0)):
                label = f"{label}, planned for {years} years"
        yield Option(label, outlook.catch, outlook, held=False, key=key)


def _round_catches(largest: float) -> list[float]:
    """From 0 to the largest or just past it."""
    power = 10.0 ** math.floor(math.log10(largest / _MATRIX_ROWS))
    step = next(m * power for m in (1, 2, 2.5, 5, 10) if m * power * _MATRIX_ROWS >= largest)
    return [float(f"{k * step:.12g}") for k in range(math.ceil(largest / step) + 1)]


def _rebuilding(scenario: Scenario, settings: AdviceSettings, memo: Memo) -> Rebuilding | None:
    if settings.rebuild_by is None:
        return None
    first = scenario.simulation.first_year or 1
    wanted = settings.confidence
    years = settings.rebuild_by - first + 1
    if not 1 <= years <= MOST_YEARS:
        remedy = f"Enter a year from {first} to {first + MOST_YEARS - 1}"
        if scenario.simulation.first_year is None:
            remedy += ", or for calendar years set First year (simulation.first_year)"
        raise InputError(
            [Problem("rebuild_by", f"{settings.rebuild_by} is out of range. {remedy}.")]
        )
    projector = Projector(scenario, years, memo)
    catch = projector.largest_catch(lambda outlook: outlook.above_bmsy[-1] >= wanted)
    unfished = projector.under_catch(0.0).above_bmsy
    chance = float(unfished[-1])
    if unfished.max() < wanted:
        unfished = Projector(scenario, MOST_YEARS, memo).under_catch(0.0).above_bmsy
    reached = np.flatnonzero(unfished >= wanted)
    earliest = first + int(reached[0]) if reached.size else None
    risk = projector.under_catch(catch).worst_risk if catch and math.isfinite(catch) else None
    return Rebuilding(
        year=settings.rebuild_by,
        confidence=wanted,
        catch=catch,
        chance_unfished=chance,
        earliest_year=earliest,
        risk=risk,
    )
