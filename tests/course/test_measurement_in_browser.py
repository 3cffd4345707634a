"""The lessons on transients and measurement, and the form of ``your_measurement``, in real JupyterLab."""

import pytest
from reference import ring_down_file

import vibrolab as vl
from tools import browser


def test_both_lessons_run_and_a_recording_calibrates_a_model(chromium, tmp_path):
    """One visit, since Lab is slow to start."""
    with browser.lab(tmp_path / "course", chromium, "research/your_measurement.ipynb") as page:
        calibrates(page, tmp_path)
        for lesson in ("14_transients.ipynb", "15_measurement.ipynb"):
            browser.open_notebook(page, lesson)
            browser.command(page, "notebook:run-all-cells")
            notebook = page.locator(".jp-NotebookPanel").last
            outputs = notebook.locator(".jp-Cell-outputArea", has=page.locator(".noUi-handle"))
            outputs.nth(2).wait_for()
            page.wait_for_function(browser.IDLE)
            for output in outputs.all():
                browser.move(page, output)
            assert not notebook.locator("mjx-merror, [data-mime-type='application/vnd.jupyter.stderr']").count()
            assert notebook.get_by_text("Not tried yet").count() >= 5


def calibrates(page, tmp_path):
    browser.command(page, "notebook:run-all-cells")
    form = page.locator(".jp-Cell-outputArea").first
    form.get_by_text("Download the calibrated model").wait_for()
    (tmp_path / "tap.csv").write_bytes(ring_down_file(90))
    (tmp_path / "drive.csv").write_text("Name,J [kg m2],k [Nm/rad]\na,2,10000\nb,2,\n")
    for button, name, sign in (
        ("recording", "tap.csv", "This is tap.csv"),
        ("model", "drive.csv", "mode 1, at 15.92 Hz"),
    ):
        with page.expect_file_chooser() as chooser:
            form.get_by_text(f"Upload a {button}").first.click()
        chooser.value.set_files(tmp_path / name)
        form.get_by_text(sign).wait_for(state="attached")
    assert form.get_by_alt_text("The recording with its fit").evaluate(
        "picture => picture.decode().then(() => picture.naturalWidth)"
    )
    form.get_by_label("Parts in doubt").select_option(label="a-b")
    form.get_by_role("button", name="Calibrate").click()
    with page.expect_download() as download:
        form.get_by_text("Download the calibrated model").click()
    assert not browser.unnamed(form)
    download.value.save_as(tmp_path / "calibrated.toml")
    assert vl.load(tmp_path / "calibrated.toml").shafts[0].stiffness == pytest.approx(8100, rel=2e-3)
