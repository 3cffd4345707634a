"""Frequencies and speeds are in rad/s inside. These convert at the door."""

import numpy as np
from numpy.typing import ArrayLike


def to_hz(omega: ArrayLike) -> np.ndarray:
    """From rad/s to Hz."""
    return np.divide(omega, 2 * np.pi)


def from_hz(hz: ArrayLike) -> np.ndarray:
    """From Hz to rad/s."""
    return np.multiply(hz, 2 * np.pi)


def to_rpm(omega: ArrayLike) -> np.ndarray:
    """From rad/s to revolutions, or cycles, a minute."""
    return np.multiply(omega, 30 / np.pi)


def from_rpm(rpm: ArrayLike) -> np.ndarray:
    """From revolutions, or cycles, a minute to rad/s."""
    return np.multiply(rpm, np.pi / 30)
