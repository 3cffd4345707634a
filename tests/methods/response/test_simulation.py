"""Motion in time, against closed forms, a tight integrator, mpmath and published figures."""

import math
from dataclasses import replace

import numpy as np
import pytest
from exact_damped import Exact, extreme_driveline
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import bar, constrained, layouts, random_driveline, seeds
from scipy.integrate import solve_ivp

import vibrolab as vl
from tools.transients import turbine_generator

OSCILLATOR = vl.Driveline({"disc": 1}, [vl.Shaft("disc", "ground", 1, name="shaft")])


def close(found, expected, digits=9):
    assert abs(np.asarray(found) - expected).max() <= 10.0**-digits * abs(np.asarray(expected)).max()


def integrated(M, C, K, force, t, start):
    inverse, n = np.linalg.inv(M), len(M)

    def rates(time, state):
        return np.append(state[n:], inverse @ (force(time) - K @ state[:n] - C @ state[n:]))

    found = solve_ivp(rates, (0, t[-1]), start, t_eval=t, method="DOP853", rtol=1e-12, atol=1e-14)
    return found.y[:n].T, found.y[n:].T


@given(st.floats(0.01, 100), st.floats(0.01, 100), st.floats(1, 1e12), st.floats(0.6, 500))
def test_a_step_on_two_free_discs_peaks_at_twice_the_steady_torque_after_half_a_cycle(first, second, k, cycles):
    omega = math.sqrt(k / first + k / second)
    end = cycles * 2 * math.pi / omega
    motion = vl.simulate(vl.chain([first, second], [k]), {0: 7}, [0, end])
    assert motion.peak["I1-I2"] == pytest.approx(14 * second / (first + second), rel=1e-8)
    assert motion.peak_time["I1-I2"] == pytest.approx(math.pi / omega, rel=1e-4)
    assert motion.angles[1] @ [first, second] == pytest.approx(3.5 * end**2, rel=1e-9)


@pytest.mark.parametrize(("zeta", "rate", "highest"), [(0.02, 1e-3, 19.663), (0.02, 1e-4, 24.488), (0, 1e-3, 46.15)])
def test_running_through_resonance_gives_the_known_peaks(zeta, rate, highest):
    model = vl.System(M=1, C=2 * zeta, K=1)
    motion = vl.simulate(model, {0: lambda t: np.sin(rate * t**2 / 2)}, np.arange(0, 1.2 / rate, 0.02))
    assert abs(motion.angles).max() == pytest.approx(highest, rel=1e-4)
    if highest == 19.663:
        assert rate * motion.t[abs(motion.angles).argmax()] == pytest.approx(1.046, abs=5e-4)


def test_the_benchmark_turbine_generator_has_its_published_frequencies():
    assert vl.to_hz(vl.frequencies(turbine_generator())) == pytest.approx(
        [0, 15.71, 20.21, 25.55, 32.28, 47.46], abs=0.006
    )


@settings(max_examples=20)
@given(seeds, layouts, st.booleans())
def test_any_driveline_from_any_start_moves_as_an_integrator_says(seed, layout, damped):
    model = random_driveline(seed, layout, damped=damped)
    N, M, C, K = constrained(model)
    rng = np.random.default_rng(seed)
    q, v = rng.normal(size=(2, len(M))) / 10
    t = np.sort(rng.uniform(0, 2, 6))
    loads = {0: lambda t: 3 * np.exp(-t) * np.cos(7 * t), -1: ([0, 2], [1, -5])}
    angles, speeds = integrated(M, C, K, lambda t: N[0] * loads[0](t) + N[-1] * (1 - 3 * t), t, np.append(q, v))
    motion = vl.simulate(model, loads, t, angles=N @ q, speeds=N @ v)
    close(motion.angles, angles @ N.T, 8)
    close(motion.speeds, speeds @ N.T, 8)
    angle, speed = (dict(zip(model.names, N @ each.T), ground=0) for each in (angles, speeds))
    for x in model.shafts:
        expected = x.stiffness * (angle[x.start] - angle[x.end]) + x.damping * (speed[x.start] - speed[x.end])
        close(motion.torque[x.name], expected, 7)


