"""The textbook's picture: revenue and cost against effort, and the way to open access."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...evaluation import Comparison, calm_path
from ...model.rest_curve import RestCurve, Resting
from ...operating import model_of
from ...scenario.numbers import grouped
from ...scenario.policies import OpenAccess
from ..common import (
    ALERT,
    INK,
    MUTED,
    SEA,
    Chart,
    Grid,
    Json,
    Magnitude,
    axis,
    backdrop,
    figure,
    line,
    magnitude,
    mass,
    percent,
    points,
    rule_across,
    stock_title,
    styled,
)

_OPEN = "Open access"
_MEY = "MEY"
_MSY = "MSY"
_GOLDEN = "Discounted optimum"
_LEVERS = "With the policy's levers"
_MARKERS = {
    _MEY: {"symbol": "triangle-up", "color": "#882255", "size": 13},
    _GOLDEN: {"symbol": "star", "color": "#E69F00", "size": 13},
    _MSY: {"symbol": "square", "color": "#009E73", "size": 10},
    _OPEN: {"symbol": "circle", "color": INK, "size": 11},
    _LEVERS: {"symbol": "circle-open", "color": INK, "size": 17, "line": {"width": 2}},
}
_MEANINGS = {
    _MEY: "Maximum economic yield: the greatest rent a year.",
    _GOLDEN: "The golden rule: a fish left in the sea returns just the discount rate.",
    _MSY: "The greatest catch.",
    _OPEN: "Revenue only covers cost, so no more boats enter.",
    _LEVERS: "The boats' income only covers their outlay.",
}


@dataclass(frozen=True)
class LongRun:
    """A comparison's fishery at rest, under the gear of the open-access policy that is shown."""

    comparison: Comparison
    policy: OpenAccess
    label: str
    curve: RestCurve
    points: dict[str, Resting]  # by the keys of `_MARKERS`

    @classmethod
    def of(cls, comparison: Comparison, focus: int | None = None) -> Self | None:
        """Shown is the policy at `focus` if it is open access; else the last that is, or a new one.

        None for a kind of stock that cannot tell where it rests.
        """
        scenario = comparison.scenario
        results = [*comparison.policies, *([] if focus is None else [comparison.policies[focus]])]
        named = [(one.policy, one.label) for one in results if isinstance(one.policy, OpenAccess)]
        policy, label = named[-1] if named else (OpenAccess(), _OPEN)
        if (curve := model_of(scenario).with_gear(policy.gear).rest_curve()) is None:
            return None
        found = {
            _MEY: curve.greatest_rent if scenario.priced else None,
            _GOLDEN: curve.discounted_optimum(),
            _MSY: curve.greatest_catch,
            _OPEN: curve.open_access() if scenario.priced else None,
        }
        if policy.tax or policy.subsidy:
            found[_LEVERS] = curve.open_access(policy.tax, policy.subsidy)
        marks = {name: rest for name, rest in found.items() if rest is not None}
        return cls(comparison, policy, label, curve, marks)

    def _name(self, key: str) -> str:
        if key != _LEVERS:
            return key
        # The speed of entry does not move the point of rest, so the name leaves it out.
        levers = OpenAccess(tax=self.policy.tax, subsidy=self.policy.subsidy)
        return levers.label_in(self.comparison.scenario.conversions)

    @property
    def _effort(self) -> Magnitude:
        """For an F: boats where they are counted."""
        scenario = self.comparison.scenario
        if scenario.conversions.counts_boats:
            return Magnitude(scenario.fleet.q, scenario.units.efforts, 0)
        return Magnitude(1, "F", 3)

    def _effort_words(self, mortality: float) -> str:
        scale = self._effort
        number = grouped(float(mortality) / scale.divisor, 3)
        return f"F {number}" if scale.unit == "F" else f"{number} {scale.unit}"

    @property
    def _money(self) -> float:
        """p1 K."""
        scenario = self.comparison.scenario
        return scenario.economics.p1 * scenario.stock.K

    def _mark(self, key: str, x: float, y: float) -> Json:
        marker = {"line": {"color": "white", "width": 1}} | _MARKERS[key]
        return points([x], [y], self._name(key), marker, cliponaxis=False)

    def charts(self) -> list[Chart]:
        """The picture and, where there are prices, the path of an open-access fleet."""
        return [self._picture(), *([self._path()] if self.comparison.scenario.priced else [])]

    def _picture(self) -> Chart:
        scenario = self.comparison.scenario
        furthest = max(float(rest.mortality) for rest in self.points.values())
        fmsy = float(self.points[_MSY].mortality)
        right = min(max(1.15 * furthest, 2 * fmsy), 6 * fmsy)
        fine = self.curve.up_to(right)
        # Even steps in F, which the curve's own places are not.
        mortality = np.linspace(0, fine.mortality[-1], 121)
        revenue, cost = (np.interp(mortality, fine.mortality, y) for y in (fine.revenue, fine.cost))
        scale = magnitude("money a year", revenue.max() * self._money, scenario)
        per_unit = self._money / scale.divisor
        x = mortality / self._effort.divisor
        gain = "Revenue" if scenario.priced else "Catch"
        data = [line(x, revenue * per_unit, gain, SEA, width=2.5)]
        if scenario.priced:
            best = self.points[_MEY]
            rent = np.array([best.cost, best.revenue]) * per_unit
            at_best = [best.mortality / self._effort.divisor] * 2
            data.append(line(x, cost * per_unit, "Cost", ALERT, width=2.5))
            data.append(backdrop(line(at_best, rent, "", "#882255", width=3)))
        if tax := self.policy.tax:
            data.append(line(x, (1 - tax) * revenue * per_unit, "After tax", SEA, dash="dash"))
        if subsidy := self.policy.subsidy:
            outlay = (1 - subsidy) * cost * per_unit
            data.append(line(x, outlay, "After subsidy", ALERT, dash="dash"))
        for key, rest in self.points.items():
            kept = 1 - tax * (key == _LEVERS)
            where = (rest.mortality / self._effort.divisor, kept * rest.revenue * per_unit)
            if rest.mortality <= right:
                data.append(self._mark(key, *map(float, where)))
        most = self.curve.terms.most
        layout = {
            "xaxis": axis(self._effort.title("Constant effort"), range=[0, float(x[-1])]),
            "yaxis": axis(scale.title(gain), range=[0, 1.2 * float(revenue.max()) * per_unit]),
            "shapes": [rule_across("x", most / self._effort.divisor)] * bool(most < mortality[-1]),
        }
        title = "Revenue and cost against effort" if scenario.priced else "Catch against effort"
        bound = " The dotted line is the fleet's greatest effort." * bool(layout["shapes"])
        return Chart("long-run", title, self._caption() + bound, figure(data, 380, **layout))

    def _caption(self) -> str:
        comparison = self.comparison
        scenario = comparison.scenario
        said = ["Each effort is held until the stock is at rest, without noise."]
        best = self.points.get(_MEY)
        if best and best.rent:
            tax = percent(float(best.rent / best.revenue))
            said.append(f"The rent is the gap between the lines, and is widest at {_MEY}.")
            if best.cost > 0.001 * best.revenue:
                said.append(f"A landing tax of {tax} would bring open access to rest there.")
        elif best:
            said.append("Cost exceeds revenue at every effort, so there is no rent.")
        sustainable = (comparison.constant.effort or 0) * scenario.fleet.q
        if not self.policy.gear.changes and (scenario.has_ages or self._lasts):
            how = "" if scenario.has_ages else "with the noise and "
            said.append(
                f"The sustainable effort is {_MEY if best else _MSY}, found {how}within the "
                f"fleet's bounds: {self._effort_words(sustainable)}."
            )
        if self.policy.gear.changes:
            said.append(f"The gear is that of {self.label}.")
        if _GOLDEN not in self.points:
            said.append(
                "The discounted optimum needs a growth law, so it is not marked."
                if scenario.has_ages
                else "At this discount rate no stock is worth keeping, so no optimum is marked."
            )
        return " ".join(said)

    @property
    def _lasts(self) -> bool:
        return self.comparison.reference_points.greatest_profit is not None

    def _path(self) -> Chart:
        scenario = self.comparison.scenario
        path = calm_path(scenario, self.policy)
        stock = magnitude("biomass", scenario.stock.K, scenario)
        per_share = scenario.stock.K / stock.divisor
        x = path.mortality / self._effort.divisor
        y = path.stock * per_share
        colours = {result.label: style.colour for result, style in styled(self.comparison)}
        colour = colours.get(self.label, SEA)
        levered = bool(self.policy.tax or self.policy.subsidy)
        free = path
        if levered:
            free = calm_path(scenario, self.policy.model_copy(update={"tax": 0.0, "subsidy": 0.0}))
        resting = self.curve.up_to(1.1 * float(max(path.mortality.max(), free.mortality.max())))
        at_rest = (resting.mortality[::4] / self._effort.divisor, resting.stock[::4] * per_share)
        years = {
            "mode": "lines+markers",
            "marker": {"size": 4, "color": colour},
            "customdata": list(range(1, x.size + 1)),
            "hovertemplate": "Year %{customdata}: %{x:,.3~r}, stock %{y:,.3~r}<extra></extra>",
        }
        start = {"mode": "markers+text", "text": ["Start"], "textposition": "top center"}
        data = [
            line(*at_rest, "The stock at rest", MUTED, width=1.2, dash="dot"),
            line(x, y, self.label, colour) | years,
            backdrop(points(x[:1], y[:1], "", {"size": 9, "color": colour}, **start)),
        ]
        if levered:
            without = (free.mortality / self._effort.divisor, free.stock * per_share)
            data.insert(1, line(*without, "Without a tax or subsidy", "#9aa8b0"))
        end = self.points.get(_LEVERS if levered else _OPEN)
        bounds = self.curve.terms
        inside = end is not None and bounds.least < end.mortality < bounds.most and end.stock > 0
        if end and inside:
            where = ([end.mortality / self._effort.divisor], [end.stock * per_share])
            data.append(points(*where, "No profit is left", _MARKERS[_LEVERS]))
        ending = "they react so fast, beside the stock, that the path keeps circling"
        if path.stock[-1] < 1e-3 * path.stock.max():
            ending = "they leave too late, or never, and the stock collapses"
        elif path.settles:
            ending = "the path spirals in on the ring" if inside else "the fleet ends at a bound"
        caption = (
            f"Each dot is a year without noise, for {x.size} years. Boats enter while the stock is "
            f"rich enough to pay, and leave once it is too thin. Under {self.label}, {ending}."
        )
        layout = {
            "xaxis": axis(self._effort.title("Effort"), rangemode="tozero"),
            "yaxis": axis(stock.title(stock_title(scenario)), rangemode="tozero"),
        }
        return Chart("spiral", "Stock against effort", caption, figure(data, 380, **layout))

    def grid(self) -> Grid:
        """The marked points, in the order of their effort."""
        scenario = self.comparison.scenario
        capacity = scenario.stock.K
        top = float(self.points[_MSY].revenue) * self._money
        money = magnitude("money a year", top, scenario)
        rows = [
            [
                f"{self._name(key)}\n{_MEANINGS[key]}",
                self._effort_words(float(rest.mortality)),
                mass(float(rest.stock) * capacity, scenario),
                mass(float(rest.catch) * capacity, scenario),
                *[money.number(float(rest.rent) * self._money)] * scenario.priced,
            ]
            for key, rest in sorted(self.points.items(), key=lambda one: float(one[1].mortality))
        ]
        headers = ["At rest, without noise", "Effort", stock_title(scenario), "Catch a year"]
        headers += [f"Rent\n{money.unit}"] * scenario.priced
        return Grid("The long run", headers, rows)
