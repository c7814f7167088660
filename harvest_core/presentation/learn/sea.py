"""A shared sea in words, rows and a spreadsheet.

Until the game ends, the true stock and the fleets' boats are told only once they are revealed.
`names` are those of the students, by seat.
"""

from collections.abc import Iterator, Mapping

from ...scenario.policies import level_words
from ...studies.game import Account, Course, Ending, Rules, Sea, is_simulated
from ..common import Finding, Grid, Record, fixed, listed, mass, percent

Names = Mapping[str, str]
MANAGERS = ("The class", "A sole owner", "Fleets that each look after themselves")


def name_of(fleet: str, names: Names) -> str:
    """A `fleet` is a student's seat, which `names` maps to their name, or else is simulated."""
    return fleet if is_simulated(fleet) else names.get(fleet, "(removed)")


def _money(value: float, course: Course) -> str:
    """In millions throughout, so that a profit is easily set beside another."""
    decimals = 2 if abs(value) < 1e7 else 1 if abs(value) < 1e8 else 0
    return f"{fixed(value / 1e6, decimals)} M {course.share.units.money}"


def _millions(value: float) -> str:
    return fixed(value / 1e6, 2)


def _boats(boats: float) -> str:
    return f"{round(boats, 1):,g}"


def _survey(course: Course) -> str:
    seen = course.surveys[-1]
    tonnes = f"{mass(seen * course.capacity, course.share)}, " if course.size else ""
    return f"the survey puts the stock at {tonnes}{seen:.0%} of its unfished size"


def rules_words(rules: Rules, course: Course) -> str:
    """A sentence."""
    quota = mass(rules.quota or 0, course.share)
    said = {
        f"a tax of {level_words(rules.tax)} of the revenue": rules.tax,
        f"a subsidy of {level_words(rules.subsidy)} of the costs": rules.subsidy,
        f"at most {rules.cap} boats a fleet": rules.cap is not None,
        f"a quota of {quota} for each fleet": rules.quota is not None,
    }
    in_force = [words for words, applies in said.items() if applies]
    return f"The rules: {listed(in_force)}." if in_force else "No rule limits the fishing."


def _truth(sea: Sea, course: Course) -> str:
    return f"The true stock is {course.stocks[-1]:.0%} of its unfished size." * sea.shows_stock


def briefing(sea: Sea, course: Course, seat: str) -> Finding:
    """For the fleet with this `seat`, while the game goes on."""
    share = course.share
    last = (
        "You own one of the fleets that fish this stock. Make all the profit that you can. A boat "
        f"costs {share.economics.c1:,.0f} {share.units.money} a year, and fish sell at "
        f"{share.economics.p1:,.0f} a tonne."
    )
    if course.years and (own := course.years[-1].accounts.get(seat)):
        kept = any(one.kept for one in sea.rounds[-1].choices if one.fleet == seat)
        stopped = ", which filled your quota" * (own.fished < own.boats * (1 - 1e-6))
        last = "You made no choice in the last round, so your boats stayed as they were. " * kept
        last += (
            f"Your {_boats(own.boats)} boats landed {mass(own.catch, share)}{stopped}, and you "
            f"{'lost' if own.profit < 0 else 'made'} {_money(abs(own.profit), course)}"
            f"{' after tax' * bool(own.tax)}."
        )
    headline = f"Round {sea.number} of {course.settings.years}: {_survey(course)}."
    return Finding(headline, f"{last} {_truth(sea, course)}".strip())


def prospect(sea: Sea, course: Course) -> str:
    """What one more boat would make at the surveyed stock."""
    share = course.share
    catch = share.fleet.q * share.stock.K * course.surveys[-1]
    income = (1 - sea.rules.tax) * share.economics.p1 * catch
    profit = income - (1 - sea.rules.subsidy) * share.economics.c1
    return (
        f"At the surveyed stock a boat lands about {float(f'{catch:.2g}'):,g} t, and "
        f"{'loses' if profit < 0 else 'makes'} {abs(round(profit, -3)):,.0f} {share.units.money}. "
        "It does worse if the stock falls during the year."
    )


