"""Are the uncertainties of ``fit_decay`` honest? Fit many simulated recordings, whose modes are known."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter

import vibrolab as vl


class Case(NamedTuple):
    """Each mode starts with an amplitude of 1, at a random phase. ``noise`` is a standard deviation."""

    natural: list[float]
    ratios: list[float]
    seconds: float
    samples: int
    noise: float
    is_uneven: bool = False
    memory: float = 0  # how much of its last value the noise keeps


CASES = {
    "white noise": Case([50], [0.02], 3, 600, 0.05),
    "heavy noise": Case([50], [0.02], 3, 1000, 0.5),
    "uneven times": Case([50], [0.02], 3, 500, 0.1, is_uneven=True),
    "three cycles": Case([15], [0.015], 1.25, 60, 0.05),
    "heavy damping": Case([50], [0.3], 2, 1000, 0.02),
    "filtered noise": Case([50], [0.02], 3, 1000, 0.05, memory=0.8),
    "two modes 4 % apart": Case([50, 52], [0.02, 0.015], 5, 1500, 0.02),
    "two modes 1.4 % apart": Case([50, 50.7], [0.01, 0.012], 6, 1500, 0.005),
}


def ring_down(t: np.ndarray, natural: list, ratios: list, amplitudes: list, rng: np.random.Generator) -> np.ndarray:
    signal = np.zeros(len(t))
    for omega, ratio, amplitude in zip(natural, ratios, amplitudes):
        phase = omega * np.sqrt(1 - ratio**2) * t + rng.uniform(0, 2 * np.pi)
        signal += amplitude * np.exp(-ratio * omega * t) * np.cos(phase)
    return signal


def scores(case: Case, count: int) -> tuple[np.ndarray, int]:
    """Every error over its stated uncertainty, and how many of the fits gave a false warning."""
    errors, warned = [], 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        t = np.linspace(0, case.seconds, case.samples)
        if case.is_uneven:
            t = np.sort(rng.uniform(0, case.seconds, case.samples))
        noise = lfilter([np.sqrt(1 - case.memory**2)], [1, -case.memory], rng.normal(0, case.noise, case.samples))
        signal = 3 + ring_down(t, case.natural, case.ratios, [1] * len(case.natural), rng) + noise
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            fit = vl.fit_decay(t, signal, len(case.natural))
        errors += list((fit.natural - case.natural) / fit.natural_uncertainty)
        errors += list((fit.damping_ratio - case.ratios) / fit.damping_ratio_uncertainty)
        warned += bool(fit.notes)
    return np.array(errors), warned


def honesty() -> list[dict[str, Any]]:
    rows = []
    for name, case in CASES.items():
        errors, warned = scores(case, 300)
        within = {f"within_{n}": np.mean(abs(errors) < n) for n in (1, 2)}
        rows.append({"case": name, "fits": 300, "rms": np.sqrt(np.mean(errors**2)), **within, "warned": warned})
    return rows
