"""Simulations at one value of the parameter: where they start, and what comes of them."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.mesh import MAX_INTERVALS, MIN_INTERVALS
from continuation.curves.equilibria.modes import unstable_direction
from continuation.engine.generic import GOLDEN, generic_vectors
from continuation.engine.jit.simd import LANES
from continuation.engine.segments import Solution
from continuation.exploration.curve_type import Seed
from continuation.exploration.cycles.branches import Cycles
from continuation.exploration.cycles.discrete import sampled_cycle
from continuation.exploration.equilibria.search import known_roots
from continuation.exploration.explorer import Explorer
from continuation.exploration.window import Window
from continuation.model.field import VectorField
from continuation.simulation.settling import Fate, settle

STEPS = 6000  # of a first look, which settles nine solutions in ten
SCATTERED = 3


def simulated(window: Window, start: Floats, sizes: Floats, looks: int) -> Fate:
    """While the solution is unsettled it gets more `looks`, each twice as long as the last."""
    earlier, follow = None, _settler(window.field)
    for look in range(looks):
        fate = follow(start, sizes, STEPS << look)
        window.budget.spend_on_simulation(fate.steps)
        if fate.kind != "unsettled" or window.budget.spent > 1.0:
            break
        if (
            earlier
            and not window.field.is_map
            and (rest := _spirals_into(window, earlier, fate, sizes)) is not None
        ):
            return Fate("rest", fate.steps, fate.state, rest, rest)
        start, earlier = fate.state, fate
    return fate


def _settler(field: VectorField) -> Callable[[Floats, Floats, int], Fate]:
    if field.is_map:
        from continuation.simulation.kinds.maps import settle_map

        return partial(settle_map, field)
    if field.circles:
        from continuation.simulation.kinds.circles import Embedding

        return Embedding(field).settle
    return partial(settle, field)


def _spirals_into(window: Window, earlier: Fate, later: Fate, sizes: Floats) -> Floats | None:
    """The stable focus that an oscillation shrinks onto, too slowly to be seen to arrive."""
    if not np.all((later.lowest >= earlier.lowest) & (later.highest <= earlier.highest)):
        return None
    if not np.all(later.highest - later.lowest <= GOLDEN * (earlier.highest - earlier.lowest)):
        return None
    middle = np.append(0.5 * (later.lowest + later.highest), later.state[-1])
    for root in window.roots(middle[None], sizes):
        is_inside = np.all((later.lowest <= root[:-1]) & (root[:-1] <= later.highest))
        if is_inside and unstable_direction(window.field, root, sizes) is None:
            return root[:-1]
    return None


def follow_cycle(explorer: Explorer, fate: Fate) -> bool:
    """Follow the branch through a simulated cycle. False if Newton's method does not find it."""
    parameters = fate.state[-1:]
    if explorer.window.field.is_map and fate.motion:
        from continuation.exploration.maps.branches import orbit_seed

        seed = orbit_seed(explorer.window, fate.motion.starts, parameters.item())
        return seed is not None and explorer.follow(seed)
    curve = Cycles(explorer.window, np.append(0.5 * (fate.lowest + fate.highest), parameters))

    def sampled(mesh: Floats | None) -> Solution:
        assert mesh is not None
        states_at = lambda fractions: fate.at(fractions * fate.period)  # noqa: E731
        return sampled_cycle(states_at, mesh, fate.period, parameters).holding(-1)

    # The integrator's steps show where the mesh must be fine, but have twice the degree.
    steps = len(fate.times) - 1
    intervals = min(max(LANES * (2 * steps // LANES), MIN_INTERVALS), MAX_INTERVALS)
    places = np.linspace(0, steps, intervals + 1)
    guess = sampled(np.interp(places, np.arange(steps + 1), fate.times / fate.period))
    cycle = curve.refined(sampled((curve.adapt(guess, 0) or guess).mesh)) or curve.refined(guess)
    return cycle is not None and explorer.follow(Seed(curve, cycle))


def other_starts(explorer: Explorer, value: float) -> Iterator[tuple[Floats, Floats]]:
    """z and its scale: beside each unstable equilibrium, then at each stable one after a kick."""
    window, hub, kicked = explorer.window, explorer.window.field.hubs[0], []
    for point in known_roots(explorer, np.array([value])):
        sizes = window.scales.at(point)
        direction = unstable_direction(window.field, point, sizes)
        if direction is not None:
            nudge = 0.5 * Cycles.default_accuracy.max_step * direction
            yield _inside(window, point + nudge), sizes
            kicked.append((_inside(window, point - nudge), sizes))
            continue
        for side in (1.0, -1.0):
            start = point.copy()
            start[hub] += side * GOLDEN * sizes[hub]
            kicked.append((_inside(window, start), sizes))
    yield from kicked
    if window.circles or window.field.is_map:  # their cycles need not surround an equilibrium
        yield from scattered_starts(window, value)


def scattered_starts(window: Window, value: float) -> Iterator[tuple[Floats, Floats]]:
    """z and its scale, ever farther from the model's own initial state."""
    sizes = window.scales.at_guess
    for number, direction in enumerate(generic_vectors(SCATTERED, window.size)):
        start = window.guess + (-2.0) ** number * sizes * direction / np.abs(direction[:-1]).max()
        start[-1] = value
        yield _inside(window, start), sizes


def _inside(window: Window, point: Floats) -> Floats:
    states = np.clip(point[: window.states], window.field.lower, window.field.upper)
    return np.append(states, point[window.states :])
