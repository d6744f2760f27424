"""Branches of equilibria in one parameter, as a type of curve."""

import math
from collections.abc import Iterator
from itertools import compress
from typing import Any, Self

import numpy as np

from continuation.base.arrays import Bools, Floats
from continuation.base.limits import MOST_DENSE_STATES
from continuation.curves.equilibria.curve import (
    BARE_LAYOUT,
    equilibrium_layout,
    make_equilibrium_curve,
)
from continuation.curves.equilibria.roots import NEAREST, RELAX
from continuation.curves.model import jacobian_at, outputs_at, pattern_of
from continuation.curves.normal_forms.hopf import hopf_normal_form
from continuation.engine.buffer import CORNER, JUMP, ROUNDING, SAFETY
from continuation.engine.curve import Layout
from continuation.engine.driver import Problem
from continuation.engine.segments import Crossing, Segment, Solution, joined
from continuation.exploration.budget import newton_cost
from continuation.exploration.curve_type import CurveType, Label, Leg, Seed, Special, Surroundings
from continuation.exploration.equilibria.continua import continuum_through, undetermined_state
from continuation.exploration.equilibria.starts import OFFSET, roots_around
from continuation.exploration.window import Window
from continuation.results.kinds import End, Kind
from continuation.results.records import Branch, Point
from continuation.results.spectra import CELLS, JACOBIAN, as_multipliers


class Equilibria(CurveType):
    kind = Kind.EQUILIBRIUM
    must_be_regular = False
    """Whether to refuse a start with an eigenvalue beside the imaginary axis."""

    @classmethod
    def through(cls, window: Window, root: Floats, must_be_regular: bool = False) -> Seed:
        curve = cls(window, root)
        curve.must_be_regular = must_be_regular
        return Seed(curve, Solution(root, root).holding(-1))

    @classmethod
    def seeds(cls, window: Window, special: Special) -> Iterator[Seed]:
        """The other branches through a branch point."""
        if not Kind.BRANCH_POINT.includes(special.point.kind):
            return
        z, crossing = window.coordinates(special.point), special.crossing
        if special.event and crossing and len(crossing.tangents):
            yield from crossing_seeds(cls(window, z), special.event, crossing)
        else:
            kernel = crossing.kernel if crossing and len(crossing.kernel) else None
            yield from (cls.through(window, root) for root in roots_around(window, z, kernel))

    @property
    def layout(self) -> Layout:
        return equilibrium_layout(self.window.states)

    def pose(self, solution: Solution) -> Problem:
        window = self.window
        curve = make_equilibrium_curve(window.field, self.metric, solution.point)
        return Problem(
            "equilibria",
            curve,
            self.layout,
            self.accuracy,
            window.lower,
            window.upper,
            newton_cost(window.field),
            window.counts,
            window.field.has_kinks,
            length_per_run=self.length_per_run,
        )

    def is_isolated(self, first: Segment, surroundings: Surroundings) -> bool:
        """An equilibrium that is not has an eigenvalue of zero, and no branch."""
        sizes = list(map(abs, first.monitors[0, len(first.layout.limits) + 1 :].tolist()))
        if sizes and min(sizes) > self.accuracy.resolution * max(*sizes, 1.0):
            return True
        if self.must_be_regular:
            return False
        root = first.points[0]
        state = undetermined_state(self.window, root, self.metric.scale(root))
        if state is not None and (sentence := continuum_through(self.window, root, state)):
            surroundings.omit(sentence)
        return state is None

    def finish(self, leg: Leg, surroundings: Surroundings) -> Leg:
        """Say where the eigenvalues could not be had."""
        if self.window.states > MOST_DENSE_STATES and "growth" in self.layout.monitors:
            rows = joined(leg.segments)
            values = rows.points[np.isnan(rows.monitor("growth")[:, 0]), -1]
            if len(values):
                surroundings.omit(
                    f"The stability of equilibria is unknown for {self.window.field.free[0]} from "
                    f"{values.min():.6g} to {values.max():.6g}, for too many eigenvalues are near "
                    "the imaginary axis or beyond it. They are shown as not stable, and Hopf "
                    "points there are missing."
                )
        return leg

    def classify(self, event: Segment) -> Iterator[Label]:
        mark = event.marks.item(0)
        if mark == CORNER or (mark == JUMP and self.window.field.has_kinks):
            if event.changes("fold")[0]:
                yield Label(Kind.FOLD)
            return
        real, frequencies = critical_eigenvalues(event, "eigenvalues")
        yield from self.steady_labels(event, real)
        yield from self._hopf_labels(event.points[0], frequencies)

    def steady_labels(self, event: Segment, real: int) -> Iterator[Label]:
        """The folds and branch points, where so many `real` eigenvalues pass zero."""
        turns = event.changes("fold")[0]
        kind = self._kind_of_crossing(event.crossing) if event.crossing else None
        if kind or real > 1:
            yield Label(kind or Kind.BRANCH_POINT, family=Kind.BRANCH_POINT)
        if turns and (kind is Kind.TRANSCRITICAL or (not kind and real <= 1)):
            yield Label(Kind.FOLD)

    def _kind_of_crossing(self, crossing: Crossing) -> Kind:
        if not len(crossing.tangents):
            return Kind.BRANCH_POINT
        slope = np.abs(crossing.tangents[:, -1]).min() / self.window.widths[0]
        return Kind.PITCHFORK if slope < self.identity_radius else Kind.TRANSCRITICAL

    def _hopf_labels(self, z: Floats, frequencies: list[float]) -> Iterator[Label]:
        """One for each frequency. With a double pair there is no coefficient."""
        while frequencies:
            omega, lyapunov = frequencies[0], math.nan
            others = [other for other in frequencies if other > omega * (1 + self.identity_radius)]
            if len(others) == len(frequencies) - 1:
                lyapunov = hopf_normal_form(self.window.field, z, self.metric.scale(z), omega)[0]
            yield Label(Kind.HOPF, {"omega": omega, "lyapunov": lyapunov}, (Kind.HOPF, len(others)))
            frequencies = others

    def record(self, segments: list[Segment], ends: tuple[End, End], special: Bools) -> Branch:
        window, rows = self.window, joined(segments)
        values, details = window.table(rows.points), self._details(rows, special)
        return Branch(
            self.kind, window.names, values, window.fixed, details, ends, (), self.kink_notes(rows)
        )

    def _details(self, rows: Segment, special: Bools) -> dict[str, Any]:
        leading = rows.layout.monitors["growth"].start
        stable = rows.monitors[:, leading] < -rows.noise[:, leading]
        return {
            "stable": stable & ~(special | rows.crossed[:, leading]),
            "special": special,
            **self._spectra(rows),
        }

    def _spectra(self, rows: Segment) -> dict[str, Any]:
        """A large model's rows keep the Jacobian, from which records compute the eigenvalues."""
        field, states = self.window.field, self.window.states
        pattern = pattern_of(field)
        if pattern is None:
            return {"eigenvalues": rows.detail("eigenvalues").copy().view(complex)}
        values = np.array([pattern.values(outputs_at(field, z)[states:]) for z in rows.points])
        cells = pattern.order[pattern.rows] * states + pattern.order[pattern.columns]
        growth = rows.layout.monitors["growth"]
        is_unstable = (rows.monitors[:, growth] > rows.noise[:, growth]) & ~rows.crossed[:, growth]
        return {
            "unstable_count": np.where(
                np.isnan(rows.monitors[:, growth.start]), -1, is_unstable.sum(axis=1)
            ),
            JACOBIAN: values,
            CELLS: np.broadcast_to(cells.astype(np.int32), values.shape),
        }

    def seeds_beyond(self, leg: Leg, direction: float) -> Iterator[Seed]:
        """The branch that goes on after a jump of the equations."""
        if leg.end is End.DISCONTINUITY:
            guess = leg.segments[-1].solution(-1).moved(direction * OFFSET).point
            roots = self.window.roots(guess[None], self.metric.scale(guess), NEAREST, RELAX)
            yield from (self.through(self.window, z) for z in roots if self.window.contains(z))