def choice_words(sea: Sea, seat: str, typed: int | None = None) -> str:
    """What counts in the open round for this `seat`, whose student has `typed` so many boats."""
    wished = sea.boats_of(seat)
    boats = sea.rules.allowed(wished)
    capped = f", which the cap cuts to {boats}" * (boats < wished)
    if typed not in (None, wished):
        return f"Your {typed} is not sent yet. Until it is, you send out {wished}{capped}."
    if seat in sea.chosen:
        return f"✓ You have chosen {wished}{capped}. You can change that until the round closes."
    return f"You have not chosen yet. If you do not, you send out {wished}{capped}."


def logbook(course: Course, seat: str) -> Grid | None:
    """The accounts of the fleet with this `seat`, the latest round first."""
    rows = []
    total = 0.0
    for number, year in enumerate(course.years, 1):
        if own := year.accounts.get(seat):
            total += own.profit
            survey = f"{course.surveys[number - 1]:.0%}"
            figures = [_boats(own.boats), fixed(own.catch, 0), *map(_millions, (own.profit, total))]
            rows.append([f"{number}\nsurvey {survey}", *figures])
    money = f"M {course.share.units.money}"
    headers = ["Round", "Boats", "Catch\nt", f"Profit\n{money}", f"So far\n{money}"]
    return Grid("Your accounts", headers, rows[::-1]) if rows else None


def fleets_grid(sea: Sea, course: Course, names: Names, seat: str = "") -> Grid | None:
    """Who fished how hard, if that may be told. The fleet with this `seat` is marked.

    `names` has each student's name by their seat.
    """
    if not (course.years and (sea.shows_boats or sea.ended)):
        return None
    last = course.years[-1].accounts
    totals = course.totals
    order = sorted(
        last, key=lambda fleet: -(totals[fleet].profit if sea.ended else last[fleet].boats)
    )
    played = {fleet: sum(fleet in year.accounts for year in course.years) for fleet in last}
    rows = [
        [
            name_of(fleet, names),
            _boats(last[fleet].boats),
            _boats(totals[fleet].boats / played[fleet]),
            _millions(totals[fleet].profit),
        ]
        for fleet in order
    ]
    headers = [
        "Who fished how hard",
        "Boats\nlast round",
        "Boats\non average",
        f"Profit in all\nM {course.share.units.money}",
    ]
    return Grid("The fleets", headers, rows, marked=order.index(seat) if seat in order else None)


def summary(sea: Sea, course: Course, names: Names) -> Finding:
    """For the projector, while the game goes on. `names` has each student's name by their seat."""
    chosen = sum(seat in sea.chosen for seat in names)
    alone = "only simulated fleets are fishing" if sea.rules.simulated else "nobody has joined yet"
    count = f"{chosen} of {len(names)} have chosen" if names else alone
    said = []
    if course.years:
        total = course.years[-1].total
        tax = f" The tax took {_money(total.tax, course)}." * bool(total.tax)
        said.append(
            f"In round {len(course.years)} the class landed {mass(total.catch, course.share)}, for "
            f"a {'loss' if total.rent < 0 else 'rent'} of {_money(abs(total.rent), course)}.{tax}"
        )
    said += [f"Now {_survey(course)}.", _truth(sea, course)]
    if not course.years:
        said.append("The sea is sized to the class as round 1 closes, so let all join before that.")
    if (fleets := len(names) + sea.rules.simulated) > 1.25 * course.size > 0:
        said.append(f"The sea was sized for {course.size} fleets, and {fleets} now crowd it.")
    return Finding(f"Round {sea.number} of {course.settings.years}: {count}.", " ".join(said))


