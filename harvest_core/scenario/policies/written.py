"""Policies whose figures the user writes."""

import math
from typing import Annotated, Any, Literal

from ..parameters import Number
from ..quantities import Conversions
from ..schema import effort_multiple, refusal, share_of_k, yearly_catch
from .base import (
    AS_PLANNED,
    CONTROL,
    STEP,
    Policy,
    cap,
    period_words,
)

_CLOSED = "At or under this surveyed stock, the fishery is closed."


class _Written(Policy):
    """A policy whose figures the user gives."""

    @property
    def chosen(self) -> bool:
        return True


def _threshold(label: str, help: str, **more: Any) -> Number:
    return share_of_k(label, help, **AS_PLANNED, **more)


class ControlRule(_Written):
    title = "Control rule"
    summary = "At the target above the trigger, cut back under it, and closed at the threshold."
    surveyed = True
    place = 5

    kind: Literal["control-rule"] = "control-rule"
    target: Annotated[
        float, effort_multiple("Target", "The fishing on a healthy stock (Ftarget).", **AS_PLANNED)
    ] = 0.5
    trigger: Annotated[
        float, _threshold("Trigger", "Under this surveyed stock, fishing is cut back (Btrigger).")
    ] = 0.4
    limit: Annotated[float, _threshold("Closing threshold", _CLOSED)] = 0.1
    ramp_from: Annotated[
        float | None,
        _threshold(
            "Slope starts at",
            "0 gives the ICES shape. Left empty, it is the closing threshold.",
            optional=True,
        ),
    ] = None
    step: Annotated[float, STEP] = 1.0
    control: Annotated[str, CONTROL] = "effort"
    max_change: Annotated[
        float | None, cap("Cap on change", "15% allows that much up or down in one decision.")
    ] = None
    max_rise: Annotated[float | None, cap("Cap on rises", "Left empty, the cap on change.")] = None
    max_cut: Annotated[
        float | None, cap("Cap on cuts", "Left empty, the cap on change.", high=1)
    ] = None
    cap_from: Annotated[
        float | None,
        _threshold("Caps apply above", "Left empty, the closing threshold.", optional=True),
    ] = None
    min_catch: Annotated[
        float | None,
        yearly_catch("Least catch", "The smallest quota while the fishery is open.", optional=True),
    ] = None
    max_catch: Annotated[
        float | None, yearly_catch("Greatest catch", "The largest quota.", optional=True)
    ] = None

    def check_together(self) -> None:
        self._require_order("limit", "trigger")
        self._require_order("ramp_from", "trigger")
        self._require_order("min_catch", "max_catch")
        for key in ("min_catch", "max_catch"):
            if self.control != "catch" and (value := getattr(self, key)) is not None:
                raise refusal(
                    key,
                    f"{value} bounds a quota, but this rule sets an effort. "
                    'Set its control to "catch", or leave this empty.',
                )

    @property
    def caps(self) -> tuple[float, float]:
        """The greatest rise and the greatest cut, as shares."""
        both = math.inf if self.max_change is None else self.max_change
        rise, cut = (both if own is None else own for own in (self.max_rise, self.max_cut))
        return rise, cut

    @property
    def decides(self) -> tuple[str, float] | None:
        return self.control, self.step

    @property
    def greatest_change(self) -> float:
        rise, cut = self.caps
        return max(rise, min(cut, 1.0))

    def default_label(self) -> str:
        return "Catch rule" if self.control == "catch" else "Effort rule"

    def label_in(self, conversions: Conversions) -> str:
        target = conversions.words(self.target, "effort")
        above = f" above {conversions.words(self.trigger, 'stock')}" if self.trigger else ""
        period = "" if self.step == 1 else f" ({period_words(self.step)})"
        return f"{self.default_label()}, {target}{above}{period}"


class Quota(_Written):
    title = "Fixed quota"
    summary = "The same catch every year, as far as the fleet can land it."
    switches = True
    place = 6

    kind: Literal["quota"] = "quota"
    catch: Annotated[float, yearly_catch("Catch", "What the fleet tries to land each year.")]
    limit: Annotated[
        float, _threshold("Closing threshold", "Under this stock, the fishery is closed.")
    ] = 0.0

    @property
    def decides(self) -> tuple[str, float] | None:
        return None if self.limit else ("catch", math.inf)

    @property
    def follows_the_stock(self) -> bool:
        return self.limit > 0

    def label_in(self, conversions: Conversions) -> str:
        return f"Quota of {conversions.words(self.catch, 'catch')}"


class Pulse(_Written):
    title = "Pulse"
    summary = "Closed until the stock reaches a threshold; then the whole fleet lands a quota."
    switches = True
    place = 7
    chart_note = "A pulse, once open, stays open until its quota is landed."

    kind: Literal["pulse"] = "pulse"
    threshold: Annotated[
        float, _threshold("Threshold", "The stock at which the fishery opens.", low=0.001)
    ]
    quota: Annotated[
        float, _threshold("Quota", "What is landed before it closes.", low=0.001, under="threshold")
    ]

    def check_together(self) -> None:
        self._require_order("quota", "threshold")

    def label_in(self, conversions: Conversions) -> str:
        quota, threshold = (conversions.words(v, "stock") for v in (self.quota, self.threshold))
        return f"Pulse of {quota} at {threshold}"
