"""Plain notes for the corners in which a result does not mean what it usually does."""

import math
from collections.abc import Iterator

from ..model.fishery import Fishery
from ..model.plausible import PlausibleStocks
from ..model.stationary import has_long_run, recovery_margin
from ..model.terms import Terms, decision_times
from ..operating import simulated_paths
from ..policies import todays_f
from ..scenario import Scenario
from ..scenario.ages import MOST_F, Gear, at_rest
from ..scenario.laws import laws_offering, laws_using
from ..scenario.policies import Constant, ControlRule, IcesRule, OpenAccess, Policy
from ..scenario.quantities import Quantity
from ..solvers.hjb import solve_hjb
from ..solvers.refinement import promised_accuracy
from .causes import share_held_down
from .evaluation import Evaluation
from .results import Comparison, PolicyResult
from .risk_notes import risk_level_notes

# A natural mortality above this, at every age, is more often a slip of the decimal point.
_SHORT_LIVED = 1.0
FEW_PATHS = "With so few paths the standard errors, bands and risks are themselves rough."
ICES_WITH_AGES = (
    "The ICES rule here is that for production models, read on the spawning stock: Fmsy, cut back "
    "under 0.5 Bmsy. For a stock with ages ICES sets its own trigger; enter that in a control rule."
)


def notes_on(comparison: Comparison, evaluation: Evaluation) -> list[str]:
    scenario = comparison.scenario
    notes = [
        *notes_on_doubt(scenario),
        *_on_method(comparison, evaluation),
        *_on_trust(comparison),
        *_on_profit(comparison),
        *_on_stock(scenario),
        *notes_on_today(comparison),
        *_on_change(scenario),
        *_on_settings(scenario),
        *(note for result in comparison.policies for note in _on_step(result.policy, scenario)),
        *_on_caps(comparison, evaluation),
        *_on_open_access(comparison, evaluation),
        *risk_level_notes(comparison),
        *_on_management(comparison),
        *notes_on_rules(scenario),
    ]
    return list(dict.fromkeys(notes))


def disagrees_with_exact(result: PolicyResult) -> bool:
    """Whether the simulated profit is further from the exact one than chance allows."""
    value = result.converged_value
    profit = result.discounted_profit
    return value is not None and abs(profit.mean - value) > 4 * profit.se + 3e-3 * abs(value)


def _on_method(comparison: Comparison, evaluation: Evaluation) -> Iterator[str]:
    settings = comparison.scenario.simulation
    optimum = comparison.optimum
    if settings.method != "published":
        return
    note = (
        f"These results use the published scheme, with {settings.time_steps} time steps and "
        f"{settings.stock_steps} stock steps."
    )
    if accurate := evaluation.planner.solved(solve_hjb).value * evaluation.scales.money:
        earned, valued = (
            f"{(value - accurate) / abs(accurate):+z.2%}".replace("-", "−")
            for value in (optimum.discounted_profit.mean, optimum.exact_value or 0.0)
        )
        note += (
            f" Against the accurate optimum, its grid's value is {valued} and its paths give "
            f"{earned}."
        )
    yield note
    if any(
        not p.policy.published or getattr(p.policy, "far_sighted", False)
        for p in comparison.policies
    ):
        yield "Policies that the papers lack are planned accurately, then run on its Euler steps."
    if any((p.paths["final_stock"] == 0).any() for p in comparison.policies):
        yield "On some paths an Euler step took the stock to zero, which the true model never does."


def _on_trust(comparison: Comparison) -> Iterator[str]:
    results = [comparison.optimum, *comparison.policies]
    doubt = max((r.exact_error or 0) / abs(r.exact_value or math.inf) for r in results)
    if doubt > promised_accuracy(comparison.scenario.stock.sigma):
        yield (
            "The result is so close to zero, beside the gains and losses in it, that even an "
            f"exact value may be off by {doubt:.1%}."
        )
    if any(map(disagrees_with_exact, results)):
        cause = (
            "The result hangs on rare futures that these paths mostly miss, and more paths help."
            if comparison.scenario.noisy
            else "The result here is very sensitive to the timing of effort."
        )
        yield (
            "The simulated mean is further from the exact value than its standard error "
            f"allows. {cause} Trust the exact values, and treat the percentages as rough."
        )


