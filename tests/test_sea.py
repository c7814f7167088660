"""A sea that a class shares: its accounts, and its board through the requests that pages make."""

import csv
import io
import json
import math
from dataclasses import asdict
from itertools import groupby

import numpy as np
import pytest

from components.server.exchange import answer
from harvest_core import with_changes
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.studies.game import Rules, Sea, SeaSettings, course_of, ending_of
from harvest_core.studies.game import share_of_the_sea as share
from harvest_core.support.arrays import no_memo

from .test_board import Visitor, in_process

CALM = with_changes(share(), {"stock.sigma": 0})


def played(rounds, fishery=None, years=None, weather=1):
    """Each round is its rules and every student's boats."""
    fishery, sea = fishery or share(), Sea()
    settings = SeaSettings(years=years or max(len(rounds), 3), weather=weather).game
    for number, (rules, boats) in enumerate(rounds, 1):
        sea = sea.with_rules(rules, now=0)
        seats = [f"seat {n}" for n in range(len(boats))]
        for seat, sent in zip(seats, boats, strict=True):
            sea = sea.with_choice(number, seat, sent)
        sea = sea.closed(number, seats, share=fishery, years=settings.years, now=0)
    return sea, course_of(sea, fishery, settings)


def random_rounds(seed):
    rng = np.random.default_rng(seed)
    fleets = int(rng.integers(1, 8))
    for _ in range(6):
        rules = Rules(
            tax=rng.choice([0, 0.4]),
            subsidy=rng.choice([0, 0.3]),
            cap=rng.choice([None, 0, 12, 30]),
            quota=rng.choice([None, None, 0, 900, 1500]),
        )
        yield rules, rng.integers(0, 51, fleets).tolist()


@pytest.mark.parametrize("seed", range(6))
def test_fish_and_money_add_up_under_any_rules(seed):
    sea, course = played(list(random_rounds(seed)), CALM)
    for place, (closed, year) in enumerate(zip(sea.rounds, course.years, strict=True)):
        x, end = course.stocks[place : place + 2]
        accounts = list(year.accounts.values())
        boats = sum(one.fished for one in accounts)
        # The logistic stock's own year, in closed form.
        mortality = 0.025 * boats / course.size
        a = 0.8 - mortality or 1e-9
        grown = 1 + 0.8 * x * math.expm1(a) / a
        assert end == pytest.approx(x * math.exp(a) / grown, rel=2e-4)
        lost = course.capacity * mortality * math.log(grown) / 0.8
        assert sum(one.catch for one in accounts) == pytest.approx(lost, rel=3e-4, abs=1e-3)
        for choice, one in zip(closed.choices, accounts, strict=True):
            assert one.catch * boats == pytest.approx(one.fished * year.total.catch)
            assert one.profit + one.tax - one.subsidy == pytest.approx(
                2000 * one.catch - 150_000 * one.fished
            )
            assert (one.tax, one.subsidy) == pytest.approx(
                (closed.rules.tax * 2000 * one.catch, closed.rules.subsidy * 150_000 * one.fished)
            )
            allowed = min(choice.boats, 50 if closed.rules.cap is None else closed.rules.cap)
            quota = math.inf if closed.rules.quota is None else closed.rules.quota
            assert one.catch <= quota * (1 + 1e-5)
            assert one.fished == allowed or one.catch == pytest.approx(quota, rel=1e-5)


@pytest.mark.parametrize("boats", [10, 45])
def test_the_same_greed_does_the_same_to_the_sea_of_3_or_100(boats):
    few, many = (played([(Rules(), [boats] * fleets)] * 10)[1] for fleets in (3, 100))
    assert few.stocks == pytest.approx(many.stocks)
    assert (few.stocks[-1] < 0.05) == (boats == 45)


@pytest.mark.parametrize(("fleets", "tax"), [(1, 0), (3, 0), (20, 0), (20, 0.5)])
def test_selfish_fleets_settle_at_n_over_n_plus_1_of_open_access(fleets, tax):
    rounds = [(Rules(simulated=fleets), [])] * 2 + [(Rules(simulated=fleets, tax=tax), [])] * 48
    _, course = played(rounds, CALM)
    nil = 0.8 / 0.025 * (1 - 150_000 / ((1 - tax) * 2000 * 0.025 * 10_000))
    settled = nil * fleets / (fleets + 1)
    assert course.years[-1].total.boats / fleets == pytest.approx(settled, rel=1e-3)
    assert course.stocks[-1] == pytest.approx(1 - 0.025 / 0.8 * settled, abs=0.003)


