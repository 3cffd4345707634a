"""The numbers that ``Equations.system`` is given: checked, and put into the matrices."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ...models.errors import ModelError, finite, unknown
from .machine import Machine
from .trials import Numbers, put_in
from .unspecified import unspecified_names

# What SymPy concludes from `positive=True`, and zero contradicts.
_SIGN_FACTS = {"positive", "nonpositive", "zero", "nonzero"}
# A float is a fraction, but may well stand for √2 or π.
_BEYOND_FLOATS = {"rational", "irrational", "algebraic", "transcendental"}
_USUAL_FACTS = ["positive", "negative", "nonnegative", "nonpositive", "nonzero", "integer", "even", "odd"]


def checked_numbers(values: Mapping[Any, float], machine: Machine, needed: set[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The number for each symbol that has one. A key may be the symbol, or anything that prints like it."""
    given = {key: finite(value, f"The value of {key}") for key, value in values.items()}
    by_name = {str(key): value for key, value in given.items()}
    is_complete = all(str(symbol) in by_name for symbol in needed)
    for key in _absent_keys(values, machine):
        _report_absent(key, machine, is_complete)
    numbers = {}
    for symbol in sp.ordered(machine.symbols | {machine.time}):
        if str(symbol) in by_name:
            number = sp.Rational(given.get(symbol, by_name[str(symbol)]))
            _require_assumptions(symbol, number)
            numbers[symbol] = number if symbol.is_integer or number == 0 else sp.Float(number, 30)
    return numbers


def _absent_keys(values: Mapping[Any, float], machine: Machine) -> list[Any]:
    written = sp.Tuple(*machine.parts, *(machine.equilibrium or {}).values())
    functions = written.atoms(AppliedUndef) - set(machine.coordinates)
    present = {str(known) for known in machine.symbols | {machine.time} | functions}
    present |= {call.name for call in functions}
    return [key for key in values if str(key) not in present]


def _report_absent(key: Any, machine: Machine, is_complete: bool) -> None:
    """Refuse a value that was meant to count. One that is only spare gets a warning: a table may serve two machines."""
    name = str(key)
    start = f"A value was given for {name}, which is not a symbol in the energies, the forces or the equilibrium."
    if any(name in (q.name, str(q)) for q in machine.coordinates):
        raise ModelError(f"{start} It is a coordinate: give its value to lagrange, as the equilibrium.")

    constant = getattr(sp, name, None)
    if isinstance(constant, sp.Expr):
        is_written = machine.parts.has(constant) or (constant == sp.E and machine.parts.has(sp.exp))
        if is_written or not isinstance(key, sp.Symbol):
            meaning = "the imaginary unit" if constant == sp.I else f"the number {constant.evalf(4)}"
            raise ModelError(
                f"{start} SymPy reads {name} as {meaning}, in sympify and after `from sympy import *`. "
                f"Write the energies with {name} = sympy.Symbol({name!r})."
            )

    if not is_complete:  # it is most likely the misspelt name of one that has no number
        raise ModelError(f"{start} {unknown('symbol', name, sorted(map(str, machine.symbols)))}")
    warnings.warn(f"{start} It changes nothing.", stacklevel=4)


def _require_assumptions(symbol: sp.Symbol, number: sp.Rational) -> None:
    switched_off = number == 0 and symbol.is_positive  # a damper or a spin
    facts = symbol.assumptions0
    declared = [fact for fact in _USUAL_FACTS if facts.get(fact)]  # named before whatever follows from them
    for fact in [*declared, *sorted(facts.keys() - _BEYOND_FLOATS)]:
        if switched_off and fact.removeprefix("extended_") in _SIGN_FACTS:
            continue
        if getattr(number, f"is_{fact}", None) not in (facts[fact], None):
            raise ModelError(
                f"The value of {symbol} is {float(number):.15g}, but the symbol was made with {fact}={facts[fact]}, "
                "and SymPy may have relied on that. Change the value, or make the symbol without that assumption."
            )


def require_formulas(matrices: sp.Tuple, t: sp.Symbol) -> None:
    names = unspecified_names(matrices)
    if names:
        also = f" As they stand, it also changes with the time {t}." if t in matrices.free_symbols else ""
        raise ModelError(
            f"M, C or K holds the unspecified function {', '.join(names)}, which has no number. Put a formula in its "
            f"place in the energies and forces, as by .replace({names[0]}, sympy.Lambda(x, ...)).doit(), "
            f"and call lagrange again.{also}"
        )


def as_arrays(matrices: sp.Tuple, t: sp.Symbol, numbers: Numbers) -> list[np.ndarray]:
    missing = matrices.free_symbols - set(numbers)
    if t in missing:
        raise ModelError(f"M, C or K changes with the time {t}, so there is no constant System.")
    if missing:
        names = ", ".join(sorted(map(str, missing)))
        raise ModelError(f"No number was given for {names}. Add to the values: {{symbol: number}}.")

    not_real = ModelError("M, C or K is not real and finite with these numbers. Does the equilibrium exist?")
    try:
        arrays = [np.array(put_in(matrix, numbers).evalf(20), dtype=float) for matrix in matrices]
    except (TypeError, ZeroDivisionError):
        raise not_real from None
    if not all(np.isfinite(array).all() for array in arrays):
        raise not_real
    return arrays
