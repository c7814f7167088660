"""Tune: search for the best rule that meets the objectives, and add it to the comparison."""

import hashlib
from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

from dash.development.base_component import Component

from harvest_core.compute import Service, check_tuning_limits
from harvest_core.errors import InputError
from harvest_core.evaluation import Criteria, criteria_of
from harvest_core.presentation.common import kept_words
from harvest_core.presentation.strategy import TuningResult, tuned_rule
from harvest_core.scenario import Scenario, table_from_dict
from harvest_core.scenario.policies import ControlRule, Policy, TrendRule
from harvest_core.scenario.ready_made import in_usual_units
from harvest_core.search import TEMPLATE_KEYS, RuleKind, Tunable, aimed, template_from
from harvest_core.studies.strategy import LIVEABLE, Goal, tuning, usual_class
from harvest_core.support import Progress

from ... import jobs
from ...page import Handler, Query, Reply, Request, scenario_in
from ...widgets.controls import (
    Form,
    button,
    buttons,
    fold,
    only_when,
    only_with,
    slot,
    texts_of,
    under,
)
from ...widgets.lists import Texts
from ...widgets.settings import EMPTY
from ...widgets.units import UNIT, with_units
from .form import main_step_of, policy_texts, read_scenario
from .policy_editor import add_policy

AIM = "goal.aim"


def texts(scenario: Scenario, query: Query) -> Texts:
    """What Tune's controls hold. The address keeps those that were changed."""
    usual = {AIM: Goal().aim} | texts_of(RuleKind(), "tuned.")
    rule = ControlRule(control=str(usual_class(scenario)["control"]))
    for key, text in texts_of(rule, "tuned.", scenario.conversions).items():
        if key.removeprefix("tuned.").removesuffix(UNIT) in TEMPLATE_KEYS:
            usual[key] = text
    linked = {key: query[key] for key in usual if key in query}
    return usual | {key: "" if text == EMPTY else text for key, text in linked.items()}


def controls(scenario: Scenario, held: Texts) -> list[Component]:
    form = Form(held, scenario.units, scenario.conversions, start=texts(scenario, {}))

    def of_a_control_rule(*keys: str) -> Component:
        return only_when("tuned.kind", "control-rule", form.controls(ControlRule, "tuned.", keys))

    caps = form.controls(ControlRule, "tuned.", TEMPLATE_KEYS[1:4])
    return [
        slot("tunes-to"),
        only_with("priced", *form.controls(Goal, "goal.", ["aim"])),
        *form.controls(RuleKind, "tuned."),
        of_a_control_rule("control"),
        fold("Caps and bounds", [*caps, of_a_control_rule(*TEMPLATE_KEYS[4:])]),
        buttons(button("Tune", "tune", class_name="primary")),
        slot("progress"),
        only_with("tuned", slot("outdated", role="status")),
        slot("tuned", role="status"),
    ]


def _read_settings(fields: Mapping[str, str], scenario: Scenario) -> tuple[Goal, Tunable]:
    goal = table_from_dict(Goal, {"aim": fields.get(AIM, Goal().aim)}, "goal.")
    given = {**with_units(under("tuned.", fields)), "step": main_step_of(scenario)}
    if given.get("kind") == "trend-rule":
        given = {key: text for key, text in given.items() if key in TrendRule.model_fields}
    return goal, scenario.converted(template_from(given, "tuned."), "tuned.")


def _criteria(scenario: Scenario) -> Criteria:
    return criteria_of(scenario) or LIVEABLE


def _purpose(scenario: Scenario) -> str:
    found = "Finds the best rule, at the step length above, that"
    count = scenario.reference_models
    models = f", over your {count} reference models" if count > 1 else ""
    if scenario.objectives:
        return f"{found} meets your objectives{models}."
    return f"{found} keeps {kept_words(LIVEABLE, scenario)}{models}. Your objectives replace these."


def _stamp(scenario: Scenario, goal: Goal, template: Tunable) -> str:
    """Of all that a tuned rule depends on. The tab remembers that of its last search."""
    fishery = scenario.model_dump(exclude={"name", "policies", "advice", "main_step"})
    return hashlib.sha256(repr((fishery, goal, template)).encode()).hexdigest()


def follow_settings(request: Request, reply: Reply, scenario: Scenario, service: Service) -> None:
    """Keep Tune's controls in the address, and say if its last search was for other settings."""
    reply.show("tunes-to", "widgets.remark", words=_purpose(scenario))
    try:
        goal, template = _read_settings(request.fields, scenario)
    except InputError as error:
        reply.errors = (reply.errors or {}) | {p.field: p.message for p in error.problems}
        return
    reply.echo(template, "tuned.", scenario, request)
    for key, usual in texts(scenario, {}).items():
        typed = request.fields.get(key, usual)
        if typed != usual or key in request.query:
            reply.query[key] = "" if typed == usual else typed or EMPTY
    reply.html["outdated"] = ""
    if request.memory and request.memory != _stamp(scenario, goal, template):
        reply.show("outdated", "frontier.outdated")
        why = "The settings changed, so the search was stopped."
        jobs.interrupt(jobs.MAIN, why, request, service, reply)


def written(rule: Policy, label: str, scenario: Scenario) -> Texts:
    """A rule that was found, for the editor. Its step is spelled out, since it is tuned to it."""
    named = in_usual_units(rule, scenario, 6).model_copy(update={"label": label})
    return policy_texts(named, "", scenario)


def _tune(request: Request, service: Service) -> Reply:
    scenario = read_scenario(request.fields, scenario_in(request.query))
    goal, template = _read_settings(request.fields, scenario)
    check_tuning_limits(scenario)
    judged = aimed(scenario, goal.aim)

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        searched = tuning.tune(
            scenario,
            goal,
            template,
            criteria=_criteria(scenario),
            progress=progress,
            memo=service.cache,
        )
        found = TuningResult(**vars(searched), scenario=judged)
        reply = Reply()
        chart = None if found.idle else tuned_rule.chart(found, scenario, 190)
        rule = urlencode(written(found.rule, "Tuned rule", scenario))
        reply.show(
            "tuned",
            "frontier.tuned",
            found=found.finding,
            grid=found.grid(),
            chart=chart,
            texts=rule,
        )
        reply.figures = {chart.name: chart.figure} if chart else {}
        return reply

    begun = Reply(html={"tuned": "", "outdated": ""}, memory=_stamp(scenario, goal, template))
    return jobs.start(work, request, service, begun)


def _adopt(request: Request, _service: Service) -> Reply:
    reply = add_policy(request, dict(parse_qsl(request.value, keep_blank_values=True)))
    reply.show("tuned", "widgets.remark", words="The tuned rule is now in the comparison.")
    reply.memory = ""
    return reply


ACTIONS: dict[str, Handler] = {"tune": _tune, "adopt": _adopt}
