"""A reading as a scenario keeps it, so that next year's table is read in the same way."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..scenario.uncertainty import LONGEST_FLAG, MOST_FLAGS
from .choices import DATA_ROLES, ROLES, ROW_FLAGS, THE_REST, Choices, Flag
from .files.sheets import Sheet
from .layout.selection import Selection, select
from .units import CATCH_UNITS

_MOST_CHARACTERS = 1000  # so that a scenario's link stays short
_ANSWERS = ("decimal", "zeros", "last-zeros", "repeats", "units", "keep", "drop")


def saved_texts(reading: Choices) -> list[str]:
    """Each flag as NAME=VALUE. None, if they cannot all be kept."""
    # This year's last catch may be left out as incomplete, and next year it is whole.
    flags = [f for f in reading.flags if not (f[0] == "drop" and f[1].startswith("catch="))]
    if sum(len(value) + 8 for _, value in flags) > _MOST_CHARACTERS:
        flags = [*(flag for flag in flags if flag[0] != "ignore"), ("ignore", THE_REST)]
    texts = [f"{name}={value}" for name, value in flags]
    fit = all(text.isprintable() and len(text) <= LONGEST_FLAG for text in texts)
    return texts if fit and len(texts) <= MOST_FLAGS else []


def recalled(
    sheets: Sequence[Sheet], stated: Choices, texts: Sequence[str]
) -> tuple[Selection, Choices]:
    """What counts of the `sheets`, and the choices.

    They are those `stated`, over what still applies of the saved flags in `texts`.
    """
    flags = _flags_in(texts)
    earlier = {value: name for name, value in flags if name in ROLES}
    rows = [flag for flag in flags if flag[0] in ROW_FLAGS]
    answers = [flag for flag in flags if flag[0] in _ANSWERS]
    answers += [flag for flag in flags if flag[0] == "catch-unit" and flag[1] in CATCH_UNITS]

    def chosen(saved: list[Flag]) -> Choices:
        bare = Choices(catches_alone=stated.catches_alone, earlier=earlier)
        return bare.with_flags(saved).revised(stated.flags)

    try:
        selection = select(sheets, choices := chosen([*rows, *answers]))
    except InputError:
        if not rows:
            raise
        selection = select(sheets, choices := chosen(answers))
    names = {name.casefold() for one in selection.extracts for name in (*one.headings, *one.stems)}
    series = {name: role for name, role in earlier.items() if role in (*DATA_ROLES, "log")}
    gone = {name: role for name, role in series.items() if name.casefold() not in names}
    gone = {name: role for name, role in gone.items() if not name.isdecimal()}
    if series and gone == series:
        return select(sheets, stated), stated  # It is a table of another make.
    if "catch" in gone.values():
        # A unit was given for those headings, and others may name another.
        choices = replace(choices, catch_unit=stated.catch_unit)
    return selection, choices


def _flags_in(texts: Sequence[str]) -> list[Flag]:
    pairs = (text.partition("=") for text in texts)
    return [(name, value) for name, _, value in pairs]
