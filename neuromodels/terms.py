"""The feedback of each gate on the voltage, w_x = ∂V'/∂x · x_inf′(V), and its two sums."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neuromodels.arrays import Floats, solve_each
from neuromodels.clamp import Clamped


@dataclass(frozen=True)
class Terms:
    """Arrays with one row per voltage."""

    gates: Floats
    """w_x, with a column for each fast state and then for each slow one."""
    fast: Floats
    """∂V'/∂V plus the fast terms: zero where the fast subsystem is singular."""
    balance: Floats
    """The sum of the slow terms."""


def terms_of(clamped: Clamped, fast_count: int) -> Terms:
    """The terms, when the first `fast_count` gates of the clamp are the fast ones.

    The slow gates stand still in the fast subsystem. So where a fast gate depends on a slow one,
    that path belongs to the slow gate's term, as it would if the fast gate were instantaneous.
    """
    jacobian = clamped.jacobian
    fast, slow = slice(1, 1 + fast_count), slice(1 + fast_count, None)
    with np.errstate(all="ignore"):
        among_fast = jacobian[:, fast, fast]
        fast_terms = -jacobian[:, 0, fast] * solve_each(among_fast, jacobian[:, fast, 0])
        through_fast = solve_each(among_fast.transpose(0, 2, 1), jacobian[:, 0, fast])
        gains = jacobian[:, 0, slow] - np.einsum(
            "vf,vfs->vs", through_fast, jacobian[:, fast, slow]
        )
        slow_terms = gains * clamped.slopes[:, fast_count:]
        return Terms(
            gates=np.hstack([fast_terms, slow_terms]),
            fast=jacobian[:, 0, 0] + fast_terms.sum(axis=1),
            balance=slow_terms.sum(axis=1),
        )


def describe(names: Sequence[str], terms: Floats) -> str:
    return ", ".join(f"{name} {term:+.3g}" for name, term in zip(names, terms, strict=True))
