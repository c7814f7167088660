"""Can this fit be used? Each line must be able to fail, and a failure must follow the scenario."""

import base64
import time
from dataclasses import replace
from functools import cache
from urllib.parse import parse_qs, urlparse

import numpy as np
import orjson
import plotly.graph_objects as go
import pytest
from scipy import stats
from scipy.signal import lfilter

from components.pages.sensitivity.form import fitted_cases
from components.server.exchange import answer
from harvest_core import fit, load_scenario
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.fitting import check_fit, fit_stock
from harvest_core.fitting.checks import TITLES, mohns_rho, residual_tests
from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_from_link

from .helpers import harvest_json

SOUND = simulated_series(1, 24, sigma=0.03, index_error=0.04)[0]
# The index loses a fifth of its catchability in each of the last five years.
DRIFT = 0.8 ** np.maximum(np.arange(24) - 18, 0)
DRIFTING = replace(SOUND, indices={"index": SOUND.indices["index"] * DRIFT})
FLAT = "year,catch (t),index\n" + "".join(f"{2000 + n},100,{1 + n % 2 / 3}\n" for n in range(9))


@cache
def sound():
    return check_fit(fit_stock(SOUND), SOUND)


def failed(checklist):
    return {line.name for line in checklist.lines if not line.passed}


def test_each_residual_test_sees_its_own_fault_and_keeps_its_level():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal(60)
    assert residual_tests(noise)["bias"] == pytest.approx(stats.ttest_1samp(noise, 0).pvalue)
    faults = {
        "bias": noise + 0.8,
        "autocorrelation": lfilter([1], [1, -0.8], noise),
        "normality": noise**3,
    }
    for name, residuals in faults.items():
        assert residual_tests(residuals)[name] < 0.001
    clean = [list(residual_tests(rng.standard_normal(40)).values()) for _ in range(600)]
    assert np.mean(np.less(clean, 0.05), axis=0) == pytest.approx([0.05] * 3, abs=0.03)


def test_mohns_rho_is_the_mean_relative_gap_at_each_peels_end():
    assert mohns_rho([[9, 9, 3.3], [9, 1.0]], [1, 2, 3, 4]) == pytest.approx((0.1 - 0.5) / 2)


def test_a_right_model_passes_and_a_drifting_index_does_not():
    assert failed(sound()) == set()
    assert [peel.last_year for peel in sound().peels] == [2024, 2023, 2022, 2021, 2020]
    drifting = check_fit(fit_stock(DRIFTING), DRIFTING)
    assert {"retrospective", "hindcast"} <= failed(drifting)
    assert drifting.mohn_b > 0.2 > -0.15 > drifting.mohn_f
    assert "too hopeful" in " ".join(drifting.failures)
    # The two series are the same up to 2020, so what is predicted for 2021 must be too.
    (one,), (other,) = sound().peels[-1].forecasts, drifting.peels[-1].forecasts
    assert (one.year, one.predicted) == (2021, pytest.approx(other.predicted, rel=1e-9))
    assert other.observed == pytest.approx(0.8 * one.observed)


def test_a_prior_that_the_data_contradict_fails():
    checks = fit(SOUND, check=True, msy=15_000, msy_cv=0.4).checks
    assert "The data put MSY under its prior's range" in checks.lines[-1].finding


def test_failed_lines_reach_the_saved_scenario(tmp_path):
    (tmp_path / "flat.csv").write_text(FLAT)
    checks = harvest_json("fit", tmp_path / "flat.csv", "--check")["checks"]
    assert (checks["passed"], checks["peels"]) == (False, 2)
    harvest_json("fit", tmp_path / "flat.csv", "--save", tmp_path / "flat.toml")
    carried = " ".join(load_scenario(tmp_path / "flat.toml").history.warnings)
    assert "too short to be refitted" in carried
    assert not load_scenario(tmp_path / "flat.toml").priced
    assert load_scenario(tmp_path / "flat.toml").history.unsafe
    for line in checks["lines"]:
        if line["name"] != "precision":
            assert (line["finding"] in carried) != line["passed"]


def test_the_page_checks_a_fit_before_it_hands_it_over_and_plots_every_line(tmp_path):
    service = Service(ResultCache(tmp_path / "kept"))
    fields = {"market.price": "2", "market.cost_share": "0.5"}

    def finished(**request):
        request |= {"page": "/data", "fields": fields}
        reply = answer(request, service)
        while reply.job:
            time.sleep(0.02)
            reply = answer(request | {"action": "poll", "job": reply.job}, service)
        return reply

    file = {"name": "flat.csv", "base64": base64.b64encode(FLAT.encode()).decode()}
    unchecked = finished(memory=finished(action="load", files=[file]).memory).memory
    opened = finished(memory=unchecked, action="open")
    case = scenario_from_link(parse_qs(urlparse(opened.go_to).query)["s"][0])
    assert any("retrospective check was not tested" in text for text in case.history.warnings)
    cases = fitted_cases({"seas": parse_qs(urlparse(opened.go_to).query)["seas"][0]})
    with_keys = orjson.dumps([one.model_dump(exclude_defaults=True) for one in cases]).decode()
    assert (len(cases), fitted_cases({"seas": with_keys})) == (6, cases)
    assert len(opened.go_to) < 7500
    for name in TITLES.keys() - {"retrospective"}:
        reply = finished(memory=opened.memory, query={"check": name})
        assert go.Figure(reply.figures["check"]).data
    assert "Failed" in reply.html["checks"]
