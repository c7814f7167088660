"""What the user may say about a table, and what is asked when it can be read in several ways."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import InputError, Problem
from ..scenario.parameters import quoted

ROLES = {
    "year": "Year",
    "catch": "Catch",
    "index": "Abundance index",
    "effort": "Effort",
    "period": "Month or quarter",
    "cv": "CV of an index",
    "se": "Standard error",
    "ignore": "Not used",
}
DATA_ROLES = {"catch", "index", "effort"}
SHEETS = "sheets"  # what --sum is given to add up the catches of several sheets
_MOST_LISTED = 25

Flag = tuple[str, str]  # its name without the dashes, and its value


@dataclass(frozen=True)
class Choices:
    """The command's flags. A column is named by its heading or its number."""

    roles: Mapping[str, str] = field(default_factory=dict)  # by column
    sheet: tuple[str, ...] = ()
    stock: tuple[str, ...] = ()
    only: tuple[str, ...] = ()  # COLUMN=VALUE
    sum: tuple[str, ...] = ()  # columns whose rows are added up
    decimal: str = "auto"
    zeros: str = ""  # "missing"
    repeats: str = ""  # "add" or "once"
    # Roles by column number, which overrule the others. An index among them joins those found.
    corrections: Mapping[int, str] = field(default_factory=dict)
    catches_alone: bool = False  # whether a table may lack both an index and effort
    last_zeros: str = ""  # "missing" or "closed"
    units: str = ""  # "convert" or "ignore"

    def with_flags(self, flags: Iterable[Flag]) -> "Choices":
        roles = dict(self.roles)
        changes = {**vars(self), "roles": roles}
        for name, value in flags:
            if name not in ROLES:
                held = changes[key := name.replace("-", "_")]
                changes[key] = (*held, value) if isinstance(held, tuple) else value
            elif roles.setdefault(value, name) != name:
                raise InputError(
                    f"The column {quoted(value)} is given as both --{roles[value]} and --{name}. "
                    "Keep one."
                )
        return Choices(**changes)


@dataclass(frozen=True)
class Answer:
    """Its words on a button, and the flags that say the same."""

    words: str
    flags: list[Flag]

    @property
    def typed(self) -> str:
        """As it is typed on the command line."""
        return " ".join(f"--{name} {_for_shell(value)}" for name, value in self.flags)


@dataclass(frozen=True)
class Question:
    """Until it is answered, reading goes on with the first answer, to find what else to ask."""

    key: str
    words: str
    answers: list[Answer]
    chosen: int | None = None

    def __str__(self) -> str:
        lines = [f"  {answer.words}:  {answer.typed}" for answer in self.answers[:_MOST_LISTED]]
        if (more := len(self.answers) - _MOST_LISTED) > 0:
            search = self.answers[-1].flags[0][0] in ("stock", "only")
            hint = " Give a part of a name, to list those that hold it." if search else ""
            lines.append(f"  …and {more} more.{hint}")
        return "\n".join([self.words, *lines])


class QuestionError(InputError):
    """The tables can be read in several ways. Each of `questions` has the flags for each."""

    def __init__(self, questions: Sequence[Question], problems: Sequence[str] = ()) -> None:
        self.questions = list(questions)
        self.faults = list(problems)
        closing = "Add the flags of one answer" + (" to each question." if questions[1:] else ".")
        super().__init__(Problem("", str(part)) for part in (*problems, *questions, closing))


def _for_shell(value: str) -> str:
    if re.fullmatch(r"[\w.+=/:-]+", value):
        return value
    # Double quotes work on Windows too.
    return shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'


def listed(names: Sequence[str], most: int = 8) -> str:
    """Quoted, as "a", "b" and "c"."""
    words = [quoted(name) for name in names[:most]]
    if names[most:]:
        words.append(f"{len(names) - most} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
