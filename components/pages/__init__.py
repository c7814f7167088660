"""The pages, in the order of the navigation."""

from . import (
    advice,
    age,
    assessment,
    compare,
    data,
    learn,
    pulse,
    scorecard,
    sensitivity,
    validation,
)
from .learn import board

_MODULES = (
    compare,
    data,
    advice,
    scorecard,
    sensitivity,
    learn,
    board,
    assessment,
    pulse,
    age,
    validation,
)
PAGES = {module.PAGE.path: module.PAGE for module in _MODULES}
