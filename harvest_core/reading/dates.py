"""A column of years, dates, months or quarters, read as a whole."""

import datetime
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from .cells import YEAR, is_blank, unflagged, with_century, year_in
from .headings import words_of

_MONTHS = (
    "jan|ene",
    "fe[bv]|peb",
    "mar",
    "a[pbv]r",
    "ma[yi]|mei",
    "jun|juin",
    "jul|juil",
    "aug|ag[ou]|aou",
    "se[pt]",
    "o[cku]t",
    "no[vp]",
    "d[ei][czs]",
)
_MONTH_ENDINGS = (
    "|uary|ruary|ch|il|e|y|ust|t|tember|ober|ember|ro|rero|zo|o|io|sto|tiembre|ubre|iembre|vier"
    "|rier|s|let|tembre|obre|embre|eiro|ereiro|co|ho|embro|ubro|uari|ruari|et|i|stus"
)
_QUARTER = re.compile(r"(?:q|t|qtr|quarter|trim|trimestre|tw|triwulan|kuartal) ([1-4])|([1-4]) ?q")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_PERIODS_A_YEAR = {
    r"months?|mon|mm|mes|mois|bulan|monat": 12,
    r"quarters?|qtr|q|trimestre|trim|triwulan|kuartal|quartal": 4,
    r"weeks?|semana|semaine|minggu": 52,
    r"semest(er|re)|half": 2,
}
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


class Moment(NamedTuple):
    year: int
    share: float | None = None  # of the year, where the cell says more than the year
    sure: bool = True  # false for 03/04/1998 when no other date tells day from month


def month_in(text: str) -> int | None:
    words = words_of(text)
    names = (f"({start})({_MONTH_ENDINGS})" for start in _MONTHS)
    return next((n for n, name in enumerate(names, 1) if re.fullmatch(name, words)), None)


def quarter_in(text: str) -> int | None:
    found = _QUARTER.fullmatch(words_of(text))
    return int(found[1] or found[2]) if found else None


def shares_of_year(heading: str, cells: Sequence[str]) -> list[float | None]:
    """The middle of each month, quarter or numbered season; None where a cell is not one."""
    distinct = set(cells)
    whole = {cell: re.fullmatch(r"([0-9]{1,2})([.,]0+)?", cell) for cell in distinct}
    numbers = {cell: int(n[1]) if n else _ROMAN.get(cell.lower()) for cell, n in whole.items()}
    words = words_of(heading)
    highest = max(filter(None, numbers.values()), default=0)
    named = (n for name, n in _PERIODS_A_YEAR.items() if re.search(rf"\b({name})\b", words))
    count = next(named, highest if highest > 1 else 0)

    def share(cell: str) -> float | None:
        if number := numbers[cell]:
            return (min(number, count) - 0.5) / count if number <= count + (count == 52) else None
        if re.fullmatch(r"0[.,][0-9]+(e0)?", cell) and "tim" in words:
            return float(cell.replace(",", "."))
        if month := month_in(cell):
            return (month - 0.5) / 12
        return (quarter - 0.5) / 4 if (quarter := quarter_in(cell)) else None

    shares = {cell: share(cell) for cell in distinct}
    return [shares[cell] for cell in cells]


def moments_of(cells: Sequence[str], *, beside_full_years: bool = False) -> list[Moment | None]:
    """What each cell of a column of time means. The others settle what one alone leaves open."""
    texts = {
        cell: with_century(unflagged(cell).lower()) for cell in set(cells) if not is_blank(cell)
    }
    dated = {cell: year for cell, text in texts.items() if (year := year_in(text))}
    if not dated:
        found = _packed_dates(texts) or _short_years(texts, beside_full_years)
        return [found.get(cell) for cell in cells]
    pairs = [p for t in texts.values() if (p := re.fullmatch(rf"{YEAR} ?[/_–-] ?(\d\d?)", t))]
    # 2001-02 is a season, unless such cells are months.
    monthly = all(1 <= int(p[2]) <= 12 for p in pairs) and any(
        int(p[2]) != (int(p[1]) + 1) % 100 for p in pairs
    )
    order = _day_first(list(texts.values()))
    found = {cell: _moment(texts[cell], year, monthly, order) for cell, year in dated.items()}
    if any(re.fullmatch(r"\d{4}[.,]\d+(e0)?", text) for text in texts.values()):
        # Among decimal years, 1998 is 1998.0.
        found = {cell: m._replace(share=m.share or 0.0) for cell, m in found.items()}
    return [found.get(cell) for cell in cells]


