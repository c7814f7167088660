"""Getting a table onto the page. One that cannot be read changes nothing."""

from harvest_core.compute.service import Service
from harvest_core.errors import InputError
from harvest_core.fitting.example import TEMPLATE, example_csv
from harvest_core.fitting.reading import Sheet, extracts_of, sheets_of

from ...page import Handler, Reply, Request
from .memory import Memory, memory_in

_MOST_SHEETS = 24


def _hold(memory: Memory, request: Request) -> Reply:
    forgotten = {key: "" for key in request.query if key.startswith("role-")}
    return Reply(memory=memory.text(), query=forgotten, again=True)


def _uploaded(request: Request, service: Service) -> list[Sheet]:
    def read() -> list[Sheet]:
        try:
            sheets = [s for file in request.files for s in sheets_of(file.name, file.content())]
            extracts_of(sheets)
        except InputError as error:
            raise InputError(f"{error}\nIt was not loaded, so the page is as it was.") from None
        return sheets

    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    # A workbook can take seconds to unpack.
    return service.run(read, heavy=any(file.base64.startswith("UEsD") for file in request.files))


def _load(request: Request, service: Service) -> Reply:
    return _hold(Memory(_uploaded(request, service)), request)


def _add(request: Request, service: Service) -> Reply:
    held = memory_in(request)
    sheets = [*held.sheets * (not held.simulated), *_uploaded(request, service)]
    return _hold(Memory(sheets[-_MOST_SHEETS:]), request)


def _example(request: Request, _service: Service) -> Reply:
    return _hold(
        Memory(sheets_of("Simulated example", example_csv().encode()), simulated=True), request
    )


def _clear(request: Request, _service: Service) -> Reply:
    return _hold(Memory(), request)


def _template(_request: Request, _service: Service) -> Reply:
    (reply := Reply()).offer("catch-template.csv", TEMPLATE)
    return reply


ACTIONS: dict[str, Handler] = {
    "load": _load,
    "add": _add,
    "example": _example,
    "clear": _clear,
    "template": _template,
}
