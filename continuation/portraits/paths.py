"""Follows a planar flow until it leaves the view, comes to rest or closes on itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from continuation.base.arrays import Floats
from continuation.model.system import System
from continuation.results.trajectory import Trajectory
from continuation.simulation.control import ESCAPED, FAILED, RUNNING
from continuation.simulation.flow import flow_of_system
from continuation.simulation.integrator import Steps
from continuation.simulation.watch import Watch

MAX_STEPS = 5_000
MIN_SAMPLES = 8  # in a step
# As fractions of the view.
BEYOND = 1.0
AT_REST = 1e-5
SPACING = 4e-3
CLOSED = 1e-5
"""Of the loop's own size, so that a slow spiral is not taken for a cycle."""


@dataclass(frozen=True)
class Path:
    trajectory: Trajectory
    cycle: Trajectory | None
    escaped: bool


def follow(
    system: System, start: Floats, direction: int, view: Floats, equilibria: Sequence[Floats]
) -> Path:
    """Forwards in time if `direction` is 1, backwards if −1."""
    size = np.ptp(view, axis=0)
    places = np.reshape(equilibria, (-1, 1, 2))
    box = view[0] - BEYOND * size, view[1] + BEYOND * size
    watch = Watch(flow_of_system(system, direction), len(start), CLOSED)
    watch.start(start, size, box)
    integrator, end = watch.integrator, None
    while True:
        batch = watch.take(MAX_STEPS - integrator.count)
        resting = (abs(places - batch.starts) < AT_REST * size).all(axis=2).any(axis=0)
        if resting.any():
            end = batch.times[resting.argmax()]
            break
        if watch.peaks.lag or integrator.status != RUNNING or integrator.count >= MAX_STEPS:
            break
    steps, orbit = watch.steps(), None
    if not integrator.count:
        return Path(_in_time_order(system, np.zeros(1), start[None], direction), None, True)
    times = steps.times if end is None else steps.times[steps.times <= end]
    if end is None and watch.has_period():
        last, period = watch.period()
        orbit = _drawn(system, last, last.times_within(period), size, direction)
    return Path(
        _drawn(system, steps, times, size, direction),
        orbit,
        escaped=end is None and integrator.status in (ESCAPED, FAILED),
    )


def _drawn(system: System, steps: Steps, times: Floats, size: Floats, direction: int) -> Trajectory:
    """With samples between the `times`, close enough to be joined by straight lines."""
    lengths = abs(np.diff(steps.at(times), axis=0) / size).max(axis=1)
    counts = MIN_SAMPLES + (np.minimum(lengths, 1.0) / SPACING).astype(int)
    marks = np.append(0, np.cumsum(counts))
    samples = np.unique(np.interp(np.arange(marks[-1] + 1), marks, times))
    return _in_time_order(system, samples, steps.at(samples), direction)


def _in_time_order(system: System, times: Floats, states: Floats, direction: int) -> Trajectory:
    t = direction * times[::direction]
    return Trajectory(t - t[0], system.states, states[::direction], dict(system.units))
