"""The manual's examples run, its links lead somewhere, and its reference is the declarations'."""

import re
import shlex

import pytest

from harvest_core.scenario import scenario_from_toml
from harvest_core.scenario.numbers import exact_text
from harvest_core.scenario.parameters import Choice, Flag, Number, Several
from harvest_core.scenario.policies import POLICY_KINDS, Policy
from harvest_core.scenario.scenario import TABLES
from harvest_core.scenario.schema import parameters
from harvest_core.scenario.tables import Units

from .helpers import ROOT, harvest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCENARIOS, MARK = ROOT / "docs/scenarios.md", "<!-- reference -->\n"
EXAMPLE = re.compile(r"^```(sh|python|toml|csv)\n(.*?)^```", re.S | re.M)


def allowed(parameter):
    if isinstance(parameter, Choice):
        return ", ".join(parameter.options)
    if isinstance(parameter, Several):
        return f"list of {parameter.most}"
    if not isinstance(parameter, Number):
        return "true, false" if isinstance(parameter, Flag) else "text"
    low = "1/12" if parameter.scale == "months" else exact_text(parameter.low)
    return f"{low} to {parameter.high if parameter.whole else exact_text(parameter.high)}"


def row(key, table):
    """The page gives a control's help. The history has no controls, so its help is given here."""
    parameter, field = parameters(table)[key], table.model_fields[key]
    unit = Units().fill(getattr(parameter, "unit", ""))
    meaning = parameter.label + (f" ({unit})" if unit else "")
    if table is TABLES["history"] and parameter.help:
        meaning += f". {parameter.help}"
    values = allowed(parameter)
    if field.is_required():
        values += "; **required**"
    elif field.default not in (None, (), ""):
        values += f"; **{str(field.default).lower().removesuffix('.0')}**"
    return f"| `{key}` | {meaning} | {values} |"


def reference():
    """A row that several kinds of policy share is given once."""
    head, lines, given = ["", "| Key | Meaning | Values |", "|---|---|---|"], [], set()
    for name, table in TABLES.items():
        lines += ["", f"### `[{name}]`", *head, *(row(key, table) for key in parameters(table))]
    lines += ["", "### Every policy", *head, *(row(key, Policy) for key in parameters(Policy))]
    for kind, table in POLICY_KINDS.items():
        rows = {key: row(key, table) for key in parameters(table) if key not in parameters(Policy)}
        new = [text for text in rows.values() if text not in given]
        shared = ", ".join(f"`{key}`" for key, text in rows.items() if text in given)
        lines += ["", f'### `kind = "{kind}"`', *([*head, *new] if new else [])]
        if shared or not rows:
            lines += ["", f"As above: {shared}." if shared else "It has no settings."]
        given.update(new)
    return "\n".join(lines) + "\n"


def test_the_reference_is_current():
    assert SCENARIOS.read_text("utf-8").partition(MARK)[2] == reference()


@pytest.mark.parametrize(
    "page", [p for p in PAGES[1:] if EXAMPLE.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
@pytest.mark.usefixtures("forget_what_was_registered")
def test_examples_give_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    shared = dict(EXAMPLE.findall((ROOT / "docs/fitting.md").read_text("utf-8")))["csv"]
    (tmp_path / "catches.csv").write_text(shared)
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "csv":
            (tmp_path / ("models.csv" if code.startswith("name,") else "catches.csv")).write_text(
                code
            )
        elif language == "toml":
            (tmp_path / "scenario.toml").write_text(code)
            assert scenario_from_toml(code.encode()).policies
        elif language == "python":
            exec(code, names)
            expected = re.findall("# prints (.+)", code)
            assert expected
            assert capsys.readouterr().out.splitlines() == expected
        else:
            for line in code.splitlines():
                command, expected = line.split("  # shows ")
                program, *arguments = shlex.split(command)
                run = harvest(*arguments)
                assert (program, run.exit_code) == ("harvest", 0), run.stderr
                assert expected in " ".join(run.stdout.split())


def anchor(title):
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def test_links_lead_somewhere():
    for page in PAGES:
        for file, heading in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", page.read_text("utf-8")):
            assert (page.parent / file).exists(), (page.name, file)
            if heading:
                titles = re.findall(r"^#+ (.*)", (page.parent / file).read_text("utf-8"), re.M)
                assert heading in list(map(anchor, titles)), (
                    page.name,
                    heading,
                )


if __name__ == "__main__":
    SCENARIOS.write_text(
        SCENARIOS.read_text("utf-8").partition(MARK)[0] + MARK + reference(), "utf-8"
    )
