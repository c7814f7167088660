"""A fishery from what another assessment found: its reference points, or its draws."""

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ..errors import InputError, Problem
from ..model.plausible import lattice_normals
from ..reading import CATCH_UNITS, Draws
from ..scenario import Scenario, scenario_from_dict, with_changes
from ..scenario.as_fitted import recorded
from ..scenario.catches import catches_in
from ..scenario.numbers import grouped, readings, significant
from ..scenario.parameters import Choice, Number, Text, quoted
from ..scenario.policies import Constant
from ..scenario.quantities import in_unit, split, tonnes_in
from ..scenario.ready_made import ready_made
from ..scenario.schema import Table, parameters
from ..scenario.tables import Management, Simulation, Stock
from ..support.arrays import Floats
from .market import Market, with_market
from .other_draws import (
    after_their_year,
    catch_of_their_year,
    central,
    is_carried,
    thinned_evenly,
    with_a_years_noise,
)
from .shapes import Shape, shape_for

POINTS = ("msy", "bmsy", "fmsy", "today")
_HORIZON = 20


def _mass(label: str, help: str) -> Text:
    return Text(label=label, longest=60, help=help)


def _rate(label: str, help: str, high: float, **more: Any) -> Number:
    return Number(label=label, low=0.005, high=high, scale="none", optional=True, help=help, **more)


def _cv(of: str) -> Number:
    help = "0.2 if it may well be 20% off."
    return Number(label=f"CV of {of}", low=0, high=2, scale="none", optional=True, help=help)


def _range(of: str, example: str) -> Text:
    return Text(label=f"Range of {of}", longest=80, help=f"Its 95% interval, such as {example}.")


class Assessment(Table):
    """Two of MSY, Bmsy and Fmsy, and today's state. Each may have a CV or a range."""

    msy: Annotated[str, _mass("MSY", 'A catch a year, such as "50 kt".')] = ""
    msy_cv: Annotated[float | None, _cv("MSY")] = None
    msy_range: Annotated[str, _range("MSY", "40 to 62")] = ""
    bmsy: Annotated[str, _mass("Bmsy", 'A stock, such as "200 kt".')] = ""
    bmsy_cv: Annotated[float | None, _cv("Bmsy")] = None
    bmsy_range: Annotated[str, _range("Bmsy", "150 to 270")] = ""
    fmsy: Annotated[float | None, _rate("Fmsy", "Such as 0.25.", 1.5, unit="a year")] = None
    fmsy_cv: Annotated[float | None, _cv("Fmsy")] = None
    fmsy_range: Annotated[str, _range("Fmsy", "0.18 to 0.35")] = ""
    today: Annotated[float | None, _rate("Today's stock", "Such as 0.8.", 3, unit="B/Bmsy")] = None
    today_cv: Annotated[float | None, _cv("today's stock")] = None
    today_range: Annotated[str, _range("today's stock", "0.6 to 1.1")] = ""
    bmsy_share: Annotated[
        float | None,
        Number(
            label="Bmsy over the unfished stock",
            unit="share",
            low=0.05,
            high=0.69,
            scale="none",
            optional=True,
            help="Such as 0.25. Left empty, it is a half.",
        ),
    ] = None
    unit: Annotated[
        str,
        Choice(
            label="Masses are in",
            options={"": "The unit typed, or else tonnes", **CATCH_UNITS},
            help="For a mass that has no unit beside it or in its heading.",
        ),
    ] = ""
    last_catch: Annotated[str, _mass("Last year's catch", "Caps on change start from it.")] = ""
    first_year: Annotated[int | None, parameters(Simulation)["first_year"]] = None
    sigma: Annotated[float, parameters(Stock)["sigma"]] = 0.1
    survey_cv: Annotated[float, parameters(Management)["survey_cv"]] = 0.2

    @property
    def biomass_unit(self) -> str:
        typed = (parts[1] for text in (self.msy, self.bmsy) if (parts := split(text)))
        return self.unit or _as_offered(next(typed, "t"))


def _as_offered(unit: str) -> str:
    same = (
        name for name in CATCH_UNITS if tonnes_in(name) == (tonnes_in(unit) or 0) or name == unit
    )
    return next(same, "t")


def from_reference_points(given: Assessment, market: Market) -> Scenario:
    """A stock with those points as its medians, without noise: a logistic one, unless Bmsy's share
    is given. Their doubts are taken to be lognormal and independent."""
    values = {key: _value(given, key, getattr(given, key)) for key in POINTS if getattr(given, key)}
    named = [key for key in POINTS[:3] if key in values]
    if len(named) < 2 or "today" not in values:
        absent = next(key for key in (POINTS[3:] if named[1:] else POINTS) if key not in values)
        message = "This is missing. Give two of MSY, Bmsy and Fmsy, and today's stock."
        raise InputError([Problem(absent, message)])
    spreads = {key: _spread(given, key, values.get(key)) for key in POINTS}
    if named[2:]:
        if not math.isclose(
            product := values["bmsy"] * values["fmsy"], values["msy"], rel_tol=0.05
        ):
            message = (
                f"{quoted(given.msy)} is not Bmsy × Fmsy, which is {product:,.4g} "
                f"{given.biomass_unit}. Give only the two that you trust most."
            )
            raise InputError([Problem("msy", message)])
        if all(spreads[key] for key in named):
            raise InputError(
                [Problem("bmsy", "Two ranges fix the third. Leave one of them empty.")]
            )
        named = sorted(named, key=lambda key: (not spreads[key], key != "msy"))[:2]
    normals = zip([*named, "today"], lattice_normals(3), strict=True)
    drawn = {key: values[key] * np.exp(spreads[key] * normal) for key, normal in normals}
    centre = {key: np.array([values[key]]) for key in drawn}
    return scenario_of(_completed(drawn, given), _completed(centre, given), given, market)


