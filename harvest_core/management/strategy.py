"""A policy as the loop runs it: its rule, its procedure, and the errors that reach it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..model.fishery import Fishery
from ..model.mismatch import Mismatch
from ..model.rule import Rule
from ..scenario.ages import Gear
from ..scenario.tables import Management
from .procedure import Procedure


@dataclass(frozen=True)
class Strategy:
    """All that the loop needs to know of management.

    Parameters
    ----------
    rule
        When decisions fall and what they set; or what is done at every instant.
    management
        The errors of the survey and of implementation.
    procedure
        What decides. By default the rule's table is read.
    rule_for
        For a yardstick that knows which plausible stock is true: its rule for each.
    mismatch
        How the true stock differs from the one that the policy was planned for.
    gear
        What the policy changes of the mesh and the size limit.
    """

    rule: Rule
    management: Management = field(default_factory=Management)
    procedure: Procedure | None = None
    rule_for: Callable[[Fishery], Rule] | None = None
    mismatch: Mismatch = field(default_factory=Mismatch)
    gear: Gear = field(default_factory=Gear)
