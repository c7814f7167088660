"""Getting a table onto the page, and picking its sheets and stock. A refusal changes nothing."""

from dataclasses import replace

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.fitting import KNOWABLE, TEMPLATE, FitSettings, Market, example_csv
from harvest_core.reading import Sheet, listed, select, sheets_of

from ...page import Handler, Reply, Request, Upload
from .market import MARKET
from .memory import Memory, digest, memory_in
from .results import FIT
from .table import READING_KEYS

_MOST_HELD = 150_000  # characters of sheets
_ABOUT_THE_STOCK = (
    *(f"fit.{name}{end}" for name in KNOWABLE for end in ("", "_cv")),
    *(f"fit.{name}" for name in ("state", "today", "today_cv", "resilience", "creep")),
    "fit.index_time",
    "fit.decimal",
)


def _sheets(files: list[Upload]) -> list[Sheet]:
    return [sheet for file in files for sheet in sheets_of(file.name, file.content())]


def _selected(memory: Memory, files: list[Upload], held: list[Sheet]) -> Memory:
    """`memory`, with the selection from the sheets held and those of the files."""
    sheets = [*held, *_sheets(files)]
    memory = replace(memory, selection=select(sheets, memory.choices), fits={}, fitted_with="")
    size = 0
    for _, cells in (row for sheet in sheets for row in sheet.rows):
        if (size := size + 10 + sum(len(cell) + 3 for cell in cells)) > _MOST_HELD and files:
            sent = {file.name: digest(file.base64) for file in files}
            return replace(memory, sheets=held, large_files=sent)
    return replace(memory, sheets=sheets, large_files={})


def _read(memory: Memory, request: Request) -> Memory:
    try:
        return _selected(memory, request.files, memory.sheets)
    except InputError as error:
        raise InputError(f"{error}\nThe page is as it was.") from None


def _check_sent_again(memory: Memory, request: Request) -> None:
    sent = {file.name: digest(file.base64) for file in request.files}
    if lacking := [name for name, known in memory.large_files.items() if sent.get(name) != known]:
        raise InputError(
            f"The page no longer holds all of {listed(lacking)}, which is large. Load it again "
            "with Choose a file."
        )


def _hold(memory: Memory, request: Request, *, another_fishery: bool) -> Reply:
    """Columns may have moved, so what was said about them is forgotten."""
    reply = Reply(memory=memory.text(), again=True)
    reply.query = {key: "" for key in request.query if key.startswith(READING_KEYS)}
    if another_fishery:
        reply.texts = MARKET.texts(Market())
        # What was typed before any table was loaded is meant for this one.
        if memory_in(request).selection.extracts:
            usual = FIT.texts(FitSettings())
            reply.texts |= {key: usual[key] for key in _ABOUT_THE_STOCK}
        reply.query |= dict.fromkeys(reply.texts, "")
    return reply


def _emptied(request: Request) -> Memory:
    """For another table. The fishery that the last one found is not forgotten."""
    return Memory(adoption=replace(memory_in(request).adoption, data=""))


def _load(request: Request, _service: Service) -> Reply:
    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    memory = _read(_emptied(request), request)
    return _hold(memory, request, another_fishery=True)


def _add(request: Request, service: Service) -> Reply:
    held = memory_in(request)
    if held.simulated or not held.selection.extracts or not request.files:
        return _load(request, service)
    _check_sent_again(held, request)
    # The new file's sheets are not among those that were picked.
    held.picks.pop("sheet", None)
    memory = _read(held, request)
    return _hold(memory, request, another_fishery=False)


def _repick(held: Memory, request: Request, *, another_fishery: bool) -> Reply:
    _check_sent_again(held, request)
    memory = _read(held, request)
    return _hold(memory, request, another_fishery=another_fishery)


def _pick(request: Request, _service: Service) -> Reply:
    """The value is the numbers of a question and of its answer."""
    held = memory_in(request)
    offered = {
        f"{q}-{a}": (question, answer)
        for q, question in enumerate(held.selection.questions)
        for a, answer in enumerate(question.answers)
    }
    if request.value not in offered:
        raise InputError("That choice is no longer on the page. Choose again.")
    question, answer = offered[request.value]
    if question.key in ("sheet", "stock"):
        # Another stock may lack the rows that were picked for this one.
        kept = {k: f for k, f in held.picks.items() if k == "sheet" or f[0][0] == "sum"}
        held.picks = kept if question.key == "stock" else {}
    held.picks[question.key] = answer.flags
    return _repick(held, request, another_fishery=question.chosen is not None)


def _toggle_sheet(request: Request, _service: Service) -> Reply:
    held = memory_in(request)
    sheets = held.selection.sheets
    titles = [title for title, used in sheets.items() if used != (title == request.value)]
    if not titles:
        raise InputError("One sheet at least must be used. Add another first.")
    held.picks = {"sheet": [("sheet", title) for title in titles]}
    return _repick(held, request, another_fishery=False)


def _example(request: Request, _service: Service) -> Reply:
    sheets = sheets_of("Simulated example", example_csv().encode())
    return _hold(
        _selected(replace(_emptied(request), simulated=True), [], sheets),
        request,
        another_fishery=True,
    )


def _clear(request: Request, _service: Service) -> Reply:
    return _hold(Memory(), request, another_fishery=True)


def _template(_request: Request, _service: Service) -> Reply:
    (reply := Reply()).offer("catch-template.csv", TEMPLATE)
    return reply


ACTIONS: dict[str, Handler] = {
    "load": _load,
    "add": _add,
    "pick": _pick,
    "sheet": _toggle_sheet,
    "example": _example,
    "clear": _clear,
    "template": _template,
}
