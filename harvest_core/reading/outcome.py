"""The whole of a reading: the series, or all that must be answered or mended first."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..errors import InputError
from .account import Account
from .files.sheets import Sheet
from .layout.selection import Selection, select
from .questions import Choices, Question, QuestionError
from .roles.columns import Column, account_of
from .roles.roles import decide_roles
from .series.series import ABOUT_VALUES, NO_INDEX, CatchSeries, series_of


@dataclass(frozen=True)
class Reading:
    """The columns as they were understood. The series is None until nothing is in doubt."""

    columns: list[Column]
    notes: list[str]
    questions: list[Question]  # the open ones
    problems: list[str]
    series: CatchSeries | None = None
    choices: Choices = field(default_factory=Choices)  # with which it was read

    @property
    def account(self) -> Account:
        return self.series.account if self.series else account_of(self.columns)

    def settled(self) -> CatchSeries:
        if self.questions:
            raise QuestionError(self.questions, self.problems)
        if self.series is None:
            raise InputError("\n".join(self.problems))
        return self.series


def interpret(selection: Selection, choices: Choices) -> Reading:
    """Give each column of the selection its role, and read the series if that settles it."""
    asked = [question for question in selection.questions if question.chosen is None]
    columns = list[Column]()
    notes = list[str]()
    try:
        columns, notes = decide_roles(selection.extracts, choices)
        series = series_of(columns, choices, notes)
    except InputError as error:
        more = error.questions if isinstance(error, QuestionError) else []
        faults = error.faults if isinstance(error, QuestionError) else map(str, error.problems)
        # What is wrong with a stock that may not be meant is not worth saying.
        lacking = str(error) == NO_INDEX and not any(
            c.kind in ("index", "effort", "stock size") and not c.filled for c in columns
        )
        if lacking and all(question.key != "sheet" for question in asked):
            return Reading(columns, [], [], [NO_INDEX])
        return Reading(
            columns=columns,
            notes=notes,
            questions=[*asked, *more],
            problems=[] if asked else list(faults),
            series=None,
            choices=choices,
        )
    return Reading(
        columns=columns,
        notes=series.notes,
        questions=asked,
        problems=[],
        series=None if asked else series,
        choices=choices,
    )


def first_reading(reading: Reading) -> CatchSeries | None:
    """The series as the preview shows it while questions are open. It is not for fitting."""
    columns = [replace(column, questions=()) for column in reading.columns]
    answers = [q.answers[0].flags for q in reading.questions if q.key in ABOUT_VALUES]
    try:
        assumed = reading.choices.with_flags(flag for flags in answers for flag in flags)
        return series_of(columns, assumed, []) if columns else None
    except InputError:
        return None


def read_tables(sheets: Sequence[Sheet], choices: Choices | None = None) -> CatchSeries:
    """Raises QuestionError, with the flags for each reading, where there are several."""
    choices = choices or Choices()
    return interpret(select(sheets, choices), choices).settled()
