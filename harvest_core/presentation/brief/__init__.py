"""The report: one file that draws on all the other topics."""

from .report import plotly_script, report_html

__all__ = ["plotly_script", "report_html"]
