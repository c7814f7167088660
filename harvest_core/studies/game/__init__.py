"""A player's yearly efforts beside two policies in the same weather; and a shared sea."""

from .game import Game, GameSettings, Logbook
from .scores import Score, Standings, ranked
from .sea import BOATS, Round, Rules, Sea, SeaSettings, is_simulated, share_of_the_sea
from .sea_accounts import Account, Course, Ending, course_of, ending_of

__all__ = [
    "BOATS",
    "Account",
    "Course",
    "Ending",
    "Game",
    "GameSettings",
    "Logbook",
    "Round",
    "Rules",
    "Score",
    "Sea",
    "SeaSettings",
    "Standings",
    "course_of",
    "ending_of",
    "is_simulated",
    "ranked",
    "share_of_the_sea",
]
