"""Boards on which a class plays one game. They hold decisions only, so no score can be sent in."""

import hashlib
import itertools
import secrets
import time
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from pydantic import TypeAdapter

from ..errors import InputError, Problem
from ..scenario import Scenario, scenario_to_link
from ..scenario.parameters import Text, quoted
from ..studies.game import Game, GameSettings, Rules, Score, Sea, Standings, ranked
from ..support.arrays import Memo, no_memo, plain_data
from .board_store import Board, BoardStore, Student, fishery_at, unless_there

MOST_BOARDS = 100
MOST_STUDENTS = 100
DAYS = 7
CODE = Text(label="Board's code", help="Your teacher's screen shows it.", longest=20)
NAME = Text(label="Your name", help="Any name will do. The whole class will see it.", longest=30)
# No vowels, so that no word is spelt, and no signs that look alike from the back of a room.
_LETTERS = "CDFHJKMNPRTWX3479"
_CODE_LENGTH = 5
# These would reverse the sentence that a name stands in.
_DIRECTION_MARKS = dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)])
_SCORES = TypeAdapter(list[Score])
Students = dict[str, Student]


def _replay(
    memo: Memo, link: str, settings: GameSettings, efforts: tuple[float, ...]
) -> list[Score]:
    """The player's score, then those of the benchmarks."""

    def compute() -> list[Score]:
        game = Game(fishery_at(link), settings, efforts)
        return [Score.of(game, result) for result in game.results(memo)]

    # Through the cache, so that a class that asks all at once waits for one replay of each game.
    return _SCORES.validate_python(plain_data(memo, ("game", link, settings, efforts), compute))


