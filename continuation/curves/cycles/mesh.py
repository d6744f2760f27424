"""The error of a mesh, and a better mesh."""

import math
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.floquet import DECAY_PER_INTERVAL, TINY
from continuation.curves.cycles.gauss import (
    COEFFICIENTS,
    DERIVATIVE_FACTOR,
    ERROR_CONSTANT,
    NODE_COUNT,
    STAGES,
)
from continuation.curves.model import Model, evaluate_model, make_model
from continuation.curves.stability import jacobian_eigenvalues
from continuation.engine.buffer import HEADROOM, SAFETY
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.jit.simd import LANES
from continuation.engine.linalg.dense import copy, dot
from continuation.engine.linalg.spectrum import Eigensolver, forget_last_matrix, make_eigensolver
from continuation.model.field import VectorField

MIN_INTERVALS, MAX_INTERVALS = 2 * LANES, 256 * LANES
ERROR_TARGET = 1e-6  # of a state's range, anywhere on the orbit; the period is far more accurate
MAX_ERROR = SAFETY * ERROR_TARGET  # beyond this the mesh is changed
# The orbit may be smooth where its neighbours part from it or fall onto it fast. For the sake of
# the multipliers an interval spans only so many e-foldings, as far as these budgets allow.
GROWTH_PER_INTERVAL, GROWTH_BUDGET = 3.0, 400
DECAY_BUDGET = 120


@kernel
def fill_ranges(nodes: Floats, sizes: Floats, ranges: Floats) -> None:
    """What each state's error is measured against: its range, or a hundredth of the liveliest's.

    `nodes` is (intervals, NODE_COUNT, states), `sizes` and `ranges` (states,).
    """
    liveliest = TINY
    for i in range(len(ranges)):
        low, high = math.inf, -math.inf
        for j in range(len(nodes)):
            low, high = min(low, nodes[j, 0, i]), max(high, nodes[j, 0, i])
        ranges[i] = high - low
        liveliest = max(liveliest, ranges[i] / sizes[i])
    for i in range(len(ranges)):
        ranges[i] = max(ranges[i], liveliest * sizes[i] / HEADROOM)


@kernel
def estimate_errors(nodes: Floats, widths: Floats, ranges: Floats, errors: Floats) -> None:
    """De Boor's estimate: the fifth derivative is the jump of the fourth between intervals.

    `nodes` is (intervals, NODE_COUNT, states), `widths` and `errors` (intervals,).
    """
    count = len(widths)
    for j in range(count):
        errors[j] = 0.0
    for i in range(len(ranges)):
        before = count - 1
        earlier = _fourth_derivative(nodes, widths, before, i)
        for j in range(count):
            later = _fourth_derivative(nodes, widths, j, i)
            fifth = 2.0 * abs(later - earlier) / ((widths[before] + widths[j]) * ranges[i])
            errors[before], errors[j] = max(errors[before], fifth), max(errors[j], fifth)
            before, earlier = j, later
    for j in range(count):
        errors[j] *= ERROR_CONSTANT * widths[j] ** NODE_COUNT


@kernel
def _fourth_derivative(nodes: Floats, widths: Floats, interval: int, state: int) -> float:
    """Of one polynomial, on which it is constant. Shapes as in `estimate_errors`."""
    top = 0.0
    for node in range(1, NODE_COUNT):
        top += COEFFICIENTS[STAGES, node] * (
            nodes[interval, node, state] - nodes[interval, 0, state]
        )
    return DERIVATIVE_FACTOR * top / widths[interval] ** STAGES


def better_mesh(
    field: VectorField, mesh: Floats, point: Floats, sizes: Floats, target: float, rates: bool
) -> Floats:
    """A mesh that spreads the error evenly, with as many intervals as the target needs.

    With `rates`, it also resolves the linearised flow.
    """
    states, intervals = len(field.states), len(mesh) - 1
    start = intervals * NODE_COUNT * states
    nodes, widths = point[:start].reshape(intervals, NODE_COUNT, states), mesh[1:] - mesh[:-1]
    measures, totals = np.empty((3, intervals)), np.empty(intervals + 1)
    period = math.exp(point[start]) if rates else 0.0
    compiled(_count_intervals, "the mesh adaptation")(
        field.borrow(_make_gauge),
        nodes,
        point[start + 1 :],
        widths,
        sizes,
        period,
        target,
        measures,
        totals,
    )
    total = totals.item(-1)
    count = min(max(LANES * math.ceil(total / LANES), MIN_INTERVALS), MAX_INTERVALS)
    return np.interp(np.arange(count + 1) * (total / count), totals, mesh)


class _Gauge(NamedTuple):
    model: Model
    solver: Eigensolver
    middle: Floats  # (z,) of an interval
    pairs: Floats  # (2 states,)


def _make_gauge(field: VectorField) -> _Gauge:
    states = len(field.states)
    work = np.empty(len(field.slots)), np.empty(2 * states)
    return _Gauge(make_model(field), make_eigensolver(states), *work)


@kernel
def _count_intervals(
    gauge: _Gauge,
    nodes: Floats,
    parameters: Floats,
    widths: Floats,
    sizes: Floats,
    period: float,
    target: float,
    measures: Floats,
    totals: Floats,
) -> None:
    """Fill `totals` (intervals + 1,) with how many intervals are wanted up to each mesh point."""
    copy(parameters, gauge.middle[gauge.model.states :])
    _measure(gauge, nodes, widths, sizes, measures)
    growth = _limit(measures[1], widths, period / GROWTH_PER_INTERVAL, GROWTH_BUDGET)
    decay = _limit(measures[2], widths, period / DECAY_PER_INTERVAL, DECAY_BUDGET)
    totals[0] = 0.0
    for j in range(len(widths)):
        for_error = max(
            (measures[0, j] / target) ** (1 / NODE_COUNT), MIN_INTERVALS / 2 * widths[j]
        )
        for_flow = widths[j] * max(growth * measures[1, j], decay * measures[2, j])
        # An estimate from a fine mesh says little of a far coarser one: at most two are merged.
        totals[j + 1] = totals[j] + max(for_error, for_flow, 0.5)


@kernel
def _limit(rates: Floats, widths: Floats, factor: float, budget: int) -> float:
    """The factor, or a smaller one with which the sum of rate * width * factor is in the budget."""
    return factor * budget / max(factor * dot(rates, widths), budget)


@kernel
def _measure(gauge: _Gauge, nodes: Floats, widths: Floats, sizes: Floats, measures: Floats) -> None:
    """Fill `measures` (3, intervals): the error, the fastest growth, and the fastest rate of all.

    A ringing counts as growth: after a slow passage through a Hopf point it decides the orbit,
    however small it was.
    """
    model, solver, middle, pairs = gauge.model, gauge.solver, gauge.middle, gauge.pairs
    states = model.states
    forget_last_matrix(solver)
    fill_ranges(nodes, sizes, pairs[:states])
    estimate_errors(nodes, widths, pairs[:states], measures[0])
    for j in range(len(widths)):
        measures[1, j] = measures[2, j] = 0.0
        for i in range(states):
            middle[i] = nodes[j, NODE_COUNT // 2, i]
        if evaluate_model(model, middle):
            jacobian_eigenvalues(model, solver, pairs)
            for k in range(0, 2 * states, 2):
                rate = math.hypot(pairs[k], pairs[k + 1])
                if rate > measures[2, j]:
                    measures[2, j] = rate
                if rate > measures[1, j] and pairs[k] > -abs(pairs[k + 1]):
                    measures[1, j] = rate
