"""A known series in random layouts and under unknown headings, with its true reading."""

from dataclasses import dataclass

import numpy as np

from .made_up_tables import lines, rows_of

KNOWN = {
    "year": ["year", "Yr", "Año"],
    "catch": ["catch", "Landings (t)", "Captura"],
    "index": ["cpue", "Survey index", "abundance"],
    "label": ["fleet", "gear", "area"],
    "stock": ["stock", "species"],
}
SYLLABLES = ["ko", "zu", "mra", "vik", "olo", "tef", "qua", "bix", "dru", "ane"]


@dataclass
class Table:
    files: dict
    flags: list
    years: np.ndarray
    catch: np.ndarray
    indices: list

    def is_in(self, series):
        found = sorted(series.indices.values(), key=np.nansum)
        return (
            series.years.tolist() == self.years.tolist()
            and np.allclose(series.catch, self.catch)
            and len(found) == len(self.indices)
            and np.allclose(found, sorted(self.indices, key=np.nansum), rtol=1e-3, equal_nan=True)
        )


class _Maker:
    def __init__(self, rng):
        self.rng = rng
        self.years = np.arange(12 + rng.integers(25)) + rng.integers(1950, 1990)
        self.flags = []
        self._names = set()
        self._known = rng.choice([0, 0.6, 1, 1])  # the chance that a heading is one of the usual

    def name(self, what=""):
        usual = [name for name in KNOWN.get(what, []) if name not in self._names]
        known = usual and self.rng.random() < self._known
        name = str(self.rng.choice(usual)) if known else "".join(self.rng.choice(SYLLABLES, 3))
        if name in self._names:
            return self.name(what)
        self._names.add(name)
        return name

    def series(self, digits):
        walk = np.exp(self.rng.normal(0, 0.15, self.years.size).cumsum())
        return (walk * 10 ** self.rng.uniform(2.5 - digits, 5 - digits)).round(digits)

    def index(self):
        values = self.series(3)
        values[self.rng.choice(self.years.size, self.rng.integers(3))] = np.nan
        return values

    def column(self, role, values):
        name = self.name(role)
        if role == "index" and self.rng.random() < 0.1:
            self.flags.append(("log", name := f"{name} ln"))
            values = np.log(values)
        self.flags += [(role, name)] if role else []
        return name, values

    def wide(self, columns):
        """As rows, with the years running down or across, and perhaps more stocks."""
        columns = [columns[n] for n in self.rng.permutation(len(columns))]
        if self.rng.random() < 0.2:
            return [["", *self.years], *([name, *values] for name, values in columns)]
        columns.insert(self.rng.integers(2), self.column("year", self.years))
        return self.among_other_stocks(
            [name for name, _ in columns], rows_of(*dict(columns).values())
        )

    def long(self, role, parts, flag):
        """A row for each part and year, with a column that tells the parts apart."""
        label = self.name("label")
        self.flags.append((flag, label))
        names = [self.column("year", None)[0], label, name := self.name(role)]
        self.flags.append((role, name))
        codes = self.rng.random() < 0.5
        rows = [
            row
            for n, part in enumerate(parts, 1)
            for row in rows_of(self.years, n if codes else self.name(), part)
        ]
        return self.among_other_stocks(names, rows)

    def among_other_stocks(self, names, rows):
        if self.rng.random() < 0.75:
            return [names, *rows]
        heading, own = self.name("stock"), self.name()
        self.flags.append(("only", f"{heading}={own}"))
        dated = [isinstance(x, str | np.integer | int) for x in rows[0]]
        other = [
            ["else", *(x if fixed else x + 7 for x, fixed in zip(row, dated, strict=True))]
            for row in rows
        ]
        return [[heading, *names], *other, *([own, *row] for row in rows)]

    def text(self, rows):
        separator = str(self.rng.choice([",", ";", "\t"]))
        body = lines(
            [[float(x) if isinstance(x, np.floating) else x for x in row] for row in rows],
            separator,
        )
        return str(self.rng.choice(["", "", "Made up\n\n", "# by the institute\n"])) + body


def random_table(rng):
    make = _Maker(rng)
    fleets = [make.series(0) for _ in range(rng.choice([1, 1, 2, 3]))]
    indices = [make.index() for _ in range(rng.choice([1, 1, 2]))]
    strays = [
        make.column("", make.series(rng.integers(3))) for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    tables = []
    columns = []
    for role, parts, flag in (("catch", fleets, "sum"), ("index", indices, "split")):
        if parts[1:] and rng.random() < 0.4:
            tables.append(make.long(role, parts, flag))
        elif rng.random() < 0.3:
            tables.append(make.wide([make.column(role, part) for part in parts]))
        else:
            columns += [make.column(role, part) for part in parts]
    tables += [make.wide([*columns, *strays])] if columns else []
    files = {f"f{n}.csv": make.text(rows) for n, rows in enumerate(tables)}
    flags = [*make.flags, ("decimal", "point")]
    return Table(files, flags, make.years, np.sum(fleets, axis=0), indices)
