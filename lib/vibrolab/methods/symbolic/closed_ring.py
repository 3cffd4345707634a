"""Mikulik, Devoino and Devoino's own route through the ring of four inertias, in SymPy.

The twists are x₁ = φ₁ − φ₂, x₂ = φ₂ − φ₃, x₃ = φ₃ − φ₄ and x₄ = φ₁ − φ₄, and the stiffnesses c₁₂, c₂₃, c₃₄, c₁₄.
A torque ``(mass, amplitude, q)`` is ``amplitude·sin(qt)`` on that mass, counted from 0.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...models.errors import ModelError, positive
from .driveline_energies import exact

__all__ = ["determinant", "images", "motion", "omega", "p", "partial_fractions", "t", "twist_matrix"]

omega, p, t = sp.symbols("omega p t")
TWISTS = sp.Matrix([[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [1, 0, 0, -1]])
Torques = Sequence[tuple[int, Any, Any]]


def twist_matrix(inertias: Sequence[Any], stiffnesses: Sequence[Any]) -> sp.Matrix:
    """A in ``ẍ + A x = f``: divide each equation of motion by its inertia, and subtract neighbours."""
    loading = _loading(inertias)
    springs = sp.diag(*_four(stiffnesses, "stiffness"))
    return (loading * TWISTS.T * springs).expand()


def determinant(inertias: Sequence[Any], stiffnesses: Sequence[Any]) -> sp.Expr:
    """The frequency determinant ``det(A − ω²)``. One root is zero, because x₄ = x₁ + x₂ + x₃.

    Examples
    --------
    >>> sp.factor(determinant([1, 1, 1, 1], [1, 1, 1, 1]))
    omega**2*(omega - 2)*(omega + 2)*(omega**2 - 2)**2
    """
    A = twist_matrix(inertias, stiffnesses)
    polynomial = (A - omega**2 * sp.eye(4)).det("berkowitz")
    return sp.collect(sp.expand(polynomial), omega)


def images(inertias: Sequence[Any], stiffnesses: Sequence[Any], torques: Torques) -> sp.Matrix:
    """The Laplace–Carson images of the twists, by Cramer's rule. The image of sin qt is ``qp/(p² + q²)``."""
    A = twist_matrix(inertias, stiffnesses) + p**2 * sp.eye(4)
    transfer = (A.adjugate("berkowitz") * _loading(inertias) / A.det("berkowitz")).applyfunc(sp.cancel)
    twists = sp.zeros(4, 1)
    for mass, amplitude, q in _checked(torques):
        twists += transfer[:, mass] * amplitude * q * p / (p**2 + q**2)
    return twists


def partial_fractions(inertias: Sequence[float], stiffnesses: Sequence[float]) -> dict[sp.Expr, sp.Matrix]:
    """``{ωᵢ: Rᵢ}`` such that twist j per torque on mass i is ``Σ Rᵢ[j, i] / (p² + ωᵢ²)``. It needs numbers.

    The zero root has no term: no torque can make the twists disagree round the loop.
    """
    A = twist_matrix(inertias, stiffnesses)
    if A.free_symbols:
        raise ModelError("The roots need numbers for the inertias and stiffnesses, not symbols.")
    # Each distinct root once: the residue at a root of a matrix with a full set of modes is Sylvester's product.
    polynomial = A.charpoly().sqf_part()
    squares = [root if root.is_Rational else root.evalf(40) for root in polynomial.real_roots()]
    fractions = {}
    for square in squares[1:]:  # the first is the zero root
        residue = _loading(inertias)
        for other in squares:
            if other != square:
                residue = (A - other * sp.eye(4)) * residue / (square - other)
        fractions[sp.sqrt(square)] = residue
    return fractions


def motion(inertias: Sequence[float], stiffnesses: Sequence[float], torques: Torques) -> sp.Matrix:
    """The four twists as functions of ``t``, from rest. Each fraction has the original
    ``(ω sin qt − q sin ωt) / (ω(ω² − q²))``, or its limit at q = ω.
    """
    twists = sp.zeros(4, 1)
    for w, residue in partial_fractions(inertias, stiffnesses).items():
        for mass, amplitude, q in _checked(torques):
            if q.is_number and abs(w - q) < 1e-12 * w:
                original = (sp.sin(w * t) - w * t * sp.cos(w * t)) / (2 * w**2)
            else:
                original = (w * sp.sin(q * t) - q * sp.sin(w * t)) / (w * (w**2 - q**2))
            twists += residue[:, mass] * amplitude * original
    return twists.expand()


def _loading(inertias: Sequence[Any]) -> sp.Matrix:
    """From the torques to f."""
    return TWISTS * sp.diag(*(1 / I for I in _four(inertias, "inertia")))


def _four(values: Sequence[Any], what: str) -> list[sp.Expr]:
    if len(values) != 4:
        raise ModelError(f"The paper's ring has four of each part, not {len(values)}. Use vibrolab.ring for others.")
    sizes = []
    for value in values:
        is_symbolic = bool(getattr(value, "free_symbols", None))
        sizes.append(value if is_symbolic else exact(positive(value, f"Each {what}")))
    return sizes


def _checked(torques: Torques) -> list[tuple[int, sp.Expr, sp.Expr]]:
    for torque in torques:
        if len(torque) != 3 or torque[0] not in range(4):
            raise ModelError("Give each torque as (mass, amplitude, q), with the mass counted from 0 to 3.")
    return [(mass, _expression(amplitude), _expression(q)) for mass, amplitude, q in torques]


def _expression(value: Any) -> sp.Expr:
    return value if isinstance(value, sp.Expr) else exact(value)
