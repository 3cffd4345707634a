"""The one place where a model's kind decides how its frequencies are counted and found.

A *way* is a solver object for one model. Every driveline is counted alike, by ``Network.count``. Bisection on that
count can find any of its frequencies, and does wherever a quicker way cannot vouch for all its digits:

==============================  ===================  ===========================================
the model                       its way              its frequencies, before bisection is tried
==============================  ===================  ===========================================
a small chain                   ``SmallChain``       LAPACK, on a bidiagonal matrix
any other small driveline       ``SmallNetwork``     LAPACK, then Rayleigh's quotient
a long chain                    ``LongChain``        as a small chain, or the lowest as a tree
a large tree                    ``LongTree``         the lowest, from its flexibility
large loops, continuous shafts  ``Network``          none
bare matrices                   ``Matrices``         LAPACK or Lanczos; it never bisects
==============================  ===================  ===========================================

All ways answer the same questions, so no other file needs to ask what it has been given:

``rigid``, ``total``
    how many modes are rigid, and how many there are in all
``count(omega)``
    how many frequencies lie strictly below each ω
``numbers(low, high)``
    the number of the first mode in a band, and of the first beyond it
``frequencies(index, low)``, ``modes(index, low)``
    the modes with these consecutive numbers; they begin at ``low`` rad/s, which only ``Matrices`` needs to know
``bounds(index, omega, shapes)``
    what estimated modes prove about the true frequencies, where that is cheaper than counting
``mass_times(shapes)``, ``deflection(loads)``, ``system()``
    ``M·shapes``, ``K⁻¹·loads``, and the matrices themselves
``modal_stiffness(shapes)``, ``stiffness_rounding(shapes)``
    ``shapesᵀ·K·shapes``, and how much of its diagonal may be only rounding error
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
ALWAYS_SMALL, SMALL_TREE, SMALL_LOOP = 128, 400, 2000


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
    if kin.size <= ALWAYS_SMALL:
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
