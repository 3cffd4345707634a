"""Each notebook is run once for all tests and all their processes. That run also records it for the book."""

import json
import os
import re
from pathlib import Path

import nbformat
import pytest
from filelock import FileLock

from tools.book.site import assemble, recorded
from tools.notebooks import COURSE, run_with_sliders_moved


def solutions(path):
    """Each worked solution, followed by its exercise's own check, and then by the check of a spoilt answer."""
    cells = nbformat.read(path, 4).cells
    for cell, after in zip(cells, cells[1:]):
        if cell.cell_type == "code" and (call := re.search(r'vl\.check\(("B?[\d.]+"), (\w+)\)', cell.source)):
            assert "<summary>Hint" in after.source
            solution = re.search(r"<summary>Solution.*```python\n(.*?)```", after.source, re.S)[1]
            yield (
                f"assert {call[0]}.status == 'not tried yet'\n{solution}\n"
                f"assert {call[0]}.status == 'right', ({call[1]}, {call[0]}, {call[2]})\n"
                "_spoil = lambda x: np.array(x) * 1.07 + 0.01 if np.array(x).dtype.kind != 'U' else 'no'\n"
                f"_wrong = (lambda *a: _spoil({call[2]}(*a))) if type({call[2]}).__name__ == 'function' else _spoil({call[2]})\n"
                f"assert vl.check({call[1]}, _wrong).status == 'wrong'"
            )


@pytest.fixture(scope="session")
def common(tmp_path_factory):
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def run_once(common):
    def run(path):
        result = common / f"{path.stem}.json"
        with FileLock(result.with_suffix(".lock")):
            if not result.exists():
                notebook = recorded(path, common / "recordings", draft=True)
                _, redraws = run_with_sliders_moved(notebook, path.parent, list(solutions(path)))
                outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
                stderr = [out.text for out in outputs if out.get("name") == "stderr"]
                result.write_text(json.dumps({"redraws": redraws, "stderr": stderr}))
        return json.loads(result.read_text())

    return run


@pytest.fixture(scope="session")
def book(common, run_once):
    """The book that VIBROLAB_BOOK names, or else a draft, which differs only in its sliders' few positions."""
    if os.environ.get("VIBROLAB_BOOK"):
        return Path(os.environ["VIBROLAB_BOOK"]).resolve()
    for path in COURSE:
        run_once(path)
    with FileLock(common / "book.lock"):
        if not (common / "book").exists():
            assemble(common / "recordings", common / "book")
    return common / "book"
