"""The one place in this folder that asks what kind of model it has."""

from ...models.driveline import Driveline, Model, require_lumped
from ...models.errors import non_negative
from .from_matrices import MatrixMechanism
from .from_parts import PartsMechanism
from .mechanism import Mechanism


def mechanism_of(model: Model, damping_ratio: float = 0) -> Mechanism:
    require_lumped(model, "A damped or forced motion")
    damping_ratio = non_negative(damping_ratio, "damping_ratio")
    if isinstance(model, Driveline):
        return PartsMechanism(model, damping_ratio)
    return MatrixMechanism(model, damping_ratio)
