"""Contours, and the four methods that build them."""
