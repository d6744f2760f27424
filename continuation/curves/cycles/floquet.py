"""Floquet multipliers from the linearised flow over each interval.

The product of those matrices is ill-conditioned on a spiking orbit, so directions are split off
before it is formed. The flow direction goes first, at every mesh point. What it grows by over the
period is the trivial multiplier, whose distance from 1 shows the error. A huge real multiplier is
split off in the same way, so that its rounding does not hide the others.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.collocation import Collocation
from continuation.curves.cycles.gauss import NODE_COUNT, SLOPES, STAGES
from continuation.curves.lane_model import evaluate_lanes, every_lane
from continuation.engine.buffer import HEADROOM, ROUNDING
from continuation.engine.generic import generic
from continuation.engine.jit.kernels import kernel
from continuation.engine.jit.simd import LANES, lane_of, where
from continuation.engine.linalg.dense import EPSILON, bounded_product, clear, copy, dot, eliminate
from continuation.engine.linalg.spectrum import Eigensolver, find_eigenvalues, make_eigensolver
from continuation.model.field import VectorField

TINY = sys.float_info.min
MAX_LOG = 600.0  # multipliers are cut off at this power of e, short of overflow
# Beside a multiplier of this size, the others keep three quarters of their digits.
DOMINANT_LOG = -math.log(EPSILON) / 4
POWER_ITERATIONS = 12
DECAY_PER_INTERVAL = 8.0  # in e-foldings: collocation resolves no faster decay


class Floquet(NamedTuple):
    flows: Floats  # (intervals, states, states); deflation shrinks the part in use
    directions: Floats  # (intervals, states)
    products: Floats  # (2, states, states)
    links: Floats  # (2 states - 2, 3 states - 3), two links of a chain
    eigensolver: Eigensolver
    multipliers: Floats  # (states, 2): real and imaginary; the trivial, then by falling modulus


def make_floquet(field: VectorField, intervals: int) -> Floquet:
    states = len(field.states)
    flows, directions = np.empty((intervals, states, states)), np.empty((intervals, states))
    return Floquet(flows, directions, *field.kept(_make_workspace))


def _make_workspace(field: VectorField) -> tuple[Floats, Floats, Eigensolver, Floats]:
    states = len(field.states)
    return (
        np.empty((2, states, states)),
        np.empty((2 * states - 2, 3 * states - 3)),
        make_eigensolver(states),
        np.empty((states, 2)),
    )


@kernel
def find_multipliers(floquet: Floquet, system: Collocation, point: Floats) -> None:
    """Fill `multipliers`, after `condense` at `point` (unknowns,)."""
    states, multipliers = system.model.states, floquet.multipliers
    clear(multipliers)
    multipliers[0, 0] = _split_off_flow(floquet, system, point)
    if states == 2:
        multipliers[1, 0] = _liouville(system)
        return
    found = 1
    log_size = _multiply(floquet, states - found)
    while log_size > DOMINANT_LOG and found < states - 1:
        if not _follow_dominant_direction(floquet, states - found):
            break
        multipliers[found, 0] = _deflate(floquet, states - found)
        found += 1
        log_size = _multiply(floquet, states - found)
    _solve_product(floquet, found, _bounded_exp(log_size))


@kernel
def characteristic(floquet: Floquet, system: Collocation, point: Floats, target: float) -> float:
    """± the product of m - target over the nontrivial multipliers, after `condense` at `point`.

    It is the determinant of the chain flows[j] v[j] = v[j + 1], v[N] = target v[0]. By elimination
    it errs like the largest growth on the orbit, and by way of the multipliers like its square.
    """
    size, links, flows = system.model.states - 1, floquet.links, floquet.flows
    if size == 1:
        return _liouville(system) - target
    _split_off_flow(floquet, system, point)
    clear(links)
    for i in range(size):  # the columns are v[j], v[j + 1] and v[0]
        links[size + i, size + i] = -1.0
        copy(flows[0, i, :size], links[size + i, 2 * size :])
    determinant = 1.0
    for j in range(1, len(flows)):
        for i in range(size):
            for k in range(size):
                links[i, k], links[i, size + k] = links[size + i, size + k], 0.0
                links[i, 2 * size + k] = links[size + i, 2 * size + k]
                links[size + i, k], links[size + i, 2 * size + k] = flows[j, i, k], 0.0
                links[size + i, size + k] = -1.0 if i == k else 0.0
        determinant = bounded_product(determinant, eliminate(links, size, 2 * size))
    for i in range(size):
        for k in range(size):
            links[i, k] = links[size + i, 2 * size + k] + target * links[size + i, size + k]
    return determinant * eliminate(links, size, size)


@kernel
def _split_off_flow(floquet: Floquet, system: Collocation, point: Floats) -> float:
    """Load `flows`, and deflate the direction f from them. Returns the trivial multiplier.

    Where an interval is stiff, f magnifies the orbit's error, and the polynomial's slope is better.
    """
    states = system.model.states
    for first in range(0, len(floquet.flows), LANES):
        _find_velocities(system, point[first * NODE_COUNT * states :], floquet.directions[first:])
    for j in range(len(floquet.flows)):
        nodes = point[j * NODE_COUNT * states :]
        for i in range(states):
            motion = floquet.directions[j, i]
            if system.divergence[j] < -2.0 * DECAY_PER_INTERVAL:
                motion = 0.0
                for node in range(1, NODE_COUNT):
                    motion += SLOPES[0, node] * (nodes[node * states + i] - nodes[i])
            floquet.directions[j, i] = motion / system.sizes[i]
            for k in range(states):
                floquet.flows[j, i, k] = system.transfer[j, i, k]
    return _deflate(floquet, states)


@kernel
def _find_velocities(system: Collocation, nodes: Floats, velocities: Floats) -> None:
    """Start `velocities` (LANES or more, states) with f at the first mesh points among `nodes`.

    Where that is not finite, NaN reaches the trivial multiplier, and the row is not trusted.
    """
    model, states = system.group.model, system.model.states
    for i in range(states):
        for lane in range(LANES):
            model.points[i, lane] = nodes[lane * NODE_COUNT * states + i]
    flaws = where(evaluate_lanes(model, every_lane()), 0.0, math.nan)
    for i in range(states):
        for lane in range(LANES):
            velocities[lane, i] = model.values[i, lane] + lane_of(flaws, lane)


@kernel
def _liouville(system: Collocation) -> float:
    """The product of all multipliers, exp ∫ div f dt, which is exact however stiff the orbit."""
    total = 0.0
    for j in range(len(system.divergence)):
        total += system.divergence[j]
    return _bounded_exp(total)


@kernel
def _bounded_exp(exponent: float) -> float:
    """exp, of an exponent within ±MAX_LOG."""
    return math.exp(min(max(exponent, -MAX_LOG), MAX_LOG))


@kernel
def _deflate(floquet: Floquet, size: int) -> float:
    """Reflect each direction onto the last axis in use. Returns the growth along that axis."""
    flows, mirrors, last = floquet.flows, floquet.directions, size - 1
    for j in range(len(flows)):
        mirror = mirrors[j, :size]
        mirror[last] += math.copysign(math.sqrt(dot(mirror, mirror)), mirror[last])
        factor = math.sqrt(2.0 / dot(mirror, mirror))
        for i in range(size):
            mirror[i] *= factor
    sign, log_size = 1.0, 0.0
    for j in range(len(flows)):
        following = j + 1 if j + 1 < len(flows) else 0
        _reflect_rows(flows[j], mirrors[j], size)
        _reflect_rows(flows[j].T, mirrors[following], size)
        sign *= math.copysign(1.0, flows[j, last, last])
        log_size += math.log(abs(flows[j, last, last]) + TINY)
    return sign * _bounded_exp(log_size) if log_size == log_size else math.nan


@kernel
def _reflect_rows(matrix: Floats, mirror: Floats, size: int) -> None:
    """matrix (I - mirror mirror'), on the leading `size` of (states, states) and (states,)."""
    for i in range(size):
        along = 0.0
        for k in range(size):
            along += matrix[i, k] * mirror[k]
        for k in range(size):
            matrix[i, k] -= along * mirror[k]


@kernel
def _multiply(floquet: Floquet, size: int) -> float:
    """Leave the product of the flows, shrunk to size 1, in products[0]. Returns its log size."""
    product, next_product = floquet.products[0], floquet.products[1]
    clear(product)
    for i in range(size):
        product[i, i] = 1.0
    log_size = 0.0
    for j in range(len(floquet.flows)):
        largest = _apply_flow(floquet, floquet.flows[j], size)
        factor = 1.0 / largest
        for i in range(size):
            for k in range(size):
                product[i, k] = next_product[i, k] * factor
        log_size += math.log(largest)
    return log_size


@kernel
def _apply_flow(floquet: Floquet, flow: Floats, size: int) -> float:
    """products[1] = flow products[0], on the leading `size`. Returns its largest entry, or TINY."""
    product, next_product, largest = floquet.products[0], floquet.products[1], TINY
    for i in range(size):
        for k in range(size):
            total = 0.0
            for inner in range(size):
                total += flow[i, inner] * product[inner, k]
            next_product[i, k] = total
            largest = max(largest, abs(total))
    return largest


@kernel
def _follow_dominant_direction(floquet: Floquet, size: int) -> bool:
    """Fill `directions` by power iteration. False unless one real multiplier stands out.

    The product gives a start. Only going round the flows themselves is backward stable.
    """
    directions, image = floquet.directions, floquet.products[1, 0]
    for i in range(size):
        directions[0, i] = generic(i)
    for _ in range(POWER_ITERATIONS):
        _map_direction(floquet.products[0], directions[0], image, size)
        copy(image[:size], directions[0])
    for _ in range(STAGES):
        for j in range(len(directions) - 1):
            _map_direction(floquet.flows[j], directions[j], directions[j + 1], size)
        _map_direction(floquet.flows[-1], directions[-1], image, size)
        sign, gap = math.copysign(1.0, dot(directions[0, :size], image)), 0.0
        for i in range(size):
            gap += (image[i] - sign * directions[0, i]) ** 2
        if math.sqrt(gap) < HEADROOM * ROUNDING:
            return True
        copy(image[:size], directions[0])
    return False


@kernel
def _map_direction(matrix: Floats, direction: Floats, image: Floats, size: int) -> None:
    """image = matrix direction, normalised, on the leading `size` of (states, states)."""
    for i in range(size):
        image[i] = dot(matrix[i, :size], direction)
    factor = 1.0 / math.sqrt(dot(image[:size], image))
    for i in range(size):
        image[i] *= factor


@kernel
def _solve_product(floquet: Floquet, found: int, factor: float) -> None:
    """The remaining multipliers. The product is padded with zeros, which are left unpicked."""
    solver = floquet.eigensolver
    real, imaginary = solver.real, solver.imaginary
    for i in range(len(real)):
        copy(floquet.products[0, i], solver.matrix[i])
    find_eigenvalues(solver)
    for slot in range(found, len(real)):
        best = 0
        for i in range(len(real)):
            if real[i] ** 2 + imaginary[i] ** 2 > real[best] ** 2 + imaginary[best] ** 2:
                best = i
        floquet.multipliers[slot, 0] = factor * real[best]
        floquet.multipliers[slot, 1] = factor * imaginary[best]
        real[best] = imaginary[best] = 0.0
