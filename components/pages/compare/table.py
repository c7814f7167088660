"""Compare's table, as the address asks for it: on the page, and in a file."""

import contextlib
from collections.abc import Callable

from harvest_core.errors import ConvergenceError, InputError
from harvest_core.evaluation import Comparison
from harvest_core.model import paths_in
from harvest_core.presentation.common import UNSAFE, changes_between
from harvest_core.presentation.compare import ResultTable, groups_of, shown_csv, table_of
from harvest_core.scenario import Scenario

from ...page import Reply, Request, scenario_in
from .frontier import focus_of


def pinned_in(request: Request, compare: Callable[[Scenario], Comparison]) -> Comparison | None:
    """A pin that cannot be read or computed is simply dropped."""
    with contextlib.suppress(InputError, ConvergenceError):
        if request.query.get("pin"):
            return compare(scenario_in(request.query, "pin"))
    return None


def _table(request: Request, comparison: Comparison, pinned: Comparison | None) -> ResultTable:
    group = request.option("group", groups_of(comparison.scenario))
    sort = request.query.get("sort", "")
    return table_of(comparison, group, pinned).sorted_by(sort.lstrip("-"), sort.startswith("-"))


def show(
    request: Request,
    reply: Reply,
    comparison: Comparison,
    pinned: Comparison | None,
    *,
    few: bool = False,
) -> None:
    """`few` says that it is from a sample of the futures."""
    scenario = comparison.scenario
    table = _table(request, comparison, pinned)
    groups = {name: name.title() for name in groups_of(scenario)}
    sort = request.query.get("sort", "")
    orders = {"": "As listed", "label": "By name", "-label": "By name, from Z"}
    for column in table.columns:
        orders[f"-{column.key}"] = f"{column.label}, highest first"
        orders[column.key] = f"{column.label}, lowest first"
    reply.show(
        "groups",
        "compare.groups",
        groups=groups,
        group=request.option("group", groups),
        orders=orders,
        sort=sort,
        rough=paths_in(scenario) if few else 0,
        pinned=pinned is not None,
        doubt=scenario.uncertainty.counted if scenario.uncertainty.given else None,
    )
    focus = focus_of(request, comparison)
    reply.show("table", "parts.results", table=table, sort=sort, focus=focus)
    reply.show("meanings", "compare.meanings", columns=table.columns)
    changes = changes_between(pinned.scenario, scenario) if pinned else None
    reply.show("pinned", "compare.pinned", changes=changes)


def as_shown(request: Request, comparison: Comparison, pinned: Comparison | None) -> str:
    """As CSV."""
    notes = [UNSAFE] if comparison.scenario.history.unsafe else []
    if pinned and (changes := changes_between(pinned.scenario, comparison.scenario)):
        notes.append(f"Changed since the pinned result: {'; '.join(changes)}.")
    return shown_csv(_table(request, comparison, pinned), notes)
