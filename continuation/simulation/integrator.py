"""The integrator as Python drives it: a batch of steps at a time, each with its dense output."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from continuation.base.arrays import Floats
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.jit.simd import LANES, lane_vectors, load, spread
from continuation.engine.linalg.dense import greatest_lane
from continuation.engine.linalg.lanes import greater, lesser
from continuation.simulation import control
from continuation.simulation.control import MAX_GUARDED, RUNNING, Control, advance
from continuation.simulation.flow import BoundFlow
from continuation.simulation.radau import Stepper
from continuation.simulation.shifted import pattern_of
from continuation.simulation.tableau import STAGES

BLOWN_UP = 1e100
FINEST_RTOL, FINEST_ATOL = 1e-13, 1e-100  # finer tolerances would only chase rounding
BATCH_WORK = 100_000  # steps times non-zeros of the factors: some hundredths of a second
_EVEN_FRACTIONS = np.arange(LANES) / LANES


class Steps(NamedTuple):
    """A solution over m steps. Within one it is a polynomial in the fraction θ of the step."""

    times: Floats  # (m + 1,), never falling
    polynomials: Floats  # (m, states, STAGES + 1), by rising power

    @property
    def starts(self) -> Floats:
        """The state at the start of each step, (m, states)."""
        return self.polynomials[:, :, 0]

    def at(self, times: ArrayLike) -> Floats:
        """The states (len(times), states) at any times within the steps."""
        t = np.atleast_1d(np.asarray(times, dtype=float))
        rows = np.clip(np.searchsorted(self.times, t) - 1, 0, len(self.polynomials) - 1)
        lengths = self.times[rows + 1] - self.times[rows]
        fractions = (t - self.times[rows]) / np.where(lengths > 0, lengths, 1.0)
        powers = np.vander(fractions, STAGES + 1, increasing=True)
        return np.einsum("tik,tk->ti", self.polynomials[rows], powers)

    def sampled(self, count: int) -> tuple[Floats, Floats]:
        """Times and states at `count` even fractions of each step, from 0 and short of 1."""
        fractions, states = np.arange(count) / count, self.polynomials.shape[1]
        times = self.times[:-1, None] + np.diff(self.times)[:, None] * fractions
        powers = np.vander(fractions, STAGES + 1, increasing=True)
        values = powers @ self.polynomials.transpose(0, 2, 1)
        return times.ravel(), values.reshape(-1, states)

    def envelope(self, last: Floats) -> Floats:
        """The least and the greatest (2, states) of `sampled(LANES)` and a last state."""
        found = np.array([last, last])
        compiled(_widen, "the envelope", is_brief=True)(self.polynomials, found)
        return found

    def times_within(self, period: float) -> Floats:
        """Those from 0 to `period`, with both ends, and each only once."""
        return np.unique(self.times.clip(0.0, period))

    def since(self, row: int) -> "Steps":
        return Steps(self.times[row:], self.polynomials[row:])


@kernel
def _widen(polynomials: Floats, envelope: Floats) -> None:
    for i in range(polynomials.shape[1]):
        lowest, highest = spread(envelope[0, i]), spread(envelope[1, i])
        for row in range(len(polynomials)):
            values = spread(0.0)
            for countdown in range(STAGES + 1):
                values = values * load(_EVEN_FRACTIONS) + polynomials[row, i, STAGES - countdown]
            lowest, highest = lesser(lowest, values), greater(highest, values)
        envelope[0, i], envelope[1, i] = -greatest_lane(-lowest), greatest_lane(highest)


class Integrator:
    """From `state` at the time `start`, until `stop` or until a state leaves the `box`.

    `status` is one of those in `control`, and `count` is the number of steps so far.
    """

    def __init__(
        self,
        model: BoundFlow,
        state: Floats,
        start: float,
        stop: float,
        *,
        rtol: float,
        atol: ArrayLike,
        max_step: float = math.inf,
        box: tuple[ArrayLike, ArrayLike] = (-BLOWN_UP, BLOWN_UP),
    ) -> None:
        n, self.model = len(state), model
        pattern = pattern_of(model.flow, n)
        self.batch = max(1, BATCH_WORK // len(pattern.columns))
        self.state, self._memory = np.empty(n), np.empty(control.MEMORY)
        work = np.empty(n), *lane_vectors(n, n, n, len(pattern.columns))
        self._stepper = Stepper(max(float(rtol), FINEST_RTOL), np.empty(n), self.state, *work)
        self._control = Control(
            self._memory,
            float(stop),
            float(max_step),
            np.empty(n),
            np.empty(n),
            np.empty((n, n) if n <= MAX_GUARDED else (0, 0)),
            *np.empty((2, n)),
        )
        self.parts = self._control, self._stepper, model.flow, pattern
        """The first arguments of `advance`."""
        self.restart(state, start, atol, box)

    def restart(
        self, state: Floats, time: float, atol: ArrayLike, box: tuple[ArrayLike, ArrayLike]
    ) -> None:
        self.count, self.status = 0, RUNNING
        self.state[:], (self._control.lower[:], self._control.upper[:]) = state, box
        np.maximum(atol, FINEST_ATOL, out=self._stepper.atol)
        self._memory.fill(0.0)
        self._memory[control.TIME] = time

    def limit_steps(self, max_step: float) -> None:
        if max_step != self._control.max_step:
            self._control = self._control._replace(max_step=float(max_step))
            self.parts = self._control, *self.parts[1:]

    @property
    def time(self) -> float:
        return float(self._memory[control.TIME])

    @property
    def rejections(self) -> int:
        return int(self._memory[control.REJECTED])

    @property
    def tolerances(self) -> Floats:
        return self._stepper.atol + self._stepper.rtol * abs(self.state)

    def take(self, count: int) -> Steps:
        """Up to `count` more steps, and at most a `batch`, so that Ctrl-C is soon heard."""
        count = min(count, self.batch) if self.status == RUNNING else 0
        times, polynomials = np.empty(count + 1), np.empty((count, len(self.state), STAGES + 1))
        times[0] = self.time
        if count:
            count, self.status = compiled(advance, "the integrator")(
                *self.parts, times[1:], polynomials
            )
        self.count += count
        return Steps(times[: count + 1], polynomials[:count])
