"""The table and its fits, which the browser tab holds so that the server keeps no upload."""

import hashlib
from dataclasses import dataclass, field

from pydantic import TypeAdapter, ValidationError

from harvest_core.errors import InputError
from harvest_core.fitting import CatchSeries, Checklist, Fit, Market
from harvest_core.presentation.fit import FitResult
from harvest_core.reading import Choices, Selection, Sheet
from harvest_core.support import source_digest

from ...page import MAX_MEMORY, Request


@dataclass(frozen=True)
class Adoption:
    """How the table's fit has become the current fishery."""

    data: str = ""  # a digest of the catches that this is about
    token: str = ""  # the address holds it while the current fishery comes from them
    before: str = ""  # the link of the fishery that they found
    updates: bool = False  # whether they update that one, or start afresh
    kept: bool | None = None  # `updates`, when the current fishery was made from these data
    # What was last put into the address.
    fit: str = ""
    checked: bool = False
    boxes: Market = field(default_factory=Market)  # what the market's boxes then held


@dataclass
class Memory:
    # Large files are too much to send with every request. Only the selection is held of them,
    # and the browser sends them again when another stock or sheet is picked.
    sheets: list[Sheet] = field(default_factory=list)
    simulated: bool = False
    fits: dict[str, Fit] = field(default_factory=dict)  # by growth law
    checks: dict[str, Checklist] = field(default_factory=dict)  # likewise
    better_laws: dict[str, str] = field(default_factory=dict)  # likewise
    working_on: str = ""  # what this tab's job is doing
    fitted_with: str = ""  # a digest of all that the fits depend on
    large_files: dict[str, str] = field(default_factory=dict)  # digests, by name
    picks: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # flags, by question
    selection: Selection = field(default_factory=Selection)
    adoption: Adoption = Adoption()

    def text(self) -> str:
        text = _FORMAT.dump_json(self).decode()
        # Half the room is left for the fits.
        if len(text) > MAX_MEMORY / (1 if self.fits else 2):
            raise InputError(
                "The table holds too much text. Keep only the columns that are needed."
            )
        return text

    def result(self, law: str, series: CatchSeries) -> FitResult:
        return FitResult(series, self.fits[law], self.checks.get(law))

    @property
    def choices(self) -> Choices:
        return Choices().with_flags(flag for flags in self.picks.values() for flag in flags)


_FORMAT = TypeAdapter(Memory)


def memory_in(request: Request) -> Memory:
    try:
        return _FORMAT.validate_json(request.memory or "{}")
    except ValidationError:
        return Memory()


def digest(*inputs: object) -> str:
    return hashlib.sha256(repr((source_digest(), inputs)).encode()).hexdigest()
