"""What changed since last year's advice, in a sentence and a chart."""

from ...fitting import NewIndex, Update
from ...scenario.numbers import grouped
from ..common import MUTED, SEA, Chart, Finding, axis, figure, listed, magnitude, mass, plain

_NEGLIGIBLE = 1e-3
_MOST_YEARS = 4


def finding(update: Update) -> Finding:
    """How the advice moved, and how much of that each cause explains."""
    before, expected, now = (
        mass(advice, update.scenario)
        for advice in (update.advice_before, update.advice_expected, update.advice_now)
    )
    moves = f"The advice goes from {before} for {update.year_before} to {now} for {update.year_now}"
    if update.year_before == update.year_now:
        moves = f"The advice for {update.year_now} goes from {before} to {now}"
    if before == now:
        moves = f"The advice stays at {now} for {update.year_now}"
    if not update.catches:
        detail = f"{_why(update)} {_revisions(update)}".strip()
        return Finding(f"{moves}, on data that end in the same year as before.", detail)
    after = f"after {_catches_words(update)}"
    detail = f"{_surprise(update)} {_revisions(update)}".strip()
    if update.cleared:
        detail += (
            " Your own catch, your recommendation and its reason rested on the old data, so give "
            "them anew."
        )
    if gone := update.objectives_dropped:
        subject = "One objective was" if gone == 1 else f"{gone} objectives were"
        detail += f" {subject} dropped, for years that have gone by."
    if not (causes := _causes_words(update)):
        return Finding(f"{moves}, just as was expected {after}.", detail)
    return Finding(f"{moves}: {expected} was expected {after}; {causes}.", detail)


def _catches_words(update: Update) -> str:
    """As in "after …"."""
    taken = len(update.catches) - update.assumed
    first = update.year_now - len(update.catches)

    def years(start: int, count: int) -> str:
        return f"{start}–{start + count - 1}" if count > 1 else f"{start}"

    parts = [f"the catch taken in {years(first, taken)}"] if taken else []
    if update.assumed:
        subject = "that" if taken else "the catch"
        parts.append(f"{subject} assumed for {years(first + taken, update.assumed)}")
    return listed(parts)


def _causes_words(update: Update) -> str:
    """Those that are large enough to show in the advice's own digits."""
    causes = update.causes
    subjects = [
        ("revised past data", "", causes.revised_data),
        ("changed settings", "", causes.settings),
        ("the new index" if update.indices else "the new fit", "s", causes.new_index),
    ]
    parts = [
        f"{subject} {'add' if size > 0 else 'cut'}{ending} {mass(abs(size), update.scenario)}"
        for subject, ending, size in subjects
        if abs(size) > _NEGLIGIBLE * max(update.advice_now, update.advice_expected)
    ]
    return listed(parts) if parts else ""


def _why(update: Update) -> str:
    words = _causes_words(update)
    return f"{words[0].upper()}{words[1:]}." if words else ""


def _revisions(update: Update) -> str:
    """Said even where they leave the advice as it was, since a slip of the hand looks the same."""
    years = list(map(str, update.revised_catches))
    if not years:
        return "Some figures of earlier years were revised." * update.revised
    if years[_MOST_YEARS:]:
        return f"The catches of {len(years)} earlier years were revised."
    return f"The past catch was revised for {listed(years)}."


def _surprise(update: Update) -> str:
    if not update.indices:
        return "No new index could be set against what the earlier years predict."
    if odd := [_in_words(index) for index in update.indices if index.exceptional]:
        surprises = listed(odd[:3])
        return f"The new index is exceptional, which is a reason to review the plan: {surprises}."
    return "Every new index value lies within the 95% band that the earlier years predict."


def _in_words(index: NewIndex) -> str:
    value, low, high = (grouped(number, 3) for number in (index.value, index.low, index.high))
    return f"{index.name} was {value} in {index.year}, against a predicted {low} to {high}"


def chart(update: Update) -> Chart | None:
    """Bars for the earlier advice, what was expected, and the new advice; None if all are 0."""
    values = (update.advice_before, update.advice_expected, update.advice_now)
    if not any(values):
        return None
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
    caption = "Expected is the old fit's advice."
    if update.catches:
        sizes = listed([mass(catch, update.scenario) for catch in update.catches])
        caption = f"Expected is the old fit's advice after {_catches_words(update)} ({sizes})."
    return Chart("update", "What changed", caption, picture)
