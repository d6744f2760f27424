"""Every kernel compiled ahead of its use, by small problems that between them call them all."""

from concurrent.futures import wait
from numbers import Integral

from continuation.base.errors import ModelError
from continuation.base.threads import SECONDS_BETWEEN_LOOKS, DaemonThreads, core_count
from continuation.diagrams.tracing import trace, trace_cycle, trace_zeros
from continuation.engine.jit.workers import compiling_in_processes
from continuation.engine.linalg.sparse.pattern import LARGEST_DENSE
from continuation.model.system import System
from continuation.simulation.integration import simulate
from continuation.sweeps.convoy import run_in_convoy

_LINE = {"a": (-1.0, 1.0)}
_PITCHFORK = "z*(x**2 + y**2 - 1 - z**2)"
_PLANE = {"a": (-1.0, 1.0), "b": (0.5, 1.0)}


def _scalar(rhs: str, discrete: bool = False) -> System:
    return System({"x": rhs}, {"a": 0.5, "b": 0.75}, initial={"x": 1.0}, discrete=discrete)


def _oscillator(**more: str) -> System:
    """It has a Hopf point at a = 0, and a fold of cycles at a = -b²/4."""
    growth = "(a + b*(x**2 + y**2) - (x**2 + y**2)**2)"
    return System({"x": f"{growth}*x - y", "y": f"{growth}*y + x", **more}, {"a": -0.5, "b": 0.75})


def _loop(**more: str) -> System:
    """It has a Bogdanov-Takens point at a = 0, b = 3/4, and so a curve of homoclinic orbits."""
    force = "a/100 + (b - 0.75)*(x - 1) + (x - 1)**2 - (x - 1)*y"
    return System({"x": "y", "y": force, **more}, {"a": -0.5, "b": 0.6}, initial={"x": 0.9})


def _twisted() -> System:
    """The unit circle, and a plane that grows along a turning axis. It doubles at a = b - 3/4."""
    growth = "(a - b + 0.5 - u**2 - w**2)"
    plane = {"u": f"{growth}*u + (x*u + y*w)/4 - w/2", "w": f"{growth}*w + (y*u - x*w)/4 + u/2"}
    circle = {"x": "x*(1 - x**2 - y**2) - y", "y": "y*(1 - x**2 - y**2) + x"}
    return System(circle | plane, {"a": -0.5, "b": 0.75}, initial={"x": 1.0})


def _doublings() -> None:
    diagram = trace_cycle(_twisted(), {"a": (-0.6, 0.3)})
    diagram.follow(diagram.points()[0], _PLANE)


def _followers(count: int) -> dict[str, str]:
    """Equations that make an oscillator large and sparse, and change nothing else."""
    return {f"z{i}": f"x - {2 + i}*z{i}" for i in range(count)}


def _barely_damped(count: int) -> System:
    """With so many pairs of eigenvalues near the axis that all of them have to be computed."""
    equations: dict[str, str] = {}
    for i in range(count):
        equations |= {f"x{i}": f"a - x{i}/1000 - {1 + i}*y{i}", f"y{i}": f"x{i} - y{i}/1000"}
    return System(equations, {"a": 0.0})


# A new kernel, or a new type of tuple for an old one, needs a problem here that reaches it.
REHEARSALS = {
    "cycles and their crossings": lambda: trace(_oscillator(z=_PITCHFORK), _LINE, cycles=True),
    "curves of Hopf points and of cycles": lambda: trace(_oscillator(), _PLANE, cycles=True),
    "homoclinic curves": lambda: trace(_loop(), _PLANE, cycles=True),
    "the criticality along curves of cycles": _doublings,
    "sparse equilibria": lambda: trace(_oscillator(**_followers(LARGEST_DENSE)), _LINE),
    "their dense eigenvalues": lambda: trace(_barely_damped(LARGEST_DENSE // 2 + 1), _LINE),
    "curves of folds": lambda: trace(_scalar("a + b*x - x**2"), _PLANE),
    "curves of branch points": lambda: trace(_scalar("x*(a + b - 1 - x)"), _PLANE),
    "contours": lambda: trace_zeros(_scalar("a - x"), _LINE | {"x": (-2.0, 2.0)}, kind="fold"),
    "maps": lambda: trace(_scalar("a + b - x**2", discrete=True), _LINE, cycles=True),
    "a convoy": lambda: run_in_convoy(lambda: None, 1),
    "simulation": lambda: simulate(_scalar("a - x"), 1.0),
}


def compile_kernels(processes: int | None = None) -> None:
    """Fill the kernel cache now, so that no later call waits for the compiler.

    Args:
        processes: How many kernels to compile at once. By default, one for each core.
    """
    if processes is None:
        processes = core_count()
    if isinstance(processes, bool) or not isinstance(processes, Integral) or processes < 1:
        raise ModelError(f"`processes` must be a whole number of at least 1, not {processes!r}.")
    threads = DaemonThreads(len(REHEARSALS), "neurocont")
    with compiling_in_processes(processes):
        futures = [threads.submit(rehearsal) for rehearsal in REHEARSALS.values()]
        while wait(futures, SECONDS_BETWEEN_LOOKS).not_done:
            pass
        for future in futures:
            future.result()
