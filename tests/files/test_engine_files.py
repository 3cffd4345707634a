import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from by_brute_force import ANGLES, BARS, driven, engine, geared_v
from numpy.testing import assert_allclose
from reference import ROOT

import vibrolab as vl

MANUAL = re.search(r"```toml\n(.*?)```", (ROOT / "docs/engines.md").read_text(encoding="utf-8"), re.S)[1]
WITH_A_FILE = MANUAL[: MANUAL.index("angle_deg")] + 'file = "curves/p.csv"\n'
PASCAL = 1e5 * np.array(BARS)


def table(heading, separator=",", factor=1, shift=0):
    return heading + "\n".join(f"{angle + shift}{separator}{bars * factor:.10g}" for angle, bars in zip(ANGLES, BARS))


def everything():
    model = geared_v(loss_factor=0.03, torque_limit=1500, outer_diameter=0.07, inner_diameter=0.02)
    tube = vl.Tube(length=2, outer_diameter=0.08, shear_modulus=80e9, density=7850)
    shafts = [*model.shafts[:3], vl.Shaft("wheel", "pump", tube=tube, loss_factor=0.01, torque_limit=900, name="long")]
    other = engine(["pump"], 2, name='the "small" one', highest_order=6)
    vanes = vl.Order("pump", 5, torque=90, exponent=2)
    return driven(replace(model, shafts=shafts), (300, 1000), *model.operation.engines, other, orders=[vanes])


def test_all_that_is_new_survives_saving_scaling_and_lumping(tmp_path):
    model = everything()
    changed = model.scaled({"crank": 2, "long": 2, "front": 2}).lumped(3)
    for each in (model, changed):
        vl.save(each, tmp_path / "m.toml")
        assert vl.load(tmp_path / "m.toml") == each
    assert "format = 1" in (tmp_path / "m.toml").read_text()
    assert changed.operation == model.operation and changed.shafts[0] == replace(model.shafts[0], stiffness=18e4)
    assert [(s.loss_factor, s.torque_limit) for s in changed.shafts[3:]] == [(0.01, 900)] * 3


def test_a_released_file_with_an_engine_opens_whole():
    assert vl.load(ROOT / "tests/fixtures/format-1-engine.toml") == everything()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("angle [deg],p [bar]\n"), {}),
        (table("", factor=1e5), {}),
        (table("", "; ", 0.1, 360), {"unit": "MPa", "tdc_deg": 360}),
        (table("Kurbelwinkel;Druck\n°KW;bar\n", ";").replace(".", ","), {}),
        (table("Test bed 4\nSpeed\t1500\n\nCA\tPCYL1_kPa\n", "\t", 100) + "\n\nEnd of data\n", {}),
        (table("# theta (deg)   p (psig)\n", "   ", 14.503773773), {}),
        (table('\ufeff"Crank angle, deg","Pressure, N/mm²"\n', ",", 0.1).replace("\n", ",,\r\n"), {}),
        (table("sep=;\nangle;kgf/cm2\n", ";", 1 / 0.980665), {}),
        (table("deg, bar\n", ", "), {}),
        ("°KW;Absolutdruck [bar]\n" + "\n".join(f"{a};{b + 1.01325}" for a, b in zip(ANGLES, BARS)), {}),
        (table("Cylinder pressure in bar\n"), {}),
        ("p [bara],angle [rad]\n" + "\n".join(f"{b + 1.01325},{np.radians(a)}" for a, b in zip(ANGLES, BARS)), {}),
    ],
)
def test_a_curve_as_people_save_it_is_the_same_curve(text, options, tmp_path):
    (tmp_path / "p.csv").write_bytes(text.encode())
    assert_allclose(vl.load_pressure(tmp_path / "p.csv", **options), [ANGLES, PASCAL], rtol=1e-8)


