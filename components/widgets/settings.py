"""A page's own settings: a declared table that lives in the controls and in the address."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic

from harvest_core.errors import InputError
from harvest_core.scenario import AnyTable, Scenario, Several, listed, table_from_dict
from harvest_core.scenario.schema import parameters

from ..page import Query, Reply, Request
from .controls import texts_of, under
from .stops import text_of
from .units import with_units

# An address drops keys without a value, so an empty box is written as this.
EMPTY = "-"


@dataclass(frozen=True)
class Settings(Generic[AnyTable]):
    table: type[AnyTable]
    prefix: str
    usual: AnyTable | None = None  # in the place of the table's own defaults
    brief: bool = False  # whether the address leaves out defaults, to make room for a long scenario
    retired: tuple[str, ...] = ()  # keys that older links may hold

    def linked(self, query: Query, scenario: Scenario | None = None) -> AnyTable:
        """What the address holds, with defaults for the rest. `scenario` converts any units."""
        held = under(self.prefix, query)
        known = (key for key in held if key not in self.retired)
        texts = {key: "" if held[key] == EMPTY else held[key] for key in known}
        return self._table((self.usual.model_dump() if self.usual else {}) | texts, scenario)

    def texts(self, value: AnyTable, scenario: Scenario | None = None) -> dict[str, str]:
        return texts_of(value, self.prefix, scenario.conversions if scenario else None)

    def in_address(self, value: AnyTable) -> dict[str, str]:
        texts = self.texts(value)
        if not self.brief:
            return {key: text or EMPTY for key, text in texts.items()}
        plain = self.texts(self.table())
        usual = self.texts(self.usual or self.table())
        return {
            k: "" if text == plain[k] == usual[k] else text or EMPTY for k, text in texts.items()
        }

    def typed(self, request: Request, scenario: Scenario | None = None) -> AnyTable:
        texts = with_units(under(self.prefix, request.fields))
        lists = {key: listed(texts[key]) for key in self._lists() if key in texts}
        return self._table({**texts, **lists}, scenario)

    def shown(self, request: Request, scenario: Scenario | None = None) -> AnyTable:
        """What the controls hold, or the address if the request has none. It may be refused."""
        if under(self.prefix, request.fields):
            return self.typed(request, scenario)
        return self.linked(request.query, scenario)

    def _lists(self) -> list[str]:
        """The keys of the boxes that take several plain numbers."""
        return [
            key for key, declared in parameters(self.table).items() if type(declared) is Several
        ]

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
        counted = {self.prefix + key: _in_words(getattr(value, key)) for key in self._lists()}
        reply.hints = (reply.hints or {}) | counted
        if scenario:
            reply.echo(value, self.prefix, scenario, request)
        return value


def _in_words(numbers: tuple[float, ...]) -> str:
    """A comma may be a decimal one or part two numbers, so say which it was taken for."""
    if len(numbers) == 1:
        return f"That is one value, {text_of(numbers[0])}. Put ; between several."
    return f"That is {len(numbers)} values: {'; '.join(map(text_of, numbers))}." if numbers else ""