@pytest.mark.parametrize(
    ("seed", "layout", "ratio"), [(8, "tree", 0.03), (14, "chain", 0), (26, "locked", 0), (35, "chain", 0)]
)
def test_nearly_rigid_and_nearly_massless_parts_cost_no_digits(seed, layout, ratio):
    model = extreme_driveline(seed, layout)
    rest = np.zeros(len(model.names))
    motion = vl.simulate(model, {2: ([0, 1.5], [0, 5])}, [1.5], damping_ratio=ratio)
    found = (motion.angles, motion.speeds, np.transpose(list(motion.torque.values())))
    for ours, exact in zip(found, Exact(model, ratio).under_table(2, [0, 1.5], [0, 5], rest, rest)):
        close(ours, exact)


@pytest.mark.parametrize("matrices", [
    {"M": [[2, 0.5], [0.5, 1]], "C": [[0.1, 3], [-3, 0.2]], "K": [[9, -2], [-2, 4]]},
    {"M": np.eye(2), "C": [[0, 3], [-3, 0]], "K": -np.eye(2)},  # held by its spin
    {"M": np.eye(2), "C": [[-0.4, 0], [0, 0]], "K": [[9, -2], [-2, 4]]},  # it grows
    {"M": np.eye(2), "C": [[0, 0], [0, 4]], "K": [[5, -2], [-2, 1]]},
    {"M": np.eye(2), "C": [[1, -1], [-1, 1]], "K": np.zeros((2, 2))},
    {"M": np.eye(2), "C": [[4, 0], [0, 0]], "K": [[5, -2], [-2, 1]]},  # four poles at −1
])  # fmt: skip
def test_bare_matrices_move_as_an_integrator_says(matrices):
    system = vl.System(**matrices)
    t = np.linspace(0, 5, 2001)
    angles, speeds = integrated(system.M, system.C, system.K, lambda t: np.array([0, np.sin(t)]), t, [1, 0, 0, 2])
    motion = vl.simulate(system, {"q2": math.sin}, t, angles={"q1": 1}, speeds=[0, 2])
    close(motion.angles, angles, 8)
    close(motion.speeds, speeds, 8)
    assert motion.torque == motion.peak == {}
    assert [row[1] for row in motion.tables()[0].rows] == pytest.approx(abs(angles).max(axis=0), rel=1e-4)


@pytest.mark.parametrize("off", [0, 1e-15, 1e-12, -1e-10])
def test_critical_damping_has_its_closed_form(off):
    t = np.linspace(0, 4, 9)
    motion = vl.simulate(vl.System(M=1, C=10 * (1 + off), K=25), {0: 25}, t)
    close(motion.angles[:, 0], 1 - (1 + 5 * t) * np.exp(-5 * t))


def test_a_node_with_no_inertia_follows_its_load_at_once():
    model = vl.Driveline({"node": 0, "disc": 2}, [vl.Shaft("node", "disc", 50, name="shaft")])
    t = np.array([0, 0.5, 3])
    motion = vl.simulate(model, {"node": lambda t: 4 + 6 * t}, t, angles={"node": 9})
    close(motion.torque["shaft"], 4 + 6 * t)
    close(motion.angles[:, 0], t**2 + t**3 / 2 + (4 + 6 * t) / 50)
    close(motion.speeds[:, 0], 2 * t + 1.5 * t**2 + 6 / 50)
    pulse = vl.simulate(model, {"node": lambda t: 5.0 if 0.3 < t < 0.7 else 0.0}, t)
    assert pulse.peak["shaft"] == pytest.approx(5, rel=1e-9)


def test_a_node_with_no_inertia_creeps_behind_a_damper():
    model = vl.Driveline(
        {"node": 0, "disc": 1}, [vl.Shaft("node", "ground", 8, damping=2), vl.Shaft("disc", "ground", 1)]
    )
    t = np.linspace(0, 2, 5)
    motion = vl.simulate(model, {"node": 16}, t, angles={"node": -1})
    close(motion.angles[:, 0], 2 - 3 * np.exp(-4 * t))
    close(motion.speeds[:, 0], 12 * np.exp(-4 * t))
    close(motion.torque["node-ground"], np.full(5, 16))


