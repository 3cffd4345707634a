"""The angles or the speeds from which a motion starts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import linalg

from ...models.constraints import as_array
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


def angles_at_start(model: Model, given: Any) -> np.ndarray:
    """A node with no inertia that is not named starts in balance. From 0 it would have to creep there, if damped."""
    angles = at_start(model, given, "angles")
    is_loose = (model.kinematics.inertia if isinstance(model, Driveline) else model.M.diagonal()) == 0
    if not isinstance(given, Mapping) or not is_loose.any():
        return angles
    is_loose[[position(model, where) for where in given]] = False
    motions = np.eye(len(angles))[:, is_loose]
    if isinstance(model, Driveline):
        kin = model.kinematics
        if kin.rigid_ties and is_loose.any():
            motions = motions @ linalg.null_space(as_array(kin.rigid_ties, len(angles)) @ motions)
        strains = np.sqrt(kin.stiffness)[:, None] * kin.span_matrix.toarray()
        return angles - motions @ np.linalg.lstsq(strains @ motions, strains @ angles)[0]
    return angles - motions @ np.linalg.lstsq(motions.T @ (model.K @ motions), motions.T @ (model.K @ angles))[0]


def _through_the_gears(driveline: Driveline, values: np.ndarray, is_given: np.ndarray, what: str) -> np.ndarray:
    """What is not given follows its gears."""
    ties = as_array(driveline.kinematics.rigid_ties, len(values))
    if not is_given.all():
        values[~is_given] = np.linalg.lstsq(ties[:, ~is_given], -ties @ values)[0]
        is_open = abs(linalg.null_space(ties[:, ~is_given])).max(axis=1, initial=0) > 1e-9
        guessed = np.flatnonzero(~is_given)[is_open & (abs(values[~is_given]) > 1e-9 * abs(values).max())]
        if len(guessed):
            names = " or ".join(repr(driveline.names[i]) for i in guessed)
            raise ModelError(f"A differential leaves these {what} open. Give that of {names} too.")
    sizes = abs(ties) @ abs(values)
    broken = np.flatnonzero(abs(ties @ values) > AGREEMENT * sizes + 1e-13 * sizes.max())
    if len(broken):
        names = " and ".join(repr(driveline.names[i]) for i in np.flatnonzero(ties[broken[0]]))
        raise ModelError(
            f"The {what} of {names} do not agree with the gears between them. Each is the inertia's own, at its own "
            f"speed. Give {what} as {{name: value}} with only one of them, and the others follow."
        )
    return values
