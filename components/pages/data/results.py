"""Fitting what was read, showing it, and handing the stock to Advice or Compare."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import urlencode

from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.fitting import (
    EXAMPLE_CAPACITY,
    EXAMPLE_GROWTH,
    EXAMPLE_SIGMA,
    FIRST_YEARS,
    FITTED_LAWS,
    STATES,
    TITLES,
    CatchSeries,
    FitSettings,
    in_the_unit_of,
    missing_inputs,
    settings_of,
    settings_problems,
)
from harvest_core.presentation.common import Finding, Offer, csv_text
from harvest_core.presentation.fit import both_ways_grid, check_chart
from harvest_core.presentation.fit import charts as figures
from harvest_core.presentation.fit import summary as words
from harvest_core.scenario import Scenario, table_from_dict

from ... import jobs
from ...fishery import save
from ...page import Handler, Query, Reply, Request, scenario_in
from ...widgets.settings import Settings
from . import adopting, fitting
from .market import MARKET, without_those_of
from .memory import Memory, memory_in
from .table import held_series, show_table

FIT = Settings(FitSettings, "fit.", brief=True)
_TABS = {
    "fit": "Fit",
    "biomass": "Stock and fishing",
    "productivity": "Good and bad years",
    "kobe": "Kobe history",
    "residuals": "Residuals",
    "laws": "Growth laws",
}
_OF_A_FIT = (
    "adopted",
    "changed",
    "both-ways",
    "numbers",
    "checks",
    "tabs",
    "switches",
    "charts",
    "progress",
)
_SIMULATED = (
    f"This is a simulated example, not a real stock. The truth is logistic, with r = "
    f"{EXAMPLE_GROWTH.r}, K = {EXAMPLE_CAPACITY:,.0f} t and σ = {EXAMPLE_SIGMA}."
)
_BELIEF_IS_SET = 'You can change that belief under "What you know already".'
_CATCHES_ALONE = Finding(
    "Catches alone cannot show the state of the stock. How do you believe it stands today?",
    "Judge it from anything but the catches, such as the size of the fish or what the fleet "
    "remembers. Every result will rest on that belief. Better still, add a file with CPUE, a "
    "survey or effort.",
    tuple(Offer(words, "believe", name, "") for name, (words, _, _) in STATES.items()),
)


def fit_settings(query: Query) -> Settings[FitSettings]:
    """The controls start from the priors that the current fishery was fitted with."""
    return replace(FIT, usual=settings_of(scenario_in(query)))


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False, job="")
    memory = memory_in(request)
    reply.html = dict.fromkeys(_OF_A_FIT, "")
    settings = fit_settings(request.query).read(request, reply)
    market = MARKET.read(request, reply)
    series = show_table(reply, memory.table, settings.decimal, market.catch_unit)
    if not memory.table.loaded and (current := scenario_in(request.query)).history.catch:
        reply.tell(_invitation(current))
    if series is not None:
        series = _in_its_unit(series, memory, request.query)
        reply.draw("data", [figures.data_chart(series)])
        found = memory.adoption
        memory = adopting.begun(memory, series, request.query)
        if memory.adoption != found:
            reply.memory = memory.text()
            if adopting.inherited_priors(memory) == settings:
                return _without_priors(reply)
            if (priors := _with_priors(memory, settings)) != settings:
                reply.texts = FIT.texts(priors)
                reply.again = True
                return reply
        memory = fitting.fits_of(memory, series, settings)
        stage = _show(request, reply, memory, series, settings)
        if settings.growth in memory.fits and not reply.stale:
            try:
                memory = adopting.adopt(memory, series, settings.growth, market, request, reply)
                query = {**request.query, **reply.query}
                wanted = adopting.show(memory, series, settings, query, reply, service.cache)
                stage = wanted or stage
            except InputError as error:
                reply.errors = {problem.field: problem.message for problem in error.problems}
        if stage:
            return fitting.run(stage, memory, series, settings, request, service, reply)
    service.jobs.forget(request.job)
    return reply


def _invitation(fishery: Scenario) -> Finding:
    return Finding(
        f"Update {fishery.name} with a longer table, or bring another fishery.",
        "Give all the years of catch, and an abundance index or the effort. If the past catches "
        "are its own, its name, prices and rules stay. The server keeps nothing of your files.",
    )


def _in_its_unit(series: CatchSeries, memory: Memory, query: Query) -> CatchSeries:
    memory = adopting.begun(memory, series, query)
    return in_the_unit_of(adopting.before_of(memory), series) if memory.adoption.updates else series


def _with_priors(memory: Memory, typed: FitSettings) -> FitSettings:
    """For an update, the old fishery's priors fill the controls that were left alone."""
    if not memory.adoption.updates or memory.adoption.kept:
        return typed
    old = settings_of(adopting.before_of(memory)).model_dump()
    with contextlib.suppress(InputError):
        return table_from_dict(FitSettings, old | typed.model_dump(exclude_defaults=True))
    return typed


