"""Forced responses made accurate at the edges of their pulses.

Collocation is exact at the mesh points, but its polynomial is of first order in an interval with a
jump, and that is where a response peaks. Such intervals are integrated again, and cut up.
"""

from dataclasses import replace

import numpy as np

from continuation.base.arrays import Bools, Floats
from continuation.curves.cycles.criticality import evaluate_stages
from continuation.curves.cycles.extremes import MEAN, orbit_summary
from continuation.curves.cycles.gauss import EVEN_COEFFICIENTS, EVEN_NODES, NODE_COUNT, STAGES
from continuation.curves.cycles.mesh import ERROR_TARGET, MAX_ERROR
from continuation.curves.cycles.sampling import even_samples, even_times
from continuation.engine.jit.kernels import compiled
from continuation.engine.segments import Segment, Solution
from continuation.exploration.cycles.discrete import Cycle
from continuation.exploration.cycles.rotations import placed
from continuation.exploration.window import Window
from continuation.model.field import VectorField
from continuation.results.records import Branch
from continuation.results.trajectory import Orbit
from continuation.simulation.control import FINISHED
from continuation.simulation.flow import flow_of_field
from continuation.simulation.integrator import Integrator, Steps

MOST_CUTS = 12  # one within another
SHORTEST = 1e-6  # piece, of its interval
LEAST_STEPS, MOST_STEPS = 16, 2000  # in an interval
_BETWEEN = 0.5 * (EVEN_NODES[1:] + EVEN_NODES[:-1])
_INTERPOLATION = np.vander(_BETWEEN, NODE_COUNT, increasing=True) @ EVEN_COEFFICIENTS


class Sharpener:
    """It keeps its orbits, for a branch is measured and recorded again whenever it has grown."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._known: dict[int, Orbit] = {}

    def moments(self, points: Floats, mesh: Floats) -> tuple[Floats, Floats]:
        """The means and the deviations (rows, states) of rows of unknowns."""
        orbits = [self._orbit(point, mesh) for point in points]
        means = np.array([_summary(orbit, orbit.values)[MEAN] for orbit in orbits])
        pairs = zip(orbits, means, strict=True)
        squares = [_summary(each, np.square(each.values - mean))[MEAN] for each, mean in pairs]
        return means, np.sqrt(squares)

    def mended(self, branch: Branch, segments: list[Segment]) -> Branch:
        """The record of these segments."""
        window, free, orbits = self._window, len(self._window.bounds), []
        values, details = branch.values.copy(), dict(branch.details)
        lowest, highest = details["minimum"], details["maximum"]
        sharp = (self._orbit(point, each.mesh) for each in segments for point in each.points)
        for row, orbit in enumerate(sharp):
            assert window.circles
            states = placed(window.circles, orbit.values[None])[0]
            z = np.column_stack([states, np.tile(values[row, -free:], (len(states), 1))])
            samples = np.ascontiguousarray(window.named(z)[:, :-free])
            orbits.append(Orbit(orbit.t, branch.names[:-free], samples))
            lowest[row, :-free], highest[row, :-free], values[row, :-free] = _summary(
                orbit, samples
            )
        return replace(branch, values=values, details=details, orbits=tuple(orbits))

    def _orbit(self, point: Floats, mesh: Floats | None) -> Orbit:
        key = hash(point.tobytes())
        if key not in self._known:
            cycle = Cycle(Solution(point, point, mesh), self._window.states)
            self._known[key] = _integrated(self._window.field, cycle)
        return self._known[key]


def _summary(orbit: Orbit, samples: Floats) -> Floats:
    return orbit_summary(samples[None], orbit.t[::STAGES] / orbit.period)[:, 0]


def _integrated(field: VectorField, cycle: Cycle) -> Orbit:
    model, knots = flow_of_field(field), cycle.period * cycle.mesh
    model.flow.inputs[field.free_slots] = cycle.parameters
    (states,) = even_samples(cycle.solution.point[None], cycle.mesh, cycle.states)
    flips = np.asarray(_flips(field, states, cycle.parameters).reshape(-1, STAGES).any(axis=1))
    spans = np.ptp(states, axis=0) + ERROR_TARGET * np.abs(states).max(axis=0)
    times = list(even_times(knots)[:-1].reshape(len(flips), STAGES))
    rows = list(states[:-1].reshape(len(flips), STAGES, -1))
    for j in np.flatnonzero(flips).tolist():
        start, stop = knots[j : j + 2].tolist()
        atol, max_step = ERROR_TARGET**1.5 * spans, (stop - start) / LEAST_STEPS
        integrator = Integrator(
            model, rows[j][0], start, stop, rtol=0.0, atol=atol, max_step=max_step
        )
        steps = integrator.take(MOST_STEPS)
        if integrator.status == FINISHED:
            passed = _flips(field, np.vstack([steps.starts, integrator.state]), cycle.parameters)
            edges, margin = steps.times[1:][passed], SHORTEST * (stop - start)
            edges = edges[(np.diff(edges, prepend=start) > margin) & (edges < stop - margin)]
            times[j] = _piece_times(steps, np.array([start, *edges, stop]), spans)
            rows[j] = steps.at(times[j])
    return Orbit(np.concatenate([*times, knots[-1:]]), field.states, np.vstack([*rows, states[-1]]))


def _flips(field: VectorField, states: Floats, parameters: Floats) -> Bools:
    """Whether a kink of the equations lies between each row of states and the next."""
    inputs = np.tile(field.inputs, (len(states), 1, 1))
    inputs[..., : states.shape[1]], inputs[..., field.free_slots] = states[:, None], parameters
    outputs = np.empty((len(states), 1, 2 * field.switch_count))
    compiled(evaluate_stages, "the derivatives along a cycle")(field.switches, inputs, outputs)
    return np.asarray(np.diff(outputs[:, 0, : field.switch_count] < 0, axis=0).any(axis=1))


def _piece_times(steps: Steps, knots: Floats, spans: Floats) -> Floats:
    """The samples, but for the last, of pieces that are halved until they follow the `steps`."""
    for _ in range(MOST_CUTS):
        fractions = np.concatenate([EVEN_NODES, _BETWEEN])
        times = knots[:-1, None] + np.diff(knots)[:, None] * fractions
        exact = steps.at(times.ravel()).reshape(*times.shape, -1)
        misses = np.abs(_INTERPOLATION @ exact[:, :NODE_COUNT] - exact[:, NODE_COUNT:])
        is_rough = (misses > MAX_ERROR * spans).any(axis=(1, 2))
        if not is_rough.any():
            break
        knots = np.union1d(knots, 0.5 * (knots[:-1] + knots[1:])[is_rough])
    return even_times(knots)[:-1]
