import ast
import inspect
import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement
from reference import ROOT

import run
import vibrolab as vl

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def public_calls():
    """A line for each public name, with the arguments of what can be called."""

    def described(name, member):
        if not (inspect.isclass(member) or inspect.isroutine(member)) or member is vl.ModelError:
            return name
        signature = inspect.signature(member)
        bare = [
            p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else "…")
            for p in signature.parameters.values()
        ]
        return name + str(signature.replace(parameters=bare, return_annotation=signature.empty)).replace("='…'", "=…")

    def walk(prefix, module):
        for name in module.__all__:
            yield described(prefix + name, member := getattr(module, name))
            if inspect.ismodule(member):
                yield from walk(f"{name}.", member)
            elif inspect.isclass(member):
                yield from (
                    described(f"{prefix}{name}.{key}", value)
                    for key, value in vars(member).items()
                    if key[0] != "_" and (inspect.isfunction(value) or isinstance(value, property))
                )

    return sorted(walk("", vl))


def test_the_public_names_and_arguments_are_the_released_ones():
    assert public_calls() == (ROOT / "tests/fixtures/public-names.txt").read_text(encoding="utf-8").splitlines()


def test_conda_and_binder_agree_with_pyproject():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    from_conda = [line for line in PROJECT["dependencies"] if not line.startswith("odfdo")]  # it is only on PyPI
    assert conda == [f"python{PROJECT['requires-python']}", *from_conda, "pip", {"pip": ["--editable ."]}]
    pins = dict(re.findall(r"^([\w-]+)==(.+)$", (ROOT / "binder/requirements.txt").read_text(), re.M))
    needed = [Requirement(line) for line in PROJECT["dependencies"]]
    assert pins.keys() == {r.name for r in needed} and all(pins[r.name] in r.specifier for r in needed)
    python, _, from_pip = yaml.safe_load((ROOT / "binder/environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") in Requirement(f"python{PROJECT['requires-python']}").specifier
    assert from_pip == {"pip": ["--requirement requirements.txt"]}


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_carries_the_course(route, tmp_path, request):
    def python(*arguments, **options):
        return subprocess.run(
            [sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True, cwd=tmp_path, **options
        )

    if route == "wheel":
        python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)  # through the source archive
        (source,) = tmp_path.glob("*.whl")
        assert not [name for name in zipfile.ZipFile(source).namelist() if not name.startswith("vibrolab")]
    else:
        git, repository = request.getfixturevalue("git"), tmp_path / "repository"
        shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".*", "_book", "__pycache__"))
        for arguments in (
            ["init"],
            ["add", "."],
            [
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.org",
                "-c",
                "commit.gpgsign=false",
                "commit",
                "-m",
                "all",
            ],
        ):
            subprocess.run([git, *arguments], cwd=repository, check=True, capture_output=True)
        source = f"git+{repository.as_uri()}"
    python("-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index", "--target", "site", source)
    code = (
        "import pathlib, vibrolab.teaching.lab as lab, vibrolab.cli as cli; assert 'site' in lab.NOTEBOOKS.parts; "
        "assert (lab.PACKAGE / 'lab_settings/labconfig').is_dir() and __import__('vibrolab').example('harvester'); "
        "lab.copy_course(pathlib.Path('course')); assert cli.main(['assign', '4_damper', 'out']) == 0"
    )
    python("-c", code, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    copied = [len(list(tmp_path.glob(f"course/{pattern}"))) for pattern in ("*.ipynb", "basics/*", "research/*")]
    assert copied == [16, 5, 6]


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """run.py on an empty project, with its subprocesses recorded and their fate chosen by the test."""
    (tmp_path / "pyproject.toml").write_text("one")
    for name, path in (("ROOT", tmp_path), ("VENV", tmp_path / ".venv"), ("PYTHON", tmp_path / ".venv/python")):
        monkeypatch.setattr(run, name, str(path))

    def install(extra="", said="", **fates):
        def status(command, complaints=None):
            step = command[2] if command[1] == "-m" else "probe"
            steps.append(step)
            if step == "pip":
                complaints.append(said)
            if fates.get(step) is KeyboardInterrupt:
                raise KeyboardInterrupt
            if step == "venv" and not fates.get(step):
                shutil.rmtree(tmp_path / ".venv", ignore_errors=True)
                (tmp_path / ".venv").mkdir()
                (tmp_path / ".venv/python").touch()
            return fates.get(step, int(not (tmp_path / ".venv/python").exists()))

        steps = []
        monkeypatch.setattr(run, "status", status)
        run.install(extra)
        return [step for step in steps if step != "probe"]

    return install


def test_the_launcher_installs_once_and_again_when_something_has_changed(launcher, tmp_path):
    assert [launcher(), launcher(), launcher("test"), launcher("teach"), launcher()] == [
        ["venv", "pip"],
        [],
        ["pip"],
        [],
        [],
    ]
    (tmp_path / "pyproject.toml").write_text("two")
    assert [launcher(), launcher("test")] == [["pip"], ["pip"]]


def test_the_launcher_starts_anew_after_an_interruption_but_not_after_a_failed_download(launcher):
    with pytest.raises(KeyboardInterrupt):
        launcher(pip=KeyboardInterrupt)
    assert launcher() == ["venv", "pip"]
    with pytest.raises(SystemExit, match="network"):
        launcher("book", pip=1, said="WARNING: Retrying after connection broken by 'NewConnectionError'")
    assert [launcher(), launcher("book")] == [[], ["pip"]]


@pytest.mark.parametrize(
    ("cause", "advice"),
    [
        ("[Errno 2] No such file or directory: 'C:\\\\" + "folder\\\\" * 40 + "a.js'", "too long"),
        ("[WinError 206] Der Dateiname oder die Erweiterung ist zu lang: 'C:'", "too long"),
        ("[Errno 2]\nHINT: see https://pip.pypa.io/warnings/enable-long-paths", "too long"),
        ("[Errno 2] No such file or directory: 'C:\\\\a.js'", "message above.$"),
        ("[Errno 28] No space left on device", "message above.$"),
    ],
)
def test_an_install_that_fails_on_the_disk_is_not_blamed_on_the_network_and_starts_anew(launcher, cause, advice):
    with pytest.raises(SystemExit, match=advice) as failure:
        launcher(pip=1, said=f"ERROR: Could not install packages due to an OSError: {cause}")
    assert "network" not in str(failure.value) and launcher() == ["venv", "pip"]


def test_a_download_that_breaks_off_leaves_the_environment_that_worked(launcher):
    launcher()
    said = "ERROR: Could not install packages due to an OSError: Max retries exceeded (Caused by NewConnectionError)"
    with pytest.raises(SystemExit, match="network"):
        launcher("book", pip=1, said=said)
    assert launcher() == []


def test_what_a_command_complains_of_is_shown_and_kept(capsys):
    complaints = []
    code = "import sys; sys.stderr.buffer.write(b'no \\xff room'); sys.exit(3)"
    assert run.status([sys.executable, "-c", code], complaints) == 3
    assert "room" in complaints[0] and "room" in capsys.readouterr().err


SLOW_TO_STOP = """import sys, time
try:
    print("up", flush=True)
    time.sleep(60)
except KeyboardInterrupt:
    time.sleep(1)
    sys.exit(7)
"""


@pytest.mark.skipif(os.name != "posix", reason="it imitates Windows with the signals of POSIX")
@pytest.mark.parametrize(
    ("module", "call"),
    [("run", "main(['lab'])"), ("vibrolab.teaching.lab", "open_lab(pathlib.Path())")],
)
def test_on_windows_ctrl_c_leaves_lab_the_time_to_shut_down(module, call):
    """A console sends Ctrl+C to every process in it, as is done here to the group."""
    code = f"""import os, pathlib, signal, subprocess, sys, types, {module} as module
signal.signal(signal.SIGINT, signal.default_int_handler)
module.os = types.SimpleNamespace(**vars(os) | {{"name": "nt"}})
module.install = lambda extra: None
start = subprocess.Popen
subprocess.Popen = lambda command, **options: start([sys.executable, "-c", {SLOW_TO_STOP!r}], **options)
sys.exit(module.{call})"""
    options = {"cwd": ROOT, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", code], **options) as launcher:
        assert launcher.stdout.readline() == b"up\n"
        os.killpg(launcher.pid, signal.SIGINT)
        assert launcher.wait(30) == 7


def test_the_cell_for_colab_installs_what_pyproject_needs_but_for_the_hosts_own_jupyter():
    [cell] = re.findall(r"```ipython\n(.*?)```", (ROOT / "docs/install.md").read_text(encoding="utf-8"), re.S)
    needed = {line for line in PROJECT["dependencies"] if not line.startswith(("jupyterlab", "ipywidgets"))}
    assert set(re.findall(r'"(.*?)"', cell)) == needed | {"git+REPOSITORY_URL", "ipywidgets>=7.7"}


def test_the_launcher_says_what_to_do_without_venv_or_on_an_old_python(launcher, monkeypatch):
    with pytest.raises(SystemExit, match="python3-venv"):
        launcher(venv=1)
    ast.parse((ROOT / "run.py").read_text(), feature_version=(3, 5))
    monkeypatch.setattr(sys, "version_info", (3, 10))
    with pytest.raises(SystemExit, match="3.11 or later"):
        run.main(["lab"])


@pytest.mark.parametrize("page", ["README.md", "docs/library.md", "docs/measurements.md", "docs/teaching.md"])
def test_the_manuals_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S), {}
    for block in blocks:
        exec(block, names)
    assert blocks
