"""The site: the recorded notebooks, the manual and the docstrings, through Sphinx. A warning fails it."""

import inspect
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

import vibrolab as vl

from ..notebooks import COURSE, LESSONS, ROOT
from . import exercises, packing
from .pages import page

MOST_BYTES = 40e6
MANUAL = ["install", "book", "formats", "engines", "measurements", "library", "teaching", "contributing"]
WELCOME = """```{admonition} Begin with [00 Start here](notebooks/00_start_here.ipynb)
This is the web book. Its sliders move and its exercises check themselves, and you need to install nothing.
```"""
SETTINGS = """
project, copyright, html_title, html_theme = "vibrolab", "The vibrolab authors", "vibrolab", "furo"
exclude_patterns = ["downloads", "static"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
extensions += ["sphinx.ext.githubpages"]
nb_execution_mode, myst_enable_extensions, myst_heading_anchors = "off", ["dollarmath"], 3
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
autodoc_typehints, autodoc_member_order, default_role = "none", "bysource", "code"
html_static_path, html_copy_source, html_css_files = ["static"], False, ["book.css"]
html_js_files = ["checker.js", "judge.js", "answers.js", "packed.js", "figures.js", "page.js"]
mathjax3_config = {"chtml": {"matchFontHeight": False, "scale": 1.08}}
"""
# Of MathJax's 24 MB: the reader of TeX with its extensions, and the fonts.
MATHJAX_NEEDED = ["tex-chtml.js", "input/tex/extensions", "output/chtml/fonts/woff-v2"]


def recorded(path: Path, folder: Path, *, draft: bool) -> Any:
    """The notebook between two cells that, when it is run, record its figures under ``folder``."""
    notebook = nbformat.read(path, 4)
    first = f"""import sys
sys.path.append({str(ROOT)!r})
from tools.book.recording import Recorder
_recorder = Recorder({path.stem!r}, {str(folder / path.stem)!r}, {draft})"""
    notebook.cells = [
        nbformat.v4.new_code_cell(first),
        *notebook.cells,
        nbformat.v4.new_code_cell("_recorder.finish()"),
    ]
    return notebook


def api() -> str:
    lines = ["API", "===", ""]
    for module in (vl, vl.rotor, vl.plot, vl.blocks, vl.closed_ring, vl.coursework):
        title = "vibrolab" + ("" if module is vl else f".{module.__name__.rpartition('.')[2]}")
        lines += [title, "-" * len(title), "", f".. automodule:: {module.__name__}", ""]
        for name in module.__all__:
            if inspect.isclass(member := getattr(module, name)):
                lines += [f".. autoclass:: {module.__name__}.{name}", "   :members:", ""]
            elif inspect.isfunction(member):
                lines += [f".. autofunction:: {module.__name__}.{name}", ""]
    return "\n".join(lines)


def contents(caption: str, pages: list[str]) -> str:
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(pages) + "\n```\n"


def assemble(recordings: Path, target: Path) -> int:
    """Make the site from every notebook's recording, in place of whatever ``target`` holds. Returns its bytes."""
    with tempfile.TemporaryDirectory() as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site/html")
        _write_source(recordings, source)
        command = [sys.executable, "-m", "sphinx", "-q", "-W", "-d", f"{scratch}/trees", str(source), str(site)]
        if subprocess.call(command):
            sys.exit("Sphinx failed or warned: see above.")
        _trim_mathjax(site / "_static/mathjax")
        size = sum(file.stat().st_size for file in site.rglob("*") if file.is_file())
        if size > MOST_BYTES:
            sys.exit(f"The book has {size / 1e6:.1f} MB, and may have {MOST_BYTES / 1e6:.0f}. See tools/book/grids.py.")
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(site, target)
    return size


def _write_source(recordings: Path, source: Path) -> None:
    shutil.copytree(ROOT / "docs", source / "docs")
    shutil.copytree(Path(__file__).with_name("static"), source / "static")
    (source / "downloads").mkdir()
    (source / "static/notebooks").mkdir()
    for path in COURSE:
        recording = recordings / path.stem
        shutil.copytree(recording, source / "static/figures" / path.stem, ignore=shutil.ignore_patterns("*.json"))
        shutil.copy(path, source / "downloads")
        for_the_disk = packing.script(path.read_bytes().decode())
        (source / f"static/notebooks/{path.name}.js").write_text(for_the_disk, encoding="utf-8")
        copy = source / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(page(path, json.loads((recording / "figures.json").read_text(encoding="utf-8"))), copy)

    pages = [path.relative_to(ROOT).with_suffix("").as_posix() for path in COURSE]
    title, _, readme = (ROOT / "README.md").read_text(encoding="utf-8").partition("\n")
    index = f"{title}\n\n{WELCOME}\n{readme}"
    index += contents("Lessons", pages[: len(LESSONS)])
    index += contents("Tools and evidence", pages[len(LESSONS) :])
    index += contents("Manual", [*(f"docs/{name}" for name in MANUAL), "api"])
    checker = f"const VIBROLAB_CHECKER = {json.dumps(exercises.shared())};\n"
    for name, text in {"index.md": index, "api.rst": api(), "conf.py": SETTINGS, "static/checker.js": checker}.items():
        (source / name).write_text(text, encoding="utf-8")


def _trim_mathjax(folder: Path) -> None:
    for file in list(folder.rglob("*")):
        if file.is_file() and not any(file.is_relative_to(folder / part) for part in MATHJAX_NEEDED):
            file.unlink()
