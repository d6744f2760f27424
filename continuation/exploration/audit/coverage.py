"""Which parts of the window the samples and the stable branches leave open."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats
from continuation.results.unresolved import Unresolved

Interval = tuple[float, float]


class Sample(NamedTuple):
    """The verdict of the simulations at one value of the parameter."""

    value: float
    reason: str | None = None
    """Why the diagram does not account for them; None if it does."""
    lowest: Floats | None = None
    highest: Floats | None = None
    is_long: bool = False
    """Whether they burst for too long to follow, as their neighbours then will."""


def gaps_between(stable: list[Interval], window: Interval, narrowest: float) -> list[Interval]:
    edges = [window[0], *chain(*stable), window[1]]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a > narrowest]


def doubts(samples: list[Sample], gaps: list[Interval]) -> Iterator[tuple[float, Interval]]:
    """The intervals that a further sample could clear up, each with its claim to one."""
    for low, high in gaps:
        inside = [each for each in samples if low <= each.value <= high]
        for left, right in pairwise([Sample(low), *inside, Sample(high)]):
            width = right.value - left.value
            yield width / (4 if left.is_long and right.is_long else 1), (left.value, right.value)
    for left, right in pairwise(samples):  # where what no branch accounts for sets in
        is_in_gap = any(low < right.value and left.value < high for low, high in gaps)
        if (left.reason is None) != (right.reason is None) and not is_in_gap:
            yield (right.value - left.value) / 4, (left.value, right.value)


def _without_flicker(samples: list[Sample]) -> list[Sample]:
    """Narrow windows of locking lie all through an irregular range. They get its name."""
    steady = list(samples)
    for k in range(1, len(samples) - 1):
        reason, own = steady[k - 1].reason, samples[k].reason
        if reason == samples[k + 1].reason and {reason, own}.isdisjoint((None, "diverges")):
            steady[k] = samples[k]._replace(reason=reason)
    return steady


def unresolved_ranges(
    samples: list[Sample], gaps: list[Interval], window: Interval, names: tuple[str, ...]
) -> Iterator[Unresolved]:
    """Neighbours with one reason make a range. It reaches to the edge of its gap, or else to the
    next sample that is accounted for, or half way to the next with another reason."""

    def gap_of(sample: Sample) -> Interval | None:
        return next((gap for gap in gaps if gap[0] <= sample.value <= gap[1]), None)

    def edge(sample: Sample, neighbour: Sample | None, side: int) -> float:
        gap = gap_of(sample)
        if neighbour and neighbour.reason and gap_of(neighbour) == gap:
            return 0.5 * (sample.value + neighbour.value)
        if gap:
            return gap[side]
        if neighbour and neighbour.reason and (its_gap := gap_of(neighbour)):
            return its_gap[1 - side]
        return neighbour.value if neighbour else window[side]

    samples = _without_flicker(samples)
    runs: list[tuple[float, float, list[Sample]]] = []
    for before, sample, after in zip([None, *samples], samples, [*samples[1:], None], strict=False):
        if sample.reason:
            low, high, group = edge(sample, before, 0), edge(sample, after, 1), [sample]
            if runs and runs[-1][1] >= low and runs[-1][2][0].reason == sample.reason:
                low, _, earlier = runs.pop()
                group = [*earlier, sample]
            runs.append((low, high, group))
    for low, high, group in runs:
        values, reasons, lowest, highest, _ = zip(*group, strict=True)
        envelope = np.array(lowest), np.array(highest)
        yield Unresolved(low, high, reasons[0], np.array(values), names, *envelope)
