"""Which file of the library may import which."""

import ast
import graphlib
import importlib
import subprocess
import sys

import pytest
from reference import ROOT

PACKAGE = ROOT / "lib/vibrolab"
FILES = sorted(PACKAGE.rglob("*.py"))
ROOMS = [f"methods/{room}" for room in ("measurement", "design", "response", "risk", "spectrum", "symbolic")]
# From the top down. The rotor derives its equations with lagrange, so it stands above that.
LEVELS = ["people", "files", *ROOMS[:-1], "rotor", ROOMS[-1], "models"]
FOR_PEOPLE_ONLY = {"matplotlib", "ipywidgets", "IPython", "nbgrader"}


def folder(path):
    name = path.relative_to(PACKAGE).as_posix()
    return next((level for level in LEVELS if name.startswith(f"{level}/")), "people")


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def own_imports(path):
    """Each name that a file takes from the library, after the file that it is taken from."""
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = [base / f"{alias.name}.py", base / alias.name / "__init__.py"]
                if folder(base / "__init__.py") in ROOMS and folder(base / "__init__.py") != folder(path):
                    places = []  # a module that a door hands out comes from the door
                places += [base.with_suffix(".py"), base / "__init__.py"]
                yield next(place for place in places if place.exists()), alias.name


def packages(path):
    found = set()
    for node in nodes(path):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found.add(node.module)
    return {name.split(".")[0] for name in found}


def door(room):
    return importlib.import_module(f"vibrolab.{room.replace('/', '.')}")


def test_no_import_goes_upward_or_round_a_circle():
    graph = {path: {source for source, _ in own_imports(path)} for path in FILES}
    for path, sources in graph.items():
        for source in sources:
            assert LEVELS.index(folder(source)) >= LEVELS.index(folder(path)), f"{path} imports {source}"
    graphlib.TopologicalSorter(graph).prepare()


def test_no_file_reaches_past_a_door_or_takes_a_private_name():
    for path in FILES:
        for source, name in own_imports(path):
            assert not name.startswith("_"), f"{path} imports {name}"
            if folder(source) in ROOMS and folder(source) != folder(path):
                assert source.name == "__init__.py" and name in door(folder(source)).__all__, f"{path} imports {name}"


@pytest.mark.parametrize("room", ROOMS)
def test_a_door_says_what_its_folder_is_for_and_hands_out_only_what_is_used(room):
    taken = {name for path in FILES for source, name in own_imports(path) if source == PACKAGE / room / "__init__.py"}
    assert door(room).__doc__ and set(door(room).__all__) == taken


def test_every_method_is_in_a_room():
    assert [path.name for path in FILES if "methods" in path.parts[-3:] and folder(path) not in ROOMS] == [
        "__init__.py"
    ]


def test_only_the_files_for_people_draw_and_the_models_need_no_sympy():
    for path in FILES:
        forbidden = {"vibrolab"}
        if folder(path) != "people":
            forbidden |= FOR_PEOPLE_ONLY
        if folder(path) == "models":
            forbidden.add("sympy")
        assert not packages(path) & forbidden, path


def test_importing_loads_no_plotting_and_derives_nothing():
    code = f"import sys, vibrolab; assert not {FOR_PEOPLE_ONLY} & set(sys.modules); assert not vibrolab.rotor.derive.cache_info().currsize"
    subprocess.run([sys.executable, "-c", code], check=True)
