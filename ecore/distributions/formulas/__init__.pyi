from .compression import (
    compress as compress,
    compressed_logpdf as compressed_logpdf,
    expand as expand,
)
from .copulas import COPULAS as COPULAS, CopulaScores as CopulaScores
from .inverse_gaussian import (
    inverse_gaussian_from_normal as inverse_gaussian_from_normal,
    inverse_gaussian_logpdf as inverse_gaussian_logpdf,
    inverse_gaussian_to_normal as inverse_gaussian_to_normal,
)
from .lonowe import (
    lonowe_from_normal as lonowe_from_normal,
    lonowe_logpdf as lonowe_logpdf,
    lonowe_to_normal as lonowe_to_normal,
    lonowe_weibull as lonowe_weibull,
)
from .steepness import (
    period_logpdf as period_logpdf,
    period_of as period_of,
    steepness_of as steepness_of,
)
