"""Fishing in bursts, with a search for whatever part of the cycle is left out."""

from itertools import product

import numpy as np

from ..management import GivenEfforts, Strategy
from ..model.rule import Control, Rule
from ..operating import OperatingModel, Weather, model_of
from ..scenario.policies import Periodic
from ..simulation import Simulation
from ..support.arrays import Arrays, Floats
from .plan import Plan, Planner, register_policy

_CLOSED_YEARS = range(11)
_OPEN_YEARS = range(1, 6)
# Each look tries so many efforts for every cycle, around the best of the look before.
_EFFORTS = 10
_LOOKS = 4


@register_policy(Periodic)
def plan(policy: Periodic, planner: Planner) -> Plan:
    closed = policy.closed_years
    fished = policy.open_years
    effort = policy.effort and policy.effort * planner.model.effort_unit
    idle_share = planner.scenario.economics.idle_cost
    if closed is None or fished is None or effort is None:
        calm = model_of(planner.scenario.without_noise()).with_gear(policy.gear)
        asked = (calm, closed, fished, effort, idle_share)
        best = planner.memo(("best cycle", *asked), lambda: _best(*asked))["cycle"]
        closed = int(best[0])
        fished = int(best[1])
        effort = float(best[2]) if effort is None else effort
    years = planner.decision_times(1.0)
    fishing = effort * _is_open(years, closed, fished)
    rule = Rule(
        Control.HELD_EFFORT,
        times=years,
        mortality=np.column_stack([fishing, fishing]),
        tabled=False,
        idle=effort - fishing,
        idle_share=idle_share,
    )
    return Plan(rule, cycle={"closed_years": closed, "open_years": fished, "f": effort})


def _is_open(years: Floats, closed: int, fished: int) -> Floats:
    return (years % (closed + fished) >= closed).astype(float)


def _best(
    calm: OperatingModel,
    closed: int | None,
    fished: int | None,
    effort: float | None,
    idle_share: float,
) -> Arrays:
    """The cycle and the F that earn most up to the horizon, without noise. Each has a path."""
    terms = calm.terms
    years = np.arange(np.ceil(terms.horizon - 1e-6), dtype=float)
    cycles = list(
        product(
            _CLOSED_YEARS if closed is None else [closed],
            _OPEN_YEARS if fished is None else [fished],
        )
    )
    is_open = np.array([_is_open(years, *cycle) for cycle in cycles]).T
    low, high = (np.full(len(cycles), bound) for bound in (terms.least, terms.most))
    if effort is not None:
        low = high = np.full(len(cycles), min(max(effort, terms.least), terms.most))
    idle_years = np.exp(-terms.delta * (years + 0.5)) @ (1 - is_open)
    for _ in range(_LOOKS if effort is None else 1):
        efforts = np.linspace(low, high, _EFFORTS, axis=1)
        by_path = (is_open[:, :, None] * efforts).reshape(years.size, -1)
        profits = _profits(calm, years, by_path).reshape(efforts.shape)
        in_port = terms.cost_of(efforts) - terms.cost_of(np.array(terms.least))
        profits -= idle_share * in_port * idle_years[:, None]
        best = efforts[np.arange(len(cycles)), profits.argmax(axis=1)]
        step = (high - low) / (_EFFORTS - 1)
        low, high = np.maximum(best - step, terms.least), np.minimum(best + step, terms.most)
    # Of cycles that are the same in effect, the first is the plainest.
    place = int(np.argmax(profits.max(axis=1) >= profits.max() - 1e-7 * abs(profits.max())))
    return {"cycle": np.array([*cycles[place], min(float(f"{best[place]:.3g}"), terms.most)])}


def _profits(model: OperatingModel, years: Floats, efforts: Floats) -> Floats:
    rule = Rule(Control.HELD_EFFORT, times=years, tabled=False)
    strategy = Strategy(rule, procedure=GivenEfforts(efforts))
    record = Simulation(model, strategy, Weather(0, efforts.shape[1])).record()
    gained = 0 if record.gain_in_worth is None else record.gain_in_worth
    return record.discounted_profit.sum(axis=0, dtype=float) + gained
