"""Piecewise polynomials that stand in for costly functions."""
