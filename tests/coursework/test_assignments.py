"""The assignments are fair: for every ID the right answer passes as it was asked for, and the likely slips fail."""

import ast
import hashlib
import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from by_brute_force import cylinder_torque, driven, engine_orders, vibratory
from classroom import assignment, cell, handout, lost, marked, solved
from reference import ROOT
from scipy.interpolate import BarycentricInterpolator
from scipy.linalg import eigh
from scipy.optimize import brentq, minimize_scalar

import vibrolab as vl
from tools.notebooks import execute
from vibrolab.coursework.machines import MACHINES

FIRST_RELEASE = ["1_energies", "2_counting", "3_redesign", "4_damper"]
IDS = [f"s{n:05}" for n in range(300)]


@cache
def compiled(name, question):
    *body, last = ast.parse(next(part.source for part in assignment(name).parts if part.name == question)).body
    return compile(ast.Module(body, []), question, "exec"), compile(ast.Expression(last.value), question, "eval")


def scorer(name, question, student_id):
    """The hidden test of one student, as a function from their answers to the points."""
    body, last = compiled(name, question)
    own = {"np": np, "sp": sp, "vl": vl, "cw": vl.coursework, "STUDENT_ID": student_id}
    exec(body, own)

    def score(**answers):
        own.update(answers)
        points = eval(last, own)
        for answer in answers:
            del own[answer]
        return points

    return score


def digits(values, n):
    return np.vectorize(lambda value: float(f"{value:.{n}g}"))(values).tolist()


def chain_modes(inertias, stiffnesses):
    """By SciPy, and not by the library."""
    twist = np.diff(np.eye(len(inertias)), axis=0)
    squares, shapes = eigh(twist.T @ np.diag(stiffnesses) @ twist, np.diag(inertias))
    return np.sqrt(abs(squares)), shapes


def hoist_hz(h, ratio, rope=1, first=0):
    stretches = np.array([[1, -ratio, 0], [0, h.R, -1]])[:, first:]
    K = stretches.T @ np.diag([h.k_c, rope * h.k_r]) @ stretches
    return np.sqrt(abs(eigh(K, np.diag([h.I_m, h.I_d, h.m][first:]))[0])) / (2 * np.pi)


def test_the_hoists_figures_are_fairly_marked_for_300_ids():
    for who in IDS:
        h = vl.coursework.machine("1_energies", who)
        score, hz = scorer("1_energies", "frequencies", who), hoist_hz(h, h.r)[1:]
        assert score(running_hz=digits(hz, 4)) == 2, who
        assert score(running_hz=digits(2 * np.pi * hz, 4)) == 1, who
        assert [score(running_hz=digits(hoist_hz(h, ratio)[1:], 4)) for ratio in (1, 1 / h.r)] == [0, 0], who

        score = scorer("1_energies", "brake", who)
        right = np.array([hoist_hz(h, h.r, rope, first=1)[0] for rope in (1, 0.25)])
        rope_alone = np.sqrt(h.k_r / h.m) / (2 * np.pi) * np.array([1, 0.5])
        for answers, points in [
            (digits(right, 4), 2),
            (rope_alone, 0),
            (digits(rope_alone, 4), 0),
            (np.round(rope_alone, 4), 0),
            (np.round(right, 4), 2),
            (digits(2 * np.pi * right, 4), 0),
        ]:
            assert score(braked_hz=answers[0], long_rope_hz=answers[1]) == points, who


def test_the_generators_speeds_are_fairly_marked_for_300_ids():
    for who in IDS:
        g = vl.coursework.machine("2_counting", who)
        cycles = chain_modes(g.inertias, g.stiffnesses)[0][1:] * 30 / np.pi
        every = np.sort([speed / order for speed in cycles for order in g.orders])
        inside = every[(every >= g.speed_rpm[0]) & (every <= g.speed_rpm[1])]
        score = scorer("2_counting", "critical", who)
        assert score(critical_rpm=digits(inside, 4)) == 2 and score(critical_rpm=digits(every, 4)) == 1, who
        assert [score(critical_rpm=wrong) for wrong in ([], inside * np.pi / 30, 3 * inside + 1)] == [0, 0, 0], who

        def widest(low, high, every=every, g=g):
            edges = np.clip(np.sort([*g.speed_rpm, *(low * every), *(high * every)]), *g.speed_rpm)
            clear = [
                (a, b)
                for a, b in zip(edges, edges[1:])
                if not any((low * every < (a + b) / 2) & ((a + b) / 2 < high * every))
            ]
            return digits(max(clear, key=np.ptp), 4)

        score = scorer("2_counting", "window", who)
        assert score(window_rpm=widest(1 / (1 + g.margin), 1 / (1 - g.margin))) == 2, who
        assert [
            score(window_rpm=wrong) for wrong in (widest(1 - g.margin, 1 + g.margin), widest(1, 1), g.speed_rpm)
        ] == [0, 0, 0], who


