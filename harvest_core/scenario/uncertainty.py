"""What a scenario knows of its stock beyond one set of values: the doubt, and the fitted past."""

from typing import Annotated

from .parameters import Choice, Flag, Number, Several, Text
from .schema import Table, refusal

MAX_STOCKS = 2000
FACTORS = ("r", "K", "q", "sigma", "initial", "b")
LISTS = (*FACTORS, "productivity_sd", "productivity_today")
SPREADS = ("r_cv", "K_cv", "sigma_cv", "initial_cv")
MOST_FLAGS = 100
LONGEST_FLAG = 300
STATE_SOURCES = {
    "data": "The data",
    "prior": "The prior, since the data allow another",
    "data-and-belief": "The data and the user's belief",
    "belief": "The user's belief alone",
}
Numbers = tuple[float, ...]


def _factors(of: str) -> Several:
    factor = Number(label="Factor", low=1e-6, high=1e6, help="")
    help = "One for each plausible stock."
    return Several(label=f"Factors on {of}", each=factor, most=MAX_STOCKS, help=help)


def _spread(of: str, help: str = "") -> Number:
    return Number(label=f"Doubt about {of}", unit="CV", low=0, high=2, slider=(0, 1), help=help)


class Uncertainty(Table):
    """Equally likely stocks, as factors on the scenario's values: listed, or else spread."""

    r: Annotated[Numbers, _factors("r")] = ()
    K: Annotated[Numbers, _factors("K")] = ()
    q: Annotated[Numbers, _factors("q")] = ()
    sigma: Annotated[Numbers, _factors("σ")] = ()
    initial: Annotated[Numbers, _factors("the initial share of K")] = ()
    b: Annotated[Numbers, _factors("b")] = ()
    productivity_sd: Annotated[Numbers, _factors("the sd of good and bad years")] = ()
    productivity_today: Annotated[
        Numbers,
        Several(
            label="Added to today's conditions",
            each=Number(label="Addition", low=-2, high=2, help=""),
            most=MAX_STOCKS,
            help="One for each plausible stock.",
        ),
    ] = ()
    r_cv: Annotated[float, _spread("r", "At 0.3, the true value may well be 30% off.")] = 0.0
    K_cv: Annotated[float, _spread("K")] = 0.0
    sigma_cv: Annotated[float, _spread("σ")] = 0.0
    initial_cv: Annotated[float, _spread("today's stock")] = 0.0
    counted: Annotated[
        bool, Flag(label="Count the doubt", help="Without it, the stock is taken as known.")
    ] = True

    @property
    def listed(self) -> int:
        """How many stocks the lists hold."""
        return max(len(getattr(self, key)) for key in LISTS)

    @property
    def given(self) -> bool:
        factors = (factor for key in (*FACTORS, "productivity_sd") for factor in getattr(self, key))
        spreads = (getattr(self, key) for key in SPREADS)
        return any(f != 1 for f in factors) or any(self.productivity_today) or any(spreads)

    def check_together(self) -> None:
        _require_one_length(self, LISTS)
        for key in SPREADS if self.listed else ():
            if spread := getattr(self, key):
                raise refusal(
                    key,
                    f"A spread of {spread:g} cannot be added to listed stocks. Set it to 0, or "
                    "remove the lists.",
                )


def _yearly(label: str, help: str) -> Several:
    mass = Number(label=label, low=0, high=1e30, help="")
    return Several(label=label, each=mass, most=1000, help=help)


def _optional(label: str, help: str) -> Number:
    return Number(label=label, low=0, high=1e30, scale="none", optional=True, help=help)


