"""The whole of a reading: its result and its guesses, or what must be answered or mended first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats
from .account import Account
from .choices import Choices, arguments
from .files.sheets import Sheet
from .layout.selection import Selection, select
from .questions import Guess, Question, QuestionError
from .roles.columns import Column, account_of
from .roles.draft import Draft
from .roles.roles import propose_roles
from .series.series import NO_INDEX, CatchSeries, series_of

Result = TypeVar("Result")


class Read(Protocol):
    """What a table of any kind gives, beside its numbers."""

    @property
    def account(self) -> Account: ...
    @property
    def guesses(self) -> list[Guess]: ...
    @property
    def reading(self) -> Choices: ...


@dataclass(frozen=True)
class Reading(Generic[Result]):
    """The columns as they were understood. There is no result while a question is open."""

    columns: list[Column]
    notes: list[str]
    questions: list[Question]
    problems: list[str]
    result: Result | None = None
    choices: Choices = field(default_factory=Choices)  # as they were stated
    proposal: Choices = field(default_factory=Choices)  # those, and all that was proposed
    guesses: list[Guess] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    numbers: Callable[[Column], Floats] = lambda _: np.empty(0)  # for a column's small chart

    @property
    def series(self) -> Result | None:
        return self.result

    def settled(self) -> Result:
        """The result. Raises QuestionError, with the flags of each answer, or InputError."""
        if self.questions:
            raise QuestionError(self.questions, self.problems)
        if self.result is None:
            raise InputError("\n".join(self.problems))
        return self.result


def refused(selection: Selection, choices: Choices, error: InputError) -> Reading[Result]:
    """What is wrong with rows that may not be meant is not worth saying."""
    problems = [] if selection.questions else list(map(str, error.problems))
    return Reading([], [], selection.questions, problems, choices=choices, proposal=choices)


def reading_of(
    selection: Selection, draft: Draft, numbers: Callable[[Column], Floats]
) -> Reading[Result]:
    """The proposal as the draft has it, with no result yet."""
    columns = draft.finished()
    remarks = draft.remarks
    account = account_of(columns)
    guesses = [*remarks.guesses, *account.guesses]
    questions = selection.questions or remarks.questions
    return Reading(
        columns=columns,
        notes=remarks.notes,
        questions=questions,
        problems=[] if selection.questions else remarks.problems,
        choices=draft.choices,
        proposal=draft.reading().with_flags(selection.flags),
        guesses=[Guess(guess.words) for guess in guesses] if questions else guesses,
        account=account,
        numbers=numbers,
    )


def interpret(selection: Selection, choices: Choices) -> Reading[CatchSeries]:
    """Propose a role for each column of the selection, and read the series if that settles it."""
    try:
        draft = propose_roles(selection.extracts, choices)
    except InputError as error:
        return refused(selection, choices, error)
    if _has_no_index(selection, draft):
        return refused(Selection(), choices, InputError(NO_INDEX))
    del draft.remarks.questions[1:]  # The others follow from its answer.
    series = None
    if not (selection.questions or draft.remarks.questions or draft.remarks.problems):
        series = series_of(draft.finished(), choices, draft.remarks)
    reading: Reading[CatchSeries] = reading_of(selection, draft, draft.values)
    if series is None:
        return reading
    # What is still in doubt is not kept for next year, so that it is asked again.
    series = replace(series, reading=choices if series.doubts else reading.proposal)
    series = series.in_unit(choices.catch_unit or "heading")
    return replace(
        reading, result=series, notes=series.notes, guesses=series.guesses, account=series.account
    )


def _has_no_index(selection: Selection, draft: Draft) -> bool:
    """Whether no answer to any question could give the catches one."""
    keys = {question.key for question in (*selection.questions, *draft.remarks.questions)}
    empty = any(c.kind in ("index", "effort", "stock size") and not c.filled for c in draft.columns)
    unknown = "catch" in keys and any(c.kind is None for c in draft.having("catch"))
    possible = keys & {"sheet", "index"} or unknown or (empty and selection.questions)
    lacking = draft.having("catch") and not draft.having("index", "effort")
    return bool(lacking and not (possible or draft.choices.catches_alone or draft.remarks.problems))


def read_tables(sheets: Sequence[Sheet], choices: Choices | None = None) -> CatchSeries:
    """The series in the sheets, read as `choices` say. Its `guesses` name what was proposed.

    Raises QuestionError, with the flags of each answer, where no reading is the likeliest.
    """
    choices = choices or Choices()
    return interpret(select(sheets, choices), choices).settled()


def reading_to_dict(read: Read) -> dict[str, Any]:
    """The JSON's keys for how a table was read: `account`, `guesses`, `questions` and `reading`."""
    return {
        "account": read.account.to_dict(),
        "guesses": [guess.words for guess in read.guesses],
        "questions": [guess.question.to_dict() for guess in read.guesses if guess.question],
        "reading": arguments(read.reading.flags),
    }