@pytest.mark.parametrize("as_table", [True, False])
@given(begins=st.floats(0.1, 6), lasts=st.floats(1.5e-4, 0.5))
@settings(max_examples=8)
def test_a_blow_between_two_times_is_not_missed(as_table, begins, lasts):
    ends = begins + lasts
    history = ([begins, begins, ends, ends], [0, 3, 3, 0]) if as_table else lambda t: 3.0 * ((t > begins) & (t < ends))
    motion = vl.simulate(OSCILLATOR, {"disc": history}, [0, 10])
    swing = 6 * np.sin(lasts / 2)
    assert motion.angles[1, 0] == pytest.approx(swing * np.sin(10 - begins - lasts / 2), abs=1e-7 * swing)
    assert motion.peak["shaft"] == pytest.approx(swing, rel=1e-7)


@pytest.mark.parametrize("begins", [0, 0.25])
def test_a_function_may_hide_a_far_shorter_blow_at_a_round_time(begins):
    def blow(t):
        return math.sin(math.pi * (t - begins) / 1e-7) if begins < t < begins + 1e-7 else 0

    assert vl.simulate(OSCILLATOR, {0: blow}, [0, 3]).peak["shaft"] == pytest.approx(2e-7 / math.pi, rel=1e-6)


def test_a_function_that_was_never_seen_to_act_is_reported():
    with pytest.warns(UserWarning, match="give it as a table"):
        vl.simulate(OSCILLATOR, {0: lambda t: 1.0 * (abs(t - 1 / 3) < 1e-10)}, [0, 1])


def test_a_function_that_mistakes_an_array_for_a_number_is_called_time_by_time():
    motion = vl.simulate(vl.Driveline({"disc": 1}), {0: lambda t: np.min([np.max(t), 1]) + 0 * t}, [3])
    assert motion.speeds[0, 0] == pytest.approx(2.5)


@settings(max_examples=15)
@given(seeds, layouts, st.booleans(), st.booleans())
def test_the_result_and_its_peaks_do_not_depend_on_the_times(seed, layout, damped, massless):
    model = random_driveline(seed, layout, damped=damped, massless=massless)
    rng = np.random.default_rng(seed)
    loads = {0: (np.append(0, np.sort(rng.uniform(0, 8, 9))), rng.normal(size=10)), 2: lambda t: np.sin(t**2)}
    dense = vl.simulate(model, loads, np.linspace(0, 10, 20_001))
    sparse = vl.simulate(model, loads, [5, 10])
    close(sparse.angles, dense.angles[[10_000, -1]])
    for name, torque in dense.torque.items():
        assert abs(torque).max() * (1 - 2e-6) <= sparse.peak[name] <= abs(torque).max() * 1.002
    name = model.shafts[0].name
    assert abs(vl.simulate(model, loads, [sparse.peak_time[name]]).torque[name][0]) == pytest.approx(sparse.peak[name])


@pytest.mark.parametrize("joint", [1e12, 1e20])
def test_a_rigid_joints_ringing_counts_in_its_peak(joint):
    """The joint hands half the step on, rings by as much again, and also carries half of the soft shaft's swing."""
    motion = vl.simulate(vl.chain([1, 1, 2], [joint, 100]), {0: 8}, [0, 100])
    assert motion.peak == pytest.approx({"I1-I2": 4 + 4 + 4, "I2-I3": 8}, rel=2e-5)


def test_a_damping_ratio_acts_in_the_shaft_so_that_the_torques_balance():
    t = np.linspace(0, 1, 7)
    by_ratio = vl.simulate(vl.chain([1, 3], [75]), {0: 10}, t, damping_ratio=0.2)
    by_damper = vl.simulate(vl.Driveline({"a": 1, "b": 3}, [vl.Shaft("a", "b", 75, damping=3)]), {0: 10}, t)
    close(by_ratio.torque["I1-I2"], by_damper.torque["a-b"])
    close(by_ratio.speeds, by_damper.speeds)


