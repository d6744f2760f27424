"""Eigenvalues of a tridiagonal matrix whose couplings agree in sign, as those of a cable do.

Such a matrix is similar to a symmetric one, so its eigenvalues are real. Along a curve those of the
last point are good guesses, and Newton's method on the characteristic polynomial improves all of
them at once, side by side in SIMD lanes. If they come out distinct, none was lost.
"""

import math

import numpy as np

from continuation.base.arrays import Floats
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.linalg.dense import EPSILON

# The rows of a work array of shape (WORK_ROWS, n). COUPLING[i] joins row i to the row before.
DIAGONAL, COUPLING, _RECIPROCAL, _TERM, _SUM, WORK_ROWS = range(6)
MAX_ITERATIONS = 8  # guesses that need more are left to LAPACK


def tridiagonal_eigenvalues(matrix: Floats, values: Floats) -> bool:
    """Replace the guesses in `values` (n,). False if `matrix` (n, n) does not have this form."""
    work = np.empty((WORK_ROWS, len(values)))
    has_form, is_solved = compiled(_solve, "the tridiagonal eigenvalues")(matrix, work, values)
    if is_solved or not has_form:
        return is_solved
    from scipy.linalg.lapack import dsterf

    values[::-1], failure = dsterf(work[DIAGONAL], np.sqrt(work[COUPLING, 1:]))
    return not failure


@kernel
def _solve(matrix: Floats, work: Floats, values: Floats) -> tuple[bool, bool]:
    has_form = read_tridiagonal(matrix, work)
    return has_form, has_form and improve_eigenvalues(work, values)


@kernel
def read_tridiagonal(matrix: Floats, work: Floats) -> bool:
    """Copy A, of shape (n, n), into the rows of `work`. False unless it has this form.

    Coupling i is A[i, i - 1] A[i - 1, i], which must not be negative.
    """
    size = matrix.shape[0]
    for i in range(size):
        outside = False
        for j in range(size):
            outside |= (matrix[i, j] != 0.0) & (abs(i - j) > 1)
        coupling = matrix[i, i - 1] * matrix[i - 1, i] if i > 0 else 0.0
        if outside or not coupling >= 0.0:
            return False
        work[DIAGONAL, i], work[COUPLING, i] = matrix[i, i], coupling
    return True


@kernel
def improve_eigenvalues(work: Floats, values: Floats) -> bool:
    """Improve `values`, (n,) guesses in falling order. False if they miss any eigenvalue.

    A Newton step s leaves an error of about s^2 / gap, where gap is the distance to the next
    eigenvalue. The iteration ends when that is below EPSILON times the width of the spectrum.
    """
    width = values[0] - values[len(values) - 1]
    min_gap = math.sqrt(EPSILON) * width
    for _ in range(MAX_ITERATIONS if width > 0.0 else 0):
        _sum_logarithmic_slopes(work, values)
        steps = work[_SUM]
        for k in range(len(values)):
            steps[k] = 1.0 / steps[k]
            values[k] -= steps[k]
        converged = distinct = True
        for k in range(1, len(values)):
            gap = values[k - 1] - values[k]
            squares = steps[k - 1] * steps[k - 1] + steps[k] * steps[k]
            converged &= squares < EPSILON * width * max(gap, min_gap)
            distinct &= gap > min_gap
        if converged:
            return distinct
    return False


@kernel
def _sum_logarithmic_slopes(work: Floats, values: Floats) -> None:
    """Put p'/p at each x of `values`, of shape (n,), into row _SUM of `work`.

    p(x) = det(A - x) is the product of the pivots d[i] = diagonal[i] - x - coupling[i] / d[i - 1],
    so p'/p is the sum of the terms d'[i] / d[i].
    """
    reciprocals, terms, sums = work[_RECIPROCAL], work[_TERM], work[_SUM]
    for k in range(len(values)):
        reciprocals[k] = terms[k] = sums[k] = 0.0
    for i in range(len(values)):
        diagonal, coupling = work[DIAGONAL, i], work[COUPLING, i]
        for k in range(len(values)):
            carried = coupling * reciprocals[k]
            reciprocals[k] = 1.0 / (diagonal - values[k] - carried)
            terms[k] = (carried * terms[k] - 1.0) * reciprocals[k]
            sums[k] += terms[k]
