"""What the advice owes to recent years, and to the prior."""

import math

from ...studies.advice import Advice


def _mass(advice: Advice, catch: float) -> str:
    scenario = advice.scenario
    return scenario.conversions.words(catch / scenario.stock.K, "catch") if catch else "no catch"


def conditions_words(advice: Advice) -> str:
    if (found := advice.conditions) is None or advice.scenario.history.best_status is not None:
        return ""
    words = (
        f"Recent years were {found.kind}: next year the stock is expected to grow by "
        f"{abs(found.today):.0%} of itself {'less' if found.today < 0 else 'more'} than usual."
    )
    usual = []
    if (ices := _mass(advice, found.usual_ices)) != _mass(advice, advice.ices):
        usual.append(f"the advice would be {ices}")
    if (safe := found.usual_safe_catch) != advice.safe_catch and safe != math.inf:
        level = f"{100 * advice.risk.level:g}%"
        largest = f"the largest catch at a risk of {level} would be {_mass(advice, safe or 0)}"
        usual.append(largest if safe else f"no catch could be held at a risk of {level}")
    if not usual:
        return f"{words} That does not change the advice."
    return f"{words} That is counted: in usual conditions {', and '.join(usual)}."


def both_ways_words(advice: Advice) -> str:
    """Nothing, unless the fit found two answers for today's state."""
    past = advice.scenario.history
    if past.best_status is not None:
        when = f" at the start of {past.last_year + 1}" if past.last_year else ""
        return (
            f"But without its priors the fit puts it at {past.best_status:.2f} Bmsy{when}. To "
            "settle which, fit again with what you know of how the stock began."
        )
    if not past.other_belief or past.other_status is None or past.other_advice is None:
        return ""
    when = (
        f" for {past.last_year + 1}" if past.last_year and advice.scenario.interim.catches else ""
    )
    return (
        f"But the data do not rule out that it was {past.other_belief}. By that fit it stands at "
        f"{past.other_status:.2f} Bmsy, and the rule advises {_mass(advice, past.other_advice)}"
        f"{when}. "
        "To settle which, fit again with earlier years, or with what you know of the stock."
    )
