import copy
import pickle

import numpy as np
import pytest

import vibrolab as vl

HARVESTER = vl.example("harvester")


def test_unnamed_parts_are_named_after_their_ends():
    model = vl.Driveline({"a": 1, "b": 1}, [vl.Shaft("a", "b", 1), vl.Shaft("a", "b", 2), vl.Shaft("a", "b", 3)])
    assert model.parts == ("a", "b", "a-b", "a-b-2", "a-b-3")
    assert vl.ring([1, 1, 1], [1, 1, 1]).parts[3:] == ("I1-I2", "I2-I3", "I3-I1")


def test_scaled_makes_a_new_driveline_and_the_old_one_cannot_change():
    new = HARVESTER.scaled({"drum_shaft": 2, "drum": 3})
    assert new.shafts[2].stiffness == pytest.approx(2 * 80e9 * np.pi * 0.06**4 / 32 / 0.8)
    assert (new.inertias["drum"], HARVESTER.inertias["drum"], new.operation) == (13.5, 4.5, HARVESTER.operation)
    with pytest.raises(TypeError, match="scaled"):
        HARVESTER.inertias["drum"] = 1
    assert pickle.loads(pickle.dumps(new)) == copy.deepcopy(new) == new


def test_lumps_keep_the_total_inertia_and_flexibility():
    shaft = vl.example("long-hollow-shaft")
    lumps = shaft.lumped(7)
    assert sum(lumps.inertias.values()) == pytest.approx(210 + shaft.shafts[0].inertia)
    assert sum(1 / piece.stiffness for piece in lumps.shafts) == pytest.approx(1 / shaft.shafts[0].stiffness)


def test_speeds_through_a_differential_and_a_planetary_set():
    parts = dict.fromkeys(["carrier", "sun", "ring"], 1)
    free = vl.Driveline(parts, differentials=[vl.Differential("carrier", ("sun", "ring"))])
    held = vl.Driveline(
        parts, [vl.Shaft("ring", "ground", 1e6)], differentials=[vl.Differential("carrier", ("sun", "ring"), 0.25)]
    )
    assert (list(free.speeds().values()), list(held.speeds().values())) == ([1, 1, 1], [1, 4, 0])


def test_results_show_their_units():
    shown = vl.modes(vl.chain([1], [], ground=(100, 0)))
    for text in (repr(shown), shown._repr_html_()):
        assert all(piece in text for piece in ("rad/s", "10", "Hz", "1.59155"))
    assert r"\begin{bmatrix}" in HARVESTER.system()._repr_latex_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vl.chain([1, -2], [1]), "'I2' is negative"),
        (lambda: vl.chain([1, 2], [np.inf]), "'I1-I2' must be finite"),
        (lambda: vl.chain([1, 2], [1, 2]), "needs 1 stiffnesses, not 2"),
        (lambda: vl.ring([1, 2, 3], [1, 2]), "needs 3"),
        (lambda: vl.ring([1], [1]), "Both ends"),
        (lambda: vl.chain([], []), "at least one inertia"),
        (lambda: vl.chain([0, 0], [1]), "every inertia is zero"),
        (lambda: vl.chain([1], [], ground=(-1, 0)), "negative"),
        (lambda: vl.chain([1], [], ground=5), "list of two"),
        (lambda: vl.Driveline({"a": 1, "loose": 0}), "'loose' can turn"),
        (lambda: vl.Driveline({"ground": 1}), "cannot be called"),
        (lambda: HARVESTER.scaled({"cardon": 2}), "Did you mean 'cardan'"),
        (lambda: HARVESTER.scaled({"cardan": -1}), "negative"),
        (lambda: vl.example("harvestor"), "Did you mean 'harvester'"),
        (lambda: vl.harmonic_response(HARVESTER, {10: 1}, 1), "no index 10"),
    ],
)
def test_a_bad_model_is_refused_by_name(call, message):
    with pytest.raises(vl.ModelError, match=message):
        call()
