"""Steady vibration under harmonic torques: ``(K − ω²M + iωC) q = F``."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from ...models.display import Shown, Table
from ...models.driveline import Driveline, Model, position, require_driveline, require_lumped
from ...models.errors import ModelError, non_negative, non_negative_array
from ...models.system import System
from ..spectrum import EPS, count_below, modes, scaled
from .state_space import damping_between

ADVICE = "Add a damper, give a damping_ratio such as 0.02, or drive it at another frequency."


class Dynamics:
    """The matrix ``A₀ + iωA₁ − ω²A₂`` of a model. ``angles`` picks the inertias' angles out of its unknowns.

    A driveline's elastic shaft torques are unknowns too, after its coordinates. No stiffnesses are then added
    together, and the torque in a nearly rigid shaft is not the difference of two nearly equal angles.
    """

    def __init__(self, model: Model, damping_ratio: float = 0) -> None:
        require_lumped(model, "A forced response")
        if isinstance(model, System):
            self.A = [sparse.csr_array(matrix) for matrix in (model.K, model.C, model.M)]
            self.angles, mass = sparse.eye_array(len(model.names), format="csr"), self.A[2]
        else:
            kin = model.kinematics
            springs = np.flatnonzero(kin.stiffness)
            size, B = kin.size + len(springs), kin.B.copy()
            B.resize(len(model.shafts), size)
            self.angles, mass = kin.T.copy(), sparse.diags_array(kin.inertia)
            self.angles.resize(len(kin.inertia), size)
            torques = sparse.eye_array(len(springs), size, k=kin.size, format="csr")
            twisting = torques.T @ B[springs]
            self.A = [
                twisting + twisting.T - torques.T @ (torques / kin.stiffness[springs, None]),
                B.T @ (B * kin.damping[:, None]),
                self.angles.T @ mass @ self.angles,
            ]
        if non_negative(damping_ratio, "damping_ratio"):
            known = modes(model)
            momenta = self.angles.T @ (mass @ known.shapes)
            self.A[1] = self.A[1] + sparse.csr_array(momenta * (2 * damping_ratio * known.omega) @ momenta.T)

    def batches(self, omega: np.ndarray) -> Iterator[np.ndarray]:
        step = max(1, 200_000 // sum(matrix.nnz for matrix in self.A))
        return (omega[i : i + step] for i in range(0, len(omega), step))

    def solve(self, omega: np.ndarray, load: np.ndarray, *, transposed: bool = False) -> np.ndarray:
        """The unknowns, a row for each ω. Many frequencies go into one block-diagonal matrix, to be solved at once."""
        rows = [np.zeros((0, len(load)), complex)]
        for batch in self.batches(omega):
            factors = (np.ones(len(batch)), 1j * batch, -(batch**2))
            Z: Any = sum(sparse.kron(sparse.diags_array(f), A, "csc") for f, A in zip(factors, self.A))
            Z, loads = (Z.T if transposed else Z).tocsc().astype(complex), np.tile(load, len(batch)).astype(complex)
            # With each unknown measured by its own term, pivoting sees which shafts are stiff at this frequency.
            size = sum(np.outer(abs(f), abs(A.diagonal())) for f, A in zip(factors, self.A)).ravel()  # type: ignore[union-attr]
            size = np.where(size > 0, size, abs(Z).power(2) @ (1 / np.where(size > 0, size, np.inf)))
            scale = np.where(size > 0, size, 1) ** -0.5
            Z, loads = scaled(Z, scale).tocsc(), loads * scale
            try:
                lu = splu(Z)
            except RuntimeError:
                raise ModelError(f"The model is driven exactly at an undamped resonance. {ADVICE}") from None
            x, magnitudes = lu.solve(loads), abs(Z)
            for _ in range(6):  # refinement makes the tiny amplitudes right too
                residual = loads - Z @ x
                if np.all(abs(residual) <= 8 * EPS * (magnitudes @ abs(x) + abs(loads))):
                    break
                x += lu.solve(residual)
            rows.append((x * scale).reshape(len(batch), -1))
        return np.vstack(rows)


def harmonic_response(
    model: Model, loads: Mapping[Any, complex], omega: ArrayLike, *, damping_ratio: float = 0
) -> np.ndarray:
    """The complex amplitude of every inertia under ``{where: amplitude}``, with a row for each ω in rad/s.

    ``where`` is an inertia's name or index, and a complex amplitude carries a phase. ``damping_ratio`` gives
    every elastic mode that much damping, on top of the model's own dampers.

    Examples
    --------
    >>> harmonic_response(System(M=[[1]], C=[[2]], K=[[25]]), {0: 10}, [0, 5]).round(9).tolist()
    [[(0.4+0j)], [-1j]]
    """
    dynamics, omega, unknowns = _steady(model, loads, omega, damping_ratio)
    return (unknowns @ dynamics.angles.T).reshape(*omega.shape, len(model.names))


@dataclass(frozen=True, eq=False, repr=False)
class ShaftTorques(Shown):
    """The complex ``torque`` in N·m, spring and damper together, with a row for each ω and a column for each shaft.

    ``stress`` maps each shaft whose geometry is known to its shear stress amplitude at the surface, in Pa.
    """

    omega: np.ndarray
    shafts: tuple[str, ...]
    torque: np.ndarray
    stress: dict[str, np.ndarray]

    def tables(self) -> list[Table]:
        size = abs(self.torque).reshape(-1, len(self.shafts))
        rows = [
            (
                name,
                torque.max(),
                self.omega.flat[torque.argmax()],
                self.stress[name].max() / 1e6 if name in self.stress else "",
            )
            for name, torque in zip(self.shafts, size.T)
        ]
        return [Table(["Shaft", "Greatest torque [N·m]", "At ω [rad/s]", "Stress [MPa]"], rows)]


def shaft_torques(
    driveline: Driveline, loads: Mapping[Any, complex], omega: ArrayLike, *, damping_ratio: float = 0
) -> ShaftTorques:
    """The vibratory torque in each shaft, at that shaft's own speed, under the loads of ``harmonic_response``.

    It is that of the shaft's spring and its own damper. ``damping_ratio`` belongs to no shaft: it limits the motion,
    but adds no damper's torque. For the force through an isolator, give the ``Shaft`` its ``damping``.
    """
    require_driveline(driveline)
    _, omega, unknowns = _steady(driveline, loads, omega, damping_ratio)
    kin, springs = driveline.kinematics, driveline.kinematics.stiffness > 0
    twist = unknowns[:, : kin.size] @ kin.B.T
    twist[:, springs] = unknowns[:, kin.size :] / kin.stiffness[springs]
    torque = (twist * (kin.stiffness + 1j * omega.reshape(-1, 1) * kin.damping)).reshape(*omega.shape, -1)
    stress = {
        shaft.name: abs(twist[:, j]).reshape(omega.shape)
        * shaft.stiffness
        * tube.outer_diameter
        / 2
        / tube.polar_moment
        for j, shaft in enumerate(driveline.shafts)
        if (tube := shaft.tube)
    }
    return ShaftTorques(omega, tuple(shaft.name for shaft in driveline.shafts), torque, stress)


def _steady(
    model: Model, loads: Any, omega: ArrayLike, damping_ratio: float
) -> tuple[Dynamics, np.ndarray, np.ndarray]:
    dynamics, omega = Dynamics(model, damping_ratio), non_negative_array(omega, "omega (rad/s)")
    if not isinstance(loads, Mapping):
        raise ModelError("Give the loads as {where: amplitude}, with an inertia's name or index for where.")
    load = np.zeros(len(model.names), complex)
    for where, amplitude in loads.items():
        if not isinstance(amplitude, Number) or not np.isfinite(complex(amplitude)):  # type: ignore[call-overload]
            raise ModelError(f"The amplitude at {where!r} must be a finite number, not {amplitude!r}.")
        load[position(model, where)] += amplitude
    if not (isinstance(model, System) and model.gyroscopic):
        _refuse_resonance(model, omega.ravel(), damping_ratio)
    return dynamics, omega, dynamics.solve(omega.ravel(), dynamics.angles.T @ load)


def _refuse_resonance(model: Model, omega: np.ndarray, damping_ratio: float) -> None:
    if np.any(omega == 0) and count_below(model, 1e-300):
        raise ModelError("A free machine has no steady response at omega = 0: it speeds up. Start above zero.")
    if damping_ratio:
        return
    bands = np.outer(np.unique(omega[omega > 0]), [1 - 1e-14, 1 + 1e-14])
    below = count_below(model, bands)
    for low, high in bands[below[:, 1] > below[:, 0]]:
        shapes = modes(model, between=(low, high)).shapes
        if abs(np.linalg.eigvalsh(damping_between(model, shapes))).min() <= EPS * high:
            raise ModelError(
                f"The model is driven exactly at resonance, {high:.6g} rad/s, in a mode that nothing damps: "
                f"the amplitude grows without limit. {ADVICE}"
            )
