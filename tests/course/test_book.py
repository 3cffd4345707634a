"""The built book in Chromium, opened from disk with the network off."""

import html
import json
import math
import re
import shutil
from urllib.parse import unquote

import numpy as np
import pytest
from reference import ROOT, code

import vibrolab as vl
from tools import browser
from tools.book import grids
from tools.notebooks import COURSE, LESSONS
from vibrolab.teaching.answers import ANSWERS

ALIVE = "() => !document.querySelector('input[type=range]:disabled')"
TYPESET = "() => !document.querySelector('.math') || window.MathJax?.startup?.promise?.then(() => true)"
# Whatever sticks out to the right, and is not inside something that scrolls or is cut on purpose.
TOO_WIDE = """() => [...document.querySelectorAll('article *')].filter(part => {
    if (!part.checkVisibility() || part.getBoundingClientRect().right <= innerWidth + 1) return false;
    for (let up = part.parentElement; up.tagName !== 'ARTICLE'; up = up.parentElement)
        if (getComputedStyle(up).overflowX !== 'visible') return false;
    return true }).map(part => part.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def offline(chromium):
    with browser.browser_page(chromium) as page:
        yield page.context.browser.new_context(offline=True, viewport=page.viewport_size)


@pytest.fixture
def page(offline):
    """A page that fails its test if a script or a request fails."""
    page, troubles = offline.new_page(), []
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("requestfailed", lambda request: troubles.append(request.url))
    yield page
    page.close()
    assert not troubles


def address(book, path):
    return (book / path.relative_to(ROOT)).with_suffix(".html").as_uri()


def visit(page, book, path):
    page.goto(address(book, path))
    page.wait_for_function(ALIVE)
    page.evaluate(TYPESET)


def verdict(form, text):
    form.locator("input").fill(text)
    assert not form.locator(".verdict").inner_text()
    form.locator("input").press("Enter")
    return form.locator(".verdict").inner_text()


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_on_every_lesson_the_sliders_move_and_an_exercise_is_answered(page, book, path):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    visit(page, book, path)
    assert all(url.startswith((book.as_uri(), "data:")) for url in asked)
    assert {url.split("/")[-2] for url in asked if "/figures/" in url} == {path.stem}
    assert not page.locator("details[open], mjx-merror").count()
    assert not page.locator("article p", has_text="$").count()
    assert not page.locator(".tag_hide-input .cell_input:visible").count()

    figures = page.locator(".figure-box[data-pictures]").all()
    assert len(figures) == code(path).count("@vl.sliders")
    for figure in figures:
        for slider in figure.locator(".slider").all():
            control, drawing = slider.locator("input[type=range]"), figure.locator("svg > g").first
            before = drawing.inner_html(), slider.locator("output").inner_text()
            start = control.input_value()
            control.press("End" if start == "0" else "Home")
            assert drawing.inner_html() != before[0] and slider.locator("output").inner_text() != before[1]
            control.fill(start)
            assert drawing.inner_html() == before[0]

    form = page.locator("form.answer").first
    name = form.get_attribute("data-name")
    right = np.ravel(ANSWERS[name].expected).astype(float)
    assert verdict(form, ", ".join(map(str, right))) == "✓ Right."
    assert verdict(form, ", ".join(map(str, 1000 * right))) == f"✗ {vl.check(name, 1000 * right)}"
    assert page.locator("form.answer, .in-jupyter").count() == code(path).count("vl.check(")

    page.set_viewport_size({"width": 390, "height": 844})
    assert not page.evaluate(TOO_WIDE)


def test_the_picture_is_the_one_for_the_values_that_the_sliders_show(page, book):
    """A mass that starts at x₀ with the speed v₀ swings by √(x₀² + (v₀/ω)²), and here ω is 30 rad/s."""
    visit(page, book, ROOT / "notebooks/basics/1_free_vibration.ipynb")
    figure = page.locator(".figure-box[data-pictures]").first
    position, speed = figure.get_by_label("First position x₀ [mm]"), figure.get_by_label("First speed v₀ [mm/s]")
    pictures = {}
    for control, key in [(speed, "End"), (position, "Home"), (speed, "ArrowLeft"), (position, "ArrowRight")]:
        control.press(key)
        x0, v0 = (float(text.replace("−", "-")) for text in figure.locator("output").all_inner_texts())
        assert f"X = {math.hypot(x0, v0 / 30):.2f} mm" in figure.get_by_role("img").first.get_attribute("aria-label")
        pictures[x0, v0] = figure.locator(".picture").screenshot()
    assert len(set(pictures.values())) == len(pictures) > 2


def test_sliders_whose_pictures_are_missing_stay_locked_and_say_so(offline, book, tmp_path):
    shutil.copytree(book, tmp_path / "book", ignore=shutil.ignore_patterns("[0-9].js", "*.ipynb*"))
    page = offline.new_page()
    page.goto(address(tmp_path / "book", LESSONS[0]))
    figure = page.locator(".figure-box[data-pictures]").first
    figure.get_by_role("alert").wait_for()
    assert figure.locator("input").is_disabled() and figure.locator("svg > g path").count()


def test_every_page_offers_its_own_notebook_and_describes_its_figures(book):
    for path in COURSE:
        file = (book / path.relative_to(ROOT)).with_suffix(".html")
        text = file.read_text(encoding="utf-8")
        link = re.search(r'class="reference download internal" download="" href="([^"]+)"', text)[1]
        assert (file.parent / link).read_bytes() == path.read_bytes()
        assert not re.search(r'<img (?![^>]*alt=)|aria-label="(A figure without labels\.)?"|Not tried yet', text), path


def test_from_disk_too_the_notebook_is_saved_as_it_is(page, book):
    visit(page, book, LESSONS[1])
    with page.expect_download() as download:
        page.get_by_text("Download this notebook").click()
    assert download.value.suggested_filename == LESSONS[1].name
    assert download.value.path().read_bytes() == LESSONS[1].read_bytes()


def test_no_link_of_the_book_is_dead(book):
    texts = {file: file.read_text(encoding="utf-8") for file in book.rglob("*.html")}
    for file, text in texts.items():
        for link in set(re.findall(r'<(?:a|link|img|script) [^>]*?(?:href|src)="(?!https?:|data:)([^"]+)"', text)):
            name, _, anchor = unquote(html.unescape(link)).partition("#")
            target = (file.parent / name.partition("?")[0]).resolve() if name else file
            assert target.exists(), (file, link)
            assert not anchor or f'id="{anchor}"' in texts[target], (file, link)


def test_every_chosen_grid_belongs_to_a_figure(run_once, common):
    figures = set()
    for path in COURSE:
        run_once(path)
        recording = json.loads((common / "recordings" / path.stem / "figures.json").read_text(encoding="utf-8"))
        figures |= {(path.stem, figure["name"]) for figure in recording if figure and "name" in figure}
    assert set(grids.CHOSEN) <= figures
