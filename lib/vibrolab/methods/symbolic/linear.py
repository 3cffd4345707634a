"""The derivation itself: from smooth energies to ``M q̈ + C q̇ + K q = F``.

With L = kinetic − potential, Rayleigh's function D and the generalised forces Q, each coordinate obeys
``d/dt ∂L/∂q̇ − ∂L/∂q + ∂D/∂q̇ = Q``. To first order about an equilibrium, with subscripts for derivatives,

    M = L_q̇q̇      C = L_q̇q − L_qq̇ + Ṁ + D_q̇q̇ − Q_q̇      K = −L_qq + (L_q̇q)˙ + D_q̇q − Q_q

So the gyroscopic terms are the skew part of C, and the centrifugal ones come off K. The same holds about a steady
rotation, where the derivatives are taken at ``q = W t`` and ``q̇ = W``.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy.simplify.fu import TR8

from .machine import Machine
from .trials import Numbers
from .unspecified import with_slopes, without_slopes


@dataclass(frozen=True)
class Rest:
    """The state about which to linearise.

    Plain symbols stand for the positions and speeds: they are many times quicker to differentiate by than functions
    of time. ``numbers`` holds what is known of the constants. It serves to tell on which side of a switch they lie.
    """

    time: sp.Symbol
    positions: list[sp.Symbol]
    speeds: list[sp.Symbol]
    stands_for: dict[sp.Symbol, sp.Expr]
    state: dict[sp.Symbol, sp.Expr]
    numbers: Numbers = field(default_factory=dict)

    def moves(self, expression: sp.Basic) -> bool:
        """Whether the expression depends on a position or a speed."""
        return expression.has(*self.state)

    def plain(self, expression: sp.Basic) -> sp.Basic:
        symbols = {written: symbol for symbol, written in self.stands_for.items()}
        return with_slopes(expression.xreplace(symbols), list(self.state))

    def as_written(self, expression: sp.Basic) -> sp.Basic:
        return without_slopes(expression.xreplace(self.stands_for))


def rest_of(machine: Machine, numbers: Numbers) -> Rest:
    t = machine.time
    positions, speeds, stands_for, state = [], [], {}, {}
    for q in machine.coordinates:
        position, speed = sp.Dummy(q.name, real=True), sp.Dummy(f"{q.name}'", real=True)
        positions.append(position)
        speeds.append(speed)
        stands_for[position], stands_for[speed] = q, q.diff(t)
        state[position] = (machine.equilibrium or {}).get(q, sp.S.Zero)
        state[speed] = state[position].diff(t)
    return Rest(t, positions, speeds, stands_for, state, numbers)


@dataclass(frozen=True)
class Linear:
    """The linear form, with the momenta at rest and ``G``, their slopes by the positions."""

    M: sp.Matrix
    C: sp.Matrix
    K: sp.Matrix
    F: sp.Matrix
    G: sp.Matrix
    momenta: sp.Matrix

    @property
    def is_finite(self) -> bool:
        return all(is_finite(matrix) for matrix in (self.M, self.C, self.K, self.F))


def linearise(parts: sp.Tuple, rest: Rest) -> Linear:
    """Apply the formulas above to the energies and forces, which must be smooth at rest."""
    kinetic, potential, dissipation, *forces = parts
    t, q, v = rest.time, rest.positions, rest.speeds
    L = kinetic - potential
    steady = L.xreplace({speed: rest.state[speed] for speed in v})

    momenta = [L.diff(speed) for speed in v]
    drag = [dissipation.diff(speed) - force for speed, force in zip(v, forces)]
    restoring = [resistance - steady.diff(position) for position, resistance in zip(q, drag)]

    M = _slopes(momenta, v, rest)
    G = _slopes(momenta, q, rest)
    C = G - G.T + M.diff(t) + _slopes(drag, v, rest)
    K = G.diff(t) + _slopes(restoring, q, rest)
    momenta_at_rest = sp.Matrix(momenta).xreplace(rest.state)
    F = -momenta_at_rest.diff(t) - sp.Matrix(restoring).xreplace(rest.state)
    return Linear(M, C, K, F, G, momenta_at_rest)


def _slopes(terms: Sequence[sp.Expr], variables: Sequence[sp.Symbol], rest: Rest) -> sp.Matrix:
    """The derivative at rest of each term (a row) by each variable (a column)."""
    slopes = sp.zeros(len(terms), len(variables))
    for j, variable in enumerate(variables):
        # Putting the other variables at rest first leaves far less to differentiate.
        others = {other: value for other, value in rest.state.items() if other != variable}
        for i, term in enumerate(terms):
            slopes[i, j] = term.xreplace(others).diff(variable).xreplace(rest.state)
    return slopes


def is_finite(expression: sp.Basic) -> bool:
    return not expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo)


def tidy(entry: sp.Expr) -> sp.Expr:
    """Multiply out, and let sines and cosines cancel."""
    entry = sp.expand(entry)
    if entry.has(sp.sin) and entry.has(sp.cos):
        return sp.expand(sp.trigsimp(entry))
    return entry


def steadied(entry: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """Take the time out of an entry that only seems to turn with a rotor, as ``trigsimp`` does not always."""
    if not any(wave.has(t) for wave in entry.atoms(sp.sin, sp.cos)):
        return entry
    as_sums = sp.expand(TR8(sp.expand(TR8(entry))))  # products of waves become sums, in which like terms cancel
    return entry if as_sums.has(t) else as_sums
