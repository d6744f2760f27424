"""Numerical continuation and bifurcation analysis of autonomous ODEs."""

from continuation.model.system import System
from continuation.results.errors import ContinuationWarning, ModelError, StorageError
from continuation.results.kinds import End, Kind
from continuation.results.records import Branch, Point
from continuation.results.trajectory import Orbit, Trajectory
from continuation.results.version import __version__

__all__ = [
    "Branch",
    "ContinuationWarning",
    "End",
    "Kind",
    "ModelError",
    "Orbit",
    "Point",
    "StorageError",
    "System",
    "Trajectory",
    "__version__",
]
