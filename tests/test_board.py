"""A class's board, through the requests that its pages make."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import plotly.graph_objects as go
import pytest

from components.exchange import answer
from harvest_core import scenario_from_dict
from harvest_core.analysis.game import Game, GameSettings, yearly_stock
from harvest_core.compute import boards
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.errors import InputError
from harvest_core.scenario import scenario_to_link

from .helpers import ask, scenario, serving

SETTINGS = GameSettings(stock="practice", weather=7, years=3)
PRACTICE = SETTINGS.fishery(scenario())


class Visitor:
    """One tab at an address. `send` makes an exchange."""

    def __init__(self, send, address):
        self.send, self.query = send, dict(parse_qsl(urlsplit(address).query))

    def do(self, action="", value="", **fields):
        request = {"query": self.query, "action": action, "value": value, "fields": fields}
        reply = self.send({"page": "/class", **request})
        self.query |= reply["query"]
        return reply

    def join(self, name):
        reply = Visitor(self.send, "").do("join", code=self.query["board"], name=name)
        assert reply["go_to"], reply
        return Visitor(self.send, reply["go_to"])

    def play(self, *efforts):
        for effort in map(str, efforts):
            for action in ("", "fish"):
                reply = self.do(action, effort=effort)
                assert (reply["notice"], reply["errors"] or {}) == ("", {})
        return self.do(effort="0")

    def rows(self):
        content = self.do("export")["download"]["content"].removeprefix("\ufeff")
        return {row["name"]: row for row in csv.DictReader(io.StringIO(content))}


def open_board(send, settings=SETTINGS, **query):
    fields = {f"game.{key}": str(value) for key, value in settings.model_dump().items()}
    reply = send({"page": "/learn", "action": "open-board", "fields": fields, "query": query})
    return Visitor(send, reply["go_to"])


def in_process():
    service = Service(ResultCache())
    return lambda request: asdict(answer(request, service))


@pytest.fixture
def teacher():
    return open_board(in_process())


def test_thirty_students_play_at_once_and_a_restart_loses_nothing(tmp_path):
    plans = {f"Student {n}": (n / 20, 0.4, 1.5 - n / 20) for n in range(30)}

    def start(name):
        student = teacher.join(name)
        student.play(*plans[name][:2])
        assert teacher.do("watch")["notice"] == ""
        return student

    with ThreadPoolExecutor(30) as pool:
        with serving(tmp_path) as server:
            teacher = open_board(lambda request: ask(server.url, request))
            students = list(pool.map(start, plans))
        with serving(tmp_path) as server:
            assert teacher.do()["html"]["playing"].count("in year 3") == 30
            ends = list(pool.map(lambda one, plan: one.play(plan[2]), students, plans.values()))
            rows, shown = teacher.rows(), teacher.do()
            assert "Traceback" not in server.log()
    assert all("Your result is" in end["html"]["finding"] for end in ends)
    assert "30 of 30 finished" in shown["html"]["finding"]
    assert len(shown["figures"]["class"]["data"]) == 2 * 32

    alone = {name: Game(PRACTICE, SETTINGS, plan).results() for name, plan in plans.items()}
    expected = {name: results[0] for name, results in alone.items()}
    _, expected["Best stepwise"], expected["Sustainable effort"] = alone["Student 0"]
    profits = {name: one.paths["discounted_profit"][0] for name, one in expected.items()}
    assert list(rows) == sorted(profits, key=profits.get, reverse=True)
    assert [row["place"] for row in rows.values() if row["place"]] == [*map(str, range(1, 31))]
    for name, row in rows.items():
        assert float(row["discounted_profit"]) == pytest.approx(profits[name], rel=1e-12)
        assert float(row["lowest_stock"]) == pytest.approx(yearly_stock(expected[name])[1:].min())
    for name, plan in plans.items():
        mortality = [float(rows[name][f"F_year_{year}"]) for year in (1, 2, 3)]
        assert mortality == pytest.approx([0.4 * effort for effort in plan])


def test_a_decision_counts_once_and_nothing_else_that_is_sent_counts(teacher):
    honest, other = teacher.join("Honest"), teacher.join("Other")
    honest.play(0.5, 0.5, 0.5)
    other.query |= {"game.weather": "1", "played": "x_1_1_1", "s": scenario_to_link(scenario())}
    other.do(effort="0.5")
    for effort in ("0.5", "0.5", "1"):  # sent again, as after a lost reply
        other.do("fish", effort=effort, profit="1e12")
    assert teacher.rows()["Other"]["years_played"] == "1"
    assert teacher.rows()["Other"]["discounted_profit"] == ""
    other.do(effort="0.5")
    for effort in ("9", "-1", "nan", "lots"):
        assert other.do("fish", effort=effort)["errors"]["effort"]
    other.play(0.5, 0.5, 1.5)
    rows = teacher.rows()
    assert rows["Other"] | {"name": "Honest"} == rows["Honest"]
    assert "2 share the lead" in teacher.do()["html"]["finding"]


def test_the_truth_stays_hidden_from_those_who_are_playing(teacher):
    playing = teacher.join("Slow")
    assert teacher.do()["figures"] == {}
    teacher.join("Idle").play(0, 0, 0)
    for action in ("", "watch"):
        reply = playing.do(action, effort="1")
        assert (list(reply["figures"]), reply["html"]["ranking"]) == (["surveys"], "")


def test_only_the_teacher_exports_removes_and_deletes(teacher, cache_folder):
    student = teacher.join("Ana")
    student.query["teacher"] = "é"
    for action in ("export", "remove", "delete"):
        assert "Only the teacher" in student.do(action, "Ana")["notice"]
    teacher.do("remove", "Ana")
    assert "no longer on the board" in student.do()["html"]["notes"]
    teacher.join("Ana")
    teacher.do("delete")
    assert "is not open" in teacher.do("watch")["html"]["notes"]
    assert list((cache_folder / "boards").iterdir()) == []


def test_names_stay_text(teacher):
    names = ['<img src="x">%{y}', "=1+1", "李 O'Neil, Zoë", "Best stepwise"]
    for n, name in enumerate(names):
        teacher.join(name).play(n / 4, 0.5, 0.5)
    teacher.query["who"] = names[0]
    reply = teacher.do()
    assert "<img" not in "".join(reply["html"].values())
    assert all(name in unescape(reply["html"]["ranking"]) for name in names)
    last = go.Figure(reply["figures"]["class"]).data[-1]
    assert last.name == '&lt;img src="x"&gt;&#37;{y}'
    assert {names[0], "'=1+1", names[2]} < set(teacher.rows())


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"name": " ANA\u200b "}, "name", "on this board already"),
        ({"name": " \u200b\u202e"}, "name", "is empty"),
        ({"name": "x" * 31}, "name", "Keep to 30 characters"),
        ({"name": "a\x00b"}, "name", "control character"),
        ({"name": "Bo", "code": "AAAAA"}, "code", 'No board has the code "AAAAA"'),
        ({"name": "Bo", "code": ""}, "code", "is empty"),
    ],
)
def test_joining_names_what_is_wrong(teacher, fields, field, words):
    teacher.join("Ana")
    typed = " ".join(teacher.query["board"].lower())
    assert words in teacher.do("join", **{"code": typed} | fields)["errors"][field]


def test_a_fishery_without_prices_shows_no_money():
    data = {key: PRACTICE.to_dict()[key] for key in ("stock", "fleet", "units")}
    fishery = scenario_from_dict(data)
    assert not fishery.priced
    teacher = open_board(in_process(), GameSettings(years=3), s=scenario_to_link(fishery))
    own = teacher.join("Ana").play(0.5, 0.5, 0.5)
    shown = [teacher.do()["html"], own["html"], own["figures"], teacher.rows()]
    assert not re.search("EUR|USD|profit|earn|money", str(shown), re.IGNORECASE)
    row = teacher.rows()["Ana"]
    landed = Game(fishery, GameSettings(years=3), (0.5,) * 3).so_far().catch.sum()
    assert row["catch_unit"] == "t"
    assert 0.8 * landed < float(row["discounted_catch"]) < landed


def test_boards_are_bounded_in_number_size_and_age(tmp_path):
    now = [0.0]
    kept = boards.Boards(tmp_path, clock=lambda: now[0])
    another = partial(kept.open, PRACTICE, SETTINGS)
    first = another().code
    for n in range(boards.MOST_STUDENTS):
        kept.join(first, str(n))
    with pytest.raises(InputError, match="is full"):
        kept.join(first, "Late")
    now[0] = 3600
    for _ in range(boards.MOST_BOARDS - 1):
        another()
    with pytest.raises(InputError, match="the most it keeps"):
        another()
    now[0] = boards.DAYS * 86400
    assert kept.find(first)
    now[0] += 1
    another()
    assert kept.find(first) is None
    assert len(list(tmp_path.iterdir())) == boards.MOST_BOARDS
    boards.Boards(tmp_path)  # decades later
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_file_or_an_unwritable_folder_stops_no_class(tmp_path, caplog):
    code = boards.Boards(tmp_path).open(PRACTICE, SETTINGS).code
    (tmp_path / "CCCCC.json").write_text('{"code": ')
    assert boards.Boards(tmp_path).find(code).settings == SETTINGS
    unsaved = boards.Boards(tmp_path / "CCCCC.json" / "boards")
    code = unsaved.open(PRACTICE, SETTINGS).code
    assert unsaved.join(code, "Ana") in unsaved.find(code).students
    assert ["cannot be" in record.message for record in caplog.records] == [True, True]
