"""Policies whose effort is solved for."""

import math
from typing import Annotated, Literal

from ..parameters import Flag, Number
from ..quantities import Conversions
from ..schema import effort_multiple
from .base import AS_PLANNED, CONTROL, MAX_RISK, STEP, STRICT_CAP, Policy, level_words, period_words

_FAR_SIGHTED = Flag(label="Far-sighted", help="Plan as if the fishery never ended.")


class Optimal(Policy):
    """The best effort at every instant, which is the yardstick."""

    title = "Optimal"
    summary = "Sees the true stock and changes effort at every instant: the yardstick for the rest."
    workable = False
    published = True
    place = 0

    kind: Literal["optimal"] = "optimal"
    far_sighted: Annotated[bool, _FAR_SIGHTED] = False

    def default_label(self) -> str:
        return "Optimal (far-sighted)" if self.far_sighted else self.title

    @property
    def sees_the_end(self) -> bool:
        return not self.far_sighted


class Stepwise(Policy):
    """The optimum's effort, read every `step` years and held."""

    title = "Stepwise"
    summary = "Reads the optimal effort at the start of each period and holds it."
    surveyed = True
    published = True
    place = 1
    chart_note = "A stepwise policy reads the optimal line."

    kind: Literal["stepwise"] = "stepwise"
    step: Annotated[float, STEP] = 1.0

    def default_label(self) -> str:
        return f"Stepwise ({period_words(self.step)})"

    @property
    def decides(self) -> tuple[str, float] | None:
        return "effort", self.step

    @property
    def sees_the_end(self) -> bool:
        return True


class BestStepwise(Policy):
    """The best policy that decides every `step` years, within any cap or risk level."""

    title = "Best stepwise"
    summary = "Picks the best effort or quota for each period, within any cap and risk level."
    surveyed = True
    place = 2

    kind: Literal["best-stepwise"] = "best-stepwise"
    step: Annotated[float, STEP] = 1.0
    far_sighted: Annotated[bool, _FAR_SIGHTED] = False
    control: Annotated[str, CONTROL] = "effort"
    max_change: Annotated[float | None, STRICT_CAP] = None
    max_risk: Annotated[float | None, MAX_RISK] = None

    def default_label(self) -> str:
        traits = [period_words(self.step)]
        if self.max_change is not None:
            traits.append(f"cap {level_words(self.max_change)}")
        if self.max_risk is not None:
            traits.append(f"risk {level_words(self.max_risk)} a year")
        if self.far_sighted:
            traits.append("far-sighted")
        return f"Best {'quota' if self.control == 'catch' else 'stepwise'} ({', '.join(traits)})"

    @property
    def decides(self) -> tuple[str, float] | None:
        return self.control, self.step

    @property
    def greatest_change(self) -> float:
        return math.inf if self.max_change is None else self.max_change

    def keeps_to(self, risk: float | None) -> bool:
        """Whether a worst-year risk is within its level, if it has one."""
        return self.max_risk is None or risk is None or risk <= self.max_risk

    @property
    def sees_the_end(self) -> bool:
        return not self.far_sighted


class _Unchanging(Policy):
    """One effort for all time."""

    @property
    def decides(self) -> tuple[str, float] | None:
        return "effort", math.inf

    @property
    def follows_the_stock(self) -> bool:
        return False


class Constant(_Unchanging):
    """One effort for all time: the one given, or else the sustainable one."""

    title = "Constant effort"
    summary = "One effort for all time: by default, the one that does best in the long run."
    published = True
    place = 3

    kind: Literal["constant"] = "constant"
    effort: Annotated[
        float | None,
        effort_multiple(
            "Effort", "Left empty, it is the sustainable effort.", optional=True, **AS_PLANNED
        ),
    ] = None

    def default_label(self) -> str:
        return "Sustainable effort" if self.effort is None else self.title

    def label_in(self, conversions: Conversions) -> str:
        if self.effort is None:
            return self.default_label()
        return f"Constant {conversions.words(self.effort, 'effort')}"

    @property
    def chosen(self) -> bool:
        return self.effort is not None


class BestConstant(_Unchanging):
    """The one effort that earns most over the horizon."""

    title = "Best constant effort"
    summary = "The one effort that does best up to the horizon, whether or not it could last."
    place = 8

    kind: Literal["best-constant"] = "best-constant"

    @property
    def sees_the_end(self) -> bool:
        return True


class Smoothed(Policy):
    """The optimum of a profit that is penalised for straying from the sustainable effort."""

    title = "Smoothed"
    summary = "The optimum with a penalty for straying from the sustainable effort."
    place = 4

    kind: Literal["smoothed"] = "smoothed"
    smoothing: Annotated[
        float,
        Number(
            label="Smoothing",
            low=0,
            high=1e9,
            scale="log",
            slider=(0.001, 100),
            help="0 is the optimum; a large value is constant effort.",
        ),
    ] = 0.3

    def default_label(self) -> str:
        return f"Smoothed optimum ({self.smoothing:.3g})"

    @property
    def sees_the_end(self) -> bool:
        return True
