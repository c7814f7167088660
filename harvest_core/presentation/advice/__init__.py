"""Catch advice in sentences, rows and a chart."""

from .finding import rebuilding_words
from .result import AdviceResult

__all__ = ["AdviceResult", "finding", "options", "outlook_chart", "rebuilding_words"]
