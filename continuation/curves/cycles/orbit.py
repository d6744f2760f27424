"""What all curves of cycles share: the phase condition, the Newton system and the limits.

The phase is fixed by keeping the orbit's change normal to the last orbit's own motion. That, and
arclength, are measured at the mesh points alone.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.boundary import Periodic, linearize_ends
from continuation.curves.cycles.collocation import (
    Collocation,
    condense,
    make_collocation,
    make_workspace,
    scalar_start,
)
from continuation.curves.cycles.corners import Corners, cross_corners, make_corners
from continuation.curves.cycles.floquet import Floquet, make_floquet
from continuation.curves.cycles.gauss import NODE_COUNT, SLOPES, STAGES
from continuation.curves.cycles.mesh import MAX_ERROR, estimate_errors, fill_ranges
from continuation.curves.metric import DOMAIN, STATE_LIMITS, Metric, read_state_limits
from continuation.engine.curve import Readings
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.linalg.cyclic import CyclicSolver, make_cyclic_solver
from continuation.engine.linalg.dense import clear
from continuation.model.field import VectorField

PHASE, ARCLENGTH, SIDEWAYS = range(3)  # the borders
ORBIT_LIMITS = (*STATE_LIMITS, "amplitude")
AMPLITUDE = len(STATE_LIMITS)
LOG_PERIOD_LENGTH = 0.3  # the arclength of a period that grows by a factor of e


class OrbitSystem(NamedTuple):
    collocation: Collocation
    corners: Corners
    conditions: Any  # see `boundary`
    solver: CyclicSolver
    floquet: Floquet
    metric: Metric
    anchor: Floats  # (1,) the phase that an orbit must have
    lowest: Floats  # (states,) over the nodes
    highest: Floats  # (states,)
    ranges: Floats  # (states,)
    errors: Floats  # (intervals,)
    min_amplitude: float  # below this the orbit has shrunk into an equilibrium


def make_orbit_system(
    field: VectorField,
    mesh: Floats,
    metric: Metric,
    sizes: Floats,
    min_amplitude: float,
    conditions: Any = None,
    shift: Floats | None = None,
) -> tuple[Floats, Floats, OrbitSystem]:
    """The scale, the weights and the shared part of a curve, for an orbit whose z has `sizes`.

    `shift` (states,) has the whole turns that its angles make.
    """
    states, intervals = len(field.states), len(mesh) - 1
    shift = np.zeros(states) if shift is None else shift
    collocation = make_collocation(field, mesh, sizes, field.kept(make_workspace))
    orbit = OrbitSystem(
        collocation,
        make_corners(field, collocation, shift),
        Periodic(shift) if conditions is None else conditions,
        make_cyclic_solver(intervals, states, 1 + len(field.free)),
        make_floquet(field, intervals),
        metric,
        np.array([math.nan]),
        np.empty(states),
        np.empty(states),
        np.empty(states),
        np.empty(intervals),
        min_amplitude,
    )
    return *_orbit_metric(mesh, sizes, metric), orbit


def orbit_sizes(metric: Metric, nodes: Floats) -> Floats:
    """The scale of z, for the largest value that each state takes among `nodes` (count, states)."""
    sizes = metric.typical[: nodes.shape[1] + metric.parameters].copy()
    compiled(_add_magnitudes, "the orbit's metric", is_brief=True)(nodes, sizes)
    return sizes


@kernel
def _add_magnitudes(nodes: Floats, sizes: Floats) -> None:
    for i in range(nodes.shape[1]):
        largest = 0.0
        for k in range(len(nodes)):
            largest = abs(nodes[k, i]) if abs(nodes[k, i]) > largest else largest
        sizes[i] += largest


def _orbit_metric(mesh: Floats, sizes: Floats, metric: Metric) -> tuple[Floats, Floats]:
    """The metric of z, averaged over the orbit: half by time and half by mesh point, so that a
    brief spike still counts."""
    unknowns = (len(mesh) - 1) * NODE_COUNT * len(metric.lower) + 1 + metric.parameters
    scale, weights = np.empty(unknowns), np.empty(unknowns)
    fill = compiled(_fill_metric, "the orbit's metric", is_brief=True)
    fill(mesh, sizes, metric.weights(sizes), len(metric.lower), scale, weights)
    return scale, weights


@kernel
def _fill_metric(
    mesh: Floats, sizes: Floats, of_z: Floats, states: int, scale: Floats, weights: Floats
) -> None:
    """`scale` and `weights` (unknowns,) from those of z."""
    intervals, k = len(mesh) - 1, 0
    for j in range(intervals):
        fraction = 0.5 * (mesh[j + 1] - mesh[j] + 1 / intervals)
        for node in range(NODE_COUNT):
            for i in range(states):
                scale[k], weights[k] = sizes[i], 0.0 if node else fraction * of_z[i]
                k += 1
    scale[k], weights[k] = 1.0, LOG_PERIOD_LENGTH**2
    for i in range(states, len(sizes)):
        scale[k + 1 + i - states], weights[k + 1 + i - states] = sizes[i], of_z[i]


@kernel
def anchor_phase(orbit: OrbitSystem, point: Floats) -> None:
    """Make the phase condition (x - x0) . x0' = 0, where x0 is `point` (unknowns,)."""
    system, normal = orbit.collocation, orbit.solver.borders[PHASE]
    states = system.model.states
    squared = 0.0
    for j in range(len(system.widths)):
        for i in range(states):
            first, motion = j * NODE_COUNT * states + i, 0.0
            for node in range(1, NODE_COUNT):
                motion += SLOPES[0, node] * (point[first + node * states] - point[first])
            normal[j * states + i] = motion / system.sizes[i]
            squared += normal[j * states + i] ** 2
    factor = 1.0 / math.sqrt(squared)
    for k in range(len(system.widths) * states):
        normal[k] *= factor
    orbit.anchor[0] = _phase(orbit, point)


