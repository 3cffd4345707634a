"""An SVG renderer that remembers its letters. Setting a title anew would take a third of a slider's move."""

import re
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

# Latin, Greek, Cyrillic and signs, which simply stand side by side. Other scripts and formulas are left to Matplotlib.
SIDE_BY_SIDE = re.compile(r"[ -~\u00ae-\u02ff\u0370-\u0482\u2010-\u2027\u2070-\u20bf\u2100-\u27bf]+")
UNITS_PER_SIZE = 1000
COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


@dataclass(frozen=True)
class Letter:
    """An outline as SVG path data, and the room that it takes, in thousandths of the font's size."""

    name: str
    outline: str
    advance: int
    top: float
    bottom: float


class QuickRenderer(RendererSVG):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._defined: set[str] = set()

    def open_group(self, s: str, gid: str | None = None) -> None:
        """The named group round each artist is left out. It serves only those who edit the file."""

    def close_group(self, s: str) -> None:
        """See ``open_group``."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if ismath or not SIDE_BY_SIDE.fullmatch(s):
            return super().get_text_width_height_descent(s, prop, ismath)
        letters = _letters(s, prop)
        scale = prop.get_size_in_points() / UNITS_PER_SIZE
        width = sum(letter.advance for letter in letters)
        top = max(letter.top for letter in letters)
        bottom = min(letter.bottom for letter in letters)
        return width * scale, (top - bottom) * scale, -bottom * scale

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        is_clipped = gc.get_clip_rectangle() is not None or gc.get_clip_path()[0] is not None
        if ismath or is_clipped or not SIDE_BY_SIDE.fullmatch(s):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        letters = _letters(s, prop)
        self._define(letters)
        scale = prop.get_size_in_points() / UNITS_PER_SIZE
        opacity = gc.get_alpha() if gc.get_forced_alpha() else gc.get_rgb()[3]
        place = f"translate({x:.2f} {y:.2f}) rotate({-angle:g}) scale({scale:g} {-scale:g})"
        self.writer.start("g", {"transform": place, "fill": to_hex(gc.get_rgb()), "fill-opacity": f"{opacity:g}"})
        along = 0
        for letter in letters:
            if letter.outline:
                self.writer.element("use", attrib={"href": f"#{letter.name}", "x": str(along)})
            along += letter.advance
        self.writer.end("g")

    def _define(self, letters: list[Letter]) -> None:
        self.writer.start("defs")
        for letter in letters:
            if letter.outline and letter.name not in self._defined:
                self._defined.add(letter.name)
                self.writer.element("path", id=letter.name, d=letter.outline)
        self.writer.end("defs")


def _letters(text: str, font: FontProperties) -> list[Letter]:
    known = _alphabet(font.copy())
    for character in set(text) - known.keys():
        known[character] = _letter(character, font)
    return [known[character] for character in text]


@lru_cache(maxsize=64)
def _alphabet(font: FontProperties) -> dict[str, Letter]:
    """The letters of a font that have been met so far."""
    return {}


def _letter(character: str, font: FontProperties) -> Letter:
    def width(text: str) -> float:
        return text_to_path.get_text_width_height_descent(text, font, False)[0] / font.get_size_in_points()

    advance = round((width(f"|{character}|") - width("||")) * UNITS_PER_SIZE)
    corners, codes = text_to_path.get_text_path(font, character)
    if len(corners) == 0:
        return Letter("", "", advance, 0, 0)
    scale = UNITS_PER_SIZE / text_to_path.FONT_SCALE
    outline, heights = "", []
    for points, code in Path(corners, codes).iter_segments(simplify=False):
        if code == Path.CLOSEPOLY:
            outline += "z"
        else:
            outline += COMMANDS[code] + " ".join(str(round(number * scale)) for number in points)
            heights += [height * scale for height in points[1::2]]
    return Letter(f"c{zlib.crc32(outline.encode()):x}", outline, advance, max(heights), min(heights))
