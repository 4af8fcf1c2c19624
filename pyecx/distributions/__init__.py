"""Distributions of one variable, whose parameters may depend on other variables."""
