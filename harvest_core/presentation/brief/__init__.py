"""The report: one file that draws on all the other topics."""

from .paper import paper_html
from .report import plotly_script, report_html

__all__ = ["paper_html", "plotly_script", "report_html"]
