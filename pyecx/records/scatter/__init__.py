"""Scatter tables: counts of sea states by class, laid out as a matrix."""
