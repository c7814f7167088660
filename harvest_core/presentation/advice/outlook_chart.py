"""The fitted past, joined to the future under one catch."""

import numpy as np

from ...scenario.numbers import chance
from ...studies.advice import Advice
from ..common import (
    ALERT,
    INK,
    MUTED,
    SEA,
    Chart,
    Panels,
    band,
    calendar,
    label,
    line,
    range_of,
    rule_across,
    start_of,
    stock_title,
)
from .options import catches_in_words, yearly_catches

_HOVER = "%{x:d}: %{y:,.3~r}"


def chart(advice: Advice, row_height: int = 90) -> Chart:
    """The stock above the catch, under the chosen option. `row_height` is in pixels."""
    scenario = advice.scenario
    own = advice.chosen
    past = advice.scenario.history
    conversions = scenario.conversions
    start = start_of(scenario)
    unit = conversions.usual_unit("stock")
    size = (conversions.size_of(unit, "stock") or 1) * scenario.stock.K
    named = f" ({unit})" if scenario.units.biomass else ""
    # The stock's band can be several times its median, and must fit without flattening that.
    titles = [f"{stock_title(advice.scenario)}{named}", f"Catch{named}"]
    panels = Panels(titles, row_height, first=2.3)

    years = start + np.arange(advice.years + 1)
    middle, low, high = own.outlook.stock / size
    held = np.take(yearly_catches(advice, own), np.arange(years.size), mode="clip") / size
    stock = [band(years, low, high, SEA, 0.16)]
    stock.append(line(years, middle, "Projected", SEA, width=2.5, hovertemplate=_HOVER))
    catch = [line(years, held, "Catch held", SEA, width=2.5, shape="hv", hovertemplate=_HOVER)]
    if advice.own is not own and advice.own is not advice.advised:
        other = advice.own.outlook.stock[0] / size
        stock.append(line(years, other, advice.own.label, MUTED, dash="dash", hovertemplate=_HOVER))
    # The data end here, whatever year the advice is for.
    between = scenario.interim.catches
    end = past.last_year + 1 if start and past.last_year is not None else start - len(between)
    if between:
        steps = start + np.arange(-len(between), 1)
        then = past.biomass[-1] if past.biomass else scenario.interim.shares[0] * scenario.stock.K
        carried = np.linspace(then / size, middle[0], steps.size)
        stock.append(line(steps, carried, "Carried forward", SEA, dash="dot", hovertemplate=_HOVER))
        assumed = np.append(between, between[-1]) / size
        catch.append(
            line(steps, assumed, "Assumed", SEA, dash="dot", shape="hv", hovertemplate=_HOVER)
        )
    if past.biomass:
        before = end + 1 + np.arange(-len(past.biomass), 0)
        if past.biomass_low and past.biomass_high:
            ends = np.array([past.biomass_low, past.biomass_high]) / size
            stock.append(band(before, ends[0], ends[1], MUTED, 0.13))
        stock.append(
            line(before, np.divide(past.biomass, size), "Fitted", INK, hovertemplate=_HOVER)
        )
    if past.catch:
        landed = np.append(past.catch, past.catch[-1]) / size
        before = end + np.arange(-len(past.catch), 1)
        catch.append(line(before, landed, "Caught", INK, shape="hv", hovertemplate=_HOVER))

    bmsy = scenario.maximum_yield().bmsy
    levels = [("Bmsy", bmsy, MUTED), ("Limit", scenario.stock.limit, ALERT)]
    shapes = [rule_across(axis, start, MUTED, "solid") for axis in ("x", "x2") if past.biomass]
    names = []
    # The higher line is named above it and the lower under it, so the names cannot touch.
    for (name, share, colour), side in zip(
        sorted(levels, key=lambda level: level[1]), ("top", "bottom"), strict=True
    ):
        shapes.append(rule_across("y", at := share * scenario.stock.K / size, colour))
        names.append(
            label(name, 1, at, colour=colour, xref="x domain", xanchor="left", yanchor=side)
        )
    first = min(end - max(len(past.catch), len(past.biomass) - 1, 0), start - len(between))
    picture = panels.figure(
        [trace | panels.at(0) for trace in stock] + [trace | panels.at(1) for trace in catch],
        "Year" if start else "Years from now",
        [first, max(int(years[-1]), end)],
        shapes=shapes,
        annotations=names,
        showlegend=False,
    )
    top = max(
        range_of(stock)[1], *(1.15 * share * scenario.stock.K / size for _, share, _ in levels)
    )
    picture["layout"]["margin"] |= {"t": 4, "r": 40}
    picture["layout"]["yaxis"]["range"] = [0, float(top)]
    under = f"With {catches_in_words(advice, own)} a year" if own.held else f"Under {own.label}"
    caption = (
        f"{under}, the chance of a stock under the limit is "
        f"{chance(own.outlook.under_limit[-1])} at the end, and of one at Bmsy or above "
        f"{chance(own.outlook.above_bmsy[-1])}. Lines are medians, and bands hold 95%."
    )
    if advice.own is not own and advice.own is not advice.advised:
        caption += f" The dashed line is for {advice.own.label.lower()}."
    if between:
        caption += " Dotted years lie between the data and the advice."
    if scenario.uncertain:
        caption += " Bmsy and the limit are drawn for the central stock; each has its own."
    return Chart("outlook", "Past and future", caption, calendar(picture))
