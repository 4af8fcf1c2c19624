import numpy as np
import pytest

import pyecx as ec
from pyecx import dependence as forms

X = np.linspace(0.05, 12, 301)


@pytest.mark.parametrize(
    ("form", "x", "wanted"),
    [
        (forms.Linear(1, -2), X, 1 - 2 * X),
        (forms.Power(1, 2, 0.3), X, 1 + 2 * X**0.3),
        (forms.Power(1, 2, 3), -X, 1 - 2 * X**3),
        (forms.Exponential(1, 2, -0.3), X, 1 + 2 * np.exp(-0.3 * X)),
        (forms.LogSqrt(3, 5), X, np.log(3 + 5 * np.sqrt(X / 9.81))),
        (forms.Hyperbolic(1, 2, 0.4), X, 1 + 2 / (1 + 0.4 * X)),
        (forms.Logistic(1, 2, -1, 6), X, 1 + 2 / (1 + np.exp(6 - X))),
        (forms.ScaledPower(1, 2, 2, forms.Linear(1, 1), 3), X, (1 + 2 * X**2) / 3 ** (1 / (1 + X))),
        (forms.Fourier(4, [1, 0], [0, -2]), X, 4 + np.cos(X) - 2 * np.sin(2 * X)),
    ],
)
def test_forms_in_numpy_and_in_the_kernels(vector_path, form, x, wanted):
    np.testing.assert_allclose(form(x), wanted, rtol=1e-14)
    model = ec.HierarchicalModel({"x": ec.Normal(0, 1), "y": ec.Normal(form, 1, given="x")})
    medians = model.from_normal(np.column_stack([x, 0 * x]))[:, 1]
    np.testing.assert_allclose(medians, wanted, rtol=1e-13)


def test_bad_coefficients():
    with pytest.raises(ValueError, match="Power coefficient c must be finite, got nan"):
        forms.Power(1, 2, np.nan)
    with pytest.raises(ValueError, match="as many sin as cos"):
        forms.Fourier(1, [1, 2], [1])
