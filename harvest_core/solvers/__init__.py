"""Backward equations: the value of a policy without simulating it."""

__all__ = [
    "chain",
    "constrained",
    "constraints",
    "ending",
    "equation",
    "held",
    "hjb",
    "published",
    "refinement",
    "reward",
]
