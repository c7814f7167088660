"""Making a finished fit the current fishery: as an update of the one before, or afresh.

The tab remembers what it has done, so that a fit is taken once, and Back can undo that.
"""

import secrets
from dataclasses import replace

from harvest_core.errors import InputError, Problem
from harvest_core.fitting import (
    CatchSeries,
    FitSettings,
    Market,
    Refits,
    interval_cases,
    is_the_same_stock,
    new_catches,
    refits_for,
    renewed,
    settings_of,
    what_changed,
    with_market,
)
from harvest_core.presentation.fit import update as words
from harvest_core.scenario import Scenario, scenario_to_link
from harvest_core.studies.advice import carried_forward
from harvest_core.support import Memo, Progress

from ...fishery import replaced_by
from ...page import Query, Reply, Request, scenario_in
from ..sensitivity.form import cases_text
from .fitting import Stage
from .market import show_in_boxes, with_boxes
from .memory import Adoption, Memory, digest

_UNCHECKED = "The checks of this fit had not finished when the page was left."


def before_of(memory: Memory) -> Scenario:
    return scenario_in({"s": memory.adoption.before})


def is_current(memory: Memory, query: Query) -> bool:
    """Whether the current fishery comes from this table."""
    return bool(memory.adoption.token) and query.get("fit") == memory.adoption.token


def can_update(before: Scenario, series: CatchSeries) -> bool:
    try:
        new_catches(before, series)
    except InputError:
        return False
    return before.history.fitted


def begun(memory: Memory, series: CatchSeries, query: Query) -> Memory:
    """For data that are new to the tab, note the fishery that they find, and if they are its."""
    was = memory.adoption
    data = digest(series.years.tolist(), series.catch.tolist())
    if was.data == data:
        return memory
    current = scenario_in(query)
    before = current
    same = is_the_same_stock(current, series)
    # A corrected table, or another reading of it, is no new year of data.
    again = is_current(memory, query) and current.history.last_year == series.years[-1]
    if again := again and (same or is_the_same_stock(before_of(memory), series)):
        before = before_of(memory)
    updates = can_update(before, series) and is_the_same_stock(before, series)
    token = was.token if again else secrets.token_hex(3)
    kept = updates if again and same else None
    return replace(
        memory,
        adoption=Adoption(
            data=data, token=token, before=scenario_to_link(before), updates=updates, kept=kept
        ),
    )


def inherited_priors(memory: Memory) -> FitSettings | None:
    """Those of the fishery before, if it had any and the data are taken to be another's."""
    priors = settings_of(before_of(memory))
    return None if memory.adoption.updates or priors == FitSettings() else priors


def adopt(
    memory: Memory,
    series: CatchSeries,
    law: str,
    market: Market,
    request: Request,
    reply: Reply,
    *,
    anyway: bool = False,
) -> Memory:
    """Put the fit into the address, if it or its market is new. Edits made since then stay."""
    was = memory.adoption
    ours = is_current(memory, request.query)
    fit = digest(memory.fitted_with, law, was.updates)
    checked = law in memory.checks or memory.fits[law].posterior is None
    now = replace(was, fit=fit, checked=checked)
    if not ours and fit == was.fit and not anyway:
        return memory
    scenario = current = scenario_in(request.query)
    last_typed: Market | None = was.boxes
    if not ours or now != was:
        fitted = _fitted(memory, series, law, market, checked)
        if ours and fit == was.fit:
            verdict = {key: getattr(fitted.history, key) for key in ("warnings", "unsafe")}
            history = current.history.model_copy(update=verdict)
            scenario = current.model_copy(update={"history": history})
        elif ours and was.kept == was.updates:
            scenario = carried_forward(renewed(current, fitted), current.interim.catches, field="")
        else:
            scenario = renewed(before_of(memory), fitted) if was.updates else fitted
            last_typed = None
        scenario = with_market(scenario, Market())  # for the name's mark of an unsafe fit
    scenario = with_boxes(scenario, market, last_typed, request)
    now = replace(now, kept=was.updates, boxes=show_in_boxes(scenario, market, reply))
    if ours and now == was and scenario == current:
        return memory
    own = {
        k: text
        for k, text in {**request.query, **reply.query}.items()
        if k.startswith(("fit.", "market."))
    }
    reply.query |= (
        {"s": scenario_to_link(scenario)} if ours else replaced_by(scenario, request.query) | own
    )
    reply.query |= {"fit": was.token, "seas": cases_text(interval_cases(memory.fits[law]))}
    if not ours:
        reply.allow_undo(f"This fit is now the current fishery, in the place of {current.name}.")
    memory = replace(memory, adoption=now)
    reply.memory = memory.text()
    return memory


def _fitted(
    memory: Memory, series: CatchSeries, law: str, market: Market, checked: bool
) -> Scenario:
    if memory.simulated and market.name == Market().name:
        market = market.model_copy(update={"name": "Simulated example"})
    try:
        scenario = memory.result(law, series).scenario(**dict(market))
    except InputError as error:
        raise InputError(Problem(f"market.{p.field}", p.message) for p in error.problems) from None
    warnings = (*scenario.history.warnings, *[_UNCHECKED] * (not checked))
    return scenario.model_copy(
        update={"history": scenario.history.model_copy(update={"warnings": warnings})}
    )


def _refits_digest(memory: Memory, settings: FitSettings) -> str:
    return digest(memory.fitted_with, settings.growth, memory.adoption.before)


def refit(memory: Memory, series: CatchSeries, settings: FitSettings, progress: Progress) -> Memory:
    """The stage that tells an update's causes apart."""
    found = refits_for(before_of(memory), series, settings, progress)
    links = {name: scenario_to_link(one) for name, one in vars(found).items() if one}
    return replace(memory, refits=links, refitted_with=_refits_digest(memory, settings))


def show(
    memory: Memory,
    series: CatchSeries,
    settings: FitSettings,
    query: Query,
    reply: Reply,
    memo: Memo,
) -> Stage | None:
    """Say whose data these are taken to be and, after an update, what changed.

    Returns the work that this needs first, if any.
    """
    before = before_of(memory)
    updates = memory.adoption.updates
    ours = is_current(memory, query)
    other = before.name if can_update(before, series) else ""
    reply.show("adopted", "adoption.choice", current=ours, updates=updates, other=other)
    if not (ours and updates and new_catches(before, series)):
        return None
    if memory.refitted_with != _refits_digest(memory, settings):
        return refit
    refits = Refits(**{name: scenario_in({"s": link}) for name, link in memory.refits.items()})
    update = what_changed(before, scenario_in(query), series, settings, memo, refits=refits)
    chart = words.chart(update)
    reply.show("changed", "adoption.changed", found=words.finding(update), chart=chart)
    if chart:
        reply.figures[chart.name] = chart.figure
    return None
