import json
import sys
import urllib.error
import urllib.request

import pytest

from tools import browser


def test_lab_opens_on_the_first_lesson_and_a_slider_works_also_after_reopening(chromium, tmp_path):
    with browser.lab(tmp_path, chromium) as page:
        assert page.locator(".jp-Notebook h1").first.inner_text().startswith("00 · Start here")
        assert page.locator(".jp-OutputArea img").count() >= 3  # the stored pictures
        browser.command(page, "notebook:run-all-cells")
        output = page.locator(".jp-Cell-outputArea", has=page.locator(".noUi-handle")).first
        page.wait_for_function(browser.IDLE)
        folded = page.locator(".jp-CodeCell", has=page.locator(".noUi-handle")).first
        assert folded.locator(".jp-InputPlaceholder").inner_text().strip().startswith("# Slider")
        assert not folded.locator(".cm-editor").is_visible()
        before = output.get_by_role("img", name="It rings at 9.3 Hz").screenshot()
        browser.move(page, output)
        assert output.get_by_role("img", name="It rings at 9.5 Hz").screenshot() != before
        assert output.locator("img").get_attribute("src").startswith("data:image/svg+xml")
        assert output.get_by_role("slider", name="Main shaft's stiffness ×").get_attribute("aria-valuetext") == "1.05"
        assert not browser.unnamed(page.locator(".jp-Notebook"))

        # Moves that pile up behind a busy kernel are dropped, and the picture ends on the last.
        output.evaluate("o => { window.loads = 0; o.addEventListener('load', () => window.loads++, true) }")
        page.evaluate("""() => { window.jupyterapp.shell.currentWidget.sessionContext.session.kernel
            .requestExecute({code: 'import time; time.sleep(3)'}) }""")
        output.locator(".noUi-handle").evaluate("""handle => { for (let i = 0; i < 20; i++)
            handle.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowRight', bubbles: true})) }""")
        page.wait_for_timeout(4000)
        page.wait_for_function(browser.IDLE)
        assert output.locator(".widget-readout").inner_text() == "2.05"
        assert 1 <= page.evaluate("window.loads") <= 3

        browser.command(page, "docmanager:save")
        page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        assert "widgets" in json.loads((tmp_path / "00_start_here.ipynb").read_text(encoding="utf-8"))["metadata"]
        page.reload()
        page.wait_for_function(browser.IDLE)
        page.wait_for_function(
            "[...document.querySelectorAll('img.widget-image')].filter(i => i.naturalWidth).length == 3"
        )
        assert "Error displaying widget" not in page.locator(".jp-Notebook").inner_text()


def test_lab_keeps_its_token_on(tmp_path):
    with browser.server([sys.executable, "-m", "vibrolab", "lab", str(tmp_path)]) as details:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert opener.open(f"{details['url']}api/contents?token={details['token']}").status == 200
        with pytest.raises(urllib.error.HTTPError, match="403"):
            opener.open(f"{details['url']}api/contents")