class Boards:
    """The open boards, which are saved in `folder` so that they outlast a restart.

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
        self.store = BoardStore(folder)
        self._clock = clock
        self._replay = lru_cache(maxsize=10 * MOST_STUDENTS)(partial(_replay, memo))
        self._open_codes()

    def open(
        self, fishery: Scenario, settings: GameSettings, press: str = "", sea: Sea | None = None
    ) -> Board:
        """A new board, once its benchmarks have shown that the game can be scored.

        `press` is a secret that names the request. Sent again, it gives the same board. With a
        `sea`, all fish one stock, and `fishery` is each fleet's share of it.
        """
        self._replay(link := scenario_to_link(fishery), settings, ())
        key = _secret(press)
        codes = self._open_codes()
        candidates = _codes_for(key)
        while True:
            if (code := next(candidates)) not in codes and len(codes) >= MOST_BOARDS:
                raise InputError(
                    f"This server has {MOST_BOARDS} boards open, which is the most it keeps. "
                    f"Delete one of yours, or wait: each goes after {DAYS} days."
                )
            new = Board(
                code=code, teacher=key, opened=self._clock(), link=link, settings=settings, sea=sea
            )
            board = self.store.change(code, partial(unless_there, new))
            if board and board.teacher == key:
                return board

    def find(self, code: str) -> Board | None:
        """By its code as people type it, in either case and with any spaces.

        A round whose time is up is closed first. So with nobody watching, a game stands still.
        """
        code = "".join(code.split()).upper()
        board = self.store.read(code) if code in self._open_codes() else None
        if board and board.students and board.sea and self.seconds_left(board.sea) == 0:
            return self._close(code, board.sea.number)
        return board

    def seconds_left(self, sea: Sea) -> float | None:
        """Of the open round; None without a timer."""
        if sea.deadline is None or sea.ended:
            return None
        return max(sea.deadline - self._clock(), 0.0)

    def get(self, code: str) -> Board:
        """As `find`, with an InputError for the field "code" if there is none."""
        if board := self.find(code):
            return board
        fault = f"No board has the code {quoted(code)}." if code.strip() else "The code is empty."
        remedy = f"Copy it from your teacher's screen. A board lasts {DAYS} days."
        raise InputError([Problem("code", f"{fault} {remedy}")])

    def join(self, code: str, name: str, press: str = "") -> str:
        """Add a student, and return their seat: the secret with which they play.

        `press` is a secret that names the request. Sent again, it gives the same seat.
        """
        board = self.get(code)
        name = _clean(name)
        seat = _secret(press)
        checked = False

        def seated(students: Students) -> Students:
            nonlocal checked
            if seat in students:
                return students
            if not checked:
                _check_room(students, name)
                checked = True
            # Whoever joined while the board could not be saved is playing by now, and must stay.
            numbered = (f"{name} ({n})" if n > 1 else name for n in itertools.count(1))
            free = next(one for one in numbered if not _is_taken(one, students))
            return students | {seat: Student(free)}

        if board.sea and board.sea.ended and seat not in board.students:
            message = "The game on this board is over. Ask your teacher for another."
            raise InputError([Problem("code", message)])
        self._change_students(board.code, seated)
        if board.sea and not board.students:
            # A timer does not run while the board is empty.
            self._change_sea(board.code, partial(Sea.timed_from, now=self._clock()))
        return seat

    def play(self, code: str, seat: str, year: int, effort: float) -> None:
        """Record the effort, a multiple of r/q, for a year counted from 1.

        Only a student's next year counts. So a request that is sent twice plays once, and no
        decision can be taken back.
        """
        board = self.get(code)

        def played(students: Students) -> Students:
            student = students.get(seat)
            if (
                student
                and not board.sea
                and year == len(student.efforts) + 1 <= board.settings.years
            ):
                return students | {seat: replace(student, efforts=(*student.efforts, effort))}
            return students

        self._change_students(board.code, played)

    def choose(self, code: str, seat: str, number: int, boats: int) -> None:
        """Set a student's boats for the round of this number. One that is closed is refused."""
        if seat in (before := self.get(code)).students:
            board = self._change_sea(before.code, lambda sea: sea.with_choice(number, seat, boats))
            if board and board.sea:
                board.sea.check_that_it_took(number, seat, boats)

    def close_round(self, code: str, teacher: str, number: int) -> None:
        """That of this number, so a request that is sent twice closes one."""
        board = self._close(self.taught(code, teacher).code, number)
        if board and board.sea and board.sea.is_open(number):
            raise InputError("Nobody fishes yet. Wait for a student, or add simulated fleets.")

    def set_rules(self, code: str, teacher: str, rules: Rules) -> None:
        """From the open round on."""
        change = partial(Sea.with_rules, rules=rules, now=self._clock())
        self._change_sea(self.taught(code, teacher).code, change)

    def reveal(self, code: str, teacher: str, what: str, shown: bool) -> None:
        """`what` is "stock" for the true stock, and else who fished how hard."""
        change = {"shows_stock" if what == "stock" else "shows_boats": shown}
        self._change_sea(self.taught(code, teacher).code, partial(replace, **change))

    def end(self, code: str, teacher: str) -> None:
        """Make the last closed round the game's last."""
        board = self.taught(code, teacher)
        if not (board.sea and board.sea.rounds):
            raise InputError(
                "No round has been played, so there is nothing to end. Close one first."
            )
        self._change_sea(board.code, partial(replace, ended=True))

    def _close(self, code: str, number: int) -> Board | None:
        now = self._clock()

        def closed(board: Board | None) -> Board | None:
            if not (board and board.sea):
                return board
            sea = board.sea.closed(
                number,
                list(board.students),
                share=fishery_at(board.link),
                years=board.settings.years,
                now=now,
            )
            return replace(board, sea=sea)

        return self.store.change(code, closed)

    def _change_sea(self, code: str, change: Callable[[Sea], Sea]) -> Board | None:
        return self.store.change(
            code,
            lambda board: replace(board, sea=change(board.sea)) if board and board.sea else board,
        )

    def standings(self, board: Board) -> Standings:
        """With every finished game replayed from its decisions."""
        replay = partial(self._replay, board.link, board.settings)
        scores = {}
        playing = {}
        for student in board.students.values():
            if len(student.efforts) < board.settings.years:
                playing[student.name] = student.efforts
            else:
                scores[student.name] = replay(student.efforts)[0]
        _, best, constant = replay(())
        return Standings(board.game(), (best, constant), ranked(scores), playing)

    def remove(self, code: str, teacher: str, name: str) -> None:
        board = self.taught(code, teacher)
        gone = {seat for seat, student in board.students.items() if student.name == name}
        self._change_students(
            board.code,
            lambda students: {seat: one for seat, one in students.items() if seat not in gone},
        )

    def delete(self, code: str, teacher: str) -> None:
        self.store.change(self.taught(code, teacher).code, lambda _: None)

    def taught(self, code: str, secret: str) -> Board:
        """As `get`, for the board's teacher alone."""
        if not (board := self.get(code)).is_taught_by(secret):
            raise InputError("Only the teacher who opened this board can do that.")
        return board

    def _open_codes(self) -> set[str]:
        """Any board that is too old is deleted first."""
        oldest = self._clock() - DAYS * 24 * 3600
        opened = self.store.opened()
        expired = {code for code in opened if opened[code] < oldest}
        for code in expired:
            self.store.change(code, lambda _: None)
        return opened.keys() - expired

    def _change_students(self, code: str, change: Callable[[Students], Students]) -> None:
        self.store.change(
            code, lambda board: replace(board, students=change(board.students)) if board else None
        )


def _secret(press: str) -> str:
    seed = press.encode(errors="replace") or secrets.token_bytes()
    return hashlib.sha256(seed).hexdigest()[:32]


def _codes_for(key: str) -> Iterator[str]:
    """Codes to try in turn. They tell nothing of the teacher's key."""
    for attempt in itertools.count():
        digest = hashlib.sha256(f"{attempt} {key}".encode()).digest()
        yield "".join(_LETTERS[byte % len(_LETTERS)] for byte in digest[:_CODE_LENGTH])


def _check_room(students: Students, name: str) -> None:
    if _is_taken(name, students):
        message = (
            f"{quoted(name)} is on this board already. If that is you, press Back to your game, "
            "in the browser in which you joined. If not, add an initial."
        )
        raise InputError([Problem("name", message)])
    if len(students) >= MOST_STUDENTS:
        message = f"This board is full, with {MOST_STUDENTS} students. Ask for another."
        raise InputError([Problem("code", message)])


def _is_taken(name: str, students: Students) -> bool:
    return any(_folded(name) == _folded(other.name) for other in students.values())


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
