"""The game in words, rows and charts. Until it is over they show the surveys and nothing else."""

import numpy as np

from ..analysis.game import Game, yearly_stock
from ..analysis.results import PolicyResult
from ..arrays import Floats
from .figures.base import ALERT, INK, Chart, Json, Panels, label, points, policy_line, rule_across
from .finding import Finding
from .rounding import Magnitude, amount, change, percent, unit_label
from .styles import Style, style_of
from .table import Grid

_NAMES = ("You", "Best stepwise", "Constant effort")
_STYLES = (Style(INK, "star", "★"), style_of("best-stepwise"), style_of("constant"))


def briefing(game: Game, surveys: Floats) -> Finding:
    stock, units = game.fishery.stock, game.fishery.units
    return Finding(
        f"Year {surveys.size} of {game.settings.years}: the survey puts the stock at "
        f"{amount(surveys[-1], units.biomass)}, {surveys[-1] / stock.K:.0%} of its capacity.",
        f"You manage {game.fishery.name}. Earn all you can, and keep the stock above its limit of "
        f"{amount(stock.limit * stock.K, units.biomass)}. The survey is typically "
        f"{game.settings.survey_cv:.0%} off, and you will see the truth only at the end.",
    )


def _profit(result: PolicyResult) -> float:
    return float(result.paths["discounted_profit"][0])


def _years_under(game: Game, result: PolicyResult) -> int:
    return round(result.paths["risk_average"][0] * game.settings.years)


def verdict(game: Game, results: list[PolicyResult]) -> Finding:
    mine, best, constant = map(_profit, results)

    def against(other: float, name: str) -> str:
        if not other:
            return f"while {name} earned nothing"
        gap = 100 * (mine - other) / abs(other)
        if abs(gap) < 0.05:
            return f"the same as {name}"
        return f"{change(gap, signed=False)} {'more' if gap > 0 else 'less'} than {name}"

    under = _years_under(game, results[0])
    safety = f"ended {under} of the {game.settings.years} years" if under else "never ended a year"
    return Finding(
        f"You earned {amount(mine, game.fishery.units.money)}: {against(best, 'best stepwise')}, "
        f"and {against(constant, 'constant effort')}.",
        f"Your stock {safety} under the limit. All three fished in the very same weather, and best "
        "stepwise had your survey errors. One game is one run of luck: try other weather too.",
    )


def grid(game: Game, results: list[PolicyResult]) -> Grid:
    units = game.fishery.units
    rows = [
        (
            name,
            amount(_profit(result), units.money),
            amount(yearly_stock(result)[1:].min(), units.biomass),
            amount(result.paths["final_stock"][0], units.biomass),
            str(_years_under(game, result)),
            percent(result.paths["catch_variability"][0]),
        )
        for name, result in zip(_NAMES, results, strict=True)
    ]
    headers = (
        "Manager",
        "Discounted profit",
        "Lowest stock",
        "Final stock",
        "Years under the limit",
        "Catch variability",
    )
    return Grid("How you did", headers, rows)


def _limit(game: Game, scale: Magnitude) -> Json:
    level = game.fishery.stock.limit * game.fishery.stock.K / scale.divisor
    name = label("Limit", 0, level, colour=ALERT, xanchor="left", yanchor="top")
    return {"shapes": [rule_across("y", level, ALERT)], "annotations": [name], "showlegend": True}


def _survey_points(surveys: Floats, scale: Magnitude) -> Json:
    marker = {"color": INK, "symbol": "circle-open", "size": 8}
    return points(
        np.arange(surveys.size), surveys / scale.divisor, "Your surveys", marker, cliponaxis=False
    )


def survey_chart(game: Game, surveys: Floats) -> Chart:
    fishery = game.fishery
    scale = Magnitude.of(fishery.stock.K, fishery.units.biomass)
    panels = Panels([scale.title("Surveyed stock"), "Your effort (× r/q)"], row_height=130)
    held = [*game.efforts, *game.efforts[-1:]]
    data = [
        _survey_points(surveys, scale) | panels.at(0),
        policy_line(np.arange(len(held)), held, "You", _STYLES[0], shape="hv") | panels.at(1),
    ]
    picture = panels.figure(data, "Years gone", [0, game.settings.years], **_limit(game, scale))
    picture["layout"]["yaxis"]["range"] = [
        0,
        1.05 * max(fishery.stock.K, surveys.max()) / scale.divisor,
    ]
    picture["layout"]["yaxis2"]["range"] = [0, 1.05 * fishery.fleet.max_effort or 1]
    return Chart("surveys", "Your surveys", "", picture)


def results_chart(game: Game, results: list[PolicyResult]) -> Chart:
    fishery, series = game.fishery, [result.series for result in results if result.series]
    profits = [np.abs(one.lines["profit"].samples[0]).max() for one in series]
    scales = {
        "stock": Magnitude.of(fishery.stock.K, fishery.units.biomass),
        "effort": Magnitude(fishery.stock.r / fishery.fleet.q, "× r/q", 2),
        "profit": Magnitude.of(max(profits), unit_label("money a year", fishery.units)),
    }
    panels = Panels([scale.title(name.title()) for name, scale in scales.items()], row_height=130)
    data = [
        policy_line(
            one.times,
            one.lines[key].samples[0] / scale.divisor,
            name,
            style,
            width=1.6,
            shape="hv" if key == "effort" else "linear",
        )
        | panels.at(row)
        | {"legendgroup": name, "showlegend": row == 0}
        for one, name, style in zip(series, _NAMES, _STYLES, strict=True)
        for row, (key, scale) in enumerate(scales.items())
    ]
    data.append(_survey_points(game.surveys(), scales["stock"]) | panels.at(0))
    picture = panels.figure(data, "Year", [0, game.settings.years], **_limit(game, scales["stock"]))
    return Chart(
        "game", "What really happened", "The true stock, with the surveys that you saw.", picture
    )
