from ._planes import overshoot as overshoot
from ._rings import nearest as nearest, signed_distance as signed_distance
from .axes import axis_directions as axis_directions, extremes as extremes
from .polytope import THIN as THIN, Polytope as Polytope, surround_origin as surround_origin
from .sphere import (
    ball_radius as ball_radius,
    close_gaps as close_gaps,
    half_space_radius as half_space_radius,
    hull_triangles as hull_triangles,
    normalise as normalise,
    outside_ball as outside_ball,
    sphere_image as sphere_image,
    sphere_points as sphere_points,
    sphere_triangles as sphere_triangles,
    unit_vectors as unit_vectors,
)
from .thinning import spread as spread, thin as thin
