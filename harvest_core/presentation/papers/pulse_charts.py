"""The saw-tooth of a pulse fishery, its closures, and the map of thresholds and quotas."""

import numpy as np

from ...pulse import MAP_QUOTAS, MAP_THRESHOLDS, PulseStudy
from ..common import (
    ALERT,
    INK,
    SEA,
    Chart,
    Json,
    axis,
    calendar,
    figure,
    figures,
    heat,
    label,
    line,
    magnitude,
    marked,
    packed,
    rule_across,
    start_of,
    style_of,
)


def saw_tooth(study: PulseStudy, path: int = 0) -> Chart:
    """The stock in the future numbered `path`, and without noise."""
    stock = study.scenario.stock
    settings = study.settings
    scale = magnitude("biomass", settings.threshold * stock.K, study.scenario)
    per_share = stock.K / scale.divisor
    (noisy, calm) = study.paths(path)
    start = start_of(study.scenario)
    data = [
        line(start + calm[0], calm[1] * per_share, "Without noise", INK, dash="dash", width=1.3),
        line(start + noisy[0], noisy[1] * per_share, "One future", SEA, width=1.6),
    ]
    threshold = settings.threshold * per_share
    layout = {
        "xaxis": axis("Year", range=[start, start + min(noisy[0, -1], calm[0, -1])]),
        "yaxis": axis(scale.title("Stock"), range=[0, 1.12 * threshold]),
        "shapes": [rule_across("y", threshold)],
        "annotations": [label("Threshold", start, threshold, xanchor="left", yanchor="bottom")],
    }
    caption = "The stock grows unfished to the threshold, and drops as the quota is taken."
    return Chart(
        "saw-tooth", "The stock through time", caption, calendar(figure(data, 320, **layout))
    )


def closures(study: PulseStudy) -> Chart:
    """A histogram of the simulated closures' lengths."""
    simulated = study.simulated
    lengths = study.lengths
    ended = lengths[lengths < simulated.max_years]
    end = 1.05 * np.percentile(ended, 99) if ended.size else simulated.max_years
    end = max(end, 1.05 * (simulated.percentile_95 or 0))
    counts, edges = np.histogram(ended, 50, (0.0, float(end)))
    width = edges[1]
    longer = ended.size - counts.sum()

    def bars(x: np.ndarray, numbers: np.ndarray, name: str, colour: str) -> Json:
        heights = packed(100 * numbers / lengths.size)
        hover = "%{y:.2f}% of closures"
        style = {"width": width, "marker": {"color": colour}, "hovertemplate": hover}
        return {"type": "bar", "x": packed(x), "y": heights, "name": name, **style}

    data = [bars(edges[:-1] + width / 2, counts, "Closures", "#7fb2c6")]
    for place, (number, name, colour) in enumerate(
        [
            (longer, "Longer than this axis", SEA),
            (simulated.cut_off, "Cut off, still closed", ALERT),
        ]
    ):
        if number:
            data.append(
                bars(np.array([end + (place + 1.5) * width]), np.array([number]), name, colour)
            )
    found = {"Median": simulated.median, "95th percentile": simulated.percentile_95}
    top = 105 * max(counts.max(), longer, simulated.cut_off) / lengths.size
    data += [
        line([value, value], [0, top], f"{name}: {figures(value, 3)}", INK, dash=dash, width=1.5)
        for (name, value), dash in zip(found.items(), ("dash", "dot"), strict=True)
        if value
    ]
    layout = {
        "xaxis": axis("Length of a closure (years)", range=[0, end + 3.5 * width]),
        "yaxis": axis("Share of closures (%)", range=[0, top]),
        "barmode": "overlay",
        "showlegend": True,
    }
    caption = f"All {simulated.closures:,} simulated closures; none is dropped."
    return Chart("closures", "How long closures last", caption, figure(data, 320, **layout))


def maps(study: PulseStudy) -> list[Chart]:
    """No charts where every mean closure is infinite."""
    closure = study.closure_map()
    scenario = study.scenario
    if not np.isfinite(closure).any():
        return []
    yearly = MAP_QUOTAS[:, None] * scenario.stock.K / closure
    scale = magnitude("biomass a year", np.nanmax(yearly), scenario)
    finite = np.where(np.isfinite(closure), closure, np.nan)
    low, high = np.log10(np.nanmin(finite)), np.log10(np.nanpercentile(finite, 80)) + 0.3
    ticks = [m * 10.0**p for p in range(int(low) - 1, int(high) + 1) for m in (1, 3)]
    where = "Threshold %{x:.3~f}, quota %{y:.3~f}: "
    traces = {
        "yield": heat(
            MAP_THRESHOLDS,
            MAP_QUOTAS,
            yearly / scale.divisor,
            scale.title("Yield"),
            where + "%{z:,.4~r}",
        ),
        "closure": heat(
            MAP_THRESHOLDS,
            MAP_QUOTAS,
            np.log10(finite),
            "Mean closure (years)",
            where + "%{customdata:,.3~r} years",
            customdata=packed(finite),
            zmin=low,
            zmax=high,
            colorbar={"tickvals": np.log10(ticks).tolist(), "ticktext": [f"{t:,g}" for t in ticks]},
        ),
    }
    captions = {
        "yield": "Darker is more catch a year.",
        "closure": "Colours are logarithmic. Blank is an impossible quota or an endless closure.",
    }
    here = marked(
        study.settings.threshold, study.settings.quota, "", style_of("control-rule").colour
    )
    axes = {
        "xaxis": axis("Threshold (share of K)", showgrid=False),
        "yaxis": axis("Quota (share of K)", showgrid=False),
    }
    return [
        Chart(
            f"{name}-map",
            f"{'Long-run yield' if name == 'yield' else 'Mean closure'} by threshold and quota",
            f"{captions[name]} The dot is your rule.",
            figure([trace, here], 360, **axes),
        )
        for name, trace in traces.items()
    ]
