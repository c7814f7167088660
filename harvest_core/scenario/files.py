"""Scenario files: TOML in any Unicode encoding, and the presets that ship as such files."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from ..errors import InputError
from .numbers import exact_text
from .parameters import quoted, suggest
from .scenario import Scenario
from .text import decode_unicode, plain_lines
from .validation import scenario_from_dict

# A scenario is short, unless it lists many plausible stocks or models.
_MAX_PLAIN_BYTES = 64_000
MAX_SCENARIO_BYTES = 640_000
# A scenario's keys have two parts. The parser needs memory that grows with their number squared.
_MOST_KEY_PARTS = 16
# An unclosed string runs to the end, so that no text is scanned twice.
_STRINGS_AND_COMMENTS = re.compile(
    "|".join(
        [
            r'"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)',
            r"'''.*?(?:'{3,5}|\Z)",
            r'"(?:\\[^\n]|[^"\\\n])*"?',
            r"'[^'\n]*'?",
            r"#[^\n]*",
        ]
    ),
    re.DOTALL,
)
PAPERS_PRESETS = ("halibut", "shrimp", "halibut-gl")
PRESETS = (*PAPERS_PRESETS, "coastal", "cod", "open-access")
PULSE_EXAMPLE = "pulse-example"

_HINTS = {
    r"=\s*[\d.,]+%?\s+[^\W\d]": 'Put a number with a unit in quotation marks, such as "150 kt".',
    r"=\s*[+-]?\d+,\d": "Write numbers with a decimal point and no thousands marks, such as 0.71.",
    r"[“”„‘’]": 'Use straight quotation marks, such as "logistic".',
    r"=\s*[+-]?\.\d": "Put a digit before the decimal point, such as 0.5.",
    r"=\s*(True|False|TRUE|FALSE)": "Write true and false in lower case.",
    r"=\s*[^\W\d]": 'Put text in quotation marks, such as "logistic".',
}


def load_scenario(name_or_path: str | os.PathLike[str]) -> Scenario:
    """A preset by name, or a TOML file by path.

    Parameters
    ----------
    name_or_path
        "halibut", "shrimp", "halibut-gl", "coastal", "cod" or "pulse-example"; or a file's path.

    Returns
    -------
    Scenario
        Frozen and valid. An `InputError` names every value that is not.
    """
    if name_or_path in (*PRESETS, PULSE_EXAMPLE):
        path = Path(__file__).with_name("presets") / f"{name_or_path}.toml"
    else:
        path = Path(name_or_path)
    try:
        with path.open("rb") as file:
            content = file.read(MAX_SCENARIO_BYTES + 1)
    except FileNotFoundError:
        remedy = suggest(path.name, [*PRESETS, PULSE_EXAMPLE])
        raise InputError(f'"{path}" is neither a file nor a preset. {remedy}') from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f'"{path}" cannot be read ({reason}). Give a scenario file.') from None
    return scenario_from_toml(content)


def scenario_from_toml(content: bytes) -> Scenario:
    """The scenario in a file's `content`. What is wrong with it raises an `InputError`."""
    lists_stocks = re.search(b"uncertainty|models", content.replace(b"\0", b""))
    if len(content) > (limit := MAX_SCENARIO_BYTES if lists_stocks else _MAX_PLAIN_BYTES):
        raise InputError(
            f"The scenario is over the limit of {limit // 1000} kB. Is it the right file?"
        )
    text = plain_lines(_decode(content))
    _check_key_lengths(text)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_message(text, error)) from None
    if not data:
        raise InputError("The scenario is empty. Start from a saved preset.")
    return scenario_from_dict(data)


def scenario_to_toml(scenario: Scenario) -> str:
    """Write a scenario as the text of a file.

    Parameters
    ----------
    scenario
        Its stocks, catches and efforts keep the units that they were written in.

    Returns
    -------
    str
        TOML, to be saved in UTF-8.
    """
    data = scenario.to_dict()
    # An unused value that somebody chose is kept, for when they switch back.
    for key in (key for key, chosen in scenario.unused_keys().items() if not chosen):
        table, name = key.split(".")
        # Text is a value written with a unit.
        if not isinstance(data.get(table, {}).get(name, ""), str):
            del data[table][name]
    data["economics"].pop("priced", None)
    data["units"] = {key: unit for key, unit in data["units"].items() if unit}
    # Left to itself the writer would put short policies inline, where they are hard to edit.
    policies = [f"\n[[policies]]\n{tomli_w.dumps(policy)}" for policy in data.pop("policies")]
    long = [_with_lists("[objectives]", objective) for objective in data.pop("objectives", ())]
    for model in data.pop("models", ()):
        inner = {name: model.pop(name) for name in ("set", "stress") if name in model}
        long.append(_with_lists("[models]", model))
        long += [_with_lists(f"models.{name}", table)[1:] for name, table in inner.items()]
    long += [
        _with_lists(name, data.pop(name))
        for name in ("ages", "history", "interim", "uncertainty")
        if name in data
    ]
    return tomli_w.dumps(data) + "".join(policies + long)


def _with_lists(name: str, table: dict[str, Any]) -> str:
    """The writer would give each number of a list a line of its own."""
    lines = [f"\n[{name}]\n"]
    for key, value in table.items():
        if isinstance(value, list) and value and not isinstance(value[0], str):
            numbers = list(map(exact_text, value))
            rows = (", ".join(numbers[i : i + 12]) for i in range(0, len(numbers), 12))
            written = f'"{key}"' if "." in key else key
            lines.append(f"{written} = [" + ",\n    ".join(rows) + "]\n")
        else:
            lines.append(tomli_w.dumps({key: value}))
    return "".join(lines)


def _decode(content: bytes) -> str:
    try:
        return decode_unicode(content)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"Line {line} is not UTF-8 or UTF-16 text. Save the scenario as plain text in UTF-8."
        ) from None


def _check_key_lengths(text: str) -> None:
    bare = _STRINGS_AND_COMMENTS.sub(lambda found: "\n" * found[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        parts = 1 + max(key.count(".") for key in re.split(r"[=,]", line))
        if parts > _MOST_KEY_PARTS:
            raise InputError(
                f"Line {number} has a key of {parts:,} dotted parts. A scenario's keys have at "
                "most two, as in stock.sigma. Is it the right file?"
            )


def _syntax_message(text: str, error: Exception) -> str:
    lines = text.split("\n")
    place = re.search(r"\(at (?:line (\d+), column \d+|end of document)\)", str(error))
    if not place:
        return "The scenario is not valid TOML: a value is too long or nested too deeply."
    number = int(place[1] or len(lines))
    line = lines[number - 1].strip(" \t")
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, line)]
    if odd := [c for c in line if not c.isprintable() and c != "\t"]:
        hints.insert(0, f"It holds the invisible character U+{ord(odd[0]):04X}; retype the line.")
    if "overwrite" in str(error) or "twice" in str(error):
        hints.insert(0, "It is given twice; remove one.")
    hint = hints[0] if hints else 'Write lines such as r = 0.71 or name = "Cod" under a [table].'
    return f"Line {number}, {quoted(line)}, is not valid TOML. {hint}"
