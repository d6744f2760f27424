"""The arrays in which the follower works, its controls, and the codes that it returns."""

import functools
import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from continuation.base.arrays import Bools, Floats, Ints
from continuation.engine.curve import Layout
from continuation.engine.jit.kernels import kernel
from continuation.engine.linalg.dense import copy

# The first rows of a buffer are scratch space. The path starts in row FIRST.
TRIAL, LEFT, RIGHT, PROBE, EVENT, FIRST = range(6)

# What a row is. The monitors that changed sign there are in `Buffer.crossed`.
# ZERO      the solution of F = 0 and test = 0
# JUMP      tests changed sign within the finest bracket, but did not pass through zero
# CORNER    the last row before a kink
# CROSSING  a point where F' loses rank, which the driver puts in
REGULAR, ZERO, JUMP, CORNER, CROSSING = range(5)

# The columns of `Buffer.quality`.
# DETERMINANT  what `inspect` returned
# ERROR        Newton's last correction, scaled
# SPREAD       of a marked row: the arclength by which the zero may lie off it
# SLOPE        of a ZERO: d test / d arclength
# LEADER       of a ZERO: the monitor that was solved for
DETERMINANT, ERROR, SPREAD, SLOPE, LEADER, _QUALITIES = range(6)

# The entries of `Controls.counts`: those of `Work`, and then what the budget counts.
STEPS, NEWTON_ITERATIONS, FACTORIZATIONS, SIMULATED_STEPS, OPERATIONS = range(5)

HEADROOM = 100.0  # between the tolerance, what a located point aims at, and what rounding may leave
ROUNDING = 1e-13  # a computed number this far below those it came from may be zero
SAFETY = 10.0  # an estimate is trusted to within this factor


class Outcome(IntEnum):
    """How a correction, a step or a whole run turned out."""

    OK = 0
    PAUSED = 1
    BOUND = 2
    LIMIT = 3
    SINGULAR = 4  # F' may lose rank between the last row and TRIAL, or just beyond
    NO_CONVERGENCE = 5
    NOT_FINITE = 6
    DISCONTINUITY = 7


class Buffer(NamedTuple):
    """A row for each point. Tangents keep one orientation, whichever way the follower goes."""

    points: Floats  # (rows, unknowns)
    tangents: Floats  # (rows, unknowns), of unit arclength
    monitors: Floats  # (rows, limits + tests + brakes)
    noise: Floats  # the same shape
    details: Floats  # (rows, details)
    quality: Floats  # (rows, 5)
    marks: NDArray[np.int8]  # (rows,)
    crossed: Bools  # (rows, limits + tests)
    border: Floats  # (unknowns,) the normal of the planes in which Newton corrects
    correction: Floats  # (unknowns,)


class Accuracy(NamedTuple):
    """Lengths are in the scaled norm, in which the window is one unit wide."""

    max_step: float
    turn: float  # of the tangent in a step, in radians, that the step length aims at
    tolerance: float  # Newton's last correction is below this
    finest: float  # special points are located to this, and no step is shorter
    resolution: float  # places nearer than this are one; Newton may stall here
    clearance: float
    """At a distance d from a crossing, an error e in a point turns its tangent by e/d. That stays
    well below d for d > sqrt(SAFETY * tolerance), and no row is kept nearer."""


def make_accuracy(max_step: float, turn: float, tolerance: float) -> Accuracy:
    derived = tolerance / HEADROOM, tolerance * HEADROOM, math.sqrt(SAFETY * tolerance)
    return Accuracy(max_step, turn, tolerance, *derived)


class Controls(NamedTuple):
    """Where the follower may go, and what it remembers from one run to the next."""

    lower: Floats  # (unknowns,)
    upper: Floats  # (unknowns,)
    accuracy: Accuracy
    has_kinks: bool
    limit_count: int
    signs: Floats  # (limits + tests,) the last sign of each that was known
    regular_length: Floats  # (1,) for this much more arclength, F' is known to keep its rank
    counts: Ints  # (5,)


def make_buffer(rows: int, unknowns: int, layout: Layout) -> Buffer:
    rows += FIRST
    return Buffer(
        np.empty((rows, unknowns)),
        np.empty((rows, unknowns)),
        np.empty((rows, layout.monitor_count)),
        np.empty((rows, layout.monitor_count)),
        np.empty((rows, layout.detail_count)),
        np.empty((rows, _QUALITIES)),
        np.zeros(rows, np.int8),
        np.zeros((rows, len(layout.limits) + layout.test_count), np.bool_),
        np.empty(unknowns),
        np.empty(unknowns),
    )


def borrow_buffer(rows: int, unknowns: int, layout: Layout) -> Buffer:
    """One that was handed back, if there is any. Fresh pages cost more than steps."""
    try:
        buffer = _spare_buffers(rows, unknowns, layout).pop()
    except IndexError:
        return make_buffer(rows, unknowns, layout)
    buffer.marks.fill(REGULAR)
    buffer.crossed.fill(False)
    return buffer


def hand_back(buffer: Buffer, layout: Layout) -> None:
    rows, unknowns = buffer.points.shape
    _spare_buffers(rows - FIRST, unknowns, layout).append(buffer)


@functools.lru_cache(maxsize=8)
def _spare_buffers(rows: int, unknowns: int, layout: Layout) -> list[Buffer]:
    return []


@kernel
def copy_row(buffer: Buffer, source: int, target: int) -> None:
    """All of a row but its mark and what crossed there."""
    copy(buffer.points[source], buffer.points[target])
    copy(buffer.tangents[source], buffer.tangents[target])
    copy(buffer.monitors[source], buffer.monitors[target])
    copy(buffer.noise[source], buffer.noise[target])
    copy(buffer.details[source], buffer.details[target])
    copy(buffer.quality[source], buffer.quality[target])
