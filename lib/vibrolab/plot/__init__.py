"""Pictures of models and results. Each function takes an optional ``ax``, and returns the axes it drew on."""

from .charts import campbell, mode_shapes, sensitivity, staircase, sweep
from .in_time import decay, transient
from .look import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, style
from .motion import animation, mode_in_motion
from .pen import Sketch
from .schematic import schematic
from .sketches import block_diagram, hoop_sketch, rotor_sketch

__all__ = [
    "BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "Sketch", "animation", "block_diagram", "campbell", "decay",
    "hoop_sketch", "mode_in_motion", "mode_shapes", "rotor_sketch", "schematic", "sensitivity", "staircase", "style",
    "sweep", "transient",
]  # fmt: skip
