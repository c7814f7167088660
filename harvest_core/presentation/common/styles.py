"""The colour and symbol that a policy keeps everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...scenario.policies import POLICY_KINDS, Policy


@dataclass(frozen=True)
class Style:
    """A colour, a Plotly symbol, and the same symbol as a character."""

    colour: str
    symbol: str  # plotly's name
    glyph: str  # the same in text


# From the colour-blind-safe palettes of Okabe and Ito, and of Tol. Each kind of policy
# names its place here.
PALETTE = (
    Style("#0072B2", "circle", "●"),
    Style("#E69F00", "square", "■"),
    Style("#009E73", "diamond", "◆"),
    Style("#882255", "triangle-up", "▲"),
    Style("#56B4E9", "triangle-down", "▼"),
    Style("#D55E00", "star", "★"),
    Style("#332288", "cross", "✚"),
    Style("#999933", "x", "✕"),
    Style("#CC79A7", "triangle-left", "◄"),
    Style("#222222", "triangle-right", "►"),
    Style("#44AA99", "diamond-open", "◇"),
    Style("#777777", "square-open", "□"),
)


def style_of(kind: str) -> Style:
    """The usual style of a kind of policy."""
    return PALETTE[POLICY_KINDS[kind].place or 0]


def styles_for(kinds: Sequence[str]) -> list[Style]:
    """A style for each policy of a comparison, from their `kinds`.

    A kind without a place, and each further policy of a kind, takes a spare style.
    """
    placed = [kind for kind in kinds if POLICY_KINDS.get(kind, Policy).place is not None]
    taken = set(map(style_of, placed))
    spare = (style for style in (*PALETTE[8:], *PALETTE[7::-1]) if style not in taken)
    return [
        style_of(kind) if kind in placed and kind not in kinds[:i] else next(spare)
        for i, kind in enumerate(kinds)
    ]
