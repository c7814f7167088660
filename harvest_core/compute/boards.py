"""Boards on which a class plays one game. They hold decisions only, so no score can be sent in."""

import contextlib
import logging
import secrets
import threading
import time
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

from pydantic import TypeAdapter

from ..analysis.game import Game, GameSettings
from ..analysis.scores import Score, Standings, ranked
from ..errors import InputError, Problem
from ..scenario import Scenario, scenario_from_link, scenario_to_link
from ..scenario.parameters import Text, quoted
from ..support.arrays import Memo, no_memo, plain_data

log = logging.getLogger(__name__)

MOST_BOARDS, MOST_STUDENTS, DAYS = 100, 100, 7
CODE = Text(label="Board's code", help="Your teacher's screen shows it.", longest=20)
NAME = Text(label="Your name", help="Any name will do. The whole class will see it.", longest=30)
# No vowels, so that no word is spelt, and no signs that look alike from the back of a room.
_LETTERS, _CODE_LENGTH = "CDFHJKMNPRTWX3479", 5
# These would reverse the sentence that a name stands in.
_DIRECTION_MARKS = dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)])


@dataclass(frozen=True)
class Student:
    name: str
    efforts: tuple[float, ...] = ()  # multiples of r/q, one for each year played


@dataclass(frozen=True)
class Board:
    """A change makes a new one, so it can be read without a lock."""

    code: str
    teacher: str  # the secret in the teacher's address
    opened: float  # in seconds since 1970
    link: str  # the fishery that is played
    settings: GameSettings
    students: dict[str, Student] = field(default_factory=dict)  # by the secret in their address

    def game(self, efforts: tuple[float, ...] = ()) -> Game:
        return Game(_fishery(self.link), self.settings, efforts)

    def is_taught_by(self, secret: str) -> bool:
        return secrets.compare_digest(secret.encode(errors="replace"), self.teacher.encode())


_BOARD, _SCORES = TypeAdapter(Board), TypeAdapter(list[Score])
_fishery = lru_cache(maxsize=16)(scenario_from_link)


def _replay(
    memo: Memo, link: str, settings: GameSettings, efforts: tuple[float, ...]
) -> list[Score]:
    """The player's score, then those of the benchmarks."""

    def compute() -> list[Score]:
        game = Game(_fishery(link), settings, efforts)
        return [Score.of(game, result) for result in game.results(memo)]

    # Through the cache, so that a class that asks all at once waits for one replay of each game.
    return _SCORES.validate_python(plain_data(memo, ("game", link, settings, efforts), compute))


