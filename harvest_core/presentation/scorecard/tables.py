"""The scorecard in rows: policies by objectives, one policy by model, and records for CSV."""

from collections.abc import Iterator
from typing import Any

from ...evaluation import InModel, Mark, Scorecard, Standing
from ...scenario import Scenario
from ..common import (
    UNSAFE,
    Grid,
    Magnitude,
    heading_of,
    percent,
    sentence_of,
    start_of,
    value_of,
    worth_of,
)

_FAILED = 0.2  # the shade of a cell
_POOLED = "All reference models"


def _cell(mark: Mark, card: Scorecard) -> str:
    value = value_of(mark, card.scenario)
    if card.quick and mark.close:
        return f"≈ {value}\nabout at the limit"
    return f"{'✓' if mark.met else '✗'} {value}"


def _shades(marks: tuple[Mark, ...], card: Scorecard, before: int) -> list[float | None]:
    failed = (not mark.met and not (card.quick and mark.close) for mark in marks)
    return [*[None] * before, *(_FAILED if fails else None for fails in failed), None]


def _worth_heading(money: Magnitude, scenario: Scenario) -> str:
    valued = scenario.economics.stock_left == "valued"
    return money.title(worth_of(scenario).title) + "\nwith stock left" * valued


def _verdict(standing: Standing, card: Scorecard) -> str:
    if card.quick and standing.undecided:
        return "≈ close"
    verdict = "✓ passes" if standing.meets else "✗ fails"
    counts = []
    for role in ("reference", "robustness"):
        among = [model for model in standing.models if model.role == role]
        if len(among) > (role == "reference") and not card.quick:
            counts.append(f"{sum(model.meets for model in among)} of {len(among)} {role}")
    return f"{verdict}\npasses in {' and '.join(counts)} models" if counts else verdict


def scorecard_grid(card: Scorecard, marked: int | None = None) -> Grid:
    """Each policy's value on each objective, over the reference models, with the worst of them.

    The policy at the place `marked` stands out.
    """
    scenario = card.scenario
    worth = worth_of(scenario)
    money = worth.magnitude(max(abs(one.profit) for one in card.policies))
    pooled = scenario.reference_models > 1

    def cell(standing: Standing, place: int) -> str:
        text = _cell(standing.marks[place], card)
        if not pooled or card.quick or not (worst := standing.worst(place)):
            return text
        value = value_of(worst.marks[place], scenario)
        counted = (model for model in standing.models if model.share)
        if all(value_of(model.marks[place], scenario) == value for model in counted):
            return f"{text}\nin each reference model"
        return f"{text}\nworst {_cell(worst.marks[place], card)}: {worst.name}"

    rows = [
        [
            standing.label,
            _verdict(standing, card),
            *(cell(standing, place) for place in range(len(card.criteria))),
            money.number(standing.profit),
        ]
        for standing in card.policies
    ]
    headings = [heading_of(one, scenario) for one in card.criteria]
    futures = f"{card.paths:,} simulated futures"
    caption = f"From {futures}."
    if pooled:
        caption = (
            f"The {scenario.reference_models} reference models are pooled by weight, with "
            f"{futures} in each."
        )
    return Grid(
        title="Scorecard",
        headers=["Policy", "Verdict", *headings, _worth_heading(money, scenario)],
        rows=rows,
        caption=caption,
        shades=[_shades(standing.marks, card, 2) for standing in card.policies],
        marked=marked,
    )


def models_grid(card: Scorecard, standing: Standing, most: int | None = None) -> Grid:
    """One policy in each model. Of more than `most`, only those where it does worst are shown."""
    scenario = card.scenario
    worth = worth_of(scenario)
    models = sorted(standing.models, key=lambda model: model.role)
    caption = "Each model is judged by its own Bmsy and Fmsy. Robustness models decide nothing."
    if most and len(models) > most:
        models.sort(key=lambda model: -max(mark.relative_miss for mark in model.marks))
        caption = f"The {most} of the {len(models)} models in which it does worst. {caption}"
        del models[most:]
    money = worth.magnitude(max(abs(model.profit) for model in models))
    rows = [
        [
            model.name,
            percent(model.share) if model.share else "robustness",
            *(_cell(mark, card) for mark in model.marks),
            money.number(model.profit),
        ]
        for model in models
    ]
    headings = [heading_of(one, scenario) for one in card.criteria]
    return Grid(
        title=f"{standing.label}, model by model",
        headers=["Model", "Weight", *headings, _worth_heading(money, scenario)],
        rows=rows,
        caption=caption,
        shades=[_shades(model.marks, card, 2) for model in models],
    )


def scorecard_records(card: Scorecard) -> Iterator[dict[str, Any]]:
    """A row for each policy, model and objective. The pooled rows, which decide, come first."""
    scenario = card.scenario
    unsafe = scenario.history.unsafe
    for pooled in (True, False):
        for standing in card.policies:
            each: tuple[InModel | Standing, ...] = (standing,) if pooled else standing.models
            for marked in each:
                model = marked if isinstance(marked, InModel) else None
                for place, mark in enumerate(marked.marks):
                    worst = standing.worst(place) if pooled else None
                    yield {
                        "policy": standing.label,
                        "model": model.name if model else _POOLED,
                        "role": model.role if model else "pooled",
                        "share": model.share if model else 1.0,
                        "meets": marked.meets,
                        **_of_a_mark(mark, scenario),
                        "worst_model": worst and worst.name,
                        "expected_profit": marked.profit,
                        "unsafe": unsafe,
                        "warning": UNSAFE if unsafe else "",
                    }


def _of_a_mark(mark: Mark, scenario: Scenario) -> dict[str, Any]:
    data = mark.to_dict()
    first, last = data.pop("years") or (1, int(scenario.simulation.horizon))
    before = max(start_of(scenario) - 1, 0)
    years = {"first_year": before + first, "last_year": before + last}
    return {"objective": sentence_of(mark.criterion, scenario)} | years | data
