"""Distributions and Rosenblatt transforms that have no closed form."""
