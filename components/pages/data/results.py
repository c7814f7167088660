"""Showing what was read, fitting it, and handing the stock to Compare."""

from dataclasses import replace
from urllib.parse import urlencode

import orjson

from harvest_core.compute.service import Service
from harvest_core.errors import InputError, Problem
from harvest_core.fitting import CatchSeries, Fit, FitSettings, Market, fit_stock, scenario_from_fit
from harvest_core.fitting.example import EXAMPLE_CAPACITY, EXAMPLE_GROWTH, EXAMPLE_SIGMA
from harvest_core.fitting.export import interval_seas, missing_inputs
from harvest_core.fitting.settings import FITTED_LAWS
from harvest_core.presentation import fit as words
from harvest_core.presentation.figures import fit as figures
from harvest_core.presentation.finding import Finding
from harvest_core.presentation.spreadsheets import csv_text
from harvest_core.progress import Progress, part_of
from harvest_core.scenario import Scenario, scenario_to_link, scenario_to_toml

from ... import jobs
from ...page import Handler, Reply, Request, file_name
from ...settings import Settings
from .memory import Memory, digest, memory_in
from .table import READING_KEYS, held_series, show_table

FIT, MARKET = Settings(FitSettings, "fit."), Settings(Market, "market.")
_TABS = {"fit": "Fit", "residuals": "Residuals", "biomass": "Biomass", "kobe": "Kobe history"}
_OF_A_FIT = ("numbers", "tabs", "charts", "progress")
_SIMULATED = (
    f"This is a simulated example, not a real stock. The truth is logistic, with r = "
    f"{EXAMPLE_GROWTH.r}, K = {EXAMPLE_CAPACITY:,.0f} t and σ = {EXAMPLE_SIGMA}."
)


def _inputs(series: CatchSeries, settings: FitSettings) -> str:
    numbers = [values.tolist() for values in (series.catch, *series.indices.values())]
    return digest(numbers, list(series.indices), settings.model_dump(exclude={"growth", "decimal"}))


def _update(request: Request, service: Service) -> Reply:
    service.jobs.forget(request.job)
    reply, memory = Reply(errors={}, stale=False, job=""), memory_in(request)
    reply.html = dict.fromkeys(_OF_A_FIT, "")
    settings, market = FIT.read(request, reply), MARKET.read(request, reply)
    series = show_table(request, reply, memory, settings.decimal, market.catch_unit)
    if series is None:
        return reply
    reply.draw("data", [figures.data_chart(series)])
    if memory.fitted_with == _inputs(series, settings):
        return _show(request, reply, memory, series, settings.growth)

    def work(progress: Progress) -> Reply:
        fits = {
            law: fit_stock(
                series,
                settings.model_copy(update={"growth": law}),
                progress=part_of(progress, n / 2, (n + 1) / 2),
            )
            for n, law in enumerate(FITTED_LAWS)
        }
        fitted = replace(memory, fits=fits, fitted_with=_inputs(series, settings))
        return _show(request, Reply(memory=fitted.text()), fitted, series, settings.growth)

    reply.tell(
        Finding("The table is read, but not fitted yet.", words.understood(series)), series.notes
    )
    return jobs.start(work, request, service, reply)


def _show(request: Request, reply: Reply, memory: Memory, series: CatchSeries, law: str) -> Reply:
    fit = memory.fits[law]
    finding = words.finding(fit, series)
    notes = [
        *fit.warnings,
        *[_SIMULATED] * memory.simulated,
        *series.notes,
        *words.notes(fit, memory.fits.values()),
    ]
    reply.tell(replace(finding, detail=f"{finding.detail} Read: {words.understood(series)}"), notes)
    reply.show("numbers", "parts.grid", grid=words.grid(memory.fits))
    chart = {
        "fit": lambda: figures.fit_chart(fit, series),
        "residuals": lambda: figures.residual_chart(fit, series),
        "biomass": lambda: figures.biomass_chart(memory.fits, series),
        "kobe": lambda: figures.kobe_chart(fit, series),
    }[reply.tabs(request, "fit-tab", _TABS)]()
    reply.draw("charts", [chart])
    return reply


def _fitted(request: Request) -> tuple[Fit, CatchSeries]:
    memory, settings = memory_in(request), FIT.typed(request)
    unit = MARKET.read(request, Reply()).catch_unit
    series = held_series(request, memory, settings.decimal, unit)
    if series is not None and memory.fitted_with == _inputs(series, settings):
        return memory.fits[settings.growth], series
    raise InputError("There is no fit yet. Load a table, and let the fit finish.")


def _scenario(request: Request) -> tuple[Scenario, Fit]:
    (fit, series), market = _fitted(request), MARKET.typed(request)
    if missing := missing_inputs(fit, series, market):
        raise InputError(
            Problem(f"{'fit' if key == 'sigma' else 'market'}.{key}", f"{why} Enter it here.")
            for key, (why, _) in missing.items()
        )
    if memory_in(request).simulated and market.name == Market().name:
        market = market.model_copy(update={"name": "Simulated example"})
    return scenario_from_fit(fit, series, market), fit


def _open(request: Request, _service: Service) -> Reply:
    scenario, fit = _scenario(request)
    seas = orjson.dumps([sea.model_dump(exclude_defaults=True) for sea in interval_seas(fit)])
    # The page's own settings go along, so that coming back to it finds the same fit.
    own = ("fit.", "market.", *READING_KEYS)
    kept = {key: text for key, text in request.query.items() if key.startswith(own)}
    return Reply(go_to="/?" + urlencode({"s": scenario_to_link(scenario), "seas": seas, **kept}))


def _save(request: Request, _service: Service) -> Reply:
    (scenario, _), reply = _scenario(request), Reply()
    reply.offer(file_name(scenario, ".toml"), scenario_to_toml(scenario))
    return reply


def _download(request: Request, _service: Service) -> Reply:
    (reply := Reply()).offer(
        "fitted-history.csv", csv_text(words.history_records(*_fitted(request)))
    )
    return reply


ACTIONS: dict[str, Handler] = {"": _update, "open": _open, "save": _save, "download": _download}
