"""Joint distributions of the environmental variables."""
