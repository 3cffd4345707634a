"""An engine's torques from forces and dense solutions, with nothing from the library but the model's data."""

import numpy as np
from reference import constrained

import vibrolab as vl

ANGLES = [-360, -150, -90, -45, -20, 0, 12, 30, 60, 100, 160, 200, 360]
BARS = [0.3, 0.4, 2, 8, 30, 70, 90, 55, 20, 8, 4, 0.5, 0.3]


def engine(cylinders, strokes=4, **changes):
    angle, pascal = np.array(ANGLES), 1e5 * np.array(BARS)
    if strokes == 2:
        angle, pascal = np.array([-180, *ANGLES[1:-2], 180]), pascal[[0, *range(1, 11), 0]]
    sizes = {"bore": 0.1, "stroke": 0.12, "rod": 0.2, "reciprocating_mass": 2, "strokes": strokes}
    curves = {1000: (angle, 0.6 * pascal), 1700: (angle, pascal), 2200: (angle, 0.8 * pascal)}
    if "firing_deg" not in changes:
        sizes["firing_order"] = range(1, len(cylinders) + 1)
    return vl.Engine(cylinders=cylinders, **sizes | {"pressure": curves} | changes)


def driven(model, speed_rpm, *engines, orders=(), reference=None):
    run = vl.Operation(reference=reference or model.names[0], speed_rpm=speed_rpm, engines=engines, orders=orders)
    return vl.Driveline(model.inertias, model.shafts, gears=model.gears, differentials=model.differentials, operation=run)  # fmt: skip


def cylinder_torque(e, theta, rpm, misfiring=False):
    """The force along the rod, times its arm."""
    r, cycle = e.stroke / 2, 180 * e.strokes
    degrees = np.degrees(theta) % cycle
    if misfiring:
        degrees = np.where(degrees < 180, cycle - degrees, degrees)
    shares = [np.interp(rpm, list(e.pressure), row) for row in np.eye(len(e.pressure))]
    p = sum(share * np.interp(degrees, *curve, period=cycle) for share, curve in zip(shares, e.pressure.values()))
    lean = np.arcsin(r / e.rod * np.sin(theta))
    gain = r * (np.cos(theta + lean) / np.cos(lean) + r / e.rod * np.cos(theta) ** 2 / np.cos(lean) ** 3)
    force = p * np.pi * e.bore**2 / 4 - e.reciprocating_mass * (rpm * np.pi / 30) ** 2 * gain
    return force / np.cos(lean) * r * np.sin(theta + lean)


def delays(e):
    if e.firing_deg:
        return np.radians(e.firing_deg)
    return np.array([e.firing_order.index(i + 1) for i in range(len(e.cylinders))]) * np.pi * e.strokes / len(e.cylinders)  # fmt: skip


def steady(model, omega, loads):
    """Each shaft's complex torque, with a row for each frequency and its row of loads."""
    N, M, _, _ = constrained(model)
    spans = np.array([[(name == s.start) - (name == s.end) for name in model.names] for s in model.shafts]) @ N
    z = np.array([s.stiffness * (1 + 1j * s.loss_factor) + 1j * omega * s.damping for s in model.shafts]).T
    Z = np.einsum("ws,si,sj->wij", z, spans, spans) - omega[:, None, None] ** 2 * M
    return z * (np.linalg.solve(Z, (loads @ N)[..., None])[..., 0] @ spans.T)


def engine_orders(model, e, rpm):
    """The frequencies, and the torques by order and shaft, with the reference at this speed."""
    speeds = model.speeds()
    own_rpm = rpm * abs(speeds[e.cylinders[0]])
    theta = np.arange(7200) * np.pi * e.strokes / 7200
    n = np.arange(1, int(e.highest_order * e.strokes / 2) + 1)
    loads = np.zeros((len(n), len(model.names)), complex)
    for number, (at, delay) in enumerate(zip(e.cylinders, delays(e)), 1):
        torque = np.sign(speeds[at]) * cylinder_torque(e, theta - delay, own_rpm, number in e.misfiring)
        loads[:, model.names.index(at)] += np.fft.rfft(torque)[n] / 3600
    omega = n * 2 / e.strokes * own_rpm * np.pi / 30
    return omega, steady(model, omega, loads)


def vibratory(model, rpm):
    """Of each shaft, at one speed."""
    run, torque = model.operation, 0
    for e in run.engines:
        orders = engine_orders(model, e, rpm)[1]
        cycle = np.fft.irfft(np.vstack([0 * orders[0], orders]), 16384, axis=0) * 8192
        torque = torque + np.ptp(cycle, axis=0) / 2
    for order in run.orders:
        load = (np.array(model.names) == order.at) * order.torque * (rpm / run.speed_rpm[1]) ** order.exponent
        omega = order.order * abs(model.speeds()[order.at]) * rpm * np.pi / 30
        torque = torque + abs(steady(model, np.array([omega]), load[None])[0])
    return torque


def geared_v(**on_shafts):
    """An uneven V4 with a misfire, which drives a pump backwards through a gear. Speeds are the pump's."""
    inertias = {"pump": 1.5, "wheel": 0.3, "pinion": 0.02, "flywheel": 0.5, "rear": 0.05, "front": 0.06}
    shafts = [
        vl.Shaft("front", "rear", 9e4, damping=6, name="crank", **on_shafts),
        vl.Shaft("rear", "flywheel", 12e4, damping=6, name="tail", **on_shafts),
        vl.Shaft("flywheel", "pinion", 8e3, damping=9, name="coupling"),
        vl.Shaft("wheel", "pump", 2e5, damping=60, name="output"),
    ]
    model = vl.Driveline(inertias, shafts, gears=[vl.Gear("pinion", "wheel", -2.5)])
    v = engine(["front", "front", "rear", "rear"], firing_deg=[0, 450, 180, 630], misfiring=[3])
    return driven(model, (300, 1000), v)
