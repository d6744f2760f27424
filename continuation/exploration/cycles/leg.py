"""One direction of a branch of cycles, followed to an end that has a reason."""

from typing import NamedTuple

import numpy as np

from continuation.curves.cycles.curve import SHRINKING
from continuation.engine.track import Outcome
from continuation.exploration.cycles.crossings import passage
from continuation.exploration.cycles.discrete import Cycle
from continuation.exploration.cycles.events import event_kinds, is_doubled
from continuation.exploration.cycles.infinite import limit_point
from continuation.exploration.cycles.stretches import CycleFamily, Stretch, follow_stretches
from continuation.exploration.ends import reason
from continuation.results.kinds import End, Kind
from continuation.results.records import Point

LONGEST_PERIOD = 1e8  # times the first
# A branch that fails when its parameter has all but arrived has still shown where it ends.
LENIENCY_AT_FAILURE = 10.0


class CycleLeg(NamedTuple):
    stretches: list[Stretch]
    end: End
    limit: Point | None = None
    """The homoclinic or SNIC point, at an end of infinite period."""
    shrank: bool = False


class _Watch:
    """Looks at each new stretch for an end that the follower cannot see."""

    def __init__(
        self, family: CycleFamily, start: Cycle, folds: list[Point], may_close: bool
    ) -> None:
        self.family, self.start, self.folds, self.may_close = family, start, folds, may_close
        self.end = End.BOUND
        self.limit: Point | None = None

    def should_stop(self, stretches: list[Stretch]) -> bool:
        self.end = End.SPECIAL_POINT
        if _cut_at_halving(stretches):
            return True
        self.end = End.CLOSED
        if self.may_close and cut_at_return(self.family, stretches, self.start):
            return True
        self.end = End.INFINITE_PERIOD
        self.limit = limit_point(self.family, stretches, self.folds)
        too_long = stretches[-1].cycle(-1).period > LONGEST_PERIOD * self.start.period
        return self.limit is not None or too_long


def follow_leg(
    family: CycleFamily, start: Cycle, step: float, folds: list[Point], may_close: bool
) -> CycleLeg:
    watch = _Watch(family, start, folds, may_close)
    stretches, outcome = follow_stretches(family, start, step, watch.should_stop)
    if outcome == Outcome.OK:
        return CycleLeg(stretches, watch.end, watch.limit)
    if not stretches:
        return CycleLeg([], End.BOUND if outcome == Outcome.BOUND else End.NO_CONVERGENCE)
    amplitude = np.sqrt(stretches[-1].path.tests[-1, SHRINKING])
    if outcome == Outcome.MARGIN and amplitude < 1.5 * family.smallest_amplitude:
        return CycleLeg(stretches, End.SPECIAL_POINT, shrank=True)
    end = cycle_reason(family, stretches[-1].cycle(-1), outcome)
    if end.failed and (limit := limit_point(family, stretches, folds, LENIENCY_AT_FAILURE)):
        return CycleLeg(stretches, End.INFINITE_PERIOD, limit)
    return CycleLeg(stretches, end)


def in_order(back: CycleLeg, forth: CycleLeg) -> list[Stretch]:
    """Two legs from one start as a single curve."""
    reversed_back = [stretch.rows(slice(None, None, -1)) for stretch in back.stretches[::-1]]
    return [stretch for stretch in reversed_back + forth.stretches if len(stretch.path.marks)]


def cycle_reason(family: CycleFamily, last: Cycle, outcome: Outcome) -> End:
    farthest = last.nodes[np.abs(last.nodes).argmax(axis=0), np.arange(last.states)]
    return reason(family.window, outcome, np.append(farthest, last.parameters), family.start_sizes)


def cut_at_return(family: CycleFamily, stretches: list[Stretch], start: Cycle) -> bool:
    """If the newest rows pass through the start, end the list with the start."""
    recent = [stretch.rows(slice(-1, None)) for stretch in stretches[-2:-1]] + stretches[-1:]
    if sum(len(stretch.path.marks) for stretch in stretches[:-1]) < 3:
        recent = [stretches[-1].rows(slice(3, None))]
    place = passage(family, recent, start) if len(recent[-1].path.marks) else None
    if place is None:
        return False
    last = stretches.pop()
    if place[0] == len(recent) - 1:
        skipped = len(last.path.marks) - len(recent[-1].path.marks)
        stretches.append(last.rows(slice(skipped + place[1] + 1)))
    stretches.append(stretches[0].rows(slice(1)))
    return True


def _cut_at_halving(stretches: list[Stretch]) -> bool:
    """A doubled branch that meets its parent would only retrace itself, half a period on."""
    last = stretches[-1]
    for row in np.flatnonzero(last.path.marks).tolist():
        if Kind.CYCLE_BRANCH_POINT in event_kinds(last, row) and is_doubled(last.cycle(row)):
            stretches[-1] = last.rows(slice(row + 1))
            last.path.crossed[row] = False  # it is the parent's period doubling
            return True
    return False