def test_the_revision_is_fairly_marked_for_300_ids():
    for who in IDS:
        t = vl.coursework.machine("3_redesign", who)
        omega, shapes = chain_modes(t.inertias, t.stiffnesses)
        old, k = omega[1], np.array(t.stiffnesses)
        slopes = k * np.diff(shapes[:, 1]) ** 2 / old**2 / 2
        score = scorer("3_redesign", "revision", who)

        def rayleigh(new, shape=shapes[:, 1]):
            return np.sqrt(new @ np.diff(shape) ** 2)

        def linear(new, old=old, k=k, slopes=slopes):
            return old * (1 + slopes @ (new / k - 1))

        def by_flexibility(new, old=old, k=k, slopes=slopes):
            return old / np.sqrt(2 * slopes @ (k / new))

        def solved_and_rounded(new, t=t):
            return digits(chain_modes(t.inertias, new)[0][1], 4)

        for function, points in ((by_flexibility, 1), (solved_and_rounded, 0)):
            assert score(estimate_for=function, estimate=function(np.array(t.revised)), slopes=None) == points, who
        for function in (rayleigh, linear):
            assert (
                score(
                    estimate_for=function, estimate=digits(function(np.array(t.revised)), 3), slopes=digits(slopes, 3)
                )
                == 2
            ), who
        for guess in (lambda new, old=old: 1.02 * old, lambda new, old=old, k=k: old * np.sqrt(np.mean(new / k))):
            assert score(estimate_for=guess, estimate=digits(guess(np.array(t.revised)), 3), slopes=2 * slopes) == 0, (
                who
            )
        # The first handout asked for no function.
        assert [score(estimate=digits(rayleigh(np.array(t.revised)), n), slopes=None) for n in (3, 4, 17)] == [
            1,
            1,
            1,
        ], who
        assert [score(estimate=factor * old, slopes=None) for factor in (1, 1.02, 1.015)] == [0, 0, 0], who


def test_the_cure_is_fairly_marked_for_300_ids():
    for who in IDS:
        t = vl.coursework.machine("3_redesign", who)
        shaft = np.argmax(t.stiffnesses * np.diff(chain_modes(t.inertias, t.stiffnesses)[1][:, 1]) ** 2)

        def changed(factor, t=t, shaft=shaft):
            return [k * factor if j == shaft else k for j, k in enumerate(t.stiffnesses)]

        ends = [
            brentq(
                lambda x, edge=edge, t=t, changed=changed: chain_modes(t.inertias, changed(x))[0][1] - edge,
                0.3,
                3,
                xtol=1e-14,
            )
            for edge in t.band
        ]
        least = min(ends, key=lambda factor: abs(np.log(factor)))
        away = np.sign(np.log(least))
        score = scorer("3_redesign", "cure", who)
        assert [
            score(cured=cure)
            for cure in (changed(least), digits(changed(least * 1.001**away), 4), changed(least * 1.03**away))
        ] == [3, 3, 1], who
        wrong = (changed(0), changed(1e-9), changed(least * 0.995**away), np.multiply(t.stiffnesses, 0.5))
        assert [score(cured=cure) for cure in wrong] == [0, 0, 0, 0], who


@pytest.fixture
def quick_tune(monkeypatch):
    """The optimum depends on μ alone, and smoothly. A curve through twelve of them saves 600 searches."""
    nodes = 0.5 + 0.42 * np.cos(np.linspace(0, np.pi, 12))
    found = [vl.rotor.tune("relative", mu) for mu in nodes]
    alpha, delta2 = (
        BarycentricInterpolator(nodes, [getattr(best, name) for best in found]) for name in ("alpha", "delta2")
    )

    def tune(quantity, mu, method="minimax"):
        return SimpleNamespace(alpha=float(alpha(mu)), delta2=float(delta2(mu)))

    between = vl.rotor.peak("relative", 0.2, **vars(tune("relative", 0.2)))[1]
    assert between == pytest.approx(vl.rotor.tune("relative", 0.2).peak, rel=1e-4)
    monkeypatch.setattr("vibrolab.rotor.machine.tune", tune)
    return tune


