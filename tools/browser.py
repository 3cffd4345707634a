"""Real JupyterLab in a real browser, for the tests and the benchmark."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
IDLE = """() => { const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
                  return kernel?.connectionStatus === 'connected' && kernel.status === 'idle' }"""


def find_chromium() -> str | None:
    return os.environ.get("VIBROLAB_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def server(command: Sequence[str], cwd: Path | None = None) -> Iterator[dict[str, Any]]:
    """Start Lab by one of the project's own commands, with settings of its own. Yields its address and token."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home = Path(scratch)
        settings = home / "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
        settings.parent.mkdir(parents=True)
        settings.write_text('{"windowingMode": "none"}')  # or most cells are left out of the page
        folders = {
            "JUPYTERLAB_SETTINGS_DIR": "settings",
            "JUPYTERLAB_WORKSPACES_DIR": "spaces",
            "JUPYTER_RUNTIME_DIR": "run",
            "JUPYTER_DATA_DIR": "data",
        }
        environment = os.environ | {name: str(home / folder) for name, folder in folders.items()}
        environment.pop("MPLBACKEND", None)
        options = ["--no-browser", "--ip=127.0.0.1", "--LabApp.expose_app_in_browser=True"]
        with (home / "log").open("w") as log:
            process = subprocess.Popen(
                [*command, *options], env=environment, cwd=cwd, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        try:
            deadline, details = time.monotonic() + 300, None
            while not details:
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")
                time.sleep(0.2)
                with suppress(StopIteration, ValueError):
                    details = json.loads(next(home.glob("run/jpserver-*.json")).read_text())
            yield details
        finally:
            process.terminate()
            process.wait(60)


@contextmanager
def browser_page(chromium: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


@contextmanager
def lab(folder: Path, chromium: str, notebook: str = "") -> Iterator[Any]:
    """``vibrolab lab`` on a folder, and a page with the notebook (or the one it opens by itself) ready to run."""
    with server([sys.executable, "-m", "vibrolab", "lab", str(folder)]) as details, browser_page(chromium) as page:
        page.goto(f"{details['url']}{'lab/tree/' + notebook if notebook else ''}?token={details['token']}")
        page.wait_for_function(IDLE)
        yield page


def command(page: Any, name: str) -> None:
    page.evaluate("name => window.jupyterapp.commands.execute(name).then(() => null)", name)


def open_notebook(page: Any, path: str) -> None:
    page.evaluate("path => window.jupyterapp.commands.execute('docmanager:open', {path}).then(() => null)", path)
    page.wait_for_function("path => window.jupyterapp.shell.currentWidget?.context?.path === path", arg=path)
    page.wait_for_function(IDLE)


def move(page: Any, output: Any, key: str = "ArrowRight") -> float:
    """Press a key on an output's first slider. Returns the seconds until a new picture has loaded."""
    output.locator(".noUi-handle").first.focus()
    output.evaluate("""output => {
        window.moved = new Promise(resolve => {
            const before = output.querySelector('img').src;
            document.addEventListener('keydown', () => { const start = performance.now();
                const loaded = event => { if (event.target.src !== before) {
                    output.removeEventListener('load', loaded, true); resolve(performance.now() - start) } };
                output.addEventListener('load', loaded, true) }, {once: true, capture: true});
            setTimeout(() => resolve(null), 60000) }) }""")
    page.keyboard.press(key)
    if (milliseconds := page.evaluate("window.moved")) is None:
        raise TimeoutError("The slider moved, but no new picture came.")
    return milliseconds / 1000


def unnamed(part: Any) -> list[str]:
    """The controls and pictures of the widgets in a part of the page for which a screen reader has no name."""
    roles = "button|checkbox|combobox|img|listbox|radio|slider|spinbutton|textbox"
    widgets = part.locator(".jp-OutputArea-output > .jupyter-widgets").all()
    lines = [line.strip() for widget in widgets for line in widget.aria_snapshot().splitlines()]
    return [line for line in lines if re.match(rf'- ({roles})(?! "[^"]*\w)\b', line)]
