"""A model as ``Terms``: one for each pole, with its share of the angles, the speeds and the shafts' torques.

This is modal superposition with the damped modes. ``state_space.py`` parts the poles into groups of like size, and
the eigenvectors of each group's matrix uncouple it. Three things need more than that:

- An angle is its speed divided by the pole, which fails for a pole near zero. Such a term is integrated once more.
- At critical damping two poles meet, and have only one eigenvector. We then take the mean of two machines, with a
  millionth more damping and a millionth less. That errs by a millionth squared.
- A node with no inertia follows its load at once. That part is what the terms leave of the whole response.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...models.errors import ModelError
from .duhamel import Terms
from .mechanism import Mechanism
from .poles import Resolvent
from .state_space import Split, prompt_parts, rate_above, splits

NEARLY_DEFECTIVE = 1e4  # eigenvectors that magnify rounding by more are not used as they are
NUDGE = 1e-6
ROUNDING = 1e-11  # what is left of a sum by less than this is taken for zero


class Modal(NamedTuple):
    """Poles; a row for each, with what every load and the start put into it; a column of speeds, and one of torques."""

    poles: np.ndarray
    inputs: np.ndarray
    speeds: np.ndarray
    torques: np.ndarray


def terms_of(mechanism: Mechanism, poles: np.ndarray, loads: np.ndarray, state: np.ndarray, duration: float) -> Terms:
    """The outputs are each angle's change since the start, then the speeds, then the torques.

    ``loads`` has a column for each, and ``state`` holds the strains and momenta at the start.
    """
    groups = list(splits(mechanism, poles, loads, duration))
    modal = _joined([_uncoupled(mechanism, group, state) for group in groups])
    poles, inputs = modal.poles, modal.inputs
    is_slow = abs(poles) * duration < 1
    slow, fast = is_slow[:, None], ~is_slow[:, None]

    # A fast term's z is its amplitude. A slow one's is the integral of that, so the loads' integrals drive it.
    drive = np.hstack([inputs * slow, inputs * fast])
    rates = np.where(is_slow, poles, 1)
    angles = modal.speeds / np.where(is_slow, 1, poles)
    others = np.vstack([modal.speeds, modal.torques])
    outputs = np.vstack([angles, others * rates])
    count = len(angles)
    direct = np.zeros((len(outputs), 3, inputs.shape[1]))
    direct[count:, 0] = (others @ (inputs * slow)).real

    def left_over(resolvent: Resolvent) -> np.ndarray:
        """Of the Laplace transform of the outputs, at that resolvent's rate."""
        s = resolvent.frame.rate
        whole = _whole(mechanism, resolvent, loads, state)
        z = inputs / (s - poles[:, None]) / np.where(slow, s, 1)
        rest = whole - (outputs @ z).real - direct[:, 0] / s
        return np.where(abs(rest) > ROUNDING * (abs(outputs) @ abs(z)), rest, 0)

    low = groups[0].rate
    high = rate_above(low, poles)
    at_low, at_high = left_over(groups[0].resolvent), left_over(Resolvent(mechanism.frame(high)))
    by_integral, at_once = prompt_parts(low, at_low[:count], high, at_high[:count])
    at_once[abs(at_once) <= ROUNDING * (abs(angles) @ abs(inputs)) / high] = 0
    direct[:count, 0], direct[:count, 1] = by_integral, at_once
    direct[count:, 1] = at_low[count:]
    direct[count : 2 * count, 1] -= at_once * low
    direct[count : 2 * count, 2] = at_once
    return Terms(poles, inputs[:, -1] * ~is_slow, drive, outputs, direct.reshape(len(outputs), -1))


def _joined(parts: list[Modal]) -> Modal:
    poles, inputs, speeds, torques = zip(*parts)
    return Modal(np.concatenate(poles), np.vstack(inputs), np.hstack(speeds), np.hstack(torques))


def _whole(mechanism: Mechanism, resolvent: Resolvent, loads: np.ndarray, state: np.ndarray) -> np.ndarray:
    """The outputs' Laplace transform at the resolvent's rate: a column for each load, and one for the start."""
    frame = resolvent.frame
    s = frame.rate
    driven = np.linalg.solve(resolvent.impedance, frame.angles.T @ loads)
    speeds = np.column_stack([driven, resolvent.to_speeds @ state / np.sqrt(s)])
    strains = frame.springs @ speeds / s
    strains[:, -1] += state[: len(strains)] / s
    return np.vstack([frame.angles @ speeds / s, frame.angles @ speeds, mechanism.torques(frame, strains, speeds)])


def _uncoupled(mechanism: Mechanism, group: Split, state: np.ndarray) -> Modal:
    resolvent, rate = group.resolvent, group.rate
    frame = resolvent.frame
    inputs = np.column_stack([rate * group.inverse @ group.b, group.share_of(state)])

    parts = []
    eigensystems = _eigensystems(group)
    for eigenvalues, vectors in eigensystems:
        poles = resolvent.poles_from(eigenvalues)
        if mechanism.is_passive:
            poles = np.minimum(poles.real, 0) + 1j * poles.imag
        # Of two conjugate terms we keep one, and count it twice.
        kept = poles.imag >= 0
        weight = np.where(poles.imag > 0, 2, 1) / len(eigensystems)
        shares = weight[:, None] * np.linalg.solve(vectors, inputs)
        # Each product with N takes out rounding in a nearly rigid shaft, which its stiffness would magnify.
        states = resolvent.N @ (group.basis @ vectors[:, kept]) / eigenvalues[kept]
        speeds = np.sqrt(rate) * resolvent.to_speeds @ states / eigenvalues[kept]
        strains = resolvent.N[: len(frame.springs)] @ states / eigenvalues[kept]
        parts.append(Modal(poles[kept], shares[kept], frame.angles @ speeds, mechanism.torques(frame, strains, speeds)))
    return _joined(parts)


def _eigensystems(group: Split) -> list[tuple[np.ndarray, np.ndarray]]:
    """The eigenvalues and eigenvectors of the group's N; or of two, with more damping and with less."""
    if not len(group.N):
        return [(np.zeros(0, complex), np.zeros((0, 0)))]
    plain = linalg.eig(group.N)
    if _magnification(plain[1]) < NEARLY_DEFECTIVE:
        return [plain]
    damping = (group.A + group.A.T) / 2  # the rest of A only hands energy between the springs and the masses
    nudged = []
    for nudge in (NUDGE, -NUDGE):
        nudged.append(linalg.eig(np.linalg.inv(group.inverse - nudge * damping / group.rate)))
    best = min([[plain], nudged], key=lambda found: max(_magnification(vectors) for _, vectors in found))
    if _magnification(best[0][1]) > 1e9:
        raise ModelError("Rounding hides how this model's equal poles move. Change one of its parts by a millionth.")
    return best


def _magnification(vectors: np.ndarray) -> float:
    return 1 / max(linalg.svdvals(vectors)[-1], 1e-300)
