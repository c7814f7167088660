"""The game in words, rows and charts. Until it is over they show the surveys and nothing else."""

import numpy as np

from ...evaluation import PolicyResult
from ...model.terms import Scales
from ...operating import ProductionModel, gain_in_stock_value
from ...studies.game import Game, Logbook, Score
from ...support.arrays import Floats
from ..common import (
    ALERT,
    INK,
    Chart,
    Finding,
    Grid,
    Json,
    Magnitude,
    Panels,
    Style,
    amount,
    calendar,
    change,
    label,
    magnitude,
    mass,
    percent,
    points,
    policy_line,
    rule_across,
    start_of,
    style_of,
    worth_of,
    year_name,
)

NAMES = ("You", "Best stepwise", "Sustainable effort")
STYLES = (Style(INK, "star", "★"), style_of("best-stepwise"), style_of("constant"))


def briefing(game: Game, logbook: Logbook) -> Finding:
    """What the player knows at the start of a year: the survey, and last year's takings."""
    stock = game.fishery.stock
    units = game.fishery.units
    surveys = logbook.surveys
    date = f" ({year_name(game.fishery, surveys.size)})" if start_of(game.fishery) else ""
    aim = "Earn all you can" if game.fishery.priced else "Land all you can"
    if game.fishery.economics.stock_left == "valued":
        aim += ", counting what the fish that you leave are worth"
    detail = (
        f"You manage {game.fishery.name}. {aim}, and keep the stock above its limit of "
        f"{mass(stock.limit * stock.K, game.fishery)}. The survey is typically "
        f"{game.settings.survey_cv:.0%} off, and you will see the truth only at the end."
    )
    if logbook.catch.size and not game.fishery.priced:
        detail = f"Last year you landed {mass(logbook.catch[-1], game.fishery)}. {detail}"
    elif logbook.catch.size:
        verb = "lost" if logbook.profit[-1] < 0 else "earned"
        detail = (
            f"Last year you landed {mass(logbook.catch[-1], game.fishery)} and {verb} "
            f"{amount(abs(logbook.profit[-1]), units.money)}. {detail}"
        )
    return Finding(
        f"Year {surveys.size} of {game.settings.years}{date}: the survey puts the stock at "
        f"{mass(surveys[-1], game.fishery)}, {surveys[-1] / stock.K:.0%} of its capacity.",
        detail,
    )


def logbook_grid(game: Game, logbook: Logbook) -> Grid | None:
    """The latest year comes first."""
    if not game.efforts:
        return None
    fishery = game.fishery
    totals = logbook.profit.cumsum()
    stock = magnitude("biomass", fishery.stock.K, fishery)
    money = magnitude("money", np.abs(totals).max(), fishery)
    rows = [
        (
            year_name(fishery, n + 1).capitalize(),
            stock.number(logbook.surveys[n]),
            f"{effort * fishery.stock.r:.2f}",
            stock.number(logbook.catch[n]),
            money.number(logbook.profit[n]),
            money.number(totals[n]),
        )
        for n, effort in enumerate(game.efforts)
    ]
    headers = (
        stock.title("Survey"),
        "F",
        stock.title("Catch"),
        money.title("Earnings" if fishery.priced else "Landed"),
        "So far",
    )
    return Grid("Your logbook", ("Your logbook", *headers), rows[::-1])


def _change_in_worth(game: Game, result: PolicyResult) -> float:
    scales = Scales.of(game.scenario)
    final = result.paths["final_stock"][:1] / scales.biomass
    model = ProductionModel.of(game.scenario)
    return float(gain_in_stock_value(model, final, model.stock_of(1))[0]) * scales.money


def verdict(game: Game, results: list[PolicyResult]) -> Finding:
    """The player beside the two benchmarks. The `results` are in the order of `NAMES`."""
    scores = [Score.of(game, one) for one in results]
    in_words = worth_of(game.fishery).amount
    mine, best, constant = (score.result for score in scores)

    def against(other: float, name: str) -> str:
        if not other:
            return f"while {name} gained nothing"
        if mine < 0 < other:
            return f"against {in_words(other)} for {name}"
        gap = 100 * (mine - other) / abs(other)
        if abs(gap) < 0.05:
            return f"the same as {name}"
        return f"{change(gap, signed=False)} {'more' if gap > 0 else 'less'} than {name}"

    under = scores[0].years_under
    safety = f"ended {under} of the {game.settings.years} years" if under else "never ended a year"
    valued = game.fishery.economics.stock_left == "valued"
    cash = float(results[0].paths["total_profit"][0])
    counted = f"Your logbook adds up to {in_words(cash)}, but a result is discounted"
    if valued:
        worth = _change_in_worth(game, results[0])
        counted += (
            " and counts what the stock gained or lost in worth: yours "
            f"{'gained' if worth > 0 else 'lost'} {in_words(abs(worth))}"
        )
    return Finding(
        f"Your result is {in_words(mine)}, {against(best, 'best stepwise')}, "
        f"and {against(constant, 'the sustainable effort')}.",
        f"Your stock {safety} under the limit. {counted}. All three fished in the very same "
        "weather, and best stepwise had your survey errors. One game is one run of luck: try "
        "other weather too.",
    )


