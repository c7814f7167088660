"""A class's board, through the requests that its pages make."""

import csv
import io
import re
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import plotly.graph_objects as go
import pytest

from components.server.exchange import answer
from harvest_core import scenario_from_dict
from harvest_core.compute import board_store, boards
from harvest_core.compute.board_store import BoardStore
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.errors import InputError
from harvest_core.scenario import scenario_to_link
from harvest_core.studies.game.game import Game, GameSettings, yearly_stock

from .helpers import ROOT, ask, scenario, serving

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
    assert b"Ana" not in (cache_folder / "boards/boards.db").read_bytes()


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
    assert len(BoardStore(tmp_path).opened()) == boards.MOST_BOARDS
    boards.Boards(tmp_path)  # decades later
    assert BoardStore(tmp_path).opened() == {}


def test_an_unfinished_game_has_its_years_in_the_spreadsheet(teacher):
    teacher.join("Done").play(0.5, 1, 0.2)
    teacher.join("Slow").play(0.5, 1)
    teacher.join("Idle")
    done, slow, idle = map(teacher.rows().get, ("Done", "Slow", "Idle"))
    for year in (1, 2, 3):
        for column in (f"F_year_{year}", f"stock_end_of_year_{year}"):
            assert (slow[column], idle[column]) == (done[column] * (year < 3), "")
            assert done[column]


def test_two_servers_on_one_folder_keep_each_other_s_students(tmp_path):
    servers = [boards.Boards(tmp_path) for _ in range(2)]
    codes = [server.open(PRACTICE, SETTINGS).code for server in servers]

    def join_and_play(number):
        code, (one, other) = codes[number % 3 == 0], servers[:: 1 if number % 2 else -1]
        other.play(code, one.join(code, f"No. {number}"), year=1, effort=number / 100)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(join_and_play, range(60)))
    students = [one for code in codes for one in BoardStore(tmp_path).read(code).students.values()]
    assert {one.name: one.efforts for one in students} == {
        f"No. {n}": (n / 100,) for n in range(60)
    }


def test_a_board_that_an_earlier_release_saved_opens_whole(tmp_path, caplog):
    shutil.copy(ROOT / "tests/fixtures/released/422a8e4-board.json", tmp_path / "HK7MX.json")
    (tmp_path / "CCCCC.json").write_text('{"code": ')
    for _ in ("from its own file", "from the store"):
        kept = boards.Boards(tmp_path, clock=lambda: 0)
        board = kept.taught("HK7MX", "the-teachers-key")
        assert (board.settings, board.students["a-seat"].efforts) == (SETTINGS, (0.5, 0.25))
        assert kept.standings(board).finished[0].name == "Bo"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["CCCCC.json", "boards.db"]
    assert "CCCCC.json cannot be read" in caplog.text


@pytest.mark.parametrize("fault", ["no folder", "locked", "damaged"])
def test_a_board_that_cannot_be_saved_says_so_and_is_saved_later(fault, cache_folder, monkeypatch):
    monkeypatch.setattr(board_store, "_LOCK_SECONDS", 0.05)
    monkeypatch.setattr(board_store, "_RETRY_SECONDS", 1)
    teacher, folder = open_board(in_process()), cache_folder / "boards"
    teacher.join("Early")
    assert teacher.do()["html"]["unsaved"] == ""
    other_server = sqlite3.connect(folder / "boards.db")
    if fault == "no folder":
        shutil.rmtree(folder)
        folder.write_text("in the way")
    elif fault == "locked":
        other_server.execute("BEGIN EXCLUSIVE")
    else:
        (folder / "boards.db").write_bytes(b"rubbish" * 999)
    late = teacher.join("Late")
    assert "cannot be saved" in teacher.do("watch")["html"]["unsaved"]
    late.play(0.5)
    other_server.close()
    if fault == "no folder":
        folder.unlink()
    deadline = time.monotonic() + 30
    while teacher.do("watch")["html"]["unsaved"]:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    saved = BoardStore(folder).read(teacher.query["board"]).students.values()
    assert [(one.name, one.efforts) for one in saved] == [("Early", ()), ("Late", (0.5,))]


def test_a_name_taken_on_another_server_while_one_could_not_save_loses_no_game(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(board_store, "_LOCK_SECONDS", 0.05)
    monkeypatch.setattr(board_store, "_RETRY_SECONDS", 600)
    one, other = boards.Boards(tmp_path), boards.Boards(tmp_path)
    code = one.open(PRACTICE, SETTINGS).code
    lock = sqlite3.connect(tmp_path / "boards.db")
    lock.execute("BEGIN EXCLUSIVE")
    seats = [one.join(code, "Ana")]
    lock.close()
    seats.append(other.join(code, "Ana"))
    one.store.save_the_rest()
    assert [other.get(code).students[seat].name for seat in seats] == ["Ana (2)", "Ana"]
