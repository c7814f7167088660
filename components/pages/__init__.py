"""The pages, in the order of the navigation."""

from . import age, compare, pulse

PAGES = {module.PAGE.path: module.PAGE for module in (compare, pulse, age)}
