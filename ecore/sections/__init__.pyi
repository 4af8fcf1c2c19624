from .area import enclosed_area as enclosed_area
from .conditional import Conditional as Conditional
from .fields import Cut as Cut, Shadow as Shadow, nearest_to_plane as nearest_to_plane
from .region import Boundary as Boundary, boundary as boundary, farthest as farthest, snap as snap
from .stations import across as across, around as around, even_values as even_values
