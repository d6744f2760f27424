"""LU factors over the numbers a + b m, where m * m = -kappa.

For kappa > 0 these are the complex numbers, with m = i sqrt(kappa). Unlike those, they stay smooth
as kappa passes through 0, where a Hopf curve meets a double zero eigenvalue. A number is held as
complex(a, b); sums work as they are, and products go through `times`.
"""

import math

from continuation.base.arrays import Complexes, Ints
from continuation.engine.jit.kernels import kernel

COMPLEX = 1.0  # the kappa for which the ring is the complex numbers


@kernel
def times(left: complex, right: complex, kappa: float) -> complex:
    """(a + b m)(c + d m) = (ac - kappa bd) + (ad + bc) m."""
    return complex(
        left.real * right.real - kappa * left.imag * right.imag,
        left.real * right.imag + left.imag * right.real,
    )


@kernel
def _norm(number: complex, kappa: float) -> float:
    """(a + b m)(a - b m) = a^2 + kappa b^2. The number has a reciprocal unless this is 0."""
    return number.real * number.real + kappa * number.imag * number.imag


@kernel
def factorize(matrix: Complexes, size: int, kappa: float, pivots: Ints) -> bool:
    """Overwrite the leading (size, size) of `matrix` by L and U, with 1 / U[k, k] on the diagonal.

    Row k was exchanged with row `pivots[k]`, for k < size. False if a pivot has no reciprocal.
    """
    for k in range(size):
        best, norm = k, _norm(matrix[k, k], kappa)
        for row in range(k + 1, size):
            if abs(_norm(matrix[row, k], kappa)) > abs(norm):
                best, norm = row, _norm(matrix[row, k], kappa)
        if not 0.0 < abs(norm) < math.inf:
            return False
        pivots[k] = best
        for j in range(size if best != k else 0):
            matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        reciprocal = complex(matrix[k, k].real / norm, -matrix[k, k].imag / norm)
        matrix[k, k] = reciprocal
        for row in range(k + 1, size):
            if matrix[row, k] != 0.0:
                factor = matrix[row, k] = times(matrix[row, k], reciprocal, kappa)
                for j in range(k + 1, size):
                    matrix[row, j] -= times(factor, matrix[k, j], kappa)
    return True


@kernel
def solve_right(factors: Complexes, kappa: float, pivots: Ints, vector: Complexes) -> None:
    """Replace `vector`, of shape (n,), by A^-1 vector, after `factorize` with size n."""
    size = len(vector)
    for i in range(size):
        total, vector[pivots[i]] = vector[pivots[i]], vector[i]
        for k in range(i):
            total -= times(factors[i, k], vector[k], kappa)
        vector[i] = total
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for k in range(i + 1, size):
            total -= times(factors[i, k], vector[k], kappa)
        vector[i] = times(total, factors[i, i], kappa)


@kernel
def solve_left(factors: Complexes, kappa: float, pivots: Ints, vector: Complexes) -> None:
    """Replace `vector`, of shape (n,), by vector A^-1, after `factorize` with size n.

    Nothing is conjugated.
    """
    size = len(vector)
    for i in range(size):
        total = vector[i]
        for k in range(i):
            total -= times(factors[k, i], vector[k], kappa)
        vector[i] = times(total, factors[i, i], kappa)
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            vector[i] -= times(factors[k, i], vector[k], kappa)
    for i in range(size - 1, -1, -1):
        vector[i], vector[pivots[i]] = vector[pivots[i]], vector[i]
