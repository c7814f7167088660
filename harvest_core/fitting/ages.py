"""A fishery from an assessment's table by age."""

from dataclasses import replace
from typing import Annotated, Any

from ..errors import InputError, Problem
from ..reading import AgeTable
from ..scenario import Ages, Scenario, Text, catches_in, in_unit, scenario_from_dict, with_changes
from ..scenario.ages import MOST_F
from ..scenario.as_fitted import recorded
from ..scenario.policies import Constant
from ..scenario.ready_made import in_usual_units
from ..scenario.schema import Table, parameters
from .assessment import Assessment
from .market import Market, with_market

_HORIZON = 30
_OF_THE_AGES = parameters(Ages)
# The flag or box behind each key of the scenario that they give.
_GIVEN_AS = {"stock.K": "unfished", "stock.initial": "today", "ages.numbers": "recruits"}


class BesideTheAges(Table):
    """What a table by age does not tell: the stock's size, and its recruits."""

    recruits: Annotated[
        float | None,
        replace(_OF_THE_AGES["recruits"], help="A year's, in the unit of the table's numbers."),
    ] = None
    unfished: Annotated[
        str, Text(label="Or the unfished spawning stock", longest=60, help='Such as "500 kt".')
    ] = ""
    f_ages: Annotated[tuple[int, ...], _OF_THE_AGES["f_ages"]] = ()
    recruitment: Annotated[str, _OF_THE_AGES["recruitment"]] = Ages().recruitment
    steepness: Annotated[float, _OF_THE_AGES["steepness"]] = Ages().steepness
    breakpoint: Annotated[
        str, Text(label="Breakpoint", longest=60, help='Of a hockey stick, such as "12 kt".')
    ] = ""
    recruitment_sd: Annotated[float, _OF_THE_AGES["recruitment_sd"]] = 0.6
    recruitment_autocorrelation: Annotated[float, _OF_THE_AGES["recruitment_autocorrelation"]] = 0.0


def from_ages(
    table: AgeTable, beside: BesideTheAges, given: Assessment, market: Market
) -> Scenario:
    """With today's F, if that is known, and the sustainable effort as its policies.

    Without numbers in the table, it starts at rest: at `given.today` times Bmsy, or else at Bmsy.
    """
    if bool(beside.recruits) == bool(beside.unfished):
        message = "Give either a year's recruits without fishing, or the unfished spawning stock."
        raise InputError([Problem("recruits", message)])
    if given.today and "numbers" in table.lists:
        raise InputError([Problem("today", "The table's numbers tell this. Leave it out.")])
    try:
        scenario = scenario_from_dict(_described(table, beside, given))
    except InputError as error:
        raise InputError(map(_by_its_flag, error.problems)) from None
    today = scenario.todays_f()
    reach = min(max(3 * scenario.maximum_yield().fmsy, 2 * (today or 0)), MOST_F)
    changes: dict[str, object] = {"fleet.max_effort": f"F {reach:.2g}"}
    if given.last_catch:
        last = catches_in(scenario, given.last_catch, "last_catch")[0]
        changes["management.last_catch"] = in_unit(last, scenario.units.biomass)
    scenario = with_changes(scenario, changes)
    if today is not None:
        held = Constant(baseline=True).model_copy(update={"effort": today / scenario.effort_unit})
        policies = (in_usual_units(held, scenario, 4), Constant())
        scenario = scenario.model_copy(update={"policies": policies})
    if "price" in table.lists and market.price is None:
        market = market.model_copy(update={"price": 1.0})
    return recorded(with_market(scenario, market))


def _described(table: AgeTable, beside: BesideTheAges, given: Assessment) -> dict[str, Any]:
    stock: dict[str, object] = {"K": beside.unfished} if beside.unfished else {}
    if "numbers" not in table.lists:
        stock["initial"] = f"{given.today or 1:g} Bmsy"
    return {
        "name": Market().name,
        "units": {"biomass": given.biomass_unit},
        "stock": stock,
        "ages": {
            "first_age": table.first_age,
            **table.lists,
            **beside.model_dump(exclude={"unfished"}),
        },
        # An effort is then an F.
        "fleet": {"q": 1},
        "management": {"survey_cv": given.survey_cv},
        "simulation": {"horizon": _HORIZON, "first_year": given.first_year or table.year},
        "history": {"source": "".join(filter(str.isprintable, table.source))[:300]},
    }


def _by_its_flag(problem: Problem) -> Problem:
    key = _GIVEN_AS.get(problem.field, problem.field.removeprefix("ages."))
    if key in (*BesideTheAges.model_fields, "today"):
        return Problem(key, problem.message.replace("They make", "The table's numbers make"))
    return Problem("", f"In the table's {key.replace('_', ' ')}: {problem.message}")
