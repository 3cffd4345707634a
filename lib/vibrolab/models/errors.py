"""The one exception, and the checks that input passes where it enters."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

# Between these sizes no product in a sign count leaves the range of a float.
SMALLEST, LARGEST = 1e-60, 1e60
EPS = float(np.finfo(float).eps)  # the gap between 1 and the next float


class ModelError(ValueError):
    """A model, a file or a request that cannot be right. The message says what to change."""


def unknown(kind: str, name: object, known: Iterable[str]) -> ModelError:
    """The error for a name that is not among the known ones, with the nearest that is."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).lower(), list(by_lower_case)[:5000], n=1)
    if nearest:
        return ModelError(f"Unknown {kind} {name!r}. Did you mean {by_lower_case[nearest[0]]!r}?")
    choices = [repr(candidate) for candidate in by_lower_case.values()]
    if len(choices) > 15:
        choices[15:] = ["…"]
    return ModelError(f"Unknown {kind} {name!r}. Choose from: {', '.join(choices)}.")


def finite(value: Any, what: str) -> float:
    """``value`` as a finite float. Text and booleans are not numbers."""
    if isinstance(value, str | bytes | bool | np.bool_ | complex):
        raise ModelError(f"{what} must be a real number, not {value!r}.")
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be a real number, not {value!r:.60}.") from None
    if not math.isfinite(number):
        raise ModelError(f"{what} must be finite, not {number}.")
    return number


def is_ordinary(value: Any) -> bool:
    """Whether ``non_negative`` would hand the value back as it is. With many parts, this saves naming each one."""
    return type(value) is float and (SMALLEST <= value <= LARGEST or (value == 0 and math.copysign(1, value) > 0))


def non_negative(value: Any, what: str) -> float:
    if is_ordinary(value):
        return value
    number = finite(value, what)
    if number < 0:
        raise ModelError(f"{what} is negative ({number:g}). Check its sign.")
    if number and not SMALLEST <= number <= LARGEST:
        raise ModelError(f"{what} is {number:g}, outside {SMALLEST:g} to {LARGEST:g}. Check its unit.")
    return number + 0.0  # −0.0 becomes 0.0


def positive(value: Any, what: str) -> float:
    number = non_negative(value, what)
    if number == 0:
        raise ModelError(f"{what} must be greater than zero.")
    return number


def whole(value: Any, what: str, *, least: int = 1) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or int(value) < least:
        raise ModelError(f"{what} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def pair(values: Any, what: str) -> tuple[Any, Any]:
    if isinstance(values, str | dict) or not hasattr(values, "__len__") or len(values) != 2:
        raise ModelError(f"{what} must be a list of two, not {values!r:.60}.")
    return values[0], values[1]


def _as_floats(values: Any, what: str, wanted: str) -> np.ndarray:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError
        return array.astype(float)
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be {wanted}, not {values!r:.60}.") from None


def non_negative_array(values: Any, what: str, *, allow_infinity: bool = False) -> np.ndarray:
    """A number or an array of them as floats, none negative."""
    array = _as_floats(values, what, "a real number or an array of them")
    bad = np.isnan(array) | (array < 0)
    if not allow_infinity:
        bad |= np.isinf(array)
    if bad.any():
        raise ModelError(f"{what} must be finite and not negative, but is {array[bad].flat[0]:g}.")
    return array


def finite_list(values: Any, what: str) -> np.ndarray:
    """At least one finite number, in a row, as a new array of floats."""
    array = _as_floats(values, what, "a list of real numbers")
    if array.ndim != 1 or not len(array):
        raise ModelError(f"{what} must be one list of numbers, not an array of the shape {array.shape}.")
    if np.ma.is_masked(values):
        array[np.ma.getmaskarray(values)] = np.nan
    bad = np.flatnonzero(~(abs(array) <= LARGEST))
    if len(bad):
        raise ModelError(f"{what} must be finite, with no gaps, but entry {bad[0]} is {array[bad[0]]:g}.")
    return array


def require_forward(times: np.ndarray, what: str) -> None:
    back = np.flatnonzero(np.diff(times) < 0)
    if len(back):
        i = back[0]
        raise ModelError(f"{what} run backwards at entry {i + 1}, from {times[i]} to {times[i + 1]} s.")


def require_band(low: float, high: float) -> tuple[float, float]:
    """The two edges of a band of frequencies, as floats."""
    edges = non_negative_array([low, high], "The edge of a band (rad/s)", allow_infinity=True)
    if edges.shape != (2,) or edges[0] > edges[1]:
        raise ModelError(f"A band needs two numbers with low <= high, not {low} and {high}.")
    return float(edges[0]), float(edges[1])
