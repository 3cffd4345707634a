"""The poles of a damped model: the rates s at which it can move by itself, as ``exp(st)``.

Its state is the strain in each spring and the momentum of each mass, scaled so that the energy is half their sum of
squares. That state obeys ``ẋ = A x``. But A has a huge entry for every nearly rigid or nearly massless part, and its
rounding would swamp the slow poles. So we never form it. We form ``N = σ(σ − A)⁻¹`` for some rate σ, which needs only
a ``Frame``, and has no entry above 1. Its eigenvalues ``σ/(σ − s)`` give the poles near σ to nearly every digit.
Those that lie far from σ are found from another rate.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...models.errors import ModelError
from ...models.system import times
from ..spectrum import frequencies
from .mechanism import Frame, Mechanism

MOST_COORDINATES = 2000
MOST_GROWTH = 600  # exp of much more than this overflows
REACH = 100  # one rate serves the poles that are up to so many times faster or slower
UNDAMPED = 1e-13  # a smaller damping ratio cannot be told from rounding
GROWING = 1e-10  # nor can a negative one that is smaller than this, where springs or dampers can give energy


class Resolvent:
    """N for one frame. ``to_speeds`` leads from a state to the frame's speeds ẏ, and ``to_state`` leads back."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        rate = frame.rate
        self.impedance = frame.K / rate + frame.C + frame.M * rate
        self.to_state = np.vstack([frame.springs / np.sqrt(rate), frame.masses * np.sqrt(rate)])
        pushes = np.concatenate([-frame.signs, np.ones(len(frame.masses))])  # a strain pushes back, a momentum onward
        self.to_speeds = linalg.lu_solve(linalg.lu_factor(self.impedance), self.to_state.T * pushes)

    @cached_property
    def N(self) -> np.ndarray:
        N = times(self.to_state, self.to_speeds)
        strains = np.arange(len(self.frame.springs))
        N[strains, strains] += 1
        return N

    def poles_from(self, eigenvalues: np.ndarray) -> np.ndarray:
        return self.frame.rate * (1 - 1 / np.where(abs(eigenvalues) > 1e-30, eigenvalues, 1e-30))


class FreeMotions(NamedTuple):
    """The poles that are not zero, by ascending size, with the ``strain`` and ``kinetic`` energy of each."""

    poles: np.ndarray
    strain: np.ndarray
    kinetic: np.ndarray


def require_small(mechanism: Mechanism) -> None:
    if len(mechanism.model.names) > MOST_COORDINATES:
        raise ModelError(f"This needs every mode, and is limited to {MOST_COORDINATES} coordinates.")


def require_finite_growth(mechanism: Mechanism, poles: np.ndarray, duration: float) -> None:
    if poles.real.max(initial=0) * duration > MOST_GROWTH and not mechanism.is_passive:
        raise ModelError(
            f"The model is unstable: a motion grows as exp({poles.real.max():.3g}·t), which by t = {duration:g} "
            "is too large for a number to hold. Ask for earlier times, or check the signs in C and K."
        )


def stable_poles(mechanism: Mechanism) -> np.ndarray:
    return stable_motions(mechanism).poles


def stable_motions(mechanism: Mechanism) -> FreeMotions:
    """``free_motions``, of a model in which none grows."""
    motions = free_motions(mechanism)
    poles = motions.poles
    if not mechanism.is_passive and np.any(poles.real > GROWING * abs(poles)):
        raise ModelError(
            f"The model is unstable: a motion grows as exp({poles.real.max():.3g}·t), so it never settles to a "
            "steady state. Check the signs in C and K."
        )
    return motions._replace(poles=np.minimum(poles.real, 0) + 1j * poles.imag)


def free_motions(mechanism: Mechanism) -> FreeMotions:
    """Work upwards from the slowest pole, one group of poles at a time."""
    require_small(mechanism)
    if not mechanism.is_damped:
        omega = frequencies(mechanism.model)
        poles = np.outer(omega[omega > 0], [1j, -1j]).ravel()
        return FreeMotions(poles, np.ones(len(poles)), np.ones(len(poles)))

    count = mechanism.pole_count
    groups = [FreeMotions(np.zeros(0, complex), np.zeros(0), np.zeros(0))]
    done = 0
    rate = _typical_rate(mechanism)
    for _ in range(200):
        if done == count.finite:
            return FreeMotions(*(np.concatenate(parts) for parts in zip(*groups)))
        resolvent = Resolvent(mechanism.frame(rate))
        eigenvalues, states = linalg.eig(resolvent.N)
        poles = resolvent.poles_from(eigenvalues)
        remaining = np.argsort(abs(poles))[count.idle + done : count.idle + count.finite]
        sizes = abs(poles[remaining]).clip(rate * 1e-10, rate * 1e10)  # beyond that they are only rounding
        if rate / REACH / 1.5 <= sizes[0] <= rate * REACH:
            group = remaining[: group_length(sizes, rate * REACH)]
            groups.append(_described(resolvent, poles[group], states[:, group], mechanism.is_passive))
            done += len(group)
            sizes = sizes[len(group) :]
        if len(sizes):
            rate = rate_for(sizes)
    raise ModelError("Rounding hides some of the damped modes. Check C, K and M for entries that should be zero.")


def rate_for(sizes: np.ndarray) -> float:
    """A rate in the middle of the first of these ascending sizes and those that one rate can serve with it."""
    last = sizes[sizes <= sizes[0] * REACH**2 / 2][-1]
    return 1.0123 * float(np.sqrt(sizes[0]) * np.sqrt(last))  # not exactly on a pole, should that one be positive


def group_length(sizes: np.ndarray, limit: float) -> int:
    """How many of these ascending sizes to take. The group ends near the limit, in the widest gap that is there."""
    following = np.append(sizes[1:], np.inf)
    may_end = (sizes <= limit) & (following > limit / 10)
    return 1 + int(np.argmax(np.where(may_end, following / sizes, 0)))


def _typical_rate(mechanism: Mechanism) -> float:
    stiffness, mass = abs(mechanism.stiffness.diagonal()), mechanism.mass.diagonal()
    if not stiffness.any():
        return 1.0123
    return 0.3123 * float(np.sqrt(np.median(stiffness[stiffness > 0]) / np.median(mass[mass > 0])))


def _described(resolvent: Resolvent, poles: np.ndarray, states: np.ndarray, is_passive: bool) -> FreeMotions:
    frame = resolvent.frame
    strains, momenta = np.split(states, [len(frame.springs)])
    strain = frame.signs @ abs(strains) ** 2
    kinetic = np.sum(abs(momenta) ** 2, axis=0)
    if is_passive:
        # A slow decay is a small part of its pole, and has few digits there. The power in the dampers has them all.
        speeds = times(resolvent.to_speeds, states) * (frame.rate - poles) / np.sqrt(frame.rate)
        decay = np.sum(abs(times(frame.dampers, speeds)) ** 2, axis=0) / (strain + kinetic)
        poles = np.where(decay < 1e-3 * abs(poles), -decay, poles.real) + 1j * poles.imag
    return FreeMotions(poles, strain, kinetic)
