"""The first Lyapunov coefficient of a Hopf point.

With A q = iw q, p A = iw p, |q| = 1 and p q = 1, it is Re c1 / w, where

    2 c1 = p C(q, q, q*) + 2 p B(q, (-A)^-1 B(q, q*)) + p B(q*, (2iw - A)^-1 B(q, q))

and B and C are the second and third derivatives of f (Kuznetsov, Elements of Applied
Bifurcation Theory, section 5.4).
"""

import math
from typing import NamedTuple

import numpy as np

from continuation.curves.model import Model
from continuation.engine.dense import clear, solve_augmented
from continuation.engine.foreign import evaluate
from continuation.engine.jit import kernel
from continuation.model.field import VectorField
from continuation.model.native import NativeFunction
from continuation.results.arrays import Complexes, Floats

# Inverse iteration needs a shift that is beside the eigenvalue, and a start with no symmetry.
SHIFT_OFF_EIGENVALUE = 1e-11
CANCELLATION = 1e-11  # a sum this far below its terms is zero


class NormalForm(NamedTuple):
    """Higher derivatives of the model, and room to work with them."""

    curvature: NativeFunction
    cubic: NativeFunction
    direction_slot: int
    outputs: Floats  # (max(entries, states),)
    matrix: Floats  # (2 states, 2 states + 1): a complex system in real form
    bend: Complexes  # (entries,) the matrix B(q, .)
    vectors: Complexes  # (4, states): q, p and two for work


def make_normal_form(field: VectorField) -> NormalForm:
    states, entries = len(field.states), len(field.rows)
    return NormalForm(
        field.curvature,
        field.cubic,
        field.direction_slot,
        np.empty(max(entries, states)),
        np.empty((2 * states, 2 * states + 1)),
        np.empty(entries, complex),
        np.empty((4, states), complex),
    )


@kernel
def first_lyapunov(model: Model, form: NormalForm, scale: Floats, omega: float) -> float:
    """At the model's last evaluation. Leaves q in `form.vectors[0]`. NaN where undefined."""
    q, p = form.vectors[0], form.vectors[1]
    if not _find_eigenvectors(model, form, scale, omega):
        return math.nan
    for part in (1.0 + 0.0j, 1.0j):
        _derivative_along(model, form, form.curvature, part.real, part.imag)
        for entry in range(len(form.bend)):
            earlier = form.bend[entry] if part.imag else 0.0j
            form.bend[entry] = earlier + part * form.outputs[entry]
    cubic = _cubic_term(model, form)
    mean = _quadratic_term(model, form, scale, 0.0j, q, p)
    harmonic = _quadratic_term(model, form, scale, 2.0j * omega, q, p)
    total = (cubic + 2.0 * mean + harmonic).real
    if abs(total) < CANCELLATION * (abs(cubic) + abs(mean) + abs(harmonic)):
        return 0.0
    return total / (2.0 * omega)


@kernel
def _find_eigenvectors(model: Model, form: NormalForm, scale: Floats, omega: float) -> bool:
    q, p = form.vectors[0], form.vectors[1]
    shift = complex(SHIFT_OFF_EIGENVALUE * omega, omega)
    for i in range(len(q)):
        q[i] = complex(math.cos(1.0 + 2.4 * i * i), math.sin(0.7 + 1.3 * i)) * scale[i]
    if not _apply_resolvent(model, form.matrix, scale, shift, False, q):
        return False
    squared = 0.0
    for i in range(len(q)):
        squared += q[i].real ** 2 + q[i].imag ** 2
    for i in range(len(q)):
        q[i] *= 1.0 / math.sqrt(squared)
        p[i] = q[i].conjugate() * (1.0 / (scale[i] * scale[i]))
    if not _apply_resolvent(model, form.matrix, scale, shift, True, p):
        return False
    overlap = _product(p, q)
    reciprocal = overlap.conjugate() * (1.0 / (overlap.real**2 + overlap.imag**2))
    for i in range(len(q)):
        p[i] *= reciprocal
    return True