def test_the_fans_design_is_fairly_marked_for_300_ids(quick_tune):
    beta = np.linspace(0.2, 6, 6000)
    for who in IDS:
        f = vl.coursework.machine("4_damper", who)
        shaft, mu = 48 * f.modulus * np.pi * f.diameter**4 / 64 / f.span**3, f.support_mass / f.drum_mass
        score = scorer("4_damper", "design", who)

        def design(alpha, delta2, f=f, shaft=shaft, mu=mu):
            support = alpha + 1j * np.sqrt(delta2) * beta - mu * beta**2
            peak = abs(beta**2 * support / ((1 - beta**2) * support - beta**2 / 2)).max()
            figures = [shaft, alpha * shaft, np.sqrt(delta2 * shaft * f.drum_mass), 1000 * f.eccentricity * peak]
            return dict(zip(["shaft_stiffness", "spring", "damper", "bending_mm"], digits(figures, 4)))

        best = quick_tune("relative", mu)
        right = design(best.alpha, best.delta2)
        assert score(**right) == 4 and score(**design(1 / 4 + mu, 3 / 16 + mu)) == 3, who
        assert score(**right | {"damper": 2 * right["damper"], "shaft_stiffness": 2 * shaft}) == 0, who


def diesel_set(g, ring=0, oil=0):
    row = ["pulley", *"abcde", "flywheel"]
    inertias = dict(zip(row, [g.pulley, *[g.crank] * 5, g.flywheel]), generator=g.generator)
    shafts = [vl.Shaft(a, b, g.crank_stiffness, loss_factor=g.crank_loss_factor) for a, b in zip(row, row[1:])]
    shafts.append(vl.Shaft("flywheel", "generator", g.coupling_stiffness, loss_factor=g.coupling_loss_factor))
    if ring:
        inertias["ring"] = ring
        shafts.append(vl.Shaft("pulley", "ring", damping=oil))
    sizes = {name: getattr(g, name) for name in ("firing_order", "bore", "stroke", "rod", "reciprocating_mass")}
    engine = vl.Engine(cylinders=row[1:6], pressure={0: (g.angle_deg, g.pascal)}, **sizes)
    return driven(vl.Driveline(inertias, shafts), g.speed_rpm, engine)


def test_the_diesels_orders_are_fairly_marked_for_300_ids():
    theta = np.radians(np.arange(720))
    for who in IDS:
        (engine,) = diesel_set(vl.coursework.machine("5_engine", who)).operation.engines
        score = scorer("5_engine", "orders", who)
        gas, whole = (np.fft.rfft(cylinder_torque(engine, theta, rpm))[4:6] / 360 for rpm in (0, 1800))
        for orders, points in [(whole, 2), (gas, 1), (abs(gas) + abs(whole - gas), 1), (whole / 2, 0)]:
            even, half = digits(abs(orders), 3)
            assert score(order_2=even, order_2_and_a_half=half) == points, who


@pytest.mark.parametrize("ids", [IDS[:20], IDS[20:40]], ids=["first", "second"])
def test_the_diesels_barred_speeds_and_damper_are_fairly_marked(ids):
    for who in ids:
        g = vl.coursework.machine("5_engine", who)
        bare = diesel_set(g)
        omega, shapes = chain_modes(list(bare.inertias.values()), [shaft.stiffness for shaft in bare.shafts])
        critical = omega[2] * 30 / np.pi / 5

        def worst(rpm, bare=bare):
            return vibratory(bare, rpm)[:6].max()

        peak, lowest = worst(critical), brentq(lambda rpm, g=g: worst(rpm) - g.limit, 1300, critical, xtol=0.1)
        score = scorer("5_engine", "barred", who)
        assert score(peak_torque=digits(peak, 3), lowest_barred_rpm=digits(lowest, 4)) == 2, who
        in_phase = abs(engine_orders(bare, bare.operation.engines[0], critical)[1]).sum(axis=0).max()
        assert score(peak_torque=in_phase, lowest_barred_rpm=critical) == 0, who

        mu = g.largest_ring * shapes[0, 2] ** 2
        oil = digits(g.largest_ring * omega[2] * np.sqrt(2 / ((1 + mu) * (2 + mu))), 3)
        thin = diesel_set(g, g.largest_ring, oil / 2)
        slips = [engine_orders(thin, thin.operation.engines[0], rpm)[1][:, -1] for rpm in np.linspace(1400, 1900, 21)]
        heat = np.sum(abs(np.array(slips)) ** 2, axis=1).max() / oil
        score = scorer("5_engine", "damper", who)
        assert score(ring=g.largest_ring, oil=oil, heat_when_thin=digits(heat, 3)) == 2, who
        assert score(ring=g.largest_ring, oil=oil / (2 * np.pi), heat_when_thin=None) == 0, who


