"""Policies whose effort is solved for."""

import math
from typing import Annotated, Literal, Self

from ..parameters import Flag, Number
from ..quantities import Amounts, Conversions
from ..schema import effort_multiple, refusal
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
    needs_a_growth_law = True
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
    needs_a_growth_law = True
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
    """An effort that is set beforehand: one for all time, or one for each year."""

    title = "Constant effort"
    summary = (
        "An effort that is set beforehand: by default, the one that does best in the long run."
    )
    published = True
    place = 3

    kind: Literal["constant"] = "constant"
    effort: Annotated[
        float | None,
        effort_multiple(
            "Effort", "Left empty, it is the sustainable effort.", optional=True, **AS_PLANNED
        ),
    ] = None
    efforts: Annotated[
        tuple[float, ...],
        Amounts(
            label="Or year by year",
            help="Such as 110; 100; 90. The last one is held.",
            each=effort_multiple("Or year by year", "", **AS_PLANNED),
            most=200,
        ),
    ] = ()
    closed_months: Annotated[
        int,
        Number(
            label="Closed season",
            unit="months",
            low=0,
            high=11,
            whole=True,
            help="At the start of each year. See also the cost while closed.",
        ),
    ] = 0

    def check_together(self) -> None:
        if self.effort is not None and self.efforts:
            raise refusal(
                "effort", f"{self.effort} is given beside efforts year by year. Leave one empty."
            )

    @property
    def schedule(self) -> tuple[float, ...]:
        """The effort of each year, of which the last is held. Empty for the sustainable one."""
        return self.efforts if self.effort is None else (self.effort,)

    @property
    def steady(self) -> bool:
        """Whether it is one effort at all times."""
        return not (self.efforts[1:] or self.closed_months)

    @property
    def decides(self) -> tuple[str, float] | None:
        if self.closed_months:
            return None
        return "effort", math.inf if self.steady else 1.0

    @property
    def planned_closure(self) -> float:
        return self.closed_months / 12

    def within(self, years: int) -> Self:
        return self.model_copy(update={"efforts": self.efforts[:years]})

    def default_label(self) -> str:
        return self._with_season(self.title if self.schedule else "Sustainable effort")

    def label_in(self, conversions: Conversions) -> str:
        if not self.schedule:
            return self.default_label()
        first, *later = (conversions.words(effort, "effort") for effort in self.schedule)
        if later:
            # "110 to 90 boats", where both have that unit.
            number, _, unit = first.partition(" ")
            first = number if later[-1].endswith(f" {unit}") and number != "F" else first
            return self._with_season(f"Steps from {first} to {later[-1]}")
        if self.baseline:
            return self._with_season(f"Today: {first}")
        return self._with_season(first if self.closed_months else f"Constant {first}")

    def _with_season(self, label: str) -> str:
        months = "1 month" if self.closed_months == 1 else f"{self.closed_months} months"
        return f"{label}, closed {months}" if self.closed_months else label

    @property
    def chosen(self) -> bool:
        return bool(self.schedule or self.closed_months or self.gear.changes)


def _years(label: str, low: int) -> Number:
    help = "Left empty, the best is searched for."
    return Number(
        label=label, low=low, high=50, whole=True, slider=(low, 10), optional=True, help=help
    )


class Periodic(_Unchanging):
    """Closed for some years, then open for some, and so on."""

    title = "Periodic"
    summary = "Fishes in bursts: closed for some years, then open. It finds what you leave empty."
    place = 11

    kind: Literal["periodic"] = "periodic"
    closed_years: Annotated[int | None, _years("Years closed", 0)] = None
    open_years: Annotated[int | None, _years("Years open", 1)] = None
    effort: Annotated[
        float | None,
        effort_multiple(
            "Effort while open", "Left empty, it is searched for.", optional=True, **AS_PLANNED
        ),
    ] = None

    @property
    def decides(self) -> tuple[str, float] | None:
        return "effort", 1.0

    @property
    def chosen(self) -> bool:
        return True

    @property
    def whole(self) -> bool:
        """Whether nothing is left to search for."""
        return None not in (self.closed_years, self.open_years, self.effort)

    def label_in(self, conversions: Conversions) -> str:
        given = [
            f"{word} {years}"
            for word, years in (("closed", self.closed_years), ("open", self.open_years))
            if years is not None
        ]
        given += [] if self.effort is None else [conversions.words(self.effort, "effort")]
        return f"Bursts ({', '.join(given)})" if given else "Bursts (best cycle)"


class BestConstant(_Unchanging):
    """The one effort that earns most over the horizon."""

    title = "Best constant effort"
    summary = "The one effort that does best up to the horizon, whether or not it could last."
    needs_a_growth_law = True
    place = 8

    kind: Literal["best-constant"] = "best-constant"

    @property
    def sees_the_end(self) -> bool:
        return True


class Smoothed(Policy):
    """The optimum of a profit that is penalised for straying from the sustainable effort."""

    title = "Smoothed"
    summary = "The optimum with a penalty for straying from the sustainable effort."
    needs_a_growth_law = True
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