def test_a_geared_start_is_completed_or_refused():
    model = vl.Driveline(
        {"motor": 1, "wheel": 0, "drum": 16}, [vl.Shaft("wheel", "drum", 800)], gears=[vl.Gear("motor", "wheel", 4)]
    )
    motion = vl.simulate(model, {}, [0, 1], speeds={"motor": 8})
    assert motion.speeds[0] == pytest.approx([8, 2, 0], abs=1e-12)
    assert motion.peak["wheel-drum"] == pytest.approx(2 * math.sqrt(800 * 8))
    with pytest.raises(vl.ModelError, match="'motor' and 'wheel' do not agree"):
        vl.simulate(model, {}, [0, 1], speeds=[8, 8, 8])


def test_the_peak_under_a_long_table_lies_between_its_rows():
    t = np.linspace(0, 5, 300)
    motion = vl.simulate(OSCILLATOR, {0: (t, np.ones(300))}, t)
    assert motion.peak["shaft"] == pytest.approx(2, rel=1e-9) and motion.torque["shaft"].max() < 2 - 1e-7


def test_the_peaks_of_a_long_chain_are_found_among_all_its_modes():
    model, blow = vl.chain([1] * 80, [1e4] * 79), {0: ([0, 0.1, 0.11, 0.12], [0, 0, 100, 0])}
    dense = vl.simulate(model, blow, np.linspace(0, 20, 40_001), damping_ratio=0.001)
    sampled = {name: abs(torque).max() for name, torque in dense.torque.items()}
    found = vl.simulate(model, blow, [20], damping_ratio=0.001).peak
    assert all(sampled[name] * (1 - 2e-6) <= found[name] <= sampled[name] * 1.002 for name in found)


def test_a_peak_that_could_not_be_searched_for_to_the_end_is_reported():
    model = vl.chain([1, 2] * 10, np.linspace(1e14, 3e14, 19))
    with pytest.warns(UserWarning, match="The peak of 'I.*may be up to"):
        assert vl.simulate(model, {0: 1}, [100]).peak["I1-I2"] > 1


@pytest.mark.parametrize(("k", "c"), [(1e20, 1e20), (1e30, 1e27), (1e30, 1e30)])
def test_a_locked_joint_carries_what_its_far_disc_needs(k, c):
    model = vl.Driveline({"a": 2, "b": 1, "c": 1}, [vl.Shaft("a", "b", 100), vl.Shaft("b", "c", k, damping=c)])
    close(vl.simulate(model, {"a": 100}, [2]).torque["b-c"], [25 * (1 - math.cos(20))])


@pytest.mark.parametrize("as_matrices", [False, True])
def test_a_node_with_no_inertia_that_is_not_named_starts_in_balance(as_matrices):
    model = vl.Driveline({"a": 1, "m": 0, "b": 3}, [vl.Shaft("a", "m", 300, damping=2), vl.Shaft("m", "b", 100)])
    motion = vl.simulate(model.system() if as_matrices else model, {}, [0], angles={"a": 1})
    assert motion.angles[0] == pytest.approx([1, 0.75, 0]) and abs(motion.speeds).max() < 1e-9


def test_a_differential_needs_two_of_its_speeds():
    model = vl.Driveline({"case": 1, "left": 1, "right": 1}, differentials=[vl.Differential("case", ("left", "right"))])
    assert vl.simulate(model, {}, [1], speeds={"left": 1, "case": 2}).speeds[0] == pytest.approx([2, 1, 3])
    with pytest.raises(vl.ModelError, match="'case' or 'right' too"):
        vl.simulate(model, {}, [1], speeds={"left": 1})


