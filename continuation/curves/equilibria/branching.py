"""The type of a branch point, and the directions in which other branches leave it."""

from itertools import combinations

import numpy as np

from continuation.curves.model import curvature_at, jacobian_at
from continuation.model.field import VectorField
from continuation.results.arrays import Floats
from continuation.results.kinds import Kind

# In scaled variables, smaller numbers than these are taken for zero.
NULL_SINGULAR_VALUE = 1e-8
VERTICAL_SLOPE = 1e-6
DEGENERATE_CROSSING = 1e-8
DIRECTIONS_PER_PLANE = 12
LARGEST_KERNEL_EXPLORED = 4


def analyse_branch_point(
    field: VectorField, point: Floats, tangent: Floats, scale: Floats
) -> tuple[Kind, list[Floats]]:
    """The kind, and directions of unit scaled length that lead off the branch with `tangent`."""
    generic = scale * np.cos(1.0 + np.arange(len(scale)))
    jacobian = jacobian_at(field, point) * scale
    # A whole row of the Jacobian can vanish here, so second derivatives help to size the rows.
    sizes = (np.abs(jacobian) + np.abs(curvature_at(field, point, generic) * scale)).max(axis=1)
    sizes[~(sizes > 0)] = 1.0
    left, singular_values, right = np.linalg.svd(jacobian / sizes[:, None])
    corank = max(1, int(np.sum(singular_values < NULL_SINGULAR_VALUE)))
    null_space = right[-1 - corank :]
    own = null_space @ (tangent / scale)
    own /= np.linalg.norm(own)
    if corank == 1:
        adjoint = left[:, -1] / sizes
        bends = [adjoint @ curvature_at(field, point, v * scale) for v in null_space]
        roots = _branching_roots(np.array(bends) @ (null_space * scale).T)
        if roots:
            slopes = [abs(root @ null_space[:, -1]) for root in roots]
            other = min(roots, key=lambda root: abs(root @ own))
            kind = Kind.PITCHFORK if min(slopes) < VERTICAL_SLOPE else Kind.TRANSCRITICAL
            return kind, [other @ null_space * scale]
    across = np.linalg.svd(own[None])[2][1:] @ null_space
    return Kind.BRANCH_POINT, [v * scale for v in _fan(across[:LARGEST_KERNEL_EXPLORED])]


def _branching_roots(form: Floats) -> list[Floats]:
    """The two unit solutions of the algebraic branching equation v' form v = 0, if it has two."""
    (negative, positive), axes = np.linalg.eigh(form)
    if not min(-negative, positive) > DEGENERATE_CROSSING * max(-negative, positive):
        return []
    first, second = np.sqrt(np.array([positive, -negative]) / (positive - negative))
    return [axes @ (first, second), axes @ (first, -second)]


def _fan(basis: Floats) -> list[Floats]:
    """Directions spread over a kernel, for a point where the branching equation says nothing."""
    angles = np.pi * np.arange(DIRECTIONS_PER_PLANE) / DIRECTIONS_PER_PLANE
    planes = combinations(basis, 2)
    return [np.cos(a) * u + np.sin(a) * v for u, v in planes for a in angles] or list(basis)
