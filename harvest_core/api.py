"""The functions that programs, commands and pages share."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .compute import scorecard_of, sweep_runs
from .errors import InputError, Problem
from .evaluation import Detail, comparison, score
from .presentation.advice import AdviceResult
from .presentation.compare import ComparisonResult, lead_of
from .presentation.scorecard import ScorecardResult
from .presentation.sensitivity import SweepResult
from .presentation.strategy import FrontierResult, SurveyResult, TuningResult
from .scenario import Scenario, load_scenario
from .scenario.catches import Catches, catches_in
from .scenario.parameters import quoted, suggest
from .scenario.policies import Policy
from .scenario.validation import table_from_dict
from .search import Tunable, Vary, aimed, template_from
from .studies.advice import AdviceSettings, advice, carried_forward
from .studies.sensitivity import Run, axes_of, count_points, listed_points, points_of
from .studies.strategy import (
    Frontier,
    Goal,
    Limits,
    PolicyClass,
    SurveyGoal,
    SurveyStudy,
    checked_levels,
    find_frontier,
    place_of,
    study_surveys,
    tuning,
    usual_class,
)
from .support.arrays import Memo, no_memo
from .support.progress import Progress, part_of, tracked, unwatched

if TYPE_CHECKING:
    from .fitting import FitSettings
    from .presentation.fit import FitResult

# A scenario, or a preset's name or a file's path.
Source = Scenario | str | Path


def _loaded(scenario: Source) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def _several(given: Iterable[float | str] | float | str) -> list[float | str]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def compare(
    scenario: Source,
    *,
    series: Detail = True,
    threads: int = 1,
    memo: Memo = no_memo,
    waits: bool = True,
    explains: bool = True,
) -> ComparisonResult:
    """Find what each of the scenario's policies gives up against the optimum.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path.
    series
        The charts' data: True for every few months, "yearly", or False for none.
    threads
        How many batches of paths run at once. It changes no result.
    memo
        Where solves and results are kept between calls. By default nothing is kept.
    waits
        If not, an optimum with foresight that `memo` does not hold is left out, and the result's
        `optimum_is_due` says so. That optimum takes longer than all the rest.
    explains
        If not, the finding does not say which gaps and risks come from the horizon's end.

    Returns
    -------
    ComparisonResult
        Profits in the money unit, stocks and yearly catches in the biomass unit, and risks as
        chances from 0 to 1.
    """
    scenario = _loaded(scenario)
    found = comparison.compare(
        scenario, series=series, threads=threads, memo=memo, waits=waits, explains=explains
    )
    return ComparisonResult(**vars(found), memo=memo)


def strategy(
    scenario: Source,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> ScorecardResult:
    """Judge each of the scenario's policies on its objectives, in each of its models.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path. Without objectives, a default risk is used.
    threads
        How many models run at once. By default, one for each core. It changes no result.
    scheduler
        The address of a Dask scheduler to run them on.
    progress
        Called with the share of the work that is done, from 0 to 1.
    memo
        Where solves and results are kept between calls. By default nothing is kept.

    Returns
    -------
    ScorecardResult
        Shares and chances from 0 to 1, catches in the biomass unit a year, and profits in the
        money unit.
    """
    found = scorecard_of(
        _loaded(scenario), threads=threads, scheduler=scheduler, progress=progress, memo=memo
    )
    return ScorecardResult(**vars(found))


def advise(
    scenario: Source,
    settings: AdviceSettings | None = None,
    *,
    catches: Iterable[float | str] | float | str = (),
    schedule: Catches = (),
    interim_catch: Catches = (),
    memo: Memo = no_memo,
    **options: Any,
) -> AdviceResult:
    """Advise next year's catch by the ICES rule, with the risks of the options beside it.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path.
    settings
        The options below, as one table. By default, those saved with the scenario.
    catches
        Constant catches to try. Each is in the biomass unit a year, or is text such as "40 kt".
    schedule
        One more option, with such a catch for each year. The last one is held.
    interim_catch
        Such a catch for each year between the data and the advice.
    memo
        Where solves and results are kept between calls. By default nothing is kept.
    **options
        `years` to look ahead; `max_risk`, the chance of a stock under the limit that is accepted
        in any one year, if not that of an objective; `rebuild_by`, a year; `confidence`, the chance
        of Bmsy by then; and the `option` that is recommended, with a `reason`.

    Returns
    -------
    AdviceResult
        Catches and stocks in the biomass unit, and chances from 0 to 1 at each year's end.
    """
    scenario = _loaded(scenario)
    flagged = _several(options.pop("catch", ()))
    if interim := catches_in(scenario, interim_catch, "interim_catch"):
        scenario = carried_forward(scenario, interim)
    given = [catches_in(scenario, one, "catch") for one in (*_several(catches), *flagged)]
    tried = [one[0] for one in given if len(one) == 1]
    yearly = catches_in(scenario, schedule, "schedule") or next((c for c in given if c[1:]), [])
    # A catch that is asked about now is the subject, whichever option was saved.
    saved = (settings or scenario.advice).model_dump() | ({"option": ""} if tried or yearly else {})
    settings = table_from_dict(AdviceSettings, saved | options)
    if "option" in options:
        settings = settings.model_copy(update={"marked": ""})
    found = advice.advise(
        scenario, settings, tried, schedule=yearly, risk_is_stated="max_risk" in options, memo=memo
    )
    if options.get("option") and found.recommended is None:
        choices = suggest(settings.option, [row.key for row in found.table])
        raise InputError(
            [Problem("option", f"{quoted(settings.option)} is not an option. {choices}")]
        )
    return AdviceResult(**vars(found))


def fit(
    data: object,
    settings: "FitSettings | None" = None,
    *,
    check: bool = False,
    catch_unit: str = "heading",
    update: Source | None = None,
    interim_catch: Catches = (),
    progress: Progress = unwatched,
    **options: object,
) -> "FitResult":
    """Fit a production model to catches and indices of abundance.

    Parameters
    ----------
    data
        A file, a list of files, a data frame, a dict of columns or a list of dicts.
    settings
        The fit's options, as one table.
    check
        Whether to run the checklist too, which takes a few seconds.
    catch_unit
        Such as "t" or "kt". By default, what the catch's heading says.
    update
        Last year's scenario. Its name, market, priors, plans, Blim and reading stay, and the
        result's `update` says what changed.
    interim_catch
        The catch of each year between the data and the advice, in the catch's unit. It carries
        the result's scenario forward, and is no evidence.
    progress
        Called with the share of the work that is done, from 0 to 1.
    **options
        The command's flags, such as growth="gompertz", index="CPUE", or r=0.4 (a year) with
        r_cv=0.3.

    Returns
    -------
    FitResult
        Stocks in the catch's unit, and rates a year. Its `scenario()` takes a price and costs.
    """
    # The readers and the optimiser take long to load, and most programs never fit.
    from .fitting import FitSettings, Market, fit_stock, in_the_unit_of, new_catches, settings_of
    from .presentation.fit import FitResult
    from .reading import READING_OPTIONS, series_from

    reading = {key: options.pop(key) for key in READING_OPTIONS if key in options}
    if market := sorted(Market.model_fields.keys() & options.keys()):
        remedy = f"Give it to the result, as in fit(…).scenario({market[0]}=…)."
        raise InputError([Problem(market[0], f"This is not part of a fit. {remedy}")])
    previous = None if update is None else _loaded(update)
    settings = settings or (settings_of(previous) if previous else FitSettings())
    settings = table_from_dict(FitSettings, settings.model_dump() | options)
    unit = table_from_dict(Market, {"catch_unit": catch_unit}).catch_unit
    reading["catches_alone"] = settings.belief is not None
    reading["catch_unit"] = None if unit == "heading" else unit
    saved = previous.history.reading if previous else ()
    series = series_from(data, settings.decimal, reading, saved).in_unit(unit)
    if previous:
        series = in_the_unit_of(previous, series)
        new_catches(previous, series)  # Data that cannot update it are refused before the fit.
    found = fit_stock(series, settings, progress=part_of(progress, 0, 0.3 if check else 1))
    result = FitResult(series, found, None, previous, tuple(_several(interim_catch)))
    return result.checked(part_of(progress, 0.3, 1)) if check else result


def new(
    *, draws: object = None, models: object = None, ages: object = None, **options: object
) -> Scenario:
    """Set up a fishery from what another assessment found.

    Parameters
    ----------
    draws
        Another tool's posterior draws: a file, a list of files, a data frame, or a dict of columns.
        It needs two of Fmsy, Bmsy and MSY, and today's stock. BmsyK may give the shape.
    models
        Such a table with a row for each model, and columns for its name, weight and role. The
        heaviest and most central becomes the scenario, and the others its models.
    ages
        A table with a row for each age: M, weight, maturity, F or selectivity, and any numbers.
        It needs `recruits` or `unfished`, and takes `f_ages`, `recruitment`, `steepness`,
        `breakpoint`, `recruitment_sd` and `recruitment_autocorrelation`.
    **options
        Without draws: two of `msy` and `bmsy` (masses such as "50 kt") and `fmsy` (a year), and
        `today` (B/Bmsy), each with an optional `_cv` or `_range`. With either: `bmsy_share`,
        `unit`, `last_catch`, `first_year`, `sigma`, `survey_cv`, `name`, `price` a tonne,
        `currency` and `cost_share`. With a table, the command's flags that say how it is read, such
        as only="yr=2020".

    Returns
    -------
    Scenario
        With the ICES rule among its policies, and any doubt as plausible stocks.
    """
    from .fitting import (
        Assessment,
        BesideTheAges,
        Market,
        from_ages,
        from_draws,
        from_models,
        from_reference_points,
    )
    from .reading import AgeTable, Draws, choices_from, read_ages, read_draws, sheets_from

    flags = ["column", "ignore", "sheet", "only"]
    reading = {key: options.pop(key) for key in flags if key in options}
    decimal = str(options.pop("decimal", "auto"))
    market = {key: options.pop(key) for key in Market.model_fields if key in options}
    if (unit := market.pop("catch_unit", "heading")) != "heading":
        options["unit"] = unit
    options |= {k: str(options[k]) for k in ("msy", "bmsy", "last_catch") if options.get(k)}
    beside = {key: options.pop(key) for key in BesideTheAges.model_fields if key in options}
    beside |= {key: str(beside[key]) for key in ("unfished", "breakpoint") if key in beside}
    given = table_from_dict(Assessment, options)
    prices = table_from_dict(Market, market)
    tables = {"draws": draws, "models": models, "ages": ages}
    if (named := [key for key, table in tables.items() if table is not None])[1:]:
        raise InputError([Problem(named[1], f"{named[0].title()} are given too. Give only one.")])
    if ages is None and beside:
        raise InputError(
            [Problem(next(iter(beside)), "This is for a table by age. Give that too.")]
        )
    if ages is not None:
        if not isinstance(ages, AgeTable):
            ages = read_ages(sheets_from(ages), choices_from(ages, decimal, reading), given.unit)
        return from_ages(ages, table_from_dict(BesideTheAges, beside), given, prices)
    if draws is None and models is None:
        return from_reference_points(given, prices)
    table = draws if models is None else models
    if not isinstance(table, Draws):
        table = read_draws(
            sheets_from(table),
            choices_from(table, decimal, reading),
            first_year=given.first_year,
            unit=given.unit,
            of_models=models is not None,
        )
    return (from_draws if models is None else from_models)(table, given, prices)


def tune(
    scenario: Source,
    goal: Goal | None = None,
    template: Policy | None = None,
    *,
    policy: int | str | None = None,
    vary: Vary = (),
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    **options: object,
) -> TuningResult:
    """Search for the best rule that meets the scenario's objectives, over its reference models.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path.
    goal
        The limits below, as one table.
    template
        The policy whose other settings stay as they are. By default, a control rule.
    policy
        One of the scenario's as the template, by its name or its number from 1.
    vary
        The template's numbers to search, each with its least and greatest value, as in
        {"leave": (5000, 40_000)}. By default a control or trend rule's thresholds and rate are
        searched, and of any other policy each number from a quarter to four times its size.
    progress
        Called with the share of the work that is done, from 0 to 1.
    memo
        Where solves and results are kept between calls. By default nothing is kept.
    **options
        Limits that stand in for the objectives, such as `max_risk` (a chance from 0 to 1); the
        `aim`, "profit" or "catch"; and the rule's fixed keys, such as its `kind`, `step` in years
        and `control`. The weight on the newest survey is searched, unless `survey_weight` is given.

    Returns
    -------
    TuningResult
        The rule, and its measures on fresh paths in the scenario's units.
    """
    scenario = _loaded(scenario)
    limits = {key: options.pop(key) for key in Goal.model_fields if key in options}
    goal = table_from_dict(Goal, (goal or Goal()).model_dump(exclude_unset=True) | limits)
    weighs = options.get("survey_weight") is None
    if policy is not None:
        template = scenario.policies[place_of(policy, scenario)]
    elif template:
        weighs = weighs and getattr(template, "survey_weight", 1) == 1
    if template is None or isinstance(template, Tunable):
        given = (template.model_dump(exclude_defaults=True) if template else {}) | options
        template = template_from({"kind": template.kind if template else None} | given)
    else:
        template = table_from_dict(type(template), dict(template) | options)
    found = tuning.tune(
        scenario, goal, template, vary=vary, weighs=weighs, progress=progress, memo=memo
    )
    return TuningResult(**vars(found), scenario=aimed(scenario, goal.aim))


def frontier(
    scenario: Source,
    against: str = "risk",
    *,
    levels: Iterable[float | str] | float | str = (),
    aim: str = "profit",
    policy: int | str | None = None,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[Frontier], None] | None = None,
    **options: object,
) -> FrontierResult:
    """Find the most that a policy can earn at each level of safety or stability.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path.
    against
        "risk", the worst year's; or "change", a cap on the change of one decision.
    levels
        Shares from 0 to 1, or text such as "5%". By default, some that suit the scenario.
    aim
        "profit", or "catch" to leave the prices out.
    policy
        The one that the steps lead down to, by its name or its number from 1. By default, the
        user's newest.
    progress
        Called with the share of the work that is done, from 0 to 1.
    memo
        Where solves and results are kept between calls. By default nothing is kept.
    so_far
        Is shown the frontier as each point is found.
    **options
        `step` in years and `control`, by default those of the scenario's own rule. `max_change`
        or `max_risk` holds the other constraint. `kind` may be "trend-rule". The result says which
        policies meet the scenario's objectives, and the steps and any rules that are searched for
        keep to them. `risk_limit`, `variability_limit`, `closed_limit` or `least_catch` stand in.

    Returns
    -------
    FrontierResult
        Profits in the money unit, or discounted catches in the biomass unit. The points are exact
        where the stock is known, and are otherwise the best rules found.
    """
    scenario = aimed(_loaded(scenario), table_from_dict(Goal, {"aim": aim}).aim)
    asked = Limits.model_fields.keys() & options.keys()
    limits = scenario.converted(table_from_dict(Limits, {key: options.pop(key) for key in asked}))
    kind = table_from_dict(
        PolicyClass, usual_class(scenario, options.get("kind")) | options | {"against": against}
    )
    wanted = checked_levels(kind, _several(levels), "levels")
    compared = comparison.compare(scenario, series=False, memo=memo)
    about = lead_of(compared) if policy is None else place_of(policy, scenario)
    criteria = limits.criteria(scenario)
    found = find_frontier(
        compared, kind, wanted, criteria, about, progress=progress, memo=memo, so_far=so_far
    )
    # Flags are judged on the comparison's own futures, which scripts rely on.
    card = score(scenario, criteria, quick=bool(limits.given), memo=memo) if criteria else None
    return FrontierResult(**vars(replace(found, scorecard=card)), memo=memo, limits=limits)


def survey(
    scenario: Source,
    *,
    cv: Iterable[float | str] | float | str = (),
    every: Iterable[float | str] | float | str = (),
    control: str | None = None,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[SurveyStudy], None] | None = None,
    **options: object,
) -> SurveyResult:
    """Find what surveys are worth: the best rule with each, beside the best policy without.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path.
    cv
        The surveys' errors, as coefficients of variation. By default 0.1, 0.2 and 0.4.
    every
        The years between surveys. By default 1 and 3. Each is tried with each `cv`.
    control
        What the rules set, "effort" or "catch". By default, what the scenario's own rule does.
    progress
        Called with the share of the work that is done, from 0 to 1.
    memo
        Where solves and results are kept between calls. By default nothing is kept.
    so_far
        Is shown the study as each case is found.
    **options
        The limits and the `aim`, as for `tune`. With neither limits nor objectives, the worst
        year's risk is kept to 5%.

    Returns
    -------
    SurveyResult
        Each case's `value` in the money unit, and its `worth` in that unit a year. For an aim of
        catch, they are in the biomass unit.
    """
    scenario = _loaded(scenario)
    cases = {"cv": _several(cv), "every": _several(every)}
    goal = table_from_dict(SurveyGoal, options | {key: one for key, one in cases.items() if one})
    kind = table_from_dict(PolicyClass, {"control": control} if control else usual_class(scenario))
    found = study_surveys(scenario, goal, kind.control, progress=progress, memo=memo, so_far=so_far)
    return SurveyResult(**vars(found))


def sweep(
    scenario: Source,
    values: Mapping[str, Iterable[Any] | str] | Iterable[Mapping[str, Any]],
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    stream: Callable[[Iterator[Run], int], None] | None = None,
) -> SweepResult:
    """Compare the policies at many settings, all in the same weather.

    Parameters
    ----------
    scenario
        A `Scenario`, a preset's name or a file's path.
    values
        By keys such as "stock.sigma": a list, or text such as "0.1:0.5:9", in the key's own unit.
        Every combination is run. Or a list of the points, each a dict of changes.
    threads
        How many points run at once. By default, one for each core.
    scheduler
        The address of a Dask scheduler to run them on.
    progress
        Called with the share of the work that is done, from 0 to 1.
    memo
        Where solves and results are kept between calls. By default nothing is kept.
    stream
        Is handed the runs as they end, and their number. The result then holds none, so memory
        stays flat.

    Returns
    -------
    SweepResult
        A run for each point, with each policy's measures in the scenario's units.
    """
    scenario = _loaded(scenario)
    axes = axes_of(scenario, values) if isinstance(values, Mapping) else []
    listed = [] if axes else listed_points(values)
    points, count = (points_of(axes), count_points(axes)) if axes else (listed, len(listed))
    runs = sweep_runs(scenario, points, threads=threads, scheduler=scheduler, memo=memo)
    with contextlib.closing(runs):
        watched = tracked(runs, progress, count)
        if stream is None:
            return SweepResult(scenario, axes, list(watched))
        stream(watched, count)
    return SweepResult(scenario, axes, [])
