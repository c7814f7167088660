"""The slips that the writer of a kind of stock may make."""

import numpy as np
import pytest

from harvest_core import InputError, compare, register_stock, tune
from harvest_core.operating import YearlyModel
from harvest_core.presentation.brief import report_html

from .test_second_kind import TwoAges, toy  # noqa: F401


@pytest.mark.parametrize(
    ("method", "slip"),
    [
        ("catch_from", lambda _, state, mortality: (state * mortality).sum()),
        ("catch_from", lambda _, state, mortality: 80_000 * state[0] * mortality),
        ("stock_in", lambda _, state: 2 * state[0]),
        ("next_state", lambda _, state, _mortality, _luck: np.nan * state),
    ],
)
def test_a_method_that_gives_nonsense_is_named(toy, monkeypatch, method, slip):  # noqa: F811
    monkeypatch.setattr(TwoAges, method, slip)
    with pytest.raises(InputError, match=rf"TwoAges\.{method}"):
        compare(toy())


def test_a_missing_method_is_named_at_once():
    with pytest.raises(InputError, match="lacks catch_from, maximum_yield"):
        register_stock("empty")(type("Empty", (YearlyModel,), {}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"lag": 0.5}, "whole years"), ({"r_cv": 0.2}, "uncertainty"), ({"creep": 0.1}, "creep")],
)
def test_what_a_yearly_stock_cannot_follow_is_refused(toy, changes, words):  # noqa: F811
    with pytest.raises(InputError, match=words):
        compare(toy(**changes))


def test_it_has_a_report_and_a_tuned_rule_with_its_gap(toy):  # noqa: F811
    case = toy(horizon=6, paths=40)
    assert "The ICES rule advises" in report_html(compare(case))
    assert tune(case).to_dict()["gap"]