@kernel
def _cubic_term(model: Model, form: NormalForm) -> complex:
    """p C(q, q, q*), by polarisation from four values of C(v, v, v)."""
    p = form.vectors[1]
    total = 0.0j
    for real, imaginary, weight in (
        (1.0, 0.0, 4.0 + 0.0j),
        (0.0, 1.0, 4.0j),
        (1.0, 1.0, 1.0 + 1.0j),
        (1.0, -1.0, 1.0 - 1.0j),
    ):
        _derivative_along(model, form, form.cubic, real, imaginary)
        for i in range(len(p)):
            total += weight * p[i] * (form.outputs[i] / 6.0)
    return total


@kernel
def _quadratic_term(
    model: Model, form: NormalForm, scale: Floats, shift: complex, q: Complexes, p: Complexes
) -> complex:
    """p B(q, (-A)^-1 B(q, q*)) for a shift of 0, else p B(q*, (shift - A)^-1 B(q, q))."""
    inner, outer = form.vectors[2], form.vectors[3]
    is_harmonic = shift.imag != 0.0
    _apply_bend(model, form.bend, not is_harmonic, q, inner)
    if not _apply_resolvent(model, form.matrix, scale, shift, False, inner):
        return complex(math.nan, 0.0)
    _apply_bend(model, form.bend, is_harmonic, inner, outer)
    return _product(p, outer)


@kernel
def _derivative_along(
    model: Model, form: NormalForm, function: NativeFunction, real: float, imaginary: float
) -> None:
    """Evaluate in the direction real * Re q + imaginary * Im q."""
    direction, q = model.inputs[form.direction_slot :], form.vectors[0]
    for i in range(model.states + len(model.free_slots)):
        direction[i] = real * q[i].real + imaginary * q[i].imag if i < model.states else 0.0
    evaluate(function, model.inputs, form.outputs)


@kernel
def _apply_bend(
    model: Model, bend: Complexes, conjugate: bool, vector: Complexes, image: Complexes
) -> None:
    for i in range(len(image)):
        image[i] = 0.0
    for entry in range(len(bend)):
        if model.columns[entry] < model.states:
            factor = bend[entry].conjugate() if conjugate else bend[entry]
            image[model.rows[entry]] += factor * vector[model.columns[entry]]


@kernel
def _apply_resolvent(
    model: Model, matrix: Floats, scale: Floats, shift: complex, transposed: bool, vector: Complexes
) -> bool:
    """Replace `vector` by (shift - A)^-1 vector. Real and imaginary parts alternate in `matrix`."""
    states = model.states
    clear(matrix)
    for entry in range(len(model.rows)):
        i, j = model.rows[entry], model.columns[entry]
        if j < states:
            value = -model.outputs[states + entry] * scale[j] / scale[i]
            if transposed:
                i, j = j, i
            matrix[2 * i, 2 * j] = matrix[2 * i + 1, 2 * j + 1] = value
    for i in range(states):
        scaled = vector[i] * (scale[i] if transposed else 1.0 / scale[i])
        matrix[2 * i, 2 * i] += shift.real
        matrix[2 * i + 1, 2 * i + 1] += shift.real
        matrix[2 * i, 2 * i + 1], matrix[2 * i + 1, 2 * i] = -shift.imag, shift.imag
        matrix[2 * i, 2 * states], matrix[2 * i + 1, 2 * states] = scaled.real, scaled.imag
    if solve_augmented(matrix) == 0.0:
        return False
    for i in range(states):
        scaled = complex(matrix[2 * i, 2 * states], matrix[2 * i + 1, 2 * states])
        vector[i] = scaled * (1.0 / scale[i] if transposed else scale[i])
    return True


@kernel
def _product(left: Complexes, right: Complexes) -> complex:
    total = 0.0j
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