def test_a_curve_comes_from_a_workbook_too(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Full load"], ["Angle", "Pressure [bar]"], *zip(ANGLES, BARS)]:
        book.active.append(row)
    book.save(tmp_path / "p.xlsx")
    assert_allclose(vl.load_pressure(tmp_path / "p.xlsx"), [ANGLES, PASCAL])


def test_the_published_curve_is_read_as_it_lies(outside):
    path = outside / "engine/pressure_data.csv"
    expected = (np.loadtxt(path, delimiter=";") - [360, 0]) * [1, 1e6]
    assert_allclose(vl.load_pressure(path, unit="MPa", tdc_deg=360), expected.T)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (table(""), {}, "in what unit"),
        (table("a,p [bar]\n"), {"unit": "MPa"}, "Which is right"),
        (table(""), {"unit": "torr"}, "Unknown unit"),
        (table("a,p [10^5 Pa]\n"), {}, "has a factor"),
        (table("t [s],p [bar]\n"), {}, "no crank angle"),
        (table("a,p [bar]\n").replace("12,90", "12,#N/A"), {}, "cell B8"),
        (table("a,p [bar]\n").replace("12,90", "12,"), {}, "row 8"),
        (table("a,p [bar]\n").replace("-360,0.3", "-360,x"), {}, "cell B2"),
        (table("a,p [bar]\n") + "\n361", {}, "row 15"),
        (table("a,b,c\n", ",1,"), {}, "3 columns"),
        (table("Boost 200 kPa\nAngle,p\n"), {}, "in what unit"),
        (table("Angle [deg BTDC],p [bar]\n"), {}, "counts backwards"),
        (table("Cam angle [deg],p [bar]\n"), {}, "no crank angle"),
        (table("deg,Tangential pressure [bar]\n"), {}, "not the pressure in the cylinder"),
        (table("deg,dp/dCA [bar/deg]\n"), {}, "not the pressure in the cylinder"),
        (table("deg,bar\n").replace("-360", "(360)"), {}, "cell A2"),
        ("only words", {}, "no rows of numbers"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(text, options, words, tmp_path):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(vl.ModelError, match=f"p.csv: .*{words}"):
        vl.load_pressure(tmp_path / "p.csv", **options)


def test_a_model_file_finds_its_curve_beside_itself_and_saves_it_within(tmp_path):
    (tmp_path / "curves").mkdir()
    (tmp_path / "curves/p.csv").write_text(table("", shift=360))
    (tmp_path / "m.toml").write_text(WITH_A_FILE + 'unit = "bar"\ntdc_deg = 360\nfactor = 0.5\n', encoding="utf-8")
    model = vl.load(tmp_path / "m.toml")
    assert_allclose(model.operation.engines[0].pressure[1500], [ANGLES, PASCAL / 2])
    vl.save(model, tmp_path / "curves/whole.toml")
    (tmp_path / "curves/p.csv").unlink()
    assert vl.load(tmp_path / "curves/whole.toml") == model
    with pytest.raises(vl.ModelError, match="p.csv: There is no such file"):
        vl.load(tmp_path / "m.toml")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("firing_order", "firing_ordr", "Did you mean 'firing_order'"),
        ("strokes = 4", "", "`strokes` is missing"),
        ("[[engines.pressure]]", "[engines.pressure]", "double brackets"),
        ("[[engines]]", "[engines]", "double brackets"),
        ("rpm = 1500", 'rpm = 1500\nunit = "bar"', "`file` is missing"),
        ("rpm = 1500", 'rpm = 1500\nfile = "p.csv"', "both a file"),
        ("e5", "", r"\[\[engines\]\] number 1: .*1500 rpm.*bar"),
        ("0, 10, 30", '0, "10", 30', "lists of numbers"),
        ("[[engines.pressure]]", "[[engines.pressure]]\nrpm=1500.0\nangle_deg=[0,720]\npascal=[0,0]\n[[engines.pressure]]", "already a curve"),
    ],
)  # fmt: skip
def test_a_fault_in_an_engines_entry_is_named(old, new, words, tmp_path):
    (tmp_path / "m.toml").write_text(MANUAL.replace(old, new), encoding="utf-8")
    with pytest.raises(vl.ModelError, match=words):
        vl.load(tmp_path / "m.toml")
