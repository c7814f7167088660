"""What only a stock with ages can show: gear against F, the curves per recruit, and its ages."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...evaluation import Comparison
from ...operating import AgeStructured
from ...scenario import Scenario
from ...scenario.ages import AtRest, Gear, at_rest, greatest
from ...scenario.ages.by_age import mean_lengths
from ...support.arrays import Floats, no_memo
from ..common import (
    ALERT,
    INK,
    MUTED,
    Chart,
    Grid,
    Json,
    axis,
    backdrop,
    figure,
    heat,
    line,
    magnitude,
    mass,
    plain,
    points,
    styled,
    tint,
)

_SIZES = 28
_EFFORTS = 48
_TODAY = "Today's gear"
_SPR = 0.4


class GearPoint(NamedTuple):
    """An F with a size at first capture, and what they give a year at rest."""

    mortality: float
    size: float
    gain: float


def gear_at(size: float, scenario: Scenario) -> Gear:
    """The size at first capture is the mesh's 50% length or, without lengths, the age kept from."""
    if scenario.ages.by_length:
        return Gear(caught_at=(float(f"{size:.3g}"),))
    return Gear(min_age=round(size))


def _sizes(scenario: Scenario) -> Floats:
    ages = scenario.ages
    last = ages.first_age + ages.count - 1
    if not ages.by_length:
        return np.arange(ages.first_age, last + 1.0)
    largest = float(mean_lengths(np.array(last + 0.5), ages))
    ends = (min(0.15 * largest, ages.caught_at[0]), max(0.9 * largest, ages.caught_at[0]))
    return np.unique([float(f"{size:.2g}") for size in np.linspace(*ends, _SIZES)])


def _gain(model: AgeStructured, quantity: str, mortality: Floats) -> Floats:
    if quantity == "profit":
        return model.profit_at_rest(mortality) * model.scales.money
    return model.at_rest(mortality).catch * model.scales.biomass


def _under(size: float, model: AgeStructured, scenario: Scenario) -> AgeStructured:
    """Without the reference points of that gear, which take longer than all the rest."""
    return replace(model, ages=model.ages.with_gear(gear_at(size, scenario)))


def best_point(scenario: Scenario, quantity: str) -> GearPoint:
    """The F and the size at which a `quantity`, "catch" or "profit", is greatest at rest.

    It looks over the sizes that are drawn, within the fleet's bounds.
    """
    model = AgeStructured.of(scenario)
    efforts = np.linspace(model.terms.least, model.terms.most, 4 * _EFFORTS)
    sizes = _sizes(scenario).tolist()
    size = max(sizes, key=lambda one: _gain(_under(one, model, scenario), quantity, efforts).max())
    geared = _under(size, model, scenario)
    best = greatest(lambda f: _gain(geared, quantity, f), model.terms.least, model.terms.most)
    return GearPoint(best, size, float(_gain(geared, quantity, np.array(best))))


def size_words(size: float, scenario: Scenario) -> str:
    """A `size` at first capture in words. It is a length or, for a stock from a table, an age."""
    return f"a mesh of {size:g}" if scenario.ages.by_length else f"fish kept from age {size:g}"


def gear_maps(comparison: Comparison) -> list[Chart]:
    """The yield and any profit at rest. A click on either is the action "add-gear"."""
    quantities = ("catch", "profit") if comparison.scenario.priced else ("catch",)
    return [_gear_map(comparison, quantity) for quantity in quantities]


def _todays_f(comparison: Comparison) -> float | None:
    effort = comparison.today.effort if comparison.today else None
    return None if effort is None else effort * comparison.scenario.fleet.q


