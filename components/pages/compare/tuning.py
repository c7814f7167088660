"""Tune: search for the best control rule under a level of risk, and add it to the comparison."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

from dash.development.base_component import Component

from harvest_core.analysis.tuning import TEMPLATE_KEYS, Goal
from harvest_core.api import tune
from harvest_core.compute.service import Service, check_tuning_limits
from harvest_core.scenario import Scenario
from harvest_core.scenario.policies import ControlRule
from harvest_core.scenario.ready_made import in_usual_units
from harvest_core.scenario.validation import table_from_dict
from harvest_core.support.progress import Progress

from ... import jobs
from ...controls import Form, button, buttons, fold, remark, slot, texts_of, under
from ...page import Handler, Reply, Request
from ...units import with_units
from .form import policy_texts, read_scenario
from .policy_editor import add_policy


def controls(scenario: Scenario) -> list[Component]:
    texts = texts_of(Goal(), "goal.") | texts_of(ControlRule(), "tuned.", scenario.conversions)
    form = Form(texts, scenario.units, scenario.conversions)
    return [
        remark("Finds the most profitable rule, at the step length above, within your limits."),
        *form.controls(Goal, "goal."),
        *form.controls(ControlRule, "tuned.", TEMPLATE_KEYS[:2]),
        fold("More caps and bounds", form.controls(ControlRule, "tuned.", TEMPLATE_KEYS[2:])),
        buttons(button("Tune", "tune", class_name="primary")),
        slot("progress"),
        slot("tuned", role="status"),
    ]


def read_settings(
    fields: Mapping[str, str], scenario: Scenario, step: object = 1
) -> tuple[Goal, ControlRule]:
    goal = table_from_dict(Goal, under("goal.", fields), "goal.")
    texts = {**with_units(under("tuned.", fields)), "step": step}
    return goal, scenario.converted(table_from_dict(ControlRule, texts, "tuned."), "tuned.")


def _tune(request: Request, service: Service) -> Reply:
    scenario = read_scenario(request.fields)
    goal, template = read_settings(request.fields, scenario, request.fields["step"])
    check_tuning_limits(scenario)

    def work(progress: Progress) -> Reply:
        tuning = tune(scenario, goal, template, progress=progress, memo=service.cache)
        # With enough digits to be the very rule that was tried.
        rule = in_usual_units(tuning.rule, scenario, 6).model_copy(update={"label": "Tuned rule"})
        offer = tuning.met or rule.target > scenario.fleet.min_effort
        # The step is spelled out, because the rule is tuned to it.
        texts = urlencode(policy_texts(rule, "", scenario))
        reply = Reply()
        reply.show(
            "tuned",
            "widgets.outcome",
            found=tuning.finding,
            offer=("Add it to the comparison", "adopt", texts) if offer else None,
        )
        return reply

    reply = jobs.start(work, request, service)
    reply.html.setdefault("tuned", "")
    return reply


def _adopt(request: Request, _service: Service) -> Reply:
    reply = add_policy(request, dict(parse_qsl(request.value, keep_blank_values=True)))
    reply.show("tuned", "widgets.remark", words="The tuned rule is now in the comparison.")
    return reply


ACTIONS: dict[str, Handler] = {"tune": _tune, "adopt": _adopt}
