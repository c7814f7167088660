"""A page's own settings: a declared table that lives in the controls and in the address."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic

from harvest_core.errors import InputError
from harvest_core.scenario import Scenario
from harvest_core.scenario.validation import AnyTable, table_from_dict

from .controls import texts_of, under
from .page import Query, Reply, Request
from .units import with_units

# An address drops keys without a value, so an empty box is written as this.
_EMPTY = "-"


@dataclass(frozen=True)
class Settings(Generic[AnyTable]):
    table: type[AnyTable]
    prefix: str
    usual: AnyTable | None = None  # in the place of the table's own defaults
    brief: bool = False  # whether the address leaves out defaults, to make room for a long scenario

    def linked(self, query: Query, scenario: Scenario | None = None) -> AnyTable:
        """What the address holds, with defaults for the rest. `scenario` converts any units."""
        held = under(self.prefix, query)
        texts = {key: "" if text == _EMPTY else text for key, text in held.items()}
        return self._table((self.usual.model_dump() if self.usual else {}) | texts, scenario)

    def texts(self, value: AnyTable, scenario: Scenario | None = None) -> dict[str, str]:
        return texts_of(value, self.prefix, scenario.conversions if scenario else None)

    def in_address(self, value: AnyTable) -> dict[str, str]:
        texts = self.texts(value)
        if not self.brief:
            return {key: text or _EMPTY for key, text in texts.items()}
        plain, usual = self.texts(self.table()), self.texts(self.usual or self.table())
        return {
            k: "" if text == plain[k] == usual[k] else text or _EMPTY for k, text in texts.items()
        }

    def typed(self, request: Request, scenario: Scenario | None = None) -> AnyTable:
        return self._table(with_units(under(self.prefix, request.fields)), scenario)

    def _table(self, values: Mapping[str, object], scenario: Scenario | None) -> AnyTable:
        table = table_from_dict(self.table, values, self.prefix)
        return scenario.converted(table, self.prefix) if scenario else table

    def read(self, request: Request, reply: Reply, scenario: Scenario | None = None) -> AnyTable:
        """What the controls hold, put into the address; if it is refused, the last good value."""
        try:
            value = self.typed(request, scenario)
        except InputError as error:
            reply.refuse(error)
            return self.linked(request.query, scenario)
        reply.query |= self.in_address(value)
        if scenario:
            reply.echo(value, self.prefix, scenario, request)
        return value
