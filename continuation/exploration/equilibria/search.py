"""Seeds the explorer with equilibria: the one nearest the guess, and then any others."""

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.chords import chord_points
from continuation.exploration.equilibria import starts
from continuation.exploration.equilibria.branches import Equilibria, Zeros
from continuation.exploration.equilibria.continua import continuum_through
from continuation.exploration.explorer import Explorer
from continuation.exploration.window import Window


def explore_equilibria(explorer: Explorer, search: bool) -> None:
    """The explorer's first type is the one that is followed."""
    if not _follow_from_edge(explorer) and (start := _start(explorer.window)) is not None:
        add_root(explorer, start)
    for trial in range(starts.SEARCH_TRIALS):
        count = len(explorer.pieces)
        if count and not search:
            break
        for root in _search(explorer, trial):
            add_root(explorer, root)
            if explorer.pieces and not search:
                break
        if len(explorer.pieces) == count and (count or explorer.omissions):
            break
    if not (explorer.pieces or explorer.omissions):  # Newton's method may be singular everywhere
        explorer.omit(continuum_through(explorer.window, explorer.window.guess, None))


def add_root(explorer: Explorer, root: Floats) -> bool:
    """Follow the branch through an equilibrium, and every branch of equilibria that it leads to.

    Returns whether the diagram now has it.
    """
    curve_type, window = explorer.types[0], explorer.window
    assert issubclass(curve_type, Equilibria)
    is_followed = window.contains(root) and explorer.follow(curve_type.through(window, root))
    explorer.run_first_type()
    return is_followed


def known_roots(explorer: Explorer, values: Floats) -> Floats:
    """Rough equilibria at these parameter values, from the chords of the branches so far."""
    found = [chord_points(trace.coordinates, values) for trace in explorer.traces(Equilibria)]
    return np.concatenate([np.empty((0, explorer.window.size)), *found])


def _follow_from_edge(explorer: Explorer) -> bool:
    """A window often begins at the given value. If that is a regular point, one run will do."""
    window, curve_type = explorer.window, explorer.types[0]
    if curve_type is not Equilibria or window.guess[-1] != window.lower[-1]:
        return False
    roots = window.roots(window.guess[None], window.scales.at_guess)
    if not (len(roots) and window.contains(roots[0])):
        return False
    seed = Equilibria.through(window, roots[0], must_be_regular=True)
    is_followed = explorer.follow(seed)
    explorer.run_first_type()
    return is_followed


def _start(window: Window) -> Floats | None:
    """The equilibrium nearest the guess, carried into the window if it lies outside."""
    ((name, (low, high)),) = window.bounds.items()
    value, offset = float(window.guess[-1]), starts.OFFSET * (high - low)
    if low <= value <= high:
        inside = [each for each in (value + offset, value - offset) if low < each < high]
        return starts.nearest_root(window, inside)
    edge = low + offset if value < low else high - offset
    beyond = value + (value - edge) + np.copysign(high - low, value - edge)
    approach = Explorer(window.with_bounds({name: (min(edge, beyond), max(edge, beyond))}), [Zeros])
    outside = starts.nearest_root(approach.window, [value + offset, value - offset])
    if outside is not None and approach.follow(Zeros.through(approach.window, outside)):
        for end in approach.registry.traces[0].coordinates[[-1, 0] if value < low else [0, -1]]:
            if end[-1] == edge:
                return end
    return starts.nearest_root(window, [edge])


def _search(explorer: Explorer, trial: int) -> Floats:
    window, traces = explorer.window, explorer.traces(Equilibria)
    values, scale = starts.slice_values(window), window.scales.at_guess
    if traces:
        sizes = np.sort(np.abs(traces[0].coordinates), axis=0)
        scale = traces[0].curve.scale(sizes[len(sizes) // 2])
    known = known_roots(explorer, values)
    return starts.search(window, values[:, None], known, scale, trial)
