"""Results on disk, as plain bytes in SQLite. Whatever goes wrong here costs only time."""

import contextlib
import hashlib
import logging
import math
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, wait
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import numpy as np
from diskcache.core import DBNAME, MODE_RAW
from pydantic import TypeAdapter

from ..errors import BusyError, CancelledError, InputError
from ..support.arrays import Arrays
from ..support.budget import idle, stop_if_cancelled
from ..support.installation import cache_folder, results_digest
from .packing import pack, unpack

log = logging.getLogger(__name__)
Kept = TypeVar("Kept")

DEFAULT_MEGABYTES = 512
_OPEN_SECONDS = 2
_RETRY_SECONDS = 30
_CHECK_SECONDS = 0.25
_LOCKED = "it is locked, or very slow"


class _BytesOnly(diskcache.Disk):
    """diskcache unpickles whatever its database tells it to. This never does, nor opens a file."""

    def get(self, key: Any, raw: Any) -> Any:
        return key

    def store(self, value: bytes, read: bool, key: Any = None) -> tuple[int, int, None, bytes]:
        return 0, MODE_RAW, None, value

    def fetch(self, mode: int, filename: Any, value: Any, read: bool) -> bytes:
        if mode != MODE_RAW or not isinstance(value, bytes):
            raise ValueError("an entry is not plain bytes")
        return value

    def remove(self, file_path: Any) -> None:
        """Entries own no files."""


class ResultCache:
    """A `Memo` that survives restarts, and computes each key once however many ask at once.

    It lies in `folder`, and holds at most so many `megabytes`. Both default to the settings.
    """

    def __init__(self, folder: Path | None = None, megabytes: float | None = None) -> None:
        self.folder = (folder or cache_folder()) / "results"
        self._size_limit = int(1e6 * (megabytes or _megabytes_setting()))
        self._lock = threading.Lock()
        self._opening = threading.Lock()
        self._running: dict[str, Future[Arrays]] = {}
        self._disk: diskcache.Cache | None = None
        self._attempt: Future[diskcache.Cache] | None = None  # to open it
        self._retry_at = 0.0
        self._write_at = 0.0
        self._warned = False

    def __call__(self, key: Hashable, compute: Callable[[], Arrays], /) -> Arrays:
        name = _name_of(key)
        mine: Future[Arrays] = Future()
        while (first := self._claim(name, mine)) is not mine:
            if (shared := self._wait_for(first)) is not None:
                return shared
        try:
            arrays = self._read(name)
            if arrays is None:
                began = time.thread_time()
                arrays = compute()
                self._write(name, arrays, time.thread_time() - began)
        except BaseException as error:
            self._release(name).set_exception(error)
            raise
        self._release(name).set_result(arrays)
        return arrays

    def keep(self, key: object, kind: type[Kept], value: Kept) -> None:
        """Store plain data, or dataclasses of it, for `recall`."""
        content = _adapter(kind).dump_json(value)
        self._write(_name_of(key), {"json": np.frombuffer(content, np.uint8)})

    def recall(self, key: object, kind: type[Kept]) -> Kept | None:
        """What was kept, or None. It computes nothing and waits for nothing."""
        arrays = self._read(_name_of(key))
        return None if arrays is None else _adapter(kind).validate_json(arrays["json"].tobytes())

    def close(self) -> None:
        disk = self._disk
        self._disk = None
        if disk is not None:
            with contextlib.suppress(Exception):
                disk.close()

    def disconnect(self) -> None:
        """Close this thread's files until it next needs them. Its ending would not close them."""
        if (disk := self._disk) is not None:
            with contextlib.suppress(Exception):
                disk.close()

    def __contains__(self, key: Hashable) -> bool:
        with self._forgiving():
            return self._get(_name_of(key)) is not None
        return False

    def _wait_for(self, other: Future[Arrays]) -> Arrays | None:
        """None if the other computation was stopped, which is no reason for this one to stop."""
        self.disconnect()  # or a waiting class would use up the open files
        with idle():
            while not wait([other], _CHECK_SECONDS).done:
                stop_if_cancelled()
        with contextlib.suppress(CancelledError, BusyError):
            return other.result()
        return None

    def _claim(self, name: str, mine: Future[Arrays]) -> Future[Arrays]:
        with self._lock:
            return self._running.setdefault(name, mine)

    def _release(self, name: str) -> Future[Arrays]:
        with self._lock:
            return self._running.pop(name)

    def _read(self, name: str) -> Arrays | None:
        with self._forgiving():
            if (content := self._get(name)) is not None:
                return unpack(name, content)
        return None

    def _write(self, name: str, arrays: Arrays, seconds: float = math.inf) -> None:
        """`seconds` is what they took to compute."""
        with self._forgiving():
            self._set(name, pack(name, arrays), seconds)

    def _get(self, name: str) -> bytes | None:
        return None if (disk := self._open()) is None else disk.get(name)

    def _set(self, name: str, content: bytes, seconds: float) -> None:
        if time.monotonic() < self._write_at:
            return
        if (disk := self._open()) is not None and len(content) < self._size_limit / 4:
            disk.set(name, content)
            if disk.volume() > self._size_limit:
                disk.cull()

    def _open(self) -> diskcache.Cache | None:
        """None while the cache is passed by."""
        with self._opening:
            if time.monotonic() < self._retry_at:
                return None
            if self._disk is None:
                self._retry_at = time.monotonic() + _RETRY_SECONDS
                # diskcache's constructor waits a minute for a lock, whatever its timeout.
                if self._attempt is None:
                    self._attempt = Future()
                    threading.Thread(
                        target=self._connect, args=[self._attempt], daemon=True
                    ).start()
                if not wait([self._attempt], _OPEN_SECONDS).done:
                    raise TimeoutError(_LOCKED)
                attempt = self._attempt
                self._attempt = None
                self._disk = attempt.result()
                self._retry_at = 0.0
            return self._disk

    def _connect(self, attempt: Future[diskcache.Cache]) -> None:
        try:
            disk = diskcache.Cache(
                self.folder,
                timeout=1,
                disk=_BytesOnly,
                size_limit=self._size_limit,
                # A mapped file that someone truncates would crash the process.
                sqlite_mmap_size=0,
                sqlite_cache_size=64,
                sqlite_synchronous=0,
            )
            disk.close()  # only this thread's connection
        except Exception as error:
            attempt.set_exception(error)
        else:
            attempt.set_result(disk)

    @contextlib.contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not self._warned:
                self._warned = True
                why = _LOCKED if isinstance(error, diskcache.Timeout) else error
                log.warning("The cache in %s failed (%s). Computing without it.", self.folder, why)
            # A lock would cost every result another second. One on writing still lets us read.
            if isinstance(error, diskcache.Timeout):
                self._write_at = time.monotonic() + _RETRY_SECONDS
            elif getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                self._retry_at = time.monotonic() + _RETRY_SECONDS
            # SQLite raises this class itself, not a subclass, for a corrupt file.
            if type(error) is sqlite3.DatabaseError:
                self._discard()

    def _discard(self) -> None:
        self.close()
        with contextlib.suppress(OSError):
            for path in self.folder.glob(f"{DBNAME}*"):
                path.unlink()
            self._retry_at = 0.0


def _name_of(key: object) -> str:
    return hashlib.sha256(f"{results_digest()} {key!r}".encode()).hexdigest()


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def _megabytes_setting() -> float:
    text = os.environ.get("HARVEST_CACHE_MB") or str(DEFAULT_MEGABYTES)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f'HARVEST_CACHE_MB is "{text}". Set it to a whole number from 1 up.')
    return int(text)
