"""Parameter intervals in which attractors coexist."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from continuation.curves.equilibria import curve as equilibria
from continuation.engine.buffer import HEADROOM, SAFETY
from continuation.results.kinds import End
from continuation.results.records import Branch, Point


def stable_ranges(
    branches: Iterable[Branch], points: Iterable[Point], name: str, width: float, count: int
) -> list[tuple[float, float]]:
    """The intervals of a parameter with at least `count` stable solutions."""
    limits = [point[name] for point in points if point.kind.has_infinite_period]
    found = [stretch for branch in branches for stretch in _stable_stretches(branch, name, limits)]
    edges = sorted({edge for stretch in found for edge in stretch})
    same = SAFETY * equilibria.ACCURACY.tolerance * width  # branches locate their meeting apart
    ranges: list[tuple[float, float]] = []
    for low, high in pairwise(edges):
        if sum(start <= low and high <= stop for start, stop in found) >= count:
            if ranges and low - ranges[-1][1] <= same:
                low = ranges.pop()[0]
            ranges.append((low, high))
    return [(low, high) for low, high in ranges if high - low > same]


def _stable_stretches(
    branch: Branch, name: str, limits: list[float]
) -> Iterator[tuple[float, float]]:
    """A stable stretch cannot fold, so it covers each value in its range once."""
    values = branch[name].copy()
    for row, end in zip((0, -1), branch.ends, strict=True):
        if end is End.INFINITE_PERIOD and limits:  # the last orbit stops just short of its limit
            nearest = limits[np.argmin(np.abs(np.subtract(limits, values[row])))]
            if abs(nearest - values[row]) < np.ptp(values) / HEADROOM:
                values[row] = nearest
    stable = np.concatenate([[False], branch.stable[:-1] | branch.stable[1:], [False]])
    # A stretch also ends in a row that is itself unstable, such as a fold between stable sheets.
    starts = np.flatnonzero(stable[1:] & ~(stable[:-1] & branch.stable))
    stops = np.flatnonzero(stable[:-1] & ~(stable[1:] & branch.stable))
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        stretch = values[start : stop + 1].tolist()
        yield min(stretch), max(stretch)
