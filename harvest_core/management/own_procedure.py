"""A user's own function as a procedure: its units, and the checks on what it returns."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.terms import Scales
from ..scenario.policies import Policy
from ..support.arrays import Floats
from .procedure import Decision, History

Decide = Callable[[Any, History], Any]


@dataclass(frozen=True)
class OwnProcedure:
    """Calls `function(policy, history)` in the scenario's units.

    Parameters
    ----------
    function
        Returns a quota a year in the biomass unit or, unless `by_catch`, an F a year.
    policy
        Its settings.
    scales
        The scenario's units.
    by_catch
        Whether it sets quotas.
    """

    function: Decide
    policy: Policy
    scales: Scales
    by_catch: bool
    yearly = True
    reads_accounts = True

    @property
    def key(self) -> Hashable:
        # A result is kept only for this run, and only until the next function is registered.
        return self.policy, self.scales

    def decide(self, history: History) -> Decision:
        unit = self.scales.biomass if self.by_catch else 1.0
        # The products are copies, so the function cannot change what the loop remembers.
        told = history._replace(
            surveys=history.surveys * self.scales.biomass,
            catches=history.catches * self.scales.biomass,
            previous=history.previous * unit,
            effort=history.effort * self.scales.effort,
            revenue=history.revenue * self.scales.money,
            cost=history.cost * self.scales.money,
        )
        amount = self._checked(self.function(self.policy, told), history) / unit
        return Decision(amount, np.zeros(amount.size), amount)

    def _checked(self, answer: object, history: History) -> Floats:
        paths = history.previous.size
        what = "quota" if self.by_catch else "F"
        name = getattr(self.function, "__name__", type(self.function).__name__)
        who = f'The procedure {name} of the policy "{self.policy.kind}"'
        when = f"in year {history.time:.4g}"
        try:
            values = np.asarray(answer)
        except ValueError:
            values = np.asarray(None)
        if values.dtype.kind not in "fiu":
            raise InputError(
                f"{who} returned {'nothing' if answer is None else 'what is not numbers'} {when}. "
                f"Return a {what} for each path."
            )
        if values.shape not in ((), (paths,)):
            raise InputError(
                f"{who} returned the shape {values.shape} {when}. Return one {what} for each of "
                f"the {paths} paths, as history.surveys[-1] has, or one for all."
            )
        values = np.full(paths, values, float)
        low, high = values.min(), values.max()
        if not 0 <= low <= high < np.inf:
            wrong = "NaN" if np.isnan(low) else "infinity"
            wrong = f"a negative {what}, {low:.4g}," if low < 0 else wrong
            raise InputError(
                f"{who} returned {wrong} {when}. Return a finite {what} of 0 or more on every path."
            )
        return values
