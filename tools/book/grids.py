"""The positions of each slider in the book. Every combination of them is drawn when the book is built.

A slider has the positions that it has in Lab, or round numbers if it is logarithmic. Where that makes too many
pictures, ``CHOSEN`` keeps those that the lesson's prediction and its answer need.
"""

import math
from typing import Any

MOST_UNCHOSEN = 300
ROUND = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9]


def steps(low: float, high: float, step: float) -> list[float]:
    return [round(low + number * step, 12) for number in range(math.floor((high - low) / step + 1e-9) + 1)]


AS_BUILT = [0.25, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.5, 2, 3, 4]
# By notebook and drawing function. A slider's ends and its starting value are always added.
CHOSEN: dict[tuple[str, str], dict[str, list[float]]] = {
    ("1_free_vibration", "show_start"): {"v0": steps(-300, 300, 30)},  # 90 either way
    ("2_forced_vibration", "show_arrows"): {
        "r": [*steps(0.1, 3, 0.1), 0.86, 0.94, 0.98, 1.02, 1.06, 1.14],  # closely round the resonance
        "zeta": [0.1, 0.2, 0.3, 0.5, 0.7, 1],
    },
    ("3_modes", "show_absorber"): {"reach": steps(10, 140, 10), "mass": steps(2, 30, 2)},
    ("5_balancing", "show_reading"): {
        "grams": [4, 8, 12, 14, 16, 18, 20],
        "degrees": [*steps(-83, 177, 5)],  # counted from 37°, the right angle, so 10° and 60° off are among them
    },
    ("04_resonance_risk", "show_risk"): {"samples": [*steps(100, 2000, 100), *steps(3000, 20_000, 1000)]},
    ("06_perturbation", "show_veering"): {"second": steps(70, 130, 2), "coupling": [0.5, 1, 2, 3, 5, 10]},
    ("07_redesign", "show_trial"): {
        "cardan": [1],
        "drum_shaft": [1],
        "blower_shaft": [0.6, 0.68, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.6],  # 0.68 alone clears the band,
        "blower": [0.6, 0.8, 0.9, 1, 1.2, 1.4, 1.6],  # and so does 1.3 with a blower of 0.9
    },
    ("08_closed_ring", "show_history"): {
        "omega": [*steps(70, 90, 1), 78.5, 79.5, 80.5, 81.5],
        "zeta": [0, 0.005, 0.01, 0.02, 0.03, 0.05],
    },
    ("10_invariant_points", "show_force"): {
        "alpha": steps(0.1, 1.6, 0.1),
        "delta2": [0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.35, 0.4, 0.5, 0.7, 1, 2, 5, 10, 30],  # best at 0.5 and 0.4
    },
    ("11_damper_tuning", "show_score"): {
        "alpha": [0.05, 0.08, 0.1, 0.11, *steps(0.12, 0.15, 0.005), 0.17, 0.2, 0.25, 0.3, 0.4],  # level near 0.13
        "delta2": [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, *steps(0.07, 0.11, 0.005), 0.12, 0.15, 0.2, 0.3, 0.5, 1],
    },
    ("11_damper_tuning", "show_off"): {"damper": steps(0.5, 2, 0.1)},  # 30 % off, either way
    ("13_torsional_dampers", "show_tuned"): {
        "f": steps(0.8, 1.1, 0.01),
        "zeta": [0.05, 0.08, 0.1, 0.12, *steps(0.14, 0.2, 0.01), 0.25, 0.3, 0.4],  # best at 0.91 and 0.17
    },
    ("13_torsional_dampers", "show_oil"): {
        # The best is 115, and from 40 to 350 no speed is barred.
        "oil": [4, 8, *steps(10, 40, 5), 50, 60, 80, 100, 115, 130, 160, *steps(200, 500, 50), 700, 1000, 1500, 2000],
    },
    ("your_rotor", "as_built"): {"spring": AS_BUILT, "damper": AS_BUILT},
}


def grid(page: str, figure: str, controls: dict[str, Any]) -> dict[str, list[float]]:
    """The positions of each of a figure's sliders, rising."""
    chosen = CHOSEN.get((page, figure), {})
    if chosen.keys() - controls.keys():
        raise ValueError(f"{figure} in {page} has no slider named {', '.join(chosen.keys() - controls.keys())}.")
    positions = {name: _positions(control, chosen.get(name)) for name, control in controls.items()}
    count = math.prod(len(values) for values in positions.values())
    if count > MOST_UNCHOSEN and not chosen:
        raise ValueError(f"{figure} in {page} would take {count:,} pictures. Choose fewer in tools/book/grids.py.")
    return positions


def start(control: Any) -> float:
    """Where the slider stands at first, without what a logarithm and back has left in the last digit."""
    return type(control.value)(float(f"{control.value:.12g}"))


def read_out(control: Any, value: float) -> str:
    """A position as the page shows it."""
    if _is_logarithmic(control):
        return f"{value:g}"
    return format(value, control.readout_format).replace("-", "−")


def _positions(control: Any, chosen: list[float] | None) -> list[float]:
    if not hasattr(control, "readout_format"):
        raise ValueError(f"The book can show sliders only, and {control.description!r} is a {type(control).__name__}.")
    if _is_logarithmic(control):
        low, high = (float(f"{control.base**end:.6g}") for end in (control.min, control.max))
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        usual = [float(f"{number}e{decade}") for decade in decades for number in ROUND]
        usual = [value for value in usual if low < value < high]
    else:
        low, high = control.min, control.max
        usual = steps(low, high, control.step)
    number = type(control.value)
    positions = sorted({number(value) + 0 for value in [low, high, start(control), *(chosen or usual)]})
    for value in positions:
        if not low <= value <= high or float(read_out(control, value).replace("−", "-")) != value:
            raise ValueError(f"The slider {control.description!r} cannot show {value}.")
    return positions


def _is_logarithmic(control: Any) -> bool:
    return hasattr(control, "base")
