"""A machine as a block diagram: each inertia turns a torque into an angle, and each shaft feeds a twist back.

Closing all the loops gives ``H(s) = (Ms² + Cs + K)⁻¹``.
"""

from typing import Any

import numpy as np
import sympy as sp

from ...models.driveline import Driveline, Model, position, require_lumped
from ...models.errors import ModelError, whole
from ...models.system import dense
from .driveline_energies import exact

__all__ = ["close_loop", "coefficients", "inertia", "s", "shaft", "transfer_function"]

s = sp.Symbol("s")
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
    if start == end or max(whole(start, "start", least=0), whole(end or 0, "end", least=0)) >= H.rows:
        raise ModelError(f"start and end must be two different indices below {H.rows}; leave end out for the ground.")
    twist = sp.Matrix([(i == start) - (i == end) for i in range(H.rows)])
    moved, felt = H * twist, twist.T * H
    return (H - moved * felt * block / (1 + block * twist.dot(moved))).applyfunc(sp.cancel)  # the rule G/(1 + GF)


def transfer_function(model: Model, source: str | int, target: str | int) -> sp.Expr:
    """The angle at ``target`` per torque at ``source``, as an exact ratio of polynomials in ``s``.

    Examples
    --------
    >>> from vibrolab import chain
    >>> transfer_function(chain([1, 2], [6]), "I1", "I2")
    3/(s**4 + 9*s**2)
    """
    require_lumped(model, "A ratio of polynomials")
    ring, p = sp.ring([s], sp.QQ)  # exact polynomials, far quicker than general expressions

    def numbers(matrix: Any) -> np.ndarray:
        return np.frompyfunc(lambda x: ring(exact(x)), 1, 1)(dense(matrix))

    size = model.kinematics.size if isinstance(model, Driveline) else len(model.names)
    if size > MOST_COORDINATES:
        raise ModelError(f"A transfer function is limited to {MOST_COORDINATES} coordinates. Use harmonic_response.")
    unit = numbers(np.eye(size))
    if isinstance(model, Driveline):
        kin = model.kinematics
        angles, twists = numbers(kin.T), numbers(kin.B)
        loops = [(row, row * _each(I * p**2)) for row, I in zip(angles, numbers(kin.inertia))]
        loops += [
            (row, row * _each(k + c * p)) for row, k, c in zip(twists, numbers(kin.stiffness), numbers(kin.damping))
        ]
        loops += [(row, -row) for row in unit]
    else:
        angles, Z = unit, numbers(model.M) * _each(p**2) + numbers(model.C) * _each(p) + numbers(model.K)
        loops = list(zip(unit, Z - unit))
    # A massless node has no block of its own. So every coordinate starts on a unit spring, which a loop takes away.
    # The rule of close_loop is applied to H = top/bottom; the old bottom then divides out exactly.
    top, bottom = unit, ring.one
    for acts, senses in loops:
        moved, felt = top @ acts, senses @ top
        closed = bottom + senses @ moved
        if not closed:
            raise ModelError("Some motion meets neither mass, damping nor stiffness. Remove it, or hold it.")
        top, bottom = (top * _each(closed) - np.outer(moved, felt)) // _each(bottom), closed
    return sp.cancel(
        (angles[position(model, target)] @ top @ angles[position(model, source)]).as_expr() / bottom.as_expr()
    )


def _each(polynomial: Any) -> np.ndarray:
    """Wrap a polynomial, so that NumPy applies it to each entry and does not look inside it."""
    return np.array([polynomial], dtype=object)


def coefficients(H: sp.Expr) -> tuple[np.ndarray, np.ndarray]:
    """The numerator's and denominator's coefficients, highest power first, for ``scipy.signal`` or python-control."""
    if left := sorted(map(str, sp.sympify(H, strict=True).free_symbols - {s})):
        raise ModelError(f"No number was given for {', '.join(left)}. Use H.subs({{symbol: number}}) first.")
    top, bottom = (sp.Poly(part, s) for part in sp.fraction(sp.cancel(H)))
    numerator, denominator = (
        np.array([c / bottom.LC() for c in part.all_coeffs()], dtype=float) for part in (top, bottom)
    )
    return numerator, denominator
