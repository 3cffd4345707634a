"""The two drivelines that a pair of lists describes: the chain and the ring."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .driveline import Driveline
from .errors import ModelError, pair
from .parts import GROUND, Shaft


def chain(inertias: Sequence[float], stiffnesses: Sequence[float], *, ground: Sequence[float] = (0, 0)) -> Driveline:
    """Inertias ``I1``, ``I2``, … in a row, or masses. ``ground`` is the stiffness to the ground at either end.

    Examples
    --------
    >>> chain([1, 2], [50], ground=(30, 0)).parts
    ('I1', 'I2', 'ground-I1', 'I1-I2')
    """
    named, shafts = _in_a_row(inertias, stiffnesses, closed=False)
    first, last = pair(ground, "ground (the stiffness at either end)")
    before = Shaft(GROUND, "I1", first)
    after = Shaft(f"I{len(named)}", GROUND, last)
    if before.stiffness:
        shafts.insert(0, before)
    if after.stiffness:
        shafts.append(after)
    return Driveline(named, shafts)


def ring(inertias: Sequence[float], stiffnesses: Sequence[float]) -> Driveline:
    """Inertias ``I1``, ``I2``, … in a closed loop. The last shaft joins the last inertia to the first."""
    return Driveline(*_in_a_row(inertias, stiffnesses, closed=True))


def _in_a_row(inertias: Any, stiffnesses: Any, *, closed: bool) -> tuple[dict[str, float], list[Shaft]]:
    try:
        inertias, stiffnesses = _as_list(inertias), _as_list(stiffnesses)
    except TypeError:
        raise ModelError(
            "Give the inertias and the stiffnesses as two lists of numbers. For one mass on a spring, write "
            "chain([m], [], ground=(k, 0)) or System(M=m, K=k)."
        ) from None
    names = [f"I{i + 1}" for i in range(len(inertias))]
    ends = list(zip(names, names[1:]))
    if closed and names:
        ends.append((names[-1], names[0]))
    if len(ends) != len(stiffnesses):
        kind = "ring" if closed else "chain"
        message = f"A {kind} of {len(names)} inertias needs {len(ends)} stiffnesses, not {len(stiffnesses)}."
        raise ModelError(message if closed else f"{message} {_ground_advice(stiffnesses, len(ends))}")
    return dict(zip(names, inertias)), [Shaft(a, b, k, name=f"{a}-{b}") for (a, b), k in zip(ends, stiffnesses)]


def _as_list(values: Any) -> list[Any]:
    """Plain floats are the quickest to check, so an array gives those."""
    if isinstance(values, np.ndarray) and values.ndim == 1:
        return values.tolist()
    return list(values)


def _ground_advice(stiffnesses: list[Any], needed: int) -> str:
    """Too many stiffnesses usually means that the springs to the walls are among them."""
    advice = "That list holds only those between neighbours. A spring to a wall goes in ground=(first end, last end)"
    shown = [str(k) for k in stiffnesses]
    if len(shown) == needed + 1 <= 8:
        return f"{advice}: if the first is one, write chain(…, [{', '.join(shown[1:])}], ground=({shown[0]}, 0))."
    if len(shown) == needed + 2 <= 8:
        return f"{advice}: write chain(…, [{', '.join(shown[1:-1])}], ground=({shown[0]}, {shown[-1]}))."
    return f"{advice}."
