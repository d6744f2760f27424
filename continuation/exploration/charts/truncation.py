"""The part of an endless orbit that is kept."""

import math

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.mesh import MAX_INTERVALS
from continuation.curves.cycles.sampling import node_times, states_at
from continuation.engine.jit.simd import LANES
from continuation.engine.segments import Solution
from continuation.exploration.cycles.discrete import Cycle


def between(orbit: Cycle, start: float, stop: float) -> Solution:
    """The orbit between these fractions of its duration, which may lie beyond 0 and 1."""
    knots = orbit.mesh[(start < orbit.mesh) & (orbit.mesh < stop)]
    before = np.linspace(start, knots[0], 1 + (LANES // 2 if start < 0.0 else 1))[:-1]
    after = np.linspace(knots[-1], stop, 1 + (LANES // 2 if stop > 1.0 else 1))[1:]
    knots = np.concatenate([before, knots, after])
    count = min(LANES * math.ceil((len(knots) - 1) / LANES), MAX_INTERVALS)
    knots = np.interp(np.linspace(0, len(knots) - 1, count + 1), np.arange(len(knots)), knots)
    return _sampled(orbit, (knots - start) / (stop - start), start, stop - start)


def like(orbit: Cycle, neighbour: Cycle, sizes: Floats) -> Solution:
    """On the neighbour's mesh and for its duration, with their excursions at the same time."""
    span = neighbour.period / orbit.period
    start = _middle_of_motion(orbit, sizes) - span * _middle_of_motion(neighbour, sizes)
    return _sampled(orbit, neighbour.mesh, start, span)


def _sampled(orbit: Cycle, mesh: Floats, start: float, span: float) -> Solution:
    """At the fractions start + span * mesh. Beyond its ends the orbit stays where it is.

    That is a mere guess, so the tangent is zero there, lest a correction slide along the curve.
    """
    vectors = np.array(orbit.solution[:2])
    times = start + span * node_times(mesh)
    nodes = states_at(vectors, orbit.states, orbit.mesh, np.clip(times, 0.0, 1.0))
    nodes[1, (times < 0.0) | (times > 1.0)] = 0.0
    point, tangent = np.hstack([nodes.reshape(2, -1), vectors[:, orbit.period_unknown :]])
    point[nodes[0].size] += math.log(span)
    return Solution(point, tangent, mesh)


def _middle_of_motion(orbit: Cycle, sizes: Floats) -> float:
    """The mean of the fraction of the duration, weighted by the squared speed."""
    times = node_times(orbit.mesh)
    moves = np.diff(orbit.nodes, axis=0) / sizes[: orbit.states]
    weights = np.square(moves).sum(axis=1) / np.diff(times) + np.finfo(float).tiny
    return float(np.average(0.5 * (times[1:] + times[:-1]), weights=weights))
