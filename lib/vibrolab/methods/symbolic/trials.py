"""Tell whether two expressions are equal by trying numbers, which is quicker and surer than simplifying.

Each trial gives a symbol the same number every time, so that no answer depends on chance.
"""

import random
from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from .unspecified import Slope, without_slopes

Numbers = Mapping[sp.Symbol, sp.Expr]

DIGITS = 100
NOISE = 1e-60  # what rounding at that many digits may leave of an exact zero
NUDGE = 1e-12  # a little more than the rounding in the user's floats
TRIALS = 24
MODEST_TRIALS = 8  # these keep near 1; the others range over six decades, to reach each side of a switch

_CASES = (sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min, sp.floor, sp.ceiling, sp.Mod)
_INVERSES = (sp.asin, sp.acos, sp.atan, sp.atan2)


def trials_for(expression: sp.Basic, numbers: Numbers) -> range:
    """One trial tells whether a single formula vanishes. One that falls into cases needs many."""
    has_roots = any(not power.exp.is_integer for power in expression.atoms(sp.Pow))
    has_cases = has_roots or expression.has(*_CASES, *_INVERSES)
    if has_cases and expression.free_symbols - set(numbers):
        return range(TRIALS)
    return range(1)


def trial_numbers(expression: sp.Basic, numbers: Numbers, trial: int) -> dict[sp.Symbol, sp.Expr]:
    """The given numbers, and arbitrary ones for the other symbols."""
    arbitrary = {symbol: _arbitrary(symbol, trial) for symbol in expression.free_symbols if symbol not in numbers}
    return arbitrary | dict(numbers)


def _arbitrary(symbol: sp.Symbol, trial: int) -> sp.Expr:
    chance = random.Random(f"{symbol} {trial}")
    if symbol.is_zero:
        return sp.S.Zero
    if symbol.is_integer:
        size = sp.Integer(2 * chance.randrange(1, 9) + (0 if symbol.is_even else 1))
    else:
        size = sp.Rational(chance.randrange(500_000, 1_500_000), 999_983)
        if trial >= MODEST_TRIALS:
            size *= sp.Integer(10) ** chance.randint(-3, 3)
    return -size if symbol.is_nonpositive else size


def with_formulas(expression: sp.Expr) -> sp.Expr:
    """Put an arbitrary wave in the place of each unspecified function."""
    if not expression.has(AppliedUndef, Slope):
        return expression

    def wave(call: sp.Expr) -> sp.Expr:
        chance = random.Random(call.name)
        phase = sum(sp.Rational(chance.randrange(500, 1500), 997) * x for x in (1, *call.args))
        return 2 + sp.sin(phase) if call.is_positive else sp.sin(phase)

    return without_slopes(expression).replace(lambda node: isinstance(node, AppliedUndef), wave).doit()


def value_of(expression: sp.Expr, numbers: Numbers, trial: int = 0, *, nudged: bool = False) -> sp.Expr:
    """The number that the expression comes to in one trial. ``nudged`` moves each symbol as rounding might."""
    expression = with_formulas(expression)
    chosen = trial_numbers(expression, numbers, trial)
    floats = {}
    for symbol in expression.free_symbols:
        number = chosen[symbol]
        if number != 0 and not symbol.is_integer:
            number = sp.Float(number, DIGITS)
            if nudged:
                number *= 1 + sp.Float(NUDGE * random.Random(str(symbol)).uniform(1, 9), DIGITS)
        floats[symbol] = number
    try:
        return put_in(expression, floats).evalf(DIGITS)
    except (TypeError, ValueError, ZeroDivisionError):  # such as a complex number in a comparison
        return sp.nan


def put_in(expression: sp.Basic, numbers: Numbers) -> sp.Basic:
    if expression.has(sp.Derivative, sp.Integral, sp.Sum):  # xreplace would replace their own variables too
        return expression.subs(numbers)
    return expression.xreplace(numbers)


def agree(one: sp.Expr, other: sp.Expr, numbers: Numbers, trial: int = 0) -> bool:
    """Whether two expressions differ in one trial by no more than rounding can explain."""
    if one == other:
        return True
    a, b = (value_of(side, numbers, trial) for side in (one, other))
    if not all(value.is_number and value.is_finite for value in (a, b)):
        return False
    allowed = NOISE + NUDGE * (abs(a) + abs(b))
    if abs(a - b) <= allowed:
        return True
    nudged = value_of(one - other, numbers, trial, nudged=True)
    return bool(nudged.is_finite and abs(a - b) <= abs(nudged - (a - b)))
