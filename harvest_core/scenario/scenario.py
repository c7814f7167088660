"""A whole scenario: a fishery, how it is simulated, and the policies to compare."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import model_validator
from pydantic_core import PydanticCustomError

from ..errors import InputError, Problem
from ..support.arrays import Floats
from . import naming
from .ages import AGE_STRUCTURED, MOST_F, Ages, at_rest, checks
from .ages.by_age import f_in_table
from .decision import AdviceSettings, Interim
from .economics import NEEDS_PRICES, Economics
from .laws import MaximumYield, maximum_yield
from .main_step import MainStep
from .models import AS_PLANNED, Model
from .objectives import AnyObjective
from .parameters import Text
from .policies import DEFAULT_POLICIES, MARKS, AnyPolicy, Constant, IcesRule, Policy
from .quantities import Amount, Amounts, Conversions, Quantity
from .schema import Table, parameters
from .stock_kinds import STOCK_KINDS
from .tables import Fleet, Management, Productivity, Simulation, Stock, Units
from .uncertainty import Past, Uncertainty

AnyTable = TypeVar("AnyTable", bound=Table)

FORMAT_VERSION = 1

TABLES: dict[str, type[Table]] = {
    "stock": Stock,
    "ages": Ages,
    "productivity": Productivity,
    "fleet": Fleet,
    "economics": Economics,
    "management": Management,
    "simulation": Simulation,
    "units": Units,
    "uncertainty": Uncertainty,
    "history": Past,
    "interim": Interim,
    "advice": AdviceSettings,
    "main_step": MainStep,
}
# Each of these is a list of tables.
LISTS = ("policies", "objectives", "models")
# The tables that hold what a comparison assumes.
MODEL_TABLES = tuple(
    name for name in TABLES if name not in ("units", "history", "interim", "advice", "main_step")
)
# A file holds only as much of these as differs from the defaults.
_OPTIONAL_TABLES = (
    "ages",
    "productivity",
    "uncertainty",
    "history",
    "interim",
    "advice",
    "main_step",
)


class Scenario(Table):
    """Frozen and valid. Build one with `load_scenario`, `scenario_from_dict` or `with_changes`."""

    name: Annotated[
        str, Text(label="Scenario name", longest=200, help="The title of reports and files.")
    ] = "Unnamed fishery"
    stock: Stock
    ages: Ages = Ages()
    fleet: Fleet
    economics: Economics = Economics()
    management: Management = Management()
    simulation: Simulation = Simulation()
    units: Units = Units()
    uncertainty: Uncertainty = Uncertainty()
    history: Past = Past()
    productivity: Productivity = Productivity()
    interim: Interim = Interim()
    advice: AdviceSettings = AdviceSettings()
    main_step: MainStep = MainStep()
    policies: tuple[AnyPolicy, ...] = DEFAULT_POLICIES
    objectives: tuple[AnyObjective, ...] = ()
    models: tuple[Model, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _what_ages_imply(cls, data: Any) -> Any:
        """The kind of stock, a stand-in for a K that the recruits will give, and the policies."""
        ages = data.get("ages") if isinstance(data, Mapping) else None
        if not (ages and isinstance(ages, Mapping) and isinstance(data.get("stock", {}), Mapping)):
            return data
        implied = {"growth": AGE_STRUCTURED} | ({"K": 1.0} if ages.get("recruits") else {})
        return {"policies": (Constant(),), **data, "stock": implied | dict(data.get("stock", {}))}

    def settle_the_stock(self, prefix: str = "") -> None:
        """Convert its units, while nobody has seen this frozen scenario. `prefix` is for messages.

        K comes first and then what the reference points depend on, as the rest need those.
        """
        if self.has_ages:
            ages, capacity = checks.completed(self.ages, self.stock.K, f"{prefix}ages.")
            self.__dict__.update(ages=ages, stock=self.stock.model_copy(update={"K": capacity}))
        for keys in (["K"], ["allee_threshold"]):
            self.__dict__["stock"] = self.converted(self.stock, f"{prefix}stock.", keys)
        if self.has_ages:
            self.__dict__["ages"] = self.converted(self.ages, f"{prefix}ages.", ["breakpoint"])
            self.__dict__["stock"] = self.converted(self.stock, f"{prefix}stock.")
            today = checks.todays_stock(self, prefix)
            self.__dict__["stock"] = self.stock.model_copy(update={"initial": today})

    def check_together(self) -> None:
        if self.ages.given and not self.has_ages:
            message = f'[ages] is given, but this is "{self.stock.growth}". Use "{AGE_STRUCTURED}".'
            raise InputError([Problem("stock.growth", message)])
        self.settle_the_stock()
        problems: list[Problem] = []

        def attempt(table: AnyTable, prefix: str) -> AnyTable:
            try:
                return self.converted(table, prefix)
            except InputError as error:
                problems.extend(error.problems)
                return table

        # Nobody has seen this frozen scenario yet.
        for name in ("stock", "fleet", "management", "advice"):
            self.__dict__[name] = attempt(getattr(self, name), f"{name}.")
        for name in ("policies", "objectives"):
            numbered = enumerate(getattr(self, name), 1)
            self.__dict__[name] = tuple(attempt(one, f"{name}.{n}.") for n, one in numbered)
        problems += self._objectives_beyond_judging()
        problems += checks.beyond_whole_years(self) if self.has_ages else ()
        problems += self.gears_beyond_use()
        follows = [self.label_of(p) for p in self.policies if p.needs_last_catch and not problems]
        if follows and self.management.last_catch is None:
            message = f"This is empty, but {follows[0]} sets each quota from the last. Enter it."
            problems.append(Problem("management.last_catch", message))
        if not self.priced and any(policy.needs_prices for policy in self.policies):
            problems.append(Problem("economics.p1", NEEDS_PRICES))
        marked = [n for n, policy in enumerate(self.policies, 1) if policy.baseline]
        if marked[1:]:
            message = f"Policy {marked[0]} is today's fishing already. Mark only one."
            problems.append(Problem(f"policies.{marked[1]}.baseline", message))
        if problems:
            raise InputError(problems)
        self._date_the_data()
        self._set_the_cost()
        self.__dict__.update(naming.with_the_recommended_marked(self))

    def _objectives_beyond_judging(self) -> Iterator[Problem]:
        for number, objective in enumerate(self.objectives, 1):
            if objective.measure == "mean_profit" and not self.priced:
                message = "Profit needs a price. Enter one (economics.p1), or use the mean catch."
                yield Problem(f"objectives.{number}.{objective.bound}", message)
            try:
                objective.counted_years(self.simulation)
            except ValueError as error:
                yield Problem(f"objectives.{number}.years", str(error))

    def gears_beyond_use(self) -> Iterator[Problem]:
        """A change of gear needs a stock with ages: this one, or that of a model."""
        elsewhere = any(model.values_in("ages") for model in self.models)
        for number, policy in enumerate(self.policies, 1):
            if self.has_ages and policy.gear.changes:
                yield from checks.gear_problems(self.ages, policy.gear, f"policies.{number}.")
            elif policy.gear.changes and not elsewhere:
                message = "A stock without ages has no sizes. Leave this out, or give [ages]."
                yield Problem(f"policies.{number}.{next(iter(policy.gear.changes))}", message)

    def _date_the_data(self) -> None:
        """Once it is written down, the data's last year stays put when the first year moves."""
        past = self.history
        first = self.simulation.first_year
        if (past.catch or past.biomass) and past.last_year is None and first:
            last = max(first - len(self.interim.catches) - 1, 0)
            self.__dict__["history"] = past.model_copy(update={"last_year": last})

    def _set_the_cost(self) -> None:
        money = self.economics
        if money.cost_share is None:
            return
        if not money.priced:
            message = f"{money.cost_share:g} is a share of revenue, which needs a price. Enter one."
            raise InputError([Problem("economics.cost_share", message)])
        cost = float(f"{money.cost_share * self.revenue_of_effort():.4g}")
        self.__dict__["economics"] = money.model_copy(update={"c1": cost, "cost_share": None})

    def revenue_of_effort(self) -> float:
        """What a unit of effort earns a year: in the last five fitted years with a catch, or else
        at today's stock. One year's index would be too noisy an anchor for costs."""
        past = self.history
        stock = float(self.stock.initial * self.stock.K)
        if self.has_ages:
            stock = float(self.todays_numbers() @ at_rest(self.ages).by_age.value * self.stock.K)
        years = zip(past.catch, past.biomass, past.biomass[1:], strict=False)
        if fished := [(catch, (start + end) / 2) for catch, start, end in years if catch * start][
            -5:
        ]:
            stock = sum(catch for catch, _ in fished) / sum(catch / mean for catch, mean in fished)
        return self.economics.p1 * self.fleet.q * stock

    @property
    def priced(self) -> bool:
        """Whether there is a price. If not, every "profit" is a catch, and no money is shown."""
        return self.economics.priced

    @property
    def has_ages(self) -> bool:
        """If so, "the stock" is the spawning stock."""
        return self.stock.growth == AGE_STRUCTURED

    @property
    def noisy(self) -> bool:
        """Whether the stock has weather of its own."""
        return bool(self.ages.recruitment_sd if self.has_ages else self.stock.sigma)

    def todays_numbers(self) -> Floats:
        """Of a stock with ages, by age. Times a weight, they are shares of K."""
        if self.ages.numbers:
            return np.divide(self.ages.numbers, self.stock.K)
        return at_rest(self.ages).numbers_at(float(self.stock.initial))

    def todays_f(self) -> float | None:
        """A stock with ages' own: that which leaves it as it is, or that beside its numbers.

        A list whose greatest value is 1 is a selectivity, and tells no F.
        """
        if not self.has_ages:
            return None
        if not self.ages.numbers:
            return at_rest(self.ages).f_leaving(float(self.stock.initial))
        if self.ages.by_length:
            return None
        greatest = f_in_table(self.ages.model_copy(update={"f_ages": ()}))
        return None if math.isclose(greatest, 1, rel_tol=0.005) else f_in_table(self.ages)

    def without_prices(self) -> "Scenario":
        """The same fishery, in which policies are judged by their discounted catch."""
        kept = self.economics.model_dump(include={"delta", "stock_left"})
        return self.model_copy(update={"economics": Economics(**kept)})

    def maximum_yield(self) -> MaximumYield:
        """Without noise: MSY and Bmsy as shares of K, and Fmsy a year."""
        if self.stock.has_growth_law:
            return maximum_yield(self.stock.law)
        if self.has_ages:
            return at_rest(self.ages).peak
        return STOCK_KINDS[self.stock.growth].maximum_yield(self)

    @property
    def effort_unit(self) -> float:
        """The F a year that a bare effort of 1 gives: r, or without a growth law twice Fmsy."""
        return self.stock.r if self.stock.has_growth_law else 2 * self.maximum_yield().fmsy

    @property
    def conversions(self) -> Conversions:
        # Fmsy cannot be found before a hockey stick's breakpoint has been converted.
        pending = math.isnan(self.ages.breakpoint or 0)
        return Conversions(
            biomass=self.units.biomass,
            effort=self.units.effort,
            K=float(self.stock.K),
            q=self.fleet.q,
            effort_unit=math.nan if pending else self.effort_unit,
            peak=self.maximum_yield,
            most_f=MOST_F * self.has_ages,
        )

    def converted(
        self, table: AnyTable, prefix: str = "", keys: list[str] | None = None
    ) -> AnyTable:
        """Any table, with its quantities in this scenario's terms. `prefix` is for messages."""
        values: dict[str, object] = {}
        problems = []
        for key in keys or parameters(type(table)):
            amount = parameters(type(table))[key]
            value = getattr(table, key)
            try:
                if isinstance(amount, Amount) and isinstance(value, Quantity):
                    values[key] = self.conversions.convert(amount, value)
                elif isinstance(amount, Amounts) and value:
                    values[key] = self.conversions.convert_each(amount.each, value)
            except ValueError as error:
                problems.append(Problem(prefix + key, str(error)))
        if problems:
            raise InputError(problems)
        if values:
            table = table.model_copy(update=values)
            try:
                table.check_together()
            except PydanticCustomError as error:
                field = (error.context or {})["field"]
                raise InputError([Problem(prefix + field, error.message())]) from None
        return table

    @property
    def uncertain(self) -> bool:
        """Whether results count a doubt about the stock."""
        return self.uncertainty.counted and self.uncertainty.given

    @property
    def productivity_is_idle(self) -> bool:
        """Whether z is 0 however long it would last."""
        listed = self.uncertain and any(self.uncertainty.productivity_today)
        return not (self.productivity.sd or self.productivity.today or listed)

    @property
    def steady(self) -> bool:
        """Whether growth and catchability stay as they are, as the backward equations assume."""
        z = self.productivity
        stocks = self.uncertainty
        varies = (z.sd and z.autocorrelation < 1) or z.today
        return not (
            varies or self.fleet.creep or (self.uncertain and any(stocks.productivity_today))
        )

    def past_index(self) -> tuple[float, ...]:
        """The index of the years before the first, as shares of K. The fit fills its gaps."""
        past = self.history
        fitted = dict(enumerate(reversed(past.biomass[:-1])))
        filled = [seen or fitted.get(ago, 0) for ago, seen in enumerate(reversed(past.index))]
        values = filled[::-1] or past.biomass[:-1]
        return *(value / self.stock.K for value in values), *self.interim.shares[:-1]

    def observed_index(self) -> tuple[float, ...]:
        """Up to its newest value, as shares of K, with 0 for a year that has none."""
        values = [*self.history.index, self.history.next_index or 0]
        while values and not values[-1]:
            values.pop()
        return tuple(value / self.stock.K for value in values)

    def as_planned(self) -> "Scenario":
        """With the stock known and steady, as every policy is planned."""
        fleet = self.fleet.model_copy(update={"creep": 0.0})
        return self.taken_as_known().model_copy(
            update={"productivity": Productivity(), "fleet": fleet}
        )

    def without_noise(self) -> "Scenario":
        """As planned, and with the same weather in every year."""
        calm = {
            "stock": self.stock.model_copy(update={"sigma": 0.0}),
            "ages": self.ages.model_copy(update={"recruitment_sd": 0.0}),
        }
        return self.as_planned().model_copy(update=calm)

    def taken_as_known(self) -> "Scenario":
        return self.model_copy(update={"uncertainty": Uncertainty()})

    def alone(self) -> "Scenario":
        """Without its objectives and other models, for work that changes it and needs neither."""
        if not (self.objectives or self.models):
            return self
        return self.model_copy(update={"objectives": (), "models": ()})

    def with_the_question_of(self, other: "Scenario") -> "Scenario":
        """With the objectives and models of another state of this fishery. They are not checked."""
        models = tuple(model.dated(other.simulation.first_year) for model in other.models)
        return self.model_copy(update={"objectives": other.objectives, "models": models})

    def model_names(self) -> list[str]:
        """A distinct name for the scenario as a model, and then for each of the others."""
        others = [model.name or f"Model {n}" for n, model in enumerate(self.models, 1)]
        return naming.distinct([self.history.model or AS_PLANNED, *others])

    @property
    def reference_models(self) -> int:
        """How many are pooled for a verdict, the scenario itself among them."""
        return 1 + sum(model.role == "reference" for model in self.models)

    def to_dict(self) -> dict[str, Any]:
        """Plain data with every default spelled out, as a scenario file holds it."""
        data = self.model_dump(exclude_none=True, exclude={*_OPTIONAL_TABLES, *LISTS[1:]})
        data["stock"] |= dict(self.stock.others)
        if self.has_ages:
            idle = [key for key, differs in self.stock.unused().items() if not differs]
            for key in (*idle, *["initial"] * bool(self.ages.numbers)):
                del data["stock"][key]
        if self.priced:
            del data["economics"]["priced"]
        if not self.units.price_per:
            del data["units"]["price_per"]
        for name in _OPTIONAL_TABLES:
            if given := getattr(self, name).model_dump(exclude_defaults=True):
                data[name] = {k: list(v) if isinstance(v, tuple) else v for k, v in given.items()}
        data["policies"] = [
            {key: value for key, value in settings.items() if value not in ("", [], ())}
            | {key: mark for key in MARKS if (mark := getattr(policy, key))}
            for policy, settings in zip(self.policies, data["policies"], strict=True)
        ]
        for settings in data["policies"]:
            if not settings.get("closed_months"):
                settings.pop("closed_months", None)
        if self.objectives:
            data["objectives"] = [
                one.model_dump(exclude_none=True, exclude={"years"})
                | ({"years": list(one.years)} if one.years else {})
                for one in self.objectives
            ]
        if self.models:
            data["models"] = [model.to_dict() for model in self.models]
        return {"version": FORMAT_VERSION, **data}

    def unused_keys(self) -> dict[str, bool]:
        """The dotted keys that bear on no result, and whether each differs from its default."""
        unused = {f"stock.{key}": differs for key, differs in self.stock.unused().items()}
        ages = self.ages.unused() if self.has_ages else parameters(Ages)
        unused |= {f"ages.{key}": False for key in ages}
        if not self.priced:
            unused |= {
                f"economics.{k}": bool(getattr(self.economics, k))
                for k in ("p2", "c1", "c2", "idle_cost")
            }
            unused |= {"economics.p1": False}
        if self.simulation.method != "published":
            for key in ("time_steps", "stock_steps"):
                usual = Simulation.model_fields[key].default
                unused[f"simulation.{key}"] = getattr(self.simulation, key) != usual
        return unused

    def telling_sizes(self) -> dict[str, float]:
        """How large the price fall and the costs must be to matter: a tenth or so of revenue."""
        r = self.effort_unit
        capacity = self.stock.K
        q = self.fleet.q
        price = self.economics.p1
        return {
            "economics.p2": 0.4 * price / (r * capacity),
            "economics.c1": 0.2 * price * q * capacity,
            "economics.c2": 0.2 * price * q**2 * capacity / r,
        }

    def label_of(self, policy: Policy) -> str:
        """The user's name for it, or else one that follows its settings."""
        return naming.label_of(policy, self)

    def labels(self) -> list[str]:
        """A distinct name for each policy."""
        return naming.distinct([self.label_of(policy) for policy in self.policies])

    def newest_own_policy(self) -> int | None:
        """The place of the last policy of the user's own making, if there is one.

        A fit starts with the ICES rule, a capped one and last year's catch. Those count as one, of
        which the first speaks.
        """
        last_catch = [naming.is_last_catch(policy, self) for policy in self.policies]
        own = [
            place
            for place, policy in enumerate(self.policies)
            if policy.chosen and not policy.baseline
        ]
        given = [
            place
            for place in own
            if isinstance(self.policies[place], IcesRule)
            or last_catch[place]
            or (place < 2 and any(last_catch[2:3]))
        ]
        added = [place for place in own if place not in given]
        return added[-1] if added else next(iter(given), None)