def test_every_check_passes_the_model_answer_and_says_what_it_checked():
    for name in MACHINES:
        for student_id in IDS[:3]:
            names = {}
            for part in assignment(name).with_role("answer", "set-up", "check")[:-1]:
                *body, last = ast.parse(part.source.replace('"teacher"', repr(student_id))).body
                exec(compile(ast.Module(body if part.role == "check" else [*body, last], []), part.name, "exec"), names)
                if part.role == "check":
                    assert repr(eval(ast.unparse(last), names)).startswith("Right. This checks only that"), (
                        student_id,
                        part.name,
                    )


def test_an_empty_list_of_critical_speeds_does_not_pass_its_check():
    names = {"np": np, "vl": vl, "genset": vl.coursework.machine("2_counting", "s1"), "critical_rpm": []}
    body, last = compiled("2_counting", "critical-check")
    exec(body, names)
    verdict = eval(last, names)
    assert verdict.status == "wrong" and "hint" not in verdict.message
    assert "open the hint" in vl.check("B1.1", [12345.6] * 3).message


# The questions that are the same for every ID: a change to the model answer, the points that it loses, and what the
# student is told. One that loses none is another right way.
CHANGES = [
    ("1_energies", "(q1 - r * q2)", "(q1 - q2 / r)", {"energies": 1, "frequencies": 2, "brake": 2}, "upside down"),
    ("1_energies", ".subs(rest) for", ".subs(rest) / 2 for", {"matrices": 3}, "half of what"),
    (
        "1_energies",
        "vl.to_hz(vl.frequencies(vl.System(M=M, K=K))[1:])",
        "vl.frequencies(vl.System(M=M, K=K))[1:]",
        {"frequencies": 1},
        "in rad/s",
    ),
    ("2_counting", " - k1**2 / (k1 - omega**2 * I1)", "", {"pivot": 1}, "diagonal entry"),
    ("2_counting", "(z + k) or 1e-30", "z + k", {"count": 1}, "ZeroDivisionError"),
    ("2_counting", "or 1e-30", "or -1e-30", {"count": 1}, "one too many"),
    ("2_counting", "    return low", "    return float(f'{low:.6g}')", {}, ""),
    (
        "2_counting",
        "    return low",
        "    return low + 0 * np.linalg.eigvalsh(np.eye(2))[0]",
        {"bisection": 2},
        "eigvalsh",
    ),
    (
        "2_counting",
        "    return negative",
        "    return negative + 0 * len(np.roots([1, 2]))",
        {"count": 3, "bisection": 2},
        "roots",
    ),
    ("2_counting", "    return negative", "    return negative + 0 * np.linalg.det(np.eye(2))", {}, ""),
    ("3_redesign", "w / sp.sqrt(1 + share * (f - 1))", "w * (1 - share * (f - 1) / 2)", {"formula": 1}, "expansion"),
    ("3_redesign", " / (inertias @ shape**2)", "", {"rayleigh": 1}, "scale"),
    (
        "3_redesign",
        "energies / energies.sum() / 2",
        "100 * (np.sqrt(1 + 0.01 * energies / energies.sum()) - 1)",
        {},
        "",
    ),
    ("3_redesign", "energies.sum() / 2", "energies.sum()", {"sensitivities": 1, "revision": 1}, "share of the strain"),
    (
        "4_damper",
        "4 * ((alpha_ - mu_) ** 2 + delta_**2)",
        "2 * sp.sqrt((alpha_ - mu_) ** 2 + delta_**2)",
        {"derivation": 1},
        "its square",
    ),
    ("4_damper", "np.sqrt(delta2) * beta", "delta2 * beta", {"amplitude": 1, "peak": 3}, "taken for δ"),
    (
        "4_damper",
        "for root in stationary",
        "for root in np.linspace(0, 5, 2000) ** 2",
        {"peak": 2},
        "A grid would step over it",
    ),
    (
        "1_energies",
        "stretch = R * q2 - x",
        "q1, q2, x = (sp.Function(n)(t) for n in ('q1', 'q2', 'x'))\nstretch = R * q2 - x",
        {},
        "",
    ),
    ("3_redesign", "new_frequency = w", "w, share, f = sp.symbols('w share f')\nnew_frequency = w", {}, ""),
    (
        "3_redesign",
        "rayleigh(np.array(train.inertias), stiffnesses, vl.modes(model).shapes[:, 1])",
        "vl.frequencies(vl.chain(train.inertias, stiffnesses))[1]",
        {"revision": 1},
        "solves the new train",
    ),
    (
        "4_damper",
        "bending_mm = 1000 * fan.eccentricity * best.peak",
        "bending_mm = fan.eccentricity * best.peak",
        {"design": 3},
        "needs the right figure",
    ),
    ("2_counting", "1e-4, 1e8", "1e-4, 5e6", {"bisection": 1}, "whole range"),
    ("2_counting", "1e-4, 1e8", "2e-3, 1e8", {"bisection": 1}, "whole range"),
    ("2_counting", "1e-4, 1e8", "1e-3, 1e7", {}, ""),
    (
        "1_energies",
        "stretch = R * q2 - x",
        "t = sp.Symbol('t', real=True)\nq1, q2, x = (sp.Function(n)(t) for n in ('q1', 'q2', 'x'))\nstretch = R * q2 - x",
        {},
        "",
    ),
    ("1_energies", "hoist.k_r / 4)", "hoist.k_r * 4)", {"brake": 1}, "softer, not stiffer"),
    (
        "3_redesign",
        "inertias), stiffnesses, vl",
        "inertias), np.array(train.revised), vl",
        {"revision": 1},
        "Use its argument",
    ),
    (
        "4_damper",
        "eccentricity * best.peak",
        "eccentricity * np.sqrt(1 + 4 * fan.support_mass / fan.drum_mass)",
        {"design": 3},
        "invariant points",
    ),
    ("4_damper", "spring = best.alpha", "spring = -best.alpha", {"design": 3}, "greater than zero"),
    ("5_engine", "- mass * speed**2", "+ mass * speed**2", {"torque": 1, "orders": 1}, "wrong sign"),
    ("5_engine", "root = np.sqrt(rod**2 - (r * sin) ** 2)", "root = rod", {"torque": 2}, "short formulas"),
    ("5_engine", "np.pi * strokes / len", "np.pi * 4 / len", {"star": 1}, "360° for two"),
    ("5_engine", "enumerate(firing_order)", "zip(firing_order, range(1, 99))", {"star": 2}, "in which turn"),
    (
        "5_engine",
        "found.combined[name].max() for name in found",
        "found.total[name].max() for name in found",
        {"barred": 1},
        "sum of the amplitudes",
    ),
    ("5_engine", "ring = genset.largest_ring", "ring = 2 * genset.largest_ring", {"damper": 1}, "does not fit"),
    ("5_engine", "ring = genset.largest_ring", "ring = genset.largest_ring / 2", {"damper": 1}, "is barred"),
    ("5_engine", "damping=oil / 2, name", "damping=oil, name", {"damper": 1}, "Halve it"),
]


