"""The whole chart in two parameters."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from continuation.curves.equilibria.roots import NEAREST, find_roots
from continuation.exploration.charts.cycle_family import CONDITIONS
from continuation.exploration.charts.cycle_loci import CycleLoci
from continuation.exploration.charts.loci import Loci, seeds_at
from continuation.exploration.charts.slices import COARSE_LINES, Slice, explore_slices, make_slice
from continuation.exploration.cycles.branches import CycleBranches
from continuation.exploration.cycles.search import search_cycles
from continuation.exploration.findings import Findings
from continuation.exploration.starts import no_equilibrium
from continuation.exploration.window import Window
from continuation.results.kinds import Kind
from continuation.results.records import Point

BESIDE_ORIGIN = (0.011, 0.0013)  # as shares of the window
AROUND_ORIGIN = 0.037
SEARCHED_LINES = 2


def explore_chart(window: Window, cycles: bool, search: bool, doublings: int) -> Findings:
    slices = explore_slices(window, search)
    if not any(line.equilibria.branches for line in slices):
        raise no_equilibrium(window)
    loci = Loci(window)
    points = [point for line in slices for point in line.equilibria.points]
    # Branch points come first, for they also solve the equations of a fold.
    for point in sorted(points, key=lambda point: not Kind.BRANCH_POINT.includes(point.kind)):
        for seed in seeds_at(window, point):
            loci.add(seed)
    orbits = CycleLoci(window, loci.points)
    if cycles and window.states > 1:
        for number, line in enumerate(slices[: 2 * COARSE_LINES]):
            _add_cycles(orbits, line, search and number < SEARCHED_LINES, doublings)
        for point in loci.points:
            add_from_origin(orbits, point)
        # Curves of cycles crowd round the points of codimension two, often between the slices.
        for point in [point for point in loci.points if point.kind is not Kind.CUSP]:
            for line in _slices_beside(window, point, AROUND_ORIGIN):
                _add_cycles(orbits, line, search=False, doublings=doublings)
    return chart_findings(loci, orbits)


def _add_cycles(orbits: CycleLoci, line: Slice, search: bool, doublings: int) -> None:
    cycles = CycleBranches(line.equilibria, doublings)
    cycles.explore()
    if search:
        search_cycles(cycles)
    for point in cycles.points:
        if point.kind in CONDITIONS:
            orbits.add(point, line.held)


def add_from_origin(orbits: CycleLoci, origin: Point) -> None:
    """A Bautin point sends out a curve of cycle folds, and a BT point a homoclinic curve."""
    if origin.kind in (Kind.BAUTIN, Kind.BOGDANOV_TAKENS):
        for share in BESIDE_ORIGIN:
            for line in _slices_beside(orbits.window, origin, share):
                if origin in orbits.reached:
                    return
                _add_cycles(orbits, line, search=False, doublings=0)


def _slices_beside(window: Window, origin: Point, share: float) -> Iterator[Slice]:
    z = window.points(origin.values)
    for held, side in product((1, 0), (1, -1)):
        column = window.states + held
        low, high = window.lower[column], window.upper[column]
        value = float(z[column] + side * share * (high - low))
        if not low < value < high:
            continue
        line = make_slice(window, held, value)
        guesses = np.tile(np.delete(z, column), (3, 1))
        scale = line.equilibria.window.scale_at(guesses[0])
        guesses[:, -1] += np.array([0.0, 10.0, -10.0]) * share * scale[-1]
        roots, _ = find_roots(line.equilibria.window.field, guesses, np.full(3, NEAREST), scale)
        for root in roots:
            line.equilibria.add(root)
        yield line


def chart_findings(loci: Loci, orbits: CycleLoci) -> Findings:
    names = list(loci.window.bounds)
    unstarted = [(seed.kind, seed.z[-2:].tolist()) for seed in loci.unstarted]
    unstarted += [(point.kind, [point[name] for name in names]) for point in orbits.unstarted]
    omissions = [
        f"No {kind} curve could be started at {names[0]} = {first:.8g}, {names[1]} = {second:.8g}. "
        "The point may be degenerate: look at a diagram in one parameter through it."
        for kind, (first, second) in unstarted
    ]
    return Findings(loci.branches + orbits.branches, loci.points, omissions)
