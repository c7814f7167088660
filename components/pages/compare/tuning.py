"""Tune: search for the best rule within limits, and add it to the comparison."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

from dash.development.base_component import Component

from harvest_core.analysis.classes import usual_class
from harvest_core.analysis.families import Tunable
from harvest_core.analysis.tuning import LIVEABLE, TEMPLATE_KEYS, Goal, RuleKind, template_from
from harvest_core.api import tune
from harvest_core.compute.service import Service, check_tuning_limits
from harvest_core.presentation.figures import tuned_rule
from harvest_core.scenario import Scenario
from harvest_core.scenario.policies import ControlRule, Policy, TrendRule
from harvest_core.scenario.ready_made import in_usual_units
from harvest_core.scenario.validation import table_from_dict
from harvest_core.support.progress import Progress

from ... import jobs
from ...controls import (
    Form,
    button,
    buttons,
    fold,
    only_when,
    only_with,
    remark,
    slot,
    texts_of,
    under,
)
from ...page import Handler, Reply, Request
from ...units import with_units
from .form import Texts, policy_texts, read_scenario
from .policy_editor import add_policy

_LIFTED = ("max_catch_variability", "max_time_closed")


def controls(scenario: Scenario) -> list[Component]:
    texts = texts_of(LIVEABLE, "goal.") | texts_of(RuleKind(), "tuned.")
    texts |= texts_of(
        ControlRule(control=str(usual_class(scenario)["control"])), "tuned.", scenario.conversions
    )
    form = Form(texts, scenario.units, scenario.conversions)

    def of_a_control_rule(*keys: str) -> Component:
        return only_when("tuned.kind", "control-rule", form.controls(ControlRule, "tuned.", keys))

    caps = form.controls(ControlRule, "tuned.", TEMPLATE_KEYS[1:4])
    return [
        remark("Finds the best rule, at the step length above, within your limits."),
        *form.controls(Goal, "goal.", ["max_risk", "risk", *_LIFTED]),
        only_with("priced", *form.controls(Goal, "goal.", ["aim"])),
        *form.controls(RuleKind, "tuned."),
        of_a_control_rule("control"),
        fold("Caps and bounds", [*caps, of_a_control_rule(*TEMPLATE_KEYS[4:])]),
        buttons(
            button("Tune", "tune", class_name="primary"),
            button("Lift the fleet's limits", "lift", title="Those on variability and time closed"),
        ),
        slot("progress"),
        slot("tuned", role="status"),
    ]


def read_settings(
    fields: Mapping[str, str], scenario: Scenario, step: object = 1
) -> tuple[Goal, Tunable]:
    goal = table_from_dict(Goal, under("goal.", fields), "goal.")
    texts = {**with_units(under("tuned.", fields)), "step": step}
    if texts.get("kind") == "trend-rule":
        texts = {key: text for key, text in texts.items() if key in TrendRule.model_fields}
    return goal, scenario.converted(template_from(texts, "tuned."), "tuned.")


def written(rule: Policy, label: str, scenario: Scenario) -> Texts:
    """A rule that was found, for the editor. Its step is spelled out, since it is tuned to it."""
    named = in_usual_units(rule, scenario, 6).model_copy(update={"label": label})
    return policy_texts(named, "", scenario)


def _tune(request: Request, service: Service) -> Reply:
    scenario = read_scenario(request.fields)
    goal, template = read_settings(request.fields, scenario, request.fields["step"])
    check_tuning_limits(scenario)

    def work(progress: Progress) -> Reply:
        tuning = tune(scenario, goal, template, progress=progress, memo=service.cache)
        reply, chart = Reply(), None if tuning.idle else tuned_rule.chart(tuning, scenario, 190)
        texts = urlencode(written(tuning.rule, "Tuned rule", scenario))
        reply.show(
            "tuned",
            "frontier.tuned",
            found=tuning.finding,
            grid=tuning.grid(),
            chart=chart,
            texts=texts,
        )
        reply.figures = {chart.name: chart.figure} if chart else {}
        return reply

    reply = jobs.start(work, request, service)
    reply.html.setdefault("tuned", "")
    return reply


def _adopt(request: Request, _service: Service) -> Reply:
    reply = add_policy(request, dict(parse_qsl(request.value, keep_blank_values=True)))
    reply.show("tuned", "widgets.remark", words="The tuned rule is now in the comparison.")
    return reply


ACTIONS: dict[str, Handler] = {
    "tune": _tune,
    "adopt": _adopt,
    "lift": lambda _request, _service: Reply(texts={f"goal.{key}": "" for key in _LIFTED}),
}
