"""The pages, in the order of the navigation."""

from . import advice, age, assessment, compare, data, learn, pulse, sensitivity, validation

PAGES = {
    module.PAGE.path: module.PAGE
    for module in (compare, data, advice, sensitivity, learn, assessment, pulse, age, validation)
}