def _on_profit(comparison: Comparison) -> Iterator[str]:
    scenario = comparison.scenario
    fishery = Terms.of(scenario)
    lasting = not scenario.stock.has_growth_law or has_long_run(Fishery.of(scenario))
    optimum_shown = scenario.stock.has_growth_law and not all(
        result.policy.workable for result in comparison.policies
    )
    if fishery.least == fishery.most:
        yield "The least and greatest effort are equal, so every policy fishes in the same way."
    elif not (fishery.price_fall or fishery.cost_rise) and optimum_shown:
        yield (
            "With a fixed price and a fixed cost of effort, the optimum is all or nothing: "
            "it switches between closed and the whole fleet."
            if comparison.scenario.priced
            else "Judged by catch, the optimum switches between closed and the whole fleet."
        )
    if never_pays(comparison):
        action = "loses money at the least effort allowed" if fishery.least else "stays closed"
        yield f"This fishery never pays: costs exceed what the catch earns. The optimum {action}."
    elif lasting and fishery.least < fishery.most:
        effort = (comparison.constant.effort or 0) * comparison.scenario.fleet.q
        if effort <= fishery.least + 1e-9 * fishery.most:
            yield "In the long run no constant effort beats the least, so it stays there."
        elif effort >= fishery.most * (1 - 1e-9):
            yield "The sustainable effort uses the whole fleet; a larger one would do better."
    if any(
        None in (policy.difference_from_optimal, policy.difference_from_constant)
        for policy in comparison.policies
    ):
        yield "No percentage is given against a policy that yields next to nothing."


def never_pays(comparison: Comparison) -> bool:
    """Whether even the optimum earns nothing, beyond sampling error."""
    scenario = comparison.scenario
    optimum = comparison.optimum
    value = optimum.expected_profit
    takings = scenario.economics.p1 * scenario.stock.K * scenario.effort_unit
    idle = optimum.measures["time_closed"].mean > 0.99
    error = optimum.discounted_profit.se if optimum.converged_value is None else 0.0
    nothing = value <= 0 or (idle and value < max(1e-9 * takings, 2 * error))
    known = not comparison.optimum_is_due
    return known and scenario.priced and scenario.fleet.max_effort > 0 and nothing


def _on_stock(scenario: Scenario) -> Iterator[str]:
    stock = scenario.stock
    fishery = Fishery.of(scenario) if stock.has_growth_law else None
    if fishery and not has_long_run(fishery):
        if fishery.growth.tipping_point:
            cause = "under the Allee threshold it cannot recover"
        elif fishery.growth.at_zero == 0:
            cause = "its growth rate vanishes when it is small"
        elif recovery_margin(fishery) <= 0:
            cause = "the noise outweighs its growth"
        else:
            cause = "even the least effort outweighs its growth"
        yield (
            "In the very long run this stock dies out (it has no stationary distribution), "
            f"because {cause}. So no effort is sustainable, and the best constant effort for the "
            "horizon stands in for it."
        )
    if not scenario.noisy:
        noise = "in the recruits" if scenario.has_ages else "(σ = 0)"
        yield f"With no noise {noise} the weather is the same in every future."
    if stock.limit > (bmsy := scenario.maximum_yield().bmsy):
        yield (
            f"The limit is {stock.limit / bmsy:.2g} times Bmsy, so a policy that aims at MSY or at "
            "the greatest profit can hold the stock under it."
        )
    if stock.initial > 1:
        yield "The stock starts above its carrying capacity, so at first it shrinks even unfished."
    if stock.starts_under_limit:
        yield "The stock starts under its limit. Risk counts only the ends of years."
    elif stock.initial < 1.02 * stock.limit and scenario.noisy:
        yield "The stock starts at its limit, so even a good policy may dip under it at first."
    if scenario.has_ages:
        yield from _on_ages(scenario)
    if fishery is None:
        return
    if stock.initial < fishery.growth.tipping_point:
        yield "The stock starts under the Allee threshold, so it tends to die out even unfished."
    yield from fishery.growth.notes()
    for key in (key for key, chosen in stock.unused().items() if chosen):
        yield f'stock.{key} is not used: it needs growth = "{laws_using(key)[0]}".'


