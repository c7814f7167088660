"""The table and its fits, which the browser tab holds so that the server keeps no upload."""

import hashlib
from dataclasses import dataclass, field, replace

from pydantic import TypeAdapter, ValidationError

from harvest_core.errors import InputError
from harvest_core.fitting import CatchSeries, Checklist, Fit, Market
from harvest_core.presentation.fit import FitResult
from harvest_core.support import source_digest

from ...page import MAX_MEMORY, Request
from ...widgets.held_table import HeldTable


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
    table: HeldTable = field(default_factory=HeldTable)
    simulated: bool = False
    fits: dict[str, Fit] = field(default_factory=dict)  # by growth law
    checks: dict[str, Checklist] = field(default_factory=dict)  # likewise
    better_laws: dict[str, str] = field(default_factory=dict)  # likewise
    working_on: str = ""  # what this tab's job is doing
    fitted_with: str = ""  # a digest of all that the fits depend on
    adoption: Adoption = Adoption()
    # For an update: the links of its `Refits` by name, and a digest of what they depend on.
    refits: dict[str, str] = field(default_factory=dict)
    refitted_with: str = ""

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

    def with_table(self, table: HeldTable) -> "Memory":
        """Other rows may be more, and need the room that the fits take."""
        if table.selection == self.table.selection:
            return replace(self, table=table)
        return replace(self, table=table, fits={}, checks={}, fitted_with="")


_FORMAT = TypeAdapter(Memory)


def memory_in(request: Request) -> Memory:
    try:
        return _FORMAT.validate_json(request.memory or "{}")
    except ValidationError:
        return Memory()


def digest(*inputs: object) -> str:
    return hashlib.sha256(repr((source_digest(), inputs)).encode()).hexdigest()
