"""harvest reproduce"""

import textwrap
from functools import partial
from typing import Any

import click

from ..compute import ResultCache, cores, in_order
from ..presentation.papers import validation
from ..studies.sensitivity import printed_profits, reproduce
from .common import emit, format_option, grid_text, paragraphs, progress_bar


@click.command("reproduce")
@format_option
def command(form: str) -> None:
    """Compute the 60 profits that the papers print, and set them side by side, in millions."""
    printed = printed_profits()
    rows: list[dict[str, Any]] = []
    with progress_bar("Reproducing") as progress:
        for row in in_order(partial(reproduce, memo=ResultCache()), printed, cores()):
            rows.append(row)
            progress(len(rows) / len(printed))
    blocks = [
        paragraphs(validation.finding(rows)),
        *(f"{grid.title}\n{grid_text(grid, small_print=True)}" for grid in validation.grids(rows)),
        *(textwrap.fill(note, 100) for note in validation.notes(rows)),
    ]
    emit(form, {"unit": "millions", "rows": rows}, rows, lambda: "\n\n".join(blocks))
