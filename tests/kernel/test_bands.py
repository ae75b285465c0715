"""Where SciPy is missing, NumPy alone solves the bands, and gives what LAPACK gives."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from siduhr_kernel import adjoint, named_scenario, solve
from siduhr_kernel.newton import band


def solved(count, shared, inner, seed, sag, lapack):
    """A random band's solution, and the shift that it needed. `sag` can make it curve downwards."""
    random, width = np.random.default_rng(seed), 2 * shared + inner
    windows = np.arange(count)[:, None] * (width - shared) + np.arange(width)
    rows = random.normal(size=(count, width, width))
    blocks = np.triu(rows @ rows.swapaxes(1, 2)) + np.tril(rows, -1)  # only the upper half counts
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(band, "lapack", lapack)
        matrix = band.Band(windows)
        diagonal = 10.0 ** random.uniform(-1, 9, matrix.size) - sag
        diagonal[0] = 1e40  # as for a fixed unknown
        assert matrix.factorise(blocks, diagonal, np.ones(matrix.size))
        return matrix.solve(random.normal(size=matrix.size)), matrix.last_shift


@given(
    st.integers(2, 70),
    st.integers(1, 7),
    st.integers(1, 12),
    st.integers(0, 999),
    st.sampled_from([0, 30]),
)
def test_halving_agrees_with_lapack(count, shared, inner, seed, sag):
    case = count, shared, inner, seed, sag
    (ours, shift), (theirs, their_shift) = solved(*case, None), solved(*case, band.lapack)
    assert shift == their_shift
    np.testing.assert_allclose(ours, theirs, atol=1e-9 * abs(theirs).max())


def test_the_adjoints_loop_agrees_with_lapack(monkeypatch):
    random = np.random.default_rng(0)
    given = random.normal(size=(50, 4, 4)) / 2, random.normal(size=(50, 4)), random.normal(size=4)
    theirs = adjoint.backward(*given)
    monkeypatch.setattr(adjoint, "lapack", None)
    np.testing.assert_allclose(adjoint.backward(*given), theirs, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "method"),
    [("lockdown", "newton"), ("all-levers", "newton"), ("vaccine-100", "projected-gradient")],
)
def test_the_kernel_solves_without_scipy(name, method):
    code = (
        "import sys; sys.modules['scipy'] = None; from siduhr_kernel import *; "
        f"print(solve(named_scenario({name!r}), {method!r}).cost)"
    )
    cost = float(subprocess.check_output([sys.executable, "-c", code]))
    assert cost == pytest.approx(solve(named_scenario(name), method).cost, rel=1e-8)
