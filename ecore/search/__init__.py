"""Roots and extremes of many small problems at once."""
