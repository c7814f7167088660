"""Scorecard: which policies meet the objectives, over every model that is believed?"""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from harvest_core.api import strategy
from harvest_core.compute import Service, check_scorecard_limits
from harvest_core.errors import InputError
from harvest_core.presentation.brief import paper_html
from harvest_core.presentation.common import csv_text
from harvest_core.presentation.scorecard import (
    ScorecardResult,
    charts_caption,
    models_grid,
    objective_charts,
    scorecard_finding,
    scorecard_grid,
)
from harvest_core.scenario import Scenario, scenario_to_toml
from harvest_core.support import Progress

from ... import jobs
from ...page import Page, Query, Reply, Request, file_name, link_to, scenario_in
from ...widgets import objectives
from ...widgets.controls import button, buttons, link, section, slot
from ...widgets.frame import answer, card, tools
from . import model_card, models

_CHOSEN = "scored"  # the key of the address that holds the open policy


def controls(scenario: Scenario, _query: Query) -> list[Component]:
    policies: list[str | Component] = ["Add, edit and tune them on ", link("Compare", "/"), "."]
    return [
        section("Your objectives", objectives.controls(scenario)),
        section("Models", models.controls(scenario)),
        section("Policies", [html.P(policies, className="help")]),
    ]


def layout(_scenario: Scenario, _query: Query) -> list[Component]:
    paper = button("Paper (two pages)", "download", "paper", "primary")
    return [
        slot("progress"),
        answer(),
        card(slot("numbers", "scorecard")),
        card(slot("by-model", "scorecard")),
        card(slot("proposed"), buttons(paper)),
        card(slot("charts")),
        tools(
            button("Scorecard (CSV)", "download", "table"),
            button("Paper (HTML)", "download", "paper"),
        ),
    ]


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False, hints={})
    scenario = objectives.read(request, scenario_in(request.query), reply)
    scenario = model_card.read(request, scenario, reply)
    reply.query["s"] = link_to(scenario)
    models.show(scenario, request, reply)
    wanted = request.value if request.action in ("download", "save") else ""
    if wanted:
        reply.raise_if_refused()
    if wanted == "scenario":
        reply.offer(file_name(scenario, ".toml"), scenario_to_toml(scenario))
        return reply
    try:
        check_scorecard_limits(scenario)
    except InputError as error:
        jobs.drop(jobs.MAIN, request, service, reply)
        reply.notice = str(error)
        reply.stale = True
        return reply
    places = {"": None} | {str(place): place for place in range(len(scenario.policies))}
    place = places[request.option(_CHOSEN, places)]
    refused = reply.stale

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        found = strategy(scenario, threads=1, progress=progress, memo=service.cache)
        done = _shown(found, place)
        done.stale = refused
        if wanted == "paper":
            done.offer(file_name(scenario, "-paper.html"), paper_html(found, place, service.cache))
        elif wanted:
            done.offer(file_name(scenario, "-scorecard.csv"), csv_text(found.to_records()))
        return done

    # Until its own results arrive, those on the screen belong to other settings.
    reply.stale = True
    return jobs.start(work, request, service, reply)


def _shown(found: ScorecardResult, place: int | None) -> Reply:
    """With the policy at this place open; by default, the one that the paper would propose."""
    reply = Reply()
    scenario = found.scenario
    standing = found.proposed if place is None else found.policies[place]
    warnings = scenario.history.warnings
    reply.tell(
        scorecard_finding(found, standing), list(dict.fromkeys([*warnings, *found.notes])), warnings
    )
    grid = scorecard_grid(found, found.policies.index(standing))
    if scenario.models:
        grid = replace(grid, caption=f"{grid.caption} Click a policy to see it model by model.")
    reply.show("numbers", "parts.grid", grid=grid, chooses=_CHOSEN)
    by_model = [models_grid(found, standing)] if scenario.models else []
    reply.show("by-model", "widgets.grids", items=by_model)
    proposes = standing.policy.workable and (standing.meets or place is not None)
    motion = standing.label if proposes else "none of these policies"
    words = f"The paper proposes {motion}. Click a row of the scorecard to propose that policy."
    reply.show("proposed", "widgets.remark", words=words)
    reply.draw_across("charts", objective_charts(found), charts_caption(found), titled=True)
    return reply


def _rebuild(request: Request, _service: Service) -> Reply:
    return model_card.restored(request).followed_by(objectives.rebuilt(request))


PAGE = Page(
    path="/scorecard",
    title="Scorecard",
    question="Does it meet our objectives?",
    controls=controls,
    results=layout,
    actions={
        "": _update,
        "download": _update,
        "save": _update,
        **objectives.ACTIONS,
        **models.ACTIONS,
        **model_card.ACTIONS,
        "rebuild": _rebuild,
    },
)
