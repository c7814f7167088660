"""Policies whose figures the user writes."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from ..parameters import Choice, Number
from ..quantities import Conversions
from ..schema import effort_multiple, refusal, share_of_k, yearly_catch, yearly_catches
from .base import AS_PLANNED, CONTROL, STEP, Policy, cap, period_words

if TYPE_CHECKING:
    from ..scenario import Scenario
    from ..tables import Management

_CLOSED = "At or under this surveyed stock, the fishery is closed."


class _Written(Policy):
    """A policy whose figures the user gives."""

    @property
    def chosen(self) -> bool:
        return True


def _threshold(label: str, help: str, **more: Any) -> Number:
    return share_of_k(label, help, **AS_PLANNED, **more)


_SURVEY_WEIGHT = Number(
    label="Weight on the newest survey",
    low=0.01,
    high=1,
    help="Under 1, the rest goes to what the last estimate led one to expect.",
)
_MAX_CHANGE = cap("Cap on change", "15% allows that much up or down in one decision.")
_MAX_RISE = cap("Cap on rises", "Left empty, the cap on change.")
_MAX_CUT = cap("Cap on cuts", "Left empty, the cap on change.", high=1)
_CAP_FROM = _threshold("Caps apply above", "Left empty, the closing threshold.", optional=True)


class SurveyRule(_Written):
    """A rule that a plan could hold: every `step` years, it turns surveys into a decision."""

    surveyed = True

    if TYPE_CHECKING:
        # Each kind declares these itself, in the order that suits its form.
        step: float = 1.0
        max_change: float | None = None
        max_rise: float | None = None
        max_cut: float | None = None

    @property
    def caps(self) -> tuple[float, float]:
        """The greatest rise and the greatest cut, as shares."""
        both = math.inf if self.max_change is None else self.max_change
        rise, cut = (both if own is None else own for own in (self.max_rise, self.max_cut))
        return rise, cut

    @property
    def decides(self) -> tuple[str, float] | None:
        return "catch", self.step

    @property
    def greatest_change(self) -> float:
        rise, cut = self.caps
        return max(rise, min(cut, 1.0))

    def with_period(self, label: str) -> str:
        return label if self.step == 1 else f"{label} ({period_words(self.step)})"


class ControlRule(SurveyRule):
    """A harvest control rule: a target F that falls from the trigger to the limit."""

    title = "Control rule"
    summary = "At the target above the trigger, cut back under it, and closed at the threshold."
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
    slope_of: Annotated[
        str,
        Choice(
            label="On the slope",
            options={"f": "F rises in a line", "catch": "The catch rises in a line"},
            help="ICES's rule is a line in F, and the 40-10 rule one in the catch.",
        ),
    ] = "f"
    step: Annotated[float, STEP] = 1.0
    control: Annotated[str, CONTROL] = "effort"
    survey_weight: Annotated[float, _SURVEY_WEIGHT] = 1.0
    max_change: Annotated[float | None, _MAX_CHANGE] = None
    max_rise: Annotated[float | None, _MAX_RISE] = None
    max_cut: Annotated[float | None, _MAX_CUT] = None
    cap_from: Annotated[float | None, _CAP_FROM] = None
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
    def decides(self) -> tuple[str, float] | None:
        return self.control, self.step

    def default_label(self) -> str:
        return "Catch rule" if self.control == "catch" else "Effort rule"

    def label_in(self, conversions: Conversions) -> str:
        target = conversions.words(self.target, "effort")
        above = f" above {conversions.words(self.trigger, 'stock')}" if self.trigger else ""
        return self.with_period(f"{self.default_label()}, {target}{above}")


class IcesRule(SurveyRule):
    """The ICES advice, given again every `step` years."""

    title = "ICES advice rule"
    summary = "The ICES advice for production models, given again at each decision."
    place = 9
    chart_note = "The ICES rule's line is its quota over the surveyed stock."

    kind: Literal["ices"] = "ices"
    step: Annotated[float, STEP] = 1.0
    survey_weight: Annotated[float, _SURVEY_WEIGHT] = 1.0
    max_change: Annotated[float | None, _MAX_CHANGE] = None
    max_rise: Annotated[float | None, _MAX_RISE] = None
    max_cut: Annotated[float | None, _MAX_CUT] = None
    cap_from: Annotated[float | None, _CAP_FROM] = None

    def default_label(self) -> str:
        capped = min(self.caps) < math.inf
        return self.with_period("Capped ICES rule" if capped else self.title)


class TrendRule(SurveyRule):
    """Each quota follows the last, and the trend of the surveys."""

    title = "Trend rule"
    summary = (
        "Needs no model: the last quota, times the mean of the two newest surveys over that of "
        "the three before."
    )
    needs_last_catch = True
    place = 10

    kind: Literal["trend-rule"] = "trend-rule"
    multiplier: Annotated[
        float,
        Number(
            label="Multiplier",
            low=0.01,
            high=2,
            slider=(0.5, 1.2),
            help="Under 1, the quota falls at each decision unless the surveys rise.",
        ),
    ] = 1.0
    trigger: Annotated[
        float,
        _threshold("Trigger", "Under this survey the quota is cut further, and no cap applies."),
    ] = 0.0
    first_from: Annotated[
        str,
        Choice(
            label="First quota reads",
            options={"estimate": "Today's estimate too", "index": "The index alone"},
            help="ICES's rb rule reads only what was observed. It needs a fit's past index.",
        ),
    ] = "estimate"
    step: Annotated[float, STEP] = 1.0
    max_change: Annotated[float | None, _MAX_CHANGE] = None
    max_rise: Annotated[float | None, _MAX_RISE] = None
    max_cut: Annotated[float | None, _MAX_CUT] = None

    def observed_in(self, scenario: "Scenario") -> tuple[float, ...]:
        """The index that its first quota reads; nothing if that reads today's estimate."""
        return scenario.observed_index() if self.first_from == "index" else ()

    def management_in(self, scenario: "Scenario") -> "Management":
        if not (observed := self.observed_in(scenario)):
            return scenario.management
        # The first year has a survey like any other, unless that is on record already.
        on_record = scenario.history.next_index and not scenario.interim.catches
        first = observed[-1] if on_record else None
        return scenario.management.model_copy(update={"stock_estimate": first})

    def default_label(self) -> str:
        times = "" if self.multiplier == 1 else f" × {self.multiplier:.3g}"
        return self.with_period(f"{self.title}{times}")


