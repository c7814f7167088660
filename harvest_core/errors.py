"""Every error that Harvest Lab raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass


class HarvestError(Exception):
    """The root exception. Its message is written for the user."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `field` is a dotted key, or empty for the whole input."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InputError(HarvestError, ValueError):
    """The input was refused. `problems` lists every reason."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = [Problem("", problems)] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ConvergenceError(HarvestError):
    """A solver could not reach its accuracy, so there is no number to show."""


class TimeLimitError(ConvergenceError):
    """A computation would take longer than a shared server allows."""


class BusyError(HarvestError):
    """The queue of computations is full."""


class CancelledError(HarvestError):
    """Nobody waits for the computation any more."""
