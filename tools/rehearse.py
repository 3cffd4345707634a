"""Go through what a hosted service does with the repository, as far as one machine can. Needs git and a package index.

python -m tools.rehearse binder    its environment by micromamba, postBuild, and a lesson in that Lab, in Chromium
python -m tools.rehearse colab     the manual's first cell in an empty environment, and a lesson in the same kernel
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from . import browser
from .notebooks import ROOT

LESSON = "notebooks/10_invariant_points.ipynb"
COLABS_WIDGETS = "7.7.1"
LAST_CELL = """
import vibrolab, sys
assert vibrolab.__file__.startswith(sys.prefix), vibrolab.__file__
before = show_force._image.value
show_force.controls["alpha"].value = 0.5
assert show_force.error is None and show_force._image.value != before
assert vl.check("10.4", 336).status == "right"
"""


def run(*command: str | Path, cwd: Path, environment: dict[str, str] | None = None) -> None:
    """Quiet unless it fails."""
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}\n{done.stderr}")


def repository(folder: Path) -> Path:
    """A repository of the project's files as they are now, committed or not."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    copy = folder / "repository"
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    nobody = ["-c", "user.name=rehearsal", "-c", "user.email=rehearsal@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*nobody, "commit", "--message", "All"]):
        run("git", *arguments, cwd=copy)
    return copy


def as_a_new_user(folder: Path) -> dict[str, str]:
    """The variables of someone with an empty home, whose programs are those of ``folder/env``."""
    (folder / "home").mkdir()
    own = {name: value for name, value in os.environ.items() if name not in ("PIP_CONSTRAINT", "PYTHONPATH")}
    return own | {"HOME": str(folder / "home"), "PATH": f"{folder / 'env/bin'}{os.pathsep}{os.environ['PATH']}"}


def binder(folder: Path) -> None:
    chromium = browser.find_chromium() or sys.exit("This needs Chromium on PATH, or in VIBROLAB_BROWSER.")
    clone = repository(folder)
    run("micromamba", "create", "--yes", "--prefix", folder / "env", "--file", "binder/environment.yml", cwd=clone)
    user = as_a_new_user(folder)
    run(clone / "binder/postBuild", cwd=clone, environment=user)
    lab = ["env", f"HOME={user['HOME']}", f"PATH={user['PATH']}", "jupyter-lab", "--allow-root"]
    with browser.server(lab, cwd=clone) as details, browser.browser_page(chromium) as page:
        page.goto(f"{details['url']}lab/tree/{LESSON}?token={details['token']}")
        page.wait_for_function(browser.IDLE)
        browser.command(page, "notebook:run-all-cells")
        output = page.locator(".jp-Cell-outputArea", has=page.locator(".noUi-handle")).nth(2)
        output.wait_for()
        page.wait_for_function(browser.IDLE)
        browser.move(page, output)
        if page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count():
            sys.exit(f"{LESSON} shows an error or a warning on Binder.")
        browser.command(page, "docmanager:save")
    if "widgets" not in nbformat.read(clone / LESSON, 4).metadata:
        sys.exit("Binder's Lab does not save the widgets: postBuild's settings were not taken up.")


def colab(folder: Path) -> None:
    manual = (ROOT / "docs/install.md").read_text(encoding="utf-8")
    [first_cell] = re.findall(r"```ipython\n(.*?)```", manual, re.S)
    first_cell = first_cell.replace("REPOSITORY_URL", repository(folder).as_uri())
    run(sys.executable, "-m", "venv", folder / "env", cwd=folder)
    user = as_a_new_user(folder)

    def lesson_runs(*more: str) -> None:
        notebook = nbformat.read(ROOT / LESSON, 4)
        first, *last = (nbformat.v4.new_code_cell(source) for source in (first_cell, LAST_CELL, *more))
        notebook.cells = [first, *notebook.cells, *last]
        nbformat.write(notebook, folder / "home/lesson.ipynb")
        run("jupyter-execute", "lesson.ipynb", cwd=folder / "home", environment=user)

    run("python", "-m", "pip", "install", "ipykernel", "nbclient", cwd=folder, environment=user)  # a kernel, no more
    lesson_runs()
    run("python", "-m", "pip", "install", f"ipywidgets=={COLABS_WIDGETS}", cwd=folder, environment=user)
    lesson_runs(f"import ipywidgets; assert ipywidgets.__version__ == {COLABS_WIDGETS!r}")


if __name__ == "__main__":
    ways = {"binder": binder, "colab": colab}
    if len(sys.argv) != 2 or sys.argv[1] not in ways:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        ways[sys.argv[1]](Path(scratch))
    print(f"The rehearsal of {sys.argv[1]} passed.")
