import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings

from gdt import special
from tests.oracles import spread

EXACT = {
    "q": lambda x: x**2 * mp.psi(1, x) - x,
    "q_prime": lambda x: 2 * x * mp.psi(1, x) + x**2 * mp.psi(2, x) - 1,
    "omega": lambda x: EXACT["q_prime"](x) / (x * mp.psi(1, x) - 1) ** 2,
    "log_minus_digamma": lambda x: mp.log(x) - mp.psi(0, x),
    "stirling_gap": lambda x: x * mp.log(x) - x - mp.loggamma(x),
}


@pytest.mark.parametrize("name", EXACT)
def test_against_mpmath(name):
    points = np.append(np.logspace(-8, 10, 55), [19.999, 20.0])
    with mp.workdps(60):
        expected = [float(EXACT[name](mp.mpf(x))) for x in points]
    function = getattr(special, name)
    np.testing.assert_allclose(function(points), expected, rtol=1e-10)
    np.testing.assert_allclose([function(x) for x in points.tolist()], expected, rtol=1e-10)


@settings(derandomize=True, deadline=None)
@given(spread(1e-8, 1e5))
def test_omega_inverse_undoes_omega(x):
    assert special.omega_inverse(special.omega(x)) == pytest.approx(x, rel=1e-9, abs=0)


@pytest.mark.parametrize("y", [0, -2 / 3, 1, float("nan")])
def test_omega_inverse_refuses_what_omega_never_reaches(y):
    with pytest.raises(ValueError, match="give a"):
        special.omega_inverse(y)


def test_arguments_must_be_positive():
    with pytest.raises(ValueError, match="positive"):
        special.q([1.0, 0.0])
