"""The engine's linear algebra against NumPy. Called from Python, kernels are interpreted."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment

from continuation.engine.jit.simd import LANES
from continuation.engine.linalg import ring
from continuation.engine.linalg.cyclic import chain_matrix, make_cyclic_solver, solve_cyclic
from continuation.engine.linalg.dense import bounded_product, solve_augmented
from continuation.engine.linalg.lanes import eliminate_lanes, substitute_lanes
from continuation.engine.linalg.spectrum import find_eigenvalues, make_eigensolver
from continuation.engine.linalg.tridiagonal import WORK_ROWS, improve_eigenvalues, read_tridiagonal

# For matrices in general position. Drawn entry by entry, most would be singular or defective.
GENERATORS = st.integers(0, 2**32).map(np.random.default_rng)


def assert_finds_eigenvalues(matrix, solver=None, tolerance=1e-11):
    solver = solver or make_eigensolver(len(matrix))
    solver.matrix[:] = matrix
    find_eigenvalues(solver)
    distances = abs((solver.real + 1j * solver.imaginary)[:, None] - np.linalg.eigvals(matrix))
    assert distances[linear_sum_assignment(distances)].max() <= tolerance * abs(matrix).max()
    assert (np.diff(solver.real) <= 0).all()


def chain(random, size):
    above, below = random.uniform(1, 2, (2, size - 1))
    return np.diag(random.normal(size=size)) + np.diag(above, 1) + np.diag(below, -1)


@pytest.mark.parametrize("size", [1, 2, 3, 4, 7, 12, 40])
@settings(max_examples=10)
@given(random=GENERATORS)
def test_eigenvalues_of_general_and_symmetric_matrices(random, size):
    matrix = random.normal(size=(size, size))
    assert_finds_eigenvalues(matrix)
    assert_finds_eigenvalues(matrix + matrix.T)


@given(st.integers(1, 7).flatmap(lambda n: arrays(float, (n, n), elements=st.integers(-3, 3))))
def test_eigenvalues_of_symmetric_matrices_with_zeros_and_repeats(matrix):
    assert_finds_eigenvalues(matrix + matrix.T)


@pytest.mark.parametrize("matrix", [np.zeros((3, 3)), np.eye(4), np.roll(np.eye(5), 1, axis=0)])
def test_eigenvalues_of_matrices_that_stall_ordinary_shifts(matrix):
    assert_finds_eigenvalues(matrix)


def test_a_small_eigenvalue_keeps_its_digits_beside_a_large_one():
    solver = make_eigensolver(2)
    solver.matrix[:] = [[-1e8, 1.0], [1.0, 0.0]]
    find_eigenvalues(solver)
    assert solver.real[0] == pytest.approx(1e-8, rel=1e-12)


@pytest.mark.filterwarnings("ignore:divide by zero")  # compiled code divides silently
def test_a_chain_is_solved_from_good_guesses_and_from_useless_ones():
    random = np.random.default_rng(7)
    matrix, solver = chain(random, 40), make_eigensolver(40)
    assert_finds_eigenvalues(matrix, solver)
    nearby = matrix + 1e-4 * np.diag(random.normal(size=40))
    work = np.empty((WORK_ROWS, 40))
    assert read_tridiagonal(nearby, work)
    assert improve_eigenvalues(work, solver.real)
    assert_allclose(solver.real, np.sort(np.linalg.eigvals(nearby).real)[::-1], atol=1e-12)
    assert_finds_eigenvalues(chain(random, 40), solver)


@pytest.mark.filterwarnings("ignore:divide by zero", "ignore:invalid value", "ignore:overflow")
@given(random=GENERATORS, change=st.sampled_from([1e-12, 1e-8, 1e-4, 1e-2, 1.0]))
def test_no_eigenvalue_of_a_chain_is_lost_however_far_off_the_guesses_are(random, change):
    matrix, solver = chain(random, 33), make_eigensolver(33)
    assert_finds_eigenvalues(matrix, solver)
    assert_finds_eigenvalues(matrix + change * np.diag(random.normal(size=33)), solver)


def test_a_chain_with_opposed_couplings_has_complex_eigenvalues():
    matrix = chain(np.random.default_rng(7), 40)
    matrix[3, 4] *= -30
    assert abs(np.linalg.eigvals(matrix).imag).max() > 1
    assert_finds_eigenvalues(matrix)


@given(GENERATORS)
def test_elimination_pivots_and_returns_the_determinant(random):
    square, sides = random.normal(size=(5, 5)), random.normal(size=(5, 2))
    square[0, 0] = 0.0
    assume(np.linalg.cond(square) < 100)
    work = np.hstack([square, sides])
    assert solve_augmented(work) == pytest.approx(np.linalg.det(square))
    assert_allclose(square @ work[:, 5:], sides, atol=1e-12)
    assert solve_augmented(np.ones((2, 3))) == 0.0


def test_a_determinant_keeps_its_sign_beyond_the_range_of_floats():
    assert -np.inf < bounded_product(-1e200, 1e200) < 0
    assert bounded_product(1e-200, -1e-200) < 0


@given(GENERATORS)
def test_each_lane_solves_its_own_system_with_its_own_pivots(random):
    work, known = random.normal(size=(4, 5, LANES)), np.full((5, LANES), -1.0)
    work[0, 0, ::2] = 0.0
    systems = np.moveaxis(work, 2, 0).copy()
    assume(np.linalg.cond(systems[:, :, :4]).max() < 1e4)
    assert_allclose(eliminate_lanes(work, 4, 4), np.linalg.det(systems[:, :, :4]))
    substitute_lanes(work, 4, known)
    expected = np.linalg.solve(systems[:, :, :4], systems[:, :, 4:])[:, :, 0]
    assert_allclose(known[:4].T, expected, atol=1e-9)


@pytest.mark.parametrize("links", [8, 24])
def test_the_cyclic_solver_gives_the_determinant_but_for_a_fixed_sign(links):
    random, signs = np.random.default_rng(links), set()
    for _ in range(6):
        transfer, solver = random.normal(size=(links, 2, 5)), make_cyclic_solver(links, 2, 2)
        solver.borders[:] = random.normal(size=solver.borders.shape)
        solver.ends[:] = random.normal(size=solver.ends.shape)
        assert solve_cyclic(solver, transfer)
        matrix, sides = chain_matrix(solver, transfer, 2)
        sign, log_size = np.linalg.slogdet(matrix.toarray())
        assert solver.determinant[1] == pytest.approx(log_size)
        assert_allclose(matrix @ solver.solutions[0], sides, atol=1e-9)
        signs.add(sign * solver.determinant[0])
    assert signs in ({1.0}, {-1.0})


@given(GENERATORS)
def test_the_ring_is_the_complex_numbers_for_positive_kappa(random):
    def as_complex(numbers):
        return numbers.real + 2j * numbers.imag

    matrix, (right, left) = (random.normal(size=(rows, 4, 2)) @ [1, 1j] for rows in (4, 2))
    dense, wanted = as_complex(matrix), (as_complex(right), as_complex(left))
    assume(np.linalg.cond(dense) < 100)
    pivots = np.empty(4, int)
    assert ring.factorize(matrix, 4, 4.0, pivots)
    ring.solve_right(matrix, 4.0, pivots, right)
    ring.solve_left(matrix, 4.0, pivots, left)
    assert_allclose((dense @ as_complex(right), as_complex(left) @ dense), wanted, atol=1e-12)


def test_the_cyclic_solver_is_accurate_where_the_product_of_the_links_overflows():
    random = np.random.default_rng(7)
    links, states, scalars = 64, 3, 2
    transfer = random.normal(size=(links, states, states + scalars + 1))
    transfer[:, 0, 0] += 1e6
    solver = make_cyclic_solver(links, states, scalars)
    solver.borders[:] = random.normal(size=solver.borders.shape)
    solver.ends[:, : 2 * states] = np.hstack([-np.eye(states), np.eye(states)])
    assert solve_cyclic(solver, transfer)
    forced, free = solver.solutions
    for solution, forcing, sides in ((forced, 1, solver.borders[:, -1]), (free, 0, [0, 1])):
        x = solution[:-scalars].reshape(links, states)
        inputs = np.hstack([x, np.tile([*solution[-scalars:], forcing], (links, 1))])
        assert_allclose(np.einsum("jik,jk->ji", transfer, inputs), np.roll(x, -1, 0), atol=1e-8)
        assert_allclose(solver.borders[:, :-1] @ solution, sides, atol=1e-8)
