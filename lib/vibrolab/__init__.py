"""Vibration of machine drivelines and rotors: the library under the course.

Everything is in SI, and every frequency is in rad/s. What ``__all__`` lists is the public API.
"""

from importlib import import_module
from typing import Any

from . import rotor
from .files.loading import example, load, load_matrices, save
from .files.pressure_file import load_pressure
from .files.recording_file import load_history, load_recording
from .methods.design import confirm, reanalyse, redesign, sensitivity, tune_damper
from .methods.measurement import calibrate, fit_decay
from .methods.response import (
    damped_modes,
    harmonic_response,
    resonance_peaks,
    response_from_rest,
    shaft_torques,
    simulate,
    sweep,
)
from .methods.risk import assess, band_verdict, forbidden_bands, resonance_probability
from .methods.spectrum import Modes, bisection_steps, count_below, count_between, frequencies, minors, modes, pivots
from .methods.symbolic import blocks, closed_ring, energies, lagrange, transfer_function
from .models.display import Table
from .models.driveline import Driveline
from .models.engine import Engine
from .models.errors import ModelError
from .models.in_a_row import chain, ring
from .models.parts import Differential, Gear, Operation, Order, Shaft, Tube
from .models.system import System
from .models.units import from_hz, from_rpm, to_hz, to_rpm

# These are loaded on first use, so that a program that only computes loads no Matplotlib and no ipywidgets.
_ON_FIRST_USE = {
    "Exercise": "teaching.exercises",
    "check": "teaching.answers",
    "driveline_form": "reporting.form",
    "measurement_form": "reporting.measurement_form",
    "report": "reporting.page",
    "slider": "teaching.widgets",
    "sliders": "teaching.widgets",
}

__all__ = [
    "Differential", "Driveline", "Engine", "Exercise", "Gear", "ModelError", "Modes", "Operation", "Order", "Shaft",
    "System", "Table", "Tube", "assess", "band_verdict", "bisection_steps", "blocks", "calibrate", "chain", "check",
    "closed_ring", "confirm", "count_below", "count_between", "coursework", "damped_modes", "driveline_form",
    "energies", "example", "fit_decay", "forbidden_bands", "frequencies", "from_hz", "from_rpm", "harmonic_response",
    "lagrange", "load", "load_history", "load_matrices", "load_pressure", "load_recording", "measurement_form",
    "minors", "modes", "pivots", "plot", "reanalyse", "redesign", "report", "resonance_peaks", "resonance_probability",
    "response_from_rest", "ring", "rotor", "save", "sensitivity", "shaft_torques", "simulate", "slider", "sliders",
    "sweep", "to_hz", "to_rpm", "transfer_function", "tune_damper",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in ("plot", "coursework"):
        return import_module(f"{__name__}.{name}")
    if name in _ON_FIRST_USE:
        return getattr(import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)
    raise AttributeError(f"module 'vibrolab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