@pytest.mark.parametrize(("name", "old", "new", "loses", "told"), CHANGES, ids=[change[2][:30] for change in CHANGES])
def test_a_likely_slip_loses_its_points_and_is_named(name, old, new, loses, told, process):
    notebook = solved(name)
    (changed,) = [c for c in notebook.cells if old in c.source]
    changed.source = changed.source.replace(old, new)
    result = marked(name, notebook, process)
    assert lost(name, result) == loses and not result.doubts
    assert told in " ".join(loss.why + loss.advice for losses in result.losses.values() for loss in losses)


@pytest.mark.parametrize(
    ("speeds", "points"),
    [
        ("np.linspace(0.01, 5, 2000)", 1),
        ("np.linspace(0.01, 5, 10**6)", 2),
        ("minimize_scalar(lambda b: -size(b), bounds=(0.1, 3), method='bounded', options={'xatol': 1e-12}).x", 1),
        ("np.r_[np.linspace(0.01, 5, 2000), 1, undamped.min()]", 2),
        ("np.r_[np.linspace(0.01, 5, 2000), 1, undamped]", 3),
    ],
)
def test_a_search_for_the_peak_earns_only_the_points_for_which_it_holds(speeds, points):
    def highest(mu, alpha, delta2):
        def size(beta):
            support = alpha + 1j * np.sqrt(delta2) * beta - mu * beta**2
            return abs(beta**2 * support / ((1 - beta**2) * support - beta**2 / 2))

        undamped = np.sqrt(np.roots([mu, -(mu + alpha + 0.5), alpha]))
        tools = {"np": np, "minimize_scalar": minimize_scalar, "size": size, "undamped": undamped}
        return np.max(size(eval(speeds, tools)))

    assert scorer("4_damper", "peak", "s1")(highest=highest) == points


