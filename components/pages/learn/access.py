"""The keys of a board's query: its code, and the teacher's key or a student's seat.

The browser keeps the last two out of the address, where `me` stands for them: see assets/access.js.
"""

BOARD = "board"
TEACHER = "teacher"
SEAT = "seat"
# Where a student's controls are put, once the board has told what they are.
TURN_BOX = "class-turn"