def verdict(course: Course, ending: Ending, seat: str = "") -> Finding:
    """Once the game is over. With a `seat`, that fleet's own result is told too."""
    played, owner, _ = ending
    who = "The fleets together" if seat else "The class"
    made = "lost" if played.rent < 0 else "made a rent of"
    headline = (
        f"{who} {made} {_money(abs(played.rent), course)} and left {percent(played.stocks[-1])} of "
        f"the stock. In the same weather a sole owner makes {_money(owner.rent, course)} and "
        f"leaves {percent(owner.stocks[-1])}."
    )
    total = Account.total([year.total for year in course.years])
    own_way, owners, selfish_way = (_money(one.rent_with_stock, course) for one in ending)
    said = [
        f"Counting what the stock gained or lost in worth, that is {own_way} against {owners}, and "
        f"{selfish_way} for fleets that each look after themselves."
    ]
    if total.tax or total.subsidy:
        paid = [f"took {_money(total.tax, course)} in tax"] * bool(total.tax)
        paid += [f"paid {_money(total.subsidy, course)} in subsidy"] * bool(total.subsidy)
        kept = f"{'lost' if total.profit < 0 else 'kept'} {_money(abs(total.profit), course)}"
        said.append(f"Of the rent, the state {listed(paid)}, and the fleets {kept}.")
    if seat in course.totals:
        own = course.totals[seat].profit
        said.insert(0, f"You {'lost' if own < 0 else 'made'} {_money(abs(own), course)}.")
    return Finding(headline, " ".join(said))


def ending_grid(course: Course, ending: Ending) -> Grid:
    """The class's rent, beside a sole owner's and that of fleets that look after themselves."""
    money = f"M {course.share.units.money}"
    rows = [
        [
            name,
            fixed(outcome.rent / 1e6, 1),
            percent(outcome.stocks[-1]),
            fixed(outcome.rent_with_stock / 1e6, 1),
        ]
        for name, outcome in zip(MANAGERS, ending, strict=True)
    ]
    caption = (
        "The rent is revenue less the cost of the boats, whoever gets it. The last column also "
        "counts the change in the stock's worth, so emptying the sea at the end gains nothing. "
        "The sole owner knows the true stock. No tax, cap or quota applies to the last two rows."
    )
    headers = ["In the same weather", f"Rent\n{money}", "Stock left", f"With the stock\n{money}"]
    return Grid("How the sea was used", headers, rows, caption, marked=0)


def records(sea: Sea, course: Course, names: Names) -> Iterator[Record]:
    """One row for each fleet and closed round, and one for each choice in the open round.

    `names` has each student's name by their seat.
    """

    def decision(
        number: int, rules: Rules, fleet: str, boats: float, kept: bool
    ) -> dict[str, object]:
        return {
            "round": number,
            "name": name_of(fleet, names),
            "kind": "simulated" if is_simulated(fleet) else "student",
            "boats_chosen": boats,
            "missed_the_round": kept,
            "tax_rate": rules.tax,
            "subsidy_rate": rules.subsidy,
            "cap": rules.cap,
            "quota": rules.quota,
        }

    capacity = course.capacity
    for place, (closed, year) in enumerate(zip(sea.rounds, course.years, strict=True)):
        start, end = (capacity * stock for stock in course.stocks[place : place + 2])
        of_the_sea = {
            "survey": capacity * course.surveys[place],
            "stock_at_start": start,
            "growth": end - start + year.total.catch,
            "catch_of_all": year.total.catch,
            "stock_at_end": end,
            "stock_unit": course.share.units.biomass,
            "money_unit": course.share.units.money,
        }
        for choice in closed.choices:
            own = year.accounts[choice.fleet]
            figures = own._asdict() | {"profit": own.profit, "rent": own.rent}
            figures["boats_fishing"] = figures.pop("fished")
            row = decision(place + 1, closed.rules, choice.fleet, choice.boats, choice.kept)
            yield row | figures | of_the_sea
    for seat, boats in sea.chosen.items():
        yield decision(sea.number, sea.rules, seat, boats, kept=False)
