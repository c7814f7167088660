"""What the brief and the paper share: one HTML file that holds its own scenario."""

from datetime import date
from typing import Any

from markupsafe import Markup

from ...scenario import Scenario, scenario_to_toml
from ...support.installation import VERSION
from ..advice import finding as words
from ..common import environment, results_css, source_words


def printed(template: str, scenario: Scenario, **values: Any) -> str:
    """Fill a template that extends printed.html."""
    today = date.today()
    return (
        environment()
        .get_template(template)
        .render(
            scenario=scenario,
            date=f"{today.day} {today:%B %Y}",
            source=source_words(scenario),
            caution=words.CAUTION,
            toml=scenario_to_toml(scenario),
            version=VERSION,
            css=Markup(results_css()),
            **values,
        )
    )
