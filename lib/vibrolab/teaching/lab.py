"""Opening the course in JupyterLab."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..files.text import write_whole

PACKAGE = Path(__file__).parents[1]
# A wheel carries the notebooks inside the package; a checkout has them at its top.
NOTEBOOKS = PACKAGE / "notebooks"
if not NOTEBOOKS.is_dir():
    NOTEBOOKS = PACKAGE.parents[1] / "notebooks"
FIRST_LESSON = "00_start_here.ipynb"


def copy_course(folder: Path) -> tuple[int, int]:
    """Copy the lessons and research notebooks that the folder lacks. Returns how many were copied, and kept."""
    sources = sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("basics/*.ipynb"), *NOTEBOOKS.glob("research/*.*")])
    missing = [path for path in sources if not os.path.lexists(folder / path.relative_to(NOTEBOOKS))]
    for source in missing:
        if not source.is_file():
            continue
        target = folder / source.relative_to(NOTEBOOKS)
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, source.read_bytes())
    return len(missing), len(sources) - len(missing)


def open_lab(folder: Path, options: Sequence[str] = ()) -> int:
    """Run JupyterLab on the first lesson until it is stopped. Its token stays on."""
    environment = _lab_environment()
    command = [sys.executable, "-P", "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
    command += [f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}", *options]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container, where Jupyter would refuse to start
        command.append("--allow-root")
    if os.name == "posix":
        sys.stdout.flush()
        os.execve(sys.executable, command, environment)  # so that Ctrl+C and kill reach Jupyter itself
    lab = subprocess.Popen(command, env=environment)
    while True:
        # Ctrl+C reaches Lab too. subprocess.call would kill it a quarter of a second into its shutting down.
        with suppress(KeyboardInterrupt):
            return lab.wait()


def _lab_environment() -> dict[str, str]:
    # The settings save widgets with the notebook, so that a reopened one shows no dead widget.
    settings = str(PACKAGE / "lab_settings")
    own_settings = os.environ.get("JUPYTER_CONFIG_PATH")
    if own_settings:
        settings += os.pathsep + own_settings
    return os.environ | {"JUPYTER_CONFIG_PATH": settings, "JUPYTER_PREFER_ENV_PATH": "1"}
