"""All curves of bifurcations of cycles through given points, each once."""

from dataclasses import replace

import numpy as np

from continuation.curves.cycles.curve import TRUSTED_GAUGE
from continuation.curves.cycles.locus import SHRINKING
from continuation.engine.track import Outcome
from continuation.exploration.charts import homoclinic
from continuation.exploration.charts.cycle_family import LocusFamily, locus_family
from continuation.exploration.cycles.crossings import passage, stored_cycle
from continuation.exploration.cycles.discrete import Cycle
from continuation.exploration.cycles.infinite import (
    ARRIVED,
    NEAR_SADDLE,
    recent_drift,
    saddle_beside,
)
from continuation.exploration.cycles.leg import CycleLeg, cut_at_return, cycle_reason, in_order
from continuation.exploration.cycles.recording import cycle_branch
from continuation.exploration.cycles.seeds import special_row
from continuation.exploration.cycles.stretches import ACCURACY, Stretch, follow_stretches
from continuation.exploration.window import Window
from continuation.results.kinds import End, Kind
from continuation.results.records import Branch, Point

NEAR_ORIGIN = 0.02  # a curve that ends this near a Bautin or BT point, in scaled z, ends in it
_ORIGINS = {Kind.CYCLE_FOLD: Kind.BAUTIN, Kind.HOMOCLINIC: Kind.BOGDANOV_TAKENS}


class CycleLoci:
    """Collects `branches`. `reached` has those of the chart's `points` in which a curve ends."""

    def __init__(self, window: Window, points: list[Point]) -> None:
        self.window = window
        self.points = points
        self.branches: list[Branch] = []
        self.reached: list[Point] = []
        self.unstarted: list[Point] = []
        self._followed: list[tuple[LocusFamily, list[Stretch]]] = []

    def add(self, point: Point, held: int) -> None:
        """From a special point of a diagram in which parameter number `held` was fixed."""
        family = locus_family(self.window, point)
        guess = stored_cycle(family, point).along_parameter(held - 2)
        if self._is_known(point, guess):
            return
        if point.kind is Kind.HOMOCLINIC:
            saddle = self.window.coordinates(point)[: guess.states]
            guess = homoclinic.lengthened(family, guess, saddle)
        start = family.corrected(guess)
        forth = self._follow(family, start, 1.0) if start else None
        if start is None or forth is None or not forth.stretches:
            self.unstarted.append(point)
            return
        back = CycleLeg([], End.CLOSED)
        if forth.end is not End.CLOSED:
            back = self._follow(family, start, -1.0)
            back.stretches[:1] = [stretch.rows(slice(1, None)) for stretch in back.stretches[:1]]
        self._record(family, in_order(back, forth), (back.end, forth.end))

    def _is_known(self, point: Point, cycle: Cycle) -> bool:
        same_kind = [(f, s) for f, s in self._followed if f.kind is point.kind]
        if point.kind is not Kind.HOMOCLINIC:
            return any(passage(family, stretches, cycle) for family, stretches in same_kind)
        return any(
            homoclinic.lies_on(self.window, branch, point)
            for branch in self.branches
            if branch.kind is Kind.HOMOCLINIC
        )

    def _follow(self, family: LocusFamily, start: Cycle, direction: float) -> CycleLeg:
        end = End.SPECIAL_POINT

        def should_stop(stretches: list[Stretch]) -> bool:
            nonlocal end
            if family.kind is Kind.HOMOCLINIC and homoclinic.cut_at_lost_saddle(family, stretches):
                return True
            if direction > 0 and cut_at_return(family, stretches, start):
                end = End.CLOSED
            elif recent_drift(family, stretches) < ARRIVED:
                end = End.INFINITE_PERIOD
            return end is not End.SPECIAL_POINT

        step = 0.2 * direction * ACCURACY.longest_step
        stretches, outcome = follow_stretches(family, start, step, should_stop)
        if not stretches:
            return CycleLeg([], End.BOUND if outcome == Outcome.BOUND else End.NO_CONVERGENCE)
        if outcome != Outcome.OK:
            end = _reason(family, stretches[-1], outcome)
        if end.failed and _has_met_homoclinic(family, stretches):
            end = End.INFINITE_PERIOD
        if end is End.SPECIAL_POINT:
            stretches += self._origin_row(family, stretches[-1])
        return CycleLeg(stretches, end)

    def _origin_row(self, family: LocusFamily, last: Stretch) -> list[Stretch]:
        """The cycle of no size at the Bautin or BT point beside the end, if there is one."""
        cycle = last.cycle(-1)
        sizes = family.sizes(cycle)
        for point in self.points:
            z = self.window.points(point.values)
            spread = (np.ptp(cycle.nodes, axis=0) / sizes[: cycle.states]).max()
            is_near = max(spread, np.abs((z - cycle.centre) / sizes).max()) < NEAR_ORIGIN
            if point.kind is _ORIGINS.get(family.kind) and is_near:
                self.reached.append(point)
                still = cycle.point.copy()
                still[: cycle.scalar_start].reshape(-1, cycle.states)[:] = z[: cycle.states]
                still[-2:] = z[-2:]
                multipliers = last.path.details[-1, : 2 * cycle.states].view(complex)
                return [special_row(cycle._replace(point=still), multipliers, last.path)]
        return []

    def _record(self, family: LocusFamily, stretches: list[Stretch], ends: tuple[End, End]) -> None:
        branch = cycle_branch(self.window, stretches, ends, family.kind)
        if family.kind is Kind.HOMOCLINIC:
            errors = np.concatenate([stretch.path.details[:, -1] for stretch in stretches])
            notes = (*branch.notes, homoclinic.error_note(errors, family.period))
            branch = replace(branch, details={**branch.details, "error": errors}, notes=notes)
        self.branches.append(branch)
        self._followed.append((family, stretches))


def _has_met_homoclinic(family: LocusFamily, stretches: list[Stretch]) -> bool:
    """Multipliers fail on an orbit that all but touches a saddle, while its period still grows."""
    return (
        family.kind is not Kind.HOMOCLINIC
        and recent_drift(family, stretches) < np.inf
        and saddle_beside(family, stretches[-1].cycle(-1), NEAR_SADDLE) is not None
    )


def _reason(family: LocusFamily, last: Stretch, outcome: Outcome) -> End:
    """The margin also guards the amplitude, the multipliers' accuracy and a torus's angle."""
    cycle, path = last.cycle(-1), last.path
    if outcome != Outcome.MARGIN:
        return cycle_reason(family, cycle, outcome)
    if np.sqrt(path.tests[-1, SHRINKING]) < 1.5 * family.smallest_amplitude:
        return End.SPECIAL_POINT
    if family.kind is not Kind.HOMOCLINIC and abs(path.details[-1, 0] - 1) > 0.5 * TRUSTED_GAUGE:
        return cycle_reason(family, cycle, Outcome.NO_CONVERGENCE)
    field, slack = family.window.field, 1e-3 * family.sizes(cycle)[: cycle.states]
    inside = np.all((cycle.nodes > field.lower + slack) & (cycle.nodes < field.upper - slack))
    if family.kind is Kind.TORUS and inside:
        return End.SPECIAL_POINT  # a strong resonance
    return cycle_reason(family, cycle, outcome)
