"""Scenarios and results in and out: presets, TOML, CSV and the report."""

from harvest_core.compute.service import Service, check_page_limits
from harvest_core.errors import InputError
from harvest_core.presentation.report import report_html
from harvest_core.presentation.spreadsheets import csv_text, series_records, table_records
from harvest_core.scenario import Scenario, scenario_from_toml, scenario_to_toml
from harvest_core.scenario.parameters import quoted

from ... import conditions
from ...controls import fresh
from ...fishery import replaced_by
from ...page import Handler, Reply, Request, comparison_of, file_name, scenario_in
from .form import scenario_texts
from .panel import presets, scenario_controls
from .time_tab import sample_path


def _load(scenario: Scenario, request: Request) -> Reply:
    return Reply(
        fields=scenario_texts(scenario),
        query=replaced_by(scenario, request.query),
        undoable=True,
        html={"tuned": ""},
        props={"scenario-controls": {"children": fresh(scenario_controls(scenario))}},
    )


def _preset(request: Request, _service: Service) -> Reply:
    if request.value not in presets():
        raise InputError(f"There is no preset {quoted(request.value)}.")
    return _load(presets()[request.value], request)


def _open(request: Request, _service: Service) -> Reply:
    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    file = request.files[0]
    try:
        scenario = scenario_from_toml(file.content())
        check_page_limits(scenario)
    except InputError as error:
        raise InputError(
            f"{quoted(file.name)} was not opened, and nothing changed.\n{error}"
        ) from None
    return _load(scenario, request)


def download(request: Request, service: Service) -> Reply:
    """Always of the result on the screen, whose scenario the address holds."""
    scenario, reply = scenario_in(request.query), Reply()
    if request.value == "scenario":
        reply.offer(file_name(scenario, ".toml"), scenario_to_toml(scenario))
        return reply
    comparison = comparison_of(scenario, service, True if request.value == "series" else "yearly")
    if request.value == "report":
        report = report_html(comparison, service.cache)
        reply.offer(file_name(scenario, "-report.html"), report)
    elif request.value == "series":
        records = series_records(comparison, sample_path(request))
        reply.offer(file_name(scenario, "-series.csv"), csv_text(records))
    else:
        reply.offer(file_name(scenario, "-table.csv"), csv_text(table_records(comparison)))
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
    "download": download,
}
