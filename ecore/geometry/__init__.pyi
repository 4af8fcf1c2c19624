from ._planes import overshoot as overshoot
from ._rings import nearest as nearest, signed_distance as signed_distance
from .axes import axis_directions as axis_directions, extremes as extremes
from .polytope import (
    THIN as THIN,
    hull as hull,
    inner_ball as inner_ball,
    intersect as intersect,
    surround_origin as surround_origin,
    unit_planes as unit_planes,
)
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
)
from .thinning import spread as spread, thin as thin
