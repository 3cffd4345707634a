"""A figure in words, for a reader who cannot see it."""

import re
import unicodedata
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text


def describe(figure: Figure) -> str:
    """What each panel plots against what, and all that is written in it. A lesson's titles hold its read-outs."""
    panels = [_panel(ax) for ax in figure.axes if ax.get_visible()]
    panels = [panel for panel in panels if panel]
    if len(panels) > 1:
        panels = [f"Panel {number}: {panel}" for number, panel in enumerate(panels, 1)]
    sentences = [*_words(figure.texts), *panels, *(_key(legend) for legend in figure.legends)]
    return _joined(sentences) or "A figure without labels."


def read_outs(figure: Figure) -> list[str]:
    """The titles of the figure and its panels."""
    titles = [figure.get_suptitle(), *(title for ax in figure.axes for title in _titles(ax))]
    return [spoken(title) for title in titles if title]


def spoken(label: str) -> str:
    r"""A label on one line, and its formulas in plain letters.

    >>> spoken("peak at\n" + r"$\omega_{2}$ = 3, for \$5")
    'peak at ω2 = 3, for $5'
    """
    label = re.sub(r"(?<!\\)\$(.+?)(?<!\\)\$", lambda formula: _plain_formula(formula[1]), label)
    printable = "".join(letter if letter.isprintable() else " " for letter in label.replace(r"\$", "$"))
    return " ".join(printable.split())


def _plain_formula(formula: str) -> str:
    return re.sub(r"[{}_\\]", "", re.sub(r"\\([A-Za-z]+)", lambda command: _symbol(command[1]), formula))


def _symbol(command: str) -> str:
    if command.startswith(("math", "text")):  # a choice of font
        return ""
    case = "CAPITAL" if command[0].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {command.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return f" {command} "


def _panel(ax: Axes) -> str:
    sentences = [spoken(title) for title in _titles(ax)]
    up, along = spoken(ax.get_ylabel()), spoken(ax.get_xlabel())
    if ax.axison:
        sentences.append(f"{up} against {along}" if up and along else up or along)
    legend = ax.get_legend()
    if legend:
        sentences.append(_key(legend))
    labels = _words(ax.texts)
    if labels:
        sentences.append("Labels: " + "; ".join(labels))
    return _joined(sentences)


def _titles(ax: Axes) -> list[str]:
    return [ax.get_title("left"), ax.get_title("center"), ax.get_title("right")]


def _key(legend: Legend) -> str:
    return "Key: " + "; ".join(_words(legend.get_texts()))


def _words(texts: Iterable[Text]) -> list[str]:
    return [spoken(text.get_text()) for text in texts if text.get_visible() and text.get_text().strip()]


def _joined(sentences: list[str]) -> str:
    return " ".join(words if words.endswith((".", "?", "!")) else words + "." for words in sentences if words)
