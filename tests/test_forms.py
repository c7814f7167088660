"""What is typed into any page, and what its files hold, through the exchange."""

import csv
import io
import re
from html import unescape

import pytest
from dash import html

from components.pages import PAGES
from components.pages.compare.form import read_scenario, scenario_texts
from components.pages.compare.results import _TABS
from components.pages.sensitivity.form import STUDIES
from components.server.exchange import answer
from components.server.shell import page_at
from harvest_core import advise, compare, with_changes
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.presentation.sensitivity.common import STUDY_MEASURES
from harvest_core.scenario import (
    scenario_from_link,
    scenario_from_toml,
    scenario_to_link,
    scenario_to_toml,
)
from harvest_core.scenario.numbers import listed
from harvest_core.scenario.policies import POLICY_KINDS

from .helpers import compare_request, scenario
from .test_pages import finished, texts_in
from .test_second_kind import toy  # noqa: F401

SMALL = scenario(horizon=3, paths=20)
LINK = scenario_to_link(SMALL)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    return Service(ResultCache(tmp_path_factory.mktemp("forms")))


def opened(path, case=SMALL, **query):
    """The request that a page makes as it opens."""
    query = {"s": scenario_to_link(case), **query}
    search = "&".join(f"{key}={text}" for key, text in query.items())
    return {"page": path, "query": query, "fields": texts_in(page_at(path, search)[0])}


def typed(request, texts, **extras):
    return request | {"fields": request["fields"] | texts} | extras


def rows(reply):
    return list(csv.DictReader(io.StringIO(reply.download["content"].removeprefix("\ufeff"))))


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("0,2", ["0,2"]),
        ("1,5", ["1,5"]),
        ("0,1; 0,2;", ["0,1", "0,2"]),
        ("0,1, 0,2", ["0,1", "0,2"]),
        ("0,1 0,2", ["0,1", "0,2"]),
        ("0,1,0,2", ["0,1", "0,2"]),
        ("0.1,0.2,0.4", ["0.1", "0.2", "0.4"]),
        ("0,0.2", ["0", "0.2"]),
        ("[1,2,3]", ["1", "2", "3"]),
        ("10 %, 20%", ["10 %", "20%"]),
        (" ", []),
    ],
)
def test_a_box_for_several_numbers_knows_a_decimal_comma(text, numbers):
    assert listed(text) == numbers


@pytest.mark.parametrize("path", PAGES)
def test_a_decimal_comma_reads_as_a_point_in_every_box(path, service, monkeypatch):
    """No result is computed: the address says what was read."""
    monkeypatch.setattr(
        "components.jobs.start", lambda _work, _request, _service, shown=None: shown
    )
    rule = scenario(policies=["control-rule"], horizon=2, paths=4)
    request, layout = opened(path, rule), html.Div(page_at(path, f"s={scenario_to_link(rule)}")[0])

    def read(key, text):
        reply = answer(typed(request, {key: text}), service)
        saved = scenario_to_toml(scenario_from_link(reply.query.pop("s", LINK)))
        return str((saved, reply.query, reply.errors, reply.hints)).replace("0,6", "0.6")

    boxes = [key for part in layout._traverse() if (key := getattr(part, "data-box", None))]
    for key in (key for key in boxes if not re.search(r"name|label|reason|^units\.|currency", key)):
        assert read(key, "0,6") == read(key, "0.6"), key


def test_a_share_that_is_out_of_range_gets_a_hint_of_percent(service):
    request = compare_request(scenario(policies=["control-rule"], horizon=2, paths=4))
    texts = {"policies.1.max_change": "15", "economics.delta": "5", "stock.r": "15"}
    errors = answer(typed(request, texts), service).errors
    assert "For 15%, add the % sign or write 0.15." in errors["policies.1.max_change"]
    assert "For 5%, add the % sign or write 0.05." in errors["economics.delta"]
    assert "%" not in errors["stock.r"]


@pytest.mark.parametrize(
    "steps",
    [
        ("1", "3", ""),
        ("2", "3", ""),
        ("2", "", "2"),
        ("1", "1", "1"),
        ("5", "2", "3"),
        ("3", "", ""),
    ],
)
def test_the_main_step_and_each_policy_s_own_come_back_from_a_file(steps):
    keys = ("step", "policies.2.step", "policies.3.step")
    texts = scenario_texts(scenario()) | dict(zip(keys, steps, strict=True))
    saved = scenario_to_toml(case := read_scenario(texts))
    assert [policy.step for policy in case.policies[1:3]] == [
        float(s or steps[0]) for s in steps[1:]
    ]
    assert scenario_texts(scenario_from_toml(saved.encode())) == texts
    assert ("main_step" in saved) == (steps != ("3", "", ""))