class Quota(_Written):
    """A catch a year that is fixed beforehand."""

    title = "Fixed quota"
    summary = "A catch that is set beforehand, as far as the fleet can land it."
    switches = True
    place = 6

    kind: Literal["quota"] = "quota"
    catch: Annotated[
        float | None,
        yearly_catch("Catch", "What the fleet tries to land each year.", optional=True),
    ] = None
    catches: Annotated[
        tuple[float, ...],
        yearly_catches("Or year by year", "Such as 40; 32; 25. The last one is held."),
    ] = ()
    limit: Annotated[
        float, _threshold("Closing threshold", "Under this stock, the fishery is closed.")
    ] = 0.0

    def check_together(self) -> None:
        if self.catch is None and not self.catches:
            raise refusal("catch", "This is missing. Add a catch, or catches year by year.")
        if self.catch is not None and self.catches:
            raise refusal(
                "catch", f"{self.catch} is given beside catches year by year. Leave one empty."
            )

    @property
    def schedule(self) -> tuple[float, ...]:
        """The catch of each year, as a share of K. The last is held."""
        return self.catches if self.catch is None else (self.catch,)

    @property
    def decides(self) -> tuple[str, float] | None:
        return None if self.limit else ("catch", 1.0 if self.schedule[1:] else math.inf)

    @property
    def follows_the_stock(self) -> bool:
        return self.limit > 0

    def within(self, years: int) -> Self:
        return self.model_copy(update={"catches": self.catches[:years]})

    def label_in(self, conversions: Conversions) -> str:
        first, *later = (conversions.words(catch, "catch") for catch in self.schedule)
        return f"Quota from {first} to {later[-1]}" if later else f"Quota of {first}"


class Pulse(_Written):
    """A quota that is landed each time the stock reaches a threshold."""

    title = "Pulse"
    summary = "Closed until the stock reaches a threshold; then the whole fleet lands a quota."
    switches = True
    needs_a_growth_law = True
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
