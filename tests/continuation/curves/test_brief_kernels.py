"""The small kernels round the follower, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import continuation as ct
from continuation.curves.cycles.extremes import orbit_summary
from continuation.curves.cycles.sampling import even_times
from continuation.curves.equilibria.guesses import scattered_guesses
from continuation.curves.equilibria.modes import unstable_direction
from continuation.model.field import vector_field


def linear_field(matrix, **options):
    rows = (" + ".join(f"{a!r}*x{j}" for j, a in enumerate(row)) for row in matrix.tolist())
    equations = {f"x{i}": f"p + {row}" for i, row in enumerate(rows)}
    return vector_field(ct.System(equations, {"p": 0}, **options), ("p",))


@pytest.mark.parametrize("names", [1, 3, 8, 11])
def test_means_and_extremes_of_sinusoids_on_an_uneven_mesh(names):
    mesh = np.linspace(0, 1, 49) ** 1.3
    phases = np.random.default_rng(names).uniform(0, 2 * np.pi, (5, 1, names))
    phases[0], levels = 0.0, np.arange(names)  # a top on the very seam
    samples = levels + 2 * np.cos(2 * np.pi * even_times(mesh)[:, None] + phases)
    expected = np.broadcast_to(levels + np.array([-2, 2, 0])[:, None, None], (3, 5, names))
    assert_allclose(orbit_summary(samples, mesh), expected, atol=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_unstable_direction_is_the_leading_eigenvector(seed):
    matrix = np.random.default_rng(seed).normal(size=(4, 4)) + np.eye(4)
    sizes = np.array([1e3, 1.0, 1e-3, 5.0, 1.0])
    values, vectors = np.linalg.eig(matrix)
    vector = vectors[:, values.real.argmax()]
    vector = (vector / vector[np.abs(vector).argmax()]).real * sizes[:4]
    field = linear_field(matrix * sizes[:4, None] / sizes[:4])
    assert_allclose(unstable_direction(field, np.zeros(5), sizes), [*vector, 0], rtol=1e-6)


def test_a_flow_and_a_map_differ_in_what_is_unstable():
    matrix, point, sizes = np.diag([-0.5, -3.0]), np.zeros(3), np.ones(3)
    assert unstable_direction(linear_field(matrix), point, sizes) is None
    flip = unstable_direction(linear_field(matrix, discrete=True), point, sizes)
    assert_allclose(flip, [0, 1, 0], atol=1e-12)


def test_guesses_fill_a_domain_and_a_circle_and_keep_to_their_slices():
    system = ct.System(
        {"v": "p - v", "m": "v - m", "a": "m - sin(a)"},
        {"p": 0},
        initial={"v": -60, "m": 2.5},
        domain={"m": (2, 3), "v": (None, 50)},
    )
    own, slices, known = np.array([-60, 2.5, 0, 0]), np.arange(5.0)[:, None], np.ones((2, 4))
    field, scale = vector_field(system, ("p",)), np.array([60.0, 1, 1, 1])
    guesses, methods = scattered_guesses(field, own, scale, slices, known, 0)
    v, m, a, p = guesses[2:].T
    assert len(methods) == len(guesses) and (guesses[:2] == known).all()
    assert 2 < m.min() < 2.1 and 2.9 < m.max() < 3
    assert -np.pi < a.min() < -2.5 and 2.5 < a.max() < np.pi
    assert np.mean(v < 0) > 0.6 and np.abs(v).max() > 600
    assert set(p) == set(range(5))
