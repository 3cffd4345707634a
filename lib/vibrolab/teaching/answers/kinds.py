"""Exercises whose right answers are not just one value within a tolerance."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..exercises import RIGHT, WRONG, Exercise, Feedback, agree, real_numbers

SOLVERS = ("frequencies", "modes", "bisection_steps", "eig", "eigh", "eigvals", "eigvalsh")
WORDS = {
    "size": "A size is not right yet. Try again, or open the hint.",
    "opposite": "An angle is 180° off. Check its quadrant; a correction goes opposite the unbalance.",
    "radians": "Give the angles in degrees, not in radians.",
    "angle": "The sizes are right, but an angle is not. Check its quadrant and its sense.",
    "unmixed": "That is one shape at a time. Let the two mix.",
}


@dataclass(frozen=True, kw_only=True)
class Between(Exercise):
    """A number from ``low`` to ``high``. One that is outside, but within ``near`` of them, is told on which side.

    A right answer above the expected one gets the ``remark``.
    """

    low: float
    high: float
    near: float
    too_low: str
    too_high: str
    remark: str = ""

    def _judge(self, answer: Any, expected: Any, slips: Mapping[str, Any]) -> Feedback:
        given = real_numbers(answer)
        if given is None or len(given) != 1:
            return super()._judge(answer, expected, slips)
        value = given[0]
        if self.low <= value <= self.high:
            return Feedback(RIGHT, self.remark if value > expected else "")
        if self.low - self.near <= value <= self.high + self.near:
            return Feedback(WRONG, self.too_low if value < self.low else self.too_high)
        return super()._judge(answer, expected, slips)


@dataclass(frozen=True)
class Arrows(Exercise):
    """Sizes and angles in turn. An angle counts in any turn, and is right within a degree."""

    def _judge(self, answer: Any, expected: Any, slips: Mapping[str, Any]) -> Feedback:
        given = real_numbers(answer)
        if given is None or len(given) != len(expected):
            return super()._judge(answer, expected, slips)
        if _arrows_agree(given, np.array(expected), self.rtol):
            return Feedback(RIGHT, "")
        for why, wrong in slips.items():
            if _arrows_agree(given, np.array(wrong), self.rtol):
                return Feedback(WRONG, why)
        if not _sizes_agree(given, np.array(expected), self.rtol).all():
            return Feedback(WRONG, WORDS["size"])
        if _angles_agree(given, np.array(expected) + 180).any():
            return Feedback(WRONG, WORDS["opposite"])
        if _angles_agree(np.degrees(given), np.array(expected)).all():
            return Feedback(WRONG, WORDS["radians"])
        return Feedback(WRONG, WORDS["angle"])


def _arrows_agree(given: np.ndarray, known: np.ndarray, rtol: float) -> bool:
    return bool(np.all(_sizes_agree(given, known, rtol) & _angles_agree(given, known)))


def _sizes_agree(given: np.ndarray, known: np.ndarray, rtol: float) -> np.ndarray:
    return abs(given[::2] - known[::2]) <= rtol * known[::2]


def _angles_agree(given: np.ndarray, known: np.ndarray) -> np.ndarray:
    difference = given[1::2] - known[1::2]
    within_half_a_turn = (difference + 180) % 360 - 180
    return abs(within_half_a_turn) <= 1


@dataclass(frozen=True)
class MixedPair(Exercise):
    """The two frequencies into which an added mass splits a double one.

    Estimates from one shape at a time depend on which two shapes were taken. All of them lie between the right
    values, and have the right sum of 1/ω².
    """

    def _judge(self, answer: Any, expected: Any, slips: Mapping[str, Any]) -> Feedback:
        given = real_numbers(answer)
        if given is None or len(given) != 2:
            return super()._judge(answer, expected, slips)
        lie_between = np.all((min(expected) < given) & (given < max(expected)))
        if lie_between:
            same_sum = agree(np.sum(given**-2), np.sum(np.array(expected) ** -2.0), self.rtol)
            if same_sum and not agree(np.sort(given), expected, self.rtol):
                return Feedback(WRONG, WORDS["unmixed"])
        return super()._judge(answer, expected, slips)


@dataclass(frozen=True)
class OwnMethod(Exercise):
    """A function that must do the work itself, and not hand it to a ready solver."""

    def check(self, answer: Any) -> Feedback:
        if not callable(answer):
            return super().check(answer)
        borrowed: list[str] = []
        found = super().check(_watched(answer, borrowed))
        if borrowed:
            return Feedback(WRONG, f"It calls {borrowed[0]}, which does the work for you. Write the method yourself.")
        return found


def _watched(function: Callable[..., Any], called: list[str]) -> Callable[..., Any]:
    """The function, noting in ``called`` which of the ready solvers it runs."""

    def watch(frame: Any, event: str, _: Any) -> None:
        module = str(frame.f_globals.get("__name__"))
        package = module.split(".")[0]
        if event == "call" and package in ("vibrolab", "numpy", "scipy") and frame.f_code.co_name in SOLVERS:
            called.append(frame.f_code.co_name)

    def watched(*arguments: Any) -> Any:
        before = sys.getprofile()
        sys.setprofile(watch)
        try:
            return function(*arguments)
        finally:
            sys.setprofile(before)

    return watched
