"""One measure against another, with the policies that nothing beats on both marked."""

from ...evaluation import MEASURES, Comparison
from ..common import (
    INK,
    Chart,
    Json,
    Magnitude,
    axis,
    figure,
    magnitude,
    measures_of,
    points,
    styled,
)

DEFAULT_AXES = ("pooled_catch_variability", "discounted_profit")


def measure_scale(comparison: Comparison, key: str) -> Magnitude:
    """The unit for the policies' means of the measure with this `key` in `MEASURES`."""
    if MEASURES[key].unit == "share":
        return Magnitude(0.01, "%", 1)
    sizes = [abs(p.measures[key].mean) for p in comparison.policies]
    return magnitude(MEASURES[key].unit, max(sizes), comparison.scenario)


def chart(comparison: Comparison, keys: tuple[str, str] = DEFAULT_AXES) -> Chart:
    """Each policy as a point. `keys` are those in `MEASURES` of the x axis and the y axis."""
    scales = [measure_scale(comparison, key) for key in keys]
    measures = measures_of(comparison.scenario)
    undominated = {result.label for result in comparison.undominated(*keys)}
    data: list[Json] = []
    ringed: list[list[float]] = []
    for result, style in styled(comparison):
        if any(key not in result.measures for key in keys):
            continue
        found = [
            (result.measures[key], scale.divisor) for key, scale in zip(keys, scales, strict=True)
        ]
        x, y = (estimate.mean / divisor for estimate, divisor in found)
        bars = {
            f"error_{side}": {
                "type": "constant",
                "value": 2 * estimate.se / divisor,
                "color": style.colour,
                "thickness": 1,
                "width": 0,
            }
            for side, (estimate, divisor) in zip("xy", found, strict=True)
        }
        marker = {"symbol": style.symbol, "color": style.colour, "size": 13}
        data.append(points([x], [y], result.label, marker, **bars))
        if result.label in undominated:
            ringed.append([x, y])
    if ringed:
        ring = {"symbol": "circle-open", "size": 27, "color": INK, "line": {"width": 1.3}}
        xs, ys = zip(*ringed, strict=True)
        data.append(points(xs, ys, "Undominated", ring, hoverinfo="skip", hovertemplate=""))

    axes = {}
    for side, key, scale in zip("xy", keys, scales, strict=True):
        better = "higher" if measures[key].higher_is_better else "lower"
        title = f"{scale.title(measures[key].label)}, {better} is better"
        axes[f"{side}axis"] = axis(title, zeroline=False)
    caption = (
        "A ring marks a policy that no other beats on one measure without losing on the other. "
        "Bars are two standard errors. "
        + " ".join(f"{measures[key].label}: {measures[key].help}" for key in dict.fromkeys(keys))
    )
    if not data:
        caption = f"No policy here sets a quota. {caption}"
    return Chart("trade-off", "Trade-offs", caption, figure(data, 420, showlegend=True, **axes))
