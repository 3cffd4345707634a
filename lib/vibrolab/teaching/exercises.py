"""Exercises that check themselves."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..models.display import as_html_text

RIGHT, WRONG, NOT_TRIED = "right", "wrong", "not tried yet"
# What a usual slip multiplies the answer by, for each unit that is asked for.
OTHER_UNITS = {
    "rad/s": {"Hz": 1 / (2 * math.pi), "rpm or cycles a minute": 30 / math.pi},
    "Hz": {"rad/s": 2 * math.pi, "rpm or cycles a minute": 60},
    "rpm": {"rad/s": math.pi / 30, "Hz": 1 / 60},
    "%": {"a fraction": 0.01},
    "mm": {"m": 1e-3},
    "MPa": {"Pa": 1e6},
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """``status`` is "right", "wrong" or "not tried yet"."""

    status: str
    message: str

    def __repr__(self) -> str:
        return f"{self.status.capitalize()}. {self.message}".strip()

    def _repr_html_(self) -> str:
        sign, colour = {RIGHT: ("✓", "#009E73"), WRONG: ("✗", "#D55E00"), NOT_TRIED: ("…", "#999999")}[self.status]
        return f'<div style="border-left:4px solid {colour};padding:4px 10px">{sign} {as_html_text(self)}</div>'


@dataclass(frozen=True)
class Exercise:
    """An expected number, array, word or SymPy expression; or a function, to be compared on the arguments ``cases``.

    ``slips`` maps a message to the wrong answer that earns it. Other units, ω² for ω and, if ``gear_ratio`` is
    given, a ratio that was not squared are recognised without being listed.

    Examples
    --------
    >>> Exercise(10, unit="rad/s").check(1.59)
    Wrong. That looks like the value in Hz. Give it in rad/s.
    """

    expected: Any
    _: KW_ONLY
    unit: str = ""
    rtol: float = 0.01
    slips: Mapping[str, Any] = field(default_factory=dict)
    gear_ratio: float | None = None
    cases: Sequence[tuple] = ()

    def check(self, answer: Any) -> Feedback:
        """Judge an answer. This never raises, so Run All goes on. None and ``...`` mean not tried yet."""
        try:
            if _is_blank(answer):
                raise NotImplementedError
            if not self.cases:
                return self._judge(answer, self.expected, self.slips)
            if not callable(answer):
                return Feedback(WRONG, "Pass the function itself, without calling it.")
            for number, case in enumerate(self.cases, 1):
                if _is_blank(result := answer(*case)) and number == 1:
                    raise NotImplementedError
                found = self._judge(
                    result, self.expected(*case), {why: slip(*case) for why, slip in self.slips.items()}
                )
                if found.status != RIGHT:
                    shown = ", ".join(
                        f"a {type(x).__name__}" if len(repr(x)) > 60 else " ".join(repr(x).split()) for x in case
                    )
                    return Feedback(WRONG, f"For ({shown}) it gives {result!r:.80}. {found.message}")
            return found
        except NotImplementedError:
            return Feedback(NOT_TRIED, "Put your answer in place of the None, and run the cell again.")
        except Exception as error:
            return Feedback(WRONG, f"Trying it raised {type(error).__name__}: {error}")

    def _judge(self, answer: Any, expected: Any, slips: Mapping[str, Any]) -> Feedback:
        if agree(answer, expected, self.rtol):
            return Feedback(RIGHT, "")
        for why, wrong in [*slips.items(), *self._usual_slips(expected)]:
            if agree(answer, wrong, self.rtol):
                return Feedback(WRONG, why)
        if np.size(answer) != np.size(expected):
            return Feedback(WRONG, f"It should hold {np.size(expected)} value(s), not {np.size(answer)}.")
        if np.ndim(answer) == 1 and agree(answer[::-1], expected, self.rtol):
            return Feedback(WRONG, "The values are right, but in the reverse order.")
        if agree(answer, expected, max(2 * self.rtol, 0.02)):
            return Feedback(WRONG, "It is close. Check your rounding, and give more digits.")
        return Feedback(
            WRONG, "Try again, or open the hint." + f" The answer is wanted in {self.unit}." * bool(self.unit)
        )

    def _usual_slips(self, expected: Any) -> Iterator[tuple[str, Any]]:
        for unit, factor in OTHER_UNITS.get(self.unit, {}).items():
            yield f"That looks like the value in {unit}. Give it in {self.unit}.", np.multiply(expected, factor)
        if self.unit in ("rad/s", "Hz", "rpm"):
            omega = np.multiply(expected, OTHER_UNITS[self.unit].get("rad/s", 1))
            for square in (omega**2, omega * expected):
                yield "That looks like ω² in place of ω. Take the square root.", square
        for power in (1, -1) if self.gear_ratio else ():
            factor = abs(self.gear_ratio or 1) ** (power * (0.5 if self.unit in ("rad/s", "Hz", "rpm") else 1))
            yield "It looks as if the gear ratio was not squared.", np.multiply(expected, factor)
            yield "It looks as if the gear ratio is upside down.", np.multiply(expected, factor**4)


def _is_blank(answer: Any) -> bool:
    return answer is None or answer is ... or (isinstance(answer, list | tuple) and any(map(_is_blank, answer)))


def agree(answer: Any, expected: Any, rtol: float = 1e-3) -> bool:
    """Whether two answers are the same: words in any case, numbers to ``rtol``, formulas at arbitrary values."""
    if isinstance(expected, str) or isinstance(answer, str):
        return isinstance(answer, str) and answer.strip().lower() == str(expected).lower()
    ours, theirs = (np.array(x, dtype=object).ravel() for x in (expected, answer))
    if len(ours) != len(theirs):
        return False
    if any(isinstance(x, str) for x in ours):
        return all(agree(a, b, rtol) for a, b in zip(theirs, ours))

    def number(entry: Any) -> complex:
        if isinstance(entry, sp.Expr):  # symbols are matched by name, whatever their assumptions
            unknowns = (entry := entry.doit()).atoms(sp.Symbol, AppliedUndef, sp.Derivative)
            entry = entry.xreplace({x: sp.Float(random.Random(str(x)).uniform(0.5, 2)) for x in unknowns})
        return complex(entry)

    formula = any(getattr(entry, "free_symbols", None) for entry in ours)
    wanted = np.array([number(entry) for entry in ours])
    try:
        given = np.array([number(entry) for entry in theirs])
    except (TypeError, ValueError):
        return False
    floor = np.where(wanted == 0, 1e-6 * abs(wanted).max(initial=0) + 1e-12, 0)
    return bool(
        np.isfinite(given).all()
        and np.all(abs(given - wanted) <= (min(rtol, 1e-9) if formula else rtol) * abs(wanted) + floor)
    )
