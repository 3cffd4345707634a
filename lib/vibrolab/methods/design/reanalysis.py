"""The modes of a slightly changed machine, estimated from those of the old one."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas
from scipy.sparse.linalg import splu

from ...models.driveline import Driveline, Model, require_lumped
from ...models.errors import ModelError, positive, unknown
from ...models.system import Matrix, System
from ..spectrum import EPS, Modes, all_modes, census, count_below, require_no_gyroscopic

METHODS = ("least-squares", "weighted", "rayleigh", "projection")


def reanalyse(modes: Modes, modified_model: Model, *, method: str = "projection") -> Modes:
    """Estimate the same modes after a change of inertias and stiffnesses. ``confirm`` tells whether to trust it.

    "least-squares"
        Gromyko and Gromyko's formulas. With ``P = K⁻¹``, ``A = (ΔP·M + P·ΔM)q`` and ``B = P·M·q``, take
        ``λ = −AᵀB / BᵀB``. The new ω² is ``ω²(1 + λ)``, and the new shape lies along ``A + B``.
    "weighted"
        The same with ``λ = −AᵀMB / BᵀMB``, which makes it right to first order for any M.
    "rayleigh"
        Each old shape's Rayleigh quotient with the new matrices. It needs no K⁻¹.
    "projection"
        The best combinations of all the old shapes. It follows close and double frequencies as they split.

    Examples
    --------
    >>> from vibrolab import chain, modes
    >>> reanalyse(modes(chain([2, 2], [100])), chain([2, 2], [121])).omega.round(9).tolist()
    [0.0, 11.0]
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    _require_same_parts(modes, modified_model)
    if not len(modes.omega):
        return Modes(modes.omega, modes.shapes, modified_model, modes.index)
    if method in ("least-squares", "weighted"):
        squares, shapes = _by_flexibility(modes, modified_model, method)
        shapes = shapes / np.sqrt(np.sum(shapes * _times_mass(modified_model, shapes), axis=0))
    else:
        M, K = _projected(modes, modified_model)
        if method == "rayleigh":
            squares, shapes = K.diagonal() / M.diagonal(), modes.shapes / np.sqrt(M.diagonal())
        else:
            omega, mixture, _ = all_modes(System(M=M, K=K))
            mixture = mixture * np.sign(mixture[abs(mixture).argmax(axis=0), range(len(omega))])
            squares, shapes = omega**2, modes.shapes @ mixture
    order = np.argsort(squares, kind="stable")
    return Modes(np.sqrt(squares[order]), shapes[:, order], modified_model, modes.index)


def confirm(estimate: Modes, *, within: float = 0.01) -> np.ndarray:
    """For each estimated frequency, whether the true one is within that fraction of it: a proof by two sign counts.

    Examples
    --------
    >>> from vibrolab import chain, modes
    >>> old = modes(chain([1, 1, 1], [1, 1]))
    >>> confirm(reanalyse(old, chain([1, 1, 1], [1, 4]), method="rayleigh")).tolist()
    [True, False, False]
    """
    within = positive(within, "within")
    low, high = count_below(estimate.model, np.outer([max(0, 1 - within), 1 + within], estimate.omega))
    return np.where(
        estimate.omega > 0,
        (low <= estimate.index) & (estimate.index < high),
        estimate.index < census(estimate.model)[0],
    )


def twists(driveline: Driveline, angles: np.ndarray) -> np.ndarray:
    """Each shaft's twist, from the inertias' angles. A twist that is only the rounding of its two ends is zero."""
    spans = driveline.kinematics.span_matrix
    twist = spans @ angles
    return np.where(abs(twist) > 8 * EPS * (abs(spans) @ abs(angles)), twist, 0)


def _times_mass(model: Model, shapes: np.ndarray) -> np.ndarray:
    return model.kinematics.inertia[:, None] * shapes if isinstance(model, Driveline) else _times(model.M, shapes)


def _times(A: Matrix, shapes: np.ndarray) -> np.ndarray:
    """``A @ shapes``. NumPy and SciPy each keep their own threads, which get in each other's way; this uses SciPy's."""
    return A @ shapes if sparse.issparse(A) else blas.dgemm(1.0, A.T, shapes)


