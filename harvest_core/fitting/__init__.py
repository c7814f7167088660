"""From a table of catches and indices to a fitted stock, and on to a scenario."""

from ..reading import CatchSeries
from .ages import BesideTheAges, from_ages
from .assessment import POINTS, Assessment, from_draws, from_reference_points
from .beliefs import FIRST_YEARS
from .causes import Refits, refits_for
from .checks import TITLES, Checklist, check_fit
from .diagnostics import NAMES, ended_indices, is_determined, span_words, undetermined
from .estimation import Fit, better_law, fit_stock
from .example import (
    EXAMPLE_CAPACITY,
    EXAMPLE_GROWTH,
    EXAMPLE_SIGMA,
    TEMPLATE,
    example_csv,
    simulated_series,
)
from .export import advised_catch, interval_cases, missing_inputs, scenario_from_fit, settings_of
from .likelihoods import PERSISTENCE, peak
from .market import HIGHEST_COST_SHARE, Market, market_of, with_market
from .models import from_models, with_another_fit, with_models, with_table_of_models
from .observations import Observations, catch_rates
from .other_draws import catch_of_their_year, is_carried
from .posterior import Estimate, Posterior
from .priors import Prior, settings_problems
from .renewal import in_the_unit_of, is_the_same_stock, renewed
from .settings import FITTED_LAWS, KNOWABLE, STATES, FitSettings
from .update import NewIndex, Update, new_catches, what_changed

__all__ = [
    "EXAMPLE_CAPACITY",
    "EXAMPLE_GROWTH",
    "EXAMPLE_SIGMA",
    "FIRST_YEARS",
    "FITTED_LAWS",
    "HIGHEST_COST_SHARE",
    "KNOWABLE",
    "NAMES",
    "PERSISTENCE",
    "POINTS",
    "STATES",
    "TEMPLATE",
    "TITLES",
    "Assessment",
    "BesideTheAges",
    "CatchSeries",
    "Checklist",
    "Estimate",
    "Fit",
    "FitSettings",
    "Market",
    "NewIndex",
    "Observations",
    "Posterior",
    "Prior",
    "Refits",
    "Update",
    "advised_catch",
    "better_law",
    "catch_of_their_year",
    "catch_rates",
    "check_fit",
    "ended_indices",
    "example_csv",
    "fit_stock",
    "from_ages",
    "from_draws",
    "from_models",
    "from_reference_points",
    "in_the_unit_of",
    "interval_cases",
    "is_carried",
    "is_determined",
    "is_the_same_stock",
    "market_of",
    "missing_inputs",
    "new_catches",
    "peak",
    "refits_for",
    "renewed",
    "scenario_from_fit",
    "settings_of",
    "settings_problems",
    "simulated_series",
    "span_words",
    "undetermined",
    "what_changed",
    "with_another_fit",
    "with_market",
    "with_models",
    "with_table_of_models",
]