def _without_priors(reply: Reply) -> Reply:
    """One fishery's priors must not shape the fit of another."""
    reply.texts = FIT.texts(FitSettings())
    reply.again = True
    reply.notice = "These data start a new fishery, so the last one's priors were set aside."
    return reply


def _show(
    request: Request, reply: Reply, memory: Memory, series: CatchSeries, settings: FitSettings
) -> fitting.Stage | None:
    """Show what there is, and return the work that is wanted next."""
    law = settings.growth
    if not series.indices and settings.belief is None:
        reply.tell(_CATCHES_ALONE, series.notes)
        return None
    if law not in memory.fits:
        waiting = Finding("The table is read, but not fitted yet.", words.understood(series))
        reply.tell(waiting, series.notes)
        if problems := settings_problems(series, settings):
            reply.errors = {f"fit.{problem.field}": problem.message for problem in problems}
            reply.stale = True
            return None
        return fitting.fit
    fit = memory.fits[law]
    finding = words.finding(fit, series)
    notes = [
        *fit.warnings,
        *([_BELIEF_IS_SET] if fit.state_from in ("belief", "data-and-belief") else []),
        *([_SIMULATED] if memory.simulated else []),
        *series.notes,
        *words.notes(fit, series, memory.better_laws.get(law, "")),
    ]
    read = f"Read: {words.understood(series)}"
    # A finding that ends in a question keeps its buttons next to it.
    if finding.offers:
        reply.tell(finding, [*notes, read])
    else:
        reply.tell(replace(finding, detail=f"{finding.detail} {read}"), notes)
    if both_ways := both_ways_grid(fit, series):
        reply.show("both-ways", "parts.grid", grid=both_ways)
    reply.show("numbers", "parts.grid", grid=words.grid(fit, series))
    _show_checks(request, reply, memory, series, law)

    empty = {"productivity", "residuals"} if not series.indices else set()
    empty |= set() if fit.posterior and fit.posterior.productivity else {"productivity"}
    tabs = {name: title for name, title in _TABS.items() if name not in empty}
    tab = reply.tabs(request, "fit-tab", tabs)
    lacking = len(memory.fits) < len(FITTED_LAWS)
    if tab != "laws":
        chart = {
            "fit": figures.fit_chart,
            "biomass": figures.status_chart,
            "productivity": figures.productivity_chart,
            "kobe": figures.kobe_chart,
            "residuals": figures.residual_chart,
        }[tab]
        reply.draw("charts", [chart(fit, series)])
    elif lacking:
        reply.draw("charts", [], "The other growth laws are not fitted yet.")
    else:
        fits = {name: memory.fits[name] for name in FITTED_LAWS}
        reply.show("switches", "parts.grid", grid=words.laws_grid(fits, series))
        reply.draw("charts", [figures.laws_chart(fits, series)])
    if fitting.is_unchecked(memory, law):
        return fitting.check
    return fitting.fit_other_laws if tab == "laws" and lacking else None


def _show_checks(
    request: Request, reply: Reply, memory: Memory, series: CatchSeries, law: str
) -> None:
    fit = memory.fits[law]
    if (checklist := memory.checks.get(law)) is None:
        why = "The checks need the state-space estimator."
        if fit.posterior:
            why = "The checks refit the series without its last years, which takes a few seconds."
        reply.show("checks", "checks.waiting", words=why)
        return
    tested = {line.name: line.passed for line in checklist.lines if line.tested}
    first_failed = next((name for name, passed in tested.items() if not passed), "none")
    opened = request.option("check", {first_failed: "", "none": "", **tested})
    chart = None
    if opened in TITLES:
        chart = check_chart(opened, fit, checklist, series)
        reply.figures[chart.name] = chart.figure
    reply.show(
        "checks",
        "checks.checklist",
        verdict=words.verdict(checklist),
        lines=checklist.lines,
        titles=TITLES,
        opened=opened,
        chart=chart,
    )


