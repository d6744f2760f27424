"""What all types of curve whose points are cycles have in common."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from continuation.base.arrays import Bools, Complexes, Floats
from continuation.curves.cycles.curve import ACCURACY
from continuation.curves.cycles.extremes import orbit_summary
from continuation.curves.cycles.gauss import STAGES
from continuation.curves.cycles.mesh import (
    ERROR_TARGET,
    MAX_ERROR,
    MAX_INTERVALS,
    better_mesh,
)
from continuation.curves.cycles.orbit import OrbitSystem, make_orbit_system, orbit_sizes
from continuation.curves.cycles.sampling import even_samples
from continuation.engine.buffer import (
    CROSSING,
    LEADER,
    SAFETY,
    SLOPE,
    SPREAD,
    ZERO,
    Outcome,
    make_buffer,
)
from continuation.engine.corrector import MAX_ITERATIONS
from continuation.engine.crossings import locate_crossing
from continuation.engine.curve import Curve, Layout
from continuation.engine.driver import Problem
from continuation.engine.generic import GOLDEN
from continuation.engine.jit.simd import LANES
from continuation.engine.segments import COLUMNS, Crossing, Segment, Solution
from continuation.exploration.budget import interval_cost
from continuation.exploration.curve_type import CurveType, Leg, Place, Surroundings
from continuation.exploration.cycles.discrete import Cycle, sampled_cycle
from continuation.exploration.cycles.recording import amplitudes, cycle_branch
from continuation.exploration.cycles.rotations import describe_rotation, on_circles
from continuation.exploration.window import Window
from continuation.results.kinds import End
from continuation.results.records import Branch, Point
from continuation.results.trajectory import Orbit


class OrbitCurve(CurveType):
    """Its coordinates are z at the middle of each state's range, the half ranges, and log T.

    An angle that goes round has no range. See `describe_rotation` for what stands in.
    """

    default_accuracy = ACCURACY
    limit_ends: ClassVar[Mapping[str, End]] = {
        **CurveType.limit_ends,
        "amplitude": End.SPECIAL_POINT,
    }
    takes_turns = True
    name: ClassVar[str]
    linearizations: ClassVar[int] = 1  # in a Newton iteration
    resolves_flow: ClassVar[bool] = True

    def __init__(self, window: Window, start: Floats) -> None:
        super().__init__(window, start)
        self.min_amplitude = self.accuracy.clearance
        self._sharpener = None
        if window.field.is_forced and window.field.has_kinks:
            from continuation.exploration.cycles.jumps import Sharpener

            self._sharpener = Sharpener(window)

    @property
    @abstractmethod
    def layout(self) -> Layout: ...

    @abstractmethod
    def make_curve(self, scale: Floats, weights: Floats, orbit: OrbitSystem) -> Curve: ...

    def cycle(self, solution: Solution) -> Cycle:
        return Cycle(solution, self.window.states, self.window.circles)

    def sizes(self, cycle: Cycle) -> Floats:
        """The scale of z, for the largest value that each state takes."""
        return orbit_sizes(self.metric, cycle.nodes)

    def pose(self, solution: Solution) -> Problem:
        window, cycle = self.window, self.cycle(solution)
        setting = self.metric, self.sizes(cycle), self.min_amplitude
        shared = make_orbit_system(window.field, cycle.mesh, *setting, shift=cycle.shift)
        lower, upper = window.bounds_after(cycle.period_unknown + 1)
        return Problem(
            self.name,
            self.make_curve(*shared),
            self.layout,
            self.accuracy,
            lower,
            upper,
            len(cycle.mesh) * self.linearizations * interval_cost(window.field),
            window.counts,
            has_kinks=False,  # the curve is smooth, though its orbits may pass kinks
            mesh=cycle.mesh,
            mesh_error=MAX_ERROR,
            length_per_run=1.0,  # the scale is fixed within a run
            may_cross=lambda row: bool(np.any(np.abs(multipliers_of(row)[0, 1:] - 1) < GOLDEN)),
        )

    def record(self, segments: list[Segment], ends: tuple[End, End], special: Bools) -> Branch:
        window = self.window
        branch = cycle_branch(window, self.kind, segments, ends, special)
        if self._sharpener:
            branch = self._sharpener.mended(branch, segments)
        return on_circles(window, branch) if window.circles else branch

    def restore(self, row: Point, mesh: Floats | None = None) -> Solution:
        orbit = row.orbit()
        columns = [orbit.names.index(name) for name in self.window.field.states]
        return sampled_cycle(
            lambda fractions: orbit.at(fractions * orbit.period).values[:, columns],
            _mesh_of(orbit) if mesh is None else mesh,
            orbit.period,
            np.array([row[name] for name in self.window.bounds]),
        )

    def coordinates(self, points: Floats, mesh: Floats | None) -> Floats:
        assert mesh is not None
        free = len(self.window.bounds)
        samples = even_samples(points, mesh, self.window.states)
        low, high, means = orbit_summary(samples, mesh)
        scalars = points[:, -1 - free :]
        half = 0.5 * (high - low)
        middle = low + half
        if circles := self.window.circles:
            turns = circles.turns(samples[0, -1] - samples[0, 0])
            if self._sharpener:  # the tip of a pulse's corner is less exact than these
                middle, half = self._sharpener.moments(points, mesh)
                means = middle
            describe_rotation(circles, turns, means[:, circles.columns], middle, half)
        return np.concatenate([middle, scalars[:, 1:], half, scalars[:, :1]], axis=1)

    def scale(self, coordinates: Floats) -> Floats:
        states, size = self.window.states, self.window.size
        farthest = np.abs(coordinates[:size])
        farthest[:states] += coordinates[size : size + states]
        if circles := self.window.circles:
            farthest[circles.columns] = 0.5 * circles.periods
        sizes = self.metric.scale(farthest)
        return np.concatenate([sizes, sizes[:states], [1.0]])

    def place(self, centre: Floats, radius: Floats) -> Place:
        return Place(centre, radius, self.window.circles)

    def parameter_unknown(self, solution: Solution, name: str) -> int:
        return self.cycle(solution).period_unknown + 1 + self.window.field.free.index(name)

    def on_mesh(self, solution: Solution, mesh: Floats | None) -> Solution:
        return solution if mesh is None else self.cycle(solution).on_mesh(mesh)

    def aligned(self, solution: Solution, neighbour: Solution) -> Solution:
        return self.lifted(self.on_mesh(solution, neighbour.mesh), neighbour)

    def lifted(self, solution: Solution, neighbour: Solution) -> Solution:
        """Moved by whole turns to a neighbour on its mesh. It must be a copy."""
        if circles := self.window.circles:
            nodes = self.cycle(solution).nodes
            nodes += circles.whole((self.cycle(neighbour).nodes - nodes).mean(axis=0))
        return solution

    def adapt(self, solution: Solution, failures: int) -> Solution | None:
        """A new mesh. After a failure, a finer one is tried, and then a finer one still."""
        if failures > 2:
            return None
        cycle, target = self.cycle(solution), ERROR_TARGET / 2.0 ** ((STAGES + 1) * failures)
        field, sizes = self.window.field, self.sizes(cycle)
        return cycle.on_mesh(
            better_mesh(field, cycle.mesh, solution.point, sizes, target, self.resolves_flow)
        )

    def may_close(self, segments: list[Segment]) -> bool:
        """At a kink an orbit is of first order, so a new mesh may set a front back a little."""
        if not self.window.field.has_kinks:
            return True
        widths = np.append(1.0, self.window.widths)
        scalars = np.concatenate([each.points[:, -len(widths) :] for each in segments])
        return bool((np.ptp(scalars, axis=0) / widths).max() > SAFETY * self.accuracy.clearance)

    def corrected(self, guess: Solution) -> Segment | None:
        row = self.pose(guess).corrected(guess).segment
        return row if row.size else None

    def refined(self, guess: Solution) -> Solution | None:
        """The cycle near a guess, on a mesh that suits it, in the plane normal to its tangent."""
        for _ in range(STAGES):
            row = self.corrected(guess)
            better = row and self.adapt(row.solution()._replace(tangent=guess.tangent), 0)
            if not better:
                return None
            guess = better
        row = self.corrected(guess)
        return row.solution() if row else None

    def watch(self, segments: list[Segment], surroundings: Surroundings) -> Leg | None:
        cycle = self.cycle(segments[-1].solution(-1))
        if self.window.progress:
            values = zip(self.window.bounds, cycle.parameters.tolist(), strict=True)
            where = ", ".join(f"{name} = {value:.6g}" for name, value in values)
            self.window.report(f"{self.name}, {where}, period {cycle.period:.4g}")
        return None

    def end_of(self, outcome: Outcome, segments: list[Segment]) -> Leg:
        """Cycles that shrink into a degenerate point are lost in rounding before their limit."""
        leg, sizes = super().end_of(outcome, segments), amplitudes(segments)
        has_shrunk = sizes[-1] < min(math.sqrt(self.accuracy.clearance), sizes.max() / SAFETY)
        if leg.end is End.NO_CONVERGENCE and has_shrunk:
            return Leg(segments, End.SPECIAL_POINT, "amplitude")
        return leg

    def uncertainty(self, event: Segment) -> Floats:
        """How far the point's own system moves it on a mesh twice as fine."""
        solution, quality, crossing = event.solution(), event.quality[0], event.crossing
        centre = self.coordinates(event.points, event.mesh)[0]
        finer, spread = self.cycle(solution).bisected(), quality[SPREAD]
        if crossing:
            again = locate_crossing(self.pose(finer), finer.point, crossing.clearance)
            is_located = crossing.is_located and isinstance(again, Crossing)
            points = again.point[None] if again else None
            spread = 0.0 if is_located else crossing.clearance
        else:
            row = self.corrected(finer)
            points = row.points if row else None
            if row and event.marks[0] == ZERO:  # one Newton step along the curve
                shift = abs(row.monitors[0, int(quality[LEADER])] / quality[SLOPE])
                spread = np.fmin(shift, self.accuracy.max_step)
        if points is None:
            return np.full_like(centre, math.inf)
        moved = solution.moved(spread + self.accuracy.finest).point[None]
        along = self.coordinates(moved, event.mesh)[0] - centre
        across = self.coordinates(points, finer.mesh)[0] - centre
        return np.abs(along) + np.abs(across) + self.accuracy.finest * self.scale(centre)

    def locate(self, event: Segment) -> Floats:
        """A zero is solved for again on ever finer meshes, until it stays where it is.

        With order 8, bisecting leaves 1/256 of the error. A tenth of the change is allowed for.
        """
        radius, solution = None, event.solution()
        parameters = slice(self.window.states, self.window.size)
        centre = self.coordinates(event.points, event.mesh)[0]
        for _ in range(STAGES - 1 if event.marks[0] == ZERO else 0):
            finer = self._zero_near(self.cycle(solution).bisected(), event)
            if finer is None:
                break
            solution, before = finer, centre
            centre = self.coordinates(finer.point[None], finer.mesh)[0]
            event.points[0] = self.on_mesh(finer, event.mesh).point
            radius = np.abs(centre - before) / SAFETY + self.accuracy.finest * self.scale(centre)
            is_steady = np.all(radius[parameters] < self.accuracy.tolerance * self.window.widths)
            if is_steady or len(self.cycle(finer).mesh) > MAX_INTERVALS:
                break
        return self.uncertainty(event) if radius is None else radius

    def _zero_near(self, guess: Solution, event: Segment) -> Solution | None:
        """Of the event's test, by the secant method along the curve."""
        test, slope = int(event.quality[0, LEADER]), event.quality[0, SLOPE]
        problem, shift, value = self.pose(guess), 0.0, 0.0
        for _ in range(MAX_ITERATIONS // 2):
            row = problem.corrected(guess).segment
            if not row.size:
                return None
            slope = (row.monitors[0, test] - value) / shift if shift else slope
            value = row.monitors[0, test]
            shift = -value / slope if slope else math.inf
            if not abs(shift) < self.accuracy.clearance:
                return None
            guess = row.solution().moved(shift)
            if abs(shift) < self.accuracy.tolerance:
                return guess
        return None

    def singular_row(self, solution: Solution, multipliers: Complexes) -> Segment:
        """The row for a point in which a curve begins or ends, and that was not solved for."""
        buffer = make_buffer(0, len(solution.point), self.layout)
        columns = [np.zeros((1, *column.shape[1:]), column.dtype) for column in buffer[:COLUMNS]]
        row = Segment._make([*columns, self.layout, solution.mesh, None])
        row.points[0], row.tangents[0], row.marks[0] = solution.point, solution.tangent, CROSSING
        row.detail("multipliers")[0] = multipliers.view(float)
        return row

    def shrinks_to(self, last: Segment) -> Place:
        """The equilibrium that the last orbits close in on, to within their size."""
        z = self.cycle(last.solution(-1)).centre
        amplitude = max(math.sqrt(last.monitor("shrinking")[-1, 0]), self.accuracy.clearance)
        return Place(z, SAFETY * amplitude * self.metric.scale(z))


def _mesh_of(orbit: Orbit) -> Floats:
    """A forced orbit has had pieces cut. The shortest are merged, until the lanes are full."""
    mesh = orbit.t[::STAGES] / orbit.period
    while (len(mesh) - 1) % LANES:
        mesh = np.delete(mesh, 1 + np.argmin(mesh[2:] - mesh[:-2]))
    return mesh


def multipliers_of(rows: Segment) -> Complexes:
    return rows.detail("multipliers").copy().view(complex)
