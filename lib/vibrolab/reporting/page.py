"""The report: one HTML page that needs nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import numpy as np

from ..methods.design import sensitivity
from ..methods.response import Sweep
from ..methods.risk import Assessment, Tolerance, assess, forbidden_bands, tolerances
from ..methods.spectrum import Modes, count_below, modes
from ..models.constraints import count_free
from ..models.display import Table, as_html_text, html_page
from ..models.driveline import Driveline
from ..models.errors import ModelError, non_negative
from ..plot.charts import campbell, mode_shapes, sweep
from ..plot.look import GREEN, GREY, ORANGE, RED
from ..plot.schematic import height_for, schematic
from .as_read import as_read
from .picture import png_address
from .torques import Torques, torques_of

MOST_MODES = 60
MOST_ROWS = 2000
VERDICTS = {
    "clear": ("Clear: no natural frequency lies in a forbidden band, for any machine within the tolerance.", GREEN),
    "possible": (
        "Resonance possible: some machines within the tolerance have a frequency in a forbidden band.",
        ORANGE,
    ),
    "certain": ("Resonance certain: every machine within the tolerance has a frequency in a forbidden band.", RED),
    None: ("No verdict: that needs the speed range and the excitation orders.", GREY),
}


@dataclass(frozen=True, repr=False)
class Report:
    """``verdict`` is None for a driveline with no operation. It prints as a summary, and shows whole in a notebook."""

    verdict: str | None
    _summary: str
    _title: str
    _body: str

    def html(self) -> str:
        """The whole page."""
        return html_page(self._title, self._body)

    def _repr_html_(self) -> str:
        return self._body

    def __repr__(self) -> str:
        return self._summary


def report(
    driveline: Driveline, *, tolerance: Tolerance = 0.05, notes: Sequence[str] = (), damping_ratio: float = 0
) -> Report:
    """Analyse a driveline: the verdict, the frequencies and shapes, the input as understood, and the assumptions.

    With an engine, or orders that have a torque, it holds their ``sweep`` with this ``damping_ratio``, and the barred
    speeds. ``notes`` are shown next to the verdict, and so are the warnings about the driveline's table.
    """
    tolerances(driveline, tolerance)  # refuses a bad tolerance even where no verdict needs it
    if non_negative(damping_ratio, "The damping ratio") >= 1:
        raise ModelError(f"The damping ratio is a fraction below 1: write 0.02 for 2 %, not {damping_ratio:g}.")
    torques = torques_of(driveline, damping_ratio)
    assessment = assess(driveline, tolerance=tolerance) if driveline.operation else None
    found = _modes_to_list(driveline)
    verdict = assessment.verdict if assessment else None
    headlines = _headlines(verdict, torques)
    name = driveline.name or "Driveline"
    doubts = driveline.origin.warnings if driveline.origin else ()
    notes = [note for note in [*notes, *_own_notes(driveline)] if note not in doubts]

    body = _opening(name, headlines, doubts, notes)
    if torques and torques.sweep:
        body += _torques_section(torques.sweep, torques.shafts_to_draw)
    if assessment:
        body += _bands_section(driveline, assessment)
    body += _frequencies_section(driveline, found)
    if found.omega.any():
        body += _shapes_section(_modes_that_matter(driveline, found, assessment, tolerance))
    body += _input_section(driveline)
    body += _assumptions_section([*(torques.assumptions if torques else ()), *_assumptions(tolerance)])
    page = '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(body) + "</div>"

    summary = [name]
    if driveline.origin:
        summary += [table.text() for table in as_read(driveline)]
    summary.append(_frequency_table(found).text())
    if assessment:
        summary.append(repr(assessment))
    if torques and torques.sweep:
        summary.append(repr(torques.sweep))
    summary += [*(f"Warning: {doubt}" for doubt in doubts), *notes, *(sentence for sentence, _ in headlines[::-1])]
    return Report(verdict, "\n\n".join(summary), name, page)


def _headlines(verdict: str | None, torques: Torques | None) -> list[tuple[str, str]]:
    """Sentences and their colours, the weightiest first. Where torques are held against limits, those decide."""
    sentence, colour = VERDICTS[verdict]
    if torques is None:
        return [(sentence, colour)]
    if torques.colour == GREY:
        return [(sentence, colour), (torques.sentence, GREY)]
    if torques.sweep and verdict != "clear":
        sentence, colour = f"{sentence} Whether that does harm is judged by the torque limits.", GREY
    return [(torques.sentence, torques.colour), (sentence, colour)]


def _modes_to_list(driveline: Driveline) -> Modes:
    """Those up to the highest forbidden band and two more, but at least ten and at most ``MOST_MODES``."""
    top = 0.0
    if driveline.operation:
        top = max(high for _, high in forbidden_bands(driveline).values())
    wanted = max(10, count_below(driveline, top) + 2)
    return modes(driveline, lowest=min(wanted, MOST_MODES))


def _own_notes(driveline: Driveline) -> list[str]:
    kin = driveline.kinematics
    free = kin.rigid_count
    if free > 1:  # a viscous damper's ring has no spring, but is joined
        oil = [row for row, shaft in zip(kin.twists, driveline.shafts) if shaft.damping and len(row) > 1]
        free = count_free(kin.size, kin.springs + oil)
    if free > 1:
        return [f"The model has {free} ways to turn without twisting a shaft. Is that meant, or is a shaft missing?"]
    return []


def _opening(name: str, headlines: list[tuple[str, str]], doubts: Sequence[str], notes: Sequence[str]) -> list[str]:
    lines = [f"<h1>{as_html_text(name)}: torsional vibration</h1>"]
    for sentence, colour in headlines:
        look = f"border-left:6px solid {colour};padding:8px 14px;font-size:1.15em"
        lines.append(f'<p style="{look}"><b>{as_html_text(sentence)}</b></p>')
    for doubt in doubts:
        look = f"border-left:6px solid {ORANGE};padding:4px 14px"
        lines.append(f'<p style="{look}"><b>Warning:</b> {as_html_text(doubt)}</p>')
    for note in notes:
        lines.append(f"<p><b>Note:</b> {as_html_text(note)}</p>")
    return lines


def _torques_section(found: Sweep, shafts: list[str]) -> list[str]:
    tables = [table.html(MOST_ROWS) for table in found.tables()[::-1]]
    pictures = [_picture("Vibratory torque against speed", 3.8, partial(sweep, found, name)) for name in shafts]
    return ["<h2>Vibratory torque</h2>", *tables, *pictures, "<h2>Resonances</h2>"]


def _bands_section(driveline: Driveline, assessment: Assessment) -> list[str]:
    bands = assessment.tables()[0]
    return [bands.html(MOST_ROWS), _picture("Campbell diagram", 4.4, lambda ax: campbell(driveline, ax=ax))]


def _frequency_table(found: Modes) -> Table:
    return found.tables()[0]


def _frequencies_section(driveline: Driveline, found: Modes) -> list[str]:
    heading = "Natural frequencies"
    if len(found.omega) != driveline.kinematics.mode_count:
        heading += f" (the lowest {len(found.omega)})"
    return [f"<h2>{heading}</h2>", _frequency_table(found).html(MOST_MODES)]


def _shapes_section(chosen: Modes) -> list[str]:
    return [
        "<h2>Mode shapes</h2>",
        _picture("Mode shapes", 3.8, lambda ax: mode_shapes(chosen, ax=ax)),
        "<h2>The parts that matter most</h2>",
        _parts_that_matter(chosen).html(),
    ]


def _input_section(driveline: Driveline) -> list[str]:
    picture = _picture("Schematic", height_for(driveline), lambda ax: schematic(driveline, ax=ax))
    tables = [table.html(MOST_ROWS) for table in as_read(driveline)]
    if driveline.origin and driveline.origin.harmless:
        harmless = as_html_text(driveline.origin.harmless)
        tables.append(f"<p>Passed over as harmless, or on your word: the cells {harmless}.</p>")
    return ["<h2>The input, as it was understood</h2>", picture, *tables]


def _assumptions_section(assumptions: list[str]) -> list[str]:
    items = [f"<li>{as_html_text(line)}</li>" for line in assumptions]
    return ["<h2>Assumptions</h2><ul>", *items, "</ul>"]


def _modes_that_matter(
    driveline: Driveline, found: Modes, assessment: Assessment | None, tolerance: Tolerance
) -> Modes:
    """Up to five elastic modes: first those that the tolerance can bring into a band, then the lowest."""
    spread = tolerances(driveline, tolerance).max()
    slack = np.sqrt((1 + spread) / (1 - spread))
    near = np.zeros(len(found.omega), bool)
    if assessment:
        for band in assessment.bands:
            near |= (found.omega * slack >= band.low) & (found.omega / slack < band.high)
    elastic = found.omega != 0
    by_importance = [*np.flatnonzero(elastic & near), *np.flatnonzero(elastic & ~near)]
    keep = sorted(by_importance[:5])
    waves = {name: wave.of_modes(keep) for name, wave in found.waves.items()}
    return Modes(found.omega[keep], found.shapes[:, keep], driveline, found.index[keep], waves)


def _parts_that_matter(chosen: Modes) -> Table:
    slopes = sensitivity(chosen)
    rows = []
    for number, omega, column in zip(chosen.index, chosen.omega, slopes.values.T):
        strongest = np.argsort(-abs(column))[:4]
        parts = [f"{slopes.parts[i]} ({column[i]:+.2f})" for i in strongest if abs(column[i]) >= 0.005]
        hertz = omega / (2 * np.pi)
        rows.append((number, f"{hertz:.4g}", ", ".join(parts)))
    return Table(["Mode", "f [Hz]", "Parts (change of frequency in % for +1 % of the part)"], rows)


def _assumptions(tolerance: Tolerance) -> list[str]:
    if isinstance(tolerance, int | float):
        spread = f"Every stiffness and inertia may be anywhere within {100 * tolerance:g} % of its value."
    else:
        parts = ", ".join(f"{name} by {100 * fraction:g} %" for name, fraction in tolerance.items())
        spread = f"Only these parts vary: {parts}."
    return [
        "The driveline is linear, and only twists: no bending, backlash or slip. Gears and differentials are rigid.",
        "Frequencies leave damping out. The verdict says whether an excitation meets one, not how hard it shakes.",
        "A band is what an order sweeps over the speed range, plus the margin. Only the listed orders are checked.",
        spread + " The verdict is proved by sign counts on the softest and the stiffest such machine.",
        "A frequency of zero is the driveline turning as a whole, and is no resonance.",
        f"Computed with vibrolab {version('vibrolab')}.",
    ]


def _picture(alt: str, height: float, draw: Callable[..., object]) -> str:
    return f'<p><img style="max-width:100%" alt="{alt}" src="{png_address(height, draw)}"></p>'