def test_the_plot_is_true_however_few_the_times_are_and_a_name_stays_text():
    model = vl.Driveline({"a": 1, "b": 3}, [vl.Shaft("a", "b", 75, name="_$x^$")])
    ax = vl.plot.transient(vl.simulate(model, {0: -100}, np.linspace(0, 20, 33)))
    _, curve, dot, _ = ax.lines
    t, torque = curve.get_data()
    assert np.diff(t).max() < 0.02 and torque == pytest.approx(-75 * (1 - np.cos(10 * t)), abs=1e-8)
    assert dot.get_xydata()[0] == pytest.approx([np.pi / 10, -150], rel=1e-4)
    ax.figure.canvas.draw()
    assert len(ax.get_legend().texts) == 2
    t, angle = vl.plot.transient(vl.simulate(vl.System(M=1, K=1), {}, [9], angles=2)).lines[1].get_data()
    assert angle == pytest.approx(2 * np.cos(t))


def test_a_table_forgives_rounding_in_its_times_and_warns_of_rows():
    disc = vl.Driveline({"disc": 1})
    assert vl.simulate(disc, {0: ([0, 0.1 + 0.2, 0.3], [0, 0, 1])}, [1]).speeds[0, 0] == pytest.approx(0.7)
    with pytest.warns(UserWarning, match=r"its times are \(0, 10\)"):
        vl.simulate(disc, {0: [(0, 10), (1, 20)]}, [1])


def test_a_table_keeps_its_end_values_and_says_so_of_the_first():
    disc = vl.Driveline({"disc": 1})
    assert vl.simulate(disc, {0: ([1, 2], [0, 4])}, [5]).speeds[0, 0] == pytest.approx(14)
    with pytest.warns(UserWarning, match="from t = 0 on"):
        assert vl.simulate(disc, {0: ([1, 2], [4, 4])}, [5]).speeds[0, 0] == pytest.approx(20)
    with pytest.warns(UserWarning, match="starts at 0"):
        assert vl.simulate(disc, {0: ([-1, 1], [4, 0])}, [5]).speeds[0, 0] == pytest.approx(1)


@pytest.mark.parametrize(("changes", "words"), [
    ({"t": [0, 2, 1]}, "backwards at entry 2"),
    ({"t": [-1, 1]}, "starts at 0"),
    ({"t": [0, np.nan]}, "entry 1 is nan"),
    ({"t": []}, "one list"),
    ({"loads": {0: ([0, 2, 1], [0, 1, 0])}}, "backwards"),
    ({"loads": {0: ([0, 1], [0, 1, 0])}}, "2 times but 3 torques"),
    ({"loads": {0: ([0, 1], [0, None])}}, "no gaps"),
    ({"loads": {0: [0, 1, 2]}}, "two lists"),
    ({"loads": {0: lambda t: None}}, "one real number"),
    ({"loads": {0: lambda t: 1j * t}}, "one real number"),
    ({"loads": {0: lambda t: np.where(t > 0.5, np.nan, 1)}}, "nan at t"),
    ({"loads": {0: lambda t: np.sin(1e12 * t)}}, "changes too often"),
    ({"loads": {0: math.log}}, "fails at t = 0 s"),
    ({"loads": {0: lambda t: np.tan(2 * t)}}, "without bound near t = 0.785"),
    ({"loads": {0: ([0, 1e-300], [0, 1])}}, "give one time twice"),
    ({"loads": {"disk": 1}}, "Did you mean 'disc'"),
    ({"loads": [(0, 1)]}, "where: history"),
    ({"speeds": [1, 2]}, "each of the 1 inertias"),
    ({"model": replace(OSCILLATOR, shafts=[vl.Shaft("disc", "ground", 1, loss_factor=0.1)])}, "loss factor"),
    ({"model": replace(OSCILLATOR, shafts=[vl.Shaft("disc", "ground", tube=bar())])}, "lumped"),
    ({"model": vl.System(M=1, C=-3000, K=1)}, "unstable"),
])  # fmt: skip
def test_bad_input_is_refused_by_its_cause(changes, words):
    with pytest.raises(vl.ModelError, match=words):
        vl.simulate(**{"model": OSCILLATOR, "loads": {0: 1}, "t": [0, 1]} | changes)
