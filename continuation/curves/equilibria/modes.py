"""The direction in which solutions leave an unstable equilibrium fastest."""

import math
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Complexes, Floats, Ints
from continuation.curves.model import Model, evaluate_model, fill_jacobian, make_model
from continuation.curves.stability import jacobian_eigenvalues
from continuation.engine.generic import generic
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.linalg.dense import EPSILON
from continuation.engine.linalg.ring import COMPLEX, factorize, solve_right
from continuation.engine.linalg.spectrum import Eigensolver, forget_last_matrix, make_eigensolver
from continuation.model.field import VectorField

NEAR = math.sqrt(EPSILON)  # the shift of the inverse iteration misses the eigenvalue by so much
ITERATIONS = 2


class _Room(NamedTuple):
    model: Model
    solver: Eigensolver
    pairs: Floats  # (2 states,)
    shifted: Complexes  # (states, states)
    pivots: Ints
    vector: Complexes  # (states,) in scaled states


def unstable_direction(field: VectorField, point: Floats, sizes: Floats) -> Floats | None:
    """As a change of z whose largest entry is one of the `sizes`. None if z is not unstable."""
    direction = np.zeros(len(point))
    find = compiled(_find_direction, "the unstable modes", is_brief=True)
    is_found = find(field.borrow(_make_room), point, sizes, field.is_map, direction)
    return direction if is_found else None


def _make_room(field: VectorField) -> _Room:
    n = len(field.states)
    work = np.empty(2 * n), np.empty((n, n), complex), np.empty(n, np.int64), np.empty(n, complex)
    return _Room(make_model(field), make_eigensolver(n), *work)


@kernel
def _find_direction(
    room: _Room, point: Floats, sizes: Floats, is_map: bool, direction: Floats
) -> bool:
    if not evaluate_model(room.model, point):
        return False
    forget_last_matrix(room.solver)
    jacobian_eigenvalues(room.model, room.solver, room.pairs)
    fastest, eigenvalue = 0.0, 0.0j
    for k in range(0, len(room.pairs), 2):
        real, imaginary = room.pairs[k], room.pairs[k + 1]
        growth = math.hypot(real + 1.0, imaginary) - 1.0 if is_map else real
        if growth > fastest:
            fastest, eigenvalue = growth, complex(real, imaginary)
    if not (fastest > 0.0 and _find_vector(room, sizes, eigenvalue * (1.0 + NEAR))):
        return False
    for i in range(len(room.vector)):
        direction[i] = room.vector[i].real * sizes[i]
    return True


@kernel
def _find_vector(room: _Room, sizes: Floats, shift: complex) -> bool:
    """By inverse iteration. Its largest entry is 1."""
    jacobian, vector = room.solver.matrix, room.vector
    fill_jacobian(room.model, jacobian)
    for i in range(len(vector)):
        for j in range(len(vector)):
            room.shifted[i, j] = jacobian[i, j] * sizes[j] / sizes[i]
        room.shifted[i, i] -= shift
        vector[i] = generic(i)
    if not factorize(room.shifted, len(vector), COMPLEX, room.pivots):
        return False
    for _ in range(ITERATIONS):
        solve_right(room.shifted, COMPLEX, room.pivots, vector)
        largest, size = 0.0j, 0.0
        for entry in vector:
            if math.hypot(entry.real, entry.imag) > size:
                largest, size = entry, math.hypot(entry.real, entry.imag)
        for i in range(len(vector)):
            vector[i] *= largest.conjugate() * (1.0 / size) * (1.0 / size)
    return True
