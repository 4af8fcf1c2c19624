import math

import pytest
from hypothesis import given, strategies as st

from ecore.hd.level import correct_level, find_level


@given(st.floats(0.05, 20), st.floats(-35, -1), st.floats(-100, 100))
def test_finds_the_root_from_any_start(slope, log_alpha, start):
    def outside(level):
        return math.exp(min(slope * level, 0.0))

    level, flat = find_level(outside, math.exp(log_alpha), start, 1e-9)
    assert not flat
    assert slope * level == pytest.approx(log_alpha, abs=2e-9)


@pytest.mark.parametrize("below", [0.0, 0.01])
def test_stops_just_below_a_jump(below):
    level, flat = find_level(lambda level: 0.9 if level > -3 else below, 0.1, 5.0, 1e-9)
    assert flat
    assert -3 - 1e-12 < level < -3


def test_correction_needs_few_exact_values():
    calls = []

    def outside(level, *, exact):
        calls.append(exact)
        return math.exp(level) if exact else 1.05 * math.exp(1.002 * level)

    level, _ = correct_level(outside, 1e-4, -9.0, math.exp(-9.0), 1e-6)
    assert level == pytest.approx(math.log(1e-4), abs=1e-6)
    assert sum(calls) <= 2
