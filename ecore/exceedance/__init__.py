"""The probability that a black-box function of standard normal variables exceeds a level.

Space is covered with rays from the origin. Along a ray the function is sampled in short cells,
which are halved until every crossing of the level is known, and the probability between crossings
is a chi distribution's. What remains is an integral over directions, which is adaptive too.

    field         the function, seen from standard normal space
    _table        what nine samples say about a stretch of a ray
    _measure      what they say about a level; `cells` has the constants
    _scan         what the first samples say together: spikes, summits and rough arcs
    _screen       which stretches need no samples, where only one level matters
    rays          the cells of many rays, and their refinement
    directions    rules over the directions: two in 1-D, panels in 2-D, `_strata` beyond
    between_rays  ridges and islands that can hide between the rays
    cubature      one rule and its rays, improved together
    integral      probabilities and quantiles to a tolerance
    marginal      the same for one variable of a model
    outside       the same for the outside of a contour
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
