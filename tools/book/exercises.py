"""What a page needs in order to judge an answer: the values, tolerances and words of Lab's checker.

``static/judge.js`` takes the same steps as ``Exercise.check``, and a test holds the two against each other.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from vibrolab.teaching import exercises
from vibrolab.teaching.answers import ANSWERS, kinds, with_hint
from vibrolab.teaching.exercises import Exercise, real_numbers

KINDS_IN_THE_PAGE = (Exercise, kinds.Between, kinds.Arrows, kinds.MixedPair)


def for_the_page(name: str) -> dict[str, Any] | None:
    """None if the answer is a function or a formula, which only Python can judge."""
    exercise = ANSWERS[name]
    expected = _plain(exercise.expected)
    if type(exercise) not in KINDS_IN_THE_PAGE or exercise.cases or expected is None:
        return None
    general = {field.name for field in fields(Exercise)}
    own = {field.name: getattr(exercise, field.name) for field in fields(exercise) if field.name not in general}
    return own | {
        "kind": type(exercise).__name__,
        "expected": expected,
        "is_list": np.ndim(exercise.expected) > 0,
        "rtol": exercise.rtol,
        "unit": exercise.unit,
        "about": exercises.WORDS["about"].format(exercise.about) if exercise.about else "",
        "slips": [[why, _plain(wrong)] for why, wrong in exercise.slips.items()],
        "usual_slips": [[why, _plain(wrong)] for why, wrong in exercise._usual_slips(exercise.expected)],
    }


def shared() -> dict[str, Any]:
    """What is the same for every exercise."""
    return {
        "words": {name: with_hint(words) for name, words in (exercises.WORDS | kinds.WORDS).items()},
        "unit_factors": list(exercises.UNIT_FACTORS.items()),
        "signs": exercises.SIGNS,
        "colours": exercises.COLOURS,
    }


def _plain(value: Any) -> list[Any] | None:
    """A number, or a list of numbers or of words, as a list."""
    entries = np.array(value, dtype=object)
    if entries.ndim > 1:
        return None
    if all(isinstance(entry, str) for entry in entries.ravel()):
        return entries.ravel().tolist()
    numbers = real_numbers(value)
    return None if numbers is None else numbers.tolist()