def _on_ages(scenario: Scenario) -> Iterator[str]:
    for key in (key for key, chosen in scenario.stock.unused().items() if chosen):
        yield f"stock.{key} is not used: a stock with ages grows, and has its noise, by [ages]."
    if (dying := float(at_rest(scenario.ages).by_age.natural_mortality.min())) > _SHORT_LIVED:
        yield (
            f"At a natural mortality of {dying:g}, {-math.expm1(-dying):.0%} of the fish die each "
            "year without any fishing. Check it, unless they are very short-lived."
        )
    named = zip(scenario.labels(), (policy.gear for policy in scenario.policies), strict=True)
    gears = {"today's gear": Gear()} | {f"the gear of {n}": g for n, g in named if g.changes}
    for name, gear in gears.items():
        if at_rest(scenario.ages.with_gear(gear)).peak.fmsy > 0.999 * MOST_F:
            yield (
                f"Under {name} the yield never falls as F rises, so there is no true Fmsy. The "
                f"greatest F that is tried, {MOST_F:g}, stands in for it."
            )


def notes_on_today(comparison: Comparison) -> Iterator[str]:
    """The policy that is marked as today's fishing should land about last year's catch."""
    scenario = comparison.scenario
    today = comparison.today
    last = float(scenario.management.last_catch or 0)
    if not (today and today.policy.baseline and last):
        return
    first = today.measures["first_catch"].mean / scenario.stock.K
    if abs(first / last - 1) > 0.15:
        lands, landed = (scenario.conversions.words(catch, "catch") for catch in (first, last))
        yield (
            f"Today's fishing lands {lands} in the first year, but last year's catch was {landed}. "
            "If they should agree, change the catchability (fleet.q) or the initial stock."
        )


def _on_change(scenario: Scenario) -> Iterator[str]:
    """A fitted stock nearly always has good and bad years, and its table's help says as much."""
    if not scenario.steady and (scenario.fleet.creep or not scenario.history.biomass):
        yield (
            "No policy is planned for good and bad years or for creep, and nor are the reference "
            "points. So the optimum is a yardstick here, not a ceiling, and no value is exact."
        )


def notes_on_rules(scenario: Scenario) -> Iterator[str]:
    """On policies that are not run as they are written, and on what first decisions rest on."""
    yield from _on_bounds(scenario)
    estimate = scenario.management.stock_estimate
    initial = float(scenario.stock.initial)
    surveyed = any(policy.surveyed for policy in scenario.policies)
    if surveyed and estimate is not None and not math.isclose(estimate, initial, rel_tol=0.02):
        taken, actual = (scenario.conversions.words(float(x), "stock") for x in (estimate, initial))
        yield (
            f"The first decision takes the stock to be {taken}, but it starts at {actual}. "
            "If that is not meant, change Today's estimate (management.stock_estimate)."
        )
    if scenario.has_ages and any(isinstance(policy, IcesRule) for policy in scenario.policies):
        yield ICES_WITH_AGES
    if any(isinstance(p, ControlRule) and p.label == IcesRule.title for p in scenario.policies):
        yield (
            f"The policy called {IcesRule.title} is a control rule of that shape. It lacks the "
            "advice's precaution, so it takes more. For the advice itself, add a policy of the "
            'kind "ices".'
        )


def _on_settings(scenario: Scenario) -> Iterator[str]:
    settings = scenario.simulation
    money = scenario.economics
    if scenario.priced and scenario.history.fitted and not (money.c1 or money.c2):
        yield "No costs are given, so every profit here is revenue."
    if not scenario.priced and any(getattr(scenario.economics, key) for key in ("p2", "c1", "c2")):
        yield "Without a price, the costs and the price fall that are given are not used."
    if (
        scenario.priced
        and scenario.economics.delta == 0
        and scenario.economics.stock_left == "worthless"
    ):
        yield "With no discounting (δ = 0), discounted and total profit are the same."
    if (paths := simulated_paths(settings.paths)) != settings.paths and not scenario.uncertain:
        yield f"{paths:,} paths were simulated: they come in mirrored pairs, and at least two."
    if settings.paths < 100 and scenario.noisy:
        yield FEW_PATHS
    if settings.horizon % 1:
        yield "Risk and variability are judged on whole years, so the last part-year is left out."


def _on_step(policy: Policy, scenario: Scenario) -> Iterator[str]:
    horizon = scenario.simulation.horizon
    if (step := getattr(policy, "step", None)) is not None:
        last = horizon - decision_times(step, horizon)[-1]
        if step > horizon:
            yield f"A {step:.4g}-year step outlasts the horizon, so there is one decision."
        elif not math.isclose(last, step, rel_tol=1e-4):
            yield (
                f"A {step:.4g}-year step does not divide the horizon, so the last period "
                f"is shorter: {last:.3g} {'year' if last == 1 else 'years'}."
            )


