import json
import re

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from reference import ROOT, code

from tools.notebooks import COURSE, run_with_sliders_moved

each_notebook = pytest.mark.parametrize("path", COURSE, ids=lambda path: path.stem)


@each_notebook
def test_it_runs_cleanly_with_every_slider_and_every_solution(path, run_once):
    run = run_once(path)
    assert len(run["redraws"]) == code(path).count("@vl.sliders")
    assert not run["stderr"]


def test_a_fault_at_one_end_of_a_slider_fails_the_test_above(tmp_path):
    source = "import matplotlib.pyplot as plt, vibrolab as vl\nfig, ax = plt.subplots()\n"
    source += "@vl.sliders(fig, x=vl.slider('x', 0, 4, 2, step=1))\ndef draw(x): ax.plot(1 / (4 - x), 0.5, 'o')"
    faulty = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        run_with_sliders_moved(faulty, tmp_path, [])


@each_notebook
def test_it_is_stored_with_pictures_and_without_dead_widgets_or_local_paths(path):
    text = path.read_text(encoding="utf-8")
    outputs = [out for cell in json.loads(text)["cells"] for out in cell.get("outputs", [])]
    assert any("image/png" in out.get("data", {}) for out in outputs)
    assert not any(out["output_type"] == "error" or out.get("name") == "stderr" for out in outputs)
    assert not re.search(r"widget-view\+json|widget-state\+json|site-packages|ipykernel_", text)


@pytest.mark.parametrize(
    "path", [*COURSE, ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.stem
)
def test_every_link_leads_somewhere(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.S)):
        assert (path.parent / target).exists(), target
        # A student's copy holds the notebooks alone.
        assert path.suffix != ".ipynb" or (path.parent / target).resolve() in COURSE, target
