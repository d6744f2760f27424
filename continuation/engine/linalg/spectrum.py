"""The eigenvalues of a real matrix, by the method that suits its size and structure."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats, Ints
from continuation.engine.jit.callback import call_back, make_callback
from continuation.engine.jit.kernels import kernel
from continuation.engine.linalg.qr import balance, qr_eigenvalues
from continuation.engine.linalg.tridiagonal import tridiagonal_eigenvalues

LARGEST_WITHOUT_LAPACK = 32
_NO_CALLBACK = np.zeros(1, np.int64)


class Eigensolver(NamedTuple):
    """The caller fills `matrix`, of shape (n, n); `find_eigenvalues` destroys it."""

    matrix: Floats
    real: Floats  # (n,), and the guesses for the next matrix
    imaginary: Floats  # (n,)
    diagonal: Floats  # (n,) that balanced the last matrix
    callback: Ints  # for a large matrix, so that no other waits for that code to be compiled


def make_eigensolver(size: int) -> Eigensolver:
    parts, diagonal = (np.empty((size, size)), np.zeros(size), np.empty(size)), np.empty(size)
    diagonal.fill(1.0)
    if size <= LARGEST_WITHOUT_LAPACK:
        return Eigensolver(*parts, diagonal, _NO_CALLBACK)
    return Eigensolver(*parts, diagonal, make_callback(partial(_solve_large, *parts)))


def _solve_large(matrix: Floats, real: Floats, imaginary: Floats) -> None:
    if tridiagonal_eigenvalues(matrix, real):
        imaginary.fill(0.0)
        return
    try:
        is_symmetric = np.isfinite(matrix).all() and np.array_equal(matrix, matrix.T)
        found = np.linalg.eigvalsh(matrix) if is_symmetric else np.linalg.eigvals(matrix)
    except np.linalg.LinAlgError:
        found = np.full(len(real), complex(math.nan, math.nan))
    real[:], imaginary[:] = found.real, found.imag


@kernel
def forget_last_matrix(solver: Eigensolver) -> None:
    """For a solver that is borrowed: what it did before must not change a bit."""
    for i in range(len(solver.real)):
        solver.diagonal[i], solver.real[i] = 1.0, 0.0


@kernel
def find_eigenvalues(solver: Eigensolver) -> None:
    """Fill `real` and `imaginary`, both (n,), by falling real part; NaN if the method fails."""
    real, imaginary, found = solver.real, solver.imaginary, True
    if len(real) <= LARGEST_WITHOUT_LAPACK:
        balance(solver.matrix, solver.diagonal)
        found = qr_eigenvalues(solver.matrix, real, imaginary)
    else:
        call_back(solver.callback)
    for i in range(len(real)):
        if not found:
            real[i] = imaginary[i] = math.nan
        j = i
        while j > 0 and real[j] > real[j - 1]:
            real[j], real[j - 1] = real[j - 1], real[j]
            imaginary[j], imaginary[j - 1] = imaginary[j - 1], imaginary[j]
            j -= 1
