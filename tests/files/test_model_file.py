import os

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import ROOT, layouts, random_driveline, seeds

import vibrolab as vl
from vibrolab.files.loading import example_names

FIXTURE = ROOT / "tests/fixtures/format-1.toml"
TEXT = FIXTURE.read_text(encoding="utf-8")


def test_a_file_of_format_1_opens_whole():
    tube = vl.Tube(length=1.5, outer_diameter=0.06, inner_diameter=0.02, shear_modulus=80e9, density=7850)
    assert vl.load(FIXTURE) == vl.Driveline(
        {"engine": 1.2, "pinion": 0, "wheel": 0.2, "case": 0.1, "left": 3, "right": 3},
        [
            vl.Shaft("engine", "pinion", 4e4, damping=5, name="input"),
            vl.Shaft("wheel", "case", tube=tube),
            vl.Shaft("left", "ground", damping=2),
        ],
        gears=[vl.Gear("pinion", "wheel", -4)],
        differentials=[vl.Differential("case", ("left", "right"), 0.4)],
        operation=vl.Operation(
            reference="engine",
            speed_rpm=(800, 2400),
            margin=0.05,
            orders=[vl.Order("engine", 2, torque=150, name="firing")],
        ),
        name="Every key",
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_notepads_encodings_and_line_ends(tmp_path, encoding):
    (tmp_path / "m.TOML").write_bytes(TEXT.replace("Every key", "Mühle").replace("\n", "\r\n").encode(encoding))
    model = vl.load(tmp_path / "m.TOML")
    assert (model.name, model.shafts) == ("Mühle", vl.load(FIXTURE).shafts)


def round_trip(model, folder):
    vl.save(model, folder / "m.toml")
    return vl.load(folder / "m.toml")


def test_the_examples_and_the_fixture_survive_saving(tmp_path):
    for model in [
        *map(vl.example, example_names()),
        vl.load(FIXTURE),
        vl.load(FIXTURE).lumped(3),
        vl.ring([1, 2, 3], [1, 1, 0]),
    ]:
        assert round_trip(model, tmp_path) == model


@given(seeds, layouts)
def test_every_digit_survives_saving(tmp_path_factory, seed, layout):
    model = random_driveline(seed, layout, wild=True, damped=True)
    assert round_trip(model, tmp_path_factory.mktemp("saved")) == model


@given(
    st.lists(
        st.text(min_size=1) | st.sampled_from(["a.b", '"', "\r\n", "\\", "[x]", "\x00", " "]),
        min_size=3,
        max_size=3,
        unique=True,
    )
)
def test_any_name_survives_saving(tmp_path_factory, names):
    a, b, shaft = names
    model = vl.Driveline({a: 1, b: 2}, [vl.Shaft(a, b, 3, name=shaft)], name=a)
    assert round_trip(model, tmp_path_factory.mktemp("saved")) == model


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    (path := tmp_path / "m.toml").write_text(TEXT)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    with pytest.raises(vl.ModelError, match="broken character"):
        vl.save(vl.Driveline({"\ud800": 1}), path)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space.*m.toml"):
        vl.save(vl.example("harvester"), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == (TEXT, [path])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stiffness", "stifness", "number 1.*Did you mean 'stiffness'"),
        ("[[gears]]", "[[gear]]", "Did you mean 'gears'"),
        ("[[gears]]", "[gears]", "double brackets"),
        ('to = "pinion"', 'to = "pinoin"', "'input'.*Did you mean 'pinion'"),
        ('to = "pinion"', "to = 2", "name in quotes"),
        ("engine = 1.2", "engine = -1.2", "'engine' is negative"),
        ("engine = 1.2", "engine = nan", "'engine' must be finite"),
        ("engine = 1.2", 'engine = "1.2"', "real number"),
        ("engine = 1.2", "engine = true", "real number"),
        ("engine = 1.2", "engine = 1,2", "line 6"),
        ("format = 1\n", "format = 2\n", "newer vibrolab"),
        ("format = 1\n", "", "`format` is missing"),
        ("length = 1.5", "", "`length` is missing"),
        ("length = 1.5", "length = 1.5\nstiffness = 3", "both a stiffness and a geometry"),
        ("inner_diameter = 0.02", "inner_diameter = 0.07", "smaller than outer"),
        ("damping = 2.0", "", "no stiffness, geometry or damping"),
        ("ratio = -4.0", "ratio = 0", "greater than zero"),
        ('["left", "right"]', '["left"]', "list of two"),
        ('name = "input"', 'name = "wheel"', "used twice"),
        ("margin = 0.05", "margin = 5", "0.1 for 10 %"),
        ("[800, 2400]", "[2400, 800]", "Swap them"),
        ('at = "engine"', 'at = "motor"', "'firing'.*'motor'"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    (tmp_path / "m.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(vl.ModelError, match=f"^m.toml: .*{message}"):
        vl.load(tmp_path / "m.toml")


def test_a_missing_strange_or_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(33_000_000)
    for name, message in (("none.toml", "no such file"), ("drawing.pdf", "Save it as"), ("huge.csv", "too large")):
        with pytest.raises(vl.ModelError, match=message):
            vl.load(tmp_path / name)
