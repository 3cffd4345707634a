"""Formulas whose derivatives are 0/0 at the rest point, such as those of a distance ``sqrt(x**2 + y**2)``.

Each derivative is taken as a limit. The limits are first found in numbers, along several rays: SymPy's own ``limit``
may never return where there is none.
"""

from itertools import combinations_with_replacement

import sympy as sp
from sympy.core.function import PoleError

from .driveline_energies import exact
from .linear import Rest, is_finite
from .trials import put_in, trial_numbers, with_formulas

Steps = dict[sp.Symbol, sp.Expr]

DIGITS = 1000  # 0/0 cancels several times as many digits as the distance has zeros
NEAR, NEARER = sp.Float("1e-60", DIGITS), sp.Float("1e-120", DIGITS)
SETTLED = 1e-5  # |q|**0.1 has come this close to its limit at NEAR
EQUAL = 1e-11  # and this close at NEARER


def poles(expression: sp.Basic, rest: Rest) -> set[sp.Expr]:
    """The switches at whose zeros a single formula has no derivatives, or seems to have none."""
    found = {power.base for power in expression.atoms(sp.Pow) if not (power.exp.is_integer and power.exp.is_positive)}
    found |= {call.args[0] for call in expression.atoms(sp.log, sp.sinc)}
    found |= {1 - call.args[0] ** 2 for call in expression.atoms(sp.asin, sp.acos, sp.acosh, sp.atanh)}
    found |= {call.args[0] ** 2 + call.args[1] ** 2 for call in expression.atoms(sp.atan2)}
    return {switch for switch in found if rest.moves(switch)}


def taylor(formula: sp.Expr, degree: int, rest: Rest, directions: list[Steps]) -> sp.Expr:
    """Taylor's polynomial of degree 1 or 2 about the rest point, or ``nan`` if a derivative has no single limit."""
    # What changes with the time is tried at one moment, but is returned as a function of time.
    constants = {symbol: number for symbol, number in rest.numbers.items() if symbol != rest.time}
    formula = _in_fractions(put_in(formula, constants))
    state = {x: _in_fractions(put_in(value, constants)) for x, value in rest.state.items() if formula.has(x)}

    polynomial = sp.S.Zero
    for order in range(degree + 1):
        for by in combinations_with_replacement(state, order):
            derivative = formula.diff(*by) if by else formula
            coefficient = _limit(derivative, state, directions)
            if coefficient is sp.nan:
                return sp.nan
            if len(set(by)) < order:
                coefficient /= 2
            polynomial += coefficient * sp.Mul(*(x - state[x] for x in by))
    return polynomial


def _in_fractions(expression: sp.Expr) -> sp.Expr:
    """Rounding would spoil the cancelling in 0/0. Exponents stay, since SymPy is slow to take a large exact root."""
    exponents = {power.exp for power in expression.atoms(sp.Pow)}
    return expression.xreplace({number: exact(number) for number in expression.atoms(sp.Float) - exponents})


def _limit(expression: sp.Expr, state: dict[sp.Symbol, sp.Expr], directions: list[Steps]) -> sp.Expr:
    if not expression.has(*state):
        return expression
    factor, varying = sp.factor_terms(sp.powsimp(expression)).as_independent(*state, as_Add=False)
    if _has_open_exponent(varying, state):
        return sp.nan
    distance = sp.Dummy("distance", positive=True)
    rays = [varying.xreplace({x: value + distance * steps[x] for x, value in state.items()}) for steps in directions]

    limits = [_numerical_limit(ray, distance) for ray in rays]
    first = limits[0]
    if sp.nan in limits or any(abs(other - first) > EQUAL * abs(first) for other in limits):
        return sp.nan
    if first == 0:
        return sp.S.Zero
    if rays[0].free_symbols <= {distance} and with_formulas(rays[0]) == rays[0]:
        fraction = sp.nsimplify(first, rational=True, tolerance=1e-6)
        return factor * (fraction if abs(fraction - first) <= 1e-15 * abs(first) else first.evalf(15))
    return factor * _symbolic_limit(rays[0], distance)


def _has_open_exponent(expression: sp.Expr, state: dict[sp.Symbol, sp.Expr]) -> bool:
    """One trial says nothing about ``q**(n - 2)``, whose limit depends on how large n is."""
    for power in expression.atoms(sp.Pow):
        if power.exp.free_symbols and not power.exp.is_positive and power.base.xreplace(state) == 0:
            return True
    return False


def _numerical_limit(ray: sp.Expr, distance: sp.Symbol) -> sp.Expr:
    ray = with_formulas(ray)
    numbers = {symbol: sp.Float(number, DIGITS) for symbol, number in trial_numbers(ray, {}, 0).items()}
    try:
        near, nearer = (put_in(ray, numbers | {distance: step}).evalf(30) for step in (NEAR, NEARER))
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        return sp.nan
    if not (near.is_number and near.is_finite and nearer.is_finite):
        return sp.nan
    if abs(nearer) <= SETTLED * abs(near):
        return sp.S.Zero
    return nearer if abs(nearer - near) <= SETTLED * abs(nearer) else sp.nan


def _symbolic_limit(ray: sp.Expr, distance: sp.Symbol) -> sp.Expr:
    if ray.has(distance) and with_formulas(ray) != ray:
        return sp.nan  # it depends on a function that has no formula
    try:
        limit = sp.limit(ray.rewrite(sp.sinc, sp.sin), distance, 0, "+")
    except (NotImplementedError, PoleError, RecursionError, TypeError, ValueError):
        return sp.nan
    return limit if is_finite(limit) and not limit.has(sp.Limit, sp.AccumBounds) else sp.nan
