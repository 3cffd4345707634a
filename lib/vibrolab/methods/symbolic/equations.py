"""From energies to ``M q̈ + C q̇ + K q = F``, by Lagrange's equations.

With L = kinetic − potential, Rayleigh's function D and the generalised forces Q, each coordinate obeys
``d/dt ∂L/∂q̇ − ∂L/∂q + ∂D/∂q̇ = Q``. To first order about an equilibrium, with subscripts for derivatives,

    M = L_q̇q̇      C = L_q̇q − L_qq̇ + Ṁ + D_q̇q̇ − Q_q̇      K = −L_qq + (L_q̇q)˙ + D_q̇q − Q_q

So the gyroscopic terms are the skew part of C, and the centrifugal ones come off K.
"""

import random
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ...models.errors import ModelError, finite
from ...models.system import System


@dataclass(frozen=True, repr=False)
class Equations:
    """The SymPy matrices ``M``, ``C``, ``K`` and ``F`` of small motions away from an equilibrium."""

    coordinates: tuple[sp.Expr, ...]
    M: sp.Matrix
    C: sp.Matrix
    K: sp.Matrix
    F: sp.Matrix
    _given: tuple[sp.Expr, sp.Expr, sp.Matrix]  # L, D and Q

    @cached_property
    def full(self) -> sp.Matrix:
        """The equations before they are linearised: a column of expressions, each equal to zero."""
        L, D, Q = self._given
        t = self.coordinates[0].args[0]
        rows = [L.diff(q.diff(t)).diff(t) - L.diff(q) + D.diff(q.diff(t)) for q in self.coordinates]
        return (sp.Matrix(rows) - Q).applyfunc(_tidy)

    def system(self, values: Mapping[Any, float] | None = None) -> System:
        """The numerical ``System``, given ``{symbol: number}`` for every symbol in M, C and K."""
        given = {symbol: finite(value, f"The value of {symbol}") for symbol, value in (values or {}).items()}
        by_name = {str(symbol): value for symbol, value in given.items()}
        t = self.coordinates[0].args[0]
        matrices = [self.M, self.C, self.K]
        symbols = set().union(*(matrix.free_symbols for matrix in matrices))
        if t in symbols and str(t) not in by_name:
            raise ModelError(f"M, C or K changes with the time {t}, so there is no constant System.")
        if missing := sorted(str(symbol) for symbol in symbols if str(symbol) not in by_name):
            raise ModelError(f"No number was given for {', '.join(missing)}. Add to the values: {{symbol: number}}.")
        numbers = {symbol: sp.Float(given.get(symbol, by_name[str(symbol)]), 30) for symbol in symbols}
        try:
            M, C, K = (np.array(matrix.xreplace(numbers).evalf(20), dtype=float) for matrix in matrices)
        except (TypeError, ZeroDivisionError):
            raise ModelError(
                "M, C or K is not real and finite with these numbers. Does the equilibrium exist?"
            ) from None
        return System(M=M, C=C, K=K, names=[str(q.func) for q in self.coordinates])

    def _shown(self) -> dict[str, sp.Matrix]:
        return {letter: getattr(self, letter) for letter in "MCKF" if letter in "MK" or any(getattr(self, letter))}

    def __repr__(self) -> str:
        return "\n".join(f"{letter} = {matrix.tolist()}" for letter, matrix in self._shown().items())

    def _repr_latex_(self) -> str:
        rows = r" \\[2pt] ".join(f"{letter} &= {sp.latex(matrix)}" for letter, matrix in self._shown().items())
        return rf"$\displaystyle \begin{{aligned}} {rows} \end{{aligned}}$"


