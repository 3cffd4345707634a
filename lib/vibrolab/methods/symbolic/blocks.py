"""A machine as a block diagram: each inertia turns a torque into an angle, and each shaft feeds a twist back.

Closing all the loops gives ``H(s) = (Ms² + Cs + K)⁻¹``.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ...models.driveline import Driveline, Model, position, require_lumped, require_viscous
from ...models.errors import ModelError, whole
from ...models.system import System, dense
from .driveline_energies import exact

__all__ = ["close_loop", "coefficients", "inertia", "s", "shaft", "transfer_function"]

s = sp.Symbol("s")
_RING, _S = sp.ring([s], sp.QQ)  # exact polynomials in s, far quicker than general expressions
MOST_COORDINATES = 16  # past this a polynomial's coefficients say nothing in floats


def inertia(I: Any) -> sp.Expr:
    """The block from the torque on an inertia to its angle."""
    return 1 / (I * s**2)


def shaft(k: Any, c: Any = 0) -> sp.Expr:
    """The block from a shaft's twist to its torque."""
    return k + c * s


def close_loop(H: Any, block: Any, start: int = 0, end: int | None = None) -> Any:
    """Feed the twist between two inertias (or one and the ground) back through ``block``.

    H is one block, or the matrix from every torque to every angle, such as ``sympy.diag`` of the inertias' blocks.

    Examples
    --------
    >>> I, k, c = sp.symbols("I k c")
    >>> close_loop(inertia(I), shaft(k, c))
    1/(I*s**2 + c*s + k)
    """
    if not isinstance(H, sp.MatrixBase):
        return close_loop(sp.Matrix([H]), block, start, end)[0]
    misplaced = ModelError(f"start and end must be two different indices below {H.rows}; leave end out for the ground.")
    if start == end:
        raise misplaced
    first = whole(start, "start", least=0)
    second = whole(end or 0, "end", least=0)
    if max(first, second) >= H.rows:
        raise misplaced

    twist = sp.zeros(H.rows, 1)
    twist[first] = 1
    if end is not None:
        twist[second] = -1
    moved = H * twist  # the angles that a pair of torques across the block causes
    felt = twist.T * H  # the twist that each torque causes
    closed = H - moved * felt * block / (1 + block * twist.dot(moved))  # the rule G/(1 + GF)
    return closed.applyfunc(sp.cancel)


def transfer_function(model: Model, source: str | int, target: str | int) -> sp.Expr:
    """The angle at ``target`` per torque at ``source``, as an exact ratio of polynomials in ``s``.

    Examples
    --------
    >>> from vibrolab import chain
    >>> transfer_function(chain([1, 2], [6]), "I1", "I2")
    3/(s**4 + 9*s**2)
    """
    require_lumped(model, "A ratio of polynomials")
    require_viscous(model, "A ratio of polynomials")
    size = model.kinematics.size if isinstance(model, Driveline) else len(model.names)
    if size > MOST_COORDINATES:
        raise ModelError(f"A transfer function is limited to {MOST_COORDINATES} coordinates. Use harmonic_response.")

    # A massless node has no block of its own. So every coordinate starts on a unit spring, which a loop takes away.
    unit = _polynomials(np.eye(size))
    if isinstance(model, Driveline):
        angles = _polynomials(model.kinematics.T)
        loops = _loops_of_parts(model, angles, unit)
    else:
        angles = unit
        loops = _loops_of_rows(model, unit)

    # The rule of close_loop is applied to H = top/bottom; the old bottom then divides out exactly.
    top, bottom = unit, _RING.one
    for loop in loops:
        moved = top @ loop.acts
        felt = loop.senses @ top
        closed = bottom + loop.senses @ moved
        if not closed:
            raise ModelError("Some motion meets neither mass, damping nor stiffness. Remove it, or hold it.")
        top = (top * _each(closed) - np.outer(moved, felt)) // _each(bottom)
        bottom = closed

    numerator = angles[position(model, target)] @ top @ angles[position(model, source)]
    return sp.cancel(numerator.as_expr() / bottom.as_expr())


@dataclass(frozen=True)
class _Loop:
    """A feedback: ``senses`` turns the coordinates into one torque, and ``acts`` shares that out among them."""

    acts: np.ndarray
    senses: np.ndarray


def _loops_of_parts(driveline: Driveline, angles: np.ndarray, unit: np.ndarray) -> list[_Loop]:
    """A loop for each inertia, one for each shaft, and one to take away each unit spring."""
    kin = driveline.kinematics
    loops = []
    for angle, I in zip(angles, _polynomials(kin.inertia)):
        loops.append(_Loop(angle, angle * _each(I * _S**2)))
    for twist, k, c in zip(_polynomials(kin.B), _polynomials(kin.stiffness), _polynomials(kin.damping)):
        loops.append(_Loop(twist, twist * _each(k + c * _S)))
    for coordinate in unit:
        loops.append(_Loop(coordinate, -coordinate))
    return loops


def _loops_of_rows(system: System, unit: np.ndarray) -> list[_Loop]:
    """A loop for each row of the dynamic stiffness, less its unit spring."""
    M, C, K = (_polynomials(matrix) for matrix in (system.M, system.C, system.K))
    dynamic_stiffness = M * _each(_S**2) + C * _each(_S) + K
    return [_Loop(coordinate, row - coordinate) for coordinate, row in zip(unit, dynamic_stiffness)]


def _polynomials(numbers: Any) -> np.ndarray:
    """Each entry of an array as an exact, constant polynomial."""
    convert = np.frompyfunc(lambda number: _RING(exact(number)), 1, 1)
    return convert(dense(numbers))


def _each(polynomial: Any) -> np.ndarray:
    """Wrap a polynomial, so that NumPy applies it to each entry and does not look inside it."""
    return np.array([polynomial], dtype=object)


def coefficients(H: sp.Expr) -> tuple[np.ndarray, np.ndarray]:
    """The numerator's and denominator's coefficients, highest power first, for ``scipy.signal`` or python-control."""
    left = sp.sympify(H, strict=True).free_symbols - {s}
    if left:
        names = ", ".join(sorted(map(str, left)))
        raise ModelError(f"No number was given for {names}. Use H.subs({{symbol: number}}) first.")
    top, bottom = (sp.Poly(part, s) for part in sp.fraction(sp.cancel(H)))
    leading = bottom.LC()
    numerator = np.array([c / leading for c in top.all_coeffs()], dtype=float)
    denominator = np.array([c / leading for c in bottom.all_coeffs()], dtype=float)
    return numerator, denominator
