"""What the lessons' exercises expect. Students: there are spoilers here, and the lessons have worked solutions."""

from dataclasses import replace
from typing import Any

from ...models.errors import unknown
from ..exercises import TRY_AGAIN, Exercise, Feedback
from . import basics, earlier, engines, lessons, transients

ANSWERS: dict[str, Exercise] = basics.ANSWERS | lessons.ANSWERS | engines.ANSWERS | transients.ANSWERS | earlier.ANSWERS


def check(exercise: str, answer: Any) -> Feedback:
    """Check an answer to one of the lessons' exercises, such as "02.2" or "B1.3". None means not tried yet."""
    if exercise not in ANSWERS:
        raise unknown("exercise", exercise, ANSWERS)
    feedback = ANSWERS[exercise].check(answer)
    return replace(feedback, message=with_hint(feedback.message))


def with_hint(message: str) -> str:
    """A lesson's exercise has a hint to point to, which a teacher's own may not have."""
    return message.replace(TRY_AGAIN, "Try again, or open the hint.")
