"""The first Lyapunov coefficient of a Hopf point.

With A q = iw q, p A = iw p, |q| = 1 and p q = 1, it is Re c1 / w, where

    2 c1 = p C(q, q, q*) - 2 p B(q, A^-1 B(q, q*)) - p B(q*, (A - 2iw)^-1 B(q, q))

and B and C are the second and third derivatives of f (Kuznetsov, Elements of Applied
Bifurcation Theory). All of it is computed in scaled states but for the length of q.
"""

import math
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Complexes, Floats
from continuation.curves.model import Model
from continuation.curves.normal_forms.null_vectors import NullVectors, fill_shifted
from continuation.engine.buffer import HEADROOM, ROUNDING
from continuation.engine.jit.foreign import evaluate
from continuation.engine.jit.kernels import kernel
from continuation.engine.linalg.ring import COMPLEX, factorize, solve_right
from continuation.model.codegen.native import NativeFunction
from continuation.model.field import VectorField

# 6 C(q, q, q*) is the sum of weight * C(v, v, v), with v = x Re q + y Im q, over (x, y, weight).
POLARIZATION = (
    (1.0, 0.0, 4.0 + 0.0j),
    (0.0, 1.0, 4.0j),
    (1.0, 1.0, 1.0 + 1.0j),
    (1.0, -1.0, 1.0 - 1.0j),
)
_POLARIZATION_TABLE = np.array(POLARIZATION)  # a loop over an array compiles faster


class NormalForm(NamedTuple):
    cubic: NativeFunction
    outputs: Floats  # (states,)
    right: Complexes  # (states,) q
    left: Complexes  # (states,) p
    inner: Complexes  # (states,) the solution of A or A - 2iw


def make_normal_form(field: VectorField) -> NormalForm:
    states = len(field.states)
    vectors = np.empty(states, complex), np.empty(states, complex), np.empty(states, complex)
    return NormalForm(field.cubic, np.empty(states), *vectors)


@kernel
def first_lyapunov(
    model: Model, null: NullVectors, form: NormalForm, scale: Floats, omega: float
) -> float:
    """After `find_null_vectors` and `find_hessian`, whose factors it spoils. NaN if undefined."""
    q, p = form.right, form.left
    overlap, length, reach = 0.0j, 0.0, 0.0
    for i in range(model.states):
        q[i] = complex(null.right[i].real, omega * null.right[i].imag)
        p[i] = complex(null.left[i].real, omega * null.left[i].imag)
        overlap += p[i] * q[i]
        reach = max(reach, _squared(q[i]))
        length += _squared(q[i]) * scale[i] * scale[i]
    cubic = _cubic_term(model, null, form, scale)
    mean = 2.0 * _quadratic_term(model, null, form, scale, omega, False)
    harmonic = _quadratic_term(model, null, form, scale, omega, True)
    return coefficient_of(cubic, mean, harmonic, overlap, omega, reach) / length


@kernel
def coefficient_of(
    cubic: complex, mean: complex, harmonic: complex, overlap: complex, omega: float, reach: float
) -> float:
    """Re c1 / w from its three terms, for p q = `overlap` and max |q|² = `reach`."""
    total = ((cubic - mean - harmonic) * overlap.conjugate()).real
    terms = (_squared(cubic) + _squared(mean) + _squared(harmonic)) * _squared(overlap)
    growth = total / (2.0 * omega * _squared(overlap))
    # It is zero if its terms cancel, or if an oscillation as large as the states would not feel it.
    if total * total < (HEADROOM * ROUNDING) ** 2 * terms or abs(growth) < ROUNDING * reach:
        return 0.0
    return growth


@kernel
def _squared(number: complex) -> float:
    """|number|²."""
    return number.real * number.real + number.imag * number.imag


@kernel
def _cubic_term(model: Model, null: NullVectors, form: NormalForm, scale: Floats) -> complex:
    """p C(q, q, q*), by polarisation from four values of C(v, v, v)."""
    q, p, direction = form.right, form.left, model.inputs[null.direction_slot :]
    total = 0.0j
    for k in range(len(_POLARIZATION_TABLE)):
        row = _POLARIZATION_TABLE[k]
        real, imaginary, weight = row[0].real, row[1].real, row[2]
        for i in range(len(q)):
            direction[i] = (real * q[i].real + imaginary * q[i].imag) * scale[i]
        evaluate(form.cubic, model.inputs, form.outputs)
        along = 0.0j
        for i in range(len(p)):
            along += p[i] * (form.outputs[i] * null.reciprocal_scale[i])
        total += weight * along
    return total * (1.0 / 6.0)


@kernel
def _quadratic_term(
    model: Model, null: NullVectors, form: NormalForm, scale: Floats, omega: float, harmonic: bool
) -> complex:
    """p B(q*, (A - 2iw)^-1 B(q, q)) if `harmonic`, else p B(q, A^-1 B(q, q*))."""
    q, p, inner, states = form.right, form.left, form.inner, model.states
    sign = omega if harmonic else -omega
    for i in range(states):
        inner[i] = 0.0
    for entry in range(len(model.rows)):
        if model.columns[entry] < states:
            hessian = complex(null.hessian[0, entry], sign * null.hessian[1, entry])
            inner[model.rows[entry]] += hessian * q[model.columns[entry]]
    fill_shifted(model, null, scale, 2.0 * omega if harmonic else 0.0)
    if not factorize(null.matrix, states, COMPLEX, null.pivots):
        return complex(math.nan, 0.0)
    solve_right(null.matrix, COMPLEX, null.pivots, inner)
    total = 0.0j
    for entry in range(len(model.rows)):
        if model.columns[entry] < states:
            hessian = complex(null.hessian[0, entry], -sign * null.hessian[1, entry])
            total += p[model.rows[entry]] * hessian * inner[model.columns[entry]]
    return total
