"""What makes a result at home in a notebook: a short repr, a table, records and a figure."""

import textwrap
from typing import TYPE_CHECKING, Any

from ...scenario import Scenario
from .charts import Chart
from .finding import Finding
from .grid import Grid
from .markup import environment

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Presented:
    """List it first among the bases, and declare a dataclass with `repr=False`."""

    @property
    def finding(self) -> Finding:
        raise NotImplementedError

    def grid(self) -> Grid:
        """The main table, rounded for people."""
        raise NotImplementedError

    def chart(self) -> Chart:
        raise NotImplementedError

    def to_records(self) -> list[dict[str, Any]]:
        """Flat rows at full precision, as for `pandas.DataFrame`."""
        raise NotImplementedError

    def figure(self) -> "Figure":
        # Loading Plotly's classes takes longer than a comparison, so it waits until it is needed.
        from plotly.graph_objects import Figure

        return Figure(self.chart().figure)

    def _repr_html_(self) -> str:
        parts: Any = environment().get_template("parts.html").module
        notes = parts.notes(getattr(self, "notes", ()))
        return f"<div>{parts.notebook(self.finding.in_words(), self.grid())}{notes}</div>"

    def __repr__(self) -> str:
        headline = textwrap.shorten(self.finding.headline, 300, placeholder="…")
        return f"<{type(self).__name__}: {headline}>"


def opening(finding: Finding, scenario: Scenario) -> dict[str, Any]:
    """The keys that every result's JSON starts with."""
    return {"finding": finding.to_dict(), "unsafe": scenario.history.unsafe}
