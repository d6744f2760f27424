"""What a solution settles on: rest, a cycle, or neither."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from continuation.base.arrays import Floats
from continuation.curves.metric import DIVERGED
from continuation.engine.buffer import HEADROOM, SAFETY
from continuation.engine.jit.simd import LANES
from continuation.model.field import VectorField
from continuation.simulation.control import ESCAPED, FAILED, FINISHED, RUNNING
from continuation.simulation.flow import flow_of_field
from continuation.simulation.integrator import Steps
from continuation.simulation.peaks import MAX_PEAKS, VISIBLE
from continuation.simulation.recurrence import recurrence
from continuation.simulation.rest import CLOSENESS, STABLE, UNSTABLE
from continuation.simulation.watch import Watch

Kind = Literal["rest", "cycle", "diverges", "irregular", "bursting", "unsettled"]

NUDGE = 1e-3  # of the scale, off an unstable equilibrium
PATIENCE = 4 * MAX_PEAKS  # peaks, after which the longest cycle would have been seen to repeat


class Fate(NamedTuple):
    """The outcome of `settle`.

    Attributes:
        kind: "rest" at a stable equilibrium; "cycle"; "diverges", also into where the equations
            have no value; "irregular", recurrent but never returning; "bursting", in clusters that
            were not seen to repeat; or "unsettled", still drifting when the steps ran out.
        steps: those that were used.
        state: the last z, from which another call can go on.
        lowest, highest: of each state, after the transient. At rest, both are the equilibrium.
        motion: the steps after the transient, or over one period.
        period: the least period of a cycle.
        peaks: the number of maxima in it, of the state that enters most equations, among
            those that oscillate fastest.
    """

    kind: Kind
    steps: int
    state: Floats
    lowest: Floats
    highest: Floats
    motion: Steps | None = None
    period: float = np.nan
    peaks: int = 0

    @property
    def times(self) -> Floats:
        """Of a cycle: the integrator's steps, from 0 at such a maximum to `period`."""
        assert self.motion is not None
        return self.motion.times_within(self.period)

    def samples(self) -> Floats:
        """Of the states (samples, states), after the transient."""
        if self.motion is None:
            return self.lowest[None]
        return np.vstack([self.motion.sampled(LANES)[1], self.state[: len(self.lowest)]])

    def at(self, times: ArrayLike) -> Floats:
        """The states (len(times), states) of a cycle, at times from 0 to `period`."""
        if self.kind != "cycle" or self.motion is None:
            raise ValueError(f"Only a cycle has an orbit, and this fate is {self.kind!r}.")
        return self.motion.at(times)


def settle(
    field: VectorField, start: Floats, sizes: Floats, max_steps: int, max_step: float = np.inf
) -> Fate:
    """Follow the solution from z = `start` until its fate is clear. `sizes` is the scale of z.

    One that is stuck on an unstable equilibrium is nudged off it. No step is longer than
    `max_step`.
    """
    n, used, watch = len(field.states), 0, field.borrow(_make_watch)
    state, scale, last = start[:n], sizes[:n], start.astype(float)
    watch.model.inputs[field.free_slots] = start[n:]
    watch.integrator.limit_steps(max_step)
    far = DIVERGED * np.maximum(np.maximum(scale, abs(state)), 1.0)
    while True:
        watch.start(state, scale, (-far, far))
        kind, escape = _follow(watch, scale, max_steps - used)
        used, last[:n] = used + watch.integrator.count, watch.integrator.state
        if escape is None or used >= max_steps:
            return _fate(kind, used, last, watch)
        state = last[:n] + escape
        if ((state < field.lower) | (state > field.upper)).any():
            state = last[:n] - escape


def _make_watch(field: VectorField) -> Watch:
    return Watch(flow_of_field(field), len(field.states), CLOSENESS)


def _follow(watch: Watch, scale: Floats, max_steps: int) -> tuple[Kind, Floats | None]:
    """The kind of fate, and the way off an unstable equilibrium if the solution is on one."""
    integrator, patience = watch.integrator, PATIENCE
    while True:
        watch.take(max(max_steps - integrator.count, 0), patience)
        if integrator.status in (ESCAPED, FAILED):
            return "diverges", None
        if watch.has_period():
            return "cycle", None
        if watch.rests == STABLE:
            return "rest", None
        if watch.rests == UNSTABLE:
            # A cycle may pass close to a saddle, but it does not stay for a whole batch.
            distances = abs(watch.last_batch().starts - watch.rest.point) / watch.rest.sizes
            if integrator.status == FINISHED or (distances < VISIBLE).all():
                return "unsettled", _escape(watch)
        is_over = integrator.status != RUNNING or integrator.count >= max_steps
        if is_over or watch.peaks.count >= patience:
            patience *= 2
            kind = recurrence(watch.peaks, scale)
            if is_over and _stalls_far_out(watch, scale):
                return "diverges", None
            if is_over or kind != "unsettled":
                return kind, None


def _stalls_far_out(watch: Watch, scale: Floats) -> bool:
    """On its way to infinity, a solution may meet rates too vast for any step."""
    steps = watch.steps()
    late = steps.since(len(steps.polynomials) // 2)
    sizes = abs(late.starts) / scale
    is_leaving = (np.diff(sizes, axis=0) >= 0).all(axis=0) & (sizes > HEADROOM).all(axis=0)
    return bool(np.ptp(late.times) < steps.times[-1] / SAFETY and is_leaving.any())


def _fate(kind: Kind, used: int, last: Floats, watch: Watch) -> Fate:
    """It shares no array with the watch, which is only borrowed."""
    state = watch.integrator.state
    if kind == "rest":
        point = watch.rest.point.copy()
        return Fate(kind, used, last, point, point)
    if kind == "cycle":
        orbit, period = watch.period()
        lowest, highest = orbit.envelope(state)
        return Fate(kind, used, last, lowest, highest, orbit, period, watch.peaks.lag)
    steps = watch.steps()
    late = steps.since(max(0, len(steps.polynomials) - watch.integrator.count * 2 // 3))
    lowest, highest = late.envelope(state)
    return Fate(kind, used, last, lowest, highest, Steps(*map(np.copy, late)))


def _escape(watch: Watch) -> Floats:
    """A nudge along the most unstable eigenvector."""
    jacobian, scale = watch.integrator.model.linearized(watch.rest.point)[1], watch.rest.sizes
    jacobian[~np.isfinite(jacobian)] = 0.0
    values, vectors = np.linalg.eig(jacobian * scale / scale[:, None])
    vector = vectors[:, values.real.argmax()]
    return NUDGE * scale * (vector / vector[abs(vector).argmax()]).real
