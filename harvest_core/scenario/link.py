"""A whole scenario as one word for an address: its TOML, deflated, in URL-safe base64."""

import base64
import zlib

from ..errors import InputError
from .files import MAX_SCENARIO_BYTES, scenario_from_toml, scenario_to_toml
from .scenario import Scenario

_BROKEN = "The link is cut short or damaged. Ask for it again, and copy the whole address."


def scenario_to_link(scenario: Scenario) -> str:
    """The scenario as one word, for an address."""
    packed = zlib.compress(scenario_to_toml(scenario).encode(), 9)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def scenario_from_link(word: str) -> Scenario:
    """The scenario in a word that `scenario_to_link` made, in any release."""
    unpacker = zlib.decompressobj()
    try:
        packed = base64.urlsafe_b64decode(word[: 2 * MAX_SCENARIO_BYTES] + "==")
        content = unpacker.decompress(packed, MAX_SCENARIO_BYTES + 1)
    except (ValueError, zlib.error):
        raise InputError(_BROKEN) from None
    # Only at its end has the stream's checksum been verified.
    if not unpacker.eof and len(content) <= MAX_SCENARIO_BYTES:
        raise InputError(_BROKEN)
    return scenario_from_toml(content)
