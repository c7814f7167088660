"""The colour and symbol that a policy keeps everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..scenario.policies import POLICY_KINDS


@dataclass(frozen=True)
class Style:
    colour: str
    symbol: str  # plotly's name
    glyph: str  # the same in text


# From the colour-blind-safe palettes of Okabe and Ito, and of Tol. The first are in the order
# of POLICY_KINDS; the rest serve further policies of a kind.
PALETTE = (
    Style("#0072B2", "circle", "●"),
    Style("#E69F00", "square", "■"),
    Style("#009E73", "diamond", "◆"),
    Style("#882255", "triangle-up", "▲"),
    Style("#56B4E9", "triangle-down", "▼"),
    Style("#D55E00", "star", "★"),
    Style("#332288", "cross", "✚"),
    Style("#999933", "x", "✖\ufe0e"),
    Style("#CC79A7", "triangle-left", "◀\ufe0e"),
    Style("#222222", "triangle-right", "▶\ufe0e"),
    Style("#44AA99", "diamond-open", "◇"),
    Style("#777777", "square-open", "□"),
)


def style_of(kind: str) -> Style:
    return PALETTE[list(POLICY_KINDS).index(kind)]


def styles_for(kinds: Sequence[str]) -> list[Style]:
    taken = set(map(style_of, kinds))
    spare = (style for style in (*PALETTE[8:], *PALETTE[7::-1]) if style not in taken)
    return [next(spare) if kind in kinds[:i] else style_of(kind) for i, kind in enumerate(kinds)]
