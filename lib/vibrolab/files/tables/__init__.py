"""Reading a mass-elastic table: from a file to a grid of cells, to stations, to a driveline."""
