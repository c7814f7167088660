"""The pages, and the menu that leads to them."""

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

# By what people come to do.
MENU = {
    "Compare policies": (compare.PAGE,),
    "Use your data": (data.PAGE, assessment.PAGE),
    "Advise a catch": (advice.PAGE,),
    "Test a policy": (scorecard.PAGE, sensitivity.PAGE),
    "Teach": (learn.PAGE, board.PAGE),
    "The papers": (pulse.PAGE, age.PAGE, validation.PAGE),
}
PAGES = {page.path: page for pages in MENU.values() for page in pages}
