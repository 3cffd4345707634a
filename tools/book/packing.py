"""All the pictures of one figure in a small script. A page opened from disk can load a script, but not fetch a file.

Each picture is cut into its SVG elements, and an element that several pictures share is kept once.
"""

import base64
import gzip
import json
import re
from typing import Any
from xml.etree import ElementTree

STRAIGHT_PATH = re.compile(r"[MLz\d\s.-]+")
NUMBER = re.compile(r"-?\d+\.\d{3,}")


class Pack:
    def __init__(self) -> None:
        self._definitions: dict[str, str] = {}
        self._elements: dict[str, int] = {}
        self._pictures: list[Any] = []

    def add(self, elements: str, description: str, read_outs: list[str]) -> None:
        drawn, defined = split(elements)
        self._definitions |= defined
        numbers = [self._elements.setdefault(element, len(self._elements)) for element in drawn]
        self._pictures.append([numbers, description, read_outs])

    def script(self) -> str:
        contents = {
            "definitions": "".join(self._definitions.values()),
            "elements": list(self._elements),
            "pictures": self._pictures,
        }
        return script(contents)


def script(contents: Any) -> str:
    """``unpack`` in ``static/packed.js`` gets the contents back."""
    packed = gzip.compress(json.dumps(contents, separators=(",", ":"), ensure_ascii=False).encode(), 6, mtime=0)
    return f'document.currentScript.packed = "{base64.b64encode(packed).decode()}";\n'


def compact(elements: str) -> str:
    """The same drawing in less text."""
    drawn, defined = split(elements)
    return f"<defs>{''.join(defined.values())}</defs>{''.join(drawn)}"


def split(elements: str) -> tuple[list[str], dict[str, str]]:
    """The elements that draw, in order, and by their names those that the others refer to."""
    root = ElementTree.fromstring(f"<g>{elements.replace('xlink:href=', 'href=')}</g>")
    defined: dict[str, str] = {}
    for parent in list(root.iter("g")):
        for definitions in parent.findall("defs"):
            parent.remove(definitions)
            defined |= {element.attrib["id"]: _text(element, rounded=False) for element in definitions}
    return [_text(element, rounded=True) for element in root], defined


def _text(element: ElementTree.Element, *, rounded: bool) -> str:
    for part in element.iter():
        part.text = part.tail = None
        if rounded and "d" in part.attrib:
            part.set("d", _short_path(part.attrib["d"]))
        for axis in ("x", "y"):
            if rounded and part.tag == "use" and axis in part.attrib:
                part.set(axis, _two_decimals(part.attrib[axis]))
    return ElementTree.tostring(element, encoding="unicode")


def _two_decimals(text: str) -> str:
    return NUMBER.sub(lambda number: f"{float(number[0]):.2f}", text)


def _short_path(path: str) -> str:
    """Path data to a tenth of a point, with each straight line as a step from the corner before it.

    >>> _short_path("M 10.04 20 L 10.51 19 L 10.52 19.01 L 12 19 z")
    'M10 20l0.5 -1 1.5 0z'
    """
    if not STRAIGHT_PATH.fullmatch(path):
        return " ".join(_two_decimals(path).split())
    pieces = []
    for run in path.split("M")[1:]:
        tenths = [round(10 * float(word)) for word in run.split() if word not in "Lz"]
        corners = list(zip(tenths[::2], tenths[1::2]))
        moves = [(x - last_x, y - last_y) for (last_x, last_y), (x, y) in zip(corners, corners[1:])]
        lines = " ".join(f"{dx / 10:.10g} {dy / 10:.10g}" for dx, dy in moves if dx or dy)
        start = f"M{corners[0][0] / 10:.10g} {corners[0][1] / 10:.10g}"
        pieces.append(start + (f"l{lines}" if lines else "") + ("z" if "z" in run else ""))
    return "".join(pieces)
