"""A whole scenario: a fishery, how it is simulated, and the policies to compare."""

from collections import Counter
from typing import Annotated, Any

from pydantic import Field

from .parameters import Text
from .policies import DEFAULT_POLICIES, AnyPolicy
from .tables import Economics, Fleet, Management, Simulation, Stock, Table, Units

FORMAT_VERSION = 1

TABLES: dict[str, type[Table]] = {
    "stock": Stock,
    "fleet": Fleet,
    "economics": Economics,
    "management": Management,
    "simulation": Simulation,
    "units": Units,
}


class Scenario(Table):
    """Frozen and valid. Build one with `load_scenario`, `scenario_from_dict` or `with_changes`."""

    name: Annotated[
        str, Text(label="Scenario name", longest=200, help="The title of reports and files.")
    ] = "Unnamed fishery"
    stock: Stock
    fleet: Fleet
    economics: Economics
    management: Management = Management()
    simulation: Simulation = Simulation()
    units: Units = Units()
    policies: tuple[Annotated[AnyPolicy, Field(discriminator="kind")], ...] = DEFAULT_POLICIES

    def to_dict(self) -> dict[str, Any]:
        """Plain data with every default spelled out, as a scenario file holds it."""
        data = self.model_dump(exclude_none=True)
        data["policies"] = [
            {key: value for key, value in policy.items() if value != ""}
            for policy in data["policies"]
        ]
        return {"version": FORMAT_VERSION, **data}

    def telling_sizes(self) -> dict[str, float]:
        """How large the price fall and the costs must be to matter: a tenth or so of revenue."""
        r, capacity, q, price = self.stock.r, self.stock.K, self.fleet.q, self.economics.p1
        return {
            "economics.p2": 0.4 * price / (r * capacity),
            "economics.c1": 0.2 * price * q * capacity,
            "economics.c2": 0.2 * price * q**2 * capacity / r,
        }

    def labels(self) -> list[str]:
        """A distinct name for each policy."""
        seen: Counter[str] = Counter()
        labels: list[str] = []
        for policy in self.policies:
            label = wanted = policy.label or policy.default_label()
            while label in labels:
                seen[wanted] += 1
                label = f"{wanted} ({seen[wanted] + 1})"
            labels.append(label)
        return labels
