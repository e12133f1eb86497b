"""Exact sight lines and shortest walks inside polygons."""