class Past(Table):
    """What a fit says of the years before the first. Only a trend rule's result depends on it."""

    source: Annotated[str, Text(label="Source", longest=300, help="Where the data came from.")] = ""
    model: Annotated[
        str, Text(label="Its name as a model", longest=80, help="If it is one of a table of them.")
    ] = ""
    catch: Annotated[Numbers, _yearly("Past catches", "In the biomass unit, to last year.")] = ()
    biomass: Annotated[
        Numbers, _yearly("Past biomass", "At the start of each of those years, and today.")
    ] = ()
    biomass_low: Annotated[Numbers, _yearly("Its low end", "Of the fit's interval.")] = ()
    biomass_high: Annotated[Numbers, _yearly("Its high end", "Of the fit's interval.")] = ()
    index: Annotated[
        Numbers,
        _yearly("Past index", "To last year, in the biomass unit; 0 for a year that has none."),
    ] = ()
    next_index: Annotated[
        float | None, _optional("Next index", "That of the year after the last catch, if known.")
    ] = None
    unsafe: Annotated[
        bool, Flag(label="Unsafe", help="Whether the fit is too weak to set a catch from.")
    ] = False
    state_from: Annotated[
        str, Choice(label="Today's state rests on", options=STATE_SOURCES, help="Results say so.")
    ] = "data"
    other_belief: Annotated[
        str,
        Text(label="Other belief", longest=100, help='Such as "already depleted in 2005".'),
    ] = ""
    other_status: Annotated[
        float | None, _optional("Its B/Bmsy", "Today's, under that belief.")
    ] = None
    other_advice: Annotated[
        float | None,
        _optional("Its advice", "By the ICES rule when fitted, in the biomass unit."),
    ] = None
    status: Annotated[
        float | None,
        _optional("Fitted B/Bmsy", "Today's, if it lies beyond what stock.initial can hold."),
    ] = None
    best_status: Annotated[
        float | None, _optional("The best fit's B/Bmsy", "Today's, if the two disagree.")
    ] = None
    data_digest: Annotated[
        str, Text(label="Digest of the data", longest=32, help="It shows if they were revised.")
    ] = ""
    fit_settings: Annotated[
        tuple[str, ...],
        Several(
            label="The fit's settings",
            each=Text(label="Setting", longest=80, help=""),
            most=40,
            separator="\t",
            help='Those that were not the default, such as "creep=0.02".',
        ),
    ] = ()
    reading: Annotated[
        tuple[str, ...],
        Several(
            label="How the table was read",
            each=Text(label="Flag", longest=LONGEST_FLAG, help=""),
            most=MOST_FLAGS,
            separator="\t",
            help='The flags of the fit, such as "catch=landings". An update starts from them.',
        ),
    ] = ()
    warnings: Annotated[
        tuple[str, ...],
        Several(
            label="Warnings",
            each=Text(label="Warning", longest=600, help=""),
            most=30,
            separator="\t",
            help="The checks that the fit failed.",
        ),
    ] = ()
    first_year: Annotated[
        int | None,
        Number(
            label="First year of data",
            low=0,
            high=9999,
            whole=True,
            optional=True,
            scale="none",
            help="If the lists above begin later, to keep a link short.",
        ),
    ] = None
    last_year: Annotated[
        int | None,
        Number(
            label="Last year of data",
            low=0,
            high=9999,
            whole=True,
            optional=True,
            scale="none",
            help="Left empty, the one before the first year.",
        ),
    ] = None
    as_fitted: Annotated[
        tuple[str, ...],
        Several(
            label="Values as fitted",
            each=Text(label="Value", longest=80, help=""),
            most=40,
            separator="\t",
            help='Such as "stock.r=0.41", so that the brief can name what was changed since.',
        ),
    ] = ()

    @property
    def fitted(self) -> bool:
        """Whether the stock comes from a fit, ours or another tool's."""
        return bool(self.source or self.catch)

    def check_together(self) -> None:
        _require_one_length(self, ("biomass", "biomass_low", "biomass_high"))
        if self.catch and self.biomass and len(self.biomass) != len(self.catch) + 1:
            raise refusal(
                "biomass",
                f"It has {len(self.biomass)} values for {len(self.catch)} catches. Give one for "
                "each year of catch, and one for today.",
            )


def _require_one_length(table: Table, keys: tuple[str, ...]) -> None:
    lengths = {key: len(getattr(table, key)) for key in keys if getattr(table, key)}
    first = next(iter(lengths), "")
    for key, length in lengths.items():
        if length != lengths[first]:
            raise refusal(
                key,
                f"This list has {length:,} values, but {first} has {lengths[first]:,}. "
                "Give lists of one length.",
            )
