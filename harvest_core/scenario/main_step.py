"""Which policies follow the page's one slider for the step. No result depends on it."""

from dataclasses import replace
from typing import Annotated

from .parameters import Number, Several
from .policies import MAX_POLICIES, STEP
from .schema import Table

_YEARS = replace(STEP, label="The page's step length", optional=True)
_PLACE = Number(label="", low=1, high=MAX_POLICIES, whole=True, help="")


class MainStep(Table):
    """A policy follows the slider if its step is `years`, and it is not listed in `own`.

    Without `years`, the slider stands at the step of the first policy that has one.
    """

    years: Annotated[float | None, _YEARS] = None
    own: Annotated[
        tuple[int, ...],
        Several(
            label="Policies, counted from 1, that have this step but do not follow it",
            each=_PLACE,
            most=MAX_POLICIES,
            help="",
        ),
    ] = ()
