"""A notebook as a page: its figures as recorded, a box for each answer, and a link to the notebook itself."""

import html
import json
import re
from pathlib import Path
from typing import Any

import nbformat

from ..notebooks import ROOT
from .exercises import for_the_page

CHECK = re.compile(r'vl\.check\("([^"]+)", (\w+)\)')
DISPLAYED = re.compile(r"^\$\$([^$]+)\$\$$", re.M)
IN_JUPYTER = "Only the notebook can check this answer. Here, compare yours with the solution."
NO_PICTURES = "These sliders cannot move. They need the book's whole folder, and a browser from mid-2023 or later."
ENLARGE = '<button class="enlarge" type="button" aria-pressed="false">Enlarge</button>'
LEAST_ON_A_PHONE = 0.5  # of a figure's width, or its letters would be larger than the text's


def page(path: Path, figures: list[dict[str, Any] | None]) -> Any:
    """``figures`` has an entry for each picture that is stored in the notebook. None leaves it as it is."""
    notebook = nbformat.read(path, 4)
    to_top = "../" * (len(path.relative_to(ROOT).parts) - 1)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    if len(pictures) != len(figures):
        raise ValueError(f"{path.name} stores {len(pictures)} pictures and draws {len(figures)}. Refresh it first.")
    for output, figure in zip(pictures, figures):
        if figure:
            output.data = {"text/html": _figure(figure, f"{to_top}_static/figures/{path.stem}")}
        else:
            words = html.escape(output.data["text/plain"])
            output.data = {"text/html": f'<img alt="{words}" src="data:image/png;base64,{output.data["image/png"]}">'}
    for cell in notebook.cells:
        check = CHECK.search(cell.source) if cell.cell_type == "code" else None
        if check:
            _make_answerable(cell, check[1], check[2])
        if cell.cell_type == "markdown":
            cell.source = DISPLAYED.sub(lambda formula: in_pieces(formula[1]), cell.source)
    title, _, rest = notebook.cells[0].source.partition("\n")
    download = f"{{download}}`Download this notebook </downloads/{path.name}>`"
    notebook.cells[0].source = f"{title}\n\n{download}, to run its code in Jupyter.\n{rest}"
    return notebook


def in_pieces(formula: str) -> str:
    """Equations that stand side by side, each as a formula of its own, so that a narrow page can wrap them."""
    pieces, piece = [], ""
    for part in formula.split(r"\qquad"):
        piece += part
        opened = len(re.findall(r"(?<!\\)\{|\\begin|\\left\b", piece))
        if opened == len(re.findall(r"(?<!\\)\}|\\end|\\right\b", piece)):
            pieces.append(piece.strip())
            piece = ""
        else:
            piece += r"\qquad"
    if piece or len(pieces) == 1 or not all(pieces):
        return f"$${formula}$$"
    return '<div class="side-by-side">\n\n' + "".join(f"$${piece}$$\n\n" for piece in pieces) + "</div>"


def _figure(figure: dict[str, Any], folder: str) -> str:
    address = f"{folder}/{figure['number']}"
    picture = _picture(figure, f"{address}.svg")
    if "sliders" not in figure:
        return f'<div class="figure-box mathjax_ignore">{picture}{ENLARGE}</div>'
    name = f"figure-{figure['number']}"
    sliders = "".join(_slider(slider, f"{name}-{number}") for number, slider in enumerate(figure["sliders"]))
    stacked = " stacked" if len(figure["panels"]) > 1 else ""
    return (
        f'<div class="figure-box{stacked} mathjax_ignore" data-pictures="{address}.js">{sliders}'
        f'<p class="trouble" role="alert" hidden>{NO_PICTURES}</p>{picture}'
        f'<div class="read-outs" aria-live="polite"></div>{ENLARGE}</div>'
    )


def _picture(figure: dict[str, Any], address: str) -> str:
    """Each panel holds the whole picture. A wide screen shows the first one whole, and a narrow one a strip of each."""
    width, height = figure["width"], figure["height"]
    layers = f'<img src="{address}" alt="" width="{width:.0f}" height="{height:.0f}">'
    if "sliders" in figure:
        layers += f'<svg viewBox="0 0 {width:g} {height:g}"><defs></defs><g>{figure["first"]}</g></svg>'
    panels = ""
    for left, right in figure["panels"]:
        strip = f"--left:{left:.4f};--width:{right - left:.4f}"
        panels += f'<div class="panel" style="{strip}"><div class="layers">{layers}</div></div>'
    widest = max(LEAST_ON_A_PHONE, *(right - left for left, right in figure["panels"]))
    words = html.escape(figure["description"])
    return f'<div class="picture" role="img" aria-label="{words}" style="--widest:{widest:.4f}">{panels}</div>'


def _slider(slider: dict[str, Any], name: str) -> str:
    positions, start = slider["positions"], slider["start"]
    return (
        f'<div class="slider"><label for="{name}">{html.escape(slider["label"])}</label>'
        f'<input type="range" id="{name}" min="0" max="{len(positions) - 1}" value="{start}" disabled '
        f'autocomplete="off" aria-valuetext="{positions[start]}" '
        f'data-positions="{html.escape(json.dumps(positions))}">'
        f'<output for="{name}" aria-live="off">{positions[start]}</output></div>'
    )


def _make_answerable(cell: Any, name: str, variable: str) -> None:
    exercise = for_the_page(name)
    if exercise:
        cell.metadata.tags = ["remove-input"]
        shown = _answer_box(name, variable, exercise)
    else:
        shown = f'<p class="in-jupyter">{IN_JUPYTER}</p>'
    cell.outputs = [nbformat.v4.new_output("display_data", {"text/html": shown})]


def _answer_box(name: str, variable: str, exercise: dict[str, Any]) -> str:
    form = ""
    if exercise["is_list"]:
        form = '<p class="form">Give the values in the order asked, with commas between them.</p>'
    return (
        f'<form class="answer mathjax_ignore" data-name="{name}" data-exercise="{html.escape(json.dumps(exercise))}">'
        f'<div class="entry"><label for="answer-{name}"><code>{variable}</code> =</label>'
        f'<input id="answer-{name}" autocomplete="off" autocapitalize="off" spellcheck="false">'
        f"<span>{html.escape(exercise['unit'])}</span><button>Check</button></div>"
        f'{form}<div class="verdict" role="status"></div></form>'
    )
