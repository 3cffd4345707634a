"""The one place where a model's kind decides how its frequencies are counted and found.

Every way answers the same questions, so no other file needs to ask what it has been given:

``rigid``, ``total``
    how many modes are rigid, and how many there are in all
``count(omega)``
    how many frequencies lie strictly below each ω
``numbers(low, high)``
    the number of the first mode in a band, and of the first beyond it
``frequencies(index, low)``, ``modes(index, low)``
    the modes with these consecutive numbers, which begin at ``low`` rad/s
``bounds(index, omega, shapes)``
    what estimated modes prove about the true frequencies, where that is cheaper than counting
``momenta(shapes)``, ``deflection(loads)``, ``system()``
    ``M·shapes``, ``K⁻¹·loads``, and the matrices themselves
``stiffness_between(shapes)``, ``stiffness_rounding(shapes)``
    ``shapesᵀ·K·shapes``, and how much of its diagonal may be only rounding
"""

from functools import lru_cache

from ...models.driveline import Driveline, Model, require_model
from ...models.kinematics import Kinematics
from ...models.system import System
from .chain import LongChain, SmallChain, may_be_a_chain
from .long_tree import LongTree, is_tree
from .matrices import Matrices
from .network import Network
from .small_network import SmallNetwork

# Up to so many coordinates it is quickest to find every mode at once. Loops are slow to count, so they stay longest.
SMALL_CHAIN, SMALL_TREE, SMALL_LOOP = 128, 400, 1000


def way_for(model: Model) -> Network | Matrices:
    """The way for this model. It remembers what it works out, for as long as the model is among the last few used."""
    require_model(model)
    if isinstance(model, Driveline):
        return network_for(model)
    return _way_for_matrices(model)


def network_for(driveline: Driveline) -> Network:
    """The same, for a method that works on a driveline's parts."""
    return _way_for_parts(driveline.kinematics)


@lru_cache(maxsize=8)
def _way_for_parts(kin: Kinematics) -> Network:
    if kin.continuous:
        return Network(kin)
    if kin.size <= SMALL_CHAIN:
        return SmallChain(kin) if may_be_a_chain(kin) else SmallNetwork(kin)
    if is_tree(kin):
        if may_be_a_chain(kin):
            return LongChain(kin)
        if kin.size > SMALL_TREE:
            return LongTree(kin)
    if kin.size <= SMALL_LOOP:
        return SmallNetwork(kin)
    return Network(kin)


@lru_cache(maxsize=4)
def _way_for_matrices(system: System) -> Matrices:
    return Matrices(system)
