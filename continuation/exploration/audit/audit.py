"""Simulates across the window. What settles on something new seeds a branch, and what does not
settle is named."""

import bisect
import math
from itertools import islice, pairwise

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.chords import Extent, has_chord_through
from continuation.curves.cycles.curve import ACCURACY
from continuation.engine.generic import GOLDEN, generic_fractions
from continuation.exploration.audit.coverage import (
    Interval,
    Sample,
    doubts,
    gaps_between,
    unresolved_ranges,
)
from continuation.exploration.audit.trials import follow_cycle, other_starts, simulated
from continuation.exploration.equilibria.search import add_root
from continuation.exploration.equilibria.starts import OFFSET
from continuation.exploration.explorer import Explorer
from continuation.exploration.ranges import stable_ranges
from continuation.results.records import Branch
from continuation.simulation.settling import Fate

SURVEYED = 12  # values across the whole window
FINEST = 1 / 200  # of the window: how closely doubtful stretches are sampled
MAX_PEAKS = 24  # of a cycle that is followed: ten spikes, and small oscillations between them


class Audit:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer, self._window = explorer, explorer.window
        ((self._name, self._bounds),) = explorer.window.bounds.items()
        self._width = float(explorer.window.widths[0])
        self._finest = ACCURACY.resolution * explorer.window.scales.at_guess
        self._samples: list[Sample] = []
        self._branches: list[Branch] = []
        self._known_gaps: list[Interval] = [self._bounds]  # between those branches
        self._tables: list[Floats] = []  # of those branches; see `_table`

    def survey(self, until: float, count: int = SURVEYED) -> None:
        """Look all over the window, between the special points of equilibria too."""
        (low, high), specials = self._bounds, self._explorer.specials
        edges = sorted(
            {low, high, *(s.point.values.item(-1) for s in specials if not s.point.cycle)}
        )
        widest = sorted(pairwise(edges), key=lambda ends: ends[0] - ends[1])[: count // 2]
        between = [left + (1.0 - GOLDEN) * (right - left) for left, right in widest]
        fractions = [*generic_fractions(count - 2).tolist(), OFFSET, 1 - OFFSET]
        for number, value in enumerate(between + [low + self._width * f for f in fractions]):
            if self._window.budget.spent < until:
                self._visit(value, others=3 if number < len(between) + count // 4 else 0)

    def refine(self, until: float) -> None:
        """Look most closely where no stable branch is known."""
        while self._window.budget.spent < until:
            gaps = self._gaps()
            unseen = self._unseen(gaps)
            claim, (low, high) = max(doubts(self._samples, gaps), default=(0.0, self._bounds))
            if claim < FINEST * self._width:
                if not unseen:
                    return
                low, high = unseen[0]
            self._visit(0.5 * (low + high), others=0)

    def conclude(self) -> None:
        """Leave no stretch of the window without an attractor or a word, whatever the budget."""
        gaps = self._gaps()
        for low, high in self._unseen(gaps):
            start = np.append(self._window.guess[:-1], 0.5 * (low + high))
            self._note(
                self._sample(simulated(self._window, start, self._window.scales.at_guess, 1))
            )
        ranges = unresolved_ranges(self._samples, gaps, self._bounds, self._window.names)
        self._explorer.unresolved = list(ranges)

    def _gaps(self) -> list[Interval]:
        self._update()
        return self._known_gaps

    def _update(self) -> None:
        branches = [piece.branch for piece in self._explorer.pieces]
        if branches != self._branches:
            points = [special.point for special in self._explorer.specials]
            stable = stable_ranges(branches, points, self._name, self._width, 1)
            self._known_gaps = gaps_between(stable, self._bounds, ACCURACY.resolution * self._width)
            self._branches, self._tables = branches, [*map(self._table, branches)]

    def _table(self, branch: Branch) -> Floats:
        """For each row: the states' minima and maxima, the log period or 0, and the parameter."""
        window = self._window
        columns = [window.names.index(name) for name in window.field.states]
        parts = [
            branch.details.get(key, branch.values)[:, columns] for key in ("minimum", "maximum")
        ]
        periods = np.log(branch.period) if branch.orbits else np.zeros(len(branch))
        return np.ascontiguousarray(np.column_stack([*parts, periods, branch.values[:, -1]]))

    def _unseen(self, gaps: list[Interval]) -> list[Interval]:
        """The gaps that no sample speaks for, the widest first."""
        words = [sample.value for sample in self._samples if sample.reason]
        unseen = [(low, high) for low, high in gaps if not any(low <= v <= high for v in words)]
        return sorted(unseen, key=lambda gap: gap[0] - gap[1])

    def _gap_at(self, value: float) -> float:
        """Its width as a fraction of the window; 0 where there is a stable branch."""
        return sum(high - low for low, high in self._gaps() if low <= value <= high) / self._width

    def _visit(self, value: float, others: int) -> None:
        """From the model's own initial state, and from so many other starts."""
        window = self._window
        window.report(f"simulating at {self._name} = {value:.6g}")
        start = window.guess.copy()
        start[-1] = value
        is_sliver = 0.0 < self._gap_at(value) < 2 * FINEST
        fate = simulated(window, start, window.scales.at_guess, looks=2 if is_sliver else 4)
        is_known = self._accounts_for(fate)
        if not is_known and fate.kind in ("diverges", "unsettled") and self._gap_at(value):
            others = max(others, 2)
        for start, sizes in islice(other_starts(self._explorer, value), others):
            other = simulated(window, start, sizes, looks=1)
            if other.kind == "unsettled" and is_known:  # the model is too slow for brief looks
                break
            if other.kind in ("diverges", "unsettled"):  # that may only be the start's doing
                continue
            if not self._accounts_for(other) and (is_known or fate.kind == "unsettled"):
                fate, is_known = other, False
        is_known = is_known and not self._gap_at(value)
        self._note(Sample(value) if is_known else self._sample(fate))

    def _accounts_for(self, fate: Fate) -> bool:
        """Whether the diagram has what a simulation settled on, once that has been followed."""
        if fate.kind not in ("rest", "cycle") or self._has(fate):
            return fate.kind in ("rest", "cycle")
        if fate.kind == "cycle":
            return fate.peaks <= MAX_PEAKS and follow_cycle(self._explorer, fate)
        rest = np.append(fate.lowest, fate.state[-1])
        roots = self._window.roots(rest[None], self._window.scales.at(rest))
        return any(add_root(self._explorer, root) for root in roots)

    def _has(self, fate: Fate) -> bool:
        """Whether a stable chord of a branch passes the extremes and the period of a fate."""
        self._update()
        is_cycle = fate.kind == "cycle"
        log_period = math.log(fate.period) if is_cycle else 0.0
        extent = Extent(fate.lowest, fate.highest, log_period, fate.state.item(-1))
        for branch, table in zip(self._branches, self._tables, strict=True):
            is_kin = bool(branch.orbits) == is_cycle
            if is_kin and has_chord_through(table, branch.stable, extent, self._finest):
                return True
        return False

    def _sample(self, fate: Fate) -> Sample:
        """For a fate that the diagram does not account for."""
        value, reason = fate.state[-1], fate.kind
        if reason in ("rest", "cycle"):
            outside = (fate.lowest < self._window.field.lower) | (
                fate.highest > self._window.field.upper
            )
            bursts = fate.peaks > 1 and not self._window.field.is_map
            reason = "diverges" if outside.any() else "bursting" if bursts else "unsettled"
        with np.errstate(all="ignore"):
            samples = fate.samples()
            table = self._window.table(np.column_stack([samples, np.full(len(samples), value)]))
        is_long = fate.kind in ("bursting", "diverges") or fate.peaks > MAX_PEAKS
        return Sample(float(value), reason, table.min(axis=0), table.max(axis=0), is_long)

    def _note(self, sample: Sample) -> None:
        bisect.insort(self._samples, sample, key=lambda each: each.value)
