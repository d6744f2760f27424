"""Calls the compiled follower, and collects what it found."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats, Ints
from continuation.engine.buffer import (
    DETERMINANT,
    FIRST,
    NEWTON_ITERATIONS,
    OPERATIONS,
    SAFETY,
    TRIAL,
    Accuracy,
    Buffer,
    Controls,
    Outcome,
    borrow_buffer,
    hand_back,
)
from continuation.engine.curve import Curve, Jacobian, Layout, jacobian
from continuation.engine.follower import CORRECT, FOLLOW, INSPECT, LINEARIZE, perform
from continuation.engine.jit.kernels import compiled
from continuation.engine.segments import COLUMNS, Segment, Solution
from continuation.engine.stepping import MAX_MISS

# A run returns after this much arclength, and after about this many operations, so that a closed
# curve is noticed and Ctrl-C is heard in time.
LENGTH_PER_RUN = 20.0
OPERATIONS_PER_RUN = 1e8
CALL_OPERATIONS = 1e5  # what Python spends round one call
_OUTCOMES = tuple(Outcome)


class Run(NamedTuple):
    """One call of the follower. The segment is empty if the start could not be corrected."""

    segment: Segment
    outcome: Outcome
    step: float
    """With which to go on."""
    suspect: Floats | None = None
    """If the outcome is SINGULAR, where the determinant is expected to vanish."""
    has_flipped: bool = False
    """Whether the determinant was seen to change sign."""


class Memory(NamedTuple):
    """What the follower carries from one run along a curve to the next; see `Controls`."""

    signs: Floats
    regular_length: Floats


@dataclass(slots=True)
class Problem:
    """A curve, with all that the follower must be told about it."""

    name: str
    curve: Curve
    layout: Layout
    accuracy: Accuracy
    lower: Floats
    upper: Floats
    operations: float
    """Of one Newton iteration. A step takes about four."""
    counts: Ints = field(default_factory=lambda: np.zeros(OPERATIONS + 1, np.int64))
    has_kinks: bool = False
    mesh: Floats | None = None
    mesh_error: float = 0.0
    length_per_run: float = LENGTH_PER_RUN
    may_cross: Callable[[Segment], bool] = lambda row: True
    """False for a row that shows no crossing to be near, where one is costly to look for."""

    def memory(self) -> Memory:
        return Memory(np.zeros(len(self.layout.limits) + self.layout.test_count), np.zeros(1))

    def norm(self, vectors: Floats) -> Floats:
        """The arclength of a vector, or of each row."""
        return np.sqrt(np.square(vectors) @ self.curve.weights)

    def clipped(self, point: Floats) -> Floats:
        return np.minimum(np.maximum(point, self.lower), self.upper)

    def linearized(self, point: Floats) -> Jacobian | None:
        """None where the curve is not finite, or does not show its Jacobian."""
        run = self._perform(LINEARIZE, Solution(point, self.curve.scale), 0.0, 1, self.memory())
        return jacobian(self.curve) if run.outcome == Outcome.OK else None

    def inspected(self, solution: Solution) -> Segment:
        """The row for a point that Newton's method must not touch. Empty if it is not finite."""
        return self._perform(INSPECT, solution, 0.0, 1, self.memory()).segment

    def corrected(self, guess: Solution) -> Run:
        return self._perform(CORRECT, guess, 0.0, 1, self.memory())

    def run(self, start: Solution, step: float, memory: Memory) -> Run:
        """Correct `start` and go on from it, backwards if `step` is negative."""
        by_length = self.length_per_run / min(self.accuracy.max_step, self.accuracy.turn)
        rows = min(by_length, OPERATIONS_PER_RUN / (4 * self.operations))
        return self._perform(FOLLOW, start, step, max(int(rows), 4), memory)

    def run_to(
        self, start: Solution, step: float, unknown: int, value: float, memory: Memory
    ) -> Run:
        """Go on to where an unknown takes a value, with no crossing on the way."""
        lower, upper = self.lower.copy(), self.upper.copy()
        (upper if value > start.point[unknown] else lower)[unknown] = value
        memory.regular_length[0] = math.inf
        run = replace(self, lower=lower, upper=upper).run(start, step, memory)
        memory.regular_length[0] = 0.0
        return run

    def between(self, first: Solution, second: Solution, fraction: float) -> Solution:
        """Hermite's guess at this fraction of the way from one solution to the next."""
        chord = second.point - first.point
        length, weighted = self.norm(chord), chord * self.curve.weights
        start, end = (
            tangent * math.copysign(length / self.norm(tangent), tangent @ weighted) - chord
            for tangent in (first.tangent, second.tangent)
        )
        bow = (1.0 - fraction) * ((1.0 - fraction) * start - fraction * end)
        return Solution(first.point + fraction * (chord + bow), chord, self.mesh)

    def step_off(self, origin: Solution, distance: float) -> tuple[Segment, float] | None:
        """A regular point along the tangent of a singular one, and how far off it is.

        Too near, rounding defeats Newton's method. Too far, the tangent is no guide.
        """
        for power in (0, 1, -1, 2, -2, -3, -4):
            length = distance * math.sqrt(SAFETY) ** power
            guess = origin.moved(length)
            row = self.corrected(guess).segment
            if row.size and self.norm(row.points[0] - guess.point) < MAX_MISS * length:
                return row, length
        return None

    def _perform(self, task: int, start: Solution, step: float, rows: int, memory: Memory) -> Run:
        buffer = borrow_buffer(rows, len(start.point), self.layout)
        buffer.points[FIRST], buffer.tangents[FIRST] = start.point, start.tangent
        limits = len(self.layout.limits)
        controls = Controls(
            self.lower, self.upper, self.accuracy, self.has_kinks, limits, *memory, self.counts
        )
        curve_type: type = type(self.curve)
        follower = compiled(perform, f"the follower for {self.name}", curve_type)
        before = self.counts.item(NEWTON_ITERATIONS)
        outcome, filled, step = follower(self.curve, buffer, controls, task, step)
        iterations = 1 + self.counts.item(NEWTON_ITERATIONS) - before
        self.counts[OPERATIONS] += int(CALL_OPERATIONS + iterations * self.operations)
        columns = [column[FIRST : FIRST + filled].copy() for column in buffer[:COLUMNS]]
        segment = Segment._make([*columns, self.layout, self.mesh, None])
        zero = _zero_of_determinant(segment, buffer) if outcome == Outcome.SINGULAR else ()
        hand_back(buffer, self.layout)
        return Run(segment, _OUTCOMES[outcome], step, *zero)


def _zero_of_determinant(segment: Segment, buffer: Buffer) -> tuple[Floats, bool]:
    ratio = buffer.quality[TRIAL, DETERMINANT] / segment.quality[-1, DETERMINANT]
    last = segment.points[-1]
    return last + (buffer.points[TRIAL] - last) / (1.0 - ratio), bool(ratio < 0)
