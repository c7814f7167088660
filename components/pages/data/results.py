"""Fitting what was read, showing it, and handing the stock to Advice or Compare."""

from collections.abc import Callable
from dataclasses import replace
from urllib.parse import urlencode

from harvest_core.compute.service import Service
from harvest_core.errors import InputError, Problem
from harvest_core.fitting import CatchSeries, Fit, FitSettings, Market
from harvest_core.fitting.beliefs import FIRST_YEARS
from harvest_core.fitting.checks import TITLES
from harvest_core.fitting.example import EXAMPLE_CAPACITY, EXAMPLE_GROWTH, EXAMPLE_SIGMA
from harvest_core.fitting.export import interval_cases, missing_inputs
from harvest_core.fitting.priors import settings_problems
from harvest_core.fitting.settings import FITTED_LAWS, STATES
from harvest_core.presentation import fit as words
from harvest_core.presentation.figures import fit as figures
from harvest_core.presentation.figures.checks import check_chart
from harvest_core.presentation.finding import Finding, Offer
from harvest_core.presentation.fit_state import both_ways_grid
from harvest_core.presentation.spreadsheets import csv_text
from harvest_core.scenario import Scenario, scenario_to_link, scenario_to_toml
from harvest_core.support.progress import Progress

from ... import jobs
from ...page import Handler, Reply, Request, file_name
from ...settings import Settings
from ..sensitivity.form import cases_text
from . import fitting
from .memory import Memory, memory_in
from .table import READING_KEYS, held_series, show_table

FIT, MARKET = Settings(FitSettings, "fit."), Settings(Market, "market.")
_TABS = {
    "fit": "Fit",
    "biomass": "Stock and fishing",
    "productivity": "Good and bad years",
    "kobe": "Kobe history",
    "residuals": "Residuals",
    "laws": "Growth laws",
}
_OF_A_FIT = ("both-ways", "numbers", "checks", "tabs", "switches", "charts", "progress")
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


def _update(request: Request, service: Service) -> Reply:
    reply, memory = Reply(errors={}, stale=False, job=""), memory_in(request)
    reply.html = dict.fromkeys(_OF_A_FIT, "")
    settings, market = FIT.read(request, reply), MARKET.read(request, reply)
    series = show_table(request, reply, memory, settings.decimal, market.catch_unit)
    if series is not None:
        reply.draw("data", [figures.data_chart(series)])
        memory = fitting.fits_of(memory, series, settings)
        if stage := _show(request, reply, memory, series, settings):
            return fitting.run(stage, memory, series, settings, request, service, reply)
    service.jobs.forget(request.job)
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
    tab, lacking = reply.tabs(request, "fit-tab", tabs), len(memory.fits) < len(FITTED_LAWS)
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
        reply.draw("charts", [], "The other growth laws are being fitted.")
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
    opened, chart = request.option("check", {first_failed: "", "none": "", **tested}), None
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
    memory, settings = memory_in(request), FIT.typed(request)
    unit = MARKET.read(request, Reply()).catch_unit
    series = held_series(request, memory, settings.decimal, unit)
    if series is None or settings.growth not in fitting.fits_of(memory, series, settings).fits:
        raise InputError("There is no fit yet. Load a table, and let the fit finish.")
    return memory, series, settings


def _hand_over(
    request: Request, service: Service, deliver: Callable[[Scenario, Fit], Reply]
) -> Reply:
    """A failed check goes with the scenario, so the checks come first if they are not done."""
    (memory, series, settings), market = _fitted(request), MARKET.typed(request)
    fit = memory.fits[law := settings.growth]
    if missing := missing_inputs(fit, series, market):
        raise InputError(
            Problem(f"{'fit' if key == 'sigma' else 'market'}.{key}", f"{why} Enter it here.")
            for key, (why, _) in missing.items()
        )
    if memory.simulated and market.name == Market().name:
        market = market.model_copy(update={"name": "Simulated example"})
    if not fitting.is_unchecked(memory, law):
        return deliver(memory.result(law, series).scenario(**dict(market)), fit)

    def work(progress: Progress) -> Reply:
        checked = fitting.check(replace(memory, working_on=""), series, settings, progress)
        reply = deliver(checked.result(law, series).scenario(**dict(market)), fit)
        reply.memory, reply.again = checked.text(), not reply.go_to
        return reply

    return jobs.start(work, request, service)


def _open(request: Request, service: Service) -> Reply:
    # The page's own settings go along, so that coming back to it finds the same fit.
    own = ("fit.", "market.", *READING_KEYS)
    usual = FIT.in_address(FitSettings()) | MARKET.in_address(Market())
    kept = {
        k: text for k, text in request.query.items() if k.startswith(own) and text != usual.get(k)
    }
    path = "/advice" if request.value == "advice" else "/"

    def deliver(scenario: Scenario, fit: Fit) -> Reply:
        held = {"s": scenario_to_link(scenario), "seas": cases_text(interval_cases(fit))}
        query = urlencode(held | kept, safe=",")
        return Reply(go_to=f"{path}?{query}")

    return _hand_over(request, service, deliver)


def _save(request: Request, service: Service) -> Reply:
    def deliver(scenario: Scenario, _fit: Fit) -> Reply:
        (reply := Reply()).offer(file_name(scenario, ".toml"), scenario_to_toml(scenario))
        return reply

    return _hand_over(request, service, deliver)


def _download(request: Request, _service: Service) -> Reply:
    (memory, series, settings), reply = _fitted(request), Reply()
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
    "believe": _believe,
    "first-year": _first_year,
    "open": _open,
    "save": _save,
    "download": _download,
}
