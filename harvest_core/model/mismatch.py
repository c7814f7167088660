"""A policy that is planned for one stock, and meets another."""

from dataclasses import dataclass
from typing import TypeVar

from .rule import Rule
from .terms import Scales, Terms

AnyTerms = TypeVar("AnyTerms", bound=Terms)


@dataclass(frozen=True)
class Mismatch:
    """How the true stock's size differs from the one that a policy is planned for.

    The policy keeps its tonnes and its effort. It knows the stock only through an index, which
    moves with K times q.

    Parameters
    ----------
    capacity, catchability
        The true K and q, as multiples of the planned ones.
    limit_in_tonnes
        Whether Blim stays the same mass. If not, it is the same share of the true K.
    price, efficiency
        The true price, and a further factor on q under which the policy keeps its F and not its
        effort. They change only the accounts that a procedure reads.
    """

    capacity: float = 1.0
    catchability: float = 1.0
    limit_in_tonnes: bool = False
    price: float = 1.0
    efficiency: float = 1.0

    @property
    def f_of_an_effort(self) -> float:
        """As a multiple of the planned."""
        return self.catchability * self.efficiency

    @property
    def seen(self) -> float:
        """The true K as a survey sees it, as a multiple of the planned K."""
        return self.capacity * self.catchability

    @property
    def reversed(self) -> "Mismatch":
        """From the true stock back to the planned one."""
        return Mismatch(1 / self.capacity, 1 / self.catchability, self.limit_in_tonnes)

    def true_limit(self, planned: float) -> float:
        """Blim as a share of the true K, from its share of the planned K."""
        return planned / self.capacity if self.limit_in_tonnes else planned

    def true_terms(self, planned: AnyTerms) -> AnyTerms:
        """The same fleet and market, in the true stock's units."""
        return planned.rescaled(self.capacity, self.catchability)

    def true_rule(self, planned: Rule) -> Rule:
        """The same rule, in the true stock's units."""
        if (self.capacity, self.catchability) == (1, 1):
            return planned
        return planned.in_units_of(self.capacity, self.catchability)

    def true_scales(self, planned: Scales) -> Scales:
        """What one of the true stock's units is in the scenario's."""
        return Scales(
            biomass=planned.biomass * self.capacity,
            effort=planned.effort / self.catchability,
            money=planned.money * self.capacity,
        )
