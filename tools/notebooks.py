"""Run notebooks and store their outputs in the form that reads well without a kernel."""

import os
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
COURSE = LESSONS + sorted(ROOT.glob("notebooks/research/*.ipynb"))
METADATA = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}, "language_info": {"name": "python"}}


def execute(notebook: Any, folder: Path) -> Any:
    """Run every cell in a new kernel of this very Python."""
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1", "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    client = NotebookClient(notebook, timeout=300, record_timing=False, store_widget_state=False, coalesce_streams=True)
    return client.execute(cwd=str(folder), env=environment, extra_arguments=["--HistoryManager.enabled=False"])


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