@pytest.mark.parametrize(
    ("name", "added", "told"),
    [
        ("critical-answer", "critical_rpm = set(critical_rpm)", "That is a set"),
        ("window-answer", "window_rpm = dict(zip('ab', window_rpm))", "That is a dict"),
        ("window-answer", "window_rpm = [f'{edge:.4g} rpm' for edge in window_rpm]", "That is text"),
        ("pivot-answer", "second_pivot = second_pivot.subs(omega, sp.Symbol('w'))", "It has w in it"),
    ],
)
def test_a_right_answer_in_another_form_is_flagged(name, added, told, process):
    notebook = solved("2_counting")
    cell(notebook, name).source += f"\n{added}"
    (doubt,) = marked("2_counting", notebook, process).doubts
    assert "may be right" in doubt and told in doubt


@pytest.mark.parametrize("name", MACHINES)
def test_all_advice_leads_to_a_section_that_exists(name):
    strings = [
        node.value
        for part in assignment(name).with_role("test")
        for node in ast.walk(ast.parse(part.source))
        if isinstance(node, ast.Constant)
    ]
    pointers = re.findall(r"See lesson (\d\d), “(.+?)”", " ".join(map(str, strings)))
    for number, section in pointers:
        (lesson,) = ROOT.glob(f"notebooks/{number}_*.ipynb")
        assert f"## {section}" in lesson.read_text(encoding="utf-8"), (number, section)
    assert pointers


@pytest.mark.parametrize("name", MACHINES)
def test_a_handout_of_the_first_release_is_still_marked_in_full(name, process):
    result = marked(name, solved(name, " Ab12 ", first=True), process)
    assert (result.score, result.id, result.doubts, result.remarks) == (10, "ab12", [], [])


@pytest.mark.parametrize("name", MACHINES)
def test_a_blank_handout_runs_to_its_end_and_no_check_passes(name, tmp_path):
    blank = handout(name)
    cell(blank, "student-id").source = "STUDENT_ID = 's1'"
    checks = [c.outputs[-1].data["text/plain"] for c in execute(blank, tmp_path).cells if c.metadata.get("tags")]
    assert len(checks) >= 4 and all(text.startswith("Not tried yet") for text in checks)


def test_hundreds_of_ids_give_different_and_solvable_machines():
    for name in MACHINES:
        assert len({repr(vl.coursework.machine(name, who)) for who in IDS}) == len(IDS)
    for who in IDS:
        hoist, genset, train, fan = (vl.coursework.machine(name, who) for name in FIRST_RELEASE)
        assert 1 < vl.to_hz(np.sqrt(hoist.k_r / hoist.m)) < 8 and 0.09 < fan.support_mass / fan.drum_mass < 0.91
        critical = np.outer(
            vl.to_rpm(vl.frequencies(vl.chain(genset.inertias, genset.stiffnesses))[1:]), 1 / np.array(genset.orders)
        ).ravel()
        speeds = np.arange(*genset.speed_rpm)
        assert np.any((critical > speeds[0]) & (critical < speeds[-1]))
        assert np.all(abs(critical / speeds[:, None] - 1) > genset.margin, axis=1).mean() > 0.3
        modes = vl.modes(model := vl.chain(train.inertias, train.stiffnesses))
        assert vl.count_below(model, train.band).tolist() == [1, 2]
        assert (
            vl.count_between(model.scaled({model.parts[vl.sensitivity(modes).values[:, 1].argmax()]: 0.6}), *train.band)
            == 0
        )


def test_the_machines_never_change():
    for names, digest in ((FIRST_RELEASE, "0c0ab8e1bebfd347"), (["5_engine"], "2e491fd913c6522a")):
        every = repr([sorted(vars(vl.coursework.machine(name, who)).items()) for name in names for who in IDS])
        assert hashlib.sha256(every.encode()).hexdigest()[:16] == digest
    assert vl.coursework.machine("4_damper", "\tÄb 1 ") == vl.coursework.machine("4_damper", "äB 1")