def _projected(modes: Modes, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """The new M and K as the old shapes see them."""
    shapes, rigid = modes.shapes, np.flatnonzero(modes.omega == 0)
    M = shapes.T @ _times_mass(model, shapes)
    if isinstance(model, Driveline):
        twist = twists(model, shapes)
        K = twist.T @ (model.kinematics.stiffness[:, None] * twist)
        if model.kinematics.rigid_count == census(modes.model)[0]:
            K[rigid] = K[:, rigid] = 0
    else:
        K = shapes.T @ _times(model.K, shapes)
        if len(rigid):
            rounding = 8 * EPS * np.sqrt(len(shapes)) * abs(model.K.diagonal()) @ shapes[:, rigid] ** 2
            if np.any(K.diagonal()[rigid] > rounding):  # the change holds some rigid motions, perhaps not all
                squares, mixture = np.linalg.eigh(K[np.ix_(rigid, rigid)])
                free = np.zeros((len(K), np.sum(abs(squares) <= rounding.sum())))
                free[rigid] = mixture[:, abs(squares) <= rounding.sum()]
                without = np.eye(len(K)) - free @ free.T
                K = without @ K @ without
            else:
                still = rigid[abs(K.diagonal()[rigid]) <= rounding]
                K[still] = K[:, still] = 0
    if K.diagonal().min() < 0:
        raise ModelError("The modified K gives a mode a negative stiffness: that equilibrium is unstable.")
    if np.linalg.eigvalsh(M)[0] <= 1e-12 * M.diagonal().max():
        raise ModelError(
            "The change takes all the mass out of a mode, so it is no small change. Solve anew with modes()."
        )
    return (M + M.T) / 2, (K + K.T) / 2


def _by_flexibility(modes: Modes, modified: Model, method: str) -> tuple[np.ndarray, np.ndarray]:
    old, q = modes.model, modes.shapes
    if census(old)[0] or census(modified)[0]:
        raise ModelError(f'"{method}" needs K⁻¹, and a free machine has none. Use method="projection" or "rayleigh".')
    inertial = _times_mass(old, q)
    B, from_mass = np.hsplit(_deflection(old, np.hstack([inertial, _times_mass(modified, q) - inertial])), 2)
    A = _deflection(modified, inertial) - B + from_mass
    weighted = _times_mass(old, B) if method == "weighted" else B
    change = -np.sum(A * weighted, axis=0) / np.sum(B * weighted, axis=0)
    if np.any(change <= -1):
        raise ModelError(f'"{method}" gives a negative ω²: the change is too large for it. Use method="projection".')
    return modes.omega**2 * (1 + change), A + B


def _deflection(model: Model, load: np.ndarray) -> np.ndarray:
    """``K⁻¹·load``. A driveline's shaft torques are unknowns beside its angles, so no stiffnesses are added up."""
    if isinstance(model, System):
        return splu(model.K.tocsc()).solve(load) if sparse.issparse(model.K) else np.linalg.solve(model.K, load)
    kin = model.kinematics
    B = kin.B[np.flatnonzero(kin.stiffness)]
    mixed = sparse.block_array(
        [[None, B.T], [B, sparse.diags_array(-1 / kin.stiffness[kin.stiffness > 0])]], format="csc"
    )
    return kin.T @ splu(mixed).solve(np.vstack([kin.T.T @ load, np.zeros((B.shape[0], load.shape[1]))]))[: kin.size]


def _require_same_parts(modes: Modes, new: Model) -> None:
    if not isinstance(modes, Modes):
        raise ModelError("Reanalysis starts from the old machine's modes: pass vibrolab.modes(model) first.")
    old = modes.model
    for model in (old, new):
        require_lumped(model, "Reanalysis")
    if isinstance(old, System) and isinstance(new, System):
        require_no_gyroscopic(new)
        same = len(old.names) == len(new.names) and (old.names == new.names or set(old.names) != set(new.names))
    elif isinstance(old, Driveline) and isinstance(new, Driveline):
        layouts = [
            (d.names, {s.name: {s.start, s.end} for s in d.shafts}, d.gears, d.differentials) for d in (old, new)
        ]
        same = layouts[0] == layouts[1]
    else:
        same = False
    if not same:
        raise ModelError(
            "The modified model's parts do not match those of the modes. Only the values of inertias and stiffnesses "
            "may change, as with driveline.scaled(); for another layout, solve anew with modes()."
        )
