"""The form's drop-down lists, which do what ``columns=`` does."""

from collections.abc import Callable

import ipywidgets as widgets

from ..files.tables import OWN_HEADINGS, Ledger, Offer
from ..models.display import as_html_text

PASS_OVER = "pass over"
MOST_LISTS = 60
FACTORS = {"factor as in the file": "", "× 1": "10^0"} | {
    f"× 10{raised}": f"10^{power}"
    for power, raised in ((3, "³"), (4, "⁴"), (6, "⁶"), (7, "⁷"), (9, "⁹"), (-3, "⁻³"), (-6, "⁻⁶"), (-9, "⁻⁹"))
}
UNITS = {
    "GD2": ["kgf m²", "N m²", "lb ft²", "lb in²"],
    "inertia": ["kg m²", "kg cm²", "kg mm²", "t m²", "lb in²", "lb ft²", "lbf in s²", "lbf ft s²",
                "kgf cm s²", "kgf m s²"],
    "stiffness": ["N m/rad", "kN m/rad", "MN m/rad", "N m/deg", "N mm/rad", "lbf in/rad", "lbf ft/rad", "lbf in/deg",
                  "lbf ft/deg", "kgf cm/rad", "kgf m/rad"],
    "flexibility": ["rad/N m", "rad/kN m", "rad/MN m", "nrad/N m", "rad/lbf in", "rad/kgf cm"],
    "damping": ["N m s/rad", "kN m s/rad", "lbf in s/rad", "kgf cm s/rad"],
}  # fmt: skip
NO_UNIT = {"unit as in the file": ""}


class _Line(widgets.HBox):
    """One column or remark of the file: what it is, and its factor and unit."""

    def __init__(self, offer: Offer, on_change: Callable[[], None]) -> None:
        self.offer = offer
        self._on_change = on_change
        self._is_quiet = False
        meanings = {"as found": "", PASS_OVER: PASS_OVER}
        if offer.is_column:
            meanings |= {heading: heading for heading in OWN_HEADINGS}
        self.meaning = widgets.Dropdown(
            options=meanings,
            description=offer.shown,
            tooltip=offer.shown,
            style={"description_width": "230px"},
            layout={"width": "420px"},
        )
        look = {"style": {"description_width": "45px"}, "layout": {"width": "200px", "display": "none"}}
        self.factor = widgets.Dropdown(description="Factor", options=FACTORS, **look)
        self.unit = widgets.Dropdown(description="Unit", options=NO_UNIT, **look)
        self._read_as = widgets.HTML()
        super().__init__([self.meaning, self.factor, self.unit, self._read_as], layout={"flex_flow": "row wrap"})
        self.meaning.observe(self._meaning_changed, "value")
        for measure in (self.factor, self.unit):
            measure.observe(lambda _: None if self._is_quiet else on_change(), "value")

    def _meaning_changed(self, _: object) -> None:
        units = next((units for kind, units in UNITS.items() if kind.lower() in self.meaning.value.lower()), [])
        self._is_quiet = True
        self.unit.options = NO_UNIT | {unit: unit for unit in units}
        self.unit.value = self.factor.value = ""
        self._is_quiet = False
        self.factor.layout.display = self.unit.layout.display = None if units else "none"
        self._on_change()

    def show(self, offer: Offer) -> None:
        if offer.is_column:
            self._read_as.value = as_html_text(f"→ {offer.read_as or 'not read'}")

    @property
    def heading(self) -> str | None:
        measure = f"{self.factor.value} {self.unit.value}".strip()
        if self.meaning.value == PASS_OVER:
            return None
        return f"{self.meaning.value} [{measure}]" if measure else self.meaning.value

    def close(self) -> None:
        """A widget that stays open is saved with the notebook, even when it is no longer shown."""
        for child in self.children:
            child.close()
        super().close()


class ColumnLists(widgets.VBox):
    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._lines: dict[str, _Line] = {}
        self._title = widgets.HTML(
            "<b>The table's columns.</b> Correct whatever is not read as you mean it. Where a message shows "
            "<code>columns=</code>, choose the same here; <code>None</code> is “pass over”."
        )
        super().__init__()

    @property
    def chosen(self) -> dict[str, str | None]:
        return {key: line.heading for key, line in self._lines.items() if line.meaning.value}

    def clear(self) -> None:
        self._keep({})

    def show(self, ledger: Ledger) -> None:
        """A list for each offer. One with a choice stays, so that the choice can be taken back."""
        lines = {}
        for key, offer in list(ledger.offers.items())[:MOST_LISTS]:
            lines[key] = self._lines.get(key) or _Line(offer, self._on_change)
            lines[key].show(offer)
        self._keep(lines | {key: self._lines[key] for key in self.chosen})

    def _keep(self, lines: dict[str, _Line]) -> None:
        self.children = [self._title, *lines.values()] if lines else []
        for key, line in self._lines.items():
            if key not in lines:
                line.close()
        self._lines = lines