class Zeros(Equilibria):
    """Where a system's right-hand sides vanish, with no stability and no special points."""

    @classmethod
    def of_branch(cls, window: Window, branch: Branch, row: int) -> Self | None:
        if branch.orbits or "eigenvalues" in branch.details:
            return None
        curve = cls(window, window.coordinates(branch.point(row)))
        curve.kind = branch.kind
        return curve

    @property
    def layout(self) -> Layout:
        return BARE_LAYOUT

    def classify(self, event: Segment) -> Iterator[Label]:
        return iter(())

    def _details(self, rows: Segment, special: Bools) -> dict[str, Any]:
        return {"stable": np.zeros_like(special), "special": special}


def crossing_seeds(curve: CurveType, event: Segment, crossing: Crossing) -> Iterator[Seed]:
    """Both ways along the curve that crosses the event's, for one of them may be out of bounds."""
    problem = curve.pose(event.solution())
    tangents = crossing.tangents / problem.norm(crossing.tangents)[:, None]
    other = tangents[np.argmin(np.abs(tangents @ (problem.curve.weights * event.tangents[0])))]
    angle = problem.norm(tangents[0] + np.outer((1, -1), tangents[1])).min()
    apart = min(SAFETY * curve.identity_radius / angle, curve.accuracy.turn)
    for tangent in (other, -other):
        guess = Solution(crossing.point, tangent, event.mesh)
        yield Seed(curve, guess, max(crossing.clearance, apart))


def cycle_crossing_seeds(curve: CurveType, event: Segment, crossing: Crossing) -> Iterator[Seed]:
    """`crossing_seeds` or, where the tangents are not decided, one along each null vector."""
    if len(crossing.tangents):
        yield from crossing_seeds(curve, event, crossing)
    else:
        for tangent in crossing.kernel:
            yield Seed(curve, Solution(crossing.point, tangent, event.mesh), crossing.clearance)


def critical_eigenvalues(event: Segment, detail: str) -> tuple[int, list[float]]:
    """Of those whose `growth` changes sign: how many are real, and the others' frequencies."""
    details, places = event.details[0].tolist(), event.layout.details
    # Rounding can split a double real eigenvalue into a pair.
    real_axis = SAFETY * ROUNDING * max(map(abs, details[places["eigenvalues"]]))
    crossing = sorted(compress(details[places[detail]][1::2], event.changes("growth")))
    frequencies = [imaginary for imaginary in crossing if imaginary > real_axis]
    return sum(abs(imaginary) <= real_axis for imaginary in crossing), frequencies


def equilibrium_point(window: Window, root: Floats, kind: Kind = Kind.EQUILIBRIUM) -> Point:
    jacobian = jacobian_at(window.field, root)[:, : window.states]
    eigenvalues = np.full(window.states, np.nan, complex)
    if np.isfinite(jacobian).all():
        eigenvalues = np.sort_complex(np.linalg.eigvals(jacobian))[::-1]
    stable = bool(np.all(eigenvalues.real < -ROUNDING * np.abs(eigenvalues.imag)))
    details = {"stable": stable, "eigenvalues": eigenvalues}
    if window.field.is_map:
        multipliers = as_multipliers(eigenvalues)
        details = {"stable": bool(abs(multipliers[0]) < 1 - ROUNDING), "multipliers": multipliers}
    return Point(kind, window.names, window.table(root[None])[0], window.fixed, details)
