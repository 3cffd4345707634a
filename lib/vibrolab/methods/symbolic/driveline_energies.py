"""A driveline's own energies, ready for ``lagrange``."""

from dataclasses import dataclass

import sympy as sp

from ...models.constraints import Row
from ...models.driveline import Driveline, require_driveline, require_lumped, require_viscous


@dataclass(frozen=True, repr=False)
class Energies:
    """The arguments of ``lagrange``, and in ``values`` the number that each symbol stands for."""

    coordinates: list[sp.Expr]
    kinetic: sp.Expr
    potential: sp.Expr
    dissipation: sp.Expr
    values: dict[sp.Symbol, float]

    def __repr__(self) -> str:
        return f"T = {self.kinetic}\nV = {self.potential}\nD = {self.dissipation}"

    def _repr_latex_(self) -> str:
        from sympy.physics.vector import vlatex

        energies = {"T": self.kinetic, "V": self.potential, "D": self.dissipation}
        rows = r" \\ ".join(f"{letter} &= {vlatex(energy)}" for letter, energy in energies.items() if energy != 0)
        return rf"$\displaystyle \begin{{aligned}} {rows} \end{{aligned}}$"


def energies(driveline: Driveline) -> Energies:
    """The kinetic and potential energy and the dissipation function, in the coordinates of ``driveline.system()``.

    The symbols ``I_1``, ``I_2``, … are the inertias in order, and ``k_1``, ``c_1``, … belong to the shafts in order.

    Examples
    --------
    >>> from vibrolab import chain
    >>> energies(chain([2, 3], [50])).potential
    k_1*(q_1(t) - q_2(t))**2/2
    """
    require_driveline(driveline)
    require_lumped(driveline, "Writing down the energies")
    require_viscous(driveline, "A dissipation function")
    kin = driveline.kinematics
    t = sp.Symbol("t")
    coordinates = [sp.Function(f"q_{i + 1}")(t) for i in range(kin.size)]
    speeds = [q.diff(t) for q in coordinates]

    kinetic, inertias = _half_squares("I", kin.inertia.tolist(), kin.angles, speeds)
    potential, stiffnesses = _half_squares("k", kin.stiffness.tolist(), kin.twists, coordinates)
    dissipation, dampings = _half_squares("c", kin.damping.tolist(), kin.twists, speeds)
    return Energies(coordinates, kinetic, potential, dissipation, inertias | stiffnesses | dampings)


def _half_squares(
    letter: str, sizes: list[float], rows: list[Row], variables: list[sp.Expr]
) -> tuple[sp.Expr, dict[sp.Symbol, float]]:
    """The sum of ½·size·motion² over the parts, with a symbol for each size that is not zero; and their values."""
    terms = []
    values: dict[sp.Symbol, float] = {}
    for number, (size, row) in enumerate(zip(sizes, rows), start=1):
        if not size or not row:
            continue
        symbol = sp.Symbol(f"{letter}_{number}", positive=True)
        motion = sp.Add(*(exact(share) * variables[i] for i, share in row.items()))
        terms.append(symbol * motion**2 / 2)
        values[symbol] = size
    return sp.Add(*terms), values


def exact(number: float) -> sp.Rational:
    """The fraction that a float was probably meant to be: 1/3 for 0.3333333333333333."""
    simple = sp.Rational(float(number)).limit_denominator(10_000)
    if abs(simple - number) <= 4e-16 * abs(number):
        return simple
    return sp.Rational(repr(float(number)))