class Boards:
    """The open boards, each with a file in `folder` so that it outlasts a restart.

    Parameters
    ----------
    folder
        Made when the first board is opened.
    memo
        The cache for replayed games.
    clock
        The time in seconds since 1970.
    """

    def __init__(
        self, folder: Path, memo: Memo = no_memo, clock: Callable[[], float] = time.time
    ) -> None:
        self._folder, self._clock, self._lock = folder, clock, threading.RLock()
        self._boards: dict[str, Board] = {}
        self._replay = lru_cache(maxsize=10 * MOST_STUDENTS)(partial(_replay, memo))
        self._warned = False
        with contextlib.suppress(OSError):
            for path in folder.glob("*.json"):
                self._load(path)
        self._expire()

    def open(self, fishery: Scenario, settings: GameSettings) -> Board:
        """A new board, once its benchmarks have shown that the game can be scored."""
        self._replay(link := scenario_to_link(fishery), settings, ())
        with self._lock:
            self._expire()
            if len(self._boards) >= MOST_BOARDS:
                raise InputError(
                    f"This server has {MOST_BOARDS} boards open, which is the most it keeps. "
                    f"Delete one of yours, or wait: each goes after {DAYS} days."
                )
            code = ""
            while not code or code in self._boards:
                code = "".join(secrets.choice(_LETTERS) for _ in range(_CODE_LENGTH))
            return self._keep(Board(code, secrets.token_urlsafe(16), self._clock(), link, settings))

    def find(self, code: str) -> Board | None:
        """By its code as people type it, in either case and with any spaces."""
        with self._lock:
            self._expire()
            return self._boards.get("".join(code.split()).upper())

    def get(self, code: str) -> Board:
        """As `find`, with an InputError for the field "code" if there is none."""
        if board := self.find(code):
            return board
        fault = f"No board has the code {quoted(code)}." if code.strip() else "The code is empty."
        remedy = f"Copy it from your teacher's screen. A board lasts {DAYS} days."
        raise InputError([Problem("code", f"{fault} {remedy}")])

    def join(self, code: str, name: str) -> str:
        """Add a student, and return the secret with which they play."""
        with self._lock:
            board, name, seat = self.get(code), _clean(name), secrets.token_urlsafe(12)
            if any(_folded(name) == _folded(other.name) for other in board.students.values()):
                message = (
                    f"{quoted(name)} is on this board already. Add an initial or, if that is you, "
                    "go back to your game in the browser's history."
                )
                raise InputError([Problem("name", message)])
            if len(board.students) >= MOST_STUDENTS:
                message = f"This board is full, with {MOST_STUDENTS} students. Ask for another."
                raise InputError([Problem("code", message)])
            self._keep(replace(board, students=board.students | {seat: Student(name)}))
            return seat

    def play(self, code: str, seat: str, year: int, effort: float) -> None:
        """Record the effort, a multiple of r/q, for a year counted from 1.

        Only a student's next year counts. So a request that is sent twice plays once, and no
        decision can be taken back.
        """
        with self._lock:
            board = self.get(code)
            student = board.students.get(seat)
            if student and year == len(student.efforts) + 1 <= board.settings.years:
                student = replace(student, efforts=(*student.efforts, effort))
                self._keep(replace(board, students=board.students | {seat: student}))

    def standings(self, board: Board) -> Standings:
        """With every finished game replayed from its decisions."""
        replay, scores, playing = partial(self._replay, board.link, board.settings), {}, {}
        for student in board.students.values():
            if len(student.efforts) < board.settings.years:
                playing[student.name] = len(student.efforts)
            else:
                scores[student.name] = replay(student.efforts)[0]
        _, best, constant = replay(())
        return Standings(board.game(), (best, constant), ranked(scores), playing)

    def remove(self, code: str, teacher: str, name: str) -> None:
        with self._lock:
            board = self.taught(code, teacher)
            others = {seat: one for seat, one in board.students.items() if one.name != name}
            self._keep(replace(board, students=others))

    def delete(self, code: str, teacher: str) -> None:
        with self._lock:
            self._drop(self.taught(code, teacher).code)

    def taught(self, code: str, secret: str) -> Board:
        """As `get`, for the board's teacher alone."""
        if not (board := self.get(code)).is_taught_by(secret):
            raise InputError("Only the teacher who opened this board can do that.")
        return board

    def _expire(self) -> None:
        oldest = self._clock() - DAYS * 24 * 3600
        for code in [code for code, board in self._boards.items() if board.opened < oldest]:
            self._drop(code)

    def _drop(self, code: str) -> None:
        del self._boards[code]
        with contextlib.suppress(OSError):
            (self._folder / f"{code}.json").unlink()

    def _load(self, path: Path) -> None:
        try:
            board = _BOARD.validate_json(path.read_bytes())
        except (OSError, ValueError):
            log.warning("The board in %s cannot be read, so it is left out.", path)
        else:
            self._boards[path.stem] = replace(board, code=path.stem)

    def _keep(self, board: Board) -> Board:
        self._boards[board.code] = board
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Renamed once whole, since the server may be stopped at any moment.
            draft = self._folder / "draft"
            draft.write_bytes(_BOARD.dump_json(board))
            draft.replace(self._folder / f"{board.code}.json")
        except OSError as error:
            if not self._warned:
                self._warned = True
                log.warning("Boards cannot be saved (%s), so a restart will lose them.", error)
        return board


def _clean(name: str) -> str:
    try:
        name = NAME.check(" ".join(name.translate(_DIRECTION_MARKS).split()))
    except ValueError as error:
        raise InputError([Problem("name", str(error))]) from None
    if not _folded(name):
        raise InputError([Problem("name", "The name is empty. Type any name.")])
    return name


def _folded(name: str) -> str:
    """The same for names that look the same."""
    return "".join(filter(str.isprintable, unicodedata.normalize("NFKC", name))).casefold().strip()
