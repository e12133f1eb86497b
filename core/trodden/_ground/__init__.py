"""The site as grids."""
