"""Pseudo-arclength continuation as one writes it in an afternoon, with NumPy and SciPy."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from benchmarks.checks import Answer, Found, WrongAnswer

Function = Callable[[np.ndarray], np.ndarray]
DIFFERENCE = 1e-5
TOLERANCE = 1e-7
MOST_ITERATIONS = 8


def follow(rhs: Function, start: np.ndarray, window: tuple[float, float], step: float) -> Answer:
    """From z = (states, parameter) upwards in the parameter, until it leaves the window."""
    point, tangent = start, np.eye(len(start))[-1]
    point, tangent, unstable = _solve(rhs, point, tangent, 0.0)
    steps, found = 1, []
    while steps == 1 or window[0] <= point[-1] <= window[1]:
        after = _solve(rhs, point, tangent, step)
        if after[2] != unstable:
            found.append(_locate(rhs, point, tangent, step, max(unstable, after[2]) - 1))
        point, tangent, unstable = after
        steps += 1
    return Answer(steps, found)


def _jacobian(rhs: Function, point: np.ndarray) -> np.ndarray:
    shifts = DIFFERENCE * np.eye(len(point))
    return (rhs(point[:, None] + shifts) - rhs(point[:, None] - shifts)) / (2 * DIFFERENCE)


def _correct(
    rhs: Function, origin: np.ndarray, tangent: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """The next point, and the bordered Jacobian there."""
    point = origin + step * tangent
    for _ in range(MOST_ITERATIONS):
        matrix = np.vstack([_jacobian(rhs, point), tangent])
        change = np.linalg.solve(matrix, np.append(rhs(point), 0.0))
        point = point - change
        if np.abs(change).max() < TOLERANCE:
            return point, matrix
    raise WrongAnswer("Newton's method did not converge in the plain continuation.")


def _solve(
    rhs: Function, origin: np.ndarray, tangent: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray, int]:
    """The next point, its tangent, and its number of unstable eigenvalues."""
    point, matrix = _correct(rhs, origin, tangent, step)
    tangent = np.linalg.solve(matrix, np.eye(len(point))[-1])
    unstable = int(np.sum(np.linalg.eigvals(matrix[:-1, :-1]).real > 0))
    return point, tangent / np.linalg.norm(tangent), unstable


def _locate(
    rhs: Function, origin: np.ndarray, tangent: np.ndarray, step: float, crossing: int
) -> Found:
    def at(length: float) -> tuple[float, complex]:
        point, matrix = _correct(rhs, origin, tangent, length)
        return point[-1], np.sort_complex(np.linalg.eigvals(matrix[:-1, :-1]))[::-1][crossing]

    parameter, eigenvalue = at(brentq(lambda length: at(length)[1].real, 0, step, xtol=TOLERANCE))
    return Found("hopf" if eigenvalue.imag else "fold", parameter)
