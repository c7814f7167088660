"""The page's long work, one job at a time: the fit, then its checks, then the other laws."""

from collections.abc import Callable
from dataclasses import replace

from harvest_core import api
from harvest_core.compute import Service
from harvest_core.fitting import FITTED_LAWS, CatchSeries, FitSettings
from harvest_core.support import Progress, part_of

from ... import jobs
from ...page import Reply, Request
from .memory import Memory, digest

# A stage returns the memory with its result in it.
Stage = Callable[[Memory, CatchSeries, FitSettings, Progress], Memory]


def fits_of(memory: Memory, series: CatchSeries, settings: FitSettings) -> Memory:
    """The memory without any fit that was made from other data or settings."""
    tables = (series.indices, series.index_cvs, series.index_times)
    numbers = [{name: values.tolist() for name, values in table.items()} for table in tables]
    inputs = digest(
        (series.years[0], series.catch.tolist(), series.catch_unit, numbers),
        (series.next_indices, series.next_index_cvs, series.next_index_times),
        settings.model_dump(exclude={"growth", "decimal"}),
    )
    if memory.fitted_with == inputs:
        return memory
    return replace(memory, fits={}, checks={}, better_laws={}, fitted_with=inputs, working_on="")


def fit(memory: Memory, series: CatchSeries, settings: FitSettings, progress: Progress) -> Memory:
    found = api.fit(series, settings, progress=part_of(progress, 0, 0.85))
    better = found.better_law(part_of(progress, 0.85, 1))
    return replace(
        memory,
        fits=memory.fits | {settings.growth: found.fit},
        better_laws=memory.better_laws | {settings.growth: better},
    )


def check(memory: Memory, series: CatchSeries, settings: FitSettings, progress: Progress) -> Memory:
    checklist = memory.result(settings.growth, series).checked(progress).checks
    assert checklist is not None
    return replace(memory, checks=memory.checks | {settings.growth: checklist})


def fit_other_laws(
    memory: Memory, series: CatchSeries, settings: FitSettings, progress: Progress
) -> Memory:
    laws = [law for law in FITTED_LAWS if law not in memory.fits]
    for n, law in enumerate(laws):
        watched = part_of(progress, n / len(laws), (n + 1) / len(laws))
        memory = fit(memory, series, settings.model_copy(update={"growth": law}), watched)
    return memory


def is_unchecked(memory: Memory, law: str) -> bool:
    return memory.fits[law].posterior is not None and law not in memory.checks


def run(
    stage: Stage,
    memory: Memory,
    series: CatchSeries,
    settings: FitSettings,
    request: Request,
    service: Service,
    so_far: Reply,
) -> Reply:
    """Start the stage, unless it is running: a click on a tab must not set it back."""
    # The job ends by handing back the whole memory, which must not undo a choice made meanwhile.
    task = f"{stage.__name__} {settings.growth} {memory.adoption.updates}"
    if memory.working_on in (task, handing_over(request)) and service.jobs.find(request.job):
        so_far.job = request.job
        del so_far.html["progress"]
        return so_far

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        done = stage(replace(memory, working_on=""), series, settings, progress)
        return Reply(memory=done.text(), again=True)

    so_far.memory = replace(memory, working_on=task).text()
    return jobs.start(work, request, service, so_far)


def handing_over(request: Request) -> str:
    """Names the job that ends by opening or saving the fishery that these controls describe."""
    return f"hand over {digest(sorted(request.fields.items()))}"
