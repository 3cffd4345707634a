"""A form that takes an engineer from a recording to a calibrated model, with no code."""

import ipywidgets as widgets

from ..methods.measurement import Calibration, Decay
from .calibration_step import CalibrationStep
from .recording_step import EXAMPLE, RecordingStep
from .sources import Form


def measurement_form() -> "MeasurementForm":
    """The form of the notebook ``research/your_measurement``."""
    return MeasurementForm()


class MeasurementForm(Form):
    """``fit`` and ``calibration`` are the results that it shows, or None where it shows none."""

    def __init__(self) -> None:
        self._model = CalibrationStep()
        self._recording = RecordingStep(self._model.use_fit)
        titles = [widgets.HTML(f"<h3>{title}</h3>") for title in ("1. The recording", "2. The model")]
        super().__init__([titles[0], self._recording, titles[1], self._model])
        self._model.file.example.value = "wind-turbine"
        self._recording.file.example.value = EXAMPLE
        self._model.parts.value = ("J1-J2", "J2-J3")
        self._model.calibrate()

    @property
    def fit(self) -> Decay | None:
        return self._recording.fit

    @property
    def calibration(self) -> Calibration | None:
        return self._model.calibration
