"""What an assignment's notebook uses. The teacher's two commands, ``assign`` and ``grade``, need nbgrader; this does not."""

from ..teaching.exercises import agree
from .credit import credit, own_work
from .machines import draw, machine

__all__ = ["agree", "credit", "draw", "machine", "own_work"]
