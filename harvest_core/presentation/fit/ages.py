"""What was understood of a table by age, and what had to be assumed."""

from collections.abc import Collection

from ...reading import AgeTable
from ...scenario import Scenario
from ...scenario.ages import at_rest
from ..common import Grid, mass


def notes(scenario: Scenario, table: AgeTable, given: Collection[str]) -> list[str]:
    """`given` names the options that the user set."""
    ages = scenario.ages
    found = list(table.notes)
    assumed = [f"a noise of {ages.recruitment_sd:g}"] * ("recruitment_sd" not in given)
    if "steepness" not in given and ages.recruitment != "hockey-stick":
        assumed.insert(0, f"a steepness of {ages.steepness:g}")
    if assumed:
        found.append(
            f"The table does not tell how the recruits behave, so {' and '.join(assumed)} "
            f"{'are' if assumed[1:] else 'is'} assumed. MSY and every risk depend on that."
        )
    if not ages.numbers and "today" not in given:
        found.append("Neither numbers nor today's B/Bmsy were given, so the stock starts at Bmsy.")
    if ages.numbers and "today" in given:
        found.append("Today's stock is that of the table's numbers. The one typed is not used.")
    if not ages.f_ages:
        found.append("F is that of the most fished age. If yours is a mean over ages, give those.")
    if ages.price:
        how = "factors on the price that you gave" if "price" in given else "prices a tonne"
        found.append(f"The table's prices are taken for {how}.")
    limit = scenario.stock.limit
    found.append(
        f"The limit is set at {limit:.0%} of the unfished spawning stock, "
        f"{mass(limit * scenario.stock.K, scenario)}. Set your own Blim before you read a risk."
    )
    return found


def points_grid(scenario: Scenario) -> Grid:
    """The reference points and today's state of a stock with ages."""
    rest = at_rest(scenario.ages)
    peak = rest.peak.scaled(float(scenario.stock.K))
    efforts = {
        "Fmsy": peak.fmsy,
        "F0.1": rest.f01,
        "F at 40% SPR": rest.f_at_spr(0.4),
        "Today's F": scenario.todays_f(),
    }
    masses = {
        "MSY": peak.msy,
        "Bmsy": peak.bmsy,
        "Unfished spawning stock": scenario.stock.K,
        "Spawning stock today": scenario.stock.initial * scenario.stock.K,
    }
    rows = [[name, mass(value, scenario)] for name, value in masses.items()]
    rows += [[name, f"{f:.3g}"] for name, f in efforts.items() if f is not None]
    return Grid("What was understood", ["At rest, without noise", "Value"], rows)
