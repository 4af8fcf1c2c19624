"""Estimators for distributions and dependence curves, and the parts of the block bootstrap."""
