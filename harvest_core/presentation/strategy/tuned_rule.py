"""The curve of a tuned rule."""

import numpy as np

from ...model.terms import Terms
from ...scenario import Scenario
from ...scenario.policies import TrendRule
from ...search import Tunable
from ...studies.strategy import Tuning
from ..common import ALERT, SEA, Chart, axis, figure, label, line, magnitude, rule_across


def chart(tuning: Tuning, scenario: Scenario, height: int = 300) -> Chart:
    """What a tuned control or trend rule sets at each stock, `height` pixels tall."""
    rule = tuning.rule
    assert isinstance(rule, Tunable)
    terms = Terms.of(scenario)
    stock = magnitude("biomass", scenario.stock.K, scenario)
    shares = np.linspace(0, max(1.0, 1.15 * rule.trigger), 500)
    if isinstance(rule, TrendRule):
        factor = rule.multiplier * (np.minimum(shares / rule.trigger, 1) if rule.trigger else 1.0)
        capped = np.clip(factor, 1 - rule.caps[1], 1 + rule.caps[0])
        y = np.where(shares >= rule.trigger, capped, factor)
        across, up = "Newest survey", "Quota over the last"
        caption = "The curve is for surveys that show no trend."
    else:
        u = tuning.result.rule.mortality_at(0, shares, terms.least, terms.most)
        assert u is not None
        y = u
        across = "Estimated stock"
        up = "Fishing (F)"
        caption = ""
    per_share = scenario.stock.K / stock.divisor
    limit = scenario.stock.limit * per_share
    layout = {
        "xaxis": axis(stock.title(across), range=[0, shares[-1] * per_share], nticks=5),
        "yaxis": axis(up, rangemode="tozero"),
        "shapes": [rule_across("x", limit, ALERT)],
        "annotations": [label("limit", limit, 1, yref="paper", yanchor="bottom", colour=ALERT)],
        "margin": {"l": 50, "r": 10, "t": 20, "b": 42},
    }
    curve = line(shares * per_share, y, "Tuned rule", SEA, width=2.5)
    drawn = figure([curve], height, showlegend=False, **layout)
    return Chart("tuned-rule", "The tuned rule", caption, drawn)
