"""What the reader is not sure of.

A guess is named. If the values suggest another reading, the guess carries a question, and a fit is
unsafe until that is answered. Where no reading is the likeliest, the question stops the reading.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import InputError, Problem
from ..scenario.parameters import quoted
from .choices import Flag, arguments, typed

_MOST_LISTED = 25
_MOST_PROBLEMS = 8


@dataclass(frozen=True)
class Answer:
    """Its words on a button, and the flags that say the same."""

    words: str
    flags: list[Flag]

    @property
    def typed(self) -> str:
        """As it is typed on the command line."""
        return typed(self.flags)


@dataclass(frozen=True)
class Question:
    """Its answers say different things in different words. A preview takes the first."""

    key: str
    words: str
    answers: list[Answer]
    chosen = None  # for programs that ask whether it is still open

    @classmethod
    def of(cls, key: str, words: str, answers: Iterable[Answer]) -> "Question":
        """Without repeated answers. Those whose words were cut to the same are numbered."""
        by_flags: dict[frozenset[Flag], Answer] = {}
        for answer in answers:
            by_flags.setdefault(frozenset(answer.flags), answer)
        counts = Counter(answer.words for answer in by_flags.values())
        distinct = [
            replace(answer, words=f"{answer.words} ({n})") if counts[answer.words] > 1 else answer
            for n, answer in enumerate(by_flags.values(), 1)
        ]
        return cls(key, words, distinct)

    def __str__(self) -> str:
        lines = [f"  {answer.words}:  {answer.typed}" for answer in self.answers[:_MOST_LISTED]]
        if (more := len(self.answers) - _MOST_LISTED) > 0:
            search = self.answers[-1].flags[0][0] in ("stock", "only")
            hint = " Give a part of a name, to list those that hold it." if search else ""
            lines.append(f"  …and {more} more.{hint}")
        return "\n".join([self.words, *lines])

    def to_dict(self) -> dict[str, Any]:
        answers = [{"words": a.words, "flags": arguments(a.flags)} for a in self.answers]
        return {"key": self.key, "words": self.words, "answers": answers}


@dataclass(frozen=True)
class Guess:
    """A part of a reading that neither the user, a heading nor the values settled."""

    words: str
    question: Question | None = None  # if it could matter. Its first answer is the guess.


@dataclass
class Remarks:
    """All that a step of the reading has to say, so that a file can be mended in one go."""

    notes: list[str] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    _more: int = 0

    def guess(self, words: str, question: Question | None = None) -> None:
        self.guesses.append(Guess(words, question))
        self.notes.append(words)

    def refuse(self, words: str) -> None:
        """The first few problems are listed, and the rest counted."""
        if words in self.problems:
            return
        if len(self.problems) < _MOST_PROBLEMS:
            self.problems.append(words)
        else:
            self._more += 1
            self.problems[_MOST_PROBLEMS:] = [f"…and {self._more} more."]

    def ask(self, key: str, words: str, answers: Iterable[Answer]) -> None:
        """Unless a question with this key has been asked."""
        if all(question.key != key for question in self.questions):
            self.questions.append(Question.of(key, words, answers))


class QuestionError(InputError):
    """The tables can be read in several ways. Each of `questions` has the flags for each."""

    def __init__(self, questions: Sequence[Question], problems: Sequence[str] = ()) -> None:
        self.questions = list(questions)
        self.faults = list(problems)
        closing = how_to_answer(questions)
        super().__init__(Problem("", str(part)) for part in (*problems, *questions, closing))


def how_to_answer(questions: Sequence[Question]) -> str:
    """The line that follows the questions on the command line."""
    return "Add the flags of one answer" + (" to each question." if questions[1:] else ".")


def listed(names: Sequence[str], most: int = 8) -> str:
    """The `names` quoted, as "a", "b" and "c". Those beyond the first `most` are only counted."""
    return joined([quoted(name) for name in names[:most]], len(names))


def joined(words: Sequence[str], count: int = 0) -> str:
    """As "a, b and c". If they are the first of `count`, as "a, b and 5 more"."""
    words = [*words, f"{count - len(words)} more"] if count > len(words) else words
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
