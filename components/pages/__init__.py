"""The pages, in the order of the navigation."""

from . import age, compare, data, learn, pulse, sensitivity, validation

PAGES = {
    module.PAGE.path: module.PAGE
    for module in (compare, sensitivity, data, pulse, age, learn, validation)
}
