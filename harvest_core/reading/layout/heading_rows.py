"""From the rows above a table's data to one heading for each column."""

import re

from .. import vocabulary as v
from ..cells import is_blank, is_number
from ..choices import DATA_ROLES
from ..files.sheets import Row
from ..headings import role_in, says

# A spreadsheet's error, such as #N/A or #DIV/0!, starts no comment.
_COMMENT = re.compile(r"#(?!n/a|[\w/]+[!?](?:$| in ))|//|%|!|```|:?-{3,}|={3,}", re.I)
_MOST_ROWS_ABOVE = 12
_MOST_CELLS_JUDGED = 40


def is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(cells[0])) and not is_number(cells[0])


def count_roles(cells: list[str]) -> int:
    texts = [cell for cell in cells[:_MOST_CELLS_JUDGED] if cell and not is_number(cell)]
    roles = {role_in(cell) for cell in texts} - {None, "ignore"}
    return len(roles | {"year" for cell in texts if len(texts) > 1 and says(cell, v.YEAR)})


def _is_setting(cells: list[str]) -> bool:
    """Numbers, perhaps after a name. Headings are words, unless they follow that of the years."""
    cells = cells[:_MOST_CELLS_JUDGED]
    return 2 * sum(map(is_number, cells)) >= len(cells) and not says(cells[0], f"^{v.YEAR}$")


def headings_of(above: list[Row], width: int, year_column: int) -> tuple[list[str], str, set[int]]:
    """The likeliest row, joined with those of groups over it and of units under it.

    Also the title, and the numbers of the rows that were taken.
    """
    rows = []
    for number, cells in above[-400:]:
        bare, comment = cells[0].lstrip("#/%!_ "), is_comment(cells)
        cells = ([bare] if bare else []) + cells[1:] if comment else cells
        # Years that were commented out may part the headings from the data.
        if cells and not (comment and any(map(is_number, cells[:2]))):
            rows.append((number, comment, cells))
    rows = rows[-_MOST_ROWS_ABOVE:]
    settings = [n for n, (_, _, cells) in enumerate(rows[:-1]) if _is_setting(cells)]
    # Among settings, a lone word is one too.
    settings += [n for n, (_, c, cells) in enumerate(rows) if settings and not c and not cells[1:]]
    # A comment holds the headings only if no other row can.
    plain = any(not c and len(cells) >= width and count_roles(cells) for _, c, cells in rows)
    ranks = [
        (min(roles, 2), len(cells) >= width, roles, not comment, place)
        for place, (_, comment, cells) in enumerate(rows)
        if len(cells) > 1
        and ((roles := count_roles(cells)) > 1 or not comment)
        and not (comment and plain)
        and (place > max(settings, default=-1) or (roles > 1 and len(cells) == width))
        and (len(cells) == width or not _is_setting(cells))
    ]
    best = max(ranks)[-1] if ranks else len(rows)
    titles = [cells[0] for _, _, cells in rows[:best] if len(cells) == 1]
    title = titles[-1] if titles else ""
    if not ranks:
        return [], title, set()

    first = best
    while first and _is_over(rows[first - 1], rows[first], year_column):
        first -= 1
    under = [row for row in rows[best + 1 :] if not row[1] and row[2][1:]]
    stack = rows[first : best + 1] + [row for row in under if not all(map(is_number, row[2]))]
    headings = stack[0][2]
    for _, _, lower in stack[1:]:
        headings = _joined(headings, lower, year_column)
    return list(headings), title, {number for number, _, _ in stack}


def _is_over(
    upper: tuple[int, bool, list[str]], lower: tuple[int, bool, list[str]], year_column: int
) -> bool:
    """Whether a row belongs to the headings under it, and is no title."""
    (number, comment, cells) = upper
    (next_number, _, under) = lower
    if comment or next_number - number > 1 or len(cells) < 2:
        return False
    over_years, of_years = ("".join(row[year_column : year_column + 1]) for row in (cells, under))
    if not of_years or role_in(over_years) == "year":
        return role_in(over_years) == "year" or not over_years
    # A lone cell over columns that name themselves is a title.
    named = all(role_in(cell) for cell in under if cell) and len(set(under)) == len(under)
    return not over_years and not (named and sum(map(bool, cells)) == 1)


def _joined(upper: list[str], lower: list[str], year_column: int) -> list[str]:
    """A group's name stands over its first column only, as merged cells are saved."""
    headings = []
    group = ""
    for i in range(max(len(upper), len(lower))):
        own, under = (row[i] if i < len(row) else "" for row in (upper, lower))
        under = "" if is_blank(under) else under
        if re.fullmatch(r"Unnamed: \d+.*|\.\.\.\d+", own):
            own = ""
        over = own or (group if under else "")
        if own:
            group = own if under and i != year_column else ""
        role = role_in(under)
        role_over = role_in(over)
        if not own and role in (*DATA_ROLES, "year") and role_over in DATA_ROLES:
            over = over if role == role_over else ""
        if not over or not under:
            headings.append(over or under)
        elif role == "ignore":
            headings.append(f"{over} {under}")
        elif role in DATA_ROLES and role_over not in (role, "ignore") and "/" not in under:
            headings.append(f"{under} ({over})")
        else:
            headings.append(f"{over} ({under.strip('()[]')})")
    return headings
