"""The modes of a slightly changed machine, estimated from those of the old one.

A small change hardly alters the shapes, and Rayleigh's quotient forgives a small error in a shape. So the old shapes,
put into the new K and M, give the new frequencies to first order in the change.
"""

import numpy as np

from ...models.driveline import Driveline, Model, require_lumped
from ...models.errors import ModelError, positive, unknown
from ...models.system import System
from ..spectrum import Modes, count_below, way_for
from ..spectrum import modes as solved_modes

METHODS = ("least-squares", "weighted", "rayleigh", "projection")


def reanalyse(modes: Modes, modified_model: Model, *, method: str = "projection") -> Modes:
    """Estimate the same modes after a change of inertias and stiffnesses. ``confirm`` tells whether to trust it.

    "projection"
        The Rayleigh–Ritz method: the best mixtures of all the old shapes. It follows close and double frequencies
        as they split.
    "rayleigh"
        Each old shape's Rayleigh quotient with the new matrices.
    "least-squares"
        Gromyko and Gromyko's formulas, kept for comparison: they are right to first order only for equal inertias.
        With q for an old shape and ``P = K⁻¹``, take ``A = (ΔP·M + P·ΔM)q`` and ``B = P·M·q``. The λ that makes
        ``A + λB`` least is ``−AᵀB / BᵀB``. The new ω² is ``ω²(1 + λ)``, and the new shape lies along ``A + B``.
    "weighted"
        The same with ``λ = −AᵀMB / BᵀMB``, which makes it right to first order for any M.

    The estimates come in ascending order, even where the change has made two of them swap places.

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
    if method == "projection":
        squares, shapes = _by_projection(modes, modified_model)
    elif method == "rayleigh":
        squares, shapes = _by_rayleighs_quotient(modes, modified_model)
    else:
        squares, shapes = _by_flexibility(modes, modified_model, method)
    order = np.argsort(squares, kind="stable")
    return Modes(np.sqrt(squares[order]), shapes[:, order], modified_model, modes.index)


def _by_rayleighs_quotient(old: Modes, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """ω² is each shape's own stiffness over its own mass."""
    M, K = _seen_by_old_shapes(old, model)
    return K.diagonal() / M.diagonal(), old.shapes / np.sqrt(M.diagonal())


