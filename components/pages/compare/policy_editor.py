"""Adding, copying, editing and removing policies. It works on text, so no edit is ever lost."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from harvest_core.analysis.results import Comparison
from harvest_core.compute.service import Service
from harvest_core.errors import InputError
from harvest_core.model.fishery import Fishery
from harvest_core.model.reference_points import maximum_yield
from harvest_core.presentation.figures.base import styled
from harvest_core.scenario import Scenario
from harvest_core.scenario.policies import (
    MAX_POLICIES,
    POLICY_KINDS,
    STEP,
    Constant,
    ControlRule,
    Policy,
    Pulse,
    Quota,
)
from harvest_core.scenario.tables import parameters

from ...controls import Form, attributes, button, buttons, fresh, hidden, remark, slot
from ...page import Handler, Reply, Request, scenario_in
from .form import Texts, policies_in, policy_texts, with_policies

_STARTS = {"40-10": "40-10 rule", "fmsy": "Constant Fmsy", "closure": "Closure threshold"}
_OWN_STEP = replace(STEP, optional=True, help="Left empty, it follows the main step length.")
_DRAWN = ("control-rule", "quota")


def controls(form: Form) -> list[Component]:
    kinds = {kind: policy.title for kind, policy in POLICY_KINDS.items()}
    return [
        html.Div(_cards(form), id="policy-cards"),
        remark("Add a ready-made rule:"),
        buttons(*(button(f"+ {name}", "add", key) for key, name in _STARTS.items())),
        remark("Or a policy of any kind:"),
        buttons(
            *(
                button(f"+ {name}", "add", kind, title=POLICY_KINDS[kind].summary)
                for kind, name in kinds.items()
            )
        ),
    ]


def _cards(form: Form, opened: int = 0, focused: int = 0) -> list[Component]:
    cards: list[Component] = []
    for number, texts in enumerate(policies_in(form.texts), 1):
        prefix, kind = f"policies.{number}.", _kind_of(texts)
        fields = []
        for key, declared in parameters(kind).items():
            parameter = _OWN_STEP if declared is STEP else declared
            fields.append(form.control(prefix + key, parameter))
        title = html.Span(**attributes(data_slot=f"title-{number}", data_fallback=kind.title))
        body = [
            remark(kind.summary),
            hidden(f"{prefix}kind", texts["kind"]),
            slot(f"shape-{number}"),
            *fields,
            buttons(button("Copy", "copy", number), button("Remove", "remove", number)),
        ]
        cards.append(
            html.Details(
                [
                    html.Summary(
                        title, **attributes(data_autofocus=str(number == focused).lower())
                    ),
                    *body,
                ],
                open=number == opened,
                className="policy",
            )
        )
    return cards


def _kind_of(texts: Texts) -> type[Policy]:
    if texts.get("kind") not in POLICY_KINDS:
        raise InputError("A policy has no known kind. Reload the page.")
    return POLICY_KINDS[texts["kind"]]


def describe(comparison: Comparison, reply: Reply) -> None:
    """Give each card its name, colour and, for a rule, its shape."""
    fishery, stocks = Fishery.of(comparison.scenario), np.linspace(1e-3, 1.2, 240)
    for number, (result, style) in enumerate(styled(comparison), 1):
        reply.show(f"title-{number}", "compare.title", label=result.label, style=style)
        reply.html[f"shape-{number}"] = ""
        u = result.rule.effort_at(0, stocks, fishery.least, fishery.most)
        if result.kind in _DRAWN and u is not None:
            reply.show(
                f"shape-{number}",
                "compare.shape",
                points=list(zip(stocks, u / (fishery.most or 1), strict=True)),
                style=style,
                limit=comparison.scenario.stock.limit,
            )


def _starting_point(name: str, scenario: Scenario) -> Policy:
    top = maximum_yield(Fishery.of(scenario).growth)
    fmsy = min(float(f"{top.fmsy / scenario.stock.r:.4g}"), 2)
    limit, threshold = scenario.stock.limit, round(min(1.2 * top.bmsy, 0.95), 2)
    made: dict[str, Policy] = {
        "40-10": ControlRule(label=_STARTS["40-10"], target=fmsy, limit=0.1, trigger=0.4),
        "fmsy": Constant(label=_STARTS["fmsy"], effort=fmsy),
        "closure": ControlRule(label=_STARTS["closure"], target=fmsy, limit=limit, trigger=limit),
        "quota": Quota(catch=float(f"{0.7 * top.msy:.2g}")),
        "pulse": Pulse(threshold=threshold, quota=round(threshold / 3, 2)),
    }
    return made.get(name) or _kind_of({"kind": name}).model_validate({})


def add_policy(request: Request, texts: Texts, place: int = MAX_POLICIES) -> Reply:
    policies = policies_in(request.fields)
    if len(policies) >= MAX_POLICIES:
        raise InputError(f"A scenario holds at most {MAX_POLICIES} policies. Remove one first.")
    policies.insert(place, texts)
    return _rebuilt(request, policies, opened=min(place + 1, len(policies)))


def _add(request: Request, _service: Service) -> Reply:
    policy = _starting_point(request.value, scenario_in(request.query))
    return add_policy(request, policy_texts(policy, shared_step="1"))


def _chosen(request: Request) -> tuple[list[Texts], int]:
    policies = policies_in(request.fields)
    numbers = [str(number) for number in range(1, len(policies) + 1)]
    if request.value not in numbers:
        raise InputError("That policy is no longer there.")
    return policies, numbers.index(request.value)


def _copy(request: Request, _service: Service) -> Reply:
    policies, place = _chosen(request)
    return add_policy(request, policies[place], place + 1)


def _remove(request: Request, _service: Service) -> Reply:
    policies, place = _chosen(request)
    if len(policies) == 1:
        raise InputError("A scenario needs at least one policy. Add another before removing this.")
    return _rebuilt(request, policies[:place] + policies[place + 1 :], focused=max(place, 1))


def _rebuilt(request: Request, policies: list[Texts], opened: int = 0, focused: int = 0) -> Reply:
    fields = with_policies(request.fields, policies)
    cards = _cards(Form(fields), opened, opened or focused)
    cleared = {f"{part}-{n}": "" for part in ("title", "shape") for n in range(1, MAX_POLICIES + 1)}
    return Reply(html=cleared, fields=fields, props={"policy-cards": {"children": fresh(cards)}})


ACTIONS: dict[str, Handler] = {"add": _add, "copy": _copy, "remove": _remove}
