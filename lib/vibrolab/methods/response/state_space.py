"""A damped model as first-order equations ``ẋ = A x + B f``, with the angles ``C x + D f``.

The states are built on the undamped modes: ``ω·η`` and ``η̇`` for each. Without damping A is then skew, the best
behaved matrix there is. A massless motion that a damper resists adds one state; one that no damper resists
follows its load at once, through D.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...models.driveline import Driveline, Model, require_lumped
from ...models.errors import ModelError
from ...models.system import System, dense
from ..spectrum import EPS, all_modes, modes, nullity

MOST_COORDINATES = 2000


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The first ``rigid`` states are rigid-body angles, on which nothing depends. ``omega`` is undamped."""

    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    D: np.ndarray
    omega: np.ndarray
    rigid: int
    damped: bool


def damping_between(model: Model, shapes: np.ndarray) -> np.ndarray:
    """``shapesᵀ·C·shapes``, for shapes with a row for each inertia."""
    if isinstance(model, System):
        return shapes.T @ (model.C @ shapes)
    twist = model.kinematics.span_matrix @ shapes
    return twist.T @ (model.kinematics.damping[:, None] * twist)


def state_space(model: Model, damping_ratio: float = 0) -> StateSpace:
    require_lumped(model, "A damped or forced motion")
    if len(model.names) > MOST_COORDINATES:
        raise ModelError(f"This needs every mode, and is limited to {MOST_COORDINATES} coordinates.")
    squares, shapes, massless = _basis(model)
    n, omega = len(squares), np.sqrt(abs(squares))
    both = np.hstack([shapes, massless])
    damping = damping_between(model, both)
    damping[range(n), range(n)] += 2 * damping_ratio * omega

    # Sort the massless motions, each of unit stiffness, into those that lag behind their load and those that do not.
    _, lags, turn = linalg.svd(damping[n:, n:])
    sizes = abs(massless).T @ (abs(model.C) @ abs(massless)) if isinstance(model, System) else lags
    rounding = 8 * EPS * sizes.max(initial=0)
    lagging = np.sum(lags > max(rounding, 1e-3 * EPS / (omega.max() or 1)))
    turn = linalg.block_diag(np.eye(n), turn.T)
    both, damping, kept = both @ turn, turn.T @ damping @ turn, n + lagging
    if (
        isinstance(model, System)
        and model.gyroscopic
        and abs(damping[kept:]).max(initial=0) > 1e-10 * abs(damping).max()
    ):
        raise ModelError("A gyroscopic term acts on a coordinate that has no mass. Give that coordinate a small mass.")
    prompt, both, damping = both[:, kept:], both[:, :kept], damping[:kept, :kept]

    # left·ẋ = right·x + load·f, for x = (scale·η, η̇, the lagging motions)
    scale = np.where(omega > 0, omega, 1)
    left, right = np.eye(n + kept), np.zeros((n + kept, n + kept))
    left[2 * n :, 2 * n :] = 0
    left[n:, 2 * n :] += damping[:, n:]
    right[:n, n : 2 * n], right[n : 2 * n, :n] = np.diag(scale), -np.diag(squares / scale)
    right[n:, n : 2 * n], right[2 * n :, 2 * n :] = -damping[:, :n], -np.eye(lagging)
    load = np.vstack([np.zeros(shapes.T.shape), both.T])
    A, B = np.linalg.solve(left, right), np.linalg.solve(left, load)
    C = np.hstack([shapes / scale, np.zeros(shapes.shape), both[:, n:]])
    return StateSpace(A, B, C, prompt @ prompt.T, omega, int(np.sum(omega == 0)), bool(damping.any()))


def _basis(model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ω² with the zeros first, the mass-normalised shapes, and the massless motions normalised to unit stiffness."""
    if isinstance(model, Driveline):
        known, kin = modes(model), model.kinematics
        free = kin.massless_motions.toarray()
        R = np.linalg.qr(np.sqrt(kin.stiffness)[:, None] * (kin.B @ free), mode="r")
        return known.omega**2, known.shapes, kin.T @ linalg.solve_triangular(R, free.T, trans="T").T
    if model.gyroscopic and nullity(model.K) is None and nullity(model.M) == 0:
        # Gyroscopic forces can hold a rotor steady where its stiffness is negative.
        squares, shapes = linalg.eigh(dense(model.K), dense(model.M))
        squares[abs(squares) <= 8 * EPS * abs(squares).max()] = 0
        order = np.argsort(abs(squares))
        return squares[order], shapes[:, order], np.zeros((len(squares), 0))
    omega, shapes, free = all_modes(model)
    R = linalg.cholesky(free.T @ (model.K @ free))
    return omega**2, shapes, linalg.solve_triangular(R, free.T, trans="T").T


def poles(space: StateSpace) -> np.ndarray:
    """The roots of ``det(Ms² + Cs + K)`` that are not zero, each conjugate pair whole. An unstable one is refused."""
    if not space.damped:
        return np.concatenate([1j * space.omega[space.rigid :], -1j * space.omega[space.rigid :]])
    roots = linalg.eigvals(space.A[space.rigid :, space.rigid :])
    rounding = 50 * EPS * abs(roots).max()
    if np.any(roots.real > rounding + 1e-7 * abs(roots)):
        raise ModelError(f"The model is unstable: a motion grows as exp({roots.real.max():.3g}·t). Check C and K.")
    roots = roots[abs(roots) > rounding] if space.rigid else roots
    return np.minimum(roots.real, 0) + 1j * roots.imag
