"""The lessons on Compare. An answer takes every figure from the comparisons that it names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...evaluation import Comparison, PolicyResult
from ...model.fishery import Fishery
from ...model.rest_curve import Resting
from ...scenario import Scenario, load_scenario, scenario_from_dict, with_changes
from ..common import amount, change, mass, percent, share_of
from ..compare import money_in
from ..compare.long_run import LongRun


@dataclass(frozen=True)
class Lesson:
    question: str
    task: str
    scenario: Scenario
    view: Mapping[str, str]  # which tab and table the link opens
    tried: Sequence[Mapping[str, float]]  # the changes that the task asks for
    answer: Callable[[Sequence[Comparison]], str]  # from the comparisons of `scenarios()`

    def scenarios(self) -> list[Scenario]:
        return [self.scenario, *(with_changes(self.scenario, changes) for changes in self.tried)]


def _scenario(preset: str, *policies: dict[str, Any], **changes: float) -> Scenario:
    scenario = scenario_from_dict(load_scenario(preset).to_dict() | {"policies": policies})
    return with_changes(scenario, {key.replace("__", "."): value for key, value in changes.items()})


def _share(result: PolicyResult, measure: str) -> str:
    return share_of(measure, result.measures[measure].mean)


def _given_up(comparison: Comparison, place: int) -> str:
    gap = comparison.policies[place].against(comparison.optimum)
    return change(gap.percent if gap else 0, signed=False)


def _left(comparison: Comparison, place: int) -> str:
    return percent(
        comparison.policies[place].measures["final_stock"].mean / comparison.scenario.stock.K
    )


def switching_stock(comparison: Comparison) -> float:
    """The share of K at which the optimum, on its first day, reaches half its greatest effort."""
    fishery = Fishery.of(comparison.scenario)
    stocks = np.linspace(0.01, 1, 991)
    effort = comparison.optimum.rule.mortality_at(0, stocks, fishery.least, fishery.most)
    assert effort is not None
    return float(stocks[np.argmax(effort > fishery.most / 2)])


def _opens_and_closes(results: Sequence[Comparison]) -> str:
    flat, rising = results
    return (
        "A fish left in the sea is an investment. In a small stock it grows faster than money, "
        "so it is worth more alive; in a large one it does not. With a fixed price and nearly "
        f"fixed costs, nothing rewards moderation: under {percent(switching_stock(flat))} of K "
        "the optimum closes, and above that it sends the whole fleet. Noise keeps crossing that "
        f"line, so it is closed {_share(flat.optimum, 'time_closed')} of the time. Once effort "
        "gets dearer as it grows, bursts are costly, and closures fall to "
        f"{_share(rising.optimum, 'time_closed')}."
    )


def _constant_effort(results: Sequence[Comparison]) -> str:
    usual, calm, rough = results
    swings = [
        _share(result, "pooled_catch_variability") for result in (usual.constant, usual.optimum)
    ]
    return (
        f"Little. The sustainable constant effort gives up {_given_up(usual, 1)}, and its catch "
        f"swings {swings[0]} a year against the optimum's {swings[1]}. Most of the optimum's lead "
        "comes from reacting to good and bad years: without noise the gap is "
        f"{_given_up(calm, 1)}, and "
        f"at σ = 0.4 it is {_given_up(rough, 1)}. There it is also risky: the chance "
        f"of ever taking the stock under the limit is {_share(rough.constant, 'risk_ever')}."
    )


def _discounting(results: Sequence[Comparison]) -> str:
    usual, impatient = results
    return (
        "After the horizon fish are worth nothing to the optimum, so it fishes the stock down to "
        f"{_left(usual, 0)} of K. The far-sighted policy leaves {_left(usual, 1)} and gives up "
        f"only {_given_up(usual, 1)}, because discounting makes those last years count for "
        "little. Discounting also lowers the stock that is worth keeping at all: at δ = 0.3 even "
        f"the far-sighted policy holds only {_left(impatient, 1)} of K. With the stock left "
        "valued, the optimum itself is far-sighted."
    )


def _fixed_quota(results: Sequence[Comparison]) -> str:
    usual, guarded = results
    quota, constant = usual.policies
    scenario = usual.scenario
    msy = usual.reference_points.without_noise.msy
    share = getattr(quota.policy, "catch", 0) * scenario.stock.K / msy
    return (
        f"This quota is only {percent(share)} of MSY. But after a run of bad years the same catch "
        "takes a growing share of a shrinking stock, which then cannot keep up. The chance of "
        f"ever going under the limit is {_share(quota, 'risk_ever')}, against "
        f"{_share(constant, 'risk_ever')} for the sustainable effort, whose catch falls with the "
        f"stock. On average {_left(usual, 0)} of K is left. Closing under 0.3 K breaks the spiral: "
        f"{_left(guarded, 0)} is left, and profit goes from "
        f"{amount(quota.expected_profit, scenario.units.money)} to "
        f"{amount(guarded.policies[0].expected_profit, scenario.units.money)}."
    )


def _poor_survey(results: Sequence[Comparison]) -> str:
    exact, noisy, late = results
    return (
        f"With a perfect survey, best stepwise gives up {_given_up(exact, 0)} and the sustainable "
        f"effort {_given_up(exact, 1)}. With a survey error of 0.4 best stepwise gives up "
        f"{_given_up(noisy, 0)}, and its catch swings "
        f"{_share(noisy.policies[0], 'pooled_catch_variability')} a year instead of "
        f"{_share(exact.policies[0], 'pooled_catch_variability')}: it is chasing noise. Two "
        f"years late as well, it gives up {_given_up(late, 0)}. Constant effort needs no survey, "
        "so a poor enough one is worse than none, unless the rule is made to trust it less."
    )


def _capped_change(results: Sequence[Comparison]) -> str:
    free, capped = results
    effort, quota = (
        change(100 * (1 - bound.expected_profit / unbound.expected_profit), signed=False)
        for unbound, bound in zip(free.policies, capped.policies, strict=True)
    )
    swings = [_share(result, "pooled_catch_variability") for result in capped.policies]
    return (
        f"That depends on what it binds. A 15% cap must cost {effort} when it binds effort, and "
        f"{quota} when it binds the quota. Under a steady effort the catch still falls with the "
        "stock, which protects it. A steady quota takes a growing share of a shrinking stock, and "
        "cannot be cut fast enough, so it has to be set low all along. What the fleet gets for "
        f"that is a catch that swings {swings[1]} a year, against {swings[0]} under capped effort."
    )


def _grow_first(results: Sequence[Comparison]) -> str:
    usual, deadly = results
    today, mesh, limit = usual.policies
    assert mesh.against_today is not None
    catch = mesh.against_today.catch
    scenario = usual.scenario

    def gain(result: PolicyResult) -> str:
        percent = 100 * (result.expected_profit / today.expected_profit - 1)
        return f"{change(percent, signed=False)} {'more' if percent > 0 else 'less'}"

    return (
        "A young cod gains weight much faster than its year class dies, so a fish that is spared "
        f"comes back larger. With the same effort, the larger mesh earns {gain(mesh)} than "
        f"today's. It first gives up {mass(catch.deepest_loss, scenario)}, and has repaid that in "
        f"year {catch.repaid_in}. A size limit only helps if the small fish live: it earns "
        f"{gain(limit)} when a fifth of those thrown back die, and {gain(deadly.policies[2])} when "
        "all do."
    )


def _bursts(results: Sequence[Comparison]) -> str:
    firm, falling = results

    def lead(comparison: Comparison) -> str:
        steady, bursts = comparison.policies
        gap = bursts.against(steady)
        return change(gap.percent if gap else 0, signed=False)

    def cycle(comparison: Comparison) -> str:
        found = comparison.policies[1].cycle or {}
        closed = found["closed_years"]
        if not closed:
            return "never closes"
        return f"is closed for {closed} years in {closed + found['open_years']}"

    return (
        "This gear takes young fish as well as old. Closing lets them all grow, and one hard year "
        f"then takes them large. The best cycle {cycle(firm)}, and earns {lead(firm)} more than "
        "the sustainable effort. Even the optimum with foresight is closed "
        f"{_share(firm.optimum, 'time_closed')} of the time. But a burst floods the market. Once "
        f"the price falls with the catch, the best cycle {cycle(falling)}, and the optimum is "
        f"closed {_share(falling.optimum, 'time_closed')} of the time. That is Belyakov and "
        "Veliov's result, in a random sea."
    )


def _at_rest(comparison: Comparison) -> LongRun:
    found = LongRun.of(comparison)
    assert found is not None
    return found


def _boats(rest: Resting | None, scenario: Scenario) -> str:
    return f"{float(rest.mortality) / scenario.fleet.q if rest else 0:,.0f} boats"


def _where_the_rent_goes(results: Sequence[Comparison]) -> str:
    usual, dearer = results
    scenario = usual.scenario
    curve = _at_rest(usual).curve
    nil, best = curve.open_access(), curve.greatest_rent
    assert nil is not None
    later = dearer.reference_points.open_access
    assert later is not None
    rent = float(best.rent) * scenario.economics.p1 * scenario.stock.K
    return (
        "It is spent on boats. A boat enters while it makes a profit, and does not count the fish "
        f"that it takes from the others. So the fleet grows to {_boats(nil, scenario)}, where "
        f"revenue only covers cost. A sole owner would keep {_boats(best, scenario)} and make "
        f"{rent / 1e6:.1f} M {scenario.units.money} a year. Counting the good first years, "
        f"open access gives up {_given_up(usual, 0)} against the optimum. A better price only "
        f"brings more good years: at 3,000 the fleet grows to {later.effort:,.0f} boats, the stock "
        f"falls from {mass(float(nil.stock) * scenario.stock.K, scenario)} to "
        f"{mass(later.stock, scenario)}, and again no rent is left."
    )


def _tax_or_subsidy(results: Sequence[Comparison]) -> str:
    free = results[0].policies[0]
    taxed, subsidised = (comparison.policies[1] for comparison in results[1:])
    assert taxed.transfers is not None
    assert subsidised.transfers is not None

    def money(value: float) -> str:
        return money_in(results[0], value)

    return (
        "Boats stop entering when their own profit is gone, so both move the fleet. A 50% tax "
        f"raises the discounted rent from {money(free.expected_profit)} to "
        f"{money(taxed.expected_profit)}, "
        f"of which the state takes {money(taxed.transfers.tax)}. The fleet keeps "
        f"{money(taxed.transfers.fleet_profit)}, so it will not thank you. A 30% subsidy costs "
        f"the state {money(subsidised.transfers.subsidy)} and draws in more boats. The rent falls "
        f"to {money(subsidised.expected_profit)}, and the chance of ever taking the stock under "
        f"the limit rises from {_share(free, 'risk_ever')} to {_share(subsidised, 'risk_ever')}."
    )


_OPEN = {"kind": "open-access", "effort": "180 boats"}
_TODAYS_COD = {"kind": "constant", "effort": "F 0.25"}
_OPTIMAL = {"kind": "optimal"}
_CONSTANT = {"kind": "constant"}
_BEST = {"kind": "best-stepwise"}

LESSONS = (
    Lesson(
        question="Why does the optimum open and close the fishery?",
        task="Follow the thin line of optimal effort, then look under More charts, Effort rules. "
        "Under More on prices and costs, raise Cost rise (c2) to 0.001.",
        scenario=_scenario("halibut-gl", _OPTIMAL, _CONSTANT),
        view={"layout": "side"},
        tried=[{"economics.c2": 0.001}],
        answer=_opens_and_closes,
    ),
    Lesson(
        question="What does constant effort cost?",
        task="Read the column Against optimal. Then move Environmental noise (σ) to 0, and to 0.4.",
        scenario=_scenario("halibut", _OPTIMAL, _CONSTANT),
        view={},
        tried=[{"stock.sigma": 0}, {"stock.sigma": 0.4}],
        answer=_constant_effort,
    ),
    Lesson(
        question="What do discounting and the last years do to the stock?",
        task="Watch the two mean stocks in the last five years. "
        "Then move Discount rate (δ) to 0.3.",
        scenario=_scenario(
            "halibut", _OPTIMAL, _OPTIMAL | {"far_sighted": True}, fleet__max_effort=1.5
        ),
        view={"group": "stock", "stock": "share"},
        tried=[{"economics.delta": 0.3}],
        answer=_discounting,
    ),
    Lesson(
        question="Why is a fixed quota dangerous?",
        task="Press Another path a few times. Then, under Add and edit policies, give the quota a "
        "closing threshold of 0.3 K.",
        scenario=_scenario(
            "halibut", {"kind": "quota", "catch": 0.15}, _CONSTANT, fleet__max_effort=2
        ),
        view={"layout": "side", "stock": "share"},
        tried=[{"policies.1.limit": 0.3}],
        answer=_fixed_quota,
    ),
    Lesson(
        question="What does a poor survey cost?",
        task="Pin the result. Under Imperfect management, set Survey error to 0.4, and then Survey "
        "lag to 2.",
        scenario=_scenario("halibut", _BEST, _CONSTANT),
        view={},
        tried=[{"management.survey_cv": 0.4}, {"management.survey_cv": 0.4, "management.lag": 2}],
        answer=_poor_survey,
    ),
    Lesson(
        question="What does a cap on change cost?",
        task="Under Trade-offs, read the frontier at a cap of 15%, and click that point. "
        "Then change "
        "Policies set from Effort to Quota, and do the same.",
        scenario=_scenario("halibut", _BEST, _BEST | {"control": "catch"}, simulation__horizon=20),
        view={"tab": "trade-off", "against": "change"},
        tried=[{"policies.1.max_change": 0.15, "policies.2.max_change": 0.15}],
        answer=_capped_change,
    ),
    Lesson(
        question="Why let them grow first?",
        task="Click each row, and look under Against today and Ages. Then, under Add and edit "
        "policies, set Discards that die to 100% for the size limit.",
        scenario=_scenario(
            "cod",
            _TODAYS_COD | {"baseline": True},
            _TODAYS_COD | {"caught_at": 60},
            _TODAYS_COD | {"min_size": 60, "discard_mortality": 0.2},
        ),
        view={"tab": "ages", "policy": "1"},
        tried=[{"policies.3.discard_mortality": 1}],
        answer=_grow_first,
    ),
    Lesson(
        question="When does fishing in bursts pay?",
        task="Read the cycle that was found. Then, under More on prices and costs, set Price fall "
        "(p2) to 0.03.",
        scenario=_scenario("cod", _CONSTANT, {"kind": "periodic"}),
        view={},
        tried=[{"economics.p2": 0.03}],
        answer=_bursts,
    ),
    Lesson(
        question="Where does the rent go?",
        task="Find where the two lines cross, and follow the path beside them. Then set Price (p1) "
        "to 3000.",
        scenario=_scenario("open-access", _OPEN, _CONSTANT),
        view={"tab": "long-run"},
        tried=[{"economics.p1": 3000}],
        answer=_where_the_rent_goes,
    ),
    Lesson(
        question="What does a tax or a subsidy do?",
        task="Move Landing tax to 0.5, and see who gets the rent. Set it to 0, and move "
        "Subsidy to 0.3. Look under Long run each time.",
        scenario=_scenario("open-access", _OPEN | {"baseline": True}, _OPEN | {"tax": 0.2}),
        view={"tab": "rent"},
        tried=[{"policies.2.tax": 0.5}, {"policies.2.tax": 0, "policies.2.subsidy": 0.3}],
        answer=_tax_or_subsidy,
    ),
)
