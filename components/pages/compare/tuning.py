"""Tune: search for the best control rule under a level of risk, and add it to the comparison."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

from dash.development.base_component import Component

from harvest_core.analysis.tuning import Goal, tune
from harvest_core.compute.service import Service, check_tuning_limits
from harvest_core.presentation.finding import tuning_finding
from harvest_core.progress import Progress
from harvest_core.scenario.policies import ControlRule
from harvest_core.scenario.validation import table_from_dict

from ... import jobs
from ...controls import Form, button, buttons, remark, slot, texts_of, under
from ...page import Handler, Reply, Request
from .form import policy_texts, read_scenario
from .policy_editor import add_policy


def controls() -> list[Component]:
    form = Form(texts_of(Goal(), "goal.") | texts_of(ControlRule(), "tuned."))
    return [
        remark("Finds the most profitable rule, at the step length above, that is safe enough."),
        *form.controls(Goal, "goal."),
        *form.controls(ControlRule, "tuned.", ["control", "max_change"]),
        buttons(button("Tune", "tune", class_name="primary")),
        slot("progress"),
        slot("tuned", role="status"),
    ]


def read_settings(fields: Mapping[str, str], step: object = 1) -> tuple[Goal, ControlRule]:
    goal = table_from_dict(Goal, under("goal.", fields), "goal.")
    return goal, table_from_dict(ControlRule, {**under("tuned.", fields), "step": step}, "tuned.")


def _tune(request: Request, service: Service) -> Reply:
    scenario = read_scenario(request.fields)
    goal, template = read_settings(request.fields, request.fields["step"])
    check_tuning_limits(scenario)

    def work(progress: Progress) -> Reply:
        tuning = tune(scenario, goal, template, progress=progress, memo=service.cache)
        rule = tuning.rule.model_copy(update={"label": "Tuned rule"})
        offer = tuning.met or rule.target > scenario.fleet.min_effort
        # The step is spelled out, because the rule is tuned to it.
        texts = urlencode(policy_texts(rule, shared_step=""))
        reply = Reply()
        reply.show(
            "tuned",
            "widgets.outcome",
            found=tuning_finding(tuning, scenario),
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
