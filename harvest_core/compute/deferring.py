"""The server's cache, which leaves the writing of cheap results until there is a lull."""

import math
import threading
import time
from collections import OrderedDict
from pathlib import Path

from .cache import ResultCache

_CHEAP_SECONDS = 0.05
_LULL_SECONDS = 0.5
_MOST_BYTES = 48e6


class DeferringCache(ResultCache):
    """Writing takes a tenth of a comparison's time, and most of a drag is never asked for again.

    So cheap results wait in memory, and if no lull comes the oldest are dropped unwritten.
    """

    def __init__(self, folder: Path | None = None, megabytes: float | None = None) -> None:
        super().__init__(folder, megabytes)
        self._unwritten: OrderedDict[str, bytes] = OrderedDict()
        self._bytes = 0
        self._added_at = 0.0
        self._guard = threading.Lock()
        self._writer: threading.Thread | None = None

    def _get(self, name: str) -> bytes | None:
        return self._unwritten.get(name) or super()._get(name)

    def _set(self, name: str, content: bytes, seconds: float) -> None:
        if seconds > _CHEAP_SECONDS:
            super()._set(name, content, seconds)
            return
        with self._guard:
            self._drop(name)
            self._unwritten[name], self._added_at = content, time.monotonic()
            self._bytes += len(content)
            while self._bytes > _MOST_BYTES:
                self._drop(next(iter(self._unwritten)))
            if self._writer is None or not self._writer.is_alive():
                self._writer = threading.Thread(target=self._write_in_lulls, daemon=True)
                self._writer.start()

    def _drop(self, name: str) -> None:
        self._bytes -= len(self._unwritten.pop(name, b""))

    def _write_in_lulls(self) -> None:
        while True:
            while (early := self._added_at + _LULL_SECONDS - time.monotonic()) > 0:
                time.sleep(early)
            with self._guard:
                if not self._unwritten:
                    self._writer = None
                    break
                name, content = next(reversed(self._unwritten.items()))
            with self._forgiving():
                super()._set(name, content, math.inf)
            with self._guard:
                self._drop(name)
        self.disconnect()
