"""Exercises that check themselves."""

import inspect
import math
import random
import re
from collections.abc import Iterator, Mapping, Sequence, Set, ValuesView
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..models.display import as_html_text

RIGHT = "right"
WRONG = "wrong"
NOT_TRIED = "not tried yet"
SIGNS = {RIGHT: "✓", WRONG: "✗", NOT_TRIED: "…"}
COLOURS = {RIGHT: "#009E73", WRONG: "#D55E00", NOT_TRIED: "#999999"}

FREQUENCY_UNITS = ("rad/s", "Hz", "rpm")
RAD_S_PER_HZ = 2 * math.pi
RPM_PER_RAD_S = 30 / math.pi
RPM_PER_HZ = 60
# What a usual slip multiplies the answer by, for each unit that is asked for.
OTHER_UNITS = {
    "rad/s": {"Hz": 1 / RAD_S_PER_HZ, "rpm or cycles a minute": RPM_PER_RAD_S},
    "Hz": {"rad/s": RAD_S_PER_HZ, "rpm or cycles a minute": RPM_PER_HZ},
    "rpm": {"rad/s": 1 / RPM_PER_RAD_S, "Hz": 1 / RPM_PER_HZ},
    "mm": {"m": 1e-3},
    "m": {"mm": 1e3},
    "MPa": {"Pa": 1e6},
    "N": {"kN": 1e-3},
    "N·m": {"kN·m": 1e-3},
    "N/m": {"kN/m": 1e-3},
    "N·m/rad": {"kN·m/rad": 1e-3},
    "N·s/m": {"kN·s/m": 1e-3},
    "kg": {"g": 1e3},
}
# A unit can also slip on the way to the answer. These are tried for any unit, both ways, and on single entries.
UNIT_FACTORS = {
    RAD_S_PER_HZ: "a factor of 2π, as between Hz and rad/s",
    RPM_PER_RAD_S: "a factor of 9.55, as between rad/s and rpm",
    RPM_PER_RAD_S**2: "a factor of 9.55², as if a speed had been left in rpm",
    RPM_PER_HZ: "a factor of 60, as between seconds and minutes",
    1000: "a factor of 1,000",
    math.sqrt(1000): "a factor of √1000, as if a kN or a mm had not been turned into SI",
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """``status`` is "right", "wrong" or "not tried yet".

    ``slip`` is as much of the message as gives no case away, and ``error`` is what trying the answer raised.
    ``is_form`` says that only the answer's form was found wrong.
    """

    status: str
    message: str
    slip: str = field(default="", compare=False)
    error: Exception | None = field(default=None, compare=False)
    is_form: bool = field(default=False, compare=False)

    def __repr__(self) -> str:
        return f"{self.status.capitalize()}. {self.message}".strip()

    def _repr_html_(self) -> str:
        style = f"border-left:4px solid {COLOURS[self.status]};padding:4px 10px"
        return f'<div style="{style}">{SIGNS[self.status]} {as_html_text(self)}</div>'


# What is said about numbers. The book's pages say the same, from this table.
WORDS = {
    "again": "Try again.",
    "about": "This checks only that {}.",
    "count": "It should hold {} value(s), not {}.",
    "reversed": "The values are right, but in the reverse order.",
    "rounded": "It is close, but rounded too far. Give more digits.",
    "imprecise": "Only its first digits are right. It needs more precision.",
    "units": "Check the units: it is off by {}.",
    "entries": "Look again at entry number {}. The rest is right.",
}
TRY_AGAIN = WORDS["again"]
NEAR = "It is near, but not near enough: check the data, the method, and any rounding on the way."
NOT_TRIED_YET = Feedback(NOT_TRIED, "Put your answer in place of the None, and run the cell again.")


@dataclass(frozen=True)
class Exercise:
    """An expected number, array, word or SymPy expression; or a function, to be compared on the arguments ``cases``.

    ``slips`` maps a message to the wrong answer that earns it. Other units, ω² for ω and, if ``gear_ratio`` is
    given, a ratio that was not squared are recognised without being listed. A check that looks at only one
    side of an answer says in ``about`` what must hold, and the student is told that with every verdict.

    Examples
    --------
    >>> Exercise(10, unit="rad/s").check(1.59)
    Wrong. That looks like the value in Hz. Give it in rad/s.
    >>> Exercise(2, about="there are two frequencies").check(len([3.1, 8.4]))
    Right. This checks only that there are two frequencies.
    """

    expected: Any
    _: KW_ONLY
    unit: str = ""
    rtol: float = 0.01
    slips: Mapping[str, Any] = field(default_factory=dict)
    gear_ratio: float | None = None
    cases: Sequence[tuple] = ()
    about: str = ""

    def check(self, answer: Any) -> Feedback:
        """Judge an answer. This never raises, so Run All goes on. None and ``...`` mean not tried yet."""
        feedback = self._verdict(answer)
        if not self.about:
            return feedback
        said = "Write your answer, and run its cell and this one." if feedback is NOT_TRIED_YET else feedback.message
        return replace(feedback, message=f"{said} {WORDS['about'].format(self.about)}".strip())

    def _verdict(self, answer: Any) -> Feedback:
        try:
            if _is_blank(answer):
                return NOT_TRIED_YET
            if self.cases:
                return self._judge_function(answer)
            return self._judge(_unwrapped(answer), self.expected, self.slips)
        except NotImplementedError:  # a usual body for a function that is not written yet
            return NOT_TRIED_YET
        except Exception as error:
            return Feedback(WRONG, f"Trying it raised {type(error).__name__}: {error}", error=error)

    def _judge_function(self, function: Any) -> Feedback:
        if not callable(function):
            return Feedback(WRONG, "Pass the function itself, without calling it.")
        for number, case in enumerate(self.cases, 1):
            result = function(*case)
            if _is_blank(result) and number == 1:
                return NOT_TRIED_YET
            answer = _unwrapped(result)
            expected = self.expected(*case)
            slips = {why: slip(*case) for why, slip in self.slips.items()}
            feedback = self._judge(answer, expected, slips)
            if feedback.status != RIGHT:
                arguments = _arguments(function, case)
                return replace(feedback, message=f"For ({arguments}) it gives {_shown(result)}. {feedback.message}")
        return feedback

    def _judge(self, answer: Any, expected: Any, slips: Mapping[str, Any]) -> Feedback:
        if agree(answer, expected, self.rtol):
            return Feedback(RIGHT, "")
        for why, wrong in [*slips.items(), *self._usual_slips(expected)]:
            if agree(answer, wrong, self.rtol):
                return Feedback(WRONG, why, why)
        form = _wrong_form(answer, expected)
        if form:
            return Feedback(WRONG, form, form, is_form=True)
        slip = _diagnosis(answer, expected, self.rtol)
        if slip:
            return Feedback(WRONG, slip, slip)
        return Feedback(WRONG, TRY_AGAIN, NEAR if agree(answer, expected, 0.03) else "")

    def _usual_slips(self, expected: Any) -> list[tuple[str, Any]]:
        return [*self._unit_slips(expected), *self._gear_slips(expected)]

    def _unit_slips(self, expected: Any) -> Iterator[tuple[str, Any]]:
        for unit, factor in OTHER_UNITS.get(self.unit, {}).items():
            yield f"That looks like the value in {unit}. Give it in {self.unit}.", np.multiply(expected, factor)
        if self.unit == "%":
            yield "That looks like a fraction. Multiply by 100, to give it in %.", np.multiply(expected, 0.01)
        if self.unit in FREQUENCY_UNITS:
            omega = np.multiply(expected, OTHER_UNITS[self.unit].get("rad/s", 1))
            for square in (omega**2, omega * expected):  # ω² as it is, and turned into the unit as if it were ω
                yield "That looks like ω² in place of ω. Take the square root.", square

    def _gear_slips(self, expected: Any) -> Iterator[tuple[str, Any]]:
        if not self.gear_ratio:
            return
        # A frequency goes with the square root of the stiffness or the inertia that was wrongly referred.
        power = 0.5 if self.unit in FREQUENCY_UNITS else 1
        ratio = abs(self.gear_ratio)
        for factor in (ratio**power, ratio**-power):
            yield "It looks as if the gear ratio was not squared.", np.multiply(expected, factor)
            yield "It looks as if the gear ratio is upside down.", np.multiply(expected, factor**4)


def _wrong_form(answer: Any, expected: Any) -> str:
    """What keeps an answer from being compared at all. It may be right for all that."""
    if not _has_words(expected) and _has_words(answer):
        return "That is text. Give a number or a formula, with no quotes and no unit."
    for entry in _entries(answer):
        if isinstance(entry, Iterator | Mapping | Set):
            return f"That is a {type(entry).__name__}. Give the values as a list."
    own, wanted = _symbols(answer), _symbols(expected)
    if wanted and own - wanted and wanted - own:  # one symbol more may be a slip, but these stand in for others
        return f"It has {', '.join(sorted(own - wanted)):.80} in it. Use the symbols that the notebook defines."
    return ""


def _symbols(values: Any) -> set[str]:
    formulas = [entry for entry in _entries(values) if isinstance(entry, sp.Expr)]
    return {str(symbol) for formula in formulas for symbol in formula.atoms(sp.Symbol, AppliedUndef)}


def _diagnosis(answer: Any, expected: Any, rtol: float) -> str:
    """What can be said about a wrong answer that is none of the known slips, if anything."""
    if np.iscomplexobj(answer) and not np.iscomplexobj(expected) and agree(np.abs(answer), expected, rtol):
        return "That is a complex amplitude. Give its size."
    if np.size(answer) != np.size(expected):
        return WORDS["count"].format(np.size(expected), np.size(answer))
    if np.ndim(answer) == 1 and agree(answer[::-1], expected, rtol):
        return WORDS["reversed"]
    if _is_rounded(answer, expected, rtol):
        return WORDS["rounded"]
    if rtol < 1e-4 and agree(answer, expected, 1e-3):
        return WORDS["imprecise"]
    for factor, cause in UNIT_FACTORS.items():
        if _is_off_by(factor, answer, expected, rtol):
            return WORDS["units"].format(cause)
    if np.ndim(answer) == 1 and np.ndim(expected) == 1:
        wrong = []
        for number, (mine, true) in enumerate(zip(answer, expected), 1):
            if not agree(mine, true, rtol):
                wrong.append(str(number))
        if 0 < len(wrong) < len(answer):
            return WORDS["entries"].format(" and ".join(wrong))
    return ""


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(_is_blank(entry) for entry in answer)
    return answer is None or answer is ...


def _unwrapped(answer: Any) -> Any:
    """The values that an iterator, a dictionary's ``values()`` or a ``resonance_probability`` holds."""
    if isinstance(answer, Iterator | ValuesView):
        return list(answer)
    return getattr(answer, "probability", answer)


def _arguments(function: Any, case: tuple) -> str:
    """A case's values, short enough for a message, and under the student's own names for them if it has any."""
    values = [_brief(value) for value in case]
    with suppress(TypeError, ValueError):  # some built-in functions have no signature
        named = inspect.signature(function).bind(*values).arguments
        if len(values) > 1 and len(named) == len(values):
            values = [f"{name} = {value}" for name, value in named.items()]
    return ", ".join(values)


def _brief(value: Any) -> str:
    text = repr(value)
    if len(text) > 60:
        return f"a {type(value).__name__}"
    return " ".join(text.split())


def _shown(result: Any) -> str:
    """A function's result, short enough for a message."""
    if result is not None and not isinstance(result, str):
        with suppress(TypeError, ValueError):
            numbers = np.array(result, dtype=float if np.isrealobj(result) else complex)
            return np.array2string(numbers, separator=", ", threshold=8, formatter={"all": "{:.7g}".format})
    return f"{result!r:.80}"


def _entries(values: Any) -> np.ndarray:
    """The entries as a flat array, of whatever kind they are."""
    return np.array(values, dtype=object).ravel()


def _has_words(values: Any) -> bool:
    return any(isinstance(entry, str) for entry in _entries(values))


def real_numbers(values: Any) -> np.ndarray | None:
    """The entries as a flat array, or None if they are not all real numbers."""
    try:
        if np.iscomplexobj(values):
            return None
        return np.array(values, dtype=float).ravel()
    except (TypeError, ValueError):
        return None


def _is_rounded(answer: Any, expected: Any, rtol: float) -> bool:
    """Whether each entry is right, or is the right value rounded to two or more digits."""
    given = real_numbers(answer)
    wanted = real_numbers(expected)
    if given is None or wanted is None:
        return False
    for mine, true in zip(given, wanted):
        roundings = [float(f"{true:.{digits}g}") for digits in range(2, 16)]
        if not agree(mine, true, rtol) and mine not in roundings:
            return False
    return True


def _is_off_by(factor: float, answer: Any, expected: Any, rtol: float) -> bool:
    """Whether every wrong entry is too large by the factor, or every one too small by it."""
    given = real_numbers(answer)
    wanted = real_numbers(expected)
    if given is None or wanted is None:
        return False
    wrong = [not agree(mine, true, rtol) for mine, true in zip(given, wanted)]
    if not any(wrong):
        return False
    return any(agree(given[wrong], wanted[wrong] * scale, rtol) for scale in (factor, 1 / factor))


def _plain(word: object) -> str:
    """A name without what does not matter: its case, and spaces against underscores."""
    return " ".join(re.split(r"[\s_]+", str(word).strip().lower()))


def agree(answer: Any, expected: Any, rtol: float = 1e-3) -> bool:
    """Whether two answers are the same: words in any case, numbers to ``rtol``, formulas at arbitrary values."""
    if isinstance(expected, str) or isinstance(answer, str):
        return isinstance(answer, str) and _plain(answer) == _plain(expected)
    wanted = _entries(expected)
    given = _entries(answer)
    if len(given) != len(wanted):
        return False
    if _has_words(wanted):
        return all(agree(mine, true, rtol) for mine, true in zip(given, wanted))
    if any(getattr(entry, "free_symbols", None) for entry in wanted):  # a formula is right exactly, or not at all
        rtol = min(rtol, 1e-9)
    return _values_agree(given, wanted, rtol)


def _values_agree(given_entries: np.ndarray, wanted_entries: np.ndarray, rtol: float) -> bool:
    wanted = np.array([_value(entry) for entry in wanted_entries])
    try:
        given = np.array([_value(entry) for entry in given_entries])
    except (TypeError, ValueError):
        return False
    if not np.isfinite(given).all():
        return False
    # A relative tolerance leaves no room round a zero, so that gets its room from the largest entry.
    room_at_zero = np.where(wanted == 0, 1e-6 * abs(wanted).max(initial=0) + 1e-12, 0)
    return bool(np.all(abs(given - wanted) <= rtol * abs(wanted) + room_at_zero))


def _value(entry: Any) -> complex:
    """A number; or a formula's value, with an arbitrary number for each of its symbols."""
    if isinstance(entry, sp.Expr):
        entry = entry.doit()
        unknowns = entry.atoms(sp.Symbol, AppliedUndef, sp.Derivative)
        # The name is the seed, so that symbols are matched by name, whatever their assumptions.
        numbers = {symbol: sp.Float(random.Random(str(symbol)).uniform(0.5, 2)) for symbol in unknowns}
        entry = entry.xreplace(numbers)
    return complex(entry)
