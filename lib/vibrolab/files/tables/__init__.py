"""Reading a mass-elastic table: from a file to a grid of cells, to stations, to a driveline."""

from .grids import from_text, from_workbook
from .stations import to_driveline

__all__ = ["from_text", "from_workbook", "to_driveline"]
