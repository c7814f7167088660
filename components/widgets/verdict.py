"""The scorecard on other pages: a quick one at once, and the one that counts behind it."""

from dataclasses import dataclass, replace

from dash.development.base_component import Component

from harvest_core.compute import Service, check_scorecard_limits
from harvest_core.errors import InputError
from harvest_core.evaluation import Scorecard, score
from harvest_core.presentation.common import Finding, Grid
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


@dataclass(frozen=True)
class _Shown:
    finding: Finding
    grid: Grid

    @classmethod
    def of(cls, found: Scorecard) -> "_Shown":
        return cls(scorecard_finding(found).in_words(), scorecard_grid(found))

    def drawn(self, reply: Reply, focus: int | None) -> Reply:
        grid = replace(self.grid, marked=focus)
        chooses = "" if focus is None else "policy"
        reply.show(_SLOT, "scorecard.verdict", found=self.finding, grid=grid, chooses=chooses)
        return reply


def show(
    scenario: Scenario,
    request: Request,
    service: Service,
    reply: Reply,
    *,
    sampled: Scenario | None = None,
    focus: int | None = None,
) -> None:
    """Nothing without objectives. The quick one is of the scenario as the page has `sampled` it.

    On a page that has one policy in `focus`, a row chooses that.
    """
    jobs.drop(jobs.VERDICT, request, service, reply)
    reply.html[_SLOT] = ""
    if not scenario.objectives:
        return
    key = ("verdict", scenario.model_dump(exclude={"name", "advice", "main_step"}))
    if kept := service.cache.recall(key, _Shown):
        kept.drawn(reply, focus)
        return
    try:
        check_scorecard_limits(scenario)
    except InputError as error:
        reply.show(_SLOT, "widgets.remark", words=str(error))
        return
    if scenario.reference_models <= _MOST_MODELS_AT_ONCE:
        quick = score(sampled or scenario, quick=True, robustness=False, memo=service.cache)
        _Shown.of(quick).drawn(reply, focus)

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        shown = _Shown.of(score(scenario, progress=progress, memo=service.cache))
        service.cache.keep(key, _Shown, shown)
        return shown.drawn(Reply(), focus)

    jobs.offer(work, request, service, reply, jobs.VERDICT)
