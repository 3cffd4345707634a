"""What an assignment's notebook uses. Unlike the teacher's two commands, it needs no nbgrader."""

from ..teaching.exercises import agree
from .credit import credit, own_work
from .machines import draw, machine

__all__ = ["agree", "credit", "draw", "machine", "own_work"]