def _gear_map(comparison: Comparison, quantity: str) -> Chart:
    scenario = comparison.scenario
    ages = scenario.ages
    model = AgeStructured.of(scenario)
    sizes = _sizes(scenario)
    efforts = np.linspace(0, model.terms.most or model.peak.fmsy, _EFFORTS + 1)[1:]
    gains = np.array([_gain(_under(size, model, scenario), quantity, efforts) for size in sizes])
    best = best_point(scenario, quantity)
    kind = "money a year" if quantity == "profit" else "biomass a year"
    scale = magnitude(kind, abs(best.gain), scenario)
    title = scale.title("Profit" if quantity == "profit" else "Yield")
    hover = "F %{x:.3~r}, size %{y:.3~r}: %{z:,.3~r}<br>Click to add this policy"
    surface = heat(efforts, sizes, gains / scale.divisor, "", hover, meta={"action": "add-gear"})
    # A loss is white, like nothing at all.
    surface |= {"zmin": 0, "zmax": max(best.gain, 1e-30) / scale.divisor}
    data = [surface, _mark(best.mortality, best.size, "Best", "star", "#E69F00")]
    bound = ", the fleet's most," * (best.mortality > 0.999 * model.terms.most)
    words = f"The best is F {best.mortality:.2g}{bound} with {size_words(best.size, scenario)}"
    words += f": {scale.words(best.gain)}"
    if (mortality := _todays_f(comparison)) is not None:
        size = ages.caught_at[0] if ages.by_length else max(ages.min_age, ages.first_age)
        data.append(_mark(mortality, size, "Today", "circle", ALERT))
        today = float(_gain(model, quantity, np.array(mortality)))
        words += f", against {scale.words(today)} at today's"
    if not ages.by_length:
        words += f". Of the younger fish that are thrown back, {ages.discard_mortality:.0%} die"
    layout = {
        "xaxis": axis("Fishing mortality F", range=[0, 1.001 * float(efforts[-1])], showgrid=False),
        "yaxis": axis(
            "Mesh: length at which half are caught"
            if ages.by_length
            else "Age from which fish are kept",
            range=[float(sizes[0]), float(sizes[-1])],
            showgrid=False,
        ),
        "margin": {"l": 54, "r": 10, "t": 26, "b": 46},
    }
    return Chart(
        f"gear-{quantity}", title, f"{words}.", figure(data, 340, showlegend=False, **layout)
    )


def _mark(mortality: float, size: float, text: str, symbol: str, colour: str) -> Json:
    marker = {"symbol": symbol, "color": colour, "size": 14, "line": {"color": "white", "width": 2}}
    font = {"color": INK, "size": 12, "shadow": "0 0 3px white, 0 0 3px white, 0 0 3px white"}
    words = {"mode": "markers+text", "text": [text], "textposition": "top center", "textfont": font}
    return backdrop(points([mortality], [size], "", marker, cliponaxis=False, **words))


def _points_of(rest: AtRest) -> dict[str, float | None]:
    return {"Fmsy": rest.peak.fmsy, "F0.1": rest.f01, "F at 40% SPR": rest.f_at_spr(_SPR)}


def per_recruit(comparison: Comparison, focus: int) -> tuple[list[Chart], str]:
    """Yield and spawners, under the gear of the policy at the place `focus`; and their caption."""
    scenario = comparison.scenario
    result, style = list(styled(comparison))[focus]
    today = at_rest(scenario.ages)
    own = at_rest(scenario.ages.with_gear(result.policy.gear))
    marks = {name: f for name, f in _points_of(own).items() if f is not None}
    reach = min(2.5 * max(marks.values()), 5.0)
    efforts = np.linspace(0, max(reach, 1.3 * (_todays_f(comparison) or 0)), 121)
    most = float(today.per_recruit(efforts).catch.max())

    def chart(name: str, title: str, unit: float) -> Chart:
        def curve(rest: AtRest, mortality: Floats) -> Floats:
            return 100 * getattr(rest.per_recruit(mortality), name) / unit

        data = [line(efforts, curve(today, efforts), _TODAY, INK)]
        if own is not today:
            data[0]["line"] |= {"color": MUTED, "dash": "dash"}
            data.append(line(efforts, curve(own, efforts), "Its gear", style.colour, width=2.5))
        for (text, f), symbol in zip(marks.items(), ("star", "diamond", "square"), strict=False):
            marker = {"symbol": f"{symbol}-open", "size": 12, "color": INK, "line": {"width": 1.6}}
            data.append(points([f], curve(own, np.array([f])), f"{text} {f:.3g}", marker))
        layout = {
            "xaxis": axis("Fishing mortality F", rangemode="tozero"),
            "yaxis": axis(ticksuffix="%", rangemode="tozero"),
            "margin": {"l": 48, "r": 10, "t": 56, "b": 46},
        }
        return Chart(f"per-recruit-{name}", title, "", figure(data, 320, **layout))

    charts = [chart("catch", "Yield per recruit", most), chart("stock", "Spawners per recruit", 1)]
    whose = "today's gear" if own is today else f"the gear of {result.label}"
    return charts, (
        f"The points are those of {whose}. The yield is a share of the most that today's gear gets "
        "from a recruit, and the spawners (SPR) a share of those without fishing. Fmsy also counts "
        "how the recruits fall with the spawning stock."
    )