@kernel
def linearize_orbit(orbit: OrbitSystem, point: Floats) -> bool:
    """The collocation, phase and boundary conditions at `point` (unknowns,)."""
    if math.isnan(orbit.anchor[0]):  # there is no last orbit, so the guess sets the phase
        anchor_phase(orbit, point)
    orbit.solver.borders[PHASE, -1] = orbit.anchor[0] - _phase(orbit, point)
    system, ends = orbit.collocation, orbit.solver.ends
    if not condense_orbit(orbit, point):
        return False
    clear(ends)
    first, scalars = point[: len(ends)], point[scalar_start(system) :]
    linearize_ends(orbit.conditions, first, system.last, scalars, system.sizes, ends)
    return True


@kernel
def condense_orbit(orbit: OrbitSystem, point: Floats) -> bool:
    """Fill the transfers at `point` (unknowns,). False if f is not finite."""
    system = orbit.collocation
    return condense(system, point) and cross_corners(orbit.corners, system, point)


@kernel
def _phase(orbit: OrbitSystem, point: Floats) -> float:
    """x . x0', over the mesh points of `point` (unknowns,)."""
    system, normal = orbit.collocation, orbit.solver.borders[PHASE]
    states, phase = system.model.states, 0.0
    for i in range(states):
        total = 0.0
        for j in range(len(system.widths)):
            total += normal[j * states + i] * point[j * NODE_COUNT * states + i]
        phase += total / system.sizes[i]
    return phase


@kernel
def set_border(orbit: OrbitSystem, which: int, border: Floats, scale: Floats) -> None:
    """Hand the solver a `border` (unknowns,) that is zero at the Gauss points."""
    system, row = orbit.collocation, orbit.solver.borders[which]
    states, start = system.model.states, scalar_start(system)
    for j in range(len(system.widths)):
        for i in range(states):
            row[j * states + i] = border[j * NODE_COUNT * states + i] * system.sizes[i]
    for k in range(len(border) - start):
        row[len(system.widths) * states + k] = border[start + k] * scale[start + k]


@kernel
def read_orbit(orbit: OrbitSystem, point: Floats, readings: Readings) -> float:
    """Fill in the ORBIT_LIMITS and the first brake. Returns the largest scaled half range.

    An orbit that has shrunk through an equilibrium comes out half a period on, and would retrace
    its branch. Its amplitude counts as negative.
    """
    system, amplitude = orbit.collocation, 0.0
    states = system.model.states
    for i in range(states):
        low, high = math.inf, -math.inf
        for k in range(i, scalar_start(system), states):
            low, high = min(low, point[k]), max(high, point[k])
        orbit.lowest[i], orbit.highest[i] = low, high
        amplitude = max(amplitude, 0.5 * (high - low) / system.sizes[i])
    amplitude = math.copysign(amplitude, _alignment(orbit, point))
    read_state_limits(orbit.metric, orbit.lowest, orbit.highest, readings.limits)
    readings.limits[DOMAIN] += MAX_ERROR  # an orbit may hug the edge of the domain
    readings.limits[AMPLITUDE] = amplitude - orbit.min_amplitude
    readings.brakes[0] = amplitude * amplitude
    return amplitude


@kernel
def _alignment(orbit: OrbitSystem, point: Floats) -> float:
    """x' . x0', which is positive if `point` (unknowns,) moves as the last orbit did."""
    system, normal = orbit.collocation, orbit.solver.borders[PHASE]
    states, total = system.model.states, 0.0
    for j in range(len(system.widths)):
        for i in range(states):
            first = j * NODE_COUNT * states + i
            motion = point[first + STAGES * states] - point[first]
            total += normal[j * states + i] * motion / system.sizes[i]
    return total


@kernel
def needs_new_mesh(orbit: OrbitSystem, point: Floats) -> bool:
    """Whether the error of `point` (unknowns,) exceeds MAX_ERROR in any interval."""
    system = orbit.collocation
    states = system.model.states
    nodes = point[: scalar_start(system)].reshape((len(system.widths), NODE_COUNT, states))
    fill_ranges(nodes, system.sizes, orbit.ranges)
    estimate_errors(nodes, system.widths, orbit.ranges, orbit.errors)
    needed = False
    for j in range(len(nodes)):
        needed |= orbit.errors[j] > MAX_ERROR
    return needed
