"""The form without a browser. Two inertias of 2 on a shaft of k ring at √k rad/s."""

import base64
import re

import numpy as np
import pytest
from reference import ring_down_file

import vibrolab as vl


@pytest.fixture
def form():
    return vl.measurement_form()


def upload(step, name, data):
    step.file.upload._on_start(name)
    step.file.upload._on_file(name, len(data), data)


def test_the_example_finds_the_factors_that_made_it(form):
    assert form.calibration.factors == pytest.approx({"J1-J2": 0.85, "J2-J3": 1.1}, rel=0.002)
    assert not form.fit.notes and "illustrative" in form._recording.result.value


def test_a_recording_calibrates_a_model_that_can_be_saved(form, tmp_path):
    recording, model = form._recording, form._model
    upload(recording, "tap.csv", ring_down_file(90))
    assert form.calibration is None and form.fit.natural == pytest.approx([90], rel=1e-3)
    recording.channel.index = 1
    assert form.fit is None and "holds no vibration" in recording.result.value and "<img" in recording.result.value
    assert "<b>" not in recording.result.value
    recording.channel.index = 0

    table = tmp_path / "drive.csv"
    table.write_text("Name,J [kg m2],k [Nm/rad]\n<i>a,2,10000\nb,2,\n")
    model.file.path.value = str(table)
    model.calibrate()
    assert form.calibration is None and "Choose the parts" in model.result.value
    model.parts.value = ("<i>a-b",)
    model.calibrate()
    assert "<i>" not in model.result.value
    (tmp_path / "saved.toml").write_bytes(base64.b64decode(re.search(r'base64,(.*?)"', model.result.value)[1]))
    assert vl.load(tmp_path / "saved.toml").shafts[0].stiffness == pytest.approx(8100, rel=2e-3)

    table.write_text("Name,J [kg m2],k [Nm/rad]\n<i>a,2,9000\nb,2,\n")
    model.calibrate()
    assert form.calibration is None
    model.calibrate()
    assert form.calibration.factors["<i>a-b"] == pytest.approx(0.9, rel=2e-3)


def test_no_result_outlives_its_settings(form):
    recording, model = form._recording, form._model
    model.pairs.children[1].value = 1
    assert form.calibration is None and "Download" not in model.result.value
    model.calibrate()
    assert "Two frequencies are given as mode 1" in model.result.value
    recording.first.value = "0,5"
    assert form.fit is None and "decimal point" in recording.result.value and not model.pairs.children
    upload(model, "bad.toml", b"nonsense")
    assert "bad.toml" in model.result.value and not model.parts.options


def test_a_message_names_the_field_that_settles_it(form):
    recording = form._recording
    upload(recording, "counts.txt", "\n".join(f"{np.sin(i / 5):.5f}" for i in range(500)).encode())
    assert "Samples a second" in recording.result.value and "rate_hz" not in recording.result.value
    recording.rate.value = "100"
    assert form.fit.natural == pytest.approx([20], rel=1e-4)
