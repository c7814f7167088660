import pytest

from harvest_core import ConvergenceError, InputError, compare, solve_optimal

from .helpers import harvest, harvest_json, scenario
from .test_policies import EVERY_KIND


@pytest.mark.parametrize(
    ("preset", "value"), [("halibut", 392.60e6), ("shrimp", 592.82e6), ("halibut-gl", 375.91e6)]
)
def test_the_value_on_the_papers_grid(preset, value):
    assert solve_optimal(scenario(preset, method="published")).value == pytest.approx(value, 2e-5)


def test_the_papers_grid_yields_a_poor_policy_for_blumbergs_law():
    published, accurate = (
        compare(scenario("halibut-gl", ["optimal"], c=2, method=method, paths=4000))
        for method in ("published", "accurate")
    )
    assert published.optimum.expected_profit == pytest.approx(214.8e6, rel=3e-3)
    assert accurate.optimum.expected_profit == pytest.approx(234.87e6, rel=1e-4)
    assert "its paths give −8." in published.notes[0]


def test_short_euler_steps_agree_with_the_accurate_paths_for_every_policy():
    policies, errors = EVERY_KIND[2:], {"horizon": 6, "survey_cv": 0.2, "lag": 0.5, "paths": 400}
    euler = compare(
        scenario(policies=policies, method="published", time_steps=576, stock_steps=20, **errors)
    )
    for one, other in zip(
        euler.policies, compare(scenario(policies=policies, **errors)).policies, strict=True
    ):
        # Euler's steps see a pulse's threshold late, an error that falls only as √Δt.
        allowed = 0.02 if one.kind == "pulse" else 1e-3
        for measure in ("discounted_profit", "final_stock"):
            assert one.measures[measure].mean == pytest.approx(
                other.measures[measure].mean, allowed
            )


def test_a_blow_up_gives_no_number():
    with pytest.raises(ConvergenceError, match="blows up"):
        compare(scenario(method="published", p2=0, c2=0, max_effort=2))
    run = harvest("compare", "halibut", "--set=simulation.method=published", "--set=stock.sigma=0")
    assert (run.exit_code, run.stdout, "blows up" in run.stderr) == (1, "", True)


def test_a_step_must_lie_on_the_grid():
    with pytest.raises(InputError, match=r"time_steps: 140 .* Use a multiple of 50"):
        scenario(method="published", time_steps=140)


def test_58_of_the_60_printed_profits_are_reproduced():
    rows = harvest_json("reproduce")["rows"]
    apart = [row for row in rows if abs(row["computed"] / row["published"] - 1) > 0.013]
    assert (len(rows), [row["published"] for row in apart]) == (60, [214.864, 270.54])
    assert "as printed" in apart[0]["explanation"]
    assert "unexplained" in apart[1]["explanation"]
    for row in rows:
        assert row["agrees"] == (row not in apart)
        assert row in apart or row["computed_sd"] == pytest.approx(row["published_sd"], rel=0.1)
