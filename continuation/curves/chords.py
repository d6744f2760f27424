"""Where the chords between the rows of a branch pass given values of its parameter."""

from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Bools, Floats
from continuation.engine.buffer import HEADROOM
from continuation.engine.jit.kernels import compiled, kernel

BOW = 0.25  # of its rise, by which a curve may part from a chord


class Extent(NamedTuple):
    """Of a cycle, or of an equilibrium, whose `log_period` is 0."""

    lowest: Floats  # (states,)
    highest: Floats
    log_period: float
    parameter: float


def chord_points(points: Floats, values: Floats) -> Floats:
    """Rows of z, by value and then along the branch, whose `points` are (rows, z)."""
    points, room = np.ascontiguousarray(points), len(values)
    while True:
        found = np.empty((room, points.shape[1]))
        room = compiled(_find_passages, "the chords", is_brief=True)(points, values, found)
        if room <= len(found):
            return found[:room]


@kernel
def _find_passages(points: Floats, values: Floats, found: Floats) -> int:
    """Fill `found` as far as it has room. Returns how many there are."""
    count = 0
    for value in values:
        for row in range(len(points) - 1):
            start, end = points[row], points[row + 1]
            if (start[-1] < value) != (end[-1] < value):
                if count < len(found):
                    fraction = (value - start[-1]) / (end[-1] - start[-1])
                    for j in range(len(start)):
                        found[count, j] = start[j] + fraction * (end[j] - start[j])
                    found[count, -1] = value
                count += 1
    return count


def has_chord_through(table: Floats, stable: Bools, solution: Extent, finest: Floats) -> bool:
    """Whether a chord with a stable end passes the solution's parameter, and its other entries too.

    `table` (rows, 2 states + 2) has them in the same order. They may be off by the chord's bow, by
    a hundredth, and a state by the `finest` (states,) difference that counts.
    """
    run = compiled(_has_chord_through, "the chords", is_brief=True)
    return run(table, stable, solution, finest)


@kernel
def _has_chord_through(table: Floats, stable: Bools, solution: Extent, finest: Floats) -> bool:
    lowest, highest, states = solution.lowest, solution.highest, len(solution.lowest)
    for row in range(len(table) - 1):
        start, end = table[row], table[row + 1]
        passes = (start[-1] - solution.parameter) * (end[-1] - solution.parameter) <= 0.0
        passes &= stable[row] or stable[row + 1]
        passes &= _is_near(start[-2], end[-2], solution.log_period, 1.0 / HEADROOM)
        for i in range(states if passes else 0):
            slack = (highest[i] - lowest[i] + abs(highest[i]) / HEADROOM) / HEADROOM + finest[i]
            passes &= _is_near(start[i], end[i], lowest[i], slack)
            passes &= _is_near(start[states + i], end[states + i], highest[i], slack)
        if passes:
            return True
    return False


@kernel
def _is_near(start: float, end: float, wanted: float, slack: float) -> bool:
    return abs(0.5 * (start + end) - wanted) <= (0.5 + BOW) * abs(end - start) + slack