def _day_first(texts: list[str]) -> bool | None:
    dates = [d for text in texts if (d := re.match(r"(\d\d?)([/.-])(\d\d?)[/.-]\d{4}", text))]
    firsts = {int(d[1]) for d in dates}
    seconds = {int(d[3]) for d in dates}
    if max(seconds, default=0) > 12 or (seconds == {1} and len(firsts) > 2):
        return False
    dotted = all(d[2] == "." for d in dates)
    return True if dotted or max(firsts) > 12 or firsts == {1} else None


def _on(year: int, month: int, day: int, sure: bool = True) -> Moment:
    try:
        date = datetime.date(year, month, day)
    except ValueError:
        return Moment(year)
    return Moment(year, (date.timetuple().tm_yday - 1) / 366, sure)


def _moment(text: str, year: int, monthly: bool, day_first: bool | None) -> Moment:
    if decimal := re.fullmatch(r"\d{4}[.,](\d{1,12})\d*(e0)?", text):
        return Moment(year, float(f"0.{decimal[1]}"))
    if date := re.match(r"\d{4}[/.-](\d\d?)[/.-](\d\d?)", text):
        return _on(year, int(date[1]), int(date[2]))
    if date := re.match(r"(\d\d?)[/.-](\d\d?)[/.-]\d{4}", text):
        day, month = date.groups()[:: -1 if day_first is False else 1]
        return _on(year, int(month), int(day), day_first is not None)
    rest = words_of(text.replace(str(year), " ", 1))
    if quarter := quarter_in(rest):
        return Moment(year, (quarter - 0.5) / 4)
    named = next(filter(None, map(month_in, rest.split())), None)
    numbered = re.fullmatch(r"(m )?(0?[1-9]|1[0-2])", rest)
    if numbered and (monthly or numbered[1] or not text.startswith(str(year))):
        named = int(numbered[2])
    return Moment(year, (named - 0.5) / 12 if named else None)


def _packed_dates(texts: dict[str, str]) -> dict[str, Moment]:
    """199803, 19980315, or the count of days in which a spreadsheet keeps a date."""
    packed = {
        c: re.fullmatch(rf"{YEAR}(0[1-9]|1[0-2])([0-3]\d)?", t, re.ASCII) for c, t in texts.items()
    }
    if all(packed.values()):
        return {c: _on(int(p[1]), int(p[2]), int(p[3] or 15)) for c, p in packed.items() if p}
    if len(texts) < 5 or not all(re.fullmatch("[1-5][0-9]{4}", text) for text in texts.values()):
        return {}
    days = sorted(map(int, texts.values()))
    yearly = sum(305 <= later - day <= 425 for day, later in itertools.pairwise(days))
    if yearly < 0.8 * (len(days) - 1):
        return {}
    dates = {c: _SPREADSHEET_EPOCH + datetime.timedelta(int(t)) for c, t in texts.items()}
    return {cell: _on(date.year, date.month, date.day) for cell, date in dates.items()}


def _short_years(texts: dict[str, str], beside_full_years: bool) -> dict[str, Moment]:
    """96 to 20 run over the century's end, and 70 to 95 are last century's. 1 to 30 are counted."""
    short = {c: year for c, t in texts.items() if (year := year_in(t, counted=True)) is not None}
    years = sorted(set(short.values()))
    if not years or years[-1] > 99:
        return {cell: Moment(year) for cell, year in short.items()}
    gap, after = max(((b - a, b) for a, b in itertools.pairwise(years)), default=(0, 0))
    if gap > years[0] + 100 - years[-1]:
        return {c: Moment(year + (1900 if year >= after else 2000)) for c, year in short.items()}
    padded = any(re.match(r"0\d", text) for text in texts.values())
    recent = years[-1] < 50 and (padded or beside_full_years)
    century = 2000 if recent else 1900 if years[0] >= 30 else 0
    return {cell: Moment(year + century) for cell, year in short.items()}