def _by_projection(old: Modes, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """The Rayleigh–Ritz method: a small system, whose coordinates are the amounts of the old shapes."""
    M, K = _seen_by_old_shapes(old, model)
    small = solved_modes(System(M=M, K=K))
    amounts = small.shapes
    # Turn each new shape the same way as the old one that it has most of.
    largest = amounts[abs(amounts).argmax(axis=0), np.arange(amounts.shape[1])]
    return small.omega**2, old.shapes @ (amounts * np.sign(largest))


def _seen_by_old_shapes(old: Modes, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """``ΦᵀMΦ`` and ``ΦᵀKΦ``, with the old shapes as the columns of Φ and the new model's M and K.

    Those two products are the method. What follows them guards against rounding, and against too large a change.
    """
    way = way_for(model)
    M = old.shapes.T @ way.mass_times(old.shapes)
    K = way.modal_stiffness(old.shapes)
    rigid = np.flatnonzero(old.omega == 0)
    if len(rigid):
        K = _keeping_free_motions_free(K, rigid, rounding=way.stiffness_rounding(old.shapes[:, rigid]).sum())
    if K.diagonal().min() < 0:
        raise ModelError("The modified K gives a mode a negative stiffness: that equilibrium is unstable.")
    if np.linalg.eigvalsh(M)[0] <= 1e-12 * M.diagonal().max():
        raise ModelError(
            "The change takes all the mass out of a mode, so it is no small change. Solve anew with modes()."
        )
    return (M + M.T) / 2, (K + K.T) / 2


def _keeping_free_motions_free(K: np.ndarray, rigid: np.ndarray, rounding: float) -> np.ndarray:
    """A rigid motion whose stiffness is only rounding error gets none at all, so that its frequency stays 0."""
    stiffnesses, motions = np.linalg.eigh(K[np.ix_(rigid, rigid)])
    is_free = abs(stiffnesses) <= rounding
    if is_free.all():
        K = K.copy()
        K[rigid, :] = 0
        K[:, rigid] = 0
        return K
    # The change has tied some of the rigid motions down. Take out only the mixtures of them that are still free.
    free = np.zeros((len(K), is_free.sum()))
    free[rigid] = motions[:, is_free]
    without_free = np.eye(len(K)) - free @ free.T
    return without_free @ K @ without_free


def _by_flexibility(old: Modes, model: Model, method: str) -> tuple[np.ndarray, np.ndarray]:
    """Gromyko and Gromyko's formulas, in their letters. ``P·load`` is a static deflection, so no P is ever formed."""
    before, after = way_for(old.model), way_for(model)
    if before.rigid or after.rigid:
        raise ModelError(f'"{method}" needs K⁻¹, and a free machine has none. Use method="projection" or "rayleigh".')
    Mq = before.mass_times(old.shapes)
    B = before.deflection(Mq)  # P·M·q
    from_stiffness = after.deflection(Mq) - B  # ΔP·M·q
    from_mass = before.deflection(after.mass_times(old.shapes) - Mq)  # P·ΔM·q
    A = from_stiffness + from_mass

    weights = before.mass_times(B) if method == "weighted" else B
    change = -np.sum(A * weights, axis=0) / np.sum(B * weights, axis=0)  # λ, for each mode
    if np.any(change <= -1):
        raise ModelError(f'"{method}" gives a negative ω²: the change is too large for it. Use method="projection".')
    shapes = A + B
    modal_masses = np.sum(shapes * after.mass_times(shapes), axis=0)
    return old.omega**2 * (1 + change), shapes / np.sqrt(modal_masses)


def confirm(estimate: Modes, *, within: float = 0.01) -> np.ndarray:
    """For each estimated frequency, whether the true one is within that fraction of it: a proof by sign counts.

    Examples
    --------
    >>> from vibrolab import chain, modes
    >>> old = modes(chain([1, 1, 1], [1, 1]))
    >>> confirm(reanalyse(old, chain([1, 1, 1], [1, 4]), method="rayleigh")).tolist()
    [True, False, False]
    """
    if not isinstance(estimate, Modes):
        raise ModelError("confirm takes an estimate: pass the result of vibrolab.reanalyse(modes, modified_model).")
    within = positive(within, "within")
    low = estimate.omega * max(0, 1 - within)
    high = estimate.omega * (1 + within)
    confirmed, unsettled = _settled_by_shapes(estimate, low, high)  # all are unsettled, but for large dense matrices
    if unsettled.any():
        # Mode n is in its band if at most n frequencies lie below the bottom, and more than n below the top.
        n = estimate.index[unsettled]
        below_low, below_high = count_below(estimate.model, [low[unsettled], high[unsettled]])
        is_in_band = (below_low <= n) & (n < below_high)
        is_rigid = n < way_for(estimate.model).rigid
        confirmed[unsettled] = np.where(estimate.omega[unsettled] == 0, is_rigid, is_in_band)
    return confirmed


def _settled_by_shapes(estimate: Modes, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which modes are confirmed without counts of their own, and which still need those.

    This short cut is for large dense matrices only, and ``spectrum/enclosure.py`` explains it.
    """
    least, greatest = way_for(estimate.model).bounds(estimate.index, estimate.omega, estimate.shapes)
    is_zero = estimate.omega == 0
    confirmed = np.where(is_zero, greatest == 0, (low <= least) & (greatest < high))
    refuted = np.where(is_zero, least > 0, (greatest < low) | (high <= least))
    return confirmed, ~confirmed & ~refuted


def _require_same_parts(old: Modes, model: Model) -> None:
    if not isinstance(old, Modes):
        raise ModelError("Reanalysis starts from the old machine's modes: pass vibrolab.modes(model) first.")
    require_lumped(old.model, "Reanalysis")
    require_lumped(model, "Reanalysis")
    if not _have_one_layout(old.model, model):
        raise ModelError(
            "The modified model's parts do not match those of the modes. Only the values of inertias and stiffnesses "
            "may change, as with driveline.scaled(); for another layout, solve anew with modes()."
        )


def _have_one_layout(old: Model, new: Model) -> bool:
    if isinstance(old, Driveline) and isinstance(new, Driveline):
        return _layout(old) == _layout(new)
    # Matrices may have other names for their coordinates, but the same names in another order are a mistake.
    is_shuffled = old.names != new.names and set(old.names) == set(new.names)
    return type(old) is type(new) and len(old.names) == len(new.names) and not is_shuffled


def _layout(driveline: Driveline) -> tuple:
    ends = {shaft.name: {shaft.start, shaft.end} for shaft in driveline.shafts}
    return driveline.names, ends, driveline.gears, driveline.differentials
