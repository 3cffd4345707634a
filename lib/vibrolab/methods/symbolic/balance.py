"""Whether the machine can stay at the equilibrium that it was given."""

import sympy as sp

from ...models.errors import ModelError
from .linear import is_finite
from .machine import Machine
from .trials import MODEST_TRIALS, Numbers, agree, put_in, trials_for, value_of
from .unspecified import unspecified_names


def require_real_equilibrium(machine: Machine, numbers: Numbers) -> None:
    for q, position in (machine.equilibrium or {}).items():
        if not _may_be_real(position, machine.time, numbers):
            when = " with these numbers" if numbers else ""
            raise ModelError(f"The equilibrium {q} = {position} does not exist{when}: it is not real and finite.")


def _may_be_real(position: sp.Expr, t: sp.Symbol, numbers: Numbers) -> bool:
    try:
        known = put_in(position, numbers)
    except (TypeError, ValueError, ZeroDivisionError):
        return False
    if not is_finite(known):
        return False
    if unspecified_names(known):
        return True
    if known.free_symbols - {t}:
        return not known.evalf().has(sp.I)
    real, imaginary = value_of(known, {}).as_real_imag()
    return bool(real.is_finite and abs(imaginary) <= 1e-12 * abs(real))


def split_loads(F: sp.Matrix, machine: Machine) -> tuple[sp.Matrix, sp.Matrix]:
    """The part of F that an equilibrium must not leave, and the part that shakes the machine about it."""
    t = machine.time
    turning = any(position.has(t) for position in (machine.equilibrium or {}).values())
    static, shaking = sp.zeros(F.rows, 1), sp.zeros(F.rows, 1)
    for i, (load, force) in enumerate(zip(F, machine.forces)):
        floats = sp.Tuple(force, machine.dissipation).atoms(sp.Float)
        rounding = 1e-14 * max([1, *map(abs, floats)])
        for term in sp.Add.make_args(load):
            # A spring that a steady rotation winds up leaves a load that grows with the time.
            grows = turning and term.is_polynomial(t)
            if term.has(t) and not grows:
                shaking[i] += term
                continue
            coefficient, _ = term.as_coeff_Mul()
            if not (coefficient.is_Float and abs(coefficient) <= rounding):
                static[i] += term
    return static, shaking


def require_balance(static: sp.Matrix, K: sp.Matrix, machine: Machine, numbers: Numbers) -> None:
    """Refuse a static load. One that holds an unspecified function cannot be judged, and is taken on trust."""
    for i, load in enumerate(static):
        if unspecified_names(load):
            continue
        if not any(_is_negligible(load, K[i, :], numbers, trial) for trial in trials_for(load, numbers)):
            when = " with these numbers" if numbers else ""
            raise ModelError(f"This is not an equilibrium{when}: a load of {load} is left on {machine.coordinates[i]}.")


def _is_negligible(load: sp.Expr, stiffnesses: sp.Matrix, numbers: Numbers, trial: int) -> bool:
    if agree(load, sp.S.Zero, numbers, trial):
        return True
    if not load.has(sp.Float) or trial >= MODEST_TRIALS:
        return False
    # An equilibrium in floats is a little off, and the springs turn that into a load.
    left = abs(value_of(load, numbers, trial))
    allowed = 1e-9 * sp.Add(*(abs(value_of(stiffness, numbers, trial)) for stiffness in stiffnesses)) + 1e-14
    return bool(left.is_finite and allowed.is_finite and left <= allowed)
