"""What a survey is worth, in a sentence and a table."""

from dataclasses import replace

from ...scenario.numbers import chance
from ...scenario.policies import Constant, period_words
from ...studies.strategy import Case, SurveyStudy
from ..common import (
    Finding,
    Grid,
    Magnitude,
    closure_words,
    decimals_for,
    hedged,
    kept_words,
    percent,
    subject_of,
    worth_of,
)
from .rules import every, in_brief, shape_words
from .tuning import beyond_reach


def survey_words(case: Case) -> str:
    return f"{period_words(case.every or 1)} survey with a CV of {case.cv:g}"


def worth_scale(study: SurveyStudy) -> Magnitude:
    """To three digits of the greatest worth."""
    most = max((row.worth for row in study.rows if row.pays), default=0.0)
    scale = worth_of(study.scenario).magnitude(most)
    return replace(scale, decimals=decimals_for(most / scale.divisor, 3))


def yearly_worth(case: Case, study: SurveyStudy) -> str:
    """As in "worth up to … a year"."""
    amount = worth_scale(study).words(float(f"{case.worth:.3g}"))
    return amount if study.scenario.priced else f"{amount} of catch"


def survey_finding(study: SurveyStudy) -> Finding:
    """What the best of the surveys is worth."""
    headline, sentences = _verdict(study)
    return Finding.of(hedged(headline, study.scenario), sentences)


def _verdict(study: SurveyStudy) -> tuple[str, list[str]]:
    scenario = study.scenario
    blind = study.without_survey
    asked = kept_words(study.criteria, scenario)
    if study.least and (beyond := study.out_of_reach):
        headline = f"No policy keeps {kept_words(beyond, scenario)}, with a survey or without."
        return headline, beyond_reach(beyond, study.least, scenario)
    if not study.rows:
        return "Finding the best rule for each survey…", []
    if not (met := [row for row in study.rows if row.met]):
        return f"No rule was found that keeps {asked}.", ["Loosen or remove an objective."]
    # Of surveys that are worth the same, the cheapest speaks.
    best = max(met, key=lambda row: (row.value, row.same_as is None))
    if not blind.met:
        return f"Only with a survey was a policy found that keeps {asked}.", [
            f"With a {survey_words(best)}, the best rule found "
            f"{shape_words(best.policy, scenario)}."
        ]
    count = scenario.reference_models
    pooled = f", over the {count} reference models" * (count > 1)
    rest = [
        _closures(best, study),
        f"Without a survey, the best policy found {shape_words(blind.policy, scenario)}.",
        f"Each policy must keep {asked}{pooled}.",
    ]
    # A quota set from a poor survey can do worse than a constant effort, and an effort cannot.
    by_quota = study.control == "catch" and isinstance(blind.policy, Constant)
    if by_quota:
        rest.append("These rules set a quota; one that sets an effort may get more from a survey.")
    if not best.pays and by_quota:
        return "No quota set from the surveys that were tried beats a constant effort.", rest[1:]
    if not best.pays:
        return "No survey that was tried would pay, even if it were free.", rest[1:]
    worst = min(met, key=lambda row: row.value)
    most = yearly_worth(best, study)
    if worst.pays:
        poorest = f"A {survey_words(worst)} is worth up to {yearly_worth(worst, study)} a year."
    elif by_quota:
        poorest = f"A quota set from a {survey_words(worst)} does not beat a constant effort."
    else:
        poorest = f"A {survey_words(worst)} would not pay, even if it were free."
    headline = f"It would pay to spend up to {most} a year on a {survey_words(best)}."
    if not scenario.priced:
        headline = f"A {survey_words(best)} is worth up to {most} a year."
    return headline, [poorest if worst.value < best.value else "", *rest]


def _closures(best: Case, study: SurveyStudy) -> str:
    closed = closure_words(best.time_closed, study.scenario)
    return closed and f"The best survey's rule is {closed}; with a limit, a survey is worth less."


def survey_grid(study: SurveyStudy) -> Grid:
    """A row for each survey, and one for none."""
    scenario = study.scenario
    worth = worth_of(study.scenario)
    cases = (*study.rows, study.without_survey)
    total = worth.magnitude(max(abs(case.value) for case in cases))
    yearly = worth_scale(study)

    def row(case: Case) -> list[str]:
        name = "No survey"
        gain = "–"
        if case.cv is not None:
            name = f"CV {case.cv:g}, {every(case.every or 1)}"
            gain = f"{yearly.number(float(f'{case.worth:.3g}'))} ± {yearly.error(case.worth_error)}"
            gain = gain if case.pays else "nothing"
        shape = in_brief(case.policy, scenario)
        if case.same_as:
            shape = f"no better than CV {case.same_as[0]:g}, {every(case.same_as[1])}"
        if not (case.met and study.without_survey.met):
            gain = "–" if case.met else "objectives not met"
        shares = (chance(case.risk), percent(case.catch_variability), percent(case.time_closed))
        return [f"{name}\n{shape}", gain, total.number(case.value), *shares]

    headers = ["Survey, and its best rule", yearly.title("Worth a year"), total.title(worth.title)]
    caption = (
        "A survey's worth is its rule's lead over the best policy without one, spread evenly over "
        "the years. Each policy is judged on fresh futures, and ± is the standard error. "
        f"Risk is {subject_of(study.risk, scenario)}."
    )
    headers += ["Risk", "Catch variability", "Time closed"]
    return Grid("What each survey is worth", headers, list(map(row, cases)), caption)
