"""Compare: the policies of one scenario, side by side."""

from ...page import Page
from ...widgets import objectives
from . import age_tabs, files, frontier, panel, policy_editor, results, tuning

PAGE = Page(
    path="/",
    title="Compare",
    controls=panel.controls,
    results=results.layout,
    actions={
        "": results.update,
        "preview": results.preview,
        **age_tabs.ACTIONS,
        **files.ACTIONS,
        **frontier.ACTIONS,
        **objectives.ACTIONS,
        **policy_editor.ACTIONS,
        **tuning.ACTIONS,
    },
)