def _completed(points: dict[str, Floats], given: Assessment) -> Draws:
    fmsy = points["fmsy"] if "fmsy" in points else points["msy"] / points["bmsy"]
    return Draws(
        fmsy=fmsy,
        bmsy=points["bmsy"] if "bmsy" in points else points["msy"] / fmsy,
        status=points["today"],
        bmsy_over_k=None if given.bmsy_share is None else np.full(fmsy.size, given.bmsy_share),
        source="the reference points of an assessment",
        notes=[],
    )


def _value(given: Assessment, key: str, text: object, field: str = "", unit: str = "") -> float:
    """A point, or an end of its range, with any mass in the fishery's unit."""
    number, typed = split(str(text)) or (str(text), unit)
    typed = re.sub(r"\s*(/|a |per )\s*(year|yr)$", "", typed)
    own = given.biomass_unit
    found = readings(number)
    size = 1.0 if typed in ("", own) else (tonnes_in(typed) or 0) / (tonnes_in(own) or math.inf)
    if key in POINTS[:2] and re.fullmatch(r"[1-9]\d{0,2},\d{3}", number.strip()):
        found = found[-1:]  # In a mass, as elsewhere, such a comma marks thousands.
    if len(found) != 1 or not 0 < found[0] * size < 1e25 or (typed and key in POINTS[2:]):
        example = f'a mass above 0, such as "50 {own}"' if key in POINTS[:2] else "a number above 0"
        raise InputError(
            [Problem(field or key, f"{quoted(text)} cannot be read. Enter {example}.")]
        )
    return found[0] * size


def _spread(given: Assessment, key: str, value: float | None) -> float:
    """The sd of the point's logarithm."""
    cv = getattr(given, f"{key}_cv")
    text = getattr(given, f"{key}_range")
    field = f"{key}_range"
    if value is None and (cv or text):
        message = "A doubt needs its value too. Give that, or leave this empty."
        raise InputError([Problem(field if text else f"{key}_cv", message)])
    if not text or value is None:
        return math.sqrt(math.log1p((cv or 0) ** 2))
    ends = re.split(r"\s*(?:to|–|—|;|\.\.|(?<!e)-|,\s)\s*(?=[\d.])", text)
    if cv or len(ends) != 2:
        remedy = "Give a CV or a range, not both." if cv else 'Write it like "40 to 62".'
        raise InputError([Problem(field, f"{quoted(text)} cannot be used. {remedy}")])
    # A bare end is in the unit of the other end, or else of the value.
    units = [parts[1] for one in (*ends, str(getattr(given, key))) if (parts := split(one))]
    low, high = (_value(given, key, end, field, next(iter(units), "")) for end in ends)
    if not low <= value <= high:
        message = f"{quoted(text)} does not hold the value {quoted(getattr(given, key))}. Mend one."
        raise InputError([Problem(field, message)])
    return min(math.log(high / low) / (2 * 1.96), 1.27)


def from_draws(draws: Draws, given: Assessment, market: Market) -> Scenario:
    """The draws as a few hundred plausible stocks, after any year whose catch they give."""
    carried = is_carried(draws, given.first_year)
    draws, given, warnings = brought_to_today(draws, given)
    stocks = thinned_evenly(draws)
    if carried:
        stocks = with_a_years_noise(stocks, given.sigma)
    return scenario_of(stocks, central(draws), given, market, warnings)


def brought_to_today(draws: Draws, given: Assessment) -> tuple[Draws, Assessment, list[str]]:
    """The rows after any year whose catch they give; their unit and year; and any warning."""
    if typed := [key for key in POINTS if getattr(given, key)]:
        raise InputError([Problem(typed[0], "The table holds this. Leave it out, or the table.")])
    given = given.model_copy(update={"unit": draws.unit or given.unit})
    if given.bmsy_share and draws.bmsy_over_k is not None:
        raise InputError([Problem("bmsy_share", "The table holds this. Leave one of them out.")])
    if given.bmsy_share:
        draws = replace(draws, bmsy_over_k=np.full(draws.fmsy.size, given.bmsy_share))
    warnings = []
    if is_carried(draws, given.first_year) and draws.year:
        warnings = _on_the_last_catch(draws, given)
        given = given.model_copy(update={"first_year": given.first_year or draws.year + 1})
        draws = replace(draws, source=f"{draws.source}, carried through {draws.year}")
        draws = replace(draws, status=after_their_year(draws))
    return draws, given, warnings


