"""The form of ``your_driveline`` in real JupyterLab. Two inertias of 2 on a shaft of k have √k / 2π hertz."""

import base64
import json
import random
import zipfile

import openpyxl
import pytest
from reference import ROOT

from tools import browser

NOTEBOOK = "research/your_driveline.ipynb"


def table(stiffness):
    return f"Name;J [kg m²];k [Nm/rad]\n<b>$a$;2;{stiffness}\nLüfter;2;\n".encode("cp1252")


class Form:
    def __init__(self, page):
        self.page = page
        self.area = page.locator(".jp-Cell-outputArea").first

    def shows(self, text):
        self.area.get_by_text(text).first.wait_for()
        assert "Traceback" not in self.area.inner_text()

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.area.get_by_text("Upload a file").first.click()
        chooser.value.set_files(path)

    def fill(self, label, value):
        self.area.get_by_label(label).fill(value)
        self.page.keyboard.press("Tab")

    def analyse(self):
        self.area.get_by_role("button", name="Analyse").click()

    def download(self, text):
        with self.page.expect_download() as download:
            self.area.get_by_text(text).click()
        return download.value.path().read_text(encoding="utf-8")


@pytest.fixture
def form(chromium, tmp_path):
    with browser.lab(tmp_path / "course", chromium, NOTEBOOK) as page:
        browser.command(page, "notebook:run-all-cells")
        form = Form(page)
        form.shows("Resonance certain")
        yield form


def test_a_table_is_uploaded_settled_edited_and_saved(form, tmp_path):
    """One visit, since Lab is slow to start."""
    for step in (judges_an_upload, follows_edits, settles_by_lists, takes_or_refuses_a_large_file, bars_speeds):
        step(form, tmp_path)


def bars_speeds(form, folder):
    form.upload(ROOT / "lib/vibrolab/files/examples/diesel-six.toml")
    form.shows("Barred speeds of flywheel: 1581 to 1941 rpm")
    assert form.area.get_by_alt_text("Vibratory torque against speed").count() == 3
    assert "[[engines.pressure]]" in form.download("Download the model")


def judges_an_upload(form, folder):
    (folder / "bad.csv").write_text("Name,J,k [furlong]\na,1,1\nb,1,\n")
    form.upload(folder / "bad.csv")
    form.shows("bad.csv: row 1: Unknown unit 'furlong'")
    (folder / "pump.csv").write_bytes(table(100))
    form.upload(folder / "pump.csv")
    form.shows("No verdict")
    for label, value in (("Lowest speed", "10"), ("Highest speed", "30"), ("Orders", "1; 2")):
        form.fill(label, value)
    form.analyse()
    form.shows("Clear: no natural frequency")
    assert "<b>$a$" in form.area.inner_text() and "1.59155" in form.area.inner_text()
    assert not form.area.locator("mjx-container").count()
    assert "Lüfter" in form.download("Download the report")


def follows_edits(form, folder):
    (folder / "pump.csv").write_bytes(table(4))
    form.upload(folder / "pump.csv")
    form.shows("Resonance certain")
    form.fill("or a path", str(folder / "pump.csv"))
    form.shows("No verdict")
    (folder / "pump.csv").write_bytes(table(400))
    form.analyse()
    form.shows("3.1831")


def settles_by_lists(form, folder):
    (folder / "odd.csv").write_text("Name,J,<i>Beta\na,2,0.9\nb,2,\n")
    form.upload(folder / "odd.csv")
    form.shows("odd.csv:")
    line = form.area.locator(".widget-hbox", has=form.page.get_by_label("<i>Beta")).last
    line.locator("select").first.select_option(label="Stiffness")
    form.shows("0.150988")
    line.locator("select").last.select_option(label="kN m/rad")
    form.shows("4.77465")
    assert not browser.unnamed(form.area)
    assert "stiffness = 900" in form.download("Download the model")


def takes_or_refuses_a_large_file(form, folder):
    (folder / "huge.csv").write_bytes(b"1" * 33_000_000)
    form.upload(folder / "huge.csv")
    form.shows("huge.csv: The file is too large: 33 MB")

    book = openpyxl.Workbook()
    for row in (["Name", "J", "k"], ["a", 2, 2500], ["b", 2]):
        book.active.append(row)
    book.save(large := folder / "large.xlsx")
    with zipfile.ZipFile(large, "a") as archive:
        archive.writestr("xl/media/photo.jpeg", random.Random(0).randbytes(12_000_000))
    form.upload(large)
    form.shows("7.95775")

    form.page.wait_for_function(browser.IDLE)
    assert not browser.unnamed(form.area)
    browser.command(form.page, "docmanager:save")
    saved = (folder / "course" / NOTEBOOK).read_text(encoding="utf-8")
    assert "7.95775" in json.dumps(json.loads(saved)["metadata"]["widgets"])
    assert len(saved) < 1_000_000
    for name in ("large.xlsx", "odd.csv"):
        assert base64.b64encode((folder / name).read_bytes()[:24]).decode() not in saved
