"""Our own parsers give a result or a clear refusal, and nothing else.

HARVEST_FUZZ_EXAMPLES sets how many inputs each test tries.
"""

import base64
import contextlib
import math
import os
import zlib

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from harvest_core import InputError, new, with_changes
from harvest_core.fitting import FitSettings
from harvest_core.fitting.estimation import best_fit
from harvest_core.fitting.priors import settings_problems
from harvest_core.reading import Choices, QuestionError, read_draws, read_tables, sheets_of
from harvest_core.scenario import (
    scenario_from_dict,
    scenario_from_link,
    scenario_from_toml,
    scenario_to_link,
)
from harvest_core.scenario.numbers import exact_text, readings
from harvest_core.scenario.scenario import TABLES
from harvest_core.scenario.schema import parameters

from .helpers import ROOT
from .made_up_tables import FOLDER
from .table_layouts import ASKED, CATCHES, INDICES, READ
from .test_reading import SAME_DATA

fuzz = settings(
    max_examples=int(os.environ.get("HARVEST_FUZZ_EXAMPLES", "300")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
TOML = (ROOT / "tests/fixtures/version-1-everything.toml").read_bytes()
SCENARIO = scenario_from_toml(TOML)
TABLE_FILES = [c if isinstance(c, bytes) else c.encode() for c in SAME_DATA.values()]
LAYOUTS = [
    content.encode()
    for case in (*READ.values(), *ASKED.values())
    for content in (case.values() if isinstance(case, dict) else [case])
    if isinstance(content, str)
]
DRAWS = [
    b"\n".join(file.read_bytes().splitlines()[:80]) for file in sorted((FOLDER / "draws").iterdir())
]
KEYS = [f"{name}.{key}" for name, table in TABLES.items() for key in parameters(table)]
PIECES = [
    *"\n\r\t ,;|.\"'=[]{}#-+e0129/%\0",
    "nan",
    "inf",
    "1e999",
    "²",
    "٣",
    "year",
    "catch",
    "1999",
    "-999",
    "stock",
    "Total",
]

texts = st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=6).map("".join)
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | texts,
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["kind", "r", ""]), inner)
    ),
    max_leaves=4,
)


@st.composite
def damaged(draw, originals):
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        patch = draw(texts.map(str.encode) | st.binary(max_size=2))
        content = (
            content[:start] + patch + content[start + draw(st.sampled_from([0, 1, 3, 20, 200])) :]
        )
    return content


@contextlib.contextmanager
def refusing_clearly():
    try:
        yield
    except InputError as error:
        assert all(len(problem.message) < 6000 for problem in error.problems)
        assert str(error).endswith((".", "?"))


@fuzz
@given(damaged([TOML, TOML.decode().encode("utf-16")]))
@example(b"a = " + b"[" * 5000)
@example(b"version = " + b"9" * 5000)
@example(b"version = 0x" + b"f" * 9000)
def test_scenario_files(content):
    with refusing_clearly():
        scenario = scenario_from_toml(content)
        assert scenario_from_link(scenario_to_link(scenario)) == scenario


@fuzz
@given(st.sampled_from(["version", "name", "policies", *TABLES]), values)
def test_scenario_structure(key, value):
    with refusing_clearly():
        assert scenario_from_dict(SCENARIO.to_dict() | {key: value}).policies


@fuzz
@given(
    st.sampled_from([*KEYS, "policies.step", "policies.6.kind", "policies.6.limit"]) | texts, values
)
def test_changes(key, value):
    with refusing_clearly():
        changed = with_changes(SCENARIO, {key: value})
        assert scenario_from_link(scenario_to_link(changed)) == changed


@fuzz
@given(
    damaged([scenario_to_link(SCENARIO).encode()]).map(lambda word: word.decode("latin-1"))
    | damaged([TOML]).map(lambda content: base64.urlsafe_b64encode(zlib.compress(content)).decode())
)
def test_links(word):
    with refusing_clearly():
        assert scenario_from_link(word).policies


@fuzz
@given(texts, st.floats(allow_nan=False, allow_infinity=False))
def test_typed_numbers(text, number):
    assert not any(map(math.isnan, readings(text)))
    assert readings(exact_text(number)) == [number]


def read(*contents, reader=read_tables):
    """Whatever is asked can be answered, and is not asked again."""
    sheets = [sheet for n, content in enumerate(contents) for sheet in sheets_of(f"{n}", content)]
    choices, boxes, asked = Choices(), {}, []
    while True:
        try:
            return reader(sheets, choices, **boxes)
        except QuestionError as error:
            assert error.questions not in asked
            asked.append(error.questions)
            flags = [flag for question in error.questions for flag in question.answers[0].flags]
        for name, text in flags:
            if name == "first-year":
                boxes["first_year"] = int(text)
            elif name == "unit":
                boxes["unit"] = text
        choices = choices.revised(flag for flag in flags if flag[0] not in ("first-year", "unit"))


class Tables:
    """What is read is fitted, unless the fit says beforehand what the data lack."""

    def __init__(self):
        self.tried = self.fitted = 0
        self._seen = set()

    def check(self, *contents):
        self.tried += 1
        series = None
        with refusing_clearly():
            series = read(*contents)
        if series is None:
            return
        assert (np.diff(series.years) == 1).all()
        assert (series.catch >= 0).all()
        for index in (*series.indices.values(), *series.index_cvs.values()):
            assert (index[~np.isnan(index)] > 0).all()
        for times in series.index_times.values():
            assert not ((times < 0) | (times >= 1)).any()
        if series.indices and not settings_problems(series, FitSettings()):
            self._fit(series)
            self.fitted += 1

    def _fit(self, series):
        # Most damage leaves the numbers as they were.
        numbers = np.array([series.catch, *series.indices.values()]).tobytes()
        if numbers not in self._seen:
            fit = best_fit(series, FitSettings())
            assert math.isfinite(fit.negative_log_likelihood)
            assert min(fit.predicted_biomass) > 0
            self._seen.add(numbers)


@pytest.mark.slow
def test_data_tables():
    tables = Tables()
    for content in TABLE_FILES:
        tables.check(content)
    assert tables.fitted == len(TABLE_FILES)

    @fuzz
    @given(damaged(TABLE_FILES))
    def damage(content):
        tables.check(content)

    damage()
    assert tables.fitted > len(TABLE_FILES) + tables.tried / 10


@pytest.mark.slow
def test_table_layouts():
    tables = Tables()

    @fuzz
    @given(damaged(LAYOUTS), st.sampled_from([[], [CATCHES.encode()], [INDICES.encode()]]))
    def damage(content, others):
        tables.check(content, *others)

    damage()
    assert tables.fitted > tables.tried / 10


@pytest.mark.slow
def test_draws():
    made = []

    @fuzz
    @given(damaged(DRAWS))
    def damage(content):
        with refusing_clearly():
            draws = read(content, reader=read_draws)
            for values in (draws.fmsy, draws.bmsy, draws.status):
                assert (np.isfinite(values) & (values > 0)).all()
            made.append(new(draws=draws))

    damage()
    assert len(made) > fuzz.max_examples / 20
