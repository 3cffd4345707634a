"""Run notebooks and store their outputs in the form that reads well without a kernel."""

import inspect
import json
import os
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
NUMBERED = sorted(ROOT.glob("notebooks/*.ipynb"))
LESSONS = NUMBERED[:1] + sorted(ROOT.glob("notebooks/basics/*.ipynb")) + NUMBERED[1:]  # in reading order
COURSE = LESSONS + sorted(ROOT.glob("notebooks/research/*.ipynb"))
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def execute(notebook: Any, folder: Path) -> Any:
    """Run every cell in a new kernel of this very Python."""
    environment = os.environ | {
        "JUPYTER_PREFER_ENV_PATH": "1",
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    client = NotebookClient(notebook, timeout=300, record_timing=False, store_widget_state=False, coalesce_streams=True)
    client.extra_arguments = ["--IPKernelApp.log_level=ERROR"]  # or each start warns that loopback is not encrypted
    return client.execute(cwd=str(folder), env=environment)


def run_with_sliders_moved(notebook: Any, folder: Path, extra_cells: list[str]) -> tuple[Any, dict[str, float]]:
    """Run a notebook, then the extra cells, then ``move_every_slider``. Returns it, and each figure's redraw time."""
    probe = (
        f"{inspect.getsource(move_every_slider)}\nprint(__import__('json').dumps(move_every_slider(dict(globals()))))"
    )
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in [*extra_cells, probe]]
    execute(notebook, folder)
    return notebook, json.loads(notebook.cells[-1].outputs[-1].text)


def move_every_slider(names: dict) -> dict:
    """Runs inside the kernel. A student moves sliders after Run All, when later cells may have reused a name."""
    import base64
    import re
    import statistics
    import time

    from vibrolab.teaching.widgets import LiveFigure

    def picture(live: LiveFigure) -> bytes:
        """Without the names of its clipping boxes, which follow the last digit of their corners."""
        return re.sub(rb"p[0-9a-f]{10}", b"", base64.b64decode(bytes(live._image.value).partition(b",")[2]))

    seconds = {}
    for name, live in names.items():
        if isinstance(live, LiveFigure):
            first, times = picture(live), []
            for control in live.controls.values():
                start, pictures = control.value, set()
                ends = [10**end if hasattr(control, "base") else end for end in (control.min, control.max)]
                for value in [*ends, start] * 2:
                    if value != control.value:
                        began = time.perf_counter()
                        control.value = value
                        times.append(time.perf_counter() - began)
                    if live.error:
                        raise live.error
                    pictures.add(picture(live))
                assert len(pictures) > 1, f"{control.description} changes nothing in {name}"
            assert picture(live) == first, f"{name} draws something else after the later cells have run"
            seconds[name] = statistics.median(times)
    return seconds


def refresh(path: Path) -> None:
    notebook = execute(nbformat.read(path, 4), path.parent)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # Without its kernel a widget is dead. Its picture, stored beside it, stays.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(notebook, path)
    print("refreshed", path.name, flush=True)


if __name__ == "__main__":
    for notebook_path in [Path(name).resolve() for name in sys.argv[1:]] or COURSE:
        refresh(notebook_path)
