"""The pages, in the order of the navigation."""

from . import advice, age, compare, data, learn, pulse, sensitivity, validation

PAGES = {
    module.PAGE.path: module.PAGE
    for module in (compare, data, advice, sensitivity, learn, pulse, age, validation)
}
