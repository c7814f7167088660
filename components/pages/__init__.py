"""The pages, in the order of the navigation."""

from . import compare

PAGES = {module.PAGE.path: module.PAGE for module in (compare,)}