def test_twelve_rules_are_not_too_many_boxes_for_a_request(service):
    request = opened("/", scenario(policies=["control-rule"] * 12, horizon=2, paths=4))
    assert "table" in answer(request, service).html


@pytest.mark.parametrize(
    ("path", "action", "key"),
    [
        ("/", "download", "stock.r"),
        ("/advice", "download", "advice.years"),
        ("/advice", "options", "advice.confidence"),
        ("/pulse", "download", "stock.r"),
        ("/pulse", "download", "pulse.quota"),
        ("/age", "download", "age.cost"),
        ("/sensitivity", "download", "vary.points"),
    ],
)
def test_no_file_is_given_while_a_box_is_refused(path, action, key, service):
    reply = finished(typed(opened(path), {key: "abc"}, action=action, value="scenario"), service)
    assert (reply.download, list(reply.errors)) == (None, [key])


def test_save_holds_what_the_controls_show_even_if_the_address_is_behind(service):
    request = typed(opened("/"), {"stock.sigma": "0.3"}, action="download", value="scenario")
    saved = scenario_from_toml(answer(request, service).download["content"].encode())
    assert saved == with_changes(SMALL, {"stock.sigma": 0.3})


def test_the_table_s_files_hold_the_yardstick_and_the_pinned_result(service):
    pinned = scenario(policies=["stepwise", {"kind": "constant", "label": "=1+1"}], horizon=5)
    now = with_changes(pinned, {"stock.sigma": 0.4})
    request = opened("/", now, pin=scenario_to_link(pinned), sort="-expected_profit")
    whole, shown = (
        rows(answer(request | {"action": "download", "value": what}, service))
        for what in ("table", "shown")
    )
    labels = ["Stepwise (yearly)", "'=1+1", "Optimum (yardstick)"]
    assert [(row["result"], row["label"]) for row in whole] == [
        (result, label) for result in ("current", "pinned") for label in labels
    ]
    old = compare(pinned).to_records()[0]
    assert list(whole[3])[: len(old)] == list(old)
    assert float(whole[3]["catch_variability"]) == old["catch_variability"]

    on_the_page = [
        " ".join(unescape(re.sub("<[^>]+>", " ", row)).split()).replace("−", "-")
        for row in re.findall(r"<tr.*?</tr>", answer(request, service).html["table"], re.S)[1:]
    ]
    for row, text in zip(shown, on_the_page, strict=False):
        cells = " ".join(filter(None, row.values())).replace("−", "-")
        assert text.endswith(cells.removeprefix("'"))
    assert "Catch variability" in shown[0]
    assert " from " in shown[0]["Expected profit: against the pinned result"]
    assert [row["Policy"] for row in shown[3:]] == [
        "Changed since the pinned result: Environmental noise (σ) 0.2 → 0.4."
    ]


@pytest.mark.parametrize("unsafe", [False, True])
def test_every_catch_option_says_whether_the_fit_is_unsafe(unsafe):
    records = advise(with_changes(SMALL, {"history.unsafe": unsafe}), years=2).to_records()
    assert {(one["unsafe"], "too weak" in one["warning"]) for one in records} == {(unsafe, unsafe)}


def headline(request, service):
    reply = finished(request, service)
    assert (reply.notice, reply.errors or {}) == ("", {})
    return unescape(re.search(r'headline">(.*?)</h2>', reply.html["finding"])[1])


def test_a_sweep_speaks_of_a_policy_that_the_parameter_touches(service):
    def swept(key, case=SMALL):
        request = opened("/sensitivity", case, **{"vary.x": key, "vary.points": "3"})
        return headline(request, service)

    assert "Sustainable effort gives up" in swept("stock.K")
    assert "Best stepwise gives up" in swept("policies.step")
    assert "Best stepwise (yearly) gives up" in swept("management.survey_cv")
    unsurveyed = scenario(policies=["optimal", "constant"], horizon=3, paths=20)
    assert swept("management.survey_cv", unsurveyed).endswith("moves any policy's profit or risk.")