def test_no_fleet_gains_by_leaving_that_balance_alone():
    def lasting_profit(own):
        _, course = played([(Rules(), [own, 17, 17])] * 40, CALM)
        return course.years[-1].accounts["seat 0"].profit

    assert lasting_profit(17) > max(lasting_profit(14), lasting_profit(19))


@pytest.mark.parametrize("weather", [1, 2, 3])
def test_the_ending_sets_the_class_beside_an_owner_and_selfish_fleets_in_its_weather(weather):
    _, course = played([(Rules(simulated=5), [])] * 12, weather=weather)
    ending = ending_of(course, no_memo)
    assert ending.played.rent == pytest.approx(ending.each_for_itself.rent, rel=1e-3)
    assert ending.sole_owner.rent_with_stock > 1.2 * ending.played.rent_with_stock
    _, careful = played([(Rules(), [11] * 5)] * 12, weather=weather)
    ratio = ending_of(careful, no_memo).played.rent_with_stock / ending.sole_owner.rent_with_stock
    assert 0.8 < ratio < 1.02


class Tab(Visitor):
    """It keeps the digests that a browser would."""

    def __init__(self, send, address):
        self.known, self.html = {}, {}

        def remembering(request):
            reply = send(request | {"known": self.known})
            self.known |= reply["digests"]
            self.html |= reply["html"]
            return reply

        super().__init__(remembering, address)
        self.bare = send

    def join(self, name):
        reply = Visitor(self.bare, "").do("join", code=self.query["board"], name=name)
        assert reply["go_to"], reply
        return Tab(self.bare, reply["go_to"])

    def choose(self, number, boats):
        return self.do("send", str(number), boats=str(boats))

    def rule(self, **rules):
        return self.do("rule", **{f"rules.{key}": str(value) for key, value in rules.items()})

    def sees(self, slot):
        self.do("watch")
        return self.html[slot]

    def rows(self):
        content = self.do("export")["download"]["content"].removeprefix("\ufeff")
        return list(csv.DictReader(io.StringIO(content)))


def open_sea(send, **settings):
    fields = {f"shared.{key}": str(value) for key, value in settings.items()}
    return Tab(send, send({"page": "/learn", "action": "open-sea", "fields": fields})["go_to"])


@pytest.fixture
def teacher():
    return open_sea(in_process(), years=4, weather=5)


def test_a_game_with_a_missed_round_a_latecomer_new_rules_and_a_restart(teacher):
    ana, ben = teacher.join("Ana"), teacher.join("=Ben")
    ana.choose(1, 30)
    ana.choose(1, 20)
    assert "1 of 2 have chosen" in teacher.sees("finding")
    assert ("=Ben" in teacher.html["waiting"], "Ana" in teacher.html["waiting"]) == (True, False)
    for _ in range(2):
        teacher.do("close", "1")
    assert "Round 2 of 4" in ana.sees("finding")
    ben.choose(2, 25)

    restarted = in_process()
    teacher, ana, ben = (Tab(restarted, f"?{_query(tab)}") for tab in (teacher, ana, ben))
    assert "You have chosen 25" in ben.sees("send")
    cy = teacher.join("Cy")
    teacher.rule(tax="40%", cap=22, simulated=1)
    assert "a tax of 40% of the revenue and at most 22 boats" in cy.sees("rules")
    teacher.do("close", "2")
    teacher.rule(quota=700)
    cy.choose(3, 40)
    assert teacher.rows()[-1]["boats_chosen"] == "40"
    for number in "34":
        teacher.do("close", number)

    rows = teacher.rows()
    rounds = {n: list(its) for n, its in groupby(rows, lambda row: row["round"])}
    told = [(r["name"], r["boats_chosen"], r["boats"], r["missed_the_round"]) for r in rounds["2"]]
    assert told[:3] == [
        ("Ana", "20.0", "20.0", "True"),
        ("'=Ben", "25.0", "22.0", "False"),
        ("Cy", "8.0", "8.0", "True"),
    ]
    assert [len(its) for its in rounds.values()] == [2, 4, 3, 3]
    stock = 2 * 6500
    for its in rounds.values():
        assert float(its[0]["stock_at_start"]) == pytest.approx(stock)
        stock += float(its[0]["growth"]) - sum(float(row["catch"]) for row in its)
    rent = sum(float(r["profit"]) + float(r["tax"]) - float(r["subsidy"]) for r in rows)
    assert f"a rent of {rent / 1e6:.1f} M EUR" in teacher.sees("finding")
    assert "A sole owner" in teacher.html["outcome"]
    own = sum(float(row["profit"]) for row in rows if row["name"] == "Ana")
    assert f"You made {own / 1e6:.2f} M EUR" in ana.sees("finding")
    late = Visitor(restarted, "").do("join", code=teacher.query["board"], name="Di")
    assert "is over" in late["errors"]["code"]


