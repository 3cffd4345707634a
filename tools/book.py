"""Build the static site in _book/ from the stored outputs, the manual and the docstrings. A warning fails it."""

import inspect
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import vibrolab as vl

from .notebooks import COURSE, LESSONS, ROOT

MANUAL = ["install", "formats", "engines", "measurements", "library", "teaching", "contributing"]
SETTINGS = """
project, copyright, html_title, html_theme = "vibrolab", "The vibrolab authors", "vibrolab", "furo"
exclude_patterns = [".site"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
nb_execution_mode, myst_enable_extensions, myst_heading_anchors = "off", ["dollarmath"], 3
autodoc_typehints, autodoc_member_order, default_role = "none", "bysource", "code"
"""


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


def build(target: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        shutil.copytree(ROOT / "docs", source / "docs")
        for path in COURSE:
            copy = source / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
        pages = [path.relative_to(ROOT).with_suffix("").as_posix() for path in COURSE]
        index = (ROOT / "README.md").read_text(encoding="utf-8") + contents("Lessons", pages[: len(LESSONS)])
        index += contents("Tools and evidence", pages[len(LESSONS) :]) + contents(
            "Manual", [*(f"docs/{page}" for page in MANUAL), "api"]
        )
        for name, text in (("index.md", index), ("api.rst", api()), ("conf.py", SETTINGS)):
            (source / name).write_text(text, encoding="utf-8")
        command = [
            sys.executable,
            "-m",
            "sphinx",
            "-q",
            "-W",
            "-d",
            source / ".site/trees",
            source,
            source / ".site/html",
        ]
        if not (status := subprocess.call([str(part) for part in command])):
            shutil.copytree(source / ".site/html", target, dirs_exist_ok=True)
            print(f"The book is in {target / 'index.html'}")
        return status


if __name__ == "__main__":
    sys.exit(build(ROOT / "_book"))
