"""The table and its fits, which the browser tab holds so that the server keeps no upload."""

import hashlib
from dataclasses import dataclass, field

from pydantic import TypeAdapter, ValidationError

from harvest_core.errors import InputError
from harvest_core.fitting import Fit
from harvest_core.fitting.reading import Column, Sheet, assign_roles, extracts_of
from harvest_core.fitting.reading.roles import ROLES
from harvest_core.installation import source_digest

from ...controls import under
from ...page import MAX_MEMORY, Request


@dataclass
class Memory:
    sheets: list[Sheet] = field(default_factory=list)
    simulated: bool = False
    fits: dict[str, Fit] = field(default_factory=dict)  # by growth law
    fitted_with: str = ""  # a digest of all that the fits depend on

    def text(self) -> str:
        text = _FORMAT.dump_json(self).decode()
        # Half the room is left for the fits.
        if len(text) > MAX_MEMORY / (1 if self.fits else 2):
            raise InputError(
                "The table holds too much text. Keep only the columns that are needed."
            )
        return text

    def columns(self, request: Request) -> tuple[list[Column], list[str]]:
        """With the roles that the user chose, which are in the address."""
        extracts, picked = extracts_of(self.sheets), under("role-", request.query)
        columns, notes = assign_roles(extracts, {})
        if not picked:
            return columns, notes
        # Unlike the command's flags, a list here speaks for its own column alone.
        roles = {str(c.number): picked.get(str(c.number), c.role) for c in columns}
        return assign_roles(
            extracts, {n: role if role in ROLES else "ignore" for n, role in roles.items()}
        )


_FORMAT = TypeAdapter(Memory)


def memory_in(request: Request) -> Memory:
    try:
        return _FORMAT.validate_json(request.memory or "{}")
    except ValidationError:
        return Memory()


def digest(*inputs: object) -> str:
    return hashlib.sha256(repr((source_digest(), inputs)).encode()).hexdigest()
