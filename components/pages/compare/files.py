"""Scenarios and results in and out: presets, TOML, CSV and the report."""

from urllib.parse import urlencode

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.brief import report_html
from harvest_core.presentation.common import csv_text
from harvest_core.presentation.compare import page_records, series_records
from harvest_core.scenario import Scenario, quoted

from ...fishery import replaced_by, save
from ...page import (
    Handler,
    Reply,
    Request,
    comparison_of,
    file_name,
    scenario_in,
    scenario_uploaded,
)
from ...widgets import conditions
from ...widgets.controls import fresh
from . import table, tuning
from .form import read_scenario, scenario_texts
from .panel import OWN_DATA, presets, scenario_controls
from .time_tab import sample_path


def _load(scenario: Scenario, request: Request) -> Reply:
    reply = Reply(query=replaced_by(scenario, request.query), html={"tuned": ""})
    kept = {key: text for key, text in request.fields.items() if key == tuning.AIM}
    tuning_texts = tuning.texts(scenario, {}) | kept
    reply.fields = scenario_texts(scenario) | tuning_texts
    controls = scenario_controls(scenario, tuning_texts)
    reply.props = {"scenario-controls": {"children": fresh(controls)}}
    reply.allow_undo(f"The fishery is now {scenario.name}.")
    return reply


def _preset(request: Request, _service: Service) -> Reply:
    if request.value in OWN_DATA:
        return Reply(go_to=f"{request.value}?{urlencode(request.query)}")
    if request.value not in presets():
        raise InputError(f"There is no preset {quoted(request.value)}.")
    return _load(presets()[request.value], request)


def _open(request: Request, _service: Service) -> Reply:
    return _load(scenario_uploaded(request), request)


def download(request: Request, service: Service) -> Reply:
    """Of what the controls show, so it is refused while one of them is."""
    linked = scenario_in(request.query)
    scenario = read_scenario(request.fields, linked) if request.fields else linked
    if (what := request.value) == "scenario":
        return save(scenario)
    reply = Reply()
    comparison = comparison_of(scenario, service, True if what == "series" else "yearly")
    if what == "report":
        reply.offer(file_name(scenario, "-report.html"), report_html(comparison, service.cache))
    elif what == "series":
        records = series_records(comparison, sample_path(request))
        reply.offer(file_name(scenario, "-series.csv"), csv_text(records))
    else:
        pinned = table.pinned_in(request, lambda one: comparison_of(one, service))
        if what == "shown":
            content = table.as_shown(request, comparison, pinned)
            reply.offer(file_name(scenario, "-table-as-shown.csv"), content)
        else:
            content = csv_text(page_records(comparison, pinned))
            reply.offer(file_name(scenario, "-table.csv"), content)
    return reply


def _set(request: Request, _service: Service) -> Reply:
    """A button that stands for typing one value, given as key=value."""
    key, _, text = request.value.partition("=")
    return Reply(texts={key: text} if key in request.fields else None)


def _conditions(request: Request, _service: Service) -> Reply:
    reply = Reply()
    reply.texts = {conditions.KEY: conditions.flipped(request, reply)}
    return reply


ACTIONS: dict[str, Handler] = {
    "conditions": _conditions,
    "set": _set,
    "preset": _preset,
    "open": _open,
    "open-file": _open,
    "save": download,
    "download": download,
}
