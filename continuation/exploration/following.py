"""Follows one curve, of any type, towards its ends. It can stop on the way, and go on later."""

import math
from collections.abc import Sequence

import numpy as np

from continuation.base.threads import cached_property
from continuation.engine.buffer import SAFETY, Outcome
from continuation.engine.driver import Memory, Problem
from continuation.engine.passing import pass_singularity
from continuation.engine.segments import Segment, Solution, extended
from continuation.exploration.curve_type import CurveType, Leg, Surroundings
from continuation.exploration.registry import Trace
from continuation.results.kinds import End

MAX_LENGTH = 250.0  # a curve that goes on for longer winds for ever


class Front:
    """One direction of a curve. Until it `is_done`, its leg ends in `step_limit`."""

    def __init__(self, curve: CurveType, start: Solution, step: float) -> None:
        self.curve = curve
        self.leg = Leg([], End.STEP_LIMIT)
        self.is_done = False
        self.met: Front | None = None
        """The front, of this curve or of another piece of it, that this one has run into."""
        self.opposite: Front = self
        """The front that left the same start in the other direction."""
        self.spent = 0.0
        self._solution, self._step, self._failures = start, step, 0
        shortest = min(curve.accuracy.max_step, curve.default_accuracy.max_step)
        self._steps_left = max(curve.window.options.effort, 1.0) * MAX_LENGTH / shortest

    @cached_property
    def _problem(self) -> Problem:
        return self.curve.pose(self._solution)

    @cached_property
    def _memory(self) -> Memory:
        return self._problem.memory()

    @property
    def direction(self) -> float:
        return math.copysign(1.0, self._step)

    def start_opposite(self, first: Segment) -> None:
        """Begin where the other direction did, with the signs that it saw.

        So a test that is zero at the start changes sign there if it differs on the two sides.
        """
        self._solution, window = first.solution(), self.curve.window
        if first.mesh is None and window.leads_out(self._solution.point, -self._solution.tangent):
            self.leg.end, self.is_done = End.BOUND, True
            return
        signs = self._memory.signs
        rows = zip(first.monitors[:2].tolist(), first.noise[:2].tolist(), strict=True)
        for tests, noise in reversed([*rows]):
            for k in range(len(first.layout.limits), len(signs)):
                if abs(tests[k]) > noise[k]:
                    signs[k] = math.copysign(1.0, tests[k])

    def advance(self, surroundings: Surroundings, others: Sequence["Front"], until: float) -> None:
        """For one run, and then until that fraction of the budget is spent, or it meets another."""
        budget = self.curve.window.budget
        before = budget.spent
        self._run(surroundings, others)
        while not self.is_done and budget.spent < until:
            self._run(surroundings, others)
        self.spent += budget.spent - before

    def _run(self, surroundings: Surroundings, others: Sequence["Front"]) -> None:
        curve, segments = self.curve, self.leg.segments
        if self._solution.mesh is not self._problem.mesh:
            self._problem = curve.pose(self._solution)
        problem, known = self._problem, len(segments)
        run = problem.run(self._solution, self._step, self._memory)
        curve.window.budget.spend_on_run(len(problem.lower))
        is_first = not segments and self._step > 0
        if is_first and run.segment.size and not curve.is_isolated(run.segment, surroundings):
            run = run._replace(segment=run.segment.rows(0, 0))
        if not segments and not run.segment.size:
            self.leg.end = End.BOUND if run.outcome == Outcome.BOUND else End.NO_CONVERGENCE
            self.is_done = True
            return
        segments, outcome, step = extended(segments, run.segment), run.outcome, run.step
        if outcome == Outcome.BOUND and not (run.segment.size or self._is_on_bound()):
            outcome = Outcome.NO_CONVERGENCE  # the correction went astray
        is_stuck = outcome == Outcome.NO_CONVERGENCE and segments[-1].mesh is problem.mesh
        if is_stuck or outcome == Outcome.SINGULAR:
            segments, outcome, step = pass_singularity(problem, segments, run, self._memory)
        if outcome == Outcome.LIMIT and curve.outgrows(segments):
            outcome = Outcome.PAUSED
        self.leg.segments, self._steps_left = segments, self._steps_left - run.segment.size - 1
        # A curve that has come to an end cannot have gone round through its own start.
        fronts = [each for each in others if each.leg.segments or outcome == Outcome.PAUSED]
        if self.opposite in fronts and not curve.may_close(self.opposite.leg.segments + segments):
            fronts.remove(self.opposite)
        if fronts and self._meets(fronts, max(known - 2, 0)):
            return
        leg = curve.watch(segments, surroundings)
        if not leg and not self._prepare_next(outcome, step):
            leg = curve.end_of(outcome, segments)
        if leg:
            self.leg, self.is_done = curve.finish(leg, surroundings), True

    def _is_on_bound(self) -> bool:
        reach = np.outer((-1, 1), self.curve.identity_radius * self._problem.curve.scale)
        beside = self._solution.point + reach
        return bool(np.any(self._problem.clipped(beside) != beside))

    def _prepare_next(self, outcome: Outcome, step: float) -> bool:
        """False if the curve cannot go on."""
        if self._steps_left < 0 or outcome not in (Outcome.PAUSED, Outcome.NO_CONVERGENCE):
            return False
        self._failures = self._failures + 1 if outcome == Outcome.NO_CONVERGENCE else 0
        fresh_step = self.direction * self.curve.accuracy.max_step / SAFETY
        solution = self.curve.adapt(self.leg.segments[-1].solution(-1), self._failures)
        self._solution, self._step = (
            solution or self._solution,
            fresh_step if self._failures else step,
        )
        return solution is not None

    def _meets(self, others: Sequence["Front"], skipped: int) -> bool:
        """End the leg in another front's tip, if its segments from `skipped` on pass through it."""
        segments = self.leg.segments
        recent, meetings = Trace(self.curve, segments[skipped:]), []
        for other in others:
            tip = other.leg.segments[-1].row(-1) if other.leg.segments else segments[0].row(0)
            target = self.curve.coordinates(tip.points, tip.mesh)[0]
            if passage := recent.passage(target, leaving=other is self.opposite):
                meetings.append((passage, other, tip.unmarked()._replace(crossing=None)))
        if meetings:
            (index, row), other, tip = min(meetings, key=lambda meeting: meeting[0])
            index += skipped
            self.leg.segments = [*segments[:index], segments[index].rows(None, row + 1), tip]
            for front, partner in ((self, other), (other, self)):
                front.met, front.is_done, front.leg.end = partner, True, End.CLOSED
        return bool(meetings)
