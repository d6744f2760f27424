"""The fixed guesses from which the search for equilibria starts, and the method for each."""

import functools
import math
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Bools, Floats, Ints
from continuation.curves.equilibria.roots import DEFLATED, NEAREST, RELAX
from continuation.engine.buffer import HEADROOM, SAFETY
from continuation.engine.generic import GOLDEN
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.linalg.dense import copy
from continuation.model.field import VectorField

GUESSES_PER_SLICE = 8
SEARCH_OPERATIONS = 2e8  # for one Newton step from each guess; large systems get fewer guesses


class _Plan(NamedTuple):
    """Each array has a row for each guess, in the order in which they are tried."""

    methods: Ints
    slices: Ints
    multiples: Floats  # of the scale, mostly of the sign of the model's own guess
    fractions: Floats  # of a state's span, if it has two ends
    is_scattered: Bools  # the others start from the model's own guess


def scattered_guesses(
    field: VectorField, own: Floats, scale: Floats, parameters: Floats, known: Floats, trial: int
) -> tuple[Floats, Ints]:
    """Rows of z and their methods: those that are `known`, and then the guesses of one `trial`.

    `own` is the model's guess. `parameters` has a row of values for each slice, and the first two
    get thrice the guesses.
    """
    states = len(field.states)
    affordable = int(SEARCH_OPERATIONS / (states**3 + HEADROOM * len(field.rows)))
    plan = _plan(len(parameters), affordable, states, field.hubs[:3], trial)
    rows = len(known) + len(plan.methods)
    guesses, methods = np.empty((rows, len(own))), np.empty(rows, np.int64)
    scatter = compiled(_scatter, "the guesses", is_brief=True)
    scatter(plan, own, scale, field.spans, parameters, known, guesses, methods)
    return guesses, methods


@functools.lru_cache(maxsize=32)
def _plan(slices: int, affordable: int, states: int, hubs: tuple[int, ...], trial: int) -> _Plan:
    """Holding a state that many others obey, such as a voltage, puts them on their nullclines."""
    turns = np.concatenate([[0, 1, 0, 1], np.arange(slices)])
    count = min(GUESSES_PER_SLICE * len(turns), max(affordable, GUESSES_PER_SLICE))
    generator = np.random.default_rng(trial)
    uniform = generator.random((count, states))
    reach = SAFETY ** generator.choice([-1, 0, 0, 0, 0.5, 1, 2], (count, 1))
    signs = np.where(
        generator.random((count, 1)) < 0.5, 1.0, generator.choice([-1, 1], uniform.shape)
    )
    cycle = np.array([hubs[0], DEFLATED, hubs[0], NEAREST, DEFLATED, *hubs])
    methods, own = cycle[generator.permutation(count) % len(cycle)], min(len(turns), count // 4)
    methods[:own] = RELAX if trial == 0 else DEFLATED
    order = np.argsort(-methods, kind="stable")  # so deflation comes last, and knows most
    multiples = (uniform * reach * signs / GOLDEN)[order]
    return _Plan(methods[order], turns[order % len(turns)], multiples, uniform[order], order >= own)


@kernel
def _scatter(
    plan: _Plan,
    own: Floats,
    scale: Floats,
    spans: Floats,
    parameters: Floats,
    known: Floats,
    guesses: Floats,
    methods: Ints,
) -> None:
    states = spans.shape[1]
    for row in range(len(known)):
        copy(known[row], guesses[row])
        methods[row] = NEAREST
    for k in range(len(plan.methods)):
        guess, methods[len(known) + k] = guesses[len(known) + k], plan.methods[k]
        copy(parameters[plan.slices[k]], guess[states:])
        for i in range(states):
            low, width = spans[0, i], spans[1, i]
            if not plan.is_scattered[k]:
                guess[i] = own[i]
            elif width < math.inf:
                guess[i] = low + plan.fractions[k, i] * width
            else:
                guess[i] = plan.multiples[k, i] * (-scale[i] if own[i] < 0 else scale[i])
