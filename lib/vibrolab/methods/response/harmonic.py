"""Steady vibration under harmonic torques: ``(K − ω²M + iωC) q = F``."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...models.display import Shown, Table
from ...models.driveline import Driveline, Model, position, require_driveline
from ...models.errors import ModelError, non_negative_array
from ...models.parts import stress_per_torque
from ...models.system import times
from .choice import mechanism_of
from .from_parts import complex_stiffness
from .steady import Steady, require_steady_state


def harmonic_response(
    model: Model, loads: Mapping[Any, complex], omega: ArrayLike, *, damping_ratio: float = 0
) -> np.ndarray:
    """The complex amplitude of every inertia under ``{where: amplitude}``, with a row for each ω in rad/s.

    ``where`` is an inertia's name or index, and a complex amplitude carries a phase. ``damping_ratio`` gives
    every elastic mode that much damping, on top of the model's own dampers. A model in which some motion grows
    has no steady state, and is refused.

    Examples
    --------
    >>> from vibrolab import System
    >>> harmonic_response(System(M=[[1]], C=[[2]], K=[[25]]), {0: 10}, [0, 5]).round(9).tolist()
    [[(0.4+0j)], [-1j]]
    """
    steady = Steady(mechanism_of(model, damping_ratio))
    omega = non_negative_array(omega, "omega (rad/s)")
    load = load_vector(model, loads)
    require_steady_state(steady.mechanism, omega.ravel())
    angles = steady.motion(omega.ravel(), load).angles
    return angles.reshape(*omega.shape, len(model.names))


def load_vector(model: Model, loads: Mapping[Any, complex]) -> np.ndarray:
    if not isinstance(loads, Mapping):
        raise ModelError("Give the loads as {where: amplitude}, with an inertia's name or index for where.")
    load = np.zeros(len(model.names), complex)
    for where, amplitude in loads.items():
        if not isinstance(amplitude, Number) or not np.isfinite(complex(amplitude)):
            raise ModelError(f"The amplitude at {where!r} must be a finite number, not {amplitude!r}.")
        load[position(model, where)] += amplitude
    return load


@dataclass(frozen=True, eq=False, repr=False)
class ShaftTorques(Shown):
    """The complex ``torque`` in N·m, spring and damping together, with a row for each ω and a column for each shaft.

    ``stress`` maps each shaft whose diameter is known to the shear stress of its twist, at the surface, in Pa.
    """

    omega: np.ndarray
    shafts: tuple[str, ...]
    torque: np.ndarray
    stress: dict[str, np.ndarray]

    def tables(self) -> list[Table]:
        rows = []
        for j, name in enumerate(self.shafts):
            size = abs(self.torque[..., j])
            stress = self.stress[name].max() / 1e6 if name in self.stress else ""
            rows.append((name, size.max(), self.omega.flat[size.argmax()], stress))
        return [Table(["Shaft", "Greatest torque [N·m]", "At ω [rad/s]", "Stress [MPa]"], rows)]


def shaft_torques(
    driveline: Driveline, loads: Mapping[Any, complex], omega: ArrayLike, *, damping_ratio: float = 0
) -> ShaftTorques:
    """The vibratory torque in each shaft, at that shaft's own speed, under the loads of ``harmonic_response``.

    It is that of the shaft's spring with its loss factor, its own damper and its share of the ``damping_ratio``, so
    that the torques on every inertia balance. The ratio acts in the springs: in a mode of frequency ωₙ it makes each
    stiffness ``k·(1 + 2iζω/ωₙ)``.
    """
    require_driveline(driveline)
    steady = Steady(mechanism_of(driveline, damping_ratio))
    omega = non_negative_array(omega, "omega (rad/s)")
    load = load_vector(driveline, loads)
    require_steady_state(steady.mechanism, omega.ravel())
    torque, in_spring = torques_under(driveline, steady, load[None], omega.ravel())
    stress = {}
    for j, shaft in enumerate(driveline.shafts):
        if stress_per_torque(shaft):
            stress[shaft.name] = stress_per_torque(shaft) * abs(in_spring[0, :, j]).reshape(omega.shape)
    names = tuple(shaft.name for shaft in driveline.shafts)
    return ShaftTorques(omega, names, torque.reshape(*omega.shape, len(names)), stress)


class Torques(NamedTuple):
    """Complex torques, by load, ω and shaft: the ``whole``, and the spring's part."""

    whole: np.ndarray
    in_spring: np.ndarray


def torques_under(driveline: Driveline, steady: Steady, loads: np.ndarray, omega: np.ndarray) -> Torques:
    kin, mechanism = driveline.kinematics, steady.mechanism
    motion = steady.motions(omega, loads)
    in_spring = complex_stiffness(kin, omega) * motion.twists
    in_damper = 1j * omega[:, None] * kin.damping * motion.twists
    whole = in_spring + in_damper
    if mechanism.damping_ratio:
        # Each mode adds 2iζω/ωₙ times its own spring torque. The modes come with √k·twist/ωₙ for each spring.
        springs = kin.stiffness > 0
        torque_over_frequency = np.sqrt(kin.stiffness[springs])[:, None] * mechanism.elastic_modes.in_springs
        summed_over_modes = np.array([times(modal, torque_over_frequency.T) for modal in motion.modal])
        whole[..., springs] += 2j * mechanism.damping_ratio * omega[:, None] * summed_over_modes
    return Torques(whole, in_spring)
