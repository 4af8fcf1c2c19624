"""Highest density regions: their level, their boundary, and the level of a gridded density."""
