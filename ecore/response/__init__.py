"""The long-term response integral, and the largest response on a surface."""
