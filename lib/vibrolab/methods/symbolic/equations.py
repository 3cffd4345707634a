"""From energies to ``M q̈ + C q̇ + K q = F``, by Lagrange's equations.

The steps are in files of their own: ``machine`` checks the input, ``kinks`` makes it smooth or refuses it, ``linear``
derives the matrices, ``balance`` tests the equilibrium, and ``values`` puts in the numbers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from ...models.system import System
from .balance import require_balance, require_real_equilibrium, split_loads
from .kinks import needs_second_look, not_finite, smoothed
from .linear import Rest, linearise, rest_of, steadied, tidy
from .machine import Machine, checked_machine
from .trials import Numbers
from .unspecified import without_slopes
from .values import as_arrays, checked_numbers, require_formulas


@dataclass(frozen=True, repr=False)
class Equations:
    """The SymPy matrices ``M``, ``C``, ``K`` and ``F`` of small motions away from an equilibrium."""

    coordinates: tuple[sp.Expr, ...]
    M: sp.Matrix
    C: sp.Matrix
    K: sp.Matrix
    F: sp.Matrix
    _machine: Machine
    _static: sp.Matrix = field(compare=False)  # the load that vanished in trials, and must vanish with numbers too
    _rest: Rest = field(compare=False)
    _switches: set[sp.Expr] = field(compare=False)

    @cached_property
    def full(self) -> sp.Matrix:
        """The equations before they are linearised: a column of expressions, each equal to zero."""
        machine, t = self._machine, self._machine.time
        L = machine.kinetic - machine.potential
        rows = []
        for q, force in zip(self.coordinates, machine.forces):
            speed = q.diff(t)
            rows.append(tidy(L.diff(speed).diff(t) - L.diff(q) + machine.dissipation.diff(speed) - force))
        return sp.Matrix(rows)

    def system(self, values: Mapping[Any, float] | None = None) -> System:
        """The numerical ``System``, given ``{symbol: number}`` for every symbol in M, C and K.

        A value for a name that is nowhere in the energies, forces or equilibrium is refused if it was meant to count:
        a name that SymPy reads as a constant, such as ``E``, a coordinate, or any name while a number is missing.
        One that is only spare gets a warning. Numbers are refused if they break a symbol's assumptions (but 0 may
        switch a positive one off), if the equilibrium does not exist or does not balance with them, or if they bring
        a kink to the equilibrium.
        """
        machine, t = self._machine, self._machine.time
        require_formulas(sp.Tuple(self.M, self.C, self.K), t)
        numbers = checked_numbers(values or {}, machine, sp.Tuple(self.M, self.C, self.K).free_symbols)
        constants = {symbol: number for symbol, number in numbers.items() if symbol != t}
        require_real_equilibrium(machine, constants)

        equations = self
        if constants and needs_second_look(self._switches, replace(self._rest, numbers=constants)):
            equations = _derive(machine, constants)
        M, C, K = as_arrays(sp.Tuple(equations.M, equations.C, equations.K), t, numbers)
        require_balance(equations._static, equations.K, machine, constants)
        return System(M=M, C=C, K=K, names=[str(q.func) for q in self.coordinates])

    def _shown(self) -> dict[str, sp.Matrix]:
        """M and K always, C and F unless they are zero."""
        matrices = {"M": self.M, "C": self.C, "K": self.K, "F": self.F}
        return {letter: matrix for letter, matrix in matrices.items() if letter in "MK" or any(matrix)}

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
    there. Left out, it is zero, and a static load there goes to F. A steady rotation is ``{phi: W * t}``.

    An unspecified function, such as a potential ``V(q)``, leaves its derivatives in the result. A static load that
    holds one cannot be judged, so the equilibrium is then taken on trust.

    A term with a kink or a jump at the equilibrium, such as a slack rope or dry friction at a standstill, has no
    linear form and is refused. A stop behind a gap, friction at a steady speed and the drag ``v * Abs(v)`` have one.
    Also refused is whatever only looks like a coordinate or like the time, such as ``Symbol("q")`` beside ``q(t)``.

    Examples
    --------
    >>> t, m, g, l = sp.symbols("t m g l")
    >>> angle = sp.Function("theta")(t)
    >>> lagrange([angle], m * l**2 * angle.diff(t) ** 2 / 2, -m * g * l * sp.cos(angle), equilibrium={angle: sp.pi})
    M = [[l**2*m]]
    K = [[-g*l*m]]

    A fan, driven at the steady speed W against the drag of the air:

    >>> J, c, W = sp.symbols("J c W", positive=True)
    >>> speed = angle.diff(t)
    >>> lagrange([angle], J * speed**2 / 2, 0, forces=[c * W**2 - c * speed * abs(speed)], equilibrium={angle: W * t})
    M = [[J]]
    C = [[2*W*c]]
    K = [[0]]
    """
    machine = checked_machine(coordinates, kinetic, potential, dissipation, forces, equilibrium)
    require_real_equilibrium(machine, {})
    return _derive(machine, {})


def _derive(machine: Machine, numbers: Numbers) -> Equations:
    rest = rest_of(machine, numbers)
    parts, switches = smoothed(rest.plain(machine.parts), rest)
    linear = linearise(parts, rest)
    if not linear.is_finite:
        raise not_finite(parts, rest)

    def finished(entry: sp.Expr) -> sp.Expr:
        return without_slopes(steadied(tidy(entry), machine.time))

    M, C, K, F = (matrix.applyfunc(finished) for matrix in (linear.M, linear.C, linear.K, linear.F))
    static = sp.zeros(F.rows, 1)
    if machine.equilibrium is not None:
        static, F = split_loads(F, machine)
        require_balance(static, K, machine, numbers)
    return Equations(machine.coordinates, M, C, K, F, machine, static, rest, switches)
