"""A page's own settings: a declared table that lives in the controls and in the address."""

from dataclasses import dataclass
from typing import Generic

from harvest_core.errors import InputError
from harvest_core.scenario.validation import AnyTable, table_from_dict

from .controls import texts_of, under
from .page import Query, Reply, Request

# An address drops keys without a value, so an empty box is written as this.
_EMPTY = "-"


@dataclass(frozen=True)
class Settings(Generic[AnyTable]):
    table: type[AnyTable]
    prefix: str
    usual: AnyTable | None = None  # in the place of the table's own defaults

    def linked(self, query: Query) -> AnyTable:
        """What the address holds, with defaults for the rest."""
        texts = {key: text * (text != _EMPTY) for key, text in under(self.prefix, query).items()}
        usual = self.usual.model_dump() if self.usual else {}
        return table_from_dict(self.table, usual | texts, self.prefix)

    def texts(self, value: AnyTable) -> dict[str, str]:
        return texts_of(value, self.prefix)

    def typed(self, request: Request) -> AnyTable:
        return table_from_dict(self.table, under(self.prefix, request.fields), self.prefix)

    def read(self, request: Request, reply: Reply) -> AnyTable:
        """What the controls hold, put into the address; if it is refused, the last good value."""
        try:
            value = self.typed(request)
        except InputError as error:
            reply.refuse(error)
            return self.linked(request.query)
        reply.query |= {key: text or _EMPTY for key, text in self.texts(value).items()}
        return value
