"""An autonomous solution that is followed until it repeats or comes to rest."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from continuation.base.arrays import Floats, Ints
from continuation.engine.jit.kernels import compiled, kernel
from continuation.model.codegen.compiled_field import hubs_of
from continuation.simulation.control import RUNNING, Control, advance
from continuation.simulation.flow import BoundFlow, Flow
from continuation.simulation.integrator import Integrator, Steps
from continuation.simulation.peaks import (
    COUNT,
    FLAT,
    LAG,
    SECTION,
    VISIBLE,
    Peaks,
    Record,
    forget_peaks,
    scan,
)
from continuation.simulation.radau import Stepper
from continuation.simulation.rest import FOREVER, MOVING, Rest, find_rest, make_rest
from continuation.simulation.shifted import Pattern
from continuation.simulation.tableau import STAGES

ACCURACY = 1e-3  # the tolerance of a step, as a fraction of the closeness of a return
MIN_BATCH = 64  # steps between looks at the solution
BATCH_FRACTION = 8  # or this fraction of the steps so far
FIRST_ROOM = BATCH_FRACTION * MIN_BATCH
LIVELY = 0.25  # the section sweeps its range at least this often, beside the liveliest state
MAX_KEPT = 2**24  # numbers of dense output; older steps are forgotten
# Places in `_Lookout.counts`: the steps in all, those that are kept, the row in which the last
# batch begins, and the steps at the last review of the section.
_STEPS, _KEPT, _BATCH, _REVIEWED = range(4)


class _Lookout(NamedTuple):
    rest: Rest
    hubs: Ints  # (n,) the states, by how many equations they enter
    counts: Ints  # (4,)
    work: Floats  # (2, n)


class Watch:
    """Keeps the steps, and applies the return test to a state that swings: a hub, if one does.

    After `take`, `rests` is a verdict of `find_rest`, and `rest` has the equilibrium.
    """

    def __init__(self, model: BoundFlow, states: int, closeness: float) -> None:
        self.model, self._tolerance = model.flow, ACCURACY * closeness
        self.integrator = Integrator(
            model, np.zeros(states), 0.0, FOREVER, rtol=self._tolerance, atol=0.0
        )
        self.peaks, self.rest, self.rests = Peaks(states, closeness), make_rest(states), MOVING
        hubs, self._counts = (
            np.array(hubs_of(model.flow.columns, states), np.int64),
            np.zeros(4, np.int64),
        )
        self._lookout = _Lookout(self.rest, hubs, self._counts, np.empty((2, states)))
        self._times, self._polynomials = np.zeros(1), np.empty((0, states, STAGES + 1))

    def start(self, state: Floats, scale: Floats, box: tuple[ArrayLike, ArrayLike]) -> None:
        """A new solution, which ends if it leaves the box."""
        self.integrator.restart(state, 0.0, self._tolerance * FLAT * scale, box)
        self.peaks.record.scale[:] = scale
        self._counts[:] = 0, 0, 0, MIN_BATCH
        self.peaks.record.counts[COUNT] = 0
        if len(self._polynomials) != FIRST_ROOM:
            self._make_room(FIRST_ROOM, 0)
        self._times[0] = 0.0

    def take(self, count: int, patience: float = math.inf) -> Steps:
        """Up to `count` steps, until there is something to see or there are so many peaks."""
        integrator, room = self.integrator, len(self._polynomials)
        if self._counts[_KEPT] == room:
            is_full = self._polynomials.size > MAX_KEPT
            self._make_room(room if is_full else 2 * room, room // 2 if is_full else 0)
        first = self._counts.item(_KEPT)
        last = min(first + min(count, integrator.batch), len(self._polynomials))
        self.peaks.make_room(len(self._polynomials))
        integrator.status, self.rests = compiled(_watch, "the watch on a solution")(
            *integrator.parts,
            self.peaks.record,
            self._lookout,
            self._times,
            self._polynomials[:last],
            float(patience),
        )
        integrator.count = self._counts.item(_STEPS)
        return self._since(first)

    def steps(self) -> Steps:
        """All that are kept, until the next `start`."""
        return self._since(0)

    def last_batch(self) -> Steps:
        return self._since(self._counts.item(_BATCH))

    def has_period(self) -> bool:
        """Whether the peaks repeat, within the steps that are kept."""
        lag = self.peaks.lag
        return lag > 0 and self.peaks.times.item(-1 - lag) >= self._times.item(0)

    def period(self) -> tuple[Steps, float]:
        """The steps over the last period, timed from its start, and its length."""
        steps, times = self.steps(), self.peaks.times
        begin, end = times.item(-1 - self.peaks.lag), times.item(-1)
        first, last = steps.times.searchsorted((begin, end), side="right").tolist()
        times = steps.times[first - 1 : last + 1] - begin
        return Steps(times, steps.polynomials[first - 1 : last].copy()), end - begin

    def _since(self, row: int) -> Steps:
        kept = self._counts.item(_KEPT)
        return Steps(self._times[row : kept + 1], self._polynomials[row:kept])

    def _make_room(self, room: int, forgotten: int) -> None:
        times, polynomials = self._since(forgotten)
        self._times, self._polynomials = (
            np.empty(room + 1),
            np.empty((room, *polynomials.shape[1:])),
        )
        self._times[: len(times)], self._polynomials[: len(polynomials)] = times, polynomials
        self._counts[_KEPT] = len(polynomials)


@kernel
def _watch(
    control: Control,
    stepper: Stepper,
    flow: Flow,
    pattern: Pattern,
    record: Record,
    lookout: _Lookout,
    times: Floats,
    polynomials: Floats,
    patience: float,
) -> tuple[int, int]:
    """Add batches to the kept `Steps` while they have room. Returns the status, and the rest."""
    counts = lookout.counts
    if counts[_STEPS] == 0:
        forget_peaks(record, lookout.hubs[0])
    while True:
        first = counts[_BATCH] = counts[_KEPT]
        last = min(first + max(MIN_BATCH, counts[_STEPS] // BATCH_FRACTION), len(polynomials))
        ends = times[first + 1 : last + 1]
        taken, status = advance(control, stepper, flow, pattern, ends, polynomials[first:])
        counts[_STEPS], counts[_KEPT] = counts[_STEPS] + taken, first + taken
        kept = polynomials[: first + taken]
        scan(record, times[first:], kept[first:])
        if not record.counts[LAG] and counts[_STEPS] >= 2 * counts[_REVIEWED]:
            counts[_REVIEWED] = counts[_STEPS]
            section = _lively_hub(lookout, record.scale, kept[len(kept) // 2 :])
            if section != record.counts[SECTION]:
                forget_peaks(record, section)
                scan(record, times, kept)
        rests = find_rest(lookout.rest, flow, stepper.state, record.scale)
        is_over = status != RUNNING or len(kept) == len(polynomials)
        if is_over or rests != MOVING or record.counts[LAG] or record.counts[COUNT] >= patience:
            return status, rests


@kernel
def _lively_hub(lookout: _Lookout, scale: Floats, polynomials: Floats) -> int:
    """The first hub that is not at rest, or slow, beside other states over these steps."""
    ranges, sweeps, widest, most = lookout.work[0], lookout.work[1], 0.0, 0.0
    for i in range(len(scale)):
        low = high = polynomials[0, i, 0]
        travel = 0.0
        for row in range(1, len(polynomials)):
            value = polynomials[row, i, 0]
            low, high = min(low, value), max(high, value)
            travel += abs(value - polynomials[row - 1, i, 0])
        ranges[i], sweeps[i] = (high - low) / scale[i], travel / scale[i]
        widest = max(widest, ranges[i])
    for i in range(len(scale)):
        sweeps[i] /= max(ranges[i], FLAT * min(widest, 1.0), VISIBLE)
        most = max(most, sweeps[i])
    for hub in lookout.hubs:
        if sweeps[hub] >= LIVELY * most:
            return hub
    return lookout.hubs[0]