def _on_the_last_catch(draws: Draws, given: Assessment) -> list[str]:
    """Where the user's catch for the draws' year is not the one that they imply."""
    if not given.last_catch or given.first_year not in (None, (draws.year or 0) + 1):
        return []
    implied = catch_of_their_year(draws)
    with contextlib.suppress(InputError):  # It is refused later, under its own name.
        typed = _value(given, "msy", given.last_catch)
        if not math.isclose(typed, implied, rel_tol=0.1):
            return [
                f"The draws imply a catch of {grouped(implied, 3)} {given.biomass_unit} in "
                f"{draws.year}, and the stock is what that left. Last year's catch is given as "
                f"{given.last_catch}, and changes are measured from that. Check both."
            ]
    return []


def _stocks(draws: Draws, shape: Shape) -> dict[str, Floats]:
    """The values that keep each draw's Fmsy, Bmsy and state."""
    found = shape.stocks(draws.fmsy, _peaks(draws))
    peak = found.pop("peak")
    return found | {"K": draws.bmsy / peak, "initial": draws.status * peak}


def _peaks(draws: Draws) -> Floats:
    return np.full(draws.fmsy.size, 0.5) if draws.bmsy_over_k is None else draws.bmsy_over_k


def _shape_of(draws: Draws, centre: Draws) -> tuple[Shape, list[str]]:
    """With a warning where it does not keep the unfished stock."""
    if draws.bmsy_over_k is None:
        return Shape(), []
    peak = float(_peaks(centre)[0])
    if peak > 6**-0.2:
        raise InputError(f"BmsyK is about {peak:.2g}, and the model takes 0.69 at most. Check it.")
    fmsy = float(centre.fmsy[0])
    if (shape := shape_for(draws.fmsy, draws.bmsy_over_k, fmsy, peak)) is None:
        raise InputError(
            f"No growth law here has Bmsy at {peak:.2g} of the unfished stock and an Fmsy of "
            f"{fmsy:.3g}. Check the units, or leave out the column with the unfished stock."
        )
    if missed := shape.misses(draws.fmsy, draws.bmsy_over_k):
        return shape, [
            f"In {missed} of the {draws.fmsy.size} stocks, the growth law cannot put Bmsy at the "
            "draw's share of the unfished stock, and comes as near as it can."
        ]
    return shape, []


def stock_table(
    draws: Draws, centre: Draws, field: str = ""
) -> tuple[dict[str, Any], Shape, list[str]]:
    """The central stock's keys of [stock]; the shape that all share; and any warning."""
    shape, lost = _shape_of(draws, centre)
    stock = {key: significant(value, 6)[0] for key, value in _stocks(centre, shape).items()}
    if not 0.01 <= stock["r"] <= 3:
        fmsy = f"Fmsy comes out at {centre.fmsy[0]:.3g}, and the model takes 0.005 to 1.5."
        raise InputError([Problem(field, f"{fmsy} Check the units of MSY and Bmsy.")])
    stock["initial"] = min(max(stock["initial"], 0.01), 1.5)
    return {"growth": shape.law, "a": shape.a, "c": shape.c, **stock}, shape, lost


def scenario_of(
    draws: Draws, centre: Draws, given: Assessment, market: Market, warnings: Sequence[str] = ()
) -> Scenario:
    """With the `centre` as its stock, and the draws as its plausible stocks."""
    stock, shape, lost = stock_table(draws, centre, "draws" if given.today is None else "msy")
    factors = {key: values / stock[key] for key, values in _stocks(draws, shape).items()}
    # A survey tells how the stock changes, not how large it is: all the stocks look alike today.
    factors["q"] = 1 / (factors["K"] * factors["initial"])
    lists = {key: significant(np.clip(values, 1e-6, 1e6), 3) for key, values in factors.items()}
    data = {
        "name": Market().name,
        "units": {"biomass": given.biomass_unit},
        "stock": {"sigma": given.sigma, **stock},
        # An effort is then an F, and the fleet can reach three times Fmsy.
        "fleet": {"q": 1, "max_effort": min(significant(3 * centre.fmsy / stock["r"], 3)[0], 2)},
        "economics": {"stock_left": "valued"},
        "management": {"survey_cv": given.survey_cv, "stock_estimate": stock["initial"]},
        "simulation": {"horizon": _HORIZON, "first_year": given.first_year},
        "uncertainty": {key: values for key, values in lists.items() if set(values) != {1}},
        "history": {
            "source": "".join(filter(str.isprintable, draws.source))[:300],
            "warnings": [*warnings, *lost],
        },
    }
    scenario = scenario_from_dict(data)
    names = ["ices"]
    if given.last_catch:
        last, *others = catches_in(scenario, given.last_catch, "last_catch")
        if others:
            raise InputError([Problem("last_catch", "This holds several catches. Give one.")])
        changes = {"management.last_catch": in_unit(last, given.biomass_unit)}
        scenario = with_changes(scenario, changes)
        names = ["ices", "capped", "last-catch"]
    policies = (*(ready_made(name, scenario) for name in names), Constant())
    return recorded(with_market(scenario.model_copy(update={"policies": policies}), market))