def grid(game: Game, results: list[PolicyResult]) -> Grid:
    """A row for each of the `results`, which are in the order of `NAMES`."""
    rows = [
        (
            name,
            worth_of(game.fishery).amount(score.result),
            mass(score.lowest_stock, game.fishery),
            mass(score.final_stock, game.fishery),
            str(score.years_under),
            percent(score.catch_variability),
        )
        for name, score in zip(NAMES, (Score.of(game, one) for one in results), strict=True)
    ]
    headers = (
        "Manager",
        "Result",
        "Lowest stock",
        "Final stock",
        "Years under the limit",
        "Catch variability",
    )
    return Grid("How you did", headers, rows)


def limit_line(game: Game, scale: Magnitude) -> Json:
    """The layout that draws the stock's limit across the first panel."""
    level = game.fishery.stock.limit * game.fishery.stock.K / scale.divisor
    name = label("Limit", 0, level, colour=ALERT, xref="x domain", xanchor="left", yanchor="top")
    return {"shapes": [rule_across("y", level, ALERT)], "annotations": [name], "showlegend": True}


def _survey_points(game: Game, surveys: Floats, scale: Magnitude) -> Json:
    marker = {"color": INK, "symbol": "circle-open", "size": 8}
    return points(
        start_of(game.fishery) + np.arange(surveys.size),
        surveys / scale.divisor,
        "Your surveys",
        marker,
        cliponaxis=False,
    )


def survey_chart(game: Game, surveys: Floats) -> Chart:
    """The `surveys` so far, in the biomass unit, above the player's efforts."""
    fishery = game.fishery
    scale = magnitude("biomass", fishery.stock.K, fishery)
    panels = Panels([scale.title("Surveyed stock"), "Your effort (F)"], row_height=130)
    start = start_of(fishery)
    held = fishery.stock.r * np.array([*game.efforts, *game.efforts[-1:]])
    data = [
        _survey_points(game, surveys, scale) | panels.at(0),
        policy_line(start + np.arange(len(held)), held, "You", STYLES[0], shape="hv")
        | panels.at(1),
    ]
    span = [start, start + game.settings.years]
    picture = calendar(panels.figure(data, "Year", list(span), **limit_line(game, scale)))
    picture["layout"]["yaxis"]["range"] = [
        0,
        1.05 * max(fishery.stock.K, surveys.max()) / scale.divisor,
    ]
    picture["layout"]["yaxis2"]["range"] = [
        0,
        1.05 * fishery.fleet.max_effort * fishery.stock.r or 1,
    ]
    return Chart("surveys", "Your surveys", "", picture)


def results_chart(game: Game, results: list[PolicyResult]) -> Chart:
    """The true stock, effort and profit of the `results`, which are in the order of `NAMES`."""
    fishery = game.fishery
    series = [result.series for result in results if result.series]
    profits = [np.abs(one.lines["profit"].samples[0]).max() for one in series]
    scales = {
        "stock": magnitude("biomass", fishery.stock.K, fishery),
        "effort": Magnitude(1 / fishery.fleet.q, "F", 2),
        "profit": magnitude("money a year", max(profits), fishery),
    }
    titles = {"stock": "Stock", "effort": "Effort", "profit": worth_of(fishery).noun.capitalize()}
    panels = Panels([scale.title(titles[key]) for key, scale in scales.items()], row_height=130)
    data = [
        policy_line(
            start_of(fishery) + one.times,
            one.lines[key].samples[0] / scale.divisor,
            name,
            style,
            width=1.6,
            shape="hv" if key == "effort" else "linear",
        )
        | panels.at(row)
        | {"legendgroup": name, "showlegend": row == 0}
        for one, name, style in zip(series, NAMES, STYLES, strict=True)
        for row, (key, scale) in enumerate(scales.items())
    ]
    data.append(_survey_points(game, game.surveys(), scales["stock"]) | panels.at(0))
    span = [start_of(fishery), start_of(fishery) + game.settings.years]
    picture = calendar(panels.figure(data, "Year", list(span), **limit_line(game, scales["stock"])))
    return Chart(
        "game", "What really happened", "The true stock, with the surveys that you saw.", picture
    )
