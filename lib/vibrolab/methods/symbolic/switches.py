"""Functions that switch from one formula to another, and the formula that holds on one side of the rest point.

A *switch* is an expression that passes through zero where the formula changes: ``q − gap`` for ``Max(q − gap, 0)``.
"""

import random
from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from sympy.core.relational import Relational

from .linear import Rest
from .trials import NOISE, agree, put_in, trial_numbers, trials_for, value_of, with_formulas

KINKS = (
    *(sp.Abs, sp.sign, sp.Heaviside, sp.DiracDelta, sp.SingularityFunction, sp.Max, sp.Min, sp.Piecewise),
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.atan2, sp.acot, sp.arg),
)
STEP = sp.Rational(1, 10**11)  # how far from rest to look for the sign of a switch
TIMES = np.append(0, np.geomspace(1e-7, 1e5, 1500))


def loosened(rest: Rest) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The state at rest, each value times a factor of 1 that a trial can nudge; and the numbers, with those factors."""
    state, numbers = {}, dict(rest.numbers)
    for variable, value in rest.state.items():
        factor = sp.Symbol(f"rounding of {variable}", positive=True)
        state[variable] = factor * value
        numbers[factor] = sp.S.One
    return state, numbers


def is_at_rest(switch: sp.Expr, rest: Rest) -> bool:
    """Whether the switch is zero at rest, to within rounding, whatever the symbols without a number may be."""
    state, numbers = loosened(rest)
    at_rest = switch.xreplace(state)
    return all(agree(at_rest, sp.S.Zero, numbers, trial) for trial in trials_for(at_rest, numbers))


def first_crossing(switch: sp.Expr, rest: Rest, trial: int) -> float | None:
    """A time at which a moving support, or the steady rotation itself, carries the switch through zero."""
    at_rest = with_formulas(switch.xreplace(rest.state))
    constants = trial_numbers(at_rest, rest.numbers, trial)
    constants.pop(rest.time, None)
    try:
        history = sp.lambdify(rest.time, put_in(at_rest, constants).evalf(), ["scipy", "numpy"])
        with np.errstate(all="ignore"):
            signs = np.sign(np.real(history(TIMES))) * np.ones_like(TIMES)
            changes = np.flatnonzero(signs[:-1] * signs[1:] <= 0)
            if not changes.size:
                return None
            before, after = TIMES[changes[0]], TIMES[changes[0] + 1]
            return brentq(lambda time: float(np.real(history(time))), before, after, xtol=1e-300, disp=False)
    except (NameError, TypeError, ValueError, NotImplementedError):  # a function that NumPy does not have
        return None


def direction(rest: Rest, number: int) -> dict[sp.Symbol, sp.Expr]:
    """An arbitrary way to leave the rest point. Each odd number gives the opposite of the one before."""
    chance = random.Random(number // 2)
    steps = {}
    for variable in rest.state:
        size = sp.Rational(chance.randrange(10_000, 100_000), 10 ** chance.choice([5, 5, 5, 6, 8]))
        steps[variable] = (-1) ** number * chance.choice([-1, 1]) * size
    return steps


@dataclass
class Side:
    """The neighbourhood of the rest point in one direction. It notes in ``met`` each switch, and if it is at rest."""

    rest: Rest
    steps: dict[sp.Symbol, sp.Expr]
    met: dict[sp.Expr, bool] = field(default_factory=dict)

    def formula(self, node: sp.Basic) -> sp.Basic:
        """The expression without its kinks. Where symbols decide the side, it is a ``Piecewise`` of those alone."""
        if not node.args or not self.rest.moves(node):
            return node
        if isinstance(node, sp.Piecewise):
            return self._cases(node)
        arguments = [self.formula(argument) for argument in node.args]
        if isinstance(node, Relational):
            return node.func(self._level(arguments[0] - arguments[1]), 0)
        if isinstance(node, KINKS):
            return self._unkinked(node, arguments)
        return node.func(*arguments)

    def _cases(self, node: sp.Piecewise) -> sp.Expr:
        cases = []
        for value, condition in node.args:
            holds = self.formula(condition)
            if holds != sp.false:  # the formula of another case need not even exist here
                cases.append((self.formula(value), holds))
            if holds == sp.true:
                break
        return sp.Piecewise(*cases) if cases else sp.nan

    def _unkinked(self, node: sp.Expr, arguments: list[sp.Expr]) -> sp.Expr:
        x = arguments[0]
        match node:
            case sp.Abs() if x.has(sp.I):
                return sp.sqrt(sp.expand(x * x.xreplace({sp.I: -sp.I})))
            case sp.Abs():
                return self._either(x, x, -x)
            case sp.sign():
                return sp.S.Zero if x == 0 else self._either(x, 1, -1)
            case sp.Heaviside():
                return node.func(*arguments) if x == 0 else self._either(x, 1, 0)
            case sp.DiracDelta():
                return sp.nan if self._reaches(x) else sp.S.Zero
            case sp.SingularityFunction():
                _, start, power = arguments
                if power.is_negative:
                    return sp.nan if self._reaches(x - start) else sp.S.Zero
                return self._either(x - start, (x - start) ** power, 0)
            case sp.Max():
                return self._largest(arguments)
            case sp.Min():
                return -self._largest([-argument for argument in arguments])
            case sp.floor():
                return self._floor(x)
            case sp.ceiling():
                return -self._floor(-x)
            case sp.frac():
                return x - self._floor(x)
            case sp.Mod():
                return x - arguments[1] * self._floor(x / arguments[1])
            case sp.acot() if self._reaches(x):
                return self._either(x, sp.pi / 2, -sp.pi / 2) - sp.atan(x)
            case sp.atan2():
                return self._angle(*arguments)
            case sp.arg():
                return self._angle(sp.im(x), sp.re(x)) if x.has(sp.I) else self._either(x, 0, sp.pi)
        return node.func(*arguments)

    def _either(self, switch: sp.Expr, above: sp.Expr, below: sp.Expr) -> sp.Expr:
        return sp.Piecewise((above, self._level(switch) >= 0), (below, True))

    def _largest(self, rivals: list[sp.Expr]) -> sp.Expr:
        cases = []
        for i, rival in enumerate(rivals):
            beats_the_rest = sp.And(*(self._level(rival - other) >= 0 for other in rivals[i + 1 :]))
            cases.append((rival, beats_the_rest))
        return sp.Piecewise(*cases)

    def _floor(self, x: sp.Expr) -> sp.Expr:
        at_rest = x.xreplace(self.rest.state)
        if not self._reaches(sp.sin(sp.pi * x)):
            return sp.floor(at_rest)
        nearest = sp.floor(at_rest.xreplace(self.rest.numbers) + sp.S.Half)
        return self._either(x - nearest, nearest, nearest - 1)

    def _angle(self, y: sp.Expr, x: sp.Expr) -> sp.Expr:
        """``atan2`` jumps by a whole turn across the negative x axis."""
        if self._reaches(y) and not self._reaches(x):
            return sp.atan(y / x) + self._either(x, 0, self._either(y, sp.pi, -sp.pi))
        return sp.atan2(y, x)

    def _reaches(self, switch: sp.Expr) -> bool:
        if switch not in self.met:
            self.met[switch] = is_at_rest(switch, self.rest)
        return self.met[switch]

    def _level(self, switch: sp.Expr) -> sp.Expr:
        """Something with the sign that the switch has on this side, and which holds no position or speed."""
        rest = self.rest
        at_rest = switch.xreplace(rest.state)
        if self._reaches(switch):
            # The rise from rest is taken in fractions, since a float would lose so small a step.
            fractions = {
                number: sp.Rational(number) for number in sp.Tuple(switch, *rest.state.values()).atoms(sp.Float)
            }
            here = {x: value.xreplace(fractions) for x, value in rest.state.items()}
            there = {x: value + STEP * self.steps[x] for x, value in here.items()}
            exact = switch.xreplace(fractions)
            rise = value_of(exact.xreplace(there) - exact.xreplace(here), rest.numbers)
            return sp.S.Zero if rise.is_finite and abs(rise) < NOISE**1.5 else rise
        known = put_in(at_rest, rest.numbers)
        if known.free_symbols == {rest.time} and first_crossing(switch, rest, 0) is None:
            return value_of(known, {})
        return known
