"""Where boards are kept: one SQLite file, which several servers may share."""

import contextlib
import logging
import secrets
import sqlite3
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

from pydantic import TypeAdapter

from ..scenario import scenario_from_link
from ..studies.game import Course, Game, GameSettings, Sea, course_of

log = logging.getLogger(__name__)

_LOCK_SECONDS = 3.0
_RETRY_SECONDS = 2.0
_FAULTS = (OSError, sqlite3.Error)


@dataclass(frozen=True)
class Student:
    """A name, and the effort of each year played, as a multiple of r/q."""

    name: str
    efforts: tuple[float, ...] = ()  # multiples of r/q, one for each year played


@dataclass(frozen=True)
class Board:
    """A change makes a new one, so it can be read without a lock."""

    code: str
    teacher: str  # the teacher's key
    opened: float  # in seconds since 1970
    link: str  # the fishery that is played
    settings: GameSettings
    students: dict[str, Student] = field(default_factory=dict)  # by their seat, which is secret
    sea: Sea | None = None  # if all fish one stock, of which `link` is a fleet's share

    @property
    def names(self) -> dict[str, str]:
        """The students', by seat."""
        return {seat: student.name for seat, student in self.students.items()}

    def course(self) -> Course:
        """Of its sea."""
        assert self.sea is not None
        return course_of(self.sea, fishery_at(self.link), self.settings)

    def game(self, efforts: tuple[float, ...] = ()) -> Game:
        """The game of a student who has chosen these `efforts`, as multiples of r/q."""
        return Game(fishery_at(self.link), self.settings, efforts)

    def is_taught_by(self, secret: str) -> bool:
        return secrets.compare_digest(secret.encode(errors="replace"), self.teacher.encode())


# From the board that a code has to the one that it is to have, where None is no board. It may be
# applied to a board that already has it, or that another server has changed since.
Change = Callable[[Board | None], Board | None]
_BOARD = TypeAdapter(Board)
# A class asks for the same board a hundred times a second.
_parsed = lru_cache(maxsize=4)(_BOARD.validate_json)
fishery_at = lru_cache(maxsize=16)(scenario_from_link)


class BoardStore:
    """Each change is one transaction, so servers that share the file overwrite nothing.

    A change that cannot be saved holds in memory. It is tried again every few seconds, on the
    board as the file then has it.

    Parameters
    ----------
    folder
        Made when the first board is opened.
    """

    def __init__(self, folder: Path) -> None:
        self._file = folder / "boards.db"
        self._lock = threading.RLock()
        self._seen: dict[str, Board] = {}  # as last read, with the unsaved changes
        self._unsaved: list[tuple[str, Change]] = []
        self._fault = ""
        self._retry: threading.Timer | None = None
        self._single_files: list[Path] = []
        with contextlib.suppress(OSError):
            for path in sorted(folder.glob("*.json")):
                self._take_over(path)

    def opened(self) -> dict[str, float]:
        """When each board was opened, by its code."""
        with self._lock:
            with self._reading() as database:
                if database:
                    found = dict(database.execute("SELECT code, opened FROM boards"))
                    self._seen = {code: one for code, one in self._seen.items() if code in found}
                    return found
            return {code: board.opened for code, board in self._seen.items()}

    def read(self, code: str) -> Board | None:
        with self._lock:
            with self._reading() as database:
                if database:
                    self._see(code, _load(database, code))
            return self._seen.get(code)

    def change(self, code: str, change: Change) -> Board | None:
        """Apply it, and return the new board."""
        with self._lock:
            if not self._unsaved:
                try:
                    self._save([(code, change)])
                    return self._seen.get(code)
                except _FAULTS as error:
                    log.warning("Boards cannot be saved (%s). They are kept in memory.", error)
                    self._failed(error)
            self._see(code, change(self._seen.get(code)))
            self._unsaved.append((code, change))
            return self._seen.get(code)

    def why_unsaved(self, code: str) -> str:
        """What keeps a board's latest changes from being saved; empty if they are saved."""
        with self._lock:
            return self._fault if any(code == other for other, _ in self._unsaved) else ""

    def save_the_rest(self) -> None:
        """Try again to save what could not be."""
        with self._lock:
            self._retry = None
            if not self._unsaved:
                return
            try:
                self._save(self._unsaved)
            except _FAULTS as error:
                self._failed(error)
            else:
                self._unsaved = []
                log.warning("Boards are saved again.")

    def _failed(self, error: Exception) -> None:
        self._fault = getattr(error, "strerror", None) or str(error)
        # SQLite raises this class itself, not a subclass, for a corrupt file.
        if type(error) is sqlite3.DatabaseError:
            with contextlib.suppress(OSError):
                self._file.replace(self._file.with_suffix(".damaged"))
        if self._retry is None:
            self._retry = threading.Timer(_RETRY_SECONDS, self.save_the_rest)
            self._retry.daemon = True
            self._retry.start()

    def _save(self, changes: list[tuple[str, Change]]) -> None:
        self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        changed: dict[str, Board | None] = {}
        with self._connection("rwc") as database:
            database.execute("PRAGMA secure_delete = ON")  # for the students' names
            database.execute("BEGIN IMMEDIATE")
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.execute("CREATE TABLE boards (code TEXT PRIMARY KEY, opened REAL, board)")
                # If the file was lost, the boards in memory are all that is left.
                changed |= self._seen
            for code, change in changes:
                changed[code] = change(changed[code] if code in changed else _load(database, code))
            for code, board in changed.items():
                database.execute("DELETE FROM boards WHERE code = ?", [code])
                if board:
                    row = (code, board.opened, _BOARD.dump_json(board))
                    database.execute("INSERT INTO boards VALUES (?, ?, ?)", row)
            database.execute("COMMIT")
        for code, board in changed.items():
            self._see(code, board)
        while self._single_files:
            with contextlib.suppress(OSError):
                self._single_files.pop().unlink()

    @contextlib.contextmanager
    def _connection(self, mode: str) -> Iterator[sqlite3.Connection]:
        """Closing it rolls back whatever was not committed."""
        address = f"{self._file.absolute().as_uri()}?mode={mode}"
        database = sqlite3.connect(address, _LOCK_SECONDS, isolation_level=None, uri=True)
        with contextlib.closing(database):
            yield database

    @contextlib.contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection | None]:
        """None while memory is ahead of the file, or the file cannot be opened."""
        with contextlib.suppress(*_FAULTS), contextlib.ExitStack() as stack:
            database = None
            with contextlib.suppress(*_FAULTS):
                if not self._unsaved:
                    database = stack.enter_context(self._connection("rw"))
            yield database

    def _see(self, code: str, board: Board | None) -> None:
        if board:
            self._seen[code] = board
        else:
            self._seen.pop(code, None)

    def _take_over(self, path: Path) -> None:
        """Earlier releases kept each board in a file of its own, which goes once it is saved."""
        try:
            board = replace(_BOARD.validate_json(path.read_bytes()), code=path.stem)
        except (OSError, ValueError):
            log.warning("The board in %s cannot be read, so it is left out.", path)
        else:
            self._single_files.append(path)
            self.change(board.code, partial(unless_there, board))


def unless_there(new: Board, stored: Board | None) -> Board:
    """The change that adds a board."""
    return stored or new


def _load(database: sqlite3.Connection, code: str) -> Board | None:
    row = database.execute("SELECT board FROM boards WHERE code = ?", [code]).fetchone()
    try:
        return _parsed(row[0]) if row else None
    except ValueError:
        return None
