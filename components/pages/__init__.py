"""The pages, in the order of the navigation."""

from . import age, compare, pulse, sensitivity, validation

PAGES = {module.PAGE.path: module.PAGE for module in (compare, sensitivity, pulse, age, validation)}
