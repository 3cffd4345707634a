"""The report's sweep: the vibratory torques, and what they mean for the speeds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..methods.response import Sweep, sweep
from ..methods.risk import multiples, operation_of
from ..methods.spectrum import modes
from ..models.driveline import Driveline
from ..models.errors import ModelError
from ..models.units import from_rpm
from ..plot.look import GREEN, GREY, ORANGE, RED

MOST_INERTIAS = 200  # with the cuts of continuous shafts
MOST_PICTURES = 4
PIECE = 0.05  # of a radian of the shortest wave: a continuous shaft is cut so finely if the model stays small enough
COARSEST = 0.3  # and is not swept at all if its pieces would be longer than this
LEAST_DAMPING = 0.001  # a ratio below that of a bare steel shaft


@dataclass(frozen=True)
class Torques:
    """A ``sentence`` for the top of the report, in its ``colour``. Without a ``sweep`` it says why there is none."""

    sentence: str
    colour: str
    sweep: Sweep | None = None
    assumptions: tuple[str, ...] = ()

    @property
    def shafts_to_draw(self) -> list[str]:
        """Those that come nearest to their limits; or with no limits, the most loaded and the most stressed."""
        found = self.sweep
        if found is None:
            return []
        if found.limit:
            by_load = sorted(found.limit, key=lambda name: -found.combined[name].max() / found.limit[name])
            # Of shafts with one limit, as along a crankshaft, the worst stands for all.
            return list({found.limit[name]: name for name in reversed(by_load)}.values())[::-1][:MOST_PICTURES]
        worst = [max(each, key=lambda name: each[name].max()) for each in (found.combined, found.stress) if each]
        return list(dict.fromkeys(worst))


def torques_of(driveline: Driveline, damping_ratio: float) -> Torques | None:
    """None if the model gives neither a torque nor a limit."""
    run = driveline.operation
    has_limit = any(shaft.torque_limit for shaft in driveline.shafts)
    if not run or not (run.engines or any(order.torque for order in run.orders)):
        return Torques("The torque limits are not checked: no order has a torque.", ORANGE) if has_limit else None
    try:
        pieces = _pieces(driveline)
        lumped = driveline.lumped(pieces)
        found = _whole_shafts(sweep(lumped, damping_ratio=damping_ratio), driveline, pieces)
    except ModelError as error:
        unknown = "Barred speeds are not known" if has_limit else "The vibratory torque is not known"
        return Torques(f"{unknown}. {error}", ORANGE if has_limit else GREY)

    damping = f", and a damping ratio of {damping_ratio:g} in every mode" if damping_ratio else " alone"
    assumptions = [
        f"Torques are those of steady running, with the model's dampers and loss factors{damping}. A peak is only as "
        "good as that damping. They are for the nominal machine, with no tolerance and no margin.",
        "The vibratory torque is half of (highest − lowest), with an engine's orders at their phases. Other orders, "
        "and other engines, add their amplitudes. A stress is nominal, with no factor for notches.",
    ]
    if driveline.kinematics.continuous:
        assumptions.append(f"For the torques, each continuous shaft is cut into {pieces} lumps. The worst is shown.")
    unloaded = [order.name for order in run.orders if not order.torque]
    sentence, colour = _sentence(found, run.reference)
    if unloaded:
        sentence += f" Left out of the torques, for want of an amplitude: {', '.join(unloaded)}."
    undamped = _hardly_damped(lumped) if damping_ratio < LEAST_DAMPING else []
    if undamped:
        sentence += (
            f" The model gives mode {', '.join(map(str, undamped))} a damping ratio below {LEAST_DAMPING:g}, so such a "
            "peak is higher than a real one. Give loss factors, or a damping ratio for every mode."
        )
    return Torques(sentence, colour, found, tuple(assumptions))


def _hardly_damped(driveline: Driveline) -> list[int]:
    """The modes that an order meets and that have almost no damping, by the estimate from their undamped shapes."""
    kin = driveline.kinematics
    bands = np.outer(list(multiples(driveline).values()), from_rpm(operation_of(driveline).speed_rpm))
    found = modes(driveline, between=(0, bands.max()))
    numbers = []
    for number, omega, twists in zip(found.index, found.omega, (kin.span_matrix @ found.shapes).T):
        is_met = omega > 0 and np.any((bands[:, 0] <= omega) & (omega <= bands[:, 1]))
        if is_met and (kin.damping + kin.loss / omega) @ twists**2 / (2 * omega) < LEAST_DAMPING:
            numbers.append(int(number))
    return numbers


def _sentence(found: Sweep, reference: str) -> tuple[str, str]:
    if not found.limit:
        return "No speed can be barred: no shaft has a torque_limit.", GREY
    if not found.barred:
        shaft = max(found.limit, key=lambda name: found.combined[name].max() / found.limit[name])
        share = math.floor(1000 * found.combined[shaft].max() / found.limit[shaft]) / 10
        return f"No barred speed: the nearest shaft to its limit is {shaft}, at {share:g} % of it.", GREEN
    ranges = "; ".join(_outwards(low, high) for low, high in found.barred)
    return f"Barred speeds of {reference}: {ranges} rpm. There a shaft's vibratory torque passes its limit.", RED


def _outwards(low: float, high: float) -> str:
    """Rounded so that the range does not shrink."""
    digits = max(0, 3 - math.floor(math.log10(high)))
    scale = 10**digits
    return f"{math.floor(low * scale + 1e-9) / scale:g} to {math.ceil(high * scale - 1e-9) / scale:g}"


def _pieces(driveline: Driveline) -> int:
    """Into how many lumps each continuous shaft is cut."""
    fastest = max(multiples(driveline).values()) * from_rpm(operation_of(driveline).speed_rpm[1])
    waves = [fastest * math.sqrt(s.inertia / s.stiffness) for s in driveline.shafts if s.inertia]  # in radians
    room = MOST_INERTIAS - len(driveline.names)
    pieces = 1
    if waves:
        pieces = min(math.ceil(max(waves) / PIECE), 1 + room // len(waves))
    if room < 0 or max(waves, default=0) > COARSEST * pieces:
        raise ModelError(f"A report sweeps at most {MOST_INERTIAS} inertias or lumps. In Python, use vl.sweep.")
    return pieces


def _whole_shafts(found: Sweep, driveline: Driveline, pieces: int) -> Sweep:
    """With each continuous shaft under its own name again, as its worst piece at each speed."""
    whole = replace(found, torque={}, total={}, stress={}, combined={}, limit={})
    for shaft in driveline.shafts:
        names = [f"{shaft.name}/{i + 1}" for i in range(pieces)] if shaft.inertia else [shaft.name]
        whole.torque[shaft.name] = {
            order: np.max([found.torque[name][order] for name in names], axis=0) for order in found.torque[names[0]]
        }
        for ours, theirs in (
            (whole.total, found.total),
            (whole.combined, found.combined),
            (whole.stress, found.stress),
        ):
            if names[0] in theirs:
                ours[shaft.name] = np.max([theirs[name] for name in names], axis=0)
        if shaft.torque_limit:
            whole.limit[shaft.name] = shaft.torque_limit
    return whole
