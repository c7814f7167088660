"""The tab Through time: one policy in detail, or all of them overlaid or side by side."""

from harvest_core.evaluation import SAMPLE_PATHS, Comparison, Detail
from harvest_core.presentation.compare import through_time, yearly

from ...page import Reply, Request

_LAYOUTS = {"focus": "One policy", "overlay": "Overlaid", "side": "Side by side"}
_STOCK = {"biomass": "Biomass", "share": "Share of K"}
_BESIDE = {
    "both": "Effort, profit",
    "catch": "Catch",
    "effort": "Effort",
    "mortality": "F",
    "profit": "Profit",
}
_ROWS = {"profit": "Effort, profit", "yield": "F, catch"}
_LINES = {"all": "All lines", "bands": "No path", "means": "Means only"}


def sample_path(request: Request) -> int:
    return request.count("path", SAMPLE_PATHS)


def _layout(request: Request) -> str:
    """An address with a choice that only the overlaid view has opens that view."""
    if "layout" not in request.query and {"rows", "lines"} & request.query.keys():
        return "overlay"
    return request.option("layout", _LAYOUTS)


def detail_for(request: Request) -> Detail:
    within_years = request.query.get("tab", "time") == "time" and _layout(request) != "focus"
    return True if within_years else "yearly"


def show(
    request: Request, reply: Reply, comparison: Comparison, pinned: Comparison | None, focus: int
) -> None:
    layout = _layout(request)
    path = sample_path(request)
    switches = {"layout": _LAYOUTS, "stock": _STOCK}
    beside = dict(_BESIDE)
    rows = dict(_ROWS)
    if not comparison.scenario.priced:
        del beside["profit"]
        beside["both"] = rows["profit"] = "Effort, catch"
    switches |= {"beside": beside} if layout == "focus" else {"rows": rows, "lines": _LINES}
    chosen = {key: request.option(key, names) for key, names in switches.items()}
    chosen["layout"], lines = layout, chosen.get("lines", "all")
    following = (path + 1) % SAMPLE_PATHS if lines == "all" else None
    reply.show("switches", "compare.switches", switches=switches, chosen=chosen, path=following)

    if layout == "focus":
        both = ("effort", "profit" if comparison.scenario.priced else "catch")
        names = ["share" if chosen["stock"] == "share" else "stock"]
        names += both if chosen["beside"] == "both" else [chosen["beside"]]
        charts = [yearly.chart(comparison, name, focus, path=path, pinned=pinned) for name in names]
        caption = yearly.caption(comparison, focus, pinned=pinned is not None)
        reply.draw_across("charts", charts, caption, hint="Click a row for another policy.")
        return
    options = through_time.Options(
        side_by_side=layout == "side",
        yields=chosen["rows"] == "yield",
        share_of_k=chosen["stock"] == "share",
        bands=lines != "means",
        path=path if lines == "all" else None,
    )
    if layout == "overlay":
        reply.draw("charts", [through_time.chart(comparison, options, pinned)])
    else:
        charts = through_time.side_by_side(comparison, options, pinned)
        caption = through_time.caption(comparison, options, pinned is not None)
        reply.draw_across("charts", charts, caption, titled=True)
