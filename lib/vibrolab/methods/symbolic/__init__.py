"""Equations in SymPy: from energies to M, C and K, transfer functions, and the closed ring of four inertias."""

from . import blocks, closed_ring
from .blocks import transfer_function
from .driveline_energies import energies
from .equations import Equations, lagrange

__all__ = ["Equations", "blocks", "closed_ring", "energies", "lagrange", "transfer_function"]
