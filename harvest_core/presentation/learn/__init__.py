"""The lessons, the game and a class's board in sentences, rows and charts."""

from .lessons import LESSONS

__all__ = ["LESSONS", "board", "game", "survey_lesson"]
