"""The lessons, the games and a class's board in sentences, rows and charts."""

from .lessons import LESSONS

__all__ = ["LESSONS", "board", "game", "sea", "sea_charts", "survey_lesson"]
