"""Finding equilibria to start from: the one nearest the guess, and any others."""

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.errors import ModelError
from continuation.curves.equilibria.curve import ACCURACY
from continuation.curves.equilibria.guesses import GUESSES_PER_SLICE, scattered_guesses
from continuation.curves.equilibria.roots import DEFLATED, NEAREST, RELAX, find_roots
from continuation.curves.model import velocity_at
from continuation.engine.buffer import SAFETY
from continuation.engine.generic import GOLDEN
from continuation.exploration.window import Window

# As fractions of the window. A start is set off the given parameter value, which is so often a
# bifurcation itself, and off the edges.
OFFSET = ACCURACY.clearance / GOLDEN
EDGE_OFFSET = SAFETY * ACCURACY.resolution / GOLDEN
SLICES = 23
SEARCH_TRIALS = 3
_FRACTIONS = np.append([EDGE_OFFSET, 1 - EDGE_OFFSET], (np.arange(SLICES) + GOLDEN) / SLICES)


def nearest_root(window: Window, parameters: list[float]) -> Floats | None:
    """The equilibrium that the guess leads to, at one of these nearby parameter values."""
    states = window.guess[:-1].tolist()
    guesses = np.array([[*states, value] for value in parameters])
    scale = window.scales.at_guess
    for method in (NEAREST, RELAX):
        roots = window.roots(guesses, scale, method)
        if len(roots) == 1:
            return roots[0]
        if len(roots):
            return roots[np.argmin(np.abs((roots - window.guess) / scale)[:, :-1].max(axis=1))]
    return None


def roots_around(window: Window, centre: Floats, kernel: Floats | None) -> Floats:
    """Equilibria on both sides of a degenerate branch point, from guesses in its null space.

    Branches leave it at any rate, so the guesses lie at distances that span many decades.
    """
    scale, distance = window.scales.at(centre), ACCURACY.max_step / SAFETY
    kernel = np.diag(scale) if kernel is None else kernel
    count = GUESSES_PER_SLICE * min(len(kernel) ** 3, SLICES * GUESSES_PER_SLICE)
    generator = np.random.default_rng(0)
    directions = generator.normal(size=(count, len(kernel))) @ kernel
    directions /= np.abs(directions / scale)[:, :-1].max(axis=1, keepdims=True)
    guesses = centre + directions * distance ** generator.uniform(-1, 1, (count, 1))
    guesses[:, -1] = centre[-1] + distance * scale[-1] * (-1.0) ** np.arange(count)
    roots = window.roots(guesses, scale, NEAREST, DEFLATED)
    return roots[np.array([window.contains(root) for root in roots], bool)]


def slice_values(window: Window) -> Floats:
    """Parameter values at which to search: both edges, and then others between them.

    Any branch that the window cuts off crosses one.
    """
    return window.lower.item(-1) + _FRACTIONS * window.widths.item(-1)


def search(window: Window, parameters: Floats, known: Floats, scale: Floats, trial: int) -> Floats:
    """Equilibria that the rough rows of z in `known` do not lead to. See `scattered_guesses`."""
    guesses = scattered_guesses(window.field, window.guess, scale, parameters, known, trial)
    roots, sources = find_roots(window.field, *guesses, scale, window.counts)
    return roots[sources.searchsorted(len(known)) :]


def no_equilibrium(window: Window) -> ModelError:
    where = " and ".join(
        f"{k} from {low:g} to {high:g}" for k, (low, high) in window.bounds.items()
    )
    if window.field.is_forced:
        return ModelError(
            f"No response that is locked to the forcing was found for {where}. Look at the system "
            "with `simulate`, and give a better guess in `initial`."
        )
    velocity = velocity_at(window.field, window.guess)
    undefined = [window.field.states[i] for i in np.flatnonzero(~np.isfinite(velocity))]
    advice = (
        f"The equation of {undefined[0]} is not finite at the guess: check the parameters, or "
        "give `initial` values."
        if undefined
        else "Give a better guess in `initial`, or widen the window or the domain. A state that "
        "always drifts (a phase, a clock) or a quantity that is conserved leaves no isolated "
        "equilibrium: freeze that state."
    )
    if window.field.circles and not (undefined or window.options.cycles):
        advice = "An angle may keep turning: cycles=True, or --cycles, follows such rotations."
    return ModelError(f"No equilibrium was found for {where}. {advice}")
