"""The angles or the speeds from which a motion starts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.driveline import Driveline, Model, position
from ...models.errors import ModelError, finite, finite_list

AGREEMENT = 1e-6  # geared inertias may disagree by so much, which is the rounding of a figure that was typed


def at_start(model: Model, given: Any, what: str) -> np.ndarray:
    """A value for each inertia, from None, a list, ``{where: value}`` or, for one inertia, a number."""
    count = len(model.names)
    values = np.zeros(count)
    if given is None:
        return values
    is_given = np.full(count, not isinstance(given, Mapping))
    if isinstance(given, Mapping):
        for where, value in given.items():
            values[position(model, where)] = finite(value, f"{what} at {where!r}")
            is_given[position(model, where)] = True
    else:
        values = finite_list([given] if np.isscalar(given) else given, what)
        if len(values) != count:
            raise ModelError(
                f"{what} needs a value for each of the {count} inertias, and has {len(values)}. "
                f"To give only some, write {what}={{{model.names[0]!r}: …}}."
            )
    if isinstance(model, Driveline) and model.kinematics.rigid_ties:
        return _through_the_gears(model, values, is_given, what)
    return values


def _through_the_gears(driveline: Driveline, values: np.ndarray, is_given: np.ndarray, what: str) -> np.ndarray:
    """What is not given follows its gears. Where a differential leaves a choice, it moves as little as it can."""
    ties = np.zeros((len(driveline.kinematics.rigid_ties), len(values)))
    for row, tie in zip(ties, driveline.kinematics.rigid_ties):
        row[list(tie)] = list(tie.values())
    values[~is_given] = np.linalg.lstsq(ties[:, ~is_given], -ties @ values)[0]
    sizes = abs(ties) @ abs(values)
    broken = np.flatnonzero(abs(ties @ values) > AGREEMENT * sizes + 1e-13 * sizes.max())
    if len(broken):
        names = " and ".join(repr(driveline.names[i]) for i in np.flatnonzero(ties[broken[0]]))
        raise ModelError(
            f"The {what} of {names} do not agree with the gears between them. Each is the inertia's own, at its own "
            f"speed. Give {what} as {{name: value}} with only one of them, and the others follow."
        )
    return values
