import json
import re

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from reference import ROOT

import vibrolab as vl
from tools.notebooks import COURSE, LESSONS, run_with_sliders_moved
from vibrolab.teaching.answers import ANSWERS

each_notebook = pytest.mark.parametrize("path", COURSE, ids=lambda path: path.stem)


def code(path):
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")


def solutions(path):
    """Each worked solution, followed by its exercise's own check, and then by the check of a spoilt answer."""
    cells = nbformat.read(path, 4).cells
    for cell, after in zip(cells, cells[1:]):
        if cell.cell_type == "code" and (call := re.search(r'vl\.check\(("[\d.]+"), (\w+)\)', cell.source)):
            assert "<summary>Hint" in after.source
            solution = re.search(r"<summary>Solution.*```python\n(.*?)```", after.source, re.S)[1]
            yield (
                f"assert {call[0]}.status == 'not tried yet'\n{solution}\n"
                f"assert {call[0]}.status == 'right', ({call[1]}, {call[0]}, {call[2]})\n"
                "_spoil = lambda x: np.array(x) * 1.07 + 0.01 if np.array(x).dtype.kind != 'U' else 'no'\n"
                f"_wrong = (lambda *a: _spoil({call[2]}(*a))) if type({call[2]}).__name__ == 'function' else _spoil({call[2]})\n"
                f"assert vl.check({call[1]}, _wrong).status == 'wrong'"
            )


@each_notebook
def test_it_runs_cleanly_with_every_slider_and_every_solution(path):
    notebook, redraws = run_with_sliders_moved(path, path.parent, list(solutions(path)))
    assert len(redraws) == code(path).count("@vl.sliders")
    assert not [out.text for cell in notebook.cells for out in cell.get("outputs", []) if out.get("name") == "stderr"]


def test_a_fault_at_one_end_of_a_slider_fails_the_test_above(tmp_path):
    source = "import matplotlib.pyplot as plt, vibrolab as vl\nfig, ax = plt.subplots()\n"
    source += "@vl.sliders(fig, x=vl.slider('x', 0, 4, 2, step=1))\ndef draw(x): ax.plot(1 / (4 - x), 0.5, 'o')"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path / "faulty.ipynb")
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        run_with_sliders_moved(tmp_path / "faulty.ipynb", tmp_path, [])


@each_notebook
def test_it_is_stored_with_pictures_and_without_dead_widgets_or_local_paths(path):
    text = path.read_text(encoding="utf-8")
    outputs = [out for cell in json.loads(text)["cells"] for out in cell.get("outputs", [])]
    assert any("image/png" in out.get("data", {}) for out in outputs)
    assert not any(out["output_type"] == "error" or out.get("name") == "stderr" for out in outputs)
    assert not re.search(r"widget-view\+json|widget-state\+json|site-packages|ipykernel_", text)


def test_every_lesson_has_its_sliders_and_exercises_and_links_to_its_neighbours():
    for i, path in enumerate(LESSONS):
        assert code(path).count("@vl.sliders") >= 2 and len(list(solutions(path))) >= 3
        last = nbformat.read(path, 4).cells[-1].source
        assert all(f"({other.name})" in last for other in LESSONS[max(i - 1, 0) : i + 2] if other != path)
    asked = re.findall(r'vl\.check\("([\d.]+)"', "".join(map(code, LESSONS)))
    assert asked == list(ANSWERS) and len(asked) >= 40
    assert sum(code(path).count("@vl.sliders") for path in LESSONS) >= 30


@pytest.mark.parametrize("key", ANSWERS)
def test_every_listed_slip_is_recognised(key):
    for message, slip in ANSWERS[key].slips.items():
        assert message in vl.check(key, slip).message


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