def test_a_tornado_names_its_measure_in_words(service):
    query = {"study": "tornado", "vary.measure": "discounted_yearly_profit"}
    assert re.search(
        "under Sustainable effort, ±25% moves the discounted profit a year from",
        headline(opened("/sensitivity", **query), service),
    )
    assert [m.label for m in STUDY_MEASURES.values() if re.search("[:,]", m.in_a_sentence)] == []


def lists_in(request, reply):
    """Each list or row of buttons on the page, as the requests that its options make."""
    search = "&".join(f"{key}={text}" for key, text in request["query"].items())
    for part in html.Div(page_at(request["page"], search)[0])._traverse():
        if isinstance(part, html.Select) and not (key := getattr(part, "data-field")).endswith(
            "unit"
        ):
            for option in part.children:
                # A study keeps its parameter in the address too.
                linked = {key: option.value} if key in ("vary.x", "vary.y") else {}
                yield key, typed(request, {key: option.value}, query=request["query"] | linked)
    shown = " ".join(reply.html.values())
    for kind, key, options in re.findall(
        r'<select[^>]*data-(view|action)="(.*?)"(.*?)</select>', shown, re.S
    ):
        for value in re.findall(r'<option value="(.*?)"', options):
            chosen = {"query": request["query"] | {key: value}} if kind == "view" else {}
            if kind == "view" or value:
                yield key, request | (chosen or {"action": key, "value": unescape(value)})
    for key, value in re.findall(r'<button[^>]*data-view="(.*?)" data-value="(.*?)"', shown):
        yield key, request | {"query": request["query"] | {key: value}}


REQUIRED = {"quota": {"catch": 0.1}, "pulse": {"threshold": 0.6, "quota": 0.1}}
KINDS = [{"kind": kind, **REQUIRED.get(kind, {})} for kind in POLICY_KINDS]
# There are more kinds than one scenario may hold.
EVERY_KIND = [scenario(policies=KINDS[n::2], horizon=2, paths=4, last_catch=0.1) for n in (0, 1)]
STUDY = {"vary.points": "2", "vary.side": "2", "survey.cv": "0.2", "survey.every": "1"}
VIEWS = [
    *(("/", case, {}) for case in EVERY_KIND),
    ("/learn", SMALL, {"learn": "sea", "shared.years": "3"}),
    ("/", SMALL, {"layout": "overlay"}),
    ("/", SMALL, {"tab": "trade-off"}),
    ("/", SMALL, {"tab": "trade-off", "against": "measures"}),
    ("/sensitivity", SMALL, STUDY | {"study": "two"}),
    ("/sensitivity", SMALL, STUDY | {"study": "tornado"}),
    ("/learn", SMALL, {"learn": "game", "game.years": "3"}),
    ("/age", SMALL, {"age-tab": "time"}),
    *((path, SMALL, STUDY) for path in PAGES if path not in ("/", "/learn", "/validation")),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "case", "query"), VIEWS, ids=lambda v: v if isinstance(v, str) else ""
)
@pytest.mark.slow
def test_every_option_of_every_list_is_taken(path, case, query, service):
    """Or it is refused for a reason that lies in the other settings."""
    request, refusals = opened(path, case, **query), set()
    for key, choosing in lists_in(request, finished(request, service)):
        reply = finished(choosing, service)
        assert not re.search(r"\b(nan|inf)\b", " ".join(reply.html.values())), key
        ended = re.sub("<[^>]+>|Run it again.*", "", reply.html.get("progress", ""), flags=re.S)
        refusals |= {reply.notice, unescape(ended.strip()), *(reply.errors or {}).values()} - {""}
    reasons = 'do not use it|the first parameter too|has no "|published scheme|not a multiple'
    assert [words for words in refusals if not re.search(reasons, words)] == []


@pytest.mark.parametrize(
    ("path", "query"),
    [
        *((path, {}) for path in PAGES),
        *(("/", {"tab": tab}) for tab in _TABS),
        *(("/sensitivity", {"study": study}) for study in STUDIES),
    ],
)
def test_every_page_answers_or_says_why_not_for_a_second_kind_of_stock(service, toy, path, query):  # noqa: F811
    reply = finished(opened(path, toy(horizon=5, paths=20), **query), service)
    refused = "needs a growth law" in reply.notice + "".join(reply.html.values())
    needs_one = {"/pulse", "growth", "long-run", "stress"} & {path, *query.values()}
    assert refused == bool(needs_one)
    assert refused or (reply.html["finding"] and not reply.notice)
