"""What every kind of policy has, and the settings that several share."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import AliasChoices, BeforeValidator, Field, SerializeAsAny

from ...support.installation import is_built_in
from ..ages import GEAR, Gear
from ..parameters import Choice, Flag, Number, Text, quoted, suggest
from ..quantities import Conversions
from ..schema import Table, parameters, refusal

if TYPE_CHECKING:
    from ..scenario import Scenario
    from ..tables import Management

MAX_POLICIES = 12
# The keys that say what a policy is to the user, and change nothing that it does. A file holds them
# only if they are set. The product sets the first two, so those have no controls.
HIDDEN_MARKS = ("ready_made", "recommended")
MARKS = (*HIDDEN_MARKS, "baseline")
_UNNAMED = {"label": "", "ready_made": "", "recommended": False, "baseline": False}
# A plan's figures stay as written while the stock's sliders move, so they get a wider range.
AS_PLANNED: dict[str, Any] = {"high_with_unit": 10}

# The low end admits a month written as 0.083.
STEP = Number(
    label="Step length",
    unit="years",
    low=0.083,
    high=10,
    scale="months",
    help="How long each decision is held.",
)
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


def cap(label: str, help: str, high: float = 10) -> Number:
    return Number(
        label=label, unit="share", low=0, high=high, slider=(0, 1), optional=True, help=help
    )


STRICT_CAP = cap("Cap on change", "15% allows that much up or down, with no exemption.")


def level_words(share: float) -> str:
    """A level that the user set, from a share, to the digits that they gave."""
    return f"{100 * share:.4g}%"


def period_words(step: float) -> str:
    """A `step` in years, in a word: yearly, 2-yearly, 6-monthly."""
    months = round(step * 12)
    if months % 12 and months < 24 and math.isclose(step * 12, months, rel_tol=0.005):
        return {1: "monthly", 3: "quarterly"}.get(months, f"{months}-monthly")
    return "yearly" if step == 1 else f"{step:.3g}-yearly"


_IF_SET = Field(exclude_if=lambda value: value in (None, ()))


class Policy(Table):
    """The settings of one policy. A kind extends it, and may set the traits below."""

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
    # Whether it sets each quota from the one before, and so must be told last year's.
    needs_last_catch: ClassVar[bool] = False
    # Whether it goes by the fleet's revenue and costs.
    needs_prices: ClassVar[bool] = False
    # Whether it is solved from a growth law, or acts at every instant.
    needs_a_growth_law: ClassVar[bool] = False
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
    ready_made: Annotated[
        str,
        Text(label="Made from", longest=20, help="It has that rule's name while it is that rule."),
        Field(exclude=True),
    ] = ""
    recommended: Annotated[
        bool,
        Flag(label="Recommended", help="It is the policy that advice.option names."),
        Field(exclude=True),
    ] = False
    baseline: Annotated[
        bool,
        Flag(label="This is today's fishing", help="The other policies are then set against it."),
        Field(exclude=True),
    ] = False

    # For a stock with ages, from the first year. Left empty, each is as it is today.
    caught_at: Annotated[tuple[float, ...], GEAR["caught_at"], _IF_SET] = ()
    min_size: Annotated[float | None, GEAR["min_size"], _IF_SET] = None
    min_age: Annotated[int | None, GEAR["min_age"], _IF_SET] = None
    discard_mortality: Annotated[float | None, GEAR["discard_mortality"], _IF_SET] = None

    @property
    def gear(self) -> Gear:
        """A user's own kind may have a field of one of these names for a purpose of its own."""
        declared = parameters(type(self))
        return Gear(**{k: getattr(self, k) for k in GEAR if declared.get(k) is GEAR[k]})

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
    def decides(self) -> tuple[str, float] | None:
        """What it sets, "effort" or "catch", and for how many years; None if at every instant."""
        return None

    @property
    def greatest_change(self) -> float:
        """The cap on a change of its decision, as a share."""
        return math.inf

    @property
    def follows_the_stock(self) -> bool:
        """Whether what it decides depends on the stock, so that a poor survey could mislead it."""
        return True

    @property
    def planned_closure(self) -> float:
        """The share of each year that it is closed by the calendar, which a fleet can plan for."""
        return 0.0

    def within(self, years: int) -> Self:
        """Without any part of a schedule that lies beyond so many years."""
        return self

    @property
    def chosen(self) -> bool:
        """Whether it is of the user's own making: its figures, or a kind of their own."""
        return bool(self.gear.changes) or not is_built_in(type(self))

    def management_in(self, scenario: "Scenario") -> "Management":
        """The errors and the first survey that it meets there, if it is `surveyed`."""
        return scenario.management

    def unnamed(self) -> Self:
        """The policy without its name and its marks, which change no result."""
        return self.model_copy(update=_UNNAMED)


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