def _query(tab):
    return "&".join(f"{key}={value}" for key, value in tab.query.items())


def test_a_choice_for_a_closed_round_is_refused_unless_it_counted(teacher):
    ana = teacher.join("Ana")
    ana.choose(1, 12)
    teacher.do("close", "1")
    assert ana.choose(1, 12)["notice"] == ""
    assert ana.choose(1, 30)["notice"] == (
        "Round 1 had closed when your choice of 30 boats arrived, so you sent out 12. Choose "
        "again for round 2."
    )
    assert "Round 3 is not open" in ana.choose(3, 30)["notice"]
    for wrong in ("51", "-1", "2.5", "many", ""):
        assert ana.choose(2, wrong)["errors"]["boats"]
    assert len(teacher.rows()) == 1


def test_only_the_teacher_rules_and_a_whole_tax_is_refused(teacher):
    assert "nothing to save" in teacher.do("export")["notice"]
    assert "Nobody fishes yet" in teacher.do("close", "1")["notice"]
    ana = teacher.join("Ana")
    for action, value in (
        ("close", "1"),
        ("rule", ""),
        ("reveal", "show stock"),
        ("end", ""),
        ("export", ""),
    ):
        assert "Only the teacher" in ana.do(action, value)["notice"]
    assert "takes all the revenue" in teacher.rule(tax=1)["errors"]["rules.tax"]
    assert "No rule" in ana.sees("rules")
    teacher.do("close", "1")
    teacher.do("end")
    assert "The class made a rent" in teacher.sees("finding")


def test_a_student_is_sent_nothing_that_depends_on_a_secret_until_it_is_revealed(teacher):
    """Two boards that differ in a secret must give a student the very same replies."""

    def replies(others, pending, reveal=""):
        board = open_sea(in_process(), years=4, weather=5)
        ana, ben, cy = map(board.join, ("Ana", "Ben", "Cy"))
        for student, boats in zip((ana, ben, cy), (10, *others), strict=True):
            student.choose(1, boats)
        board.do("close", "1")
        ben.choose(2, pending)
        if reveal:
            board.do("reveal", reveal)
        text = json.dumps(
            [
                ana.do(boats="10")["html"],
                ana.bare({"page": "/class", "query": ana.query})["figures"],
            ]
        )
        assert not any(s in text for s in (board.query["teacher"], ben.query["seat"]))
        return text.replace(board.query["board"], "")

    hidden = replies((5, 35), 1)
    assert hidden == replies((20, 20), 50)
    assert "true stock" not in hidden.lower()
    assert "Ben" not in hidden
    assert replies((5, 35), 1, "show boats") != replies((20, 20), 1, "show boats")
    assert "The true stock is" in replies((5, 35), 1, "show stock")
    teacher.join("Ana").choose(1, 37)
    teacher.do("close", "1")
    assert (teacher.sees("revealed").strip(), "true stock is" in teacher.html["finding"]) == (
        "",
        False,
    )


def test_the_timer_closes_one_round_at_a_time_and_waits_for_a_class(monkeypatch):
    service, now = Service(ResultCache()), [1e9]
    monkeypatch.setattr(service.boards, "_clock", lambda: now[0])
    teacher = open_sea(lambda request: asdict(answer(request, service)))
    teacher.rule(seconds=30)
    now[0] += 100
    ana = teacher.join("Ana")
    now[0] += 29
    assert 'data-seconds="1.0"' in ana.sees("send")
    now[0] += 1000
    assert "Round 1 had closed" in ana.choose(1, 30)["notice"]
    assert "Round 2 of 12" in teacher.sees("finding")
    assert 'data-seconds="30.0"' in teacher.html["round"]


def test_a_watch_that_finds_nothing_new_is_empty(teacher):
    ana, ben = teacher.join("Ana"), teacher.join("Ben")
    ana.do(boats="8")
    ben.choose(1, 3)
    assert ana.do("watch")["hints"] is None
    teacher.do("remove", "Ana")
    assert "no longer on the board" in ana.sees("notes")


def test_one_person_plays_against_simulated_fleets_in_the_address():
    send, query = in_process(), {"learn": "sea"}
    fields = {"shared.years": "3", "shared.others": "2", "boats": "14"}
    for action, value in [("", ""), *(("send", n) for n in "11223"), ("", "")]:
        reply = send(
            {"page": "/learn", "action": action, "value": value, "fields": fields, "query": query}
        )
        query |= reply["query"]
    assert query["sent"].split("_")[1:] == ["14"] * 3
    assert "The fleets together made a rent" in reply["html"]["finding"]
    assert "Simulated 2" in reply["html"]["fleets"]
