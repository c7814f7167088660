import base64
import codecs
import zlib

import pytest

from harvest_core import InputError, load_scenario, with_changes
from harvest_core.scenario import (
    PRESETS,
    scenario_from_link,
    scenario_from_toml,
    scenario_to_link,
    scenario_to_toml,
)

from .helpers import ROOT, scenario

TEXT = scenario_to_toml(load_scenario("halibut")).replace("Pacific halibut", "Flétan")


@pytest.mark.parametrize("name", PRESETS)
def test_files_and_links_round_trip(name):
    case = with_changes(load_scenario(name), {"stock.sigma": 1 / 12, "name": 'a "b" \\ 鱼'})
    assert scenario_from_toml(scenario_to_toml(case).encode()) == case
    assert scenario_from_link(scenario_to_link(case)) == case


def test_version_1_files_and_links_always_open():
    """These fixtures are what users hold. They are never edited."""
    folder = ROOT / "tests/fixtures"
    whole = load_scenario(folder / "version-1-everything.toml")
    assert scenario_from_link((folder / "version-1-everything.link").read_text()) == whole
    assert (whole.stock.c, whole.management.lag, whole.units.money) == (1.5, 1.5, "€")
    assert len({policy.kind for policy in whole.policies}) == 8
    assert (whole.policies[5].label, whole.policies[5].max_change) == ("=1+1", 0.15)
    least = load_scenario(folder / "version-1-least.toml")
    assert (least.stock.initial, least.fleet.max_effort, least.economics.delta) == (0.5, 1, 0.05)
    assert (least.simulation.horizon, least.stock.limit, len(least.policies)) == (50, 0.2, 4)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("r = 0.71", 'r = "0,71"').encode(),
    ],
    ids=range(8),
)
def test_files_as_people_save_them(content):
    assert scenario_from_toml(content) == scenario_from_toml(TEXT.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sigma", "sigam", 'stock.sigam: This key is not known. Did you mean "sigma"?'),
        ("K =", "k =", 'Did you mean "K"?'),
        ("[fleet]", "[flet]", 'Did you mean "fleet"?'),
        ("[fleet]\n", "", 'stock.q: This key is not known here. Did you mean "fleet.q"?'),
        ('"logistic"', '"gompretz"', 'Did you mean "gompertz"?'),
        ('"stepwise"', '"stepwize"', 'policies.2.kind: "stepwize" is not known. Did you mean "st'),
        ('kind = "constant"', "effort = 0.1", "policies.4.kind: This is missing"),
        ("step = 1.0", "stpe = 1.0", 'policies.2.stpe: This key is not known. Did you mean "step"'),
        ("r = 0.71", "r = 7.1", "stock.r: 7.1 is out of range. Enter a number from 0.01 to 3."),
        ("r = 0.71", "r = nan", 'stock.r: "nan" is not a number'),
        ("r = 0.71", "r = true", 'stock.r: "true" is not a number'),
        ("r = 0.71", "r = 0,71", 'Line 6, "r = 0,71", is not valid TOML. Write numbers with a de'),
        ("r = 0.71", "", "stock.r: This is missing. Add a number from 0.01 to 3."),
        ("r = 0.71", "r = 1\nr = 2", "given twice"),
        ('"logistic"', "“logistic”", "straight quotation marks"),
        ("min_effort = 0.0", "min_effort = 1", "fleet.min_effort: 1 is above the greatest effort"),
        ("paths = 1000", "paths = 100001", "simulation.paths: 100001 is out of range"),
        ("version = 1", "version = 2", "newer release"),
        ("[units]", '[[policies]]\nkind = "optimal"\n' * 9 + "[units]", "There are 13 policies"),
        ("[units]", "#" * 64_000 + "\n[units]", "limit of 64 kB"),
        ('"constant"', '"control-rule"\nlimit = 0.6', "policies.4.limit: 0.6 is above the trigger"),
        ('"constant"', '"pulse"\nthreshold = 0.3\nquota = 0.4', "4.quota: 0.4 is above the thresh"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_with_its_remedy(old, new, message):
    with pytest.raises(InputError) as refusal:
        scenario_from_toml(TEXT.replace(old, new).encode())
    assert message in str(refusal.value)


def test_all_problems_come_at_once():
    with pytest.raises(InputError) as refusal:
        scenario(r=9, q=0, delta="much")
    assert [p.field for p in refusal.value.problems] == ["stock.r", "fleet.q", "economics.delta"]


def test_a_code_page_is_named_as_the_cause():
    with pytest.raises(InputError, match=r"Line 2 is not UTF-8"):
        scenario_from_toml(TEXT.encode("cp1252"))


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("q", "3.3e-6", 3.3e-6),
        ("q", "3,3E-6", 3.3e-6),
        ("q", "3.3 × 10^−6", 3.3e-6),
        ("r", " 0,5 ", 0.5),
        ("r", "1,331", 1.331),
        ("r", ",5", 0.5),
        ("delta", "7 %", 0.07),
        ("K", "80,500,000", 80.5e6),
        ("K", "80.500.000,5", 80_500_000.5),
        ("K", "80\u202f500\u202f000", 80.5e6),
        ("K", "11.400", 11.4),
        ("paths", "10.000", 10_000),
        ("horizon", "3/2", 1.5),
    ],
)
def test_numbers_as_people_type_them(key, text, value):
    assert scenario(**{key: text}) == scenario(**{key: value})


@pytest.mark.parametrize("text", ["11,400", "10⁶", "1,2,3", "1e999", "inf", "1/0", "12 34", ""])
def test_a_doubtful_number_is_never_guessed(text):
    with pytest.raises(InputError, match=r"^stock\.K: .*Enter"):
        scenario(K=text)


def test_a_damaged_or_inflating_link_is_refused():
    link = scenario_to_link(scenario())
    for broken in (link[:-4], link[:50] + link[54:], "é", ""):
        with pytest.raises(InputError, match="cut short or damaged"):
            scenario_from_link(broken)
    with pytest.raises(InputError, match="64 kB"):
        scenario_from_link(base64.urlsafe_b64encode(zlib.compress(b"#" * 10**7)).decode())


def test_an_exponent_makes_the_logistic_law_generalized():
    assert scenario(b=2).stock.growth == "generalized-logistic"
    assert scenario(b=1).stock.growth == "logistic"


def test_labels_are_distinct():
    assert scenario(policies=["optimal"] * 3).labels() == ["Optimal", "Optimal (2)", "Optimal (3)"]


@pytest.mark.parametrize("part", ["a.", '"a" . ', "'#'.", '"\\"=".'])
@pytest.mark.parametrize("line", ["{}b = 1", "[{}b]", "x = {{ {}b = 1 }}"])
def test_a_key_of_thousands_of_parts_is_refused_before_it_is_parsed(part, line, monkeypatch):
    monkeypatch.setattr("tomllib.loads", None)
    text = f'name = """a\nb"""\n{line.format(part * 9000)}'
    with pytest.raises(InputError, match="Line 3 has a key of 9,001 dotted parts"):
        scenario_from_toml(text.encode())


def test_dots_in_text_and_comments_are_no_keys():
    case = with_changes(load_scenario("halibut"), {"name": "a." * 90})
    assert scenario_from_toml(f"# {'.' * 80}\n{scenario_to_toml(case)}".encode()) == case
