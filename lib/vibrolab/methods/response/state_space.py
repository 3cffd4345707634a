"""A damped model as first-order equations ``ẋ = A x + B f``, with the angles ``C x + D f``.

The poles are split into groups of like size, and each group gets an A of its own, from its own ``Resolvent``. The
angles are the sum over the groups. So a nearly rigid joint's huge pole never shares a matrix with a slow one.

With ``b`` for the state that a load leaves and ``c`` for the speeds that a state leaves, the speeds per unit load are
``v(s) = v(σ) + (σ − s)·c·(1 − (1 − s/σ)N)⁻¹·b``. The part of that which has a group's poles is
``σ²·c·N⁻²·(s − A)⁻¹·b``, with ``A = σ(1 − N⁻¹)`` and with N, b and c taken within the group.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg

from .mechanism import Frame, Mechanism
from .poles import REACH, Resolvent, group_length, rate_for


class Group(NamedTuple):
    """One group's A, B and C, and the sizes of its ``slowest`` and ``fastest`` pole."""

    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    slowest: float
    fastest: float


def state_space(
    mechanism: Mechanism, poles: np.ndarray, loads: np.ndarray, duration: float
) -> tuple[list[Group], np.ndarray]:
    """The groups and D, for the columns of ``loads``."""
    slowest, *faster = splits(mechanism, poles, loads, duration)
    groups = [_slowest_group(slowest, np.zeros(loads.shape)), *map(_faster_group, faster)]

    def left_over(frame: Frame) -> np.ndarray:
        rest = frame.receptance(loads)
        for group in groups:
            rest -= group.C @ np.linalg.solve(frame.rate * np.eye(len(group.A)) - group.A, group.B)
        return rest

    high = rate_above(slowest.rate, poles)
    creep, D = prompt_parts(slowest.rate, left_over(slowest.resolvent.frame), high, left_over(mechanism.frame(high)))
    return [_slowest_group(slowest, creep), *groups[1:]], D


def rate_above(low: float, poles: np.ndarray) -> float:
    return 10 * max(low, abs(poles).max(initial=0))


def prompt_parts(low: float, at_low: np.ndarray, high: float, at_high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The poles leave ``creep/s + D`` of the angles' response. These are the two, from what is left at two rates.

    They are a speed and an angle that follow their load at once, as at a node that has no mass. A slow rate shows
    the one, and a fast rate the other.
    """
    creep = (at_low - at_high) / (1 / low - 1 / high)
    return creep, at_high - creep / high


def splits(mechanism: Mechanism, poles: np.ndarray, loads: np.ndarray, duration: float) -> Iterator["Split"]:
    """One for each group of poles, from the slowest up.

    Poles that are slower than ``1/duration`` need not be told apart in that time. They share the first group with
    the rigid-body motions.
    """
    sizes = abs(poles)
    sizes = np.append(1 / duration, np.sort(sizes[sizes > 1 / duration]))
    low = 0.0
    while len(sizes):
        rate = rate_for(sizes)
        members, sizes = np.split(sizes, [group_length(sizes, rate * REACH)])
        gap = min(np.sqrt(sizes[0] / members[-1]), 10) if len(sizes) else 10
        yield Split(Resolvent(mechanism.frame(rate)), loads, low, members[-1] * gap)
        if len(sizes):
            low = sizes[0] / gap


class Split:
    """N in two blocks that do not touch: for the poles of a size from ``low`` to ``high``, and for the rest.

    The columns of ``basis`` are the states in which the first block, ``self.N``, is written.
    """

    def __init__(self, resolvent: Resolvent, loads: np.ndarray, low: float, high: float) -> None:
        frame = resolvent.frame
        self.resolvent, self.rate, self.low, self.high = resolvent, frame.rate, low, high

        def is_member(real: float, imaginary: float) -> bool:
            return bool(low <= abs(resolvent.poles_from(np.array(real + 1j * imaginary))) < high)

        # Schur's form is triangular, with the group first. Sylvester's equation then clears the block between them.
        T, Z, n = linalg.schur(resolvent.N, sort=is_member)
        between = np.zeros((n, len(T) - n))
        if between.size:
            between, scale, _ = linalg.lapack.dtrsyl(T[:n, :n], T[n:, n:], -T[:n, n:], isgn=-1)
            between /= scale

        speeds = np.linalg.solve(resolvent.impedance, frame.angles.T @ loads)
        state = resolvent.to_state @ speeds / np.sqrt(self.rate)
        self.N, self.basis, self._rest_basis, self._between = T[:n, :n], Z[:, :n], Z[:, n:], between
        self.inverse = np.linalg.inv(self.N)
        # A product with N first takes out a nearly rigid shaft's strain, whose rounding would swamp a small share.
        self.b = self.inverse @ self.share_of(resolvent.N @ state)
        self.c = frame.angles @ resolvent.to_speeds @ self.basis / np.sqrt(self.rate)

        self.A = self.rate * (np.eye(n) - self.inverse)
        self.to_speeds = self.rate**2 * self.c @ self.inverse @ self.inverse

    def share_of(self, state: np.ndarray) -> np.ndarray:
        """The part of a state that moves with these poles, in the columns of ``basis``."""
        return self.basis.T @ state - self._between @ (self._rest_basis.T @ state)


def _faster_group(split: Split) -> Group:
    """In each of its free motions the angle is the speed divided by the pole."""
    return Group(split.A, split.b, split.to_speeds @ np.linalg.inv(split.A), split.low, split.high)


def _slowest_group(split: Split, creep: np.ndarray) -> Group:
    """It may have poles at zero, so its speeds are integrated: the angles are further states."""
    rate = split.rate
    states, angles = len(split.A), len(creep)
    unit = (abs(split.to_speeds).max(initial=0) or 1.0) / rate  # of angle, to give all of A one size
    A = np.block([[split.A, np.zeros((states, angles))], [split.to_speeds / unit, np.zeros((angles, angles))]])
    B = np.vstack([split.b, creep / unit])
    C = np.hstack([np.zeros((angles, states)), unit * np.eye(angles)])
    return Group(A, B, C, 0, split.high)
