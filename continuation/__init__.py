"""Numerical continuation and bifurcation analysis of autonomous ODEs."""

from continuation.diagram import Diagram
from continuation.files import load
from continuation.model.system import System
from continuation.model.xpp.reader import read_ode
from continuation.portraits import portrait
from continuation.results.errors import ContinuationWarning, ModelError, StorageError
from continuation.results.kinds import End, Kind
from continuation.results.progress import ProgressLine
from continuation.results.records import Branch, Point
from continuation.results.trajectory import Orbit, Trajectory
from continuation.results.version import __version__
from continuation.simulation import simulate
from continuation.steady_states import equilibria
from continuation.sweeps.result import Sweep
from continuation.sweeps.rows import map_rows
from continuation.sweeps.run import sweep
from continuation.sweeps.spreadsheet import read_table
from continuation.tracing import trace, trace_cycle, trace_zeros

__all__ = [
    "Branch",
    "ContinuationWarning",
    "Diagram",
    "End",
    "Kind",
    "ModelError",
    "Orbit",
    "Point",
    "ProgressLine",
    "StorageError",
    "Sweep",
    "System",
    "Trajectory",
    "__version__",
    "equilibria",
    "load",
    "map_rows",
    "portrait",
    "read_ode",
    "read_table",
    "simulate",
    "sweep",
    "trace",
    "trace_cycle",
    "trace_zeros",
]
