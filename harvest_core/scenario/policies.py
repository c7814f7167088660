"""What a scenario says about each policy. `harvest_core.policies` turns these into rules."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AliasChoices, BeforeValidator, Field, SerializeAsAny

from .parameters import Choice, Flag, Number, Text, quoted, suggest
from .quantities import Conversions
from .tables import Table, effort_multiple, refusal, share_of_k, yearly_catch

MAX_POLICIES = 12
# A plan's figures stay as written while the stock's sliders move, so they get a wider range.
_AS_PLANNED: dict[str, Any] = {"high_with_unit": 10}
_CLOSED = "At or under this surveyed stock, the fishery is closed."

# The low end admits a month written as 0.083.
STEP = Number(
    label="Step length",
    unit="years",
    low=0.083,
    high=10,
    scale="months",
    help="How long each decision is held.",
)
_FAR_SIGHTED = Flag(label="Far-sighted", help="Plan as if the fishery never ended.")
CONTROL = Choice(
    label="Control",
    options={"effort": "Effort", "catch": "Catch (a quota)"},
    help="What each decision fixes for the period.",
)
MAX_RISK = Number(
    label="Risk level",
    unit="chance",
    low=0,
    high=1,
    slider=(0, 0.5),
    optional=True,
    help="5% keeps the chance of a stock under the limit to that, at every year's end.",
)


def _cap(label: str, help: str, high: float = 10) -> Number:
    return Number(
        label=label, unit="share", low=0, high=high, slider=(0, 1), optional=True, help=help
    )


STRICT_CAP = _cap("Cap on change", "15% allows that much up or down, with no exemption.")


def level_words(share: float) -> str:
    return f"{100 * share:.4g}%"


def period_words(step: float) -> str:
    """How often, in a word: yearly, 2-yearly, 6-monthly."""
    months = round(step * 12)
    if months % 12 and months < 24 and math.isclose(step * 12, months, rel_tol=0.005):
        return {1: "monthly", 3: "quarterly"}.get(months, f"{months}-monthly")
    return "yearly" if step == 1 else f"{step:.3g}-yearly"


class Policy(Table):
    title: ClassVar[str] = "Policy"
    summary: ClassVar[str] = ""
    # Whether survey error, lag and implementation error reach it.
    surveyed: ClassVar[bool] = False
    # Whether a manager could follow it, which nobody could the optimum.
    workable: ClassVar[bool] = True
    # Whether the papers have it, so that their scheme plans it too.
    published: ClassVar[bool] = False
    # Whether it may open and close at any instant, which takes finer steps to simulate.
    switches: ClassVar[bool] = False
    # Its place in the palette and among the kinds; None for the next that is free.
    place: ClassVar[int | None] = None
    # What the chart of effort against stock must add about it.
    chart_note: ClassVar[str] = ""

    kind: str
    label: Annotated[
        str,
        Text(label="Name", longest=80, help="Left empty, the policy is named after its settings."),
        Field(validation_alias=AliasChoices("label", "name")),
    ] = ""

    def default_label(self) -> str:
        return self.kind.capitalize() if self.title == Policy.title else self.title

    def label_in(self, conversions: Conversions) -> str:
        """The default label, with its stocks and efforts in a scenario's units."""
        return self.default_label()

    @property
    def sees_the_end(self) -> bool:
        """Whether it is planned knowing when the horizon comes."""
        return False

    @property
    def chosen(self) -> bool:
        """Whether its name or figures are the user's own."""
        return bool(self.label)

    def unnamed(self) -> Self:
        """The policy without its name, which changes no result."""
        return self.model_copy(update={"label": ""})


class Optimal(Policy):
    title = "Optimal"
    summary = "Sees the true stock and changes effort at every instant: the ceiling for profit."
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
    def sees_the_end(self) -> bool:
        return True


class BestStepwise(Policy):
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

    def keeps_to(self, risk: float | None) -> bool:
        """Whether a worst-year risk is within its level, if it has one."""
        return self.max_risk is None or risk is None or risk <= self.max_risk

    @property
    def sees_the_end(self) -> bool:
        return not self.far_sighted


class Constant(Policy):
    title = "Constant effort"
    summary = "One effort for all time: by default, the one with the greatest long-run profit."
    published = True
    place = 3

    kind: Literal["constant"] = "constant"
    effort: Annotated[
        float | None,
        effort_multiple(
            "Effort", "Left empty, it is the sustainable effort.", optional=True, **_AS_PLANNED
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
        return super().chosen or self.effort is not None


class BestConstant(Policy):
    title = "Best constant effort"
    summary = "The one effort that earns most up to the horizon, whether or not it could last."
    place = 8

    kind: Literal["best-constant"] = "best-constant"

    @property
    def sees_the_end(self) -> bool:
        return True


class Smoothed(Policy):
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


class _Written(Policy):
    """A policy whose figures the user gives."""

    @property
    def chosen(self) -> bool:
        return True


def _threshold(label: str, help: str, **more: Any) -> Number:
    return share_of_k(label, help, **_AS_PLANNED, **more)


class ControlRule(_Written):
    title = "Control rule"
    summary = "At the target above the trigger, cut back under it, and closed at the threshold."
    surveyed = True
    place = 5

    kind: Literal["control-rule"] = "control-rule"
    target: Annotated[
        float, effort_multiple("Target", "The fishing on a healthy stock (Ftarget).", **_AS_PLANNED)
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
        float | None, _cap("Cap on change", "15% allows that much up or down in one decision.")
    ] = None
    max_rise: Annotated[float | None, _cap("Cap on rises", "Left empty, the cap on change.")] = None
    max_cut: Annotated[
        float | None, _cap("Cap on cuts", "Left empty, the cap on change.", high=1)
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
        rise, cut = (both if cap is None else cap for cap in (self.max_rise, self.max_cut))
        return rise, cut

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


# By `kind`. `harvest_core.policies.register_policy` fills it.
POLICY_KINDS: dict[str, type[Policy]] = {}


def _of_its_kind(data: object) -> object:
    if not isinstance(data, Mapping):
        return data
    if (kind := data.get("kind")) is None:
        raise refusal("kind", f"This is missing. Add one of {', '.join(POLICY_KINDS)}.")
    if not isinstance(kind, str) or kind not in POLICY_KINDS:
        raise refusal("kind", f"{quoted(kind)} is not known. {suggest(kind, POLICY_KINDS)}")
    return POLICY_KINDS[kind].model_validate(data)


AnyPolicy = Annotated[SerializeAsAny[Policy], BeforeValidator(_of_its_kind)]
DEFAULT_POLICIES = (Optimal(), Stepwise(), BestStepwise(), Constant())