def lagrange(
    coordinates: Sequence[sp.Expr],
    kinetic: Any,
    potential: Any,
    dissipation: Any = 0,
    *,
    forces: Sequence[Any] | None = None,
    equilibrium: Mapping[sp.Expr, Any] | None = None,
) -> Equations:
    """Derive the linear equations of motion from the energies and Rayleigh's dissipation function.

    The coordinates are functions of time, such as SymPy's ``dynamicsymbols``; ``forces`` follow their order.
    ``equilibrium`` is ``{coordinate: value}``, zero where not given, and is refused if the machine cannot rest
    there. Left out, it is zero, and a static load there goes to F.

    Examples
    --------
    >>> t, m, g, l = sp.symbols("t m g l")
    >>> angle = sp.Function("theta")(t)
    >>> lagrange([angle], m * l**2 * angle.diff(t) ** 2 / 2, -m * g * l * sp.cos(angle), equilibrium={angle: sp.pi})
    M = [[l**2*m]]
    K = [[-g*l*m]]
    """
    coordinates = _checked(coordinates, equilibrium or {})
    t, size = coordinates[0].args[0], len(coordinates)
    forces = [0] * size if forces is None else forces
    if isinstance(forces, Mapping) or not isinstance(forces, Sized) or len(forces) != size:
        raise ModelError(f"Give the forces as a list of {size}, in the order of the coordinates.")
    given = (
        _expression(kinetic) - _expression(potential),
        _expression(dissipation),
        sp.Matrix([*map(_expression, forces)]),
    )

    # Plain symbols are many times quicker to differentiate by than functions of time.
    q, v = ([sp.Dummy(real=True) for _ in coordinates] for _ in "qv")
    plain = dict(zip(coordinates, q)) | {x.diff(t): speed for x, speed in zip(coordinates, v)}
    L, D, Q = (part.xreplace(plain) for part in given)
    if any(d.has(*q, *v) for part in (L, D, Q) for d in part.atoms(sp.Derivative)):
        raise ModelError("The energies and forces may hold the coordinates and their speeds, but no accelerations.")
    rest = dict.fromkeys(q + v, sp.S.Zero) | {plain[x]: _expression(at) for x, at in (equilibrium or {}).items()}

    def slopes(terms: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> sp.Matrix:
        # Putting the other variables at rest first leaves far less to differentiate.
        others = [{y: at for y, at in rest.items() if y != x} for x in variables]
        return sp.Matrix(
            [[f.xreplace(held).diff(x).xreplace(rest) for x, held in zip(variables, others)] for f in terms]
        )

    momenta = [L.diff(speed) for speed in v]
    standing = L.xreplace(dict.fromkeys(v, sp.S.Zero))
    drag = [D.diff(speed) - force for speed, force in zip(v, Q)]
    restoring = [resistance - standing.diff(x) for x, resistance in zip(q, drag)]
    M, G = slopes(momenta, v), slopes(momenta, q)
    C = G - G.T + M.diff(t) + slopes(drag, v)
    K = G.diff(t) + slopes(restoring, q)
    F = -sp.Matrix([p.xreplace(rest).diff(t) + r.xreplace(rest) for p, r in zip(momenta, restoring)])
    if any(matrix.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.DiracDelta) for matrix in (M, C, K, F)):
        raise ModelError("The energies are not smooth at this position, so they have no linear form there.")
    M, C, K, F = (matrix.applyfunc(_tidy) for matrix in (M, C, K, F))
    if equilibrium is not None:
        F = _without_static_load(F, K, coordinates)
    return Equations(coordinates, M, C, K, F, given)


def _checked(coordinates: Any, equilibrium: Mapping[sp.Expr, Any]) -> tuple[sp.Expr, ...]:
    coordinates = (coordinates,) if isinstance(coordinates, AppliedUndef | sp.Symbol) else tuple(coordinates)
    timed = all(isinstance(x, AppliedUndef) and len(x.args) == 1 and x.args[0].is_Symbol for x in coordinates)
    if not timed or len({x.args for x in coordinates}) != 1 or len(set(coordinates)) != len(coordinates):
        raise ModelError("The coordinates must be different functions of one time, such as dynamicsymbols('q1 q2').")
    for x in equilibrium.keys() - set(coordinates):
        raise ModelError(f"The equilibrium names {x}, which is not one of the coordinates {coordinates}.")
    return coordinates


def _expression(value: Any) -> sp.Expr:
    if isinstance(value, sp.MatrixBase) and value.shape == (1, 1):
        value = value[0]
    try:
        value = sp.sympify(value, strict=True)
    except sp.SympifyError:
        value = None
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        raise ModelError("Each energy, force and equilibrium value must be one number or SymPy expression.")
    return value.doit() if value.has(sp.Derivative) else value


def _tidy(entry: sp.Expr) -> sp.Expr:
    entry = sp.expand(entry)
    return sp.expand(sp.trigsimp(entry)) if entry.has(sp.sin) and entry.has(sp.cos) else entry


def _without_static_load(F: sp.Matrix, K: sp.Matrix, coordinates: Sequence[sp.Expr]) -> sp.Matrix:
    """The part of F that varies in time. What does not must vanish, which is tested with arbitrary numbers."""
    t = coordinates[0].args[0]
    loads = [load.as_independent(t, as_Add=True) for load in F]
    chance = random.Random(0)
    for i, (static, _) in enumerate(loads):
        unknowns = sp.ordered(K.free_symbols | static.free_symbols | K.atoms(AppliedUndef) | static.atoms(AppliedUndef))
        numbers = {x: sp.Rational(chance.randrange(500, 1500), -997 if x.is_negative else 997) for x in unknowns}
        left, *stiffness = (abs(entry.xreplace(numbers).evalf(40, chop=1e-100)) for entry in (static, *K[i, :]))
        allowed = 1e-9 * sum(stiffness) + 1e-14 if static.has(sp.Float) else 1e-30
        if static != 0 and (left <= allowed) != sp.true:
            raise ModelError(f"This is not an equilibrium: a load of {static} is left on {coordinates[i]}.")
    return sp.Matrix([varying for _, varying in loads])