def ages_now_and_later(comparison: Comparison, focus: int) -> tuple[list[Chart], str]:
    """The stock and the catch by age, today and at the horizon; and their caption.

    The later bars are for the policy at the place `focus`.
    """
    scenario = comparison.scenario
    result, style = list(styled(comparison))[focus]
    assert result.series is not None
    assert result.series.final_numbers is not None
    ages = np.arange(scenario.ages.count) + scenario.ages.first_age
    names = [*map(str, ages[:-1]), f"{ages[-1]}+"]
    fished = result.series.lines["mortality"].mean
    moments = {
        "Today": (scenario.todays_numbers(), scenario.ages, _todays_f(comparison) or 0.0),
        "At the horizon": (
            result.series.final_numbers,
            scenario.ages.with_gear(result.policy.gear),
            float(fished[fished > 0].mean()) if fished.any() else 0.0,
        ),
    }
    stocks = []
    catches = []
    for numbers, geared, mortality in moments.values():
        by_age = at_rest(geared).by_age
        dying = by_age.natural_mortality + mortality * by_age.killed
        landed = numbers * by_age.landed * -np.expm1(-dying) / dying
        stocks.append(numbers * by_age.weight * scenario.stock.K)
        catches.append(100 * landed / (landed.sum() or 1))
    scale = magnitude("biomass", float(np.max(stocks)), scenario)

    def chart(name: str, title: str, values: Floats, suffix: str = "") -> Chart:
        bars = [
            {
                "type": "bar",
                "name": plain(when),
                "x": names,
                "y": row.tolist(),
                "marker": {"color": c},
            }
            | {"hovertemplate": f"Age %{{x}}: %{{y:,.3~r}}{suffix}"}
            for when, row, c in zip(moments, values, (tint(MUTED, 0.45), style.colour), strict=True)
        ]
        layout = {"xaxis": axis("Age", type="category"), "yaxis": axis(ticksuffix=suffix)}
        return Chart(f"ages-{name}", title, "", figure(bars, 300, bargap=0.25, **layout))

    charts = [
        chart("stock", scale.title("Fish in the sea"), np.divide(stocks, scale.divisor)),
        chart("catch", "Share of the catch, by weight", np.array(catches), "%"),
    ]
    return charts, (
        f"The later bars are means under {result.label}. The sea's fish include those too young to "
        "spawn, and the last age holds all older."
    )


def points_by_gear(comparison: Comparison) -> Grid:
    """The reference points at rest, for today's gear and for each policy's own."""
    scenario = comparison.scenario
    model = AgeStructured.of(scenario)
    gears = {Gear(): _TODAY}
    for result in comparison.policies:
        gears.setdefault(result.policy.gear, result.label)
    rows = []
    for gear, name in gears.items():
        geared = model.with_gear(gear)
        peak = geared.peak.scaled(model.scales.biomass)
        efforts = [*_points_of(geared.at_rest).values(), geared.sustainable_effort(no_memo)]
        shown = ["none" if f is None else f"{f:#.3g}" for f in efforts]
        rows.append([name, mass(peak.msy, scenario), mass(peak.bmsy, scenario), *shown])
    headers = [
        "Reference points",
        "MSY\na year",
        "Bmsy\nspawning stock",
        "Fmsy",
        "F0.1",
        "F at 40% SPR",
        "Sustainable effort\nas an F",
    ]
    caption = (
        "At rest, without noise. A stock with ages has no growth curve or long-run distribution; "
        "the charts of gear and per recruit take their place."
    )
    return Grid("Reference points", headers, rows, caption)
