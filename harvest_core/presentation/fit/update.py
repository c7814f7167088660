"""What changed since last year's advice, in a sentence and a chart."""

from ...fitting import NewIndex, Update
from ...scenario.numbers import grouped
from ..common import MUTED, SEA, Chart, Finding, axis, figure, listed, magnitude, mass, plain


def finding(update: Update) -> Finding:
    before, expected, now = (
        mass(advice, update.scenario)
        for advice in (update.advice_before, update.advice_expected, update.advice_now)
    )
    moves = f"The advice goes from {before} for {update.year_before} to {now} for {update.year_now}"
    if update.year_before == update.year_now:
        moves = f"The advice for {update.year_now} goes from {before} to {now}"
    if not update.catches:
        return Finding(f"{moves}, on data that end in the same year as before.", "")
    taught = "the new index" if update.indices else "the new fit"
    if expected == now:
        headline = f"{moves}, just as was expected after the catch that was taken."
    elif update.advice_now > update.advice_expected:
        gain = mass(update.advice_now - update.advice_expected, update.scenario)
        headline = (
            f"{moves}: {expected} was expected after the catch taken, and {taught} adds {gain}."
        )
    else:
        loss = mass(update.advice_expected - update.advice_now, update.scenario)
        headline = (
            f"{moves}: {expected} was expected after the catch taken, and {taught} cuts {loss}."
        )
    return Finding(headline, _surprise(update))


def _surprise(update: Update) -> str:
    if not update.indices:
        return "No new index could be set against what the old fit predicted."
    if odd := [_in_words(index) for index in update.indices if index.exceptional]:
        surprises = listed(odd[:3])
        return f"The new index is exceptional, which is a reason to review the plan: {surprises}."
    return "Every new index value lies within the 95% band that the old fit predicted."


def _in_words(index: NewIndex) -> str:
    value, low, high = (grouped(number, 3) for number in (index.value, index.low, index.high))
    return f"{index.name} was {value} in {index.year}, against a predicted {low} to {high}"


def chart(update: Update) -> Chart:
    values = (update.advice_before, update.advice_expected, update.advice_now)
    scale = magnitude("biomass", max(values), update.scenario)
    names = [
        f"Advice for {update.year_before}",
        f"Expected for {update.year_now},<br>after the catch",
        f"Advice for {update.year_now},<br>with the new data",
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [value / scale.divisor for value in values],
        "y": names,
        "text": [plain(scale.words(value)) for value in values],
        "textposition": "auto",
        "marker": {"color": [MUTED, "#c3ced4", SEA]},
        "hoverinfo": "skip",
    }
    picture = figure(
        [bars],
        190,
        xaxis=axis(scale.title("Catch by the ICES rule"), rangemode="tozero"),
        yaxis=axis(autorange="reversed", automargin=True, showgrid=False),
        margin={"l": 10, "r": 14, "t": 8, "b": 44},
    )
    taken = listed([mass(catch, update.scenario) for catch in update.catches] or ["nothing"])
    caption = f"Expected is the old fit's advice after the catch that was taken since ({taken})."
    return Chart("update", "What changed", caption, picture)
