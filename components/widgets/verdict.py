"""The scorecard on other pages: a quick one at once, and the one that counts behind it."""

from dash.development.base_component import Component

from harvest_core.compute import Service, check_scorecard_limits
from harvest_core.errors import InputError
from harvest_core.evaluation import Scorecard, score
from harvest_core.presentation.scorecard import scorecard_finding, scorecard_grid
from harvest_core.scenario import Scenario
from harvest_core.support import Progress

from .. import jobs
from ..page import Reply, Request
from .controls import slot
from .frame import card

_SLOT = "scorecard"
_MOST_MODELS_AT_ONCE = 10


def box() -> Component:
    return card(slot(_SLOT, "scorecard"), slot(jobs.VERDICT.slot))


def show(
    scenario: Scenario,
    request: Request,
    service: Service,
    reply: Reply,
    sampled: Scenario | None = None,
) -> None:
    """Nothing without objectives. The quick one is of the scenario as the page has `sampled` it."""
    jobs.drop(jobs.VERDICT, request, service, reply)
    reply.html[_SLOT] = ""
    if not scenario.objectives:
        return
    key = ("verdict", scenario.model_dump(exclude={"name", "advice", "main_step"}))
    if kept := service.cache.recall(key, str):
        reply.html[_SLOT] = kept
        return
    try:
        check_scorecard_limits(scenario)
    except InputError as error:
        reply.show(_SLOT, "widgets.remark", words=str(error))
        return
    if scenario.reference_models <= _MOST_MODELS_AT_ONCE:
        quick = score(sampled or scenario, quick=True, robustness=False, memo=service.cache)
        _draw(quick, reply)

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        done = _draw(score(scenario, progress=progress, memo=service.cache), Reply())
        service.cache.keep(key, str, done.html[_SLOT])
        return done

    jobs.offer(work, request, service, reply, jobs.VERDICT)


def _draw(found: Scorecard, reply: Reply) -> Reply:
    finding = scorecard_finding(found).in_words()
    reply.show(_SLOT, "scorecard.verdict", found=finding, grid=scorecard_grid(found))
    return reply
