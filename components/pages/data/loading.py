"""Getting a table onto the page, and changing how it is read. A refusal changes nothing."""

from collections.abc import Sequence
from dataclasses import replace

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.fitting import (
    KNOWABLE,
    TEMPLATE,
    FitSettings,
    Market,
    example_csv,
    is_the_same_stock,
)
from harvest_core.reading import Choices, Selection, Sheet, interpret, recalled, select, sheets_of
from harvest_core.scenario import Scenario

from ...page import Handler, Reply, Request, scenario_in
from ...widgets.held_table import HeldTable, Select, change_in
from .market import MARKET
from .memory import Memory, memory_in
from .results import FIT
from .table import reading_of

_MOST_QUESTIONS = 4
_ABOUT_THE_STOCK = (
    *(f"fit.{name}{end}" for name in KNOWABLE for end in ("", "_cv")),
    *(f"fit.{name}" for name in ("state", "today", "today_cv", "resilience", "creep")),
    "fit.index_time",
    "fit.decimal",
)


def _as_stated(sheets: Sequence[Sheet], choices: Choices) -> tuple[Selection, Choices]:
    return select(sheets, choices), choices


def _as_saved(fishery: Scenario) -> Select:
    """With the fishery's own reading, if that finds its catches in the sheets."""

    def selected(sheets: Sequence[Sheet], choices: Choices) -> tuple[Selection, Choices]:
        if fishery.history.reading:
            found = recalled(sheets, choices, fishery.history.reading)
            if _finds_its_catches(fishery, *found):
                return found
        return _as_stated(sheets, choices)

    return selected


def _finds_its_catches(fishery: Scenario, selection: Selection, choices: Choices) -> bool:
    """By the first answer to whatever a new year or a new column raises."""
    choices = replace(choices, catches_alone=True)
    for _ in range(0 if selection.questions else _MOST_QUESTIONS):
        reading = interpret(selection, choices)
        if not reading.questions:
            return bool(reading.series and is_the_same_stock(fishery, reading.series))
        choices = choices.revised(f for one in reading.questions for f in one.answers[0].flags)
    return False


def _hold(memory: Memory, request: Request, *, another_fishery: bool) -> Reply:
    reply = Reply(memory=memory.text(), again=True)
    if another_fishery:
        reply.texts = MARKET.texts(Market())
        # What was typed before any table was loaded is meant for this one.
        if memory_in(request).table.loaded:
            usual = FIT.texts(FitSettings())
            reply.texts |= {key: usual[key] for key in _ABOUT_THE_STOCK}
        reply.query |= dict.fromkeys(reply.texts, "")
    return reply


def _with_another(table: HeldTable, request: Request, *, simulated: bool = False) -> Reply:
    """The fishery that the last table found is not forgotten."""
    adoption = replace(memory_in(request).adoption, data="")
    memory = Memory(table=table, simulated=simulated, adoption=adoption)
    return _hold(memory, request, another_fishery=True)


def _load(request: Request, _service: Service) -> Reply:
    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    table = HeldTable().with_files(request.files, _as_saved(scenario_in(request.query)))
    return _with_another(table, request)


def _add(request: Request, service: Service) -> Reply:
    held = memory_in(request)
    if held.simulated or not held.table.loaded or not request.files:
        return _load(request, service)
    table = held.table.with_files(request.files, _as_saved(scenario_in(request.query)))
    return _hold(held.with_table(table), request, another_fishery=False)


def _change(request: Request, _service: Service) -> Reply:
    held = memory_in(request)
    change = change_in(request)
    if not held.table.loaded:
        raise InputError("The table is no longer on the page. Load it again.")
    if units := [unit for flag, unit in change.add if flag == "catch-unit"]:
        return Reply(texts={"market.catch_unit": units[0]}, again=True)
    table = held.table.changed(change, reading_of(held.table), request.files, _as_stated)
    stocks = [{f for f in one.stated if f[0] == "stock"} for one in (held.table, table)]
    other = bool(stocks[0]) and stocks[0] != stocks[1]
    return _hold(held.with_table(table), request, another_fishery=other)


def _confirm(request: Request, _service: Service) -> Reply:
    held = memory_in(request)
    return Reply(memory=replace(held, table=held.table.accepted()).text(), again=True)


def _example(request: Request, _service: Service) -> Reply:
    sheets = sheets_of("Simulated example", example_csv().encode())
    return _with_another(HeldTable.of(sheets, _as_stated), request, simulated=True)


def _clear(request: Request, _service: Service) -> Reply:
    return _hold(Memory(), request, another_fishery=True)


def _template(_request: Request, _service: Service) -> Reply:
    (reply := Reply()).offer("catch-template.csv", TEMPLATE)
    return reply


ACTIONS: dict[str, Handler] = {
    "load": _load,
    "add": _add,
    "pick": _change,
    "state": _change,
    "confirm": _confirm,
    "example": _example,
    "clear": _clear,
    "template": _template,
}
