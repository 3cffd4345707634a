import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import io, linalg, sparse

import vibrolab as vl


@pytest.mark.parametrize(
    ("name", "omega"),
    [
        ("windmill", [61.406947706684, 1294.800700520678]),
        ("test", [907.285328144717]),
        ("test-twodisks", [1272.270758963815]),
        ("test-diskandgear", [1293.47201610474]),
    ],
)
def test_the_editors_files_give_opentorsions_frequencies(outside, name, omega):
    assert_allclose(vl.frequencies(vl.load(outside / f"tors/{name}.json")), [0, *omega], rtol=1e-10)


def test_the_older_form_of_excitation_is_read(outside):
    assert_allclose(
        vl.frequencies(vl.load(outside / "tors/system.json")),
        vl.frequencies(vl.chain([9.2e6, 3430, 95200], [3.68e8, 5.55e9])),
    )


@pytest.mark.parametrize(
    ("number", "omega"),
    [
        ("01", [5.22211504, 8.34708275, 8.80467125, 12.4760342, 16.0687878, 21.0402967]),
        ("08", [2.62691884, 4.25934615, 4.25938569, 4.25938569, 9.20794003, 9.20795491]),
    ],
)
def test_harwell_boeing_structures(outside, number, omega):
    system = vl.load_matrices(
        stiffness=outside / f"matrices/bcsstk{number}.mtx", mass=outside / f"matrices/bcsstm{number}.mtx"
    )
    found = vl.modes(system, lowest=6)
    assert_allclose(found.omega, omega, rtol=3e-9)
    assert_allclose(found.shapes.T @ system.M @ found.shapes, np.eye(6), atol=1e-10)
    assert vl.count_below(system, [omega[3] * 1.0001, 1e30]).tolist() == [4, 24 if number == "01" else 1074]


def test_a_full_mass_matrix(outside):
    K, M = (outside / f"matrices/lund_{letter}.mtx" for letter in "ab")
    exact = np.sqrt(linalg.eigvalsh(io.mmread(K, spmatrix=False).toarray(), io.mmread(M, spmatrix=False).toarray()))
    assert_allclose(vl.frequencies(vl.load_matrices(stiffness=K, mass=M)), exact, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("bcsstk01_no_banner", "banner"), ("bcsstm08_extra_entry", "declares 1074 entries but has 1075")],
)
def test_the_broken_files_are_named_with_their_cause(outside, name, cause):
    with pytest.raises(vl.ModelError, match=f"{name}.mtx: .*{cause}"):
        vl.load_matrices(stiffness=outside / f"matrices/{name}.mtx", mass=outside / "matrices/bcsstm01.mtx")


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_every_layout_that_scipy_writes(tmp_path, kind, symmetry):
    K = np.array([[4.5, -1, 0.25], [-1, 3, 0], [0.25, 0, 2]])
    io.mmwrite(tmp_path / "k.mtx", kind(K), symmetry=symmetry)
    assert_allclose(vl.load_matrices(stiffness=tmp_path / "k.mtx", mass=tmp_path / "k.mtx").K.toarray(), K)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("real symmetric\n2 2 2\n1 1 1,5\n2 2 1", "line 3.*decimal point"),
        ("real symmetric\n2 2 3\n1 1 5\n2 1 1\n1 2 1", "both triangles"),
        ("real general\n2 2 3\n1 1 5\n2 1 1\n2 2 5", "not symmetric"),
        ("real general\n2 2 1\n0 0 5", "from 1 to 2"),
        ("real general\n2 2 1\n1 1 nan", "not finite"),
        ("pattern symmetric\n2 2 1\n1 1", "real values"),
        ("real general\n9999999999 9999999999 1\n1 1 1", "limit"),
    ],
)
def test_a_doubtful_matrix_is_refused(tmp_path, body, message):
    (path := tmp_path / "k.mtx").write_text("%%MatrixMarket matrix coordinate " + body)
    with pytest.raises(vl.ModelError, match=f"k.mtx.*{message}"):
        vl.load_matrices(stiffness=path, mass=path)


def line(name, stiffness, inertia):
    return {
        "name": name,
        "elements": [
            {"name": "s", "type": "ShaftDiscrete", "stiffness": stiffness, "damping": 0},
            {"name": "d", "type": "Disk", "inertia": inertia, "damping": 2},
        ],
    }


GEARS = [
    {"name": "g1", "type": "GearElement", "inertia": 1, "teeth": 20, "diameter": 9},
    {"name": "g2", "type": "GearElement", "inertia": 2, "teeth": 60, "diameter": 9, "parent": "g1"},
]
TUBE = {"name": "t", "type": "ShaftContinuous", "length": 2000, "outerDiameter": 50, "innerDiameter": 10}
TORS = json.dumps(
    {
        "components": [line("B", 50, 3), {"name": "A.1", "elements": [*GEARS, TUBE]}, line("C", 70, 4)],
        "structure": [["A.1.g2", "B.s"], ["A.1.g2", "C.s"]],
    }
)


def test_tors_gears_millimetres_and_two_branches_from_one_element(tmp_path):
    (tmp_path / "t.json").write_text(TORS)
    tube = vl.Tube(length=2, outer_diameter=0.05, inner_diameter=0.01, shear_modulus=80e9, density=8000)
    shafts = [vl.Shaft("g2", "b", 50), vl.Shaft("g2", "c", 70), vl.Shaft("g2", "end", tube=tube)]
    expected = vl.Driveline({"g1": 1, "g2": 2, "b": 3, "c": 4, "end": 0}, shafts, gears=[vl.Gear("g1", "g2", -3)])
    model = vl.load(tmp_path / "t.json")
    assert_allclose(vl.frequencies(model, lowest=5), vl.frequencies(expected, lowest=5), rtol=1e-13)
    assert [shaft.damping for shaft in model.shafts if shaft.end == "ground"] == [2, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ShaftDiscrete", "Clutch", "Unknown type 'Clutch'"),
        ('"parent": "g1"', '"parent": "g9"', "Unknown parent 'g9'"),
        ('"damping": 2', '"Damping": 2', "Did you mean 'damping'"),
        (', ["A.1.g2", "C.s"]', "", "'C' is not joined"),
        ('"C.s"', '"C.x"', "'C.x'"),
        ('"stiffness": 50', '"stiffness": "50"', "real number"),
        ("]]}", "]]", "not valid JSON"),
    ],
)
def test_a_doubtful_tors_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "t.json").write_text(TORS.replace(old, new))
    with pytest.raises(vl.ModelError, match=f"t.json: .*{message}"):
        vl.load(tmp_path / "t.json")
