"""Adding, copying, editing and removing policies. It works on text, so no edit is ever lost."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.evaluation import Comparison
from harvest_core.model import Terms
from harvest_core.presentation.common import styled
from harvest_core.scenario import Management, Scenario
from harvest_core.scenario.ages import GEAR
from harvest_core.scenario.policies import (
    HIDDEN_MARKS,
    MAX_POLICIES,
    POLICY_KINDS,
    STEP,
    OpenAccess,
    Policy,
)
from harvest_core.scenario.ready_made import READY_MADE, ready_made
from harvest_core.scenario.schema import parameters
from harvest_core.support import Floats

from ...page import Handler, Reply, Request, scenario_in
from ...widgets import objectives
from ...widgets.controls import Form, attributes, button, buttons, fold, fresh, hidden, remark, slot
from ...widgets.lists import Texts, cards_in, moved_without, place_of, with_cards
from . import ages
from .form import policy_texts

_OWN_STEP = replace(STEP, optional=True, help="Left empty, it follows the main step length.")
_FOLDED = ("max_change", "max_rise", "max_cut", "cap_from", "min_catch", "max_catch")


def with_levers(scenario: Scenario) -> int:
    """The number of the last open-access policy, whose sliders are what its page is about; or 0."""
    numbered = enumerate(scenario.policies, 1)
    return max((number for number, one in numbered if isinstance(one, OpenAccess)), default=0)


def controls(form: Form, scenario: Scenario) -> list[Component]:
    opened = with_levers(scenario)
    kinds = (
        button(f"+ {policy.title}", "add", kind, title=policy.summary)
        for kind, policy in POLICY_KINDS.items()
        if kind not in READY_MADE and not (scenario.has_ages and policy.needs_a_growth_law)
    )
    adding = [
        *form.controls(Management, "management.", ["last_catch"]),
        remark("Add a ready-made rule:"),
        buttons(*(button(f"+ {name}", "add", key) for key, (name, _) in READY_MADE.items())),
        remark("Or a policy of any kind:"),
        buttons(*kinds),
    ]
    # Open from the start, the editor must leave room for the fishery's sliders.
    cards = html.Div(_cards(form, scenario, opened=opened), id="policy-cards")
    return [cards, fold("Add a policy", adding)] if opened else [cards, *adding]


def _cards(form: Form, scenario: Scenario, opened: int = 0, focused: int = 0) -> list[Component]:
    cards: list[Component] = []
    for number, texts in enumerate(cards_in("policies", form.texts), 1):
        prefix = _prefix(number)
        kind = _kind_of(texts)
        fields = {
            key: form.control(prefix + key, _OWN_STEP if declared is STEP else declared)
            for key, declared in parameters(kind).items()
            if key not in (*HIDDEN_MARKS, *GEAR)
        }
        folded = [fields.pop(key) for key in _FOLDED if key in fields and "cap_from" in texts]
        fields["baseline"] = fields.pop("baseline")  # last, under the settings
        used = any(texts.get(key) for key in _FOLDED)
        title = html.Span(**attributes(data_slot=f"title-{number}", data_fallback=kind.title))
        summary = html.Summary(title, **attributes(data_autofocus=str(number == focused).lower()))
        body = [
            remark(kind.summary),
            *(hidden(prefix + key, texts[key]) for key in ("kind", *HIDDEN_MARKS) if key in texts),
            slot(f"shape-{number}"),
            *fields.values(),
            *ages.gear_controls(form, prefix, scenario),
            *(
                [
                    fold(
                        "Caps" + ", and least and greatest catch" * ("min_catch" in texts),
                        folded,
                        opened=used,
                    )
                ]
                if folded
                else []
            ),
            buttons(button("Copy", "copy", prefix), button("Remove", "remove", prefix)),
        ]
        cards.append(html.Details([summary, *body], open=number == opened, className="policy"))
    return cards


def _kind_of(texts: Texts) -> type[Policy]:
    if texts.get("kind") not in POLICY_KINDS:
        raise InputError("A policy has no known kind. Reload the page.")
    return POLICY_KINDS[texts["kind"]]


def describe(comparison: Comparison, reply: Reply) -> None:
    """Give each card its name, colour and, for a rule, its shape beside both of its lines."""
    scenario = comparison.scenario
    terms = Terms.of(scenario)
    words = scenario.conversions.words
    shares = np.linspace(1e-3, 1, 240)
    for number, (result, style) in enumerate(styled(comparison), 1):
        reply.show(f"title-{number}", "compare.title", label=result.label, style=style)
        reply.html[f"shape-{number}"] = ""
        right = max(1.0, 1.2 * getattr(result.policy, "trigger", 0))
        u = result.rule.mortality_at(0, right * shares, terms.least, terms.most)
        if u is not None and (hasattr(result.policy, "limit") or result.rule.limit):
            lines = {"closing": result.rule.limit, "limit": scenario.stock.limit}
            reply.show(
                f"shape-{number}",
                "compare.shape",
                points=_bends(shares, u / (u.max() or 1)),
                style=style,
                top=words(u.max() / scenario.effort_unit, "effort"),
                right=words(right, "stock"),
                lines={key: (at / right, words(float(at), "stock")) for key, at in lines.items()},
            )


def _bends(x: Floats, y: Floats) -> list[tuple[float, float]]:
    """The points of a line, without those that lie on a straight stretch."""
    kept = np.r_[True, np.abs(np.diff(y, 2)) > 1e-6, True]
    return list(zip(x[kept].tolist(), y[kept].tolist(), strict=True))


def add_policy(request: Request, texts: Texts, place: int = MAX_POLICIES) -> Reply:
    policies = cards_in("policies", request.fields)
    if len(policies) >= MAX_POLICIES:
        raise InputError(f"A scenario holds at most {MAX_POLICIES} policies. Remove one first.")
    place = min(place, len(policies))
    reply = _rebuilt(request, [*policies[:place], texts, *policies[place:]], opened=place + 1)
    reply.moved = {_prefix(n): _prefix(n + 1) for n in range(place + 1, len(policies) + 1)}
    # The finding turns to a policy that was just added.
    reply.query["policy"] = str(place)
    return reply


def _prefix(number: int) -> str:
    return f"policies.{number}."


def _add(request: Request, _service: Service) -> Reply:
    scenario = scenario_in(request.query)
    policy = ready_made(request.value, scenario) or _kind_of(
        {"kind": request.value}
    ).model_validate({})
    return add_policy(request, policy_texts(policy, "1", scenario))


def _chosen(request: Request) -> tuple[list[Texts], int]:
    policies = cards_in("policies", request.fields)
    return policies, place_of("policies", request.value, len(policies))


def _copy(request: Request, _service: Service) -> Reply:
    policies, place = _chosen(request)
    return add_policy(
        request, policies[place] | {"recommended": "false", "baseline": "false"}, place + 1
    )


def _remove(request: Request, _service: Service) -> Reply:
    policies, place = _chosen(request)
    if len(policies) == 1:
        raise InputError("A scenario needs at least one policy. Add another before removing this.")
    reply = _rebuilt(request, policies[:place] + policies[place + 1 :], focused=max(place, 1))
    reply.moved = moved_without("policies", place, len(policies))
    reply.query["policy"] = ""
    reply.allow_undo(f"Removed “{_name_of(policies, place, request)}”.")
    return reply


def _name_of(policies: list[Texts], place: int, request: Request) -> str:
    """As the table has it, unless the cards have run ahead of the last good result."""
    shown = scenario_in(request.query)
    if [policy.kind for policy in shown.policies] == [texts.get("kind") for texts in policies]:
        return shown.labels()[place]
    return policies[place].get("label") or _kind_of(policies[place]).title


def _restore(request: Request, _service: Service) -> Reply:
    """The cards for text that the tab has kept through a reload."""
    policies = _rebuilt(request, cards_in("policies", request.fields))
    return policies.followed_by(objectives.rebuilt(request))


def _rebuilt(request: Request, policies: list[Texts], opened: int = 0, focused: int = 0) -> Reply:
    fields = with_cards("policies", request.fields, policies)
    scenario = scenario_in(request.query)
    form = Form(fields, scenario.units, scenario.conversions)
    cards = _cards(form, scenario, opened, opened or focused)
    cleared = {f"{part}-{n}": "" for part in ("title", "shape") for n in range(1, MAX_POLICIES + 1)}
    props = {"policy-cards": {"children": fresh(cards)}}
    return Reply(html=cleared, fields=fields, props=props)


ACTIONS: dict[str, Handler] = {"add": _add, "copy": _copy, "remove": _remove, "rebuild": _restore}
