"""A player's yearly efforts, beside two policies in the same weather."""

from .game import Game, GameSettings, Logbook
from .scores import Score, Standings, ranked

__all__ = ["Game", "GameSettings", "Logbook", "Score", "Standings", "ranked"]
