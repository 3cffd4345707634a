"""What ``lagrange`` was given, checked once, where it enters."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...models.errors import ModelError


@dataclass(frozen=True)
class Machine:
    """The arguments of ``lagrange`` as SymPy expressions, and every symbol that was written in them."""

    coordinates: tuple[sp.Expr, ...]
    kinetic: sp.Expr
    potential: sp.Expr
    dissipation: sp.Expr
    forces: tuple[sp.Expr, ...]
    equilibrium: dict[sp.Expr, sp.Expr] | None
    symbols: frozenset[sp.Symbol]

    @property
    def time(self) -> sp.Symbol:
        return self.coordinates[0].args[0]

    @property
    def parts(self) -> sp.Tuple:
        """The kinetic and potential energy, the dissipation function, and then each force."""
        return sp.Tuple(self.kinetic, self.potential, self.dissipation, *self.forces)


def checked_machine(
    coordinates: Any, kinetic: Any, potential: Any, dissipation: Any, forces: Any, equilibrium: Any
) -> Machine:
    coordinates = _coordinates(coordinates)
    energies = [_expression(energy) for energy in (kinetic, potential, dissipation)]
    forces = _forces(forces, len(coordinates))
    positions = _positions(equilibrium, coordinates)

    # Read before derivatives are worked out: T.subs(q1, 0) still holds the inertia of q1, and may be given its number.
    written = sp.Tuple(*energies, *forces, *positions.values())
    _refuse_look_alikes(written, coordinates)

    kinetic, potential, dissipation = (_worked_out(energy, coordinates) for energy in energies)
    forces = tuple(_worked_out(force, coordinates) for force in forces)
    positions = {q: _worked_out(position, coordinates) for q, position in positions.items()}
    _refuse_other_moments(sp.Tuple(kinetic, potential, dissipation, *forces), coordinates)

    stated = None if equilibrium is None else positions
    return Machine(coordinates, kinetic, potential, dissipation, forces, stated, frozenset(written.free_symbols))


def _coordinates(given: Any) -> tuple[sp.Expr, ...]:
    coordinates = (given,) if isinstance(given, AppliedUndef | sp.Symbol) else tuple(given)
    if all(isinstance(q, AppliedUndef) and len(q.args) == 1 and q.args[0].is_Symbol for q in coordinates):
        times = {q.args[0] for q in coordinates}
        names = {q.name for q in coordinates}
        if len(times) == 1 and len(names) == len(coordinates):
            return coordinates
    raise ModelError("The coordinates must be different functions of one time, such as dynamicsymbols('q1 q2').")


def _forces(given: Any, size: int) -> list[sp.Expr]:
    if given is None:
        return [sp.S.Zero] * size
    if isinstance(given, Mapping) or not isinstance(given, Sized) or len(given) != size:
        raise ModelError(f"Give the forces as a list of {size}, in the order of the coordinates.")
    return [_expression(force) for force in given]  # type: ignore[attr-defined]


def _positions(equilibrium: Any, coordinates: tuple[sp.Expr, ...]) -> dict[sp.Expr, sp.Expr]:
    if equilibrium is None:
        return {}
    if not isinstance(equilibrium, Mapping):
        raise ModelError("Give the equilibrium as {coordinate: value}.")
    positions = {}
    for q, value in equilibrium.items():
        if isinstance(q, sp.Derivative) and q.expr in coordinates:
            raise ModelError(
                f"The equilibrium takes positions, not the speed {q}. "
                f"For a steady speed W, write equilibrium={{{q.expr.name}: W*{q.expr.args[0]}}}."
            )
        if q not in coordinates:
            if isinstance(q, sp.Expr):
                _refuse_look_alikes(q, coordinates)
            raise ModelError(f"The equilibrium names {q}, which is not one of the coordinates {coordinates}.")
        position = _expression(value)
        if position.has(*coordinates):
            raise ModelError(
                f"The equilibrium of {q} is given as {position}, which holds a coordinate. "
                "Write it with constants and the time alone."
            )
        positions[q] = position
    return positions


def _expression(value: Any) -> sp.Expr:
    if isinstance(value, sp.MatrixBase) and value.shape == (1, 1):
        value = value[0]
    try:
        value = sp.sympify(value, strict=True)
    except sp.SympifyError:
        value = None
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        raise ModelError("Each energy, force and equilibrium value must be one number or SymPy expression.")
    return value


def _worked_out(expression: sp.Expr, coordinates: tuple[sp.Expr, ...]) -> sp.Expr:
    if not expression.has(sp.Derivative):
        return expression
    # SymPy takes a coordinate for complex, and so writes the derivative of Abs(q) with re(q) and im(q).
    real = {}
    for part in expression.atoms(sp.re, sp.im):
        inside = part.args[0]
        if inside in coordinates or (isinstance(inside, sp.Derivative) and inside.expr in coordinates):
            real[part] = inside if isinstance(part, sp.re) else sp.S.Zero
    return expression.xreplace(real).doit()


def _refuse_look_alikes(written: sp.Basic, coordinates: tuple[sp.Expr, ...]) -> None:
    """Refuse what prints like a coordinate or like the time, but which SymPy would hold constant."""
    t = coordinates[0].args[0]
    by_name = {q.name: q for q in coordinates} | {str(q): q for q in coordinates}

    symbols = set(written.free_symbols)
    for derivative in written.atoms(sp.Derivative):
        symbols.update(derivative.variables)
    for symbol in sp.ordered(symbols):
        if not isinstance(symbol, sp.Symbol) or symbol == t:
            continue
        if symbol.name == t.name:
            raise ModelError(
                f"There are two symbols named {t.name}, made with different assumptions, and only one is the time of "
                f"the coordinates. Use that one throughout: {t.name} = {coordinates[0].name}.args[0]."
            )
        if symbol.name in by_name:
            raise ModelError(
                f"The symbol {symbol.name} looks like the coordinate {by_name[symbol.name]}, but is a constant. "
                "Use the coordinate itself, or give the constant another name."
            )

    for function in sp.ordered(written.atoms(AppliedUndef)):
        if function in coordinates or function.name not in by_name:
            continue
        q = by_name[function.name]
        if function.args == q.args:
            raise ModelError(
                f"There are two functions named {q}, made with different assumptions, and only one is the coordinate. "
                "Use that one throughout."
            )
        raise ModelError(
            f"{function} looks like the coordinate {q}, but has another argument. "
            "M, C and K can hold neither a delay nor a second time."
        )


def _refuse_other_moments(parts: sp.Tuple, coordinates: tuple[sp.Expr, ...]) -> None:
    """Refuse what depends on more than the positions and speeds of the present moment."""
    t = coordinates[0].args[0]
    allowed = "The energies and forces may hold the coordinates and their speeds"
    for term in sp.ordered(parts.atoms(sp.Integral, sp.Sum, sp.Subs)):
        if t in term.variables and term.args[0].has(*coordinates):
            raise ModelError(f"{allowed}, but not {term}, which depends on the motion at other times.")
    speeds = {q.diff(t) for q in coordinates}
    for derivative in sp.ordered(parts.atoms(sp.Derivative) - speeds):
        if t in derivative.variables and derivative.has(*coordinates):
            raise ModelError(f"{allowed}, but no accelerations or other rates, such as {derivative}.")