def _on_bounds(scenario: Scenario) -> Iterator[str]:
    fleet = scenario.fleet
    for label, policy in zip(scenario.labels(), scenario.policies, strict=True):
        efforts = [getattr(policy, "target", None)]
        if isinstance(policy, Constant):
            efforts = list(policy.schedule)
        elif isinstance(policy, OpenAccess):
            efforts = [policy.effort]
        given = (effort for effort in efforts if effort is not None)
        beyond = (effort for effort in given if not fleet.min_effort <= effort <= fleet.max_effort)
        if (wanted := next(beyond, None)) is not None:
            too_much = wanted > fleet.max_effort
            bound = fleet.max_effort if too_much else fleet.min_effort
            asked, run = (scenario.conversions.words(one, "effort") for one in (wanted, bound))
            yield (
                f"{label} asks for {asked}, but is kept within the fleet's bounds, at {run}. "
                f"Change the {'greatest' if too_much else 'least'} effort to run it as written."
            )


def _on_caps(comparison: Comparison, evaluation: Evaluation) -> Iterator[str]:
    for result in comparison.policies:
        rule = result.policy
        share = share_held_down(evaluation, result)
        if isinstance(rule, ControlRule) and share >= 0.05:
            what = "quota" if rule.control == "catch" else "effort"
            futures = "every future" if share == 1 else f"{min(share, 0.99):.0%} of futures"
            trigger = comparison.scenario.conversions.words(rule.trigger, "stock")
            remedies = ["allow larger rises (max_rise)"]
            if rule.control == "catch":
                remedies.insert(0, "give it a least catch (min_catch)")
            if (rule.cap_from or 0) < rule.trigger:
                remedies.insert(0, f"let the cap apply only above {trigger} (cap_from)")
            yield (
                f"The cap of {result.label} traps its {what} near zero: once that is small, rises "
                f"of {100 * rule.caps[0]:g}% take so long that it lands under half of what it "
                f"could in {futures}. To free it, {', or '.join(remedies)}."
            )


def _on_open_access(comparison: Comparison, evaluation: Evaluation) -> Iterator[str]:
    scenario = comparison.scenario
    for result in comparison.policies:
        if not isinstance(policy := result.policy, OpenAccess):
            continue
        if not (scenario.economics.c1 or scenario.economics.c2):
            yield (
                "Fishing costs nothing here, so under open access the fleet grows to its greatest "
                "effort whatever the tax. Enter a cost of effort (economics.c1)."
            )
        if not (start := result.rule.previous):
            yield (
                f"{result.label} starts with no boats, so none sees a profit and none enters. "
                "Give it an effort at the start."
            )
        elif policy.effort is None and todays_f(evaluation.planner) is None:
            effort = scenario.conversions.words(start / scenario.effort_unit, "effort")
            yield (
                f"Today's fishing is not known, so open access starts at {effort}, which about "
                "holds today's stock. You can give it another effort at the start."
            )


def notes_on_doubt(scenario: Scenario) -> Iterator[str]:
    """On how the scenario's plausible stocks are counted."""
    given = scenario.uncertainty
    stocks = PlausibleStocks.of(scenario)
    yield from scenario.history.warnings
    if given.given and not given.counted:
        yield "The doubt about the stock is switched off, so small risks here are likely too low."
    if stocks is None:
        return
    limit = scenario.stock.limit
    if isinstance(limit, Quantity) and not limit.text.endswith(("K", "Bmsy")):
        yield (
            f"Your limit of {limit.text} is taken as {limit:.0%} of the unfished stock, whose "
            "size is in doubt. Every risk is of falling under that share, not a fixed tonnage."
        )
    if given.b and scenario.stock.growth not in laws_offering("b"):
        yield "The factors on b are not used: this growth law has no such exponent."
    if (share := stocks.share_cut_short(Fishery.of(scenario))) > 0.02:
        yield (
            f"In {share:.0%} of the plausible stocks, r, σ or the initial stock lay beyond what "
            "the model can take, and was cut short."
        )


def _on_management(comparison: Comparison) -> Iterator[str]:
    management = comparison.scenario.management
    spared = [
        result.label
        for result in comparison.policies
        if not result.policy.surveyed and (result.policy.follows_the_stock or management.strays)
    ]
    if spared and not management.perfect:
        yield (
            "The errors of the survey and of implementation act only on policies that decide from "
            f"a survey. Not affected: {'; '.join(spared)}."
        )
