"""Boundaries of regions known only through a field: a function that is at most 0 inside."""
