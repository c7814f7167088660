"""Every result says so when the stock's state is the user's belief, or its fit is unsafe."""

from ...scenario import Scenario

_SENTENCES = {
    "belief": "The stock's state is your belief, and not a finding.",
    "data-and-belief": "The stock's state rests partly on your belief.",
}


def belief_notes(scenario: Scenario) -> list[str]:
    """One sentence, or none."""
    sentence = _SENTENCES.get(scenario.history.state_from)
    return [sentence] if sentence else []


def with_belief(headline: str, scenario: Scenario) -> str:
    """The headline, with a clause on that belief if there is one."""
    clauses = [note[0].lower() + note[1:] for note in belief_notes(scenario)]
    return f"{headline.removesuffix('.')}; {clauses[0]}" if clauses else headline


def hedged(headline: str, scenario: Scenario, *, named: bool = False) -> str:
    """On an unsafe fit the headline says so. `named` if it starts with a policy's name."""
    if not scenario.history.unsafe:
        return headline
    rest = headline if named else headline[0].lower() + headline[1:]
    return f"The data are too weak to choose a policy by; as they stand, {rest}"
