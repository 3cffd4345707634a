"""A model as the methods in this folder see it: springs, dampers and masses, kept apart for as long as possible.

Take a disc on a shaft of 100 to the wall, with a second disc bolted to it by a "rigid" joint of 1e20. In the discs'
angles K is ``[[1e20 + 100, −1e20], [−1e20, 1e20]]``, and the 100 is rounded away. Take the first angle and the joint's
twist as coordinates instead, and K is ``[[100, 0], [0, 1e20]]``. It is the same machine, and nothing is lost.

Such a choice of coordinates is called a ``Frame`` here. Huge dampers and tiny inertias need the same care, and which
part is the large one depends on how fast the machine moves: at the frequency ω they give k, ωc and ω²I for each
radian. So a frame is made for one *rate*, a frequency near which it serves. It changes the rounding and nothing else.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...models.driveline import Model
from ...models.system import Matrix, is_zero, times

QUICK_FRAMES = 300  # coordinates; up to here frames are used wherever they are the safer route


class Motion(NamedTuple):
    """Complex amplitudes, with a row for each ω. ``modal`` is each elastic mode's, where a damping ratio needs it.

    Under several loads, each array has one more axis in front, for the load.
    """

    angles: np.ndarray
    twists: np.ndarray
    modal: np.ndarray


class ElasticModes(NamedTuple):
    """The undamped modes, a column each: ``√k·twist/ω`` in each spring, and ``√I·angle`` in each mass.

    The squares of either column are the parts' shares of the mode's energy, and add up to 1.
    """

    omega: np.ndarray
    in_springs: np.ndarray
    in_masses: np.ndarray


class PoleCount(NamedTuple):
    """How many poles are ``finite`` and not zero, and how many states are ``idle``: nothing makes them change."""

    finite: int
    idle: int


@dataclass(frozen=True, eq=False)
class Frame:
    """The model in coordinates y that suit one ``rate``, in 1/s. Each matrix has a column for each coordinate.

    The strain energy is ``½ Σ signs·(springs @ y)²`` and the kinetic energy ``½ Σ (masses @ ẏ)²``. The dampers take
    the power ``Σ (dampers @ ẏ)²``; ``other_damping`` is what cannot be written so, such as a gyroscopic term.
    ``modal @ y`` is each elastic mode's amplitude, where a damping ratio needs it. Loss factors add ``i·loss`` to K.
    """

    rate: float
    angles: np.ndarray
    twists: np.ndarray
    springs: np.ndarray
    signs: np.ndarray
    masses: np.ndarray
    dampers: np.ndarray
    other_damping: np.ndarray
    modal: np.ndarray
    loss: np.ndarray | float = 0.0

    @cached_property
    def K(self) -> np.ndarray:
        return times(self.springs.T * self.signs, self.springs)

    @cached_property
    def C(self) -> np.ndarray:
        return times(self.dampers.T, self.dampers) + self.other_damping

    @cached_property
    def M(self) -> np.ndarray:
        return times(self.masses.T, self.masses)

    def receptance(self, loads: np.ndarray) -> np.ndarray:
        """``(Ms² + Cs + K)⁻¹·loads`` at the real s of this frame's rate."""
        s = self.rate
        return self.angles @ np.linalg.solve(self.M * s**2 + self.C * s + self.K, self.angles.T @ loads)


class Mechanism(ABC):
    """``stiffness`` and ``damping`` act on a ``Motion``'s twists, and ``mass`` on its angles."""

    stiffness: Matrix
    damping: Matrix
    mass: Matrix
    gyroscopic = False

    def __init__(self, model: Model, damping_ratio: float) -> None:
        self.model = model
        self.damping_ratio = damping_ratio

    @property
    def is_damped(self) -> bool:
        return bool(self.damping_ratio) or not is_zero(self.damping)

    @property
    def damps_every_mode(self) -> bool:
        """Whether that is plain without finding the modes."""
        return bool(self.damping_ratio)

    @property
    def needs_frames(self) -> bool:
        """Whether ``sparse_motion`` will not do. A damping ratio couples every inertia to every other."""
        return bool(self.damping_ratio)

    @property
    def modal_damping(self) -> np.ndarray:
        """``2ζω`` of each elastic mode, if there is a damping ratio."""
        return 2 * self.damping_ratio * self.elastic_modes.omega if self.damping_ratio else np.zeros(0)

    def frame(self, rate: float) -> Frame:
        """The frame for this rate, with one more damper for each elastic mode if there is a damping ratio."""
        frame = self.frame_of_parts(rate)
        if not self.damping_ratio:
            return frame
        # A mode's amplitude can be read from the masses or from the springs. Whichever are smaller lose no digits.
        modes = self.elastic_modes
        omega = modes.omega[:, None]
        from_masses = times(modes.in_masses.T, frame.masses)
        from_springs = times(modes.in_springs.T, frame.springs) / omega
        modal = np.where(omega < rate, from_masses, from_springs)
        dampers = np.vstack([frame.dampers, np.sqrt(self.modal_damping)[:, None] * modal])
        return replace(frame, dampers=dampers, modal=modal)

    def damping_at(self, omega: float) -> Matrix:
        """The dampers that do what the model's own dampers and loss factors do at this frequency."""
        return self.damping

    def torques(self, frame: Frame, strains: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """A row for each shaft, from columns of ``frame.springs @ y`` and of ẏ. Bare matrices have no shafts."""
        return speeds[:0]

    @abstractmethod
    def state_of(self, angles: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """``frame.springs @ y`` and then ``frame.masses @ ẏ``, which are the same in every frame."""

    @abstractmethod
    def frame_of_parts(self, rate: float) -> Frame:
        """The frame with the model's own dampers only."""

    @abstractmethod
    def sparse_motion(self, omega: np.ndarray, loads: np.ndarray, transposed: bool) -> Motion:
        """The steady vibration under each row of ``loads``, with the model's own damping only, at any size."""

    @property
    @abstractmethod
    def elastic_modes(self) -> ElasticModes: ...

    @abstractmethod
    def twists_of(self, angles: np.ndarray) -> np.ndarray:
        """The twists that go with these columns of angles."""

    @property
    @abstractmethod
    def elastic_count(self) -> int:
        """How many undamped modes are not rigid."""

    @property
    @abstractmethod
    def pole_count(self) -> PoleCount: ...

    @property
    @abstractmethod
    def is_passive(self) -> bool:
        """Whether the springs and dampers can only store and take energy. Then no motion can grow."""

    @property
    @abstractmethod
    def is_free(self) -> bool:
        """Whether some motion strains no spring."""
