import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
from by_brute_force import driven, geared_v, vibratory
from reference import ROOT

import vibrolab as vl
from vibrolab.cli import main
from vibrolab.reporting.settings import with_settings

MANUAL = re.search(r"```toml\n(.*?)```", (ROOT / "docs/engines.md").read_text(encoding="utf-8"), re.S)[1]


def test_the_readmes_command_prints_the_barred_speeds_that_it_promises(tmp_path, capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    path, promised = re.search(r"run.py report (\S+\.toml) +# … (.*)", readme).groups()
    assert main(["report", str(ROOT / path), "-o", str(tmp_path / "r.html")]) == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert promised in capsys.readouterr().out and promised in page
    assert page.count('alt="Vibratory torque against speed"') == 3 and "Mean indicated pressure" in page

    model = vl.load(ROOT / path)
    limits = [shaft.torque_limit for shaft in model.shafts]
    low, high = map(int, re.findall(r"\d+", promised))
    is_over = [np.any(vibratory(model, rpm) > limits) for rpm in (low, low + 1, high - 1, high)]
    assert is_over == [False, True, True, False]


@pytest.mark.parametrize(
    ("old", "new", "options", "words"),
    [
        ("", "", "", "Barred speeds of crank: "),
        ("", "", "--speed 2800 3000 --orders 1", "want of an amplitude: 1 × crank"),
        ("400          #", "6e4 #", "", "No barred speed: the nearest shaft to its limit is coupling"),
        ("torque_limit", "# ", "", "no shaft has a torque_limit"),
        ("loss_factor", "# ", "", "Barred speeds are not known. At 2811.2 rpm, "),
        ("loss_factor", "# ", "--damping-ratio 5%", "Barred speeds of crank: "),
        (MANUAL[MANUAL.index("[[engines]]") :], "[[orders]]\nat = 'crank'\norder = 1", "", "limits are not checked"),
    ],
    ids=range(7),
)
def test_the_report_says_what_it_knows_of_barred_speeds(old, new, options, words, tmp_path, capsys):
    (tmp_path / "m.toml").write_text(MANUAL.replace(old, new), encoding="utf-8")
    assert main(["report", str(tmp_path / "m.toml"), "-o", str(tmp_path / "r.html"), *shlex.split(options)]) == 0
    assert words in capsys.readouterr().out and words in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_continuous_shaft_is_cut_for_the_report_and_keeps_its_name():
    """A bar that is driven at its free end passes 1/cos(γ) of the torque to the wall, with a complex γ."""
    tube = vl.Tube(length=10, outer_diameter=0.1, shear_modulus=80e9, density=8000)
    bar = vl.Shaft("end", "ground", tube=tube, loss_factor=0.05, torque_limit=5, name="<bar>")
    model = driven(vl.Driveline({"end": 0}, [bar]), (1000, 7000), orders=[vl.Order("end", 1, torque=1)])
    rpm = np.arange(1000, 7000)
    over = rpm[abs(np.cos(vl.from_rpm(rpm) * 10 / np.sqrt(1e7 * (1 + 0.05j)))) < 1 / 5]
    found = vl.report(model)
    edges = re.search(r"Barred speeds of end: (\d+) to (\d+) rpm", repr(found)).groups()
    assert list(map(int, edges)) == pytest.approx(over[[0, -1]], rel=1e-3)
    assert "<bar>/" not in repr(found) and "<bar>" not in found.html() and "is cut into" in found.html()


def test_other_speeds_or_another_reference_leave_a_propellers_law_as_it_is():
    model = driven(geared_v(), (300, 1000), orders=[vl.Order("pump", 4, torque=900, exponent=2)])
    assert with_settings(model, speed_rpm=(300, 500)).operation.orders[0].torque == pytest.approx(225)
    assert with_settings(model, speed_rpm=(1, 2500), reference="front").operation.orders[0].torque == pytest.approx(900)


def test_a_peak_that_only_a_lack_of_damping_makes_so_high_is_called_that():
    harvester = vl.example("harvester")
    assert vl.damped_modes(harvester).damping_ratio[3] < 0.001
    assert "gives mode 4 a damping ratio below" in repr(vl.report(harvester))
    assert "damping ratio below" not in repr(vl.report(harvester, damping_ratio=0.02)) + repr(vl.report(geared_v()))


def test_a_viscous_ring_is_not_taken_for_a_missing_shaft():
    model = geared_v()
    oil = vl.Shaft("front", "ring", damping=20)
    assert "shaft missing" not in repr(vl.report(replace(model, inertias={**model.inertias, "ring": 0.02}, shafts=[*model.shafts, oil])))  # fmt: skip


def test_the_form_takes_an_engine_with_no_typed_orders_and_says_why_an_upload_lacks_its_curve(tmp_path):
    (tmp_path / "p.csv").write_text("deg,bar\n-360,0\n-40,5\n0,60\n40,30\n180,1\n360,0")
    text = MANUAL[: MANUAL.index("angle_deg")] + 'file = "p.csv"'
    (tmp_path / "m.toml").write_text(text, encoding="utf-8")
    form = vl.driveline_form()
    form._file.path.value = str(tmp_path / "m.toml")
    assert form.driveline == vl.load(tmp_path / "m.toml") and "Barred speeds of crank" in form._result.value
    form._damping.value = 3
    form._button.click()
    assert "damping ratio of 0.03" in form._result.value
    form._file._uploaded("m.toml", len(text.encode()), text.encode())
    assert form.driveline is None and "does not come with an upload" in form._result.value
