"""The second half of the measurement form: from a model and the fitted frequencies to the calibrated model."""

import warnings

import ipywidgets as widgets
import numpy as np

from ..files import model_file
from ..files.loading import ENDINGS, EXAMPLES, example_names
from ..files.tables import Choices, Ledger
from ..methods.measurement import Calibration, Decay, calibrate
from ..methods.spectrum import frequencies
from ..models.driveline import Driveline
from ..models.errors import ModelError
from ..models.units import to_hz
from .file_choice import FileChoice
from .sources import REFUSED, WIDE, download_link, driveline_in, in_a_row, message, on_disk

MOST_OFFERED = 40  # modes
MOST_PARTS = 2000


class CalibrationStep(widgets.VBox):
    def __init__(self) -> None:
        self.calibration: Calibration | None = None
        self._fit: Decay | None = None
        self._driveline: Driveline | None = None
        self._refusal = ""
        examples = {name: on_disk(EXAMPLES / f"{name}.toml") for name in example_names()}
        self.file = FileChoice("model", ENDINGS, examples, lambda _: self._load())
        self.pairs = in_a_row([])
        self.parts = widgets.SelectMultiple(description="Parts in doubt", rows=6, **WIDE)
        self.least = widgets.FloatText(0.5, description="Least factor", step=0.1, **WIDE)
        self.greatest = widgets.FloatText(2, description="Greatest factor", step=0.1, **WIDE)
        self.uncertainty = widgets.FloatText(0.5, description="May differ by [%]", step=0.1, **WIDE)
        button = widgets.Button(description="Calibrate", button_style="primary")
        self.result = widgets.HTML().add_class("jp-RenderedHTMLCommon")

        button.on_click(lambda _: self.calibrate())
        for setting in (self.parts, self.least, self.greatest, self.uncertainty):
            setting.observe(lambda _: self._withdraw(), "value")
        limits = widgets.VBox([self.least, self.greatest, self.uncertainty])
        choices = in_a_row([self.parts, limits])
        super().__init__([in_a_row(self.file.controls), self.pairs, choices, button, self.result])

    def use_fit(self, fit: Decay | None) -> None:
        self._fit = fit
        self._offer_modes()

    def _load(self) -> None:
        self._driveline, self._refusal = None, ""
        try:
            if self.file.source:
                self._driveline = driveline_in(self.file.source, Ledger(Choices(None)))
        except ModelError as error:
            self._refusal = f"{error} (A table's doubts can be settled in the notebook your_driveline.)"
        parts = self._driveline.parts[:MOST_PARTS] if self._driveline else ()
        if parts != self.parts.options:
            self.parts.options = parts
        self._offer_modes()

    def _offer_modes(self) -> None:
        """A list for each measured frequency. It opens on the model's nearest mode, unless another has taken that."""
        lists = []
        if self._fit and self._driveline:
            omega = frequencies(self._driveline, lowest=MOST_OFFERED + self._driveline.kinematics.rigid_count)
            elastic = np.flatnonzero(omega).tolist()
            options = {"leave it out": None} | {f"mode {i}, at {to_hz(omega[i]):.4g} Hz": i for i in elastic}
            apart = abs(np.log(self._fit.natural[:, None] / omega[elastic]))
            for j, measured in enumerate(self._fit.natural):
                lists.append(widgets.Dropdown(description=f"{to_hz(measured):.5g} Hz is", options=options, **WIDE))
                if elastic and apart[:, apart[j].argmin()].argmin() == j:
                    lists[-1].value = elastic[apart[j].argmin()]
                lists[-1].observe(lambda _: self._withdraw(), "value")
        self.pairs.children = lists
        self._withdraw()

    def _withdraw(self) -> None:
        """No result may stand beside settings that did not give it."""
        self.calibration = None
        if self._refusal:
            self.result.value = message(self._refusal, REFUSED)
        elif not self._driveline:
            self.result.value = message(self.file.waiting("Upload a model, type its path, or choose an example."))
        elif not self._fit:
            self.result.value = message("This needs a fitted recording, above.")
        else:
            self.result.value = message("Check each mode's number, choose the parts in doubt, and press Calibrate.")

    def calibrate(self) -> None:
        if self._was_edited():
            self._load()
            return
        self._withdraw()
        if not self._fit or not self._driveline:
            return
        self.result.value = message("Calibrating …")
        try:
            self.calibration = found = self._calibrated(self._driveline, self._fit)
        except ModelError as error:
            self.result.value = message(error, REFUSED)
            return
        origin = self._driveline.origin
        doubts = "".join(message(warning, REFUSED) for warning in (origin.warnings if origin else ()))
        link = download_link("Download the calibrated model", "calibrated.toml", model_file.render(found.driveline))
        self.result.value = f"{doubts}{found._repr_html_()}<p>{link}</p>"

    def _was_edited(self) -> bool:
        """A file on disk is read anew. If it has changed, so may the modes' numbers."""
        source = self.file.source
        try:
            return bool(source and source.folder and driveline_in(source, Ledger(Choices(None))) != self._driveline)
        except ModelError:
            return True

    def _calibrated(self, driveline: Driveline, fit: Decay) -> Calibration:
        if not self.parts.value:
            raise ModelError("Choose the parts in doubt. Hold Ctrl, or ⌘, to choose several.")
        if not 0 < self.uncertainty.value < 50:
            raise ModelError("'May differ by' must be more than 0 and less than 50 %.")
        measured, uncertainty = {}, {}
        for chosen, omega, doubt in zip(self.pairs.children, fit.natural, fit.natural_uncertainty):
            if chosen.value in measured:
                raise ModelError(f"Two frequencies are given as mode {chosen.value}. Leave one out, or renumber it.")
            if chosen.value is not None:
                measured[chosen.value] = omega
                uncertainty[chosen.value] = np.hypot(self.uncertainty.value / 100, doubt / omega)
        if not measured:
            raise ModelError("Every frequency is left out. Say which mode one of them is.")
        limits = dict.fromkeys(self.parts.value, (self.least.value, self.greatest.value))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the result shows its own notes
            return calibrate(driveline, measured, limits, uncertainty=uncertainty)