def _fitted(request: Request) -> tuple[Memory, CatchSeries, FitSettings]:
    memory = memory_in(request)
    settings = FIT.typed(request)
    unit = MARKET.read(request, Reply()).catch_unit
    series = held_series(memory.table, settings.decimal, unit)
    series = series and _in_its_unit(series, memory, request.query)
    if series is None or settings.growth not in fitting.fits_of(memory, series, settings).fits:
        raise InputError("There is no fit yet. Load a table, and let the fit finish.")
    return memory, series, settings


def _hand_over(
    request: Request, service: Service, deliver: Callable[[Query, Reply], None]
) -> Reply:
    """A failed check goes with the scenario, so the checks come first if they are not done."""
    (memory, series, settings) = _fitted(request)
    market = MARKET.typed(request)
    missing = missing_inputs(memory.fits[law := settings.growth], series, market)
    boxes = {"catch_unit": "market.catch_unit", "sigma": "fit.sigma"}
    if needed := [key for key in missing if key in boxes]:
        raise InputError(Problem(boxes[key], f"{missing[key][0]} Enter it here.") for key in needed)

    def handed(checked: Memory) -> Reply:
        reply = Reply(memory=checked.text())
        adopting.adopt(checked, series, law, market, request, reply, anyway=True)
        deliver({k: text for k, text in {**request.query, **reply.query}.items() if text}, reply)
        reply.again = not reply.go_to
        return reply

    if not fitting.is_unchecked(memory, law):
        return handed(memory)
    idle = replace(memory, working_on="")
    begun = Reply(memory=replace(memory, working_on=fitting.handing_over(request)).text())
    return jobs.start(
        lambda seen, _publish: handed(fitting.check(idle, series, settings, seen)),
        request,
        service,
        begun,
    )


def _open(request: Request, service: Service) -> Reply:
    def deliver(query: Query, reply: Reply) -> None:
        reply.go_to = (
            f"{'/advice' if request.value == 'advice' else '/'}?{urlencode(query, safe=',')}"
        )

    return _hand_over(request, service, deliver)


def _save(request: Request, service: Service) -> Reply:
    """The fit, unless there is none or another fishery has taken its place."""

    def deliver(query: Query, reply: Reply) -> None:
        reply.download = save(scenario_in(query)).download

    memory = memory_in(request)
    replaced = memory.adoption.fit and not adopting.is_current(memory, request.query)
    if replaced or not memory.table.loaded:
        return save(scenario_in(request.query))
    return _hand_over(request, service, deliver)


def _adopt(request: Request, _service: Service) -> Reply:
    """Take the fit again: as it was, as an update, or afresh."""
    memory = memory_in(request)
    reply = Reply(again=True)
    updates = {"update": True, "afresh": False}.get(request.value, memory.adoption.updates)
    memory = replace(memory, adoption=replace(memory.adoption, updates=updates, fit=""))
    reply.memory = memory.text()
    typed = FIT.typed(request)
    reply.texts = FIT.texts(_with_priors(memory, typed))
    if adopting.inherited_priors(memory) == typed:
        _without_priors(reply)
    if request.value == "afresh":
        reply.texts |= without_those_of(adopting.before_of(memory), MARKET.typed(request))
    return reply


def _download(request: Request, _service: Service) -> Reply:
    (memory, series, settings) = _fitted(request)
    reply = Reply()
    records = words.history_records(memory.fits[settings.growth], series)
    reply.offer("fitted-history.csv", csv_text(records))
    return reply


def _filled_in(**texts: object) -> Reply:
    """Put an answer into the controls, and fit again."""
    return Reply(texts={f"fit.{key}": str(text) for key, text in texts.items()}, again=True)


def _believe(request: Request, _service: Service) -> Reply:
    return _filled_in(state=request.value, today="")


def _first_year(request: Request, _service: Service) -> Reply:
    if (belief := FIRST_YEARS.get(request.value)) is None:
        raise InputError("That choice is no longer on the page. Choose again.")
    return _filled_in(initial=belief.share, initial_cv=belief.cv)


ACTIONS: dict[str, Handler] = {
    "": _update,
    "adopt": _adopt,
    "believe": _believe,
    "first-year": _first_year,
    "open": _open,
    "save": _save,
    "download": _download,
}
