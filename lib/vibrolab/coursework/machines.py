"""Each student's own machine, made from their ID. All sizes are illustrative, and in SI unless named otherwise.

Handouts in students' hands depend on every digit here. So this file uses only SHA-256 and plain arithmetic,
which are the same on every computer, and an existing assignment's machine must never change.
"""

import hashlib
import unicodedata
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace

from ..models.errors import ModelError, unknown

Size = Callable[[str, float, float], float]


def plain_id(student_id: object) -> str:
    return unicodedata.normalize("NFKC", str(student_id)).strip().casefold()


def draw(assignment: str, student_id: str | int, name: str, low: float, high: float) -> float:
    """A number of three digits from ``low`` to ``high``, always the same for these three names.

    The ID's case and surrounding spaces do not matter.

    Examples
    --------
    >>> draw("mine", " AB123", "inertia", 1, 5) == draw("mine", "ab123", "inertia", 1, 5)
    True
    """
    if student_id is None or not plain_id(student_id):
        raise ModelError("Type your student ID between the quotes of STUDENT_ID, and run that cell first.")
    digest = hashlib.sha256(f"{assignment}\n{plain_id(student_id)}\n{name}".encode()).digest()
    return _rounded(low + (high - low) * int.from_bytes(digest[:6]) / 2**48)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _hoist(size: Size) -> SimpleNamespace:
    return SimpleNamespace(
        I_m=size("I_m", 0.05, 0.2),
        I_d=size("I_d", 4, 12),
        m=size("m", 800, 3000),
        r=size("r", 12, 30),
        R=size("R", 0.15, 0.3),
        k_c=size("k_c", 1500, 5000),
        k_r=size("k_r", 4e5, 1.5e6),
        c_m=size("c_m", 0.5, 2),
        c_r=size("c_r", 300, 900),
    )


def _generator_set(size: Size) -> SimpleNamespace:
    return SimpleNamespace(
        inertias=[size("cylinder", 0.04, 0.07)] * 6 + [size("flywheel", 1.5, 3), size("generator", 2, 5)],
        stiffnesses=[size("crank", 5e5, 9e5)] * 6 + [size("coupling", 1.5e4, 3e4)],
        speed_rpm=(size("lowest", 500, 750), size("highest", 1900, 2400)),
        orders=(1, 3, 6),
        margin=size("margin", 0.05, 0.1),
    )


def _pump_train(size: Size) -> SimpleNamespace:
    """Built backwards from its first elastic mode, so that this mode always lies in the band."""
    inertias = [size(f"inertia {i}", 0.5, 3) for i in range(5)]
    omega = size("omega", 80, 400)
    weak_shaft = min(3, int(size("weak", 0, 4)))
    twists = [size(f"twist {i}", 0.1, 0.2) for i in range(4)]
    twists[weak_shaft] += 1
    stiffnesses = _stiffnesses_for_mode(inertias, twists, omega)
    band = (_rounded(omega * size("below", 0.91, 0.96)), _rounded(omega * size("above", 1.04, 1.09)))
    revised = [_rounded(k * size(f"revision {i}", 1.02, 1.06)) for i, k in enumerate(stiffnesses)]
    return SimpleNamespace(inertias=inertias, stiffnesses=stiffnesses, band=band, revised=revised)


def _stiffnesses_for_mode(inertias: list[float], twists: list[float], omega: float) -> list[float]:
    """The shafts that give a free chain a mode with these twists, at the frequency ``omega``."""
    angles = [0.0]
    for twist in twists:
        angles.append(angles[-1] - twist)

    momentum = 0.0
    total_inertia = 0.0
    for inertia, angle in zip(inertias, angles):  # not sum(), whose rounding differs between Pythons
        momentum += inertia * angle
        total_inertia += inertia
    mean_angle = momentum / total_inertia  # to be taken away, as an elastic mode has no angular momentum

    stiffnesses = []
    torque = 0.0
    for inertia, angle, twist in zip(inertias, angles, twists):
        torque += omega * omega * inertia * (angle - mean_angle)
        stiffnesses.append(_rounded(torque / twist))
    return stiffnesses


def _fan(size: Size) -> SimpleNamespace:
    mass = size("mass", 40, 400)
    return SimpleNamespace(
        drum_mass=mass,
        support_mass=_rounded(mass * size("mu", 0.1, 0.9)),
        span=size("span", 0.8, 1.6),
        diameter=size("diameter", 0.04, 0.08),
        modulus=210e9,
        eccentricity=size("eccentricity", 5e-5, 3e-4),
    )


# A diesel's pressure, in parts of its peak: the crank angle, what compression alone gives, and what burning adds.
PRESSURE = [
    (-360, 0.006, 0), (-180, 0.006, 0), (-120, 0.012, 0), (-90, 0.024, 0), (-60, 0.064, 0), (-45, 0.12, 0),
    (-30, 0.25, 0), (-20, 0.41, 0), (-10, 0.58, 0), (-5, 0.645, 0.01), (0, 0.67, 0.11), (5, 0.645, 0.27),
    (10, 0.58, 0.42), (15, 0.5, 0.48), (20, 0.41, 0.48), (30, 0.25, 0.39), (45, 0.12, 0.23), (60, 0.064, 0.135),
    (90, 0.024, 0.062), (120, 0.012, 0.038), (160, 0.007, 0.018), (200, 0.006, 0), (360, 0.006, 0),
]  # fmt: skip


def _diesel_set(size: Size) -> SimpleNamespace:
    """Built backwards, so that order 5 meets the crankshaft's mode between the two speeds at which it works."""
    bore = size("bore", 0.11, 0.15)
    stroke = _rounded(bore * size("stroke", 1.1, 1.25))
    peak, burning = size("peak", 110e5, 150e5), size("burning", 0.9, 1.1)
    crank = _rounded(bore * bore * stroke * stroke * size("crank", 230, 290))
    omega = size("critical", 1580, 1720) * 5 * 0.10472
    return SimpleNamespace(
        bore=bore,
        stroke=stroke,
        rod=_rounded(stroke * size("rod", 1.55, 1.75)),
        reciprocating_mass=_rounded(bore * bore * bore * size("mass", 1800, 2200)),
        firing_order=[1, 2, 4, 5, 3],
        angle_deg=[angle for angle, _, _ in PRESSURE],
        pascal=[_rounded(peak * (air + burning * fuel)) for _, air, fuel in PRESSURE],
        pulley=_rounded(crank * size("pulley", 0.6, 0.8)),
        crank=crank,
        flywheel=_rounded(crank * size("flywheel", 28, 36)),
        generator=_rounded(crank * size("generator", 30, 50)),
        crank_stiffness=_rounded(13.4 * crank * omega * omega),
        crank_loss_factor=size("loss", 0.035, 0.05),
        coupling_stiffness=_rounded(crank * size("coupling", 1.5e5, 2.2e5)),
        coupling_loss_factor=0.15,
        speed_rpm=(1200, 1900),
        limit=_rounded(0.235 * bore * bore * stroke * peak),
        largest_ring=_rounded(1.7 * crank),
    )


MACHINES = {
    "1_energies": _hoist,
    "2_counting": _generator_set,
    "3_redesign": _pump_train,
    "4_damper": _fan,
    "5_engine": _diesel_set,
}


def machine(assignment: str, student_id: str | int) -> SimpleNamespace:
    """The sizes of a student's machine in one of the bundled assignments, the same in every release."""
    if assignment not in MACHINES:
        raise unknown("assignment", assignment, MACHINES)
    return MACHINES[assignment](partial(draw, assignment, student_id))
